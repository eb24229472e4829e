//! Moving a solution of a linear encoding to the best point nearby, by the simplex method.

use std::sync::{Arc, Mutex};

use itertools::Itertools;

use super::tolerance;
use crate::algebra::{Constraint, Feasibility, Optimum, Poly, Rational, Simplex, Sort, Valuation};
use crate::backend::{Block, Solution};
use crate::problem::Formula;
use crate::search::lock;

const MAX_WORK: usize = 30_000_000;

/// What the simplex method saw around a model.
#[derive(Clone, PartialEq)]
pub enum Sight {
    /// The model is the best of its neighbourhood.
    Vertex,
    /// The gain comes ever closer to this value, and never reaches it.
    Supremum(Rational),
    Unbounded,
}

/// The wish to make `gain` large, for the strategies that can follow it.
pub struct Descent {
    gain: Poly,
    /// For each solution that was handed back, its gain and what lies around it.
    sights: Mutex<Vec<(Rational, Sight)>>,
}

impl Descent {
    pub(super) fn new(gain: Poly) -> Self {
        let sights = Mutex::default();
        Descent { gain, sights }
    }

    /// What was seen around the model with this gain, if it came from here.
    pub(super) fn sight(&self, gain: &Rational) -> Option<Sight> {
        let sights = lock(&self.sights);
        Some(sights.iter().find(|(at, _)| at == gain)?.1.clone())
    }

    /// The best solution that makes the same choices and satisfies the same disjuncts.
    pub fn improve<'a>(
        &self,
        blocks: impl Iterator<Item = &'a Arc<Block>>,
        mut solution: Solution,
    ) -> Solution {
        let values = &solution.values;
        let best = neighbourhood(blocks, values).and_then(|mut region| {
            self.best_of(&region, values).or_else(|| {
                // The best point of the region is not whole, so the Ints stay where they are.
                region.extend(pinned_integers(&region, values));
                self.best_of(&region, values)
            })
        });
        if let Some((values, sight)) = best {
            lock(&self.sights).push((self.gain.evaluate(&values), sight));
            solution.values = values;
        }
        solution
    }

    /// The best point of a region that holds `start`, with the Bools as they are there.
    fn best_of(&self, region: &[Constraint], start: &Valuation) -> Option<(Valuation, Sight)> {
        let mut simplex = Simplex::with(MAX_WORK, region);
        let is_feasible = |simplex: &mut Simplex| matches!(simplex.solve(), Feasibility::Feasible);
        is_feasible(&mut simplex).then_some(())?;
        let sight = match simplex.maximize(&self.gain) {
            Optimum::Finite { attained: true, .. } => Sight::Vertex,
            Optimum::Finite { value, .. } => {
                let near = &value - tolerance(&value);
                simplex.assert(&Constraint::weak(&self.gain - &near.into()));
                is_feasible(&mut simplex).then_some(Sight::Supremum(value))?
            }
            // A rational direction can be stretched to a whole one, so this holds for Ints too.
            Optimum::Unbounded(_) => return Some((start.clone(), Sight::Unbounded)),
            Optimum::Undecided => return None,
        };
        let point = simplex.point();
        let truths = start.iter().filter(|(var, _)| var.sort() == Sort::Bool);
        let values = truths.chain(point.iter()).map(|(var, it)| (var, it.clone()));
        (point.fractional_integer().is_none()).then(|| (values.collect(), sight))
    }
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
