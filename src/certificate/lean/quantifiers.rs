//! The first part of a refutation. It names what exists, and instantiates what is universal, until no
//! quantifier is left.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::atoms::Atoms;
use super::cases::{Hypothesis, Tableau};
use super::connectives::{Shape, Signed, shape};
use super::derivation::{Attempt, Derivation, Lines, Name, Supply};
use super::expression::{Expr, Node, Operation, Operator, Quantifier, Substitution, Symbol};
use super::identity::SHORTHANDS;
use super::notation::typed;
use super::refusal::Refusal;
use super::variables::{Variables, Vocabulary};
use crate::algebra::{Poly, Rational, Sort, Var};
use crate::certificate::evidence::Argument;

/// What each hypothesis costs, in bytes of text.
const ENTRY: usize = 1000;

/// What is put for a variable.
#[derive(Clone)]
pub enum Filler {
    /// In the certificate's variables.
    Poly(Poly),
    /// In the variables that are bound further out.
    Witness(Expr),
}

/// One use that the certificate makes of a hypothesis. Variables are given by their `id`.
#[derive(Clone, Default)]
pub struct Use {
    /// `None` if it instantiates nothing. A number that is left out is zero, and a Bool takes both values.
    pub fillers: Option<FxHashMap<usize, Filler>>,
    /// The certificate's variable for each that exists.
    pub names: FxHashMap<usize, Var>,
}

pub struct Refuter<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub arguments: Vec<Argument>,
    pub congruences: &'a [[Var; 2]],
    pub is_model: bool,
    pub supply: &'a Supply,
    /// The operations whose open values were taken as zero.
    pub zeroed: &'a RefCell<BTreeSet<Operation>>,
}

