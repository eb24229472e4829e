//! A tableau for formulas without quantifiers. It splits the script's disjunctions until the certificate's
//! argument applies.

use super::atoms::{Atoms, Decided, Obstacle, rules};
use super::bounds::Bounds;
use super::connectives::{Shape, Signed, shape};
use super::derivation::{Attempt, Derivation, Lines, Name, Supply};
use super::expression::{Expr, Node, Operator};
use super::identity::DECIDE;
use super::notation::typed;
use super::operations::characterize;
use super::refusal::Refusal;
use super::replay::Replay;
use crate::algebra::{Constraint, Relation};
use crate::certificate::evidence::Argument;

/// What each disjunction and each bound of a case costs, in bytes of text.
const ENTRY: usize = 200;

pub type Hypothesis = (Signed, Name);

#[derive(Clone, Default)]
struct Case {
    decided: Decided,
    bounds: Bounds,
    /// With the proof of each.
    disjunctions: Vec<([Signed; 2], String)>,
    /// Those whose terms have a condition that is not decided yet, with that condition.
    waiting: Vec<(Hypothesis, Expr)>,
    /// For how many atoms it has what gives them their values.
    characterized: usize,
}

pub struct Tableau<'a> {
    pub atoms: &'a mut Atoms,
    /// In the variables of the atoms.
    pub arguments: &'a [Argument],
    pub supply: &'a Supply,
}

