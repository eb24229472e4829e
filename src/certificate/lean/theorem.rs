//! The proof of a claim from its certificate.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::claim::{Asserted, Claim};
use super::derivation::Supply;
use super::expression::{Expr, Head, Lambda, Operation, Substitution, Symbol};
use super::quantifiers::{Filler, Refuter, Use, fresh};
use super::refusal::Refusal;
use super::variables::{Variables, Vocabulary};
use crate::algebra::{Poly, Role, Var};
use crate::certificate::check::Checked;
use crate::certificate::evidence::{Argument, Certificate, Evidence, Model, Refutation, Support};
use crate::certificate::instance::Location;
use crate::problem::{self, Assertion, System};
use crate::smtlib::{Op, Term, TermId, print};

/// The proof, and the operations whose open values it takes as zero.
pub fn prove(
    claim: &mut Claim,
    system: &System,
    checked: &Checked,
) -> Result<(String, BTreeSet<Operation>), Refusal> {
    let prover = Prover { checked, supply: Supply::default(), zeroed: RefCell::default() };
    let body = match checked.certificate() {
        Certificate::Sat(model) => prover.satisfy(claim, model)?,
        Certificate::Unsat(refutation) => prover.refute(claim, system, refutation)?,
    };
    let (zeroed, mut text) = (prover.zeroed.into_inner(), String::new());
    text += if claim.has_reals() { "" } else { "inSomeField " };
    text += "fun R _ _ _ _ _ _";
    for operation in &claim.reading.operations {
        text += &format!(" {} {}", operation.name(), operation.specified());
        if zeroed.contains(operation) {
            text += &format!(" {}", operation.zeroed());
        }
    }
    Ok((text + &body, zeroed))
}

struct Prover<'a> {
    checked: &'a Checked,
    supply: Supply,
    zeroed: RefCell<BTreeSet<Operation>>,
}

