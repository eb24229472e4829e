//! The certificate's argument, in one case of the script's own formulas.
//!
//! The argument distinguishes the cases of our translation. Each case of the script lies within one of
//! those, so it is enough to find the case whose hypotheses are known.

use itertools::Itertools;

use super::atoms::Atoms;
use super::bounds::{Bounds, absurd};
use super::derivation::{Attempt, Derivation, Lines, Supply};
use super::expression::{Expr, Node, Operator, Symbol};
use super::identity::{DECIDE, term};
use super::notation::typed;
use super::refusal::Refusal;
use crate::algebra::{Constraint, Poly, Rational, Relation, Signs, Sort, Var};
use crate::certificate::evidence::Argument;
use crate::certificate::proof::{Lemma, Multiplier, Proof, Step, Summand};
use crate::certificate::residues::Residues;

/// What one step costs, in bytes of text.
const STEP: usize = 100;
/// Lean takes minutes for the identities of a subdivision with more.
const MAX_SUMMANDS: usize = 30_000;

pub struct Replay<'a> {
    pub atoms: &'a mut Atoms,
    pub supply: &'a Supply,
}

impl Replay<'_> {
    pub fn follow(&mut self, argument: &Argument, bounds: &Bounds) -> Attempt {
        self.supply.spend(STEP);
        self.supply.check()?;
        let mut lines = Lines::new(self.supply);
        let end = match argument {
            Argument::Evident => bounds.conflict(),
            Argument::Lemma(lemma) => {
                bounds.combine(lemma, &mut lines).map(|(_, sum)| absurd(&sum))
            }
            Argument::Residues(residues) => self.residues(residues, bounds, &mut lines)?,
            Argument::Subdivide(subdivision) if subdivision.summands() > MAX_SUMMANDS => {
                let cells = subdivision.cells.count();
                return Err(Refusal::of(format!(
                    "a subdivision of this degree into {cells} cells"
                )));
            }
            Argument::Subdivide(subdivision) => {
                subdivision.as_lemmas().map_or(Ok(None), |lemmas| self.follow(&lemmas, bounds))?
            }
            Argument::Cases(_, cases) => self.any(cases, bounds)?,
            Argument::Decide(_, sides) => self.any(&sides[..], bounds)?,
            Argument::Propagate(rest) => self.follow(rest, bounds)?,
            Argument::Branch(poly, sides) => {
                let value = self.atoms.plain_value(&self.atoms.expression(poly, Sort::Int)?)?;
                let cases = [-poly, poly - &Poly::one()].map(Constraint::weak);
                self.each(&format!("IsInt.branch {}", value.proof), &cases, &sides[..], bounds)?
            }
            Argument::Split(constraint, arguments) => {
                let rule = match constraint.relation {
                    Relation::Weak => "weakOrNot",
                    Relation::Strict => "strictOrNot",
                    Relation::Equal => "signs",
                };
                let reason = format!("{rule} ρ {}", term(&constraint.poly));
                self.each(&reason, &Argument::split(constraint), arguments, bounds)?
            }
            Argument::Derive(steps, rest) => {
                let mut bounds = bounds.clone();
                steps.iter().try_for_each(|step| self.derive(step, &mut bounds, &mut lines))?;
                // No lemma can cite a fact that is plainly false.
                let is_false =
                    |step: &Step| step.conclusion().is_ok_and(|it| it.truth() == Some(false));
                self.follow(rest, &bounds)?
                    .or_else(|| steps.iter().any(is_false).then(|| bounds.conflict())?)
            }
            Argument::Enclose(..) => return Err(Refusal::of("an enclosure")),
            Argument::Trusted(subject) => return Err(Refusal::Trusted(subject.clone())),
        };
        Ok(end.map(|end| lines.before(end)))
    }

    pub fn any(&mut self, arguments: &[Argument], bounds: &Bounds) -> Attempt {
        arguments.iter().find_map(|argument| self.follow(argument, bounds).transpose()).transpose()
    }

    fn each(
        &mut self,
        reason: &str,
        cases: &[Constraint],
        arguments: &[Argument],
        bounds: &Bounds,
    ) -> Attempt {
        Derivation::by_cases(self.supply, reason, cases.len(), |position, name| {
            let (mut bounds, mut lines) = (bounds.clone(), Lines::new(self.supply));
            let proof = format!("Has.thus {name} {DECIDE}");
            bounds.add(cases[position].clone(), &proof, self.atoms, &mut lines)?;
            Ok(self.follow(&arguments[position], &bounds)?.map(|end| lines.before(end)))
        })
    }

    /// A step whose hypotheses are not known is passed over.
    fn derive(
        &mut self,
        step: &Step,
        bounds: &mut Bounds,
        lines: &mut Lines,
    ) -> Result<(), Refusal> {
        let Some((names, sum)) = bounds.combine(&step.lemma, lines) else {
            return Ok(());
        };
        let Ok(conclusion) = step.conclusion() else {
            return Ok(());
        };
        let cancel = |proof, divisor: &usize| format!("Has.cancel {} ({proof})", names[*divisor]);
        let proof = step.divisors.iter().fold(format!("Has.thus {sum} {DECIDE}"), cancel);
        bounds.add(conclusion, &proof, self.atoms, lines)
    }

    /// The translation leaves out the cases of a term that the signs of single variables exclude. Here
    /// each monomial gets the sign that those give it.
    pub fn by_signs(&mut self, bounds: &Bounds) -> Attempt {
        let known = bounds.constraints().cloned().collect_vec();
        let (signs, mut steps) = (Signs::of(&known), Vec::new());
        let monomials = known.iter().flat_map(|it| it.poly.terms()).map(|(monomial, _)| monomial);
        for monomial in monomials.filter(|monomial| monomial.degree() > 1).unique() {
            let (mut hypotheses, mut base) = (Vec::new(), Poly::one());
            for (var, times) in monomial.powers() {
                let (sign, factors) = match signs.is_positive(var) {
                    true => (Constraint::strict(var.into()), times),
                    false => (Constraint::weak(var.into()), times % 2),
                };
                hypotheses.extend(std::iter::repeat_n(sign, factors));
                base = &base * &Poly::from(var).pow((times - factors) / 2);
            }
            let multiplier = Multiplier::Squares(vec![(Rational::ONE, base)]);
            let summands = vec![Summand { factors: (0..hypotheses.len()).collect(), multiplier }];
            steps.push(Step {
                lemma: Lemma { hypotheses, proof: Proof { summands } },
                divisors: Vec::new(),
            });
        }
        self.follow(&Argument::Derive(steps, Argument::Evident.into()), bounds)
    }

    /// Lean goes through the residues of the variables, for each of which some hypothesis must fail.
    fn residues(&mut self, residues: &Residues, bounds: &Bounds, lines: &mut Lines) -> Attempt {
        let Residues { modulus, hypotheses } = residues;
        if !hypotheses.iter().all(|wanted| bounds.imply(wanted)) {
            return Ok(None);
        }
        let is_narrow =
            |width: &Rational| width + Rational::ONE < Rational::from(i64::from(*modulus));
        let width = |hypothesis| Residues::width(hypothesis, hypotheses).filter(is_narrow);
        let confined =
            hypotheses.iter().filter_map(|it| Some((&it.poly, width(it)?))).collect_vec();
        let (mut binders, mut arguments) = (String::new(), String::new());
        // A quotient has a multiple of the modulus for its coefficient, and needs no cases.
        let number = Rational::from(i64::from(*modulus));
        let reduced = |poly: &Poly| -> Poly {
            poly.terms().iter().filter(|(_, it)| !(it / &number).is_integer()).cloned().collect()
        };
        let vars = confined.iter().flat_map(|(poly, _)| reduced(poly).vars().collect_vec());
        for index in vars.map(|var| var.index()).unique() {
            let atom = typed(&self.atoms.all[index]);
            lines.enter(format!(
                "residue {modulus} {DECIDE} {atom} fun r{index} below{index} like{index}"
            ));
            binders += &format!("∀ r{index} : Nat, r{index} < {modulus} → ");
            arguments += &format!(" r{index} below{index}");
        }
        let named =
            |name: String| Expr::symbol(&Symbol { id: 0, name: name.into(), sort: Sort::Int });
        for (poly, width) in confined {
            let rest = &Poly::from(width.clone()) - poly;
            let (Some((value, low)), Some(high)) = (
                bounds.round(poly, self.atoms, lines)?,
                bounds.establish(&Constraint::strict(&rest + &Poly::one()), lines),
            ) else {
                return Ok(None);
            };
            let image = |poly: &Poly, name: fn(usize) -> String| {
                Expr::polynomial(poly, Sort::Int, &|var: Var| named(name(var.index())))
            };
            let width = Expr::value(&width, Sort::Int);
            let limit = self.atoms.plain_value(&width)?.proof;
            let high =
                format!("IsInt.round (IsInt.sub {limit} {value}) (Has.thus {high} {DECIDE})");
            let like = congruence(&image(poly, |index| format!("like{index}")), &number);
            let residue = typed(&image(&reduced(poly), |index| format!("(r{index} : Int)")));
            binders += &format!("{residue} % {modulus} ≤ {width} → ");
            arguments +=
                &format!(" (Like.within {} ({low}) ({high}) {like} {DECIDE})", typed(&width));
        }
        Ok(Some(Derivation::new(format!("({DECIDE} : {binders}False){arguments}"))))
    }
}

