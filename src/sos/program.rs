//! A conjunction as one conic program, and a solution of that as values and proofs.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::ansatz::{Ansatz, Kind, MAX_TERMS, OpenSummand};
use super::branches::Conjunction;
use super::conic::{Aim, ONE, Peak, Program, Solution};
use super::level::Level;
use super::moments;
use crate::algebra::{Constraint, Monomial, Poly, RankOne, Rational, Valuation, Var, sparse_row};
use crate::certificate::{Multiplier, Proof, Summand};
use crate::problem::Entailment;
use crate::sos::sdp::Block;

/// What is fixed beforehand, so that the rest is linear in the unknowns and the multipliers.
#[derive(Clone, Default)]
pub struct Guess {
    pub values: BTreeMap<Var, Rational>,
    /// For each entailment in turn, the summands on its premises with unknowns.
    pub summands: Vec<Vec<Summand>>,
    /// Whether the solution is a step of an ascent. It stays well inside the cone, and no product has two
    /// premises with unknowns, so that its multipliers still serve when those move.
    pub is_step: bool,
}

/// Values for the unknowns, and a proof for each entailment of a conjunction.
#[derive(Clone)]
pub struct Witness {
    pub values: Valuation,
    pub proofs: Vec<Proof>,
}

/// The hypothesis whose multiplier is fixed: the goal, unless only premises have unknowns.
/// Fixing one multiplier at 1 costs next to nothing, since an identity can be scaled.
pub fn anchor(entailment: &Entailment) -> Option<usize> {
    let last_with_unknowns =
        entailment.hypotheses.iter().rposition(|h| !h.is_equality() && !h.poly.is_concrete());
    last_with_unknowns.or(entailment.goal())
}

pub struct SosProgram {
    program: Program,
    pinned: BTreeMap<Var, Rational>,
    /// The variable of each unknown that is not pinned.
    unknowns: BTreeMap<Var, usize>,
    identities: Vec<Identity>,
    /// Whether the pinned values alone break a constraint.
    contradicted: bool,
}

struct Identity {
    ansatz: Ansatz,
    variables: Vec<Variables>,
    /// The equations of the monomials up to degree 2.
    low_equations: BTreeMap<Monomial, usize>,
}

/// Where the coefficients of one multiplier are.
enum Variables {
    Free(Vec<usize>),
    Gram(Block),
}

impl SosProgram {
    /// Each entailment gets the last of `levels` that it fits. `None` if the result is too large,
    /// or `guess` leaves a product of unknowns.
    pub fn new(
        conjunction: &Conjunction,
        guess: &Guess,
        levels: &[Level],
        stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let pin = |constraint: &Constraint| {
            constraint.map(|poly| poly.assign(|var| guess.values.get(&var).cloned()))
        };
        let open = conjunction.unknowns().into_iter().filter(|var| !guess.values.contains_key(var));
        let unknowns: BTreeMap<Var, usize> = open.zip(ONE + 1..).collect();
        let mut program = SosProgram {
            program: Program::new(unknowns.len()),
            pinned: guess.values.clone(),
            unknowns,
            identities: Vec::new(),
            contradicted: false,
        };
        program.program.is_central = guess.is_step;
        for constraint in &conjunction.constraints {
            program.add_constraint(&pin(constraint))?;
        }
        let mut terms = 0;
        for (index, entailment) in conjunction.entailments.iter().enumerate() {
            let hypotheses = entailment.hypotheses.iter().map(pin).collect_vec();
            let given = guess.summands.get(index).map_or(&[][..], Vec::as_slice);
            // A premise whose unknowns are all pinned can have any multiplier.
            let is_free = |it: usize| guess.is_step || hypotheses[it].poly.is_concrete();
            let anchor = anchor(entailment)
                .map(|it| entailment.goal().filter(|_| is_free(it)).unwrap_or(it));
            let moving = entailment
                .hypotheses
                .iter()
                .positions(|it| guess.is_step && !it.poly.is_concrete())
                .collect_vec();
            let ansatz = levels.iter().rev().take_while(|_| !stop()).find_map(|level| {
                let mut settled = match anchor {
                    Some(anchor) => vec![anchor_summand(entailment, anchor, level)?],
                    None => Vec::new(),
                };
                settled.extend_from_slice(given);
                Ansatz::new(&hypotheses, settled, &moving, level)
            })?;
            terms += ansatz.terms;
            if terms > MAX_TERMS {
                return None;
            }
            program.add_identity(ansatz)?;
        }
        Some(program)
    }

