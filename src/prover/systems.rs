//! From facts with quotients, roots and side conditions to systems of plain polynomials.

use super::derivation::{Derivation, Sum};
use super::elimination::Solving;
use super::estimates::RootSum;
use super::homogeneity::scale_equation;
use super::roots::Squaring;
use super::sampling;
use super::search::{Prover, work};
use crate::algebra::Constraint;
use crate::certificate::Argument;

/// The most splits on the signs around roots, at the least effort and at the others.
const MAX_SPLITS: [usize; 2] = [4, 8];
/// The most facts with terms of two degrees, each of which triples the cases.
const MAX_MIXED: usize = 3;

impl Prover<'_> {
    /// Attacks each system that the facts can be turned into, the likeliest first.
    pub(super) fn as_polynomials(
        &mut self,
        facts: Vec<Constraint>,
        effort: usize,
    ) -> Option<Argument> {
        if let Some(position) = scale_equation(&facts) {
            let mut derivation = Derivation::new(facts.clone());
            let scale = derivation.facts.remove(position);
            derivation.eliminate(Solving::Definitions, self.stop);
            let facts = derivation.facts.clone();
            if let Some(argument) =
                self.without_roots(facts, Some(&scale), effort, MAX_SPLITS[effort.min(1)])
            {
                return Some(derivation.close(argument));
            }
        }
        let mut forms: Vec<Derivation> = Vec::new();
        for solving in [Solving::Definitions, Solving::Any] {
            let mut derivation = Derivation::new(facts.clone());
            derivation.eliminate(solving, self.stop);
            derivation.reduce_by_roots();
            if forms.iter().any(|other| other.facts == derivation.facts) {
                continue;
            }
            if let Some(argument) = self.without_roots(
                derivation.facts.clone(),
                None,
                effort,
                MAX_SPLITS[effort.min(1)],
            ) {
                return Some(derivation.close(argument));
            }
            if sampling::seems_satisfiable(&derivation.essentials()) {
                return None;
            }
            forms.push(derivation);
        }
        if effort == 0
            && let Some(argument) = self.by_estimates(&facts)
        {
            return Some(argument);
        }
        // Roots and quotients may also do better as variables, at a lower degree.
        forms.push(Derivation::new(facts));
        forms
            .into_iter()
            .find_map(|form| self.attack(form.essentials(), effort).map(|it| form.close(it)))
    }

    fn by_estimates(&mut self, facts: &[Constraint]) -> Option<Argument> {
        let mut derivation = Derivation::new(facts.to_vec());
        derivation.eliminate(Solving::Definitions, self.stop);
        derivation.reduce_by_roots();
        let sum = RootSum::of(&mut derivation)?;
        let argument = self.inside_and_on_faces(sum)?;
        Some(derivation.close(argument))
    }

    /// Estimates are for where all variables are positive. Where one is zero, the problem is a smaller one.
    fn inside_and_on_faces(&mut self, mut sum: RootSum) -> Option<Argument> {
        let Some(sign) = sum.make_a_sign_strict() else {
            return sum.refute(work(1), self.stop);
        };
        let face = Constraint::equal(sign.poly.clone());
        let on_face = sum.facts.iter().filter(|it| it.poly != sign.poly).chain([&face]);
        let on_face = on_face.cloned().collect();
        let inside = self.inside_and_on_faces(sum)?;
        let below = Sum::of([&sign]).plus(1.into(), [&Constraint::strict(-&sign.poly)]);
        let cases =
            vec![self.refute_view(on_face, 0)?, Argument::Lemma(below.into_lemma()), inside];
        Some(Argument::Split(face, cases))
    }

    /// Squares the roots away. An equation for the `scale` is kept aside, to make the rest homogeneous.
    fn without_roots(
        &mut self,
        facts: Vec<Constraint>,
        scale: Option<&Constraint>,
        effort: usize,
        splits: usize,
    ) -> Option<Argument> {
        let mut derivation = Derivation::new(facts);
        let argument = loop {
            if let Some(argument) = derivation.evident_contradiction() {
                break argument;
            }
            match derivation.square_a_root_away(effort) {
                _ if (self.stop)() => return None,
                Squaring::Progress => {}
                Squaring::Stuck => return None,
                Squaring::Needs(sign) => {
                    let splits = splits.checked_sub(1)?;
                    let case = |side| {
                        self.without_roots(
                            [&derivation.facts[..], &[side]].concat(),
                            scale,
                            effort,
                            splits,
                        )
                    };
                    let cases =
                        Argument::split(&sign).into_iter().map(case).collect::<Option<_>>()?;
                    break Argument::Split(sign, cases);
                }
                Squaring::NoRootLeft => {
                    let facts = derivation.essentials();
                    derivation.facts.clone_from(&facts);
                    if let Some(scale) = scale {
                        break self.at_any_scale(facts, scale, effort)?;
                    }
                    let homogeneous = derivation
                        .homogenize()
                        .and_then(|()| self.attack(derivation.essentials(), effort));
                    break homogeneous.or_else(|| self.attack(facts, effort))?;
                }
            }
        };
        Some(derivation.close(argument))
    }

    /// Makes the facts homogeneous with the equation for their `scale`.
    fn at_any_scale(
        &mut self,
        facts: Vec<Constraint>,
        scale: &Constraint,
        effort: usize,
    ) -> Option<Argument> {
        let mut derivation = Derivation::new(facts);
        derivation.lift_all(scale)?;
        let facts = derivation.essentials();
        derivation.facts.clone_from(&facts);
        let mixed = facts.iter().filter(|it| !it.poly.is_homogeneous()).count();
        let argument = match derivation.two_degrees() {
            _ if mixed == 0 => {
                let nonzero = derivation.nonzero(scale)?;
                self.attack([facts, vec![nonzero]].concat(), effort)?
            }
            Some((position, equation)) if mixed <= MAX_MIXED && scale.poly.degree() == 2 => {
                let mut case = |case: Constraint| {
                    let mut derivation = Derivation::new(facts.clone());
                    derivation.compare_parts(position, &case)?;
                    let argument = derivation
                        .evident_contradiction()
                        .or_else(|| self.at_any_scale(derivation.facts.clone(), scale, effort))?;
                    Some(derivation.close(argument))
                };
                let cases = Argument::split(&equation).into_iter().map(&mut case);
                Argument::Split(equation, cases.collect::<Option<_>>()?)
            }
            _ => return None,
        };
        Some(derivation.close(argument))
    }
}
