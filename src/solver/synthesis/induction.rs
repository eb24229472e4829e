//! Refuting by induction on a constant at which a recurrence is applied.
//!
//! The claim is that the assertions without quantifiers fail at each value of the constant, from its lower
//! bound on. The quantifiers get instances around that bound, and around the counter.

use std::convert::Infallible;

use itertools::Itertools;

use super::instances::refute;
use crate::algebra::{Poly, Rational, Sort, Var};
use crate::backend::Failure;
use crate::engine::{Strategy, Task, Verdict};
use crate::problem::{Consequences, Formula, Induction, System};
use crate::smtlib::{Op, Term, TermId, Terms};

/// A claim may be about so many values in a row, as a recurrence of that order needs.
const MAX_ORDER: i64 = 3;
/// The most constants to try, and the most instances of one assertion.
const MAX_CONSTANTS: usize = 4;
const MAX_INSTANCES: usize = 200;

pub struct Recurrences;

impl Strategy for Recurrences {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let system = &task.problem.system;
        let constants = ground_terms(system).flat_map(arguments).unique().take(MAX_CONSTANTS);
        let constants = constants.collect_vec();
        for (order, &constant) in (1..=MAX_ORDER).cartesian_product(&constants) {
            for base in bases(system, constant) {
                task.checkpoint()?;
                let claim = claim(system, constant, &base, order);
                let inductions = vec![Induction { claim, end: &Poly::from(constant) - &base }];
                let centres = [&base + &system.counter(0).into(), base];
                let near = centres.iter().cartesian_product(-1..=order);
                let near = near.map(|(centre, step)| centre + &Rational::from(step).into());
                let others =
                    constants.iter().filter(|it| **it != constant).map(|it| Poly::from(*it));
                let instantiations = instances(system, &near.chain(others).collect_vec());
                match refute(
                    task,
                    Consequences { inductions, instantiations, congruences: Vec::new() },
                ) {
                    Err(Failure::Exhausted) => {}
                    outcome => return outcome,
                }
            }
        }
        Err(Failure::Exhausted)
    }
}

/// The assertions that may be part of a claim.
fn ground_terms(system: &System) -> impl Iterator<Item = &Term> {
    let origins = system.assertions.iter().filter_map(|it| it.origin.as_ref());
    let terms = origins.filter(|it| it.objective.is_none()).filter_map(|it| it.exact());
    terms.filter(|term| !term.has(|op| matches!(op, Op::Forall | Op::Partial(_))))
}

/// The Int constants in the arguments of functions.
fn arguments(term: &Term) -> impl Iterator<Item = Var> {
    let applications = term.ids().filter(|part| matches!(term.op(*part), Op::Apply(_)));
    let parts = applications.flat_map(|application| term.parts(application, |_| true));
    parts.filter_map(|part| match term.op(part) {
        Op::Constant(var) if var.sort() == Sort::Int => Some(*var),
        _ => None,
    })
}

/// The lower bounds that the assertions put on a constant outright, or else zero.
fn bases(system: &System, constant: Var) -> Vec<Poly> {
    let is_declared =
        |var: Var| ground_terms(system).any(|it| it.has(|op| *op == Op::Constant(var)));
    let bound = |conjunct: &Formula| {
        let Formula::Atom(atom) = conjunct else {
            return None;
        };
        let base = &Poly::from(constant) - &atom.poly;
        let is_plain =
            base.is_integral() && !base.has_var(constant) && base.vars().all(is_declared);
        (is_plain && !atom.is_equality()).then_some(base)
    };
    let conjuncts = system.assertions.iter().flat_map(|it| it.formula.conjuncts());
    let bases = conjuncts.filter_map(bound).unique().take(MAX_CONSTANTS).collect_vec();
    if bases.is_empty() { vec![Poly::zero()] } else { bases }
}

/// That the assertions with the constant fail at `base + k`, and at the next values up to `order` in all.
fn claim(system: &System, constant: Var, base: &Poly, order: i64) -> Term {
    let about_it = ground_terms(system).filter(|it| it.has(|op| *op == Op::Constant(constant)));
    let about_it = about_it.collect_vec();
    let mut terms = Terms::default();
    let counter = terms.add(Op::Variable("k!".into()), Sort::Int, &[]);
    let mut failures = Vec::new();
    for step in 0..order {
        let offset = base + &Rational::from(step).into();
        let mut value = counter;
        if !offset.is_zero() {
            let offset = terms.polynomial(&offset, Sort::Int);
            value = terms.add(Op::Add, Sort::Int, &[counter, offset]);
        }
        let all = about_it.iter().map(|it| copy_at(&mut terms, it, constant, value)).collect_vec();
        let all = terms.connect(Op::And, &all);
        failures.push(terms.not(all));
    }
    let root = terms.connect(Op::And, &failures);
    terms.extract(&[counter], root)
}

/// Copies a term with `value` in the place of a constant, and without its labels.
fn copy_at(terms: &mut Terms, term: &Term, constant: Var, value: TermId) -> TermId {
    let copy = terms.call(term, &[]);
    let Ok(image) = terms.rewrite::<Infallible>(copy, |terms, part, image| {
        Ok(match terms.op(part) {
            Op::Constant(var) if *var == constant => Some(value),
            Op::Named(_) | Op::Repeat => Some(image(terms.arguments(part)[0])),
            _ => None,
        })
    });
    image
}

/// Each assertion with its Ints at the `points`, and all else at zero.
fn instances(system: &System, points: &[Poly]) -> Vec<(usize, Vec<Poly>)> {
    let zero = [Poly::zero()];
    let mut all = Vec::new();
    for (position, sorts) in system.universals().enumerate().filter(|(_, it)| !it.is_empty()) {
        let axis =
            |sort: &Sort| if *sort == Sort::Int { points } else { &zero[..] }.iter().cloned();
        let tuples = sorts.iter().map(axis).multi_cartesian_product().take(MAX_INSTANCES);
        all.extend(tuples.map(|values| (position, values)));
    }
    all
}