#[derive(Clone, Default)]
struct Case<'u> {
    pending: Vec<(Hypothesis, Vec<&'u Use>)>,
    disjunctions: Vec<([Signed; 2], String, Vec<&'u Use>)>,
    ground: Vec<Hypothesis>,
    /// What the script's variables stand for.
    images: Substitution,
    /// What the certificate's do.
    variables: Variables,
}

impl<'u> Case<'u> {
    /// A universal hypothesis waits for the others, since it may be used at their witnesses.
    fn next(&mut self) -> Option<(Hypothesis, Vec<&'u Use>)> {
        let is_universal = |((formula, truth), _): &Hypothesis| matches!(formula.node(), Node::Quantified(quantifier, ..) if (*quantifier == Quantifier::Forall) == *truth);
        let position = self.pending.iter().rposition(|(hypothesis, _)| !is_universal(hypothesis));
        Some(self.pending.remove(position.or(self.pending.len().checked_sub(1))?))
    }
}

impl Refuter<'_> {
    pub fn refute(&self, hypotheses: &[(Hypothesis, Vec<Use>)], variables: Variables) -> Attempt {
        let pending = hypotheses.iter().rev().map(|(it, uses)| (it.clone(), uses.iter().collect()));
        self.close(Case { pending: pending.collect(), variables, ..Case::default() })
    }

    fn close(&self, mut case: Case) -> Attempt {
        let mut lines = Lines::new(self.supply);
        while let Some((((formula, truth), name), uses)) = case.next() {
            self.supply.spend(ENTRY);
            self.supply.check()?;
            if !formula.has_quantifier {
                case.ground.push(((formula, truth), name));
                continue;
            }
            match shape(&formula, truth, name) {
                Shape::Same(signed, proof) => {
                    case.pending.push(((signed, lines.have(proof)), uses))
                }
                Shape::Both([a, b], proof) => {
                    case.pending
                        .push(((b, lines.have(format!("And.right ({proof})"))), uses.clone()));
                    case.pending.push(((a, lines.have(format!("And.left ({proof})"))), uses));
                }
                Shape::Either(parts, proof) => case.disjunctions.push((parts, proof, uses)),
                Shape::Absurd(_) | Shape::Leaf => {
                    self.eliminate(&mut case, (&formula, truth, name), uses, &mut lines)?
                }
            }
        }
        let end = match case.disjunctions.pop() {
            None => self.ground(case)?,
            Some((parts, reason, uses)) => {
                Derivation::by_cases(self.supply, &reason, 2, |position, name| {
                    let pending = vec![((parts[position].clone(), name), uses.clone())];
                    self.close(Case { pending, ..case.clone() })
                })?
            }
        };
        Ok(end.map(|end| lines.before(end)))
    }

    fn eliminate<'u>(
        &self,
        case: &mut Case<'u>,
        (formula, truth, name): (&Expr, bool, Name),
        uses: Vec<&'u Use>,
        lines: &mut Lines,
    ) -> Result<(), Refusal> {
        let Node::Quantified(quantifier, variable, body) = formula.node() else {
            return Err(Refusal::of("a quantifier inside a term"));
        };
        let add = |case: &mut Case<'u>, value: Expr, name, uses| {
            let instance =
                body.substitute(&[(variable.id, value.clone().into())].into_iter().collect())?;
            case.images.insert(variable.id, value.into());
            case.pending.push((((instance, truth), name), uses));
            Ok::<_, Refusal>(())
        };
        if (*quantifier == Quantifier::Exists) == truth {
            let (value, fact) =
                (Expr::symbol(&fresh(self.supply, variable.sort)), self.supply.name());
            let rule = if truth { "" } else { "Classical.not_forall.mp " };
            lines.enter(format!("obtain ({rule}{name}) fun {value} {fact}"));
            for var in uses.iter().filter_map(|it| it.names.get(&variable.id)) {
                case.variables.insert(*var, value.clone());
            }
            return add(case, value, fact, uses);
        }
        let mut instances = Vec::<(Expr, Vec<&Use>)>::new();
        for (usage, fillers) in uses.iter().filter_map(|it| Some((*it, it.fillers.as_ref()?))) {
            let values = match (fillers.get(&variable.id), variable.sort) {
                (Some(Filler::Witness(witness)), _) => vec![witness.substitute(&case.images)?],
                (Some(Filler::Poly(poly)), sort) => {
                    vec![self.vocabulary.polynomial(poly, sort, &mut case.variables.clone())?]
                }
                (None, Sort::Bool) => {
                    vec![Expr::zero(Sort::Bool), Expr::value(&Rational::ONE, Sort::Bool)]
                }
                (None, sort) => vec![Expr::zero(sort)],
            };
            for value in values {
                match instances.iter_mut().find(|(other, _)| *other == value) {
                    Some((_, sharing)) => sharing.push(usage),
                    None => instances.push((value, vec![usage])),
                }
            }
        }
        for (value, uses) in instances {
            let rule = if truth { "" } else { "not_exists.mp " };
            let fact = lines.have(format!("{rule}{name} {}", typed(&value)));
            add(case, value, fact, uses)?;
        }
        Ok(())
    }

    /// Puts the arguments in terms of this case's atoms, and goes on with the tableau.
    fn ground(&self, mut case: Case) -> Attempt {
        let (mut atoms, mut lines) = (Atoms::new(self.is_model), Lines::new(self.supply));
        let (mut arguments, used) = (self.arguments.clone(), RefCell::new(BTreeSet::new()));
        for argument in &mut arguments {
            argument.rewrite(&|poly| {
                self.supply.spend(1 + poly.terms().len());
                used.borrow_mut().extend(poly.vars());
                poly.clone()
            });
        }
        let mut images = FxHashMap::default();
        for var in used.into_inner() {
            let expr = self.vocabulary.variable(var, &mut case.variables)?;
            images.insert(var, atoms.plain_value(&expr)?.poly);
        }
        for argument in &mut arguments {
            argument.rewrite(&|poly| poly.substitute(|var| images.get(&var)));
        }
        for pair in self.congruences {
            let [a, b] = pair.map(|var| self.vocabulary.variable(var, &mut case.variables));
            case.ground.extend(congruence(&a?, &b?, &mut lines));
        }
        let mut tableau = Tableau { atoms: &mut atoms, arguments: &arguments, supply: self.supply };
        let end = tableau.refute(case.ground)?;
        lines.keep(atoms.context()?);
        lines.keep(SHORTHANDS.into());
        self.zeroed.borrow_mut().extend(atoms.zeroed);
        Ok(end.map(|end| lines.before(end)))
    }
}

/// A symbol of the proof. The user's names occur in the claim alone, so they hide nothing here.
pub fn fresh(supply: &Supply, sort: Sort) -> Symbol {
    let number = supply.number();
    Symbol { id: usize::MAX - number, name: format!("χ{number}").into(), sort }
}

/// That two applications of one function are equal if their arguments are.
fn congruence(a: &Expr, b: &Expr, lines: &mut Lines) -> Option<Hypothesis> {
    let (Node::Apply(head, left), Node::Apply(_, right)) = (a.node(), b.node()) else {
        return None;
    };
    let equal =
        |a: &Expr, b| a.join(if a.sort == Sort::Bool { Operator::Iff } else { Operator::Equal }, b);
    let premises = left.iter().zip(right).map(|(a, b)| equal(a, b));
    let formula = premises.rev().fold(equal(a, b), |goal, it| it.join(Operator::Implies, &goal));
    let mut proof = format!("Eq.refl {}", head.text());
    for (position, argument) in left.iter().enumerate() {
        let rule = if argument.sort == Sort::Bool { "propext " } else { "" };
        proof = format!("congr ({proof}) ({rule}e{position})");
    }
    let rule = if a.sort == Sort::Bool { "Iff.of_eq " } else { "" };
    let binders = (0..left.len()).map(|position| format!("fun e{position} => ")).join("");
    let name = lines.have_that(&formula, format!("{binders}{rule}({proof})"));
    Some(((formula, true), name))
}
