//! Smaller entailments, and the way back from a proof of one to a proof of the original.

use itertools::Itertools;

use super::constants::without_analytic_unknowns;
use crate::algebra::{
    Constraint, Feasibility, Poly, Rational, Signs, Simplex, Sort, Valuation, Var,
};
use crate::backend::Cancellation;
use crate::certificate::{Application, Argument, Evidence, Lemma, Multiplier, Proof, Summand};
use crate::problem::{Assertion, Entailment, Formula};
use crate::prover::Derivation;
use crate::prover::analytic::{self, Enclosed};

/// For the simplex method: once to prove an entailment, and once to thin out its premises.
const MAX_WORK: usize = 100_000;
const MAX_HYPOTHESES: usize = 200;
/// Substitution is left out where it could expand a hypothesis to more terms than this.
const MAX_TERMS: f64 = 50_000.0;

pub struct Simplified {
    /// The assertion's formula without the entailments that hold whatever the unknowns are.
    pub relaxed: Formula,
    /// The same, and no unknown stands for an open value. Its models are the assertion's.
    pub formula: Formula,
    /// Whether the two are one, and no entailment in them is about an open value.
    pub is_exact: bool,
    /// One for each entailment of the assertion.
    pub entailments: Vec<Reduced>,
}

/// An entailment that, over the reals, is equivalent to an original one, or implies it if that has analytic
/// functions.
pub struct Reduced {
    pub entailment: Entailment,
    /// If it has: the original with their enclosures as premises. The rest starts from that.
    enclosed: Option<Enclosed>,
    /// If denominators were cleared: the steps, and the hypotheses that they have left. The rest starts
    /// from those.
    cleared: Option<Derivation>,
    /// For each hypothesis, its position at the start.
    origins: Vec<usize>,
    substitutions: Vec<Substitution>,
    /// A proof that is good for all values of the unknowns.
    proof: Option<Proof>,
    /// A point at which the premises may well hold.
    sample: Valuation,
}

/// `var - value` is this combination of the original's equalities.
struct Substitution {
    var: Var,
    value: Poly,
    combination: Vec<(usize, Rational)>,
}

impl Simplified {
    /// Once `cancellation` is stopped, the remaining entailments stay as they are. Analytic functions are
    /// enclosed at this `level`.
    pub fn new(assertion: &Assertion, level: usize, cancellation: &Cancellation) -> Self {
        let is_real = |var: &Var| var.is_bound() && var.sort() == Sort::Real;
        let terms =
            assertion.definitions.iter().rev().map(|(var, _)| *var).filter(is_real).collect_vec();
        let functions =
            Application::among(assertion.definitions.iter().filter(|(var, _)| var.is_bound()));
        let reduce = |original: &Entailment| {
            if functions.is_empty() || !original.is_open || cancellation.is_stopped() {
                return Reduced::new(original, &terms, cancellation);
            }
            let own = analytic::relevant(&functions, original.hypotheses.iter());
            let enclosed = analytic::enclose(original, &own, level);
            let reduced = Reduced::new(&enclosed.entailment, &terms, cancellation);
            Reduced { enclosed: Some(enclosed), ..reduced }
        };
        let entailments = assertion.entailments.iter().map(reduce).collect_vec();
        let relaxed = assertion.formula.map_entailments(|index| match entailments[index].proof {
            Some(_) => Formula::TRUE,
            None => Formula::Entailment(index),
        });
        let closed = assertion.closed();
        if assertion.has_analytic_unknown() {
            let formula =
                without_analytic_unknowns(assertion, &Formula::and([relaxed.clone(), closed]));
            return Simplified { formula, relaxed, is_exact: false, entailments };
        }
        let is_exact = closed == Formula::TRUE
            && entailments.iter().all(|it| !it.entailment.is_open || it.proof.is_some());
        Simplified {
            formula: Formula::and([relaxed.clone(), closed]),
            relaxed,
            is_exact,
            entailments,
        }
    }

    /// The numbers of the entailments that are still to be proved.
    pub fn unproved(&self) -> impl Iterator<Item = usize> {
        self.formula.leaves().filter_map(|leaf| match leaf {
            Formula::Entailment(index) => Some(*index),
            _ => None,
        })
    }