    /// Two levels that agree in this add nothing to each other.
    pub fn size(&self) -> [usize; 3] {
        let equations = &self.program.equations;
        [self.program.layout.places().len(), equations.len(), equations.iter().map(Vec::len).sum()]
    }

    /// What one solve costs, in the units of a [`Budget`](super::Budget).
    pub fn work(&self) -> u64 {
        let [variables, _, terms] = self.size().map(|it| it as u64);
        let factorisations: u64 =
            self.program.layout.blocks().iter().map(|it| (it.order as u64).pow(4)).sum();
        300 + 25 * variables + 3 * terms + factorisations / 50
    }

    pub fn solve(&self, stop: &dyn Fn() -> bool) -> Option<Witness> {
        let solution = (!self.contradicted).then(|| self.program.solve(stop))??;
        Some(self.read(&solution))
    }

    /// A witness in which `gain`, an unknown or its negation, is at its peak or near it.
    pub fn maximize(
        &self,
        gain: &Poly,
        aim: &dyn Fn(&Peak) -> Aim,
        stop: &dyn Fn() -> bool,
    ) -> Option<(Witness, Peak)> {
        let (variable, sign) = self.linear(gain).filter(|_| !self.contradicted)?.pop()?;
        let mut program = self.program.clone();
        let terms = program.equations.iter_mut().flatten().filter(|term| term.0 == variable);
        terms.for_each(|term| term.1 *= &sign);
        let (mut solution, peak) = program.maximize(variable, aim, stop)?;
        solution.values[variable] *= &sign;
        Some((self.read(&solution), peak))
    }

    /// For each entailment, points at which it stands in the way, as far as the dual solution tells.
    pub fn obstacles(&self, multipliers: &[f64]) -> Vec<Vec<Valuation>> {
        let points = |identity: &Identity| {
            let moment = |(monomial, at): (&Monomial, &usize)| {
                Some((monomial.clone(), -multipliers.get(*at)?))
            };
            moments::points(&identity.low_equations.iter().filter_map(moment).collect())
        };
        self.identities.iter().map(points).collect()
    }

    /// The dual solution of a program that seems to have no solution.
    pub fn infeasibility(&self, stop: &dyn Fn() -> bool) -> Option<Vec<f64>> {
        self.program.infeasibility(stop)
    }

    /// Values and multipliers that come close to a solution, as a place to go on from.
    pub fn approximate(&self, stop: &dyn Fn() -> bool) -> Option<Witness> {
        Some(self.read(&self.program.approximate(stop)?))
    }

    /// The terms of a polynomial in the unknowns, if it is linear.
    fn linear(&self, poly: &Poly) -> Option<Vec<(usize, Rational)>> {
        let term = |(monomial, coefficient): &(Monomial, Rational)| match monomial.vars() {
            [] => Some((ONE, coefficient.clone())),
            [var] => Some((*self.unknowns.get(var)?, coefficient.clone())),
            _ => None,
        };
        poly.terms().iter().map(term).collect()
    }

    fn add_constraint(&mut self, constraint: &Constraint) -> Option<()> {
        if let Some(truth) = constraint.truth() {
            self.contradicted |= !truth;
            return Some(());
        }
        let mut terms = self.linear(&constraint.poly)?;
        if !constraint.is_equality() {
            let slack = self.program.layout.add_block(1);
            terms.push((slack.entry(0, 0), -Rational::ONE));
            self.program.nonzero.extend(constraint.is_strict().then(|| vec![slack]));
        }
        self.program.equations.push(sparse_row(terms));
        Some(())
    }

