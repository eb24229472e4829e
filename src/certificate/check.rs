//! Does a certificate prove its answer?

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::proof::Flaw;
use super::residues;
use super::{
    Application, Argument, Certificate, Evaluator, Evidence, Facts, Model, Refutation, Support,
};
use crate::algebra::{Sort, Valuation};
use crate::problem::{Assertion, Consequences, Formula, System, UnknownFunction};
use crate::smtlib::{Interpretation, Proviso, ScriptError, Term};

const FALSE: &str = "it is false under the values";

/// A certificate that the checker accepted.
#[derive(Clone, Debug)]
pub struct Checked {
    certificate: Certificate,
    /// With the certificate's definitions or consequences put in.
    system: Arc<System>,
    trusted: Vec<String>,
    /// Whether its values are all that a later model needs to share a proof with it.
    is_lasting: bool,
}

impl Checked {
    /// A backend's word on the user's script, which leaves nothing to check. It numbers no assertion,
    /// and a `sat` has no values.
    pub fn on_word(is_sat: bool) -> Self {
        let (certificate, subject) = match is_sat {
            true => (Certificate::Sat(Model::default()), "satisfiability"),
            false => (Certificate::Unsat(Refutation::of_the_script()), "unsatisfiability"),
        };
        let trusted = vec![format!("the {subject} of {}", Refutation::SCRIPT)];
        Checked { certificate, system: Arc::default(), trusted, is_lasting: false }
    }

    /// Whether it is a `sat` [on a backend's word](Checked::on_word).
    pub fn lacks_values(&self) -> bool {
        self.model().is_some() && self.assertions().is_empty() && !self.trusted.is_empty()
    }

    /// The assertions that the certificate numbers.
    pub fn assertions(&self) -> &[Arc<Assertion>] {
        &self.system.assertions
    }

    /// The definitions of a model; none if a backend has them, or there are no unknown functions.
    pub fn definitions(&self) -> &[Arc<Interpretation>] {
        self.model().map_or(&[], |model| &model.definitions)
    }

    /// Whether the certificate has definitions or consequences.
    pub fn is_about_functions(&self) -> bool {
        match &self.certificate {
            Certificate::Sat(model) => !model.definitions.is_empty(),
            Certificate::Unsat(refutation) => !refutation.consequences.is_empty(),
        }
    }