/// Proves that a polynomial is congruent to that of the residues, less the terms that vanish. Its symbols name the
/// proofs for its atoms.
fn congruence(expr: &Expr, modulus: &Rational) -> String {
    let of = |part| congruence(part, modulus);
    match expr.node() {
        Node::Symbol(symbol) => symbol.name.to_string(),
        Node::Power(base, times) => format!("(Like.pow {times} {})", of(base)),
        Node::Binary(Operator::Add, a, b) => {
            let rule = match (vanishes(a, modulus), vanishes(b, modulus)) {
                (_, true) => "addZero",
                (true, false) => "zeroAdd",
                (false, false) => "add",
            };
            format!("(Like.{rule} {} {})", of(a), of(b))
        }
        Node::Binary(_, a, _) if vanishes(a, modulus) => format!("(Like.zeroMul {})", of(a)),
        Node::Binary(_, a, b) => format!("(Like.mul {} {})", of(a), of(b)),
        _ if vanishes(expr, modulus) => format!("(Like.zero (a := {}) {DECIDE})", typed(expr)),
        _ => format!("(Like.num {})", typed(expr)),
    }
}

/// Whether each term starts with a multiple of the modulus.
fn vanishes(expr: &Expr, modulus: &Rational) -> bool {
    match expr.node() {
        Node::Binary(Operator::Add, a, b) => vanishes(a, modulus) && vanishes(b, modulus),
        Node::Binary(_, first, _) => vanishes(first, modulus),
        _ => expr.constant().is_some_and(|number| (number / modulus).is_integer()),
    }
}
