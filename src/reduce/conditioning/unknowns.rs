//! Linear changes of the unknowns: to the coefficients that a template has in a new frame, and away from
//! those that the problem forces to vanish.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::centre::solve;
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Var};
use crate::problem::Entailment;

/// A ball around the origin counts as a mere puncture if the square of its radius is at most this.
const PUNCTURE: f64 = 0.003;

/// New unknowns, which have the names of the old ones.
#[derive(Default)]
pub struct Basis {
    pub old_in_new: BTreeMap<Var, Poly>,
    pub new_in_old: BTreeMap<Var, Poly>,
}

impl Basis {
    /// Makes the coefficients of each hypothesis unknowns, if from the highest degree down each brings at most
    /// one more, as those of a shifted template do. In a frame that `is_shifted`, they also take up the numbers.
    pub fn of(entailments: &[Entailment], atoms: &[&Constraint], is_shifted: bool) -> Basis {
        let uses = atoms.iter().flat_map(|it| it.poly.vars().unique()).counts();
        let mut basis = Basis::default();
        let hypotheses = entailments.iter().flat_map(|it| &it.hypotheses).map(|it| &it.poly);
        let linear = hypotheses
            .filter(|it| it.terms().iter().all(|(m, _)| m.degree() <= m.bound_degree() + 1));
        // The template itself comes first: it has all coefficients, and the fewest terms.
        let order =
            |poly: &&Poly| (Reverse(coefficients(poly).unique().count()), poly.terms().len());
        for poly in linear.sorted_by_cached_key(order) {
            let rank = |var: &Var| (uses.get(var).copied(), Reverse(*var));
            let pivots = basis.pivots(poly, rank);
            // A bound on a template, or on its rate, is an unknown in its own right.
            if pivots.len() == 1 && coefficients(poly).any(|var| var != pivots[0].0) {
                continue;
            }
            let takes_numbers = is_shifted && pivots.len() > 1;
            for (var, form) in pivots {
                let is_kept = |(monomial, _): &&(Monomial, Rational)| match monomial.vars() {
                    [other] => *other == var || basis.old_in_new.contains_key(other),
                    _ => takes_numbers,
                };
                let form: Poly = form.terms().iter().filter(is_kept).cloned().collect();
                let slope = form.coefficient(&var.into());
                let rest = (&form - &Poly::from(var).scaled(&slope))
                    .substitute(|it| basis.old_in_new.get(&it));
                // With the sign of the old one, an unknown suits the values that searches start from.
                let sign = &slope / slope.abs();
                basis
                    .old_in_new
                    .insert(var, (&Poly::from(var).scaled(&sign) - &rest).scaled(&slope.recip()));
                basis.new_in_old.insert(var, form.scaled(&sign));
            }
        }
        basis
    }

    /// Each unknown that `poly` brings, with its coefficient there. Of several in the constant term, that is
    /// the first by `rank`.
    fn pivots<R: Ord>(&self, poly: &Poly, rank: impl Fn(&Var) -> R) -> Vec<(Var, Poly)> {
        let mut pivots = Vec::<(Var, Poly)>::new();
        for (monomial, form) in poly.bound_coefficients().into_iter().rev() {
            let is_new = |var: &Var| {
                var.sort() == Sort::Real
                    && !self.old_in_new.contains_key(var)
                    && pivots.iter().all(|(other, _)| other != var)
            };
            let new = form.vars().filter(is_new).collect_vec();
            if new.len() > 1 && !monomial.is_one() {
                return Vec::new();
            }
            pivots.extend(new.into_iter().min_by_key(&rank).map(|var| (var, form)));
        }
        pivots
    }
}

/// The unknowns that multiply bound variables.
fn coefficients(poly: &Poly) -> impl Iterator<Item = Var> {
    let monomials = poly.terms().iter().map(|(it, _)| it).filter(|it| it.bound_degree() > 0);
    monomials.flat_map(|it| it.vars()[it.bound_degree()..].iter().copied())
}

/// Values for the unknowns that the `atoms` fix, and for those that must vanish because a goal is tight at
/// the origin and holds all around it. Each is in terms of the unknowns that remain.
pub fn forced(entailments: &[&Entailment], atoms: &[&Constraint]) -> BTreeMap<Var, Poly> {
    let is_solvable = |it: &Poly| it.degree() == 1 && it.vars().all(|var| var.sort() == Sort::Real);
    let fixed = atoms.iter().filter(|it| it.is_equality() && it.poly.variable_terms().len() == 1);
    let mut equations = fixed.map(|it| it.poly.clone()).filter(is_solvable).collect_vec();
    let positive =
        atoms.iter().filter(|it| it.is_strict()).map(|it| it.poly.primitive()).collect_vec();
    let tangents = entailments.iter().filter_map(|it| Some((it, tangent(it)?))).collect_vec();
    let mut solved = solve(equations.iter().cloned(), usize::MAX);
    loop {
        let coefficient = |poly: &Poly, monomial: &Monomial| {
            let own = poly
                .terms()
                .iter()
                .filter(|(it, _)| it.vars()[..it.bound_degree()] == *monomial.vars());
            let own: Poly = own.map(|(it, number)| (it.split_bound().1, number.clone())).collect();
            own.substitute(|var| solved.get(&var))
        };
        let surrounds = |premise: &Constraint, dimension: usize| {
            let value = coefficient(&premise.poly, &Monomial::one());
            let is_positive = value
                .as_constant()
                .map_or_else(|| positive.contains(&value.primitive()), |it| it.is_positive());
            !premise.is_equality() && (is_positive || is_puncture(&premise.poly, dimension))
        };
        for (entailment, tangent) in &tangents {
            if coefficient(tangent, &Monomial::one()).is_zero()
                && let dimension = entailment.bound_vars().len()
                && entailment.premises().iter().all(|it| surrounds(it, dimension))
            {
                let slopes = tangent
                    .vars()
                    .filter(|var| var.is_bound())
                    .unique()
                    .map(|var| coefficient(tangent, &var.into()));
                equations.extend(slopes.filter(is_solvable));
            }
        }
        let more = solve(equations.iter().cloned(), usize::MAX);
        if more.len() == solved.len() {
            return solved;
        }
        solved = more;
    }
}

/// The constant and linear terms of a goal that is over Reals and has higher ones.
fn tangent(entailment: &Entailment) -> Option<Poly> {
    let goal = &entailment.hypotheses[entailment.goal()?].poly;
    let is_real = entailment.vars().all(|var| !var.is_bound() || var.sort() == Sort::Real);
    let low = goal.terms().iter().filter(|(monomial, _)| monomial.bound_degree() <= 1);
    (is_real && goal.bound_degree() > 1).then(|| low.cloned().collect())
}

/// Whether `poly >= 0` leaves out no more than a small ball around the origin. People write that where they
/// mean all points but the origin.
fn is_puncture(poly: &Poly, dimension: usize) -> bool {
    let depth = -poly.constant_term().to_f64();
    poly.variable_terms().len() == dimension
        && poly.variable_terms().iter().all(|(monomial, coefficient)| {
            matches!(monomial.vars(), [x, y] if x == y && x.is_bound())
                && coefficient.is_positive()
                && depth <= PUNCTURE * coefficient.to_f64()
        })
}