    /// The lines of the assertions with this proviso, if a refutation fails without them.
    pub fn relying_on(&self, proviso: Proviso) -> Vec<u32> {
        let has_it = |assertion: &Assertion| assertion.provisos.contains(&proviso);
        let Certificate::Unsat(refutation) = &self.certificate else {
            return Vec::new();
        };
        let lines: BTreeSet<u32> =
            self.assertions().iter().filter(|it| has_it(it)).map(|it| it.place.line).collect();
        let is_of_the_script = matches!(&refutation.argument, Argument::Trusted(subject) if subject == Refutation::SCRIPT);
        if lines.is_empty() || is_of_the_script {
            return Vec::new();
        }
        let formulas = refutation.ground_formulas(self.assertions()).unwrap_or_default();
        let weaken = |(formula, assertion): (Formula, &Arc<Assertion>)| {
            if has_it(assertion) { blank(&formula) } else { formula }
        };
        let formulas: Vec<_> = formulas.into_iter().zip(self.assertions()).map(weaken).collect();
        let mut trusted = Vec::new();
        let terms = analytic_unknowns(self.assertions());
        match check_argument(&refutation.argument, &Facts::of(&formulas), &terms, &mut trusted) {
            Ok(()) if trusted.is_empty() => Vec::new(),
            _ => lines.into_iter().collect(),
        }
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn model(&self) -> Option<&Model> {
        match &self.certificate {
            Certificate::Sat(model) => Some(model),
            Certificate::Unsat(_) => None,
        }
    }

    /// The steps that rest on the word of a backend. With none, the answer is proved.
    pub fn trusted_steps(&self) -> &[String] {
        &self.trusted
    }

    /// The support with which this answer proved `assertion` at `position`, if that is a proof under
    /// `values` too, because they agree on its unknowns.
    pub fn lasting_support(
        &self,
        position: usize,
        assertion: &Arc<Assertion>,
        values: &Valuation,
    ) -> Option<&Support> {
        let model = self.model().filter(|_| self.is_lasting)?;
        let is_unchanged = Arc::ptr_eq(self.assertions().get(position)?, assertion)
            && assertion.unknowns().all(|var| values.get(var) == model.values.get(var));
        model.support.get(position).filter(|_| is_unchanged)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub String);

/// `system` is the original one. The certificate's definitions or consequences are put in here.
pub fn check(certificate: Certificate, system: &Arc<System>) -> Result<Checked, Invalid> {
    check_since(None, certificate, system)
}

/// The same, but what the checker accepted in an `earlier` answer is not gone through again.
pub fn check_since(
    earlier: Option<&Checked>,
    certificate: Certificate,
    system: &Arc<System>,
) -> Result<Checked, Invalid> {
    let mut trusted = Vec::new();
    let system = match &certificate {
        Certificate::Sat(model) => {
            let is_negated = |position, _: &Term| {
                matches!(model.support.get(position), Some(Support::Negation(_)))
            };
            let system = with_definitions(system, &model.definitions, &is_negated)?;
            check_model(model, &system.assertions, earlier, &mut trusted)?;
            system
        }
        Certificate::Unsat(refutation) => {
            let system = with_consequences(system, &refutation.consequences)?;
            let formulas = refutation.ground_formulas(&system.assertions)?;
            let terms = analytic_unknowns(&system.assertions);
            check_argument(&refutation.argument, &Facts::of(&formulas), &terms, &mut trusted)
                .map_err(|flaw| Invalid(format!("the refutation fails: {flaw}")))?;
            system
        }
    };
    let is_lasting = trusted.is_empty() && !system.has_analytic_unknown();
    Ok(Checked { certificate, system, trusted, is_lasting })
}

fn analytic_unknowns(assertions: &[Arc<Assertion>]) -> Vec<Application> {
    Application::among(assertions.iter().flat_map(|assertion| assertion.defined_unknowns()))
}

/// A definition must be a plain function of the declared sorts. A constant in it could depend on a
/// variable by which it is differentiated, and a Real body could give an Int function a fraction.
pub fn with_definitions(
    system: &Arc<System>,
    definitions: &[Arc<Interpretation>],
    is_negated: &dyn Fn(usize, &Term) -> bool,
) -> Result<Arc<System>, Invalid> {
    if definitions.is_empty() {
        return Ok(system.clone());
    }
    // Of two for one function, the first counts.
    let by_name: FxHashMap<_, _> =
        definitions.iter().rev().map(|it| ((&*it.name, it.is_witness), it)).collect();
    let mut define = |function: &UnknownFunction| match by_name
        .get(&(&*function.name, function.is_witness))
        .copied()
    {
        None => Err("is missing".into()),
        Some(definition) if definition.result() != function.result => {
            Err("has the wrong sorts".into())
        }
        Some(definition) if !definition.is_closed() => Err("has a constant or a quantifier".into()),
        Some(definition) => Ok(definition.clone()),
    };
    Ok(system.interpret(&mut define, is_negated)?.into())
}

pub fn with_consequences(
    system: &Arc<System>,
    consequences: &Consequences,
) -> Result<Arc<System>, Invalid> {
    Ok(if consequences.is_empty() {
        system.clone()
    } else {
        system.instantiate(consequences)?.into()
    })
}

impl From<ScriptError> for Invalid {
    fn from(error: ScriptError) -> Self {
        Invalid(error.to_string())
    }
}

/// A formula that says nothing, and has as many disjunctions, so that later ones keep their numbers.
fn blank(formula: &Formula) -> Formula {
    match formula {
        Formula::And(parts) => Formula::And(parts.iter().map(blank).collect()),
        Formula::Or(cases) if !cases.is_empty() => Formula::Or(vec![Formula::TRUE]),
        _ => Formula::TRUE,
    }
}

/// How messages refer to the assertion at `position`.
pub fn describe(position: usize, assertion: &Assertion) -> String {
    format!("assertion {} (line {})", position + 1, assertion.place.line)
}

fn check_model(
    model: &Model,
    assertions: &[Arc<Assertion>],
    earlier: Option<&Checked>,
    trusted: &mut Vec<String>,
) -> Result<(), Invalid> {
    let is_irrational_int = model.irrational.keys().any(|var| var.sort() != Sort::Real);
    if is_irrational_int || model.values.fractional_integer().is_some() {
        return Err(Invalid("an Int has a value that is not a whole number".into()));
    }
    if model.support.len() > assertions.len() {
        return Err(Invalid(format!("the script has only {} assertions", assertions.len())));
    }
    let evaluator = (assertions.iter().any(|it| it.has_analytic_unknown()))
        .then(|| model.evaluator(assertions.iter().flat_map(|it| it.defined_unknowns())));
    let is_sound = |var| {
        model.irrational.contains_key(var) && evaluator.as_ref().is_some_and(|it| it.is_known(*var))
    };
    if !model.exact.keys().all(is_sound) {
        return Err(Invalid("a value that is given by terms cannot be computed".into()));
    }
    for (position, assertion) in assertions.iter().enumerate() {
        let accepted =
            earlier.and_then(|it| it.lasting_support(position, assertion, &model.values));
        if let (Some(Support::Entailments(old)), Some(Support::Entailments(new))) =
            (accepted, model.support.get(position))
            && Arc::ptr_eq(old, new)
            && model.irrational.is_empty()
        {
            continue;
        }
        let name = || describe(position, assertion);
        let mut trust = |part: &str| trusted.push(format!("{}{part}", name()));
        let support = model.support.get(position).ok_or("the certificate does not cover it".into());
        support
            .and_then(|support| {
                check_assertion(assertion, model, evaluator.as_ref(), support, &mut trust)
            })
            .map_err(|reason| Invalid(format!("{}: {reason}", name())))?;
    }
    Ok(())
}

/// There is an `evaluator` if an unknown of any assertion stands for an analytic function.
fn check_assertion(
    assertion: &Assertion,
    model: &Model,
    evaluator: Option<&Evaluator>,
    support: &Support,
    trust: &mut dyn FnMut(&str),
) -> Result<(), String> {
    let is_irrational = !model.irrational.is_empty()
        && (assertion.unknowns()).any(|var| model.irrational.contains_key(&var));
    if let Support::Negation(argument) = support {
        return check_negation(assertion, model, argument, trust);
    }
    let Support::Entailments(evidence) = support else {
        // Trust is no excuse for what is plainly false. A backend gives no values for witnesses.
        let has_values =
            !is_irrational && assertion.witnesses.is_empty() && assertion.definitions.is_empty();
        if has_values && !assertion.formula.holds(&model.values, &mut |_| true) {
            return Err(FALSE.into());
        }
        trust("");
        return Ok(());
    };
    if let Some(reason) = &assertion.outside {
        return Err(format!("it cannot be checked, because {reason}"));
    }
    let settled = evaluator.map(|it| it.settle(assertion));
    let formula = settled.as_ref().unwrap_or(&assertion.formula);
    let values = evaluator.map_or(&model.values, |it| &it.rational);
    if is_irrational && evaluator.is_none() {
        return Err("it cannot be checked on an irrational value".into());
    }
    for (var, definition) in assertion.defined_unknowns().filter(|_| evaluator.is_none()) {
        if definition.evaluate(values) != Some(values.get(*var)) {
            return Err("an unknown that stands for a term does not have its value".into());
        }
    }
    let bound_terms = || assertion.definitions.iter().filter(|(var, _)| var.is_bound());
    let in_terms = || bound_terms().flat_map(|(_, definition)| definition.vars());
    for (&index, evidence) in evidence.iter() {
        let number = index + 1;
        let entailment = assertion
            .entailments
            .get(index)
            .ok_or_else(|| format!("it has no entailment {number}"))?;
        if evaluator
            .is_some_and(|it| entailment.vars().chain(in_terms()).any(|var| !it.is_rational(var)))
        {
            return Err(format!("entailment {number} cannot be checked on an irrational value"));
        }
        match evidence {
            Evidence::Trusted => trust(&format!(", entailment {number}")),
            Evidence::Lemma(lemma) => lemma
                .refutes(entailment.instantiate(values).hypotheses.iter())
                .map_err(|flaw| format!("the proof of entailment {number} fails: {flaw}"))?,
            Evidence::Argument(argument) => {
                let hypotheses = entailment.instantiate(values).hypotheses;
                let mut facts = Facts::default();
                facts.constraints.extend(&hypotheses);
                let mut trusted = Vec::new();
                let terms = Application::among(bound_terms());
                let terms: Vec<_> = terms.iter().map(|it| it.instantiate(values)).collect();
                check_argument(argument, &facts, &terms, &mut trusted)
                    .map_err(|flaw| format!("the proof of entailment {number} fails: {flaw}"))?;
                if !trusted.is_empty() {
                    trust(&format!(", entailment {number}"));
                }
            }
        }
    }
    let holds =
        |is_proved: &dyn Fn(usize) -> bool| formula.holds(values, &mut |index| is_proved(index));
    if holds(&|index| evidence.contains_key(&index)) {
        return Ok(());
    }
    let unproved = (0..assertion.entailments.len()).find(|index| !evidence.contains_key(index));
    Err(match unproved {
        Some(index) if holds(&|_| true) => format!("entailment {} has no proof", index + 1),
        _ if evaluator.is_some() => "intervals do not show it to be true under the values".into(),
        _ => FALSE.into(),
    })
}

fn check_negation(
    assertion: &Assertion,
    model: &Model,
    argument: &Argument,
    trust: &mut dyn FnMut(&str),
) -> Result<(), String> {
    let negation = assertion.negation.as_ref().ok_or("it has no unknown function to put in")?;
    if !model.irrational.is_empty() {
        return Err("it cannot be checked on an irrational value".into());
    }
    let mut trusted = Vec::new();
    let terms = Application::among(&negation.terms(&model.values));
    check_argument(argument, &Facts::of([&negation.formula(&model.values)]), &terms, &mut trusted)
        .map_err(|flaw| format!("the refutation of its negation fails: {flaw}"))?;
    if !trusted.is_empty() {
        trust("");
    }
    Ok(())
}

impl Refutation {
    /// For each assertion a consequence: its formula, with each entailment replaced by its instances.
    pub fn ground_formulas(&self, assertions: &[Arc<Assertion>]) -> Result<Vec<Formula>, Invalid> {
        let mut consequences: Vec<_> = assertions
            .iter()
            .map(|assertion| vec![Vec::new(); assertion.entailments.len()])
            .collect();
        for instance in &self.instances {
            let (position, index) = (instance.assertion, instance.entailment);
            let assertion = assertions.get(position);
            let assertion = assertion
                .ok_or_else(|| Invalid(format!("there is no assertion {}", position + 1)))?;
            let invalid =
                |reason: &str| Invalid(format!("{}: {reason}", describe(position, assertion)));
            let entailment = assertion
                .entailments
                .get(index)
                .ok_or_else(|| invalid("it has no such entailment"))?;
            consequences[position][index]
                .push(instance.location.consequence(entailment).map_err(invalid)?);
        }
        let weaken = |(assertion, consequences): (&Arc<Assertion>, Vec<Vec<Formula>>)| {
            assertion.formula.map_entailments(|index| Formula::and(consequences[index].clone()))
        };
        Ok(assertions.iter().zip(consequences).map(weaken).collect())
    }
}

fn check_argument(
    argument: &Argument,
    facts: &Facts,
    terms: &[Application],
    trusted: &mut Vec<String>,
) -> Result<(), String> {
    let mut each = |cases: &[Formula], arguments: &[Argument]| {
        if cases.len() != arguments.len() {
            return Err("its cases are not those of a known disjunction".to_owned());
        }
        cases
            .iter()
            .zip(arguments)
            .try_for_each(|(case, it)| check_argument(it, &facts.with(case), terms, trusted))
    };
    match argument {
        Argument::Evident if facts.is_absurd => Ok(()),
        Argument::Evident => Err("no contradiction is evident".into()),
        Argument::Lemma(lemma) => {
            lemma.refutes(facts.constraints.iter().copied()).map_err(|it| it.to_string())
        }
        Argument::Residues(_) | Argument::Subdivide(_)
            if !argument.hypotheses().iter().all(|it| facts.constraints.contains(it)) =>
        {
            Err(Flaw::MissingHypothesis.to_string())
        }
        Argument::Residues(it) => Ok(it.check(residues::MAX_WORK)?),
        Argument::Subdivide(it) => Ok(it.check()?),
        Argument::Cases(index, arguments) => match facts.disjunctions.get(*index) {
            Some(cases) => each(cases, arguments),
            None => Err("its cases are not those of a known disjunction".into()),
        },
        Argument::Decide(var, _) if var.sort() != Sort::Bool => {
            Err("it decides a variable that is no Bool".into())
        }
        Argument::Decide(var, arguments) => {
            each(&[true, false].map(|truth| Formula::Literal(*var, truth)), &arguments[..])
        }
        Argument::Propagate(rest) => check_argument(rest, &facts.propagated(), terms, trusted),
        Argument::Branch(poly, _) if !poly.is_integral() => {
            Err("it branches on a term that need not be whole".into())
        }
        Argument::Branch(poly, arguments) => each(&Argument::sides(poly), &arguments[..]),
        Argument::Split(constraint, arguments) => each(
            &Argument::split(constraint).into_iter().map(Formula::Atom).collect::<Vec<_>>(),
            arguments,
        ),
        Argument::Derive(steps, rest) => {
            let mut derived = Vec::new();
            for step in steps {
                let known = facts.constraints.iter().copied().chain(&derived);
                let conclusion = step.lemma.rests_on(known).and_then(|()| step.conclusion());
                derived.push(conclusion.map_err(|flaw| flaw.to_string())?);
            }
            let mut facts = facts.clone();
            facts.constraints.extend(&derived);
            check_argument(rest, &facts, terms, trusted)
        }
        Argument::Enclose(steps, rest) => {
            let mut facts = facts.clone();
            for step in steps {
                if !step.hypotheses.iter().all(|it| facts.constraints.contains(&it)) {
                    return Err("an enclosure uses a hypothesis that is not there".into());
                }
                step.check(terms)?;
                facts.constraints.push(&step.conclusion);
            }
            check_argument(rest, &facts, terms, trusted)
        }
        Argument::Trusted(subject) => {
            trusted.push(format!("the unsatisfiability of {subject}"));
            Ok(())
        }
    }
}
