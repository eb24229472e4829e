//! Moving a solution of a linear encoding to the best point nearby, or to the middle, by the simplex method.

use std::sync::Arc;

use itertools::Itertools;

use super::Query;
use crate::algebra::{
    Constraint, Feasibility, Optimum, Poly, Rational, Role, Simplex, Sort, Valuation, Var,
};
use crate::backend::Block;
use crate::engine::LocalOptimum;
use crate::problem::Formula;

const MAX_WORK: usize = 30_000_000;

/// The solution with the largest `objective` that makes the same choices as `start`, and satisfies
/// the same disjuncts.
pub fn local_optimum(
    query: &Query,
    start: &Valuation,
    objective: &Poly,
) -> Option<(Valuation, LocalOptimum)> {
    let mut region = neighbourhood(query.blocks(), start)?;
    if let Some(best) = best_of(&region, start, objective) {
        return Some(best);
    }
    // The best point of the region is not whole, so the Ints stay where they are.
    region.extend(pinned_integers(&region, start));
    best_of(&region, start, objective)
}

/// A solution in short numbers, well inside the linear constraints that `start` satisfies `blocks` by.
pub fn inner_point(blocks: &[Arc<Block>], start: &Valuation) -> Option<Valuation> {
    let mut region = neighbourhood(blocks.iter(), start)?;
    region.extend(pinned_integers(&region, start));
    let margin = Poly::from(Var::new(Role::Bound, Sort::Real, 0));
    let narrowed = |it: &Constraint| {
        let size = it
            .poly
            .variable_terms()
            .iter()
            .map(|(_, c)| c.abs())
            .max()
            .filter(|_| !it.is_equality());
        it.map(|poly| poly - &margin.scaled(&size.unwrap_or_default()))
    };
    let narrow =
        region.iter().map(narrowed).chain([Constraint::weak(&Poly::one() - &margin)]).collect_vec();
    let mut simplex = Simplex::with(MAX_WORK / 30, &narrow);
    matches!(simplex.solve(), Feasibility::Feasible).then_some(())?;
    simplex.maximize(&margin);
    let centre = simplex.point();
    let rounded = |bits: u32| {
        let mut values = start.clone();
        for (var, value) in centre.iter().filter(|(var, _)| !var.is_bound()) {
            values.set(var, value.round_to(&Rational::from(2).pow(bits)));
        }
        values
    };
    (0..40).step_by(4).map(rounded).find(|values| region.iter().all(|it| it.holds(values)))
}

/// The best point of a region that holds `start`, with the Bools as they are there.
fn best_of(
    region: &[Constraint],
    start: &Valuation,
    objective: &Poly,
) -> Option<(Valuation, LocalOptimum)> {
    let mut simplex = Simplex::with(MAX_WORK, region);
    let is_feasible = |simplex: &mut Simplex| matches!(simplex.solve(), Feasibility::Feasible);
    is_feasible(&mut simplex).then_some(())?;
    let optimum = match simplex.maximize(objective) {
        Optimum::Finite { attained: true, .. } => LocalOptimum::Attained,
        Optimum::Finite { value, .. } => {
            let near = &value - LocalOptimum::tolerance(&value);
            simplex.assert(&Constraint::weak(objective - &near.into()));
            is_feasible(&mut simplex).then_some(LocalOptimum::Supremum(value))?
        }
        Optimum::Unbounded(ray) => return Some((start.clone(), LocalOptimum::Ray(ray))),
        Optimum::Undecided => return None,
    };
    let point = simplex.point();
    let truths = start.iter().filter(|(var, _)| var.sort() == Sort::Bool);
    let values = truths.chain(point.iter()).map(|(var, it)| (var, it.clone()));
    (point.fractional_integer().is_none()).then(|| (values.collect(), optimum))
}

/// Linear constraints that `values` satisfy, and that imply the blocks.
fn neighbourhood<'a>(
    blocks: impl Iterator<Item = &'a Arc<Block>>,
    values: &Valuation,
) -> Option<Vec<Constraint>> {
    let mut region = Vec::new();
    for block in blocks {
        collect_satisfied(&block.formula, values, &mut region)?;
        for choice in &block.choices {
            collect_satisfied(&choice.to_formula(), values, &mut region)?;
        }
    }
    // The simplex method would take each product for a variable of its own.
    let is_linear = region.iter().all(|atom| atom.poly.degree() <= 1);
    is_linear.then_some(region)
}

/// Adds atoms that `values` satisfy, enough of them to imply `formula`. Fails if it is false.
fn collect_satisfied(
    formula: &Formula,
    values: &Valuation,
    atoms: &mut Vec<Constraint>,
) -> Option<()> {
    match formula {
        Formula::Atom(atom) => atom.holds(values).then(|| atoms.push(atom.clone())),
        Formula::And(parts) => {
            (parts.iter()).try_for_each(|part| collect_satisfied(part, values, atoms))
        }
        Formula::Or(parts) => {
            let part = parts.iter().find(|part| part.holds_outright(values))?;
            collect_satisfied(part, values, atoms)
        }
        Formula::Literal(..) | Formula::Entailment(_) => {
            formula.holds_outright(values).then_some(())
        }
    }
}

fn pinned_integers(region: &[Constraint], values: &Valuation) -> Vec<Constraint> {
    let vars = region.iter().flat_map(|atom| atom.poly.vars());
    let integers = vars.filter(|var| var.sort() == Sort::Int).unique();
    integers.map(|var| Constraint::equal(&Poly::from(var) - &values.get(var).into())).collect()
}
