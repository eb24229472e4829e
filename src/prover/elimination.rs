//! Solving equations for variables. That clears denominators, and puts `u^2` for what has a root `u`.

use itertools::Itertools;

use super::derivation::{Derivation, Sum};
use crate::algebra::{Constraint, Feasibility, Simplex, Var};
use crate::certificate::{Argument, Lemma, Proof};

/// Which variable a nonlinear equation may be solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solving {
    /// Its newest, which is the one that it defines.
    Definitions,
    Any,
}

impl Derivation {
    pub fn eliminate(&mut self, solving: Solving, stop: &dyn Fn() -> bool) {
        loop {
            let equations = self.facts.iter().enumerate().filter(|(_, it)| it.is_equality());
            let mut candidates = Vec::new();
            for (position, Constraint { poly, .. }) in equations {
                for (rank, var) in poly
                    .vars()
                    .sorted_unstable()
                    .dedup()
                    .collect_vec()
                    .into_iter()
                    .rev()
                    .enumerate()
                {
                    if let [_, coefficient] = &poly.coefficients(var)[..]
                        && (rank == 0 || solving == Solving::Any)
                    {
                        candidates.push((
                            rank == 0,
                            rank == 0 || coefficient.degree() == 0,
                            var,
                            position,
                        ));
                    }
                }
            }
            candidates.sort_unstable();
            if !candidates
                .into_iter()
                .rev()
                .any(|(.., var, position)| !stop() && self.solve(position, var).is_some())
            {
                return;
            }
        }
    }

    /// Takes `var` away by the last equation that is linear in it, with a coefficient of a plain sign.
    /// What is left is equivalent over the reals, and in the same order.
    pub fn clear_denominator(&mut self, var: Var) {
        let is_linear =
            |fact: &Constraint| fact.is_equality() && fact.poly.coefficients(var).len() == 2;
        let equations = self.facts.iter().positions(is_linear).collect_vec();
        equations.into_iter().rev().find_map(|position| self.substitute(position, var));
    }

    fn solve(&mut self, position: usize, var: Var) -> Option<()> {
        for changed in self.substitute(position, var)? {
            self.cancel(changed);
        }
        Some(())
    }

    /// Takes `var` and its equation away, and tells the positions of the facts that have changed.
    fn substitute(&mut self, position: usize, var: Var) -> Option<Vec<usize>> {
        let [equation, leading] = self.oriented(&self.facts[position].clone(), var)?;
        let mut facts = self.facts.clone();
        facts.remove(position);
        let mut changed = Vec::new();
        for (at, fact) in facts.iter_mut().enumerate().filter(|(_, it)| it.poly.has_var(var)) {
            *fact = self.reduce(fact, var, &equation, &leading)?;
            changed.push(at);
        }
        self.facts = facts;
        Some(changed)
    }

    /// An inequality that the linear facts leave no room, as an equation, with arguments against the two ways
    /// in which that could fail.
    pub fn implied_equation(&mut self) -> Option<(Constraint, [Argument; 2])> {
        const MAX_WORK: usize = 20_000;
        let linear = self.facts.iter().filter(|it| it.poly.degree() == 1).collect_vec();
        let is_weak = |it: &Constraint| !it.is_strict() && !it.is_equality();
        let inside = linear.iter().map(|it| {
            if is_weak(it) { Constraint::strict(it.poly.clone()) } else { (*it).clone() }
        });
        let Feasibility::Infeasible(weights) =
            Simplex::with(MAX_WORK, &inside.collect_vec()).solve()
        else {
            return None;
        };
        let tight = weights.iter().map(|(at, _)| linear[*at]).find(|it| is_weak(it))?.clone();
        let equation = Constraint::equal(tight.poly.clone());
        let against = |violation: Constraint| {
            let facts = linear.iter().copied().chain([&violation]).collect_vec();
            let Feasibility::Infeasible(weights) =
                Simplex::with(MAX_WORK, facts.iter().copied()).solve()
            else {
                return None;
            };
            Some(Argument::Lemma(Lemma::new(Proof::linear(weights, |at| facts[at]), |at| {
                facts[at].clone()
            })))
        };
        let arguments = equation.violations().filter_map(against).collect_array()?;
        self.facts.retain(|it| *it != tight);
        self.facts.push(equation.clone());
        Some((equation, arguments))
    }

    /// Divides a fact by the other facts that are positive factors of it.
    pub fn cancel(&mut self, position: usize) {
        let fact = self.facts[position].clone();
        let is_divisor = |at: usize, it: &Constraint| {
            at != position && it.is_strict() && it.poly.degree() < fact.poly.degree()
        };
        let divisors = self.facts.iter().enumerate().filter(|(at, it)| is_divisor(*at, it));
        let (factors, _) = fact.poly.factor_out(divisors.map(|(at, it)| (at, &it.poly)));
        let factors = factors.iter().map(|at| self.facts[*at].clone()).collect_vec();
        if !factors.is_empty()
            && let Some(quotient) =
                self.derive_quotient(Sum::of([&fact]), &factors.iter().collect_vec())
        {
            self.facts[position] = quotient;
        }
    }
}