    /// The evidence for an entailment that the simplifier proved.
    pub fn evidence(
        &self,
        assertion: &Assertion,
        index: usize,
        values: &Valuation,
    ) -> Option<Evidence> {
        self.restore(assertion, index, self.entailments[index].proof.clone()?, values)
    }

    /// Turns a proof of the reduced entailment under `values` into evidence for the original.
    pub fn restore(
        &self,
        assertion: &Assertion,
        index: usize,
        mut proof: Proof,
        values: &Valuation,
    ) -> Option<Evidence> {
        let reduced = &self.entailments[index];
        let original =
            reduced.enclosed.as_ref().map_or(&assertion.entailments[index], |it| &it.entailment);
        for factor in proof.summands.iter_mut().flat_map(|summand| &mut summand.factors) {
            *factor = *reduced.origins.get(*factor)?;
        }
        let hypotheses =
            reduced.cleared.as_ref().map_or(&original.hypotheses, |steps| &steps.facts);
        let hypothesis = |index: usize| hypotheses[index].map(|poly| poly.instantiate(values));
        if !reduced.substitutions.is_empty() {
            // The sum vanishes once the substitutions are made, so the equalities divide it.
            let mut rest = proof.sum(&(0..hypotheses.len()).map(hypothesis).collect_vec()).ok()?;
            for Substitution { var, value, combination } in &reduced.substitutions {
                let quotient;
                (quotient, rest) = divide(rest, *var, value);
                proof.summands.extend(combination.iter().map(|(equality, weight)| Summand {
                    factors: vec![*equality],
                    multiplier: Multiplier::Free(quotient.scaled(&-weight)),
                }));
            }
        }
        let lemma = Lemma::new(proof, hypothesis);
        let mut argument = Argument::Lemma(lemma);
        if let Some(steps) = &reduced.cleared {
            argument = steps.instantiate(values).close(argument);
        }
        if let Some(Enclosed { trail, .. }) = &reduced.enclosed {
            argument = trail.rewritten(&|poly| poly.instantiate(values)).close(argument);
        }
        Some(match argument {
            Argument::Lemma(lemma) => Evidence::Lemma(lemma),
            argument => Evidence::Argument(argument),
        })
    }
}

impl Reduced {
    /// Whether the premises have no unknowns, and we know a point at which they all hold.
    pub fn has_satisfiable_premises(&self) -> bool {
        self.entailment.premises().iter().all(|it| it.poly.is_concrete() && it.holds(&self.sample))
    }

    /// `terms` are the variables that may stand for quotients, outermost first.
    fn new(original: &Entailment, terms: &[Var], cancellation: &Cancellation) -> Self {
        let mut reduced = Reduced {
            entailment: original.clone(),
            origins: (0..original.hypotheses.len()).collect(),
            enclosed: None,
            cleared: None,
            substitutions: Vec::new(),
            proof: None,
            sample: Valuation::default(),
        };
        if original.hypotheses.len() > MAX_HYPOTHESES || cancellation.is_stopped() {
            return reduced;
        }
        reduced.clear_denominators(terms);
        reduced.substitute_equalities();
        let hypotheses = &reduced.entailment.hypotheses;
        let mut simplex = Simplex::with(MAX_WORK, hypotheses);
        match simplex.solve() {
            Feasibility::Infeasible(weights) => {
                reduced.proof = Some(Proof::linear(weights, |index| &hypotheses[index]))
            }
            Feasibility::Feasible => {
                reduced.sample = simplex.point();
                reduced.drop_redundant_premises();
            }
            Feasibility::Undecided => {}
        }
        reduced
    }

