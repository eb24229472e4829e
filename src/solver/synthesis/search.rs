//! What the strategies for unknown functions share: the functions, and the way from bodies to an answer.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::body::Body;
use super::clause_count::clause_count;
use crate::algebra::{Rational, Valuation, Var, VarSupply};
use crate::backend::Failure;
use crate::backend::embedded::Decision;
use crate::certificate::{Checked, Evidence, Support};
use crate::engine::prove::{self, Effort};
use crate::engine::{Key, Limits, Task, Verdict, certify, lock};
use crate::plan::{Name, Purpose, Settings};
use crate::problem::{Negation, System, UnknownFunction};
use crate::reduce::{Definitions, Reduction, Strengthening};
use crate::smtlib::{Interpretation, Op, Term, TermId};
use crate::strategy::{Extras, Portfolio};

/// An assertion with more entailments than this is proved by refuting its negation. Few of them make a
/// proof that is easier to read, and can use sums of squares.
const FEW_CLAUSES: f64 = 24.0;

/// So many terms in all are proved again, to make a model shorter.
const MAX_TIDYING: usize = 4000;

/// For the checks that a search for functions poses.
#[derive(Clone)]
pub struct Subsolver {
    /// It outlives the checks, and keeps its backends.
    pub portfolio: Arc<Mutex<Portfolio>>,
    pub limits: Limits,
}

impl Subsolver {
    pub fn settings(outer: &Settings) -> Settings {
        let strategies =
            outer.strategies.iter().copied().filter(|name| !Name::ON_FUNCTIONS.contains(name));
        Settings { strategies: strategies.collect(), cross_check: false, ..outer.clone() }
    }

    /// Limits under which a check pauses and ends with `task`.
    pub(super) fn limits(&self, task: &Task) -> Limits {
        Limits {
            outer: Some(task.cancellation.clone()),
            shows_progress: false,
            ..self.limits.clone()
        }
    }

    /// `sat`, if the checker accepts bodies without coefficients, and these values for the constants. Proofs
    /// are first sought with `effort`, and then by a check.
    pub(super) fn conclude(
        &self,
        task: &Task,
        functions: &[UnknownFunction],
        bodies: &[Body],
        values: &Valuation,
        effort: Effort,
    ) -> Result<Verdict, Failure> {
        let definitions =
            functions.iter().zip(bodies).map(|(function, body)| body.definition(function));
        self.conclude_with(task, definitions.collect(), values, effort)
    }

    /// The same for bodies that are a template's under the values of its `model`, whose proofs are kept.
    pub(super) fn conclude_from_template(
        &self,
        task: &Task,
        functions: &[UnknownFunction],
        bodies: &[Body],
        values: &Valuation,
        model: &Checked,
    ) -> Result<Verdict, Failure> {
        let definitions =
            functions.iter().zip(bodies).map(|(function, body)| body.definition(function));
        let with_kept_proofs = || {
            let is_nonlinear =
                model.assertions().iter().flat_map(|it| &it.entailments).any(|it| it.degree() > 1);
            let definitions = Definitions::new(
                &task.problem.system,
                Some(definitions.collect()).filter(|_| is_nonlinear)?,
                |_| false,
                |_| None,
            )?;
            let reduced = task.about(definitions.reduced());
            let verdict = certify::with_evidence(&reduced, values, |key| {
                kept_evidence(model, &reduced, key, values)
                    .or_else(|| prove::entailment(&reduced, key, values, Effort::Light))
            });
            task.conclude_from(&definitions, &verdict.ok()?.checked).ok()
        };
        with_kept_proofs()
            .map_or_else(|| self.conclude(task, functions, bodies, values, Effort::Light), Ok)
    }

    /// The same for definitions, whose terms have no shared parts.
    pub(super) fn conclude_with(
        &self,
        task: &Task,
        definitions: Vec<Arc<Interpretation>>,
        values: &Valuation,
        effort: Effort,
    ) -> Result<Verdict, Failure> {
        let mut is_false = false;
        let mut refute = |negation: &Negation| match prove::negation(task, negation, values) {
            Decision::Unsat(argument) => Some(argument),
            decision => {
                is_false = matches!(decision, Decision::Sat(_));
                None
            }
        };
        let system = &task.problem.system;
        let is_foreign = |op: &Op| matches!(op, Op::Foreign(..) | Op::ForeignVariable(_));
        let is_large = |term: &Term| {
            system.has_other_symbols || term.has(is_foreign) || clause_count(term) > FEW_CLAUSES
        };
        let definitions = match Definitions::new(system, definitions.clone(), is_large, &mut refute)
        {
            None if !is_false && task.checkpoint().is_ok() => {
                Definitions::new(system, definitions, |_| false, |_| None)
            }
            found => found,
        };
        let definitions = definitions.ok_or(Failure::Rejected)?;
        let reduced = task.about(definitions.reduced());
        let proved = certify::with_evidence(&reduced, values, |key| {
            prove::entailment(&reduced, key, values, effort)
        });
        let verdict =
            proved.or_else(|_| self.prove_by_a_check(&reduced, values).ok_or(Failure::Rejected))?;
        task.conclude_from(&definitions, &verdict.checked)
    }