    /// One equation for each monomial: its coefficients in the summands add up to zero.
    fn add_identity(&mut self, ansatz: Ansatz) -> Option<()> {
        let coefficients = ansatz.settled_sum.bound_coefficients().into_iter();
        let mut equations: BTreeMap<Monomial, _> = coefficients
            .map(|(monomial, poly)| Some((monomial, self.linear(&poly)?)))
            .collect::<Option<_>>()?;
        let (mut variables, mut margins) = (Vec::new(), Vec::new());
        for OpenSummand { generator, kind, basis } in &ansatz.open {
            let mut add = |variable: usize, monomial: &Monomial, count: i64| {
                for (other, coefficient) in generator.poly.terms() {
                    let equation = equations.entry(monomial.times(other)).or_default();
                    equation.push((variable, coefficient * Rational::from(count)));
                }
            };
            if *kind == Kind::Free {
                let free = basis.iter().map(|_| self.program.layout.add_free()).collect_vec();
                free.iter().zip(basis).for_each(|(&variable, monomial)| add(variable, monomial, 1));
                variables.push(Variables::Free(free));
            } else {
                let block = self.program.layout.add_block(basis.len());
                for (variable, i, j) in block.entries() {
                    add(variable, &basis[i].times(&basis[j]), if i == j { 1 } else { 2 });
                }
                margins.extend((*kind == Kind::Margin).then_some(block));
                variables.push(Variables::Gram(block));
            }
        }
        self.program.nonzero.extend((!margins.is_empty()).then_some(margins));
        let numbered = equations.keys().cloned().zip(self.program.equations.len()..);
        let low_equations = numbered.take_while(|(monomial, _)| monomial.degree() <= 2).collect();
        self.program.equations.extend(equations.into_values().map(sparse_row));
        self.identities.push(Identity { ansatz, variables, low_equations });
        Some(())
    }

    fn read(&self, solution: &Solution) -> Witness {
        let solved =
            self.unknowns.iter().map(|(&var, &variable)| (var, solution.values[variable].clone()));
        let summand = |(open, variables): (&OpenSummand, &Variables)| {
            let combination = |terms: &mut dyn Iterator<Item = (usize, &Rational)>| -> Poly {
                terms.map(|(i, coefficient)| (open.basis[i].clone(), coefficient.clone())).collect()
            };
            let square = |RankOne { weight, form }: &RankOne| {
                (
                    weight.clone(),
                    combination(&mut form.iter().map(|(i, coefficient)| (*i, coefficient))),
                )
            };
            let multiplier = match variables {
                Variables::Free(free) => {
                    let poly =
                        combination(&mut free.iter().map(|&j| &solution.values[j]).enumerate());
                    (!poly.is_zero()).then_some(Multiplier::Free(poly))?
                }
                Variables::Gram(block) => {
                    let squares = solution.blocks[block.index].iter().map(square).collect_vec();
                    (!squares.is_empty()).then_some(Multiplier::Squares(squares))?
                }
            };
            Some(Summand { factors: open.generator.factors.clone(), multiplier })
        };
        let proof = |Identity { ansatz, variables, .. }: &Identity| {
            let open = ansatz.open.iter().zip(variables).filter_map(summand);
            Proof { summands: ansatz.settled.iter().cloned().chain(open).collect() }
        };
        Witness {
            values: self.pinned.clone().into_iter().chain(solved).collect(),
            proofs: self.identities.iter().map(proof).collect(),
        }
    }
}

/// The anchor times 1 and the squares of the monomials that the level asks for.
fn anchor_summand(entailment: &Entailment, anchor: usize, level: &Level) -> Option<Summand> {
    let monomials =
        Monomial::all_up_to(&entailment.bound_vars(), level.goal_degree, level.max_equations)?;
    let squares = monomials.into_iter().map(|monomial| (Rational::ONE, monomial.into()));
    Some(Summand { factors: vec![anchor], multiplier: Multiplier::Squares(squares.collect()) })
}