    fn clear_denominators(&mut self, terms: &[Var]) {
        if terms.is_empty() {
            return;
        }
        let (entailment, count) = (&mut self.entailment, self.origins.len());
        let mut derivation = Derivation::new(entailment.hypotheses.clone());
        for var in terms {
            derivation.clear_denominator(*var);
        }
        if derivation.facts.len() == count {
            return;
        }
        entailment.hypotheses = derivation.facts.clone();
        self.cleared = Some(derivation);
        // A denominator such as `1 + x^2` has done its work as a premise.
        let is_trivial = |it: &Constraint| it.violations().all(|way| Signs::of(&[]).exclude(&way));
        let hypotheses = &entailment.hypotheses;
        self.origins = (0..hypotheses.len())
            .filter(|at| Some(*at) == entailment.goal() || !is_trivial(&hypotheses[*at]))
            .collect();
        entailment.hypotheses = self.origins.iter().map(|at| hypotheses[*at].clone()).collect();
    }

    /// Solves each linear equality without unknowns for a variable, and substitutes that away.
    fn substitute_equalities(&mut self) {
        let hypotheses = &mut self.entailment.hypotheses;
        let equalities =
            hypotheses.iter().positions(|h| h.is_equality() && is_plain(h)).collect_vec();
        let mut combinations = equalities
            .iter()
            .map(|index| vec![(self.origins[*index], Rational::ONE)])
            .collect_vec();
        for (turn, &index) in equalities.iter().enumerate() {
            let equality = &hypotheses[index].poly;
            let Some((monomial, slope)) = equality.variable_terms().last().cloned() else {
                continue;
            };
            let var = monomial.vars()[0];
            let value = equality.solved_for(var);
            if hypotheses.iter().any(|h| expansion(&h.poly, var, &value) > MAX_TERMS) {
                return;
            }
            let combination = scaled(&combinations[turn], &slope.recip());
            for (later, &other) in equalities.iter().enumerate().skip(turn + 1) {
                let share = scaled(&combination, &-hypotheses[other].poly.coefficient(&monomial));
                let merged = combinations[later].drain(..).chain(share).into_grouping_map().sum();
                combinations[later] = merged.into_iter().sorted().collect();
            }
            for hypothesis in hypotheses.iter_mut() {
                hypothesis.poly = hypothesis.poly.with_value(var, &value);
            }
            self.substitutions.push(Substitution { var, value, combination });
        }
    }

    fn drop_redundant_premises(&mut self) {
        let mut work_left = MAX_WORK;
        for index in (0..self.entailment.premises().len()).rev() {
            let premises = self.entailment.premises();
            let mut is_implied = || {
                if work_left == 0 {
                    return false;
                }
                let others =
                    premises.iter().enumerate().filter(|(other, p)| *other != index && is_plain(p));
                let mut simplex = Simplex::with(work_left, others.map(|(_, premise)| premise));
                premises[index].violations().for_each(|violation| simplex.assert(&violation));
                let feasibility = simplex.solve();
                work_left = simplex.work_left().saturating_sub(10 * premises.len());
                matches!(feasibility, Feasibility::Infeasible(_))
            };
            let is_candidate = is_plain(&premises[index]) && !premises[index].is_equality();
            if premises[index].truth() == Some(true) || (is_candidate && is_implied()) {
                self.entailment.hypotheses.remove(index);
                self.origins.remove(index);
            }
        }
    }
}

/// Linear, and without unknowns.
fn is_plain(constraint: &Constraint) -> bool {
    constraint.poly.degree() <= 1 && constraint.poly.is_concrete()
}

fn scaled(combination: &[(usize, Rational)], factor: &Rational) -> Vec<(usize, Rational)> {
    combination.iter().map(|(index, weight)| (*index, weight * factor)).collect()
}

/// A bound on the terms of `poly` with `value` for `var`.
fn expansion(poly: &Poly, var: Var, value: &Poly) -> f64 {
    let size = value.terms().len() as f64;
    let power = |vars: &[Var]| vars.iter().filter(|other| **other == var).count() as i32;
    poly.terms().iter().map(|(monomial, _)| size.powi(power(monomial.vars()))).sum()
}

/// `(q, r)` such that `poly = (var - value) * q + r`, with `r` free of `var`.
fn divide(mut poly: Poly, var: Var, value: &Poly) -> (Poly, Poly) {
    let mut quotient = Poly::zero();
    loop {
        let (higher, lowest) = poly.divide_by(var);
        if higher.is_zero() {
            return (quotient, lowest);
        }
        poly = &(&higher * value) + &lowest;
        quotient = &quotient + &higher;
    }
}