    fn prove_by_a_check(&self, task: &Task, values: &Valuation) -> Option<Verdict> {
        let (problem, limits) = (&task.problem, self.limits(task));
        let pinned = Strengthening::pinned(&problem.system, values);
        let mut portfolio = lock(&self.portfolio);
        let found = portfolio
            .race(
                problem.about(pinned.reduced()),
                Purpose::Definitions,
                &Extras::default(),
                &limits,
            )
            .ok()?;
        let decided = task.conclude_from(&pinned, &found.checked).ok()?.by(found.strategy);
        let decided = portfolio.certify(problem, decided, &limits).ok()?;
        (!decided.is_irrational())
            .then_some(Verdict { checked: decided.checked, local_optimum: None })
    }
}

/// The evidence that a template's `model` has for the same claim as the entailment at `key`.
fn kept_evidence(
    model: &Checked,
    task: &Task,
    (position, index): Key,
    values: &Valuation,
) -> Option<Evidence> {
    let Support::Entailments(all) = model.model()?.support.get(position)? else {
        return None;
    };
    let claim = task.problem.assertions()[position].entailments[index].instantiate(values);
    let fits = |(number, evidence): &(&usize, &Evidence)| match evidence {
        Evidence::Lemma(lemma) => lemma.hypotheses.iter().all(|it| claim.hypotheses.contains(it)),
        Evidence::Argument(_) => {
            let theirs = model.assertions()[position].entailments.get(**number).zip(model.model());
            theirs.is_some_and(|(it, model)| it.instantiate(&model.values) == claim)
        }
        Evidence::Trusted => false,
    };
    Some(all.iter().find(fits)?.1.clone())
}

/// The unknown functions, if definitions for them bring the whole system into our fragment.
pub(super) fn unknown_functions(system: &System) -> Result<Vec<UnknownFunction>, Failure> {
    let mut functions = Vec::new();
    let mut record = |function: &UnknownFunction| {
        functions.push(function.clone());
        Ok(function.zero().into())
    };
    if !system.interpret(&mut record, &|_, term| clause_count(term) > FEW_CLAUSES).is_ok_and(
        |reduced| reduced.assertions.iter().all(|it| it.outside.is_none() || it.negation.is_some()),
    ) || functions.is_empty()
    {
        return Err(Failure::Exhausted);
    }
    Ok(with_parameter_names(system, functions))
}

/// The parameters of each are named after its first application to distinct variables.
pub(super) fn with_parameter_names(
    system: &System,
    mut functions: Vec<UnknownFunction>,
) -> Vec<UnknownFunction> {
    let mut names = FxHashMap::<&str, Vec<Arc<str>>>::default();
    for (term, part) in system.terms().flat_map(|term| term.ids().map(move |part| (term, part))) {
        let name = |argument: &TermId| match term.op(*argument) {
            Op::Variable(name) => Some(name.clone()),
            _ => None,
        };
        if let Op::Apply(function) = term.op(part)
            && !names.contains_key(&*function.name)
            && let Some(all) = term.arguments(part).iter().map(name).collect::<Option<Vec<_>>>()
            && all.iter().all_unique()
        {
            names.insert(&function.name, all);
        }
    }
    for function in functions.iter_mut().filter(|it| !it.is_witness) {
        let given = names.remove(&*function.name).unwrap_or_default();
        function.parameters.iter_mut().zip(given).for_each(|((slot, _), name)| *slot = Some(name));
    }
    functions
}

/// The task with a template for each function. `supply` has given the coefficients in the `bodies`.
pub(super) fn with_templates(
    task: &Task,
    functions: &[UnknownFunction],
    bodies: &[Body],
    supply: VarSupply,
) -> Option<Task> {
    let system = System { supply, ..System::clone(&task.problem.system) };
    let mut define = |function: &UnknownFunction| {
        let is_it = |other: &UnknownFunction| {
            (&other.name, other.is_witness) == (&function.name, function.is_witness)
        };
        let position = functions.iter().position(is_it).ok_or("is missing")?;
        Ok(bodies[position].definition(&functions[position]))
    };
    // A template has no values yet, so no negation serves. The question is a moment to give way to others.
    let is_negated = |_, _: &Term| task.checkpoint().is_err();
    let reduced = system.interpret(&mut define, &is_negated).ok().filter(System::is_native)?;
    Some(task.about(&reduced.into()))
}

/// Makes coefficients zero or whole, where linear programs still prove the templates.
pub(super) fn tidy(task: &Task, mut values: Valuation, coefficients: &[Var]) -> Valuation {
    let entailments = task.problem.assertions().iter().flat_map(|assertion| &assertion.entailments);
    let size: usize =
        entailments.flat_map(|it| &it.hypotheses).map(|it| it.poly.terms().len()).sum();
    // The linear programs for products grow quickly with the degree.
    let mut tries = 0..MAX_TIDYING / (1 + size * task.problem.degree().pow(2));
    for &var in coefficients.iter().rev() {
        let old = values.get(var);
        for new in [Rational::ZERO, old.round_to(&Rational::ONE)].into_iter().dedup() {
            if new == old || tries.next().is_none() {
                break;
            }
            values.set(var, new);
            if certify::with_evidence(task, &values, |key| {
                prove::entailment(task, key, &values, Effort::Light)
            })
            .is_ok()
            {
                break;
            }
            values.set(var, old.clone());
        }
    }
    values
}
