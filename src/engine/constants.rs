//! A restriction of a formula in which unknowns stand for analytic functions, for the polynomial strategies.
//!
//! A term without constants, such as `pi`, is a number in a narrow interval. An atom is made to hold at
//! each end of that. An atom about any other such term is made false.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Var};
use crate::certificate::{Evaluator, Model};
use crate::problem::{Assertion, Formula};

/// The most coefficients of one atom that may be irrational.
const MAX_COEFFICIENTS: usize = 5;
const BITS: u32 = 30;

/// A formula that implies `formula`, which is one of `assertion`, and has none of those unknowns.
pub fn without_analytic_unknowns(assertion: &Assertion, formula: &Formula) -> Formula {
    let (mut analytic, mut defining) = (FxHashSet::default(), Vec::new());
    for (var, definition) in assertion.defined_unknowns() {
        if definition.is_analytic() || definition.vars().iter().any(|it| analytic.contains(it)) {
            analytic.insert(*var);
            defining.extend(definition.formula(*var).conjuncts().iter().cloned());
        }
    }
    let mut unknown = Model::default();
    let operands = assertion.defined_unknowns().flat_map(|(_, definition)| definition.vars());
    unknown.irrational.extend(operands.map(|var| (var, String::new())));
    let evaluator = unknown.evaluator(assertion.defined_unknowns());

    let bound_terms = assertion.definitions.iter().filter(|(var, _)| var.is_bound());
    let is_inside = bound_terms.flat_map(|(_, it)| it.vars()).any(|var| analytic.contains(&var));
    let own = formula.conjuncts().iter().filter(|conjunct| !defining.contains(conjunct));
    Formula::and(own.cloned()).map(&mut |leaf| match leaf {
        Formula::Atom(atom) => at_all_ends(atom, &analytic, &evaluator).unwrap_or(Formula::FALSE),
        Formula::Entailment(index)
            if is_inside
                || assertion.entailments[*index].vars().any(|var| analytic.contains(&var)) =>
        {
            Formula::FALSE
        }
        _ => leaf.clone(),
    })
}

/// The atom is linear in its irrational coefficients, so it holds between their ends too.
fn at_all_ends(
    atom: &Constraint,
    analytic: &FxHashSet<Var>,
    evaluator: &Evaluator,
) -> Option<Formula> {
    let split = |(monomial, factor): &(Monomial, Rational)| {
        let (constant, rest): (Vec<Var>, Vec<Var>) =
            monomial.vars().iter().partition(|var| analytic.contains(var));
        (Monomial::from_iter(rest), (Monomial::from_iter(constant), factor.clone()))
    };
    let groups = atom.poly.terms().iter().map(split).into_group_map();
    let mut polys = vec![Poly::zero()];
    for (monomial, terms) in groups.into_iter().sorted() {
        let coefficient = evaluator.value(&terms.into())?;
        let ends = match coefficient.as_constant() {
            Some(number) => vec![number],
            None => evaluator
                .range(&coefficient)
                .rounded(BITS)
                .ends()
                .map(|(a, b)| vec![a.clone(), b.clone()])?,
        };
        let sums = polys.iter().cartesian_product(ends);
        polys = sums.map(|(poly, end)| poly + &Poly::term(monomial.clone(), end)).collect();
        (polys.len() <= 1 << MAX_COEFFICIENTS).then_some(())?;
    }
    Some(Formula::and(
        polys.into_iter().map(|poly| Formula::atom(Constraint::new(poly, atom.relation))),
    ))
}