impl Tableau<'_> {
    pub fn refute(&mut self, hypotheses: Vec<Hypothesis>) -> Attempt {
        self.close(Case::default(), hypotheses)
    }

    fn close(&mut self, mut case: Case, new: Vec<Hypothesis>) -> Attempt {
        self.supply.spend(ENTRY * (1 + case.disjunctions.len() + case.bounds.len()));
        self.supply.check()?;
        let (mut lines, earlier) = (Lines::new(self.supply), case.bounds.len());
        let mut end = self.saturate(&mut case, new, &mut lines)?;
        if end.is_none() && case.bounds.len() > earlier {
            end = case.bounds.conflict();
        }
        if end.is_none() && (case.bounds.len() > earlier || earlier == 0) {
            let arguments = self.arguments;
            end = self.replay().any(arguments, &case.bounds)?;
        }
        if end.is_none() {
            end = self.split(case)?;
        }
        Ok(end.map(|end| lines.before(end)))
    }

    fn replay(&mut self) -> Replay<'_> {
        Replay { atoms: self.atoms, supply: self.supply }
    }

    /// Adds all that needs no split. It gives a derivation if a proposition is both true and false.
    fn saturate(
        &mut self,
        case: &mut Case,
        mut new: Vec<Hypothesis>,
        lines: &mut Lines,
    ) -> Attempt {
        new.reverse();
        loop {
            while let Some(((formula, truth), name)) = new.pop() {
                match case.decided.get(&formula) {
                    Some((known, _)) if *known == truth => continue,
                    Some(&(_, other)) => {
                        let (holds, fails) = if truth { (name, other) } else { (other, name) };
                        return Ok(Some(Derivation::new(format!("absurd {holds} {fails}"))));
                    }
                    None => case.decided.insert(formula.clone(), (truth, name)),
                };
                match shape(&formula, truth, name) {
                    Shape::Same(signed, proof) => new.push((signed, lines.have(proof))),
                    Shape::Both([a, b], proof) => {
                        new.push((b, lines.have(format!("And.right ({proof})"))));
                        new.push((a, lines.have(format!("And.left ({proof})"))));
                    }
                    Shape::Either(parts, proof) => case.disjunctions.push((parts, proof)),
                    Shape::Absurd(proof) => return Ok(Some(Derivation::new(proof))),
                    Shape::Leaf => new.extend(self.leaf(case, ((formula, truth), name), lines)?),
                }
            }
            let is_ready = |(_, condition): &(_, Expr)| case.decided.contains_key(condition);
            if let Some(position) = case.waiting.iter().position(is_ready) {
                let (hypothesis, _) = case.waiting.remove(position);
                new.extend(self.leaf(case, hypothesis, lines)?);
            } else if let Some(atom) = self.atoms.all.get(case.characterized) {
                case.characterized += 1;
                if let Node::Apply(head, operands) = atom.node()
                    && let Some((formula, proof)) = characterize(head, operands)
                {
                    new.push(((formula, true), lines.have(proof)));
                }
            } else {
                return Ok(None);
            }
        }
    }

    /// A comparison becomes a bound. For a predicate, it gives the application to expanded arguments.
    fn leaf(
        &mut self,
        case: &mut Case,
        hypothesis: Hypothesis,
        lines: &mut Lines,
    ) -> Result<Option<Hypothesis>, Refusal> {
        let ((formula, truth), name) = &hypothesis;
        let outcome = match formula.node() {
            Node::Binary(operator, a, b) => self
                .comparison(*operator, a, b, &case.decided)
                .and_then(|(constraint, rule, sides)| {
                    let proof = format!("Has.thus ({rule} {name} {sides}) {DECIDE}");
                    case.bounds.add(constraint, &proof, self.atoms, lines)?;
                    Ok(None)
                }),
            Node::Apply(head, operands) => {
                self.atoms.normalize(head, operands, &case.decided).map(|(normal, equation)| {
                    let proof = match truth {
                        true => format!("Eq.mp {equation} {name}"),
                        false => format!("mt (Eq.mpr {equation}) {name}"),
                    };
                    Some(((Expr::apply(head.clone(), normal), *truth), lines.have(proof)))
                })
            }
            _ => Ok(None),
        };
        match outcome {
            Ok(normal) => Ok(normal),
            Err(Obstacle::Refused(refusal)) => Err(refusal),
            Err(Obstacle::Undecided(condition)) => {
                case.waiting.push((hypothesis, condition));
                Ok(None)
            }
        }
    }

    /// The constraint, the rule that gives it, and the proofs of the values of the two sides.
    fn comparison(
        &mut self,
        operator: Operator,
        a: &Expr,
        b: &Expr,
        decided: &Decided,
    ) -> Result<(Constraint, String, String), Obstacle> {
        let (left, right) = (self.atoms.value(a, decided)?, self.atoms.value(b, decided)?);
        let (relation, rule) = match operator {
            Operator::AtMost => (Relation::Weak, "le"),
            Operator::Less => (Relation::Strict, "lt"),
            _ => (Relation::Equal, "equal"),
        };
        let sides = format!("{} {}", left.proof, right.proof);
        self.supply.spend(sides.len());
        let constraint = Constraint::new(&right.poly - &left.poly, relation);
        Ok((constraint, format!("{}.{rule}", rules(a.sort)), sides))
    }

    /// The truth of a formula, where the case plainly shows it.
    fn truth(&mut self, formula: &Expr, case: &Case) -> Option<bool> {
        if let Some((truth, _)) = case.decided.get(formula) {
            return Some(*truth);
        }
        let mut either =
            |a: &Expr, a_holds: bool, b: &Expr, b_holds: bool| match [(a, a_holds), (b, b_holds)]
                .map(|(it, holds)| Some(self.truth(it, case)? == holds))
            {
                [Some(true), _] | [_, Some(true)] => Some(true),
                [Some(false), Some(false)] => Some(false),
                _ => None,
            };
        match formula.node() {
            Node::Truth(truth) => Some(*truth),
            Node::Not(a) => Some(!self.truth(a, case)?),
            Node::Binary(Operator::And, a, b) => Some(!either(a, false, b, false)?),
            Node::Binary(Operator::Or, a, b) => either(a, true, b, true),
            Node::Binary(Operator::Implies, a, b) => either(a, false, b, true),
            Node::Binary(Operator::Iff, a, b) => Some(self.truth(a, case)? == self.truth(b, case)?),
            Node::Binary(operator, a, b) => {
                let (constraint, ..) = self.comparison(*operator, a, b, &case.decided).ok()?;
                let mut ways = constraint.violations().map(|way| case.bounds.imply(&way));
                match case.bounds.imply(&constraint) {
                    true => Some(true),
                    false => ways.any(|fails| fails).then_some(false),
                }
            }
            _ => None,
        }
    }

    /// A disjunction with a false part comes first, then a condition, and one with a true part last. Of
    /// those alike, the newest does.
    fn split(&mut self, mut case: Case) -> Attempt {
        let mut best = None;
        for (position, (parts, _)) in case.disjunctions.iter().enumerate().rev() {
            let truths =
                parts.each_ref().map(|(part, holds)| Some(self.truth(part, &case)? == *holds));
            let rank = match truths {
                [Some(false), _] | [_, Some(false)] => 0,
                [None, None] => 1,
                _ => 2,
            };
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, position));
            }
            if rank == 0 {
                break;
            }
        }
        let (parts, reason) = match (best, case.waiting.first()) {
            (Some((0, position)), _) | (Some((_, position)), None) => {
                case.disjunctions.remove(position)
            }
            (_, Some((_, condition))) => {
                let parts = [true, false].map(|truth| (condition.clone(), truth));
                (parts, format!("Classical.em {}", typed(condition)))
            }
            (None, None) if case.characterized < self.atoms.all.len() => {
                return self.close(case, Vec::new());
            }
            (None, None) => return self.replay().by_signs(&case.bounds),
        };
        Derivation::by_cases(self.supply, &reason, 2, |position, name| {
            self.close(case.clone(), vec![(parts[position].clone(), name)])
        })
    }
}
