//! A formula and its entailments as they go to floating point, and the way back.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::choice::needs_frame;
use super::guards::{implied_guards, needless_guards, sign_bounds};
use super::unknowns::{Basis, forced};
use super::{Frame, frame_for};
use crate::algebra::{Constraint, Poly, Rational, Role, Valuation, Var};
use crate::certificate::Proof;
use crate::problem::{Entailment, Formula};

/// Its models are models of the original, and its entailments and their hypotheses keep their numbers.
pub struct Conditioned {
    pub formula: Formula,
    pub entailments: Vec<Entailment>,
    /// For each entailment its frame, and the factors of its hypotheses.
    frames: Vec<(Frame, Vec<Rational>)>,
    basis: Basis,
    forced: BTreeMap<Var, Poly>,
}

impl Conditioned {
    /// Each entailment comes with the names of its bound variables. Those of one name get one origin and
    /// unit. The `objective` stays the unknown that it is.
    pub fn new(
        formula: &Formula,
        named: &[(&Entailment, &[Arc<str>])],
        objective: Option<Var>,
    ) -> Self {
        let is_free = |atom: &&Constraint| objective.is_none_or(|var| !atom.poly.has_var(var));
        let equations =
            formula.asserted_atoms().filter(|it| it.is_equality() && it.poly.degree() == 1);
        let equations = equations.filter(is_free).map(|it| &it.poly).collect_vec();
        let (shared, variables) = match needs_frame(named.iter().map(|(it, _)| *it)) {
            true => with_shared_variables(named),
            false => (Vec::new(), vec![BTreeMap::new(); named.len()]),
        };
        let frame = frame_for(&shared, &equations);
        let signs = sign_bounds(formula.asserted_atoms());
        let (mut entailments, mut frames) = (Vec::new(), Vec::new());
        for ((entailment, _), variables) in named.iter().zip(&variables) {
            let frame = frame.renamed(variables);
            let (mut hypotheses, factors) = frame.enter_all(&entailment.hypotheses);
            for position in implied_guards(entailment, &signs) {
                hypotheses[position] = Constraint::weak(Poly::one());
            }
            entailments.push(Entailment { hypotheses, ..**entailment });
            frames.push((frame, factors));
        }
        for (number, position) in needless_guards(&entailments) {
            entailments[number].hypotheses[position] = Constraint::weak(Poly::one());
        }
        let basis = match frame.is_identity() {
            true => Basis::default(),
            false => Basis::of(&entailments, &formula.atoms().collect_vec(), frame.is_shifted()),
        };
        let mut formula = substitute(formula, &mut entailments, &basis.old_in_new);
        let asserted = formula.conjuncts().iter().filter_map(|part| match part {
            Formula::Entailment(number) => Some(&entailments[*number]),
            _ => None,
        });
        let forced = forced(
            &asserted.collect_vec(),
            &formula.asserted_atoms().filter(is_free).collect_vec(),
        );
        formula = substitute(&formula, &mut entailments, &forced);
        Conditioned { formula, entailments, frames, basis, forced }
    }

    pub fn old_values(&self, values: &Valuation) -> Valuation {
        with_images(&with_images(values, &self.forced), &self.basis.old_in_new)
    }

    pub fn new_values(&self, values: &Valuation) -> Valuation {
        with_images(values, &self.basis.new_in_old)
    }

    /// A proof of the entailment with this number, as one of the original.
    pub fn old_proof(&self, number: usize, proof: Proof) -> Proof {
        let (frame, factors) = &self.frames[number];
        frame.leave(proof, factors)
    }

    pub fn old_point(&self, number: usize, point: &Valuation) -> Valuation {
        self.frames[number].0.old_point(point)
    }
}

/// The entailments with one variable for each name, and for each entailment what its variables have become.
fn with_shared_variables(
    named: &[(&Entailment, &[Arc<str>])],
) -> (Vec<Entailment>, Vec<BTreeMap<Var, Var>>) {
    let mut numbers = FxHashMap::default();
    let share = |(entailment, names): &(&Entailment, &[Arc<str>])| {
        let mut repeats = FxHashMap::default();
        let shared = |var: Var| {
            let name = names.get(var.index()).cloned();
            let repeat: &mut usize = repeats.entry(name.clone()).or_default();
            *repeat += 1;
            let next = numbers.len();
            (
                var,
                Var::new(Role::Bound, var.sort(), *numbers.entry((name, *repeat)).or_insert(next)),
            )
        };
        let variables: BTreeMap<Var, Var> =
            entailment.bound_vars().into_iter().map(shared).collect();
        let rename = |poly: &Poly| poly.renamed(|var| *variables.get(&var).unwrap_or(&var));
        let hypotheses = entailment.hypotheses.iter().map(|it| it.map(rename)).collect();
        (Entailment { hypotheses, ..**entailment }, variables)
    };
    named.iter().map(share).unzip()
}

/// Puts the `images` in the place of their unknowns: in the entailments, and in a copy of the formula.
fn substitute(
    formula: &Formula,
    entailments: &mut [Entailment],
    images: &BTreeMap<Var, Poly>,
) -> Formula {
    if images.is_empty() {
        return formula.clone();
    }
    let change =
        |constraint: &Constraint| constraint.map(|poly| poly.substitute(|var| images.get(&var)));
    entailments.iter_mut().flat_map(|it| &mut it.hypotheses).for_each(|it| *it = change(it));
    formula.map(&mut |leaf| match leaf {
        Formula::Atom(atom) => Formula::atom(change(atom)),
        _ => leaf.clone(),
    })
}

fn with_images(values: &Valuation, images: &BTreeMap<Var, Poly>) -> Valuation {
    let mut changed = values.clone();
    images.iter().for_each(|(var, image)| changed.set(*var, image.evaluate(values)));
    changed
}