impl Prover<'_> {
    /// Each assertion is proved by refuting its negation.
    fn satisfy(&self, claim: &mut Claim, model: &Model) -> Result<String, Refusal> {
        let values = claim.values.iter().flatten();
        let images: Substitution = values.map(|(symbol, it)| (symbol.id, it.clone())).collect();
        let (mut text, functions) = (" =>".to_owned(), FxHashMap::default());
        for position in 0..claim.assertions.len() {
            let usage = self.witnesses(claim, position, model)?;
            let asserted = &claim.assertions[position];
            let assertion = &self.checked.assertions()[asserted.position];
            let arguments = match &model.support[asserted.position] {
                Support::Entailments(all) => all.values().filter_map(argument).collect(),
                Support::Negation(argument) => vec![(**argument).clone()],
                Support::Trusted => Vec::new(),
            };
            let own =
                assertion.negation.as_ref().map(|it| it.terms(&model.values)).unwrap_or_default();
            let definitions = own.iter().chain(&assertion.definitions).map(|(var, it)| (*var, it));
            let refuter = Refuter {
                vocabulary: Vocabulary {
                    definitions: definitions.collect(),
                    functions: &functions,
                },
                arguments,
                congruences: &[],
                is_model: true,
                supply: &self.supply,
                zeroed: &self.zeroed,
            };
            // The terms of a negation have the values put in already.
            let value = |var: Var| (var, Expr::value(&model.values.get(var), var.sort()));
            let operands = assertion.definitions.iter().flat_map(|(_, term)| term.vars());
            let unknowns = operands.filter(|var| !var.is_bound()).map(value).collect();
            let (name, line) = (self.supply.name(), asserted.line);
            let negation = ((asserted.formula.substitute(&images)?, false), name);
            let derivation = refuter.refute(&[(negation, vec![usage])], unknowns)?;
            let proof =
                derivation.ok_or(Refusal::Unmatched(format!("the assertion on line {line}")))?.text;
            text += &format!(
                "\n  -- line {line}\n  And.intro (Classical.byContradiction fun {name} => by\n  {proof}) <|"
            );
        }
        Ok(text + " True.intro")
    }

    /// The model's witness for each `exists` of an assertion, and its variable for each of a `forall`.
    fn witnesses(&self, claim: &mut Claim, position: usize, model: &Model) -> Result<Use, Refusal> {
        let Claim { assertions, reading, .. } = claim;
        let asserted = &assertions[position];
        let assertion = &self.checked.assertions()[asserted.position];
        let definition = |name: &str, is_witness| {
            model.definitions.iter().find(|it| it.name == name && it.is_witness == is_witness)
        };
        // The checker numbers the variables with the definitions put in, which keeps their order.
        let term = asserted.term.interpreted(|it| Some(&definition(&it.name, false)?.body));
        let term = term.map_err(Refusal::Construct)?;
        let (before, after) = (quantified(asserted.term), quantified(&term));
        let symbols = before.iter().filter_map(|it| asserted.variables.get(it));
        let symbols: FxHashMap<TermId, &Symbol> = after.iter().copied().zip(symbols).collect();
        if symbols.len() != before.len() {
            return Err(Refusal::of("a quantifier inside a term"));
        }
        let choices = problem::choices(&term).unwrap_or_default();
        let mut fillers = FxHashMap::default();
        for (index, choice) in choices.iter().enumerate() {
            let Op::Variable(name) = term.op(choice.variable) else {
                continue;
            };
            let name = format!("{name}!{}!{}", asserted.position + 1, index + 1);
            let (Some(witness), variable) = (definition(&name, true), symbols[&choice.variable])
            else {
                continue;
            };
            let lambda = reading.read(&witness.body, variable.sort)?;
            let arguments = choice.parameters.iter().map(|it| Expr::symbol(symbols[it])).collect();
            let body = Expr::apply(Head::Function(variable.clone()), arguments)
                .substitute(&[(variable.id, lambda)].into_iter().collect())?;
            fillers.insert(variable.id, Filler::Witness(body));
        }
        let universals = problem::universals(&term).unwrap_or_default();
        let others = after.iter().filter(|it| !universals.contains(it)).map(|it| symbols[it]);
        let others = others.filter(|symbol| !fillers.contains_key(&symbol.id)).collect_vec();
        for (id, var) in pair(others, assertion.witnesses.iter().copied()) {
            fillers.insert(id, Filler::Poly(model.values.get(var).into()));
        }
        let universals = universals.iter().filter_map(|it| symbols.get(it).copied()).collect_vec();
        let names = match &assertion.negation {
            Some(negation) => pair(universals, negation.variables.iter().map(|(var, _)| *var)),
            None => bound(&universals, assertion),
        };
        Ok(Use { fillers: Some(fillers), names })
    }

    fn refute(
        &self,
        claim: &Claim,
        system: &System,
        refutation: &Refutation,
    ) -> Result<String, Refusal> {
        if !refutation.consequences.inductions.is_empty() {
            return Err(Refusal::of("an induction"));
        }
        let (mut text, mut images) = (String::new(), Substitution::default());
        let (mut variables, mut functions) = (Variables::default(), FxHashMap::default());
        for (var, symbol) in &claim.constants {
            let image = Expr::symbol(&fresh(&self.supply, symbol.sort));
            text += &format!(" {image}");
            variables.insert(*var, image.clone());
            images.insert(symbol.id, image.into());
        }
        for (function, symbol) in &claim.functions {
            let image = fresh(&self.supply, symbol.sort);
            text += &format!(" {}", image.name);
            let parameters =
                function.parameters.iter().map(|sort| fresh(&self.supply, *sort)).collect_vec();
            let body = Expr::apply(
                Head::Function(image.clone()),
                parameters.iter().map(Expr::symbol).collect(),
            );
            images.insert(symbol.id, Lambda { parameters, body });
            functions.insert(print::symbol(&function.name), image);
        }
        let mut hypotheses = Vec::new();
        for asserted in &claim.assertions {
            let name = self.supply.name();
            text += &format!(" {name}");
            let uses = self.instances(asserted, system, refutation)?;
            hypotheses.push((((asserted.formula.substitute(&images)?, true), name), uses));
        }
        let definitions = self.checked.assertions().iter().flat_map(|it| it.defined_unknowns());
        let definitions = definitions.map(|(var, definition)| (*var, definition)).collect();
        let refuter = Refuter {
            vocabulary: Vocabulary { definitions, functions: &functions },
            arguments: vec![refutation.argument.clone()],
            congruences: &refutation.consequences.congruences,
            is_model: false,
            supply: &self.supply,
            zeroed: &self.zeroed,
        };
        let derivation = refuter.refute(&hypotheses, variables)?;
        Ok(format!(
            "{text} => (by\n  {})",
            derivation.ok_or(Refusal::Unmatched("the script".into()))?.text
        ))
    }

    /// The uses that a refutation makes of an assertion: as it stands, and in each of its instances.
    fn instances(
        &self,
        asserted: &Asserted,
        system: &System,
        refutation: &Refutation,
    ) -> Result<Vec<Use>, Refusal> {
        let assertions = self.checked.assertions();
        let assertion = &assertions[asserted.position];
        let universal = problem::universals(asserted.term).unwrap_or_default();
        let (universals, others): (Vec<_>, Vec<_>) =
            quantified(asserted.term).into_iter().partition(|it| universal.contains(it));
        let [universals, others] = [universals, others]
            .map(|all| all.iter().filter_map(|it| asserted.variables.get(it)).collect_vec());
        let names = |copy: &Assertion| pair(others.clone(), copy.witnesses.iter().copied());
        let mut uses = vec![Use { fillers: None, names: names(assertion) }];
        let bound = bound(&universals, assertion);
        for instance in refutation.instances.iter().filter(|it| it.assertion == asserted.position) {
            let coordinate = |var: &Var| match &instance.location {
                Location::At(point) => Ok(point.get(var).cloned().map(Poly::from)),
                Location::Terms(terms) => Ok(terms.get(var).cloned()),
                Location::Far(_) => Err("far"),
                Location::Near(_) => Err("near"),
                Location::Last { .. } => Err("last"),
                Location::Crossing(_) => Err("crossing"),
            };
            let mut fillers = FxHashMap::default();
            for (id, var) in &bound {
                let value = coordinate(var)
                    .map_err(|kind| Refusal::of(format!("an instance of the kind {kind}")))?;
                fillers.extend(value.map(|value| (*id, Filler::Poly(value))));
            }
            uses.push(Use { fillers: Some(fillers), names: names(assertion) });
        }
        let copies = refutation
            .consequences
            .instantiations
            .iter()
            .zip(&assertions[system.assertions.len()..]);
        for ((_, values), copy) in
            copies.filter(|((position, _), _)| *position == asserted.position)
        {
            let fillers = universals
                .iter()
                .zip(values)
                .map(|(it, value)| (it.id, Filler::Poly(value.clone())));
            uses.push(Use { fillers: Some(fillers.collect()), names: names(copy) });
        }
        if uses.len() == 1 {
            // A clause without a bound number holds with no instance in the certificate.
            uses[0].fillers = Some(FxHashMap::default());
        }
        Ok(uses)
    }
}

