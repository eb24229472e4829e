//! The facts of a cell as a linear program around its middle.
//!
//! Each term lies between two parallel lines, and each product of distances from the middle is a variable
//! in its interval. Both lose only the square of the cell's width.

use itertools::Itertools;

use super::bounds::{Expansion, middle};
use super::cell::{Cell, absurdity, bound};
use crate::algebra::{Constraint, Feasibility, Interval, Poly, Rational, Simplex};
use crate::certificate::centered;

const MAX_WORK: usize = 300_000;

impl Cell<'_> {
    /// Whether the cell is empty. If so, the checker knows the [`absurdity`].
    pub fn is_refuted(&mut self) -> bool {
        let mut facts = self.constraints();
        if self.refute_linearly(&facts) {
            return true;
        }
        let count = facts.len();
        for term in self.terms {
            let Some(interval) = self.argument(term).filter(|it| it.low != it.high) else {
                continue;
            };
            let end = interval.low.finite().or(interval.high.finite()).cloned();
            let exact = term.function.rational_point().map(|(point, _)| point);
            let centers = match middle(&interval) {
                Some(middle) => vec![middle],
                None => end.into_iter().chain(exact).dedup().collect(),
            };
            for center in &centers {
                let expansion = Expansion { interval: &interval, center, degree: 1, order: 2 };
                facts.extend(self.expand(term, &expansion).into_iter().flatten());
            }
        }
        facts.len() > count && self.refute_linearly(&facts)
    }

    fn refute_linearly(&mut self, facts: &[Constraint]) -> bool {
        let side = |var| self.side(var);
        let around_the_middle = |fact: &'_ Constraint| {
            Some(Constraint::new(centered(&fact.poly, &side)?, fact.relation))
        };
        let (facts, rows): (Vec<_>, Vec<_>) =
            facts.iter().filter_map(|fact| Some((fact, around_the_middle(fact)?))).unzip();
        let mut simplex = Simplex::with(MAX_WORK, &rows);
        let monomials = rows.iter().flat_map(|row| row.poly.terms()).map(|(monomial, _)| monomial);
        for monomial in monomials.filter(|it| it.degree() > 1).unique() {
            let product = Poly::from(monomial.clone());
            let range = Interval::of_poly(&product, &|var| self.offset(var));
            for (is_lower, end) in [(true, range.low), (false, range.high)] {
                if let Some(end) = end.finite() {
                    simplex.assert(&bound(&product, is_lower, end));
                }
            }
        }
        let Feasibility::Infeasible(weights) = simplex.solve() else {
            return false;
        };
        let weighted = weights
            .into_iter()
            .filter_map(|(at, weight)| Some(((*facts.get(at)?).clone(), weight)));
        self.by_intervals(&absurdity(), weighted.collect(), Rational::ZERO)
    }
}
