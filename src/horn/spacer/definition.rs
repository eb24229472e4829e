//! A backend's definition of a predicate, as an invariant.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Relation, Sort};
use crate::horn::clause::parameter;
use crate::horn::invariant::{Invariant, Quotients};
use crate::problem::Formula;
use crate::smtlib::{Op, Term, TermId};

/// Shared parts are written out, up to so many in all and up to this depth.
const MAX_PARTS: usize = 200_000;
const MAX_DEPTH: usize = 100;

impl Invariant {
    /// `None` if `body` has a quantifier, or more than linear arithmetic with divisions by numbers.
    pub fn of_term(body: &Term) -> Option<Invariant> {
        let mut reader =
            TermReader { body, quotients: Quotients::default(), parts_left: MAX_PARTS };
        Some(Invariant { formula: reader.formula(body.root(), 0)?, quotients: reader.quotients })
    }
}

struct TermReader<'a> {
    body: &'a Term,
    quotients: Quotients,
    parts_left: usize,
}

impl TermReader<'_> {
    fn enter(&mut self, depth: usize) -> Option<usize> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        (depth < MAX_DEPTH).then_some(depth + 1)
    }

    fn formula(&mut self, term: TermId, depth: usize) -> Option<Formula> {
        let (body, depth) = (self.body, self.enter(depth)?);
        let (op, arguments) = (body.op(term), body.arguments(term));
        if let (Op::Equal | Op::AtLeast, &[a, b]) = (op, arguments)
            && body.sort(a) != Sort::Bool
        {
            let relation = if *op == Op::Equal { Relation::Equal } else { Relation::Weak };
            let compare = |(guard, sides): (Formula, Vec<Poly>)| {
                let atom = Constraint::new(&sides[0] - &sides[1], relation);
                Formula::and([guard, Formula::atom(atom.tightened())])
            };
            return Some(Formula::or(self.ways(&[a, b], depth)?.into_iter().map(compare)));
        }
        let parts: Vec<Formula> =
            arguments.iter().map(|it| self.formula(*it, depth)).collect::<Option<_>>()?;
        let choose = |condition: &Formula, a: Formula, b: Formula| {
            Formula::or([
                Formula::and([condition.clone(), a]),
                Formula::and([condition.negated(), b]),
            ])
        };
        Some(match (op, &parts[..]) {
            (Op::Variable(_), _) => Formula::Literal(parameter(term.index(), Sort::Bool), true),
            (Op::Not, [inner]) => inner.negated(),
            (Op::And, _) => Formula::and(parts),
            (Op::Or, _) => Formula::or(parts),
            (Op::Ite, [condition, a, b]) => choose(condition, a.clone(), b.clone()),
            (Op::Equal, [a, b]) => choose(a, b.clone(), b.negated()),
            _ => return None,
        })
    }

    /// Each way that the `ite`s in some numeric terms can go: its guard, and their values.
    fn ways(&mut self, terms: &[TermId], depth: usize) -> Option<Vec<(Formula, Vec<Poly>)>> {
        let mut ways = vec![(Formula::TRUE, Vec::new())];
        for term in terms {
            let cases = self.cases(*term, depth)?;
            self.parts_left = self.parts_left.checked_sub(ways.len() * cases.len())?;
            let extend =
                |((guard, values), (other, value)): (&(Formula, Vec<Poly>), &(Formula, Poly))| {
                    (
                        Formula::and([guard.clone(), other.clone()]),
                        [&values[..], std::slice::from_ref(value)].concat(),
                    )
                };
            ways = itertools::iproduct!(&ways, &cases).map(extend).collect();
        }
        Some(ways)
    }

    fn cases(&mut self, term: TermId, depth: usize) -> Option<Vec<(Formula, Poly)>> {
        let (body, depth) = (self.body, self.enter(depth)?);
        let (Op::Ite, &[condition, a, b]) = (body.op(term), body.arguments(term)) else {
            let ways = self.ways(body.arguments(term), depth)?.into_iter();
            return ways
                .map(|(guard, operands)| Some((guard, self.poly(term, operands)?)))
                .collect();
        };
        let (condition, mut cases) = (self.formula(condition, depth)?, Vec::new());
        for (side, branch) in [(condition.clone(), a), (condition.negated(), b)] {
            let within = |(guard, value)| (Formula::and([side.clone(), guard]), value);
            cases.extend(self.cases(branch, depth)?.into_iter().map(within));
        }
        Some(cases)
    }

    fn poly(&mut self, term: TermId, operands: Vec<Poly>) -> Option<Poly> {
        let body = self.body;
        let divisor = |poly: &Poly| poly.as_constant().filter(|it| it.is_positive());
        Some(match (body.op(term), &operands[..]) {
            (Op::Number(value), _) => value.clone().into(),
            (Op::Variable(_), _) => parameter(term.index(), body.sort(term)).into(),
            (Op::Add, _) => operands.into_iter().sum(),
            (Op::Negate, [a]) => -a,
            (Op::Multiply, _) if operands.iter().map(Poly::degree).sum::<usize>() <= 1 => {
                operands.into_iter().tree_reduce(|a, b| &a * &b)?
            }
            (Op::Divide, [a, b]) => a.scaled(&divisor(b)?.recip()),
            (Op::IntegerDivide, [a, b]) => self.quotients.of(a.clone(), divisor(b)?),
            (Op::Modulo, [a, b]) => a - &(&self.quotients.of(a.clone(), divisor(b)?) * b),
            _ => return None,
        })
    }
}