fn argument(evidence: &Evidence) -> Option<Argument> {
    match evidence {
        Evidence::Lemma(lemma) => Some(Argument::Lemma(lemma.clone())),
        Evidence::Argument(argument) => Some(argument.clone()),
        Evidence::Trusted => None,
    }
}

/// The variables of the quantifiers, in the order in which the translation meets them.
fn quantified(term: &Term) -> Vec<TermId> {
    let quantifiers = term.ids().filter(|it| *term.op(*it) == Op::Forall);
    let variables =
        quantifiers.filter_map(|it| term.arguments(it).split_last()).flat_map(|(_, all)| all);
    variables.copied().sorted_unstable().dedup().collect()
}

/// Gives each symbol the next variable of its sort.
fn pair(symbols: Vec<&Symbol>, mut vars: impl Iterator<Item = Var>) -> FxHashMap<usize, Var> {
    let next = |symbol: &Symbol| Some((symbol.id, vars.find(|var| var.sort() == symbol.sort)?));
    symbols.into_iter().filter_map(next).collect()
}

/// The bound variable of an assertion for each universal one. Its others stand for terms.
fn bound(universals: &[&Symbol], assertion: &Assertion) -> FxHashMap<usize, Var> {
    let terms = assertion.definitions.iter().map(|(var, _)| *var).filter(|var| var.is_bound());
    let terms: BTreeSet<usize> = terms.map(Var::index).collect();
    let indices = (0..assertion.bound_names.len()).filter(|index| !terms.contains(index));
    let pairs = universals.iter().zip(indices);
    pairs.map(|(symbol, index)| (symbol.id, Var::new(Role::Bound, symbol.sort, index))).collect()
}
