//! The signs of polynomials that one case knows, and what plainly follows from them.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::atoms::Atoms;
use super::derivation::{Derivation, Lines, Name};
use super::identity::{DECIDE, claim, combination};
use super::refusal::Refusal;
use crate::algebra::{Constraint, Feasibility, Poly, Rational, Relation, Simplex, Sort};
use crate::certificate::proof::{Lemma, Multiplier, Proof, Summand};

const SIMPLEX_WORK: usize = 200_000;

#[derive(Clone, Default)]
pub struct Bounds {
    known: Vec<Rc<(Constraint, Name)>>,
    /// Their positions, by the [`direction`] of each.
    parallel: FxHashMap<Rc<Poly>, Vec<usize>>,
}

/// The variable part of a polynomial over its first coefficient, and that coefficient.
fn direction(poly: &Poly) -> Option<(Poly, &Rational)> {
    let (_, first) = poly.variable_terms().first()?;
    Some((poly.variable_part().scaled(&first.recip()), first))
}

impl Bounds {
    pub fn len(&self) -> usize {
        self.known.len()
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.known.iter().map(|known| &known.0)
    }

    /// Adds what `proof` shows of a multiple of the polynomial, and rounds it if its variables are Ints.
    pub fn add(
        &mut self,
        constraint: Constraint,
        proof: &str,
        atoms: &mut Atoms,
        lines: &mut Lines,
    ) -> Result<(), Refusal> {
        let sides = match constraint.is_equality() {
            true => {
                vec![Constraint::weak(constraint.poly.clone()), Constraint::weak(-&constraint.poly)]
            }
            false => vec![constraint.clone()],
        };
        self.insert(constraint, proof, lines);
        for side in sides {
            let tight = side.clone().tightened();
            if tight == side {
                continue;
            }
            let whole = tight.poly.primitive();
            if let Some((value, sign)) = self.round(&whole, atoms, lines)? {
                let proof =
                    format!("Has.thus (IsInt.le ({sign}) (IsInt.num ρ 0) {value}) {DECIDE}");
                self.insert(Constraint::weak(whole), &proof, lines);
            }
        }
        Ok(())
    }

    /// For a whole polynomial that is known to be above -1: the proof of its value as an Int, and the proof
    /// that this is not negative.
    pub fn round(
        &self,
        whole: &Poly,
        atoms: &mut Atoms,
        lines: &mut Lines,
    ) -> Result<Option<(Name, String)>, Refusal> {
        let Some(above) = self.establish(&Constraint::strict(whole + &Poly::one()), lines) else {
            return Ok(None);
        };
        let value = lines.have(atoms.plain_value(&atoms.expression(whole, Sort::Int)?)?.proof);
        Ok(Some((value, format!("IsInt.round {value} (Has.thus {above} {DECIDE})"))))
    }

    fn insert(&mut self, constraint: Constraint, proof: &str, lines: &mut Lines) {
        let name = lines.have_that(claim(&constraint), proof);
        if let Some((direction, _)) = direction(&constraint.poly) {
            self.parallel.entry(direction.into()).or_default().push(self.known.len());
        }
        self.known.push((constraint, name).into());
    }

    /// The oldest bound of which `wanted` is a multiple plus a slack, with that factor and that slack.
    fn source(&self, wanted: &Constraint) -> Option<(&(Constraint, Name), Rational, Rational)> {
        let (direction, scale) = direction(&wanted.poly)?;
        self.parallel.get(&direction)?.iter().find_map(|position| {
            let known = &*self.known[*position];
            let factor = scale / &known.0.poly.variable_terms().first()?.1;
            let slack = wanted.poly.constant_term() - known.0.poly.constant_term() * &factor;
            let suffices = match wanted.relation {
                Relation::Equal => known.0.is_equality() && slack.is_zero(),
                Relation::Strict if !known.0.is_strict() => slack.is_positive(),
                _ => !slack.is_negative(),
            };
            let keeps_sign = factor.is_positive() || known.0.is_equality();
            (suffices && keeps_sign).then_some((known, factor, slack))
        })
    }

    pub fn imply(&self, wanted: &Constraint) -> bool {
        let is_weak = |poly: Poly| self.source(&Constraint::weak(poly)).is_some();
        wanted.truth().unwrap_or_else(|| {
            self.source(wanted).is_some()
                || (wanted.is_equality() && is_weak(wanted.poly.clone()) && is_weak(-&wanted.poly))
        })
    }

    /// A hypothesis for `wanted`, if the bounds [imply](Bounds::imply) it.
    pub fn establish(&self, wanted: &Constraint, lines: &mut Lines) -> Option<Name> {
        let constant =
            |value| Summand { factors: Vec::new(), multiplier: Multiplier::weight(value) };
        let (summands, names) = match (wanted.truth(), self.source(wanted)) {
            (Some(true), _) => (vec![constant(wanted.poly.constant_term())], Vec::new()),
            (_, Some(((known, name), ..))) if known == wanted => return Some(*name),
            (_, Some(((known, name), factor, slack))) => {
                let multiplier = match known.is_equality() {
                    true => Multiplier::Free(factor.into()),
                    false => Multiplier::weight(factor),
                };
                (vec![Summand { factors: vec![0], multiplier }, constant(slack)], vec![*name])
            }
            (None, None) if wanted.is_equality() => {
                let above = self.establish(&Constraint::weak(wanted.poly.clone()), lines)?;
                let below = self.establish(&Constraint::weak(-&wanted.poly), lines)?;
                return Some(lines.have(format!("Has.antisymm {above} {below} {DECIDE}")));
            }
            _ => return None,
        };
        let sum = combination(&Proof { summands }, &names);
        Some(lines.have_that(claim(wanted), format!("Has.thus {sum} {DECIDE}")))
    }

    /// The hypotheses of a lemma, and the proof of the sign of its sum.
    pub fn combine(&self, lemma: &Lemma, lines: &mut Lines) -> Option<(Vec<Name>, String)> {
        lemma.hypotheses.iter().all(|wanted| self.imply(wanted)).then_some(())?;
        let names = lemma.hypotheses.iter().map(|wanted| self.establish(wanted, lines));
        let names: Vec<_> = names.collect::<Option<_>>()?;
        let sum = combination(&lemma.proof, &names);
        lines.supply.spend(sum.len());
        Some((names, sum))
    }

    /// A contradiction that is linear in the monomials.
    pub fn conflict(&self) -> Option<Derivation> {
        let Feasibility::Infeasible(weights) =
            Simplex::with(SIMPLEX_WORK, self.constraints()).solve()
        else {
            return None;
        };
        let proof = Proof::linear(weights, |position| &self.known[position].0);
        Some(absurd(&combination(&proof, &self.known.iter().map(|it| it.1).collect_vec())))
    }
}

/// From a positive sum that is the zero polynomial.
pub fn absurd(sum: &str) -> Derivation {
    Derivation::new(format!("Has.absurd {sum} {DECIDE}"))
}
