//! Terms by what they mean: polynomials, and formulas whose negations stand at the parameters.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Var};
use crate::smtlib::{Op, Term};

/// A product with more terms is not multiplied out.
const MAX_TERMS: usize = 10_000;
const MAX_SWITCHES: usize = 6;

/// The position of a [`Node`].
pub type Id = usize;
/// [`Node::And`] or [`Node::Or`].
type Connective = fn(Vec<Id>) -> Node;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    /// Its variables stand for [`Factor`]s.
    Number(Poly),
    Holds(Constraint),
    /// The Bool parameter at this position has this value.
    Literal(usize, bool),
    And(Vec<Id>),
    Or(Vec<Id>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Factor {
    Parameter(usize),
    Ite([Id; 3]),
    /// `div`, `mod`, `/` or `to_int`.
    Operation(&'static str, Vec<Id>),
}

/// Equal nodes have one position.
#[derive(Default)]
pub struct Nodes {
    nodes: Vec<Node>,
    positions: FxHashMap<Node, Id>,
    negations: FxHashMap<Id, Id>,
    factors: Vec<Factor>,
    variables: FxHashMap<Factor, Var>,
}

impl Nodes {
    pub fn get(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    pub fn add(&mut self, node: Node) -> Id {
        *self.positions.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn number(&mut self, poly: Poly) -> Id {
        self.add(Node::Number(poly))
    }

    pub fn variable(&mut self, factor: Factor, sort: Sort) -> Var {
        *self.variables.entry(factor).or_insert_with_key(|factor| {
            self.factors.push(factor.clone());
            Var::new(Role::Bound, sort, self.factors.len() - 1)
        })
    }

    pub fn factor(&mut self, factor: Factor, sort: Sort) -> Id {
        let var = self.variable(factor, sort);
        self.number(var.into())
    }

    /// What a polynomial stands for, if it is one variable.
    pub fn as_factor(&self, poly: &Poly) -> Option<(Factor, Sort)> {
        let var = poly.vars().next().filter(|var| *poly == Poly::from(*var))?;
        Some((self.factors[var.index()].clone(), var.sort()))
    }

    /// `And` or `Or` of some parts, without `true` and `false` among them.
    pub fn join(&mut self, connective: Connective, parts: &[Id]) -> Id {
        let neutral = self.add(connective(Vec::new()));
        let is_constant = |part: &&Id| matches!(self.get(**part), Node::And(parts) | Node::Or(parts) if parts.is_empty());
        let parts = parts.iter().copied().filter(|part| *part != neutral).collect_vec();
        match (&parts[..], parts.iter().find(is_constant)) {
            ([only], _) | (_, Some(only)) => *only,
            _ => self.add(connective(parts)),
        }
    }

    /// The parts of a formula are negated before it, so this does not recurse far.
    pub fn not(&mut self, formula: Id) -> Id {
        if let Some(negation) = self.negations.get(&formula) {
            return *negation;
        }
        let (connective, parts): (Connective, Vec<Id>) = match self.get(formula).clone() {
            Node::Holds(it) => {
                (Node::Or, it.violations().map(|way| self.add(Node::Holds(way))).collect())
            }
            Node::Literal(position, truth) => {
                (Node::Or, vec![self.add(Node::Literal(position, !truth))])
            }
            Node::And(parts) => (Node::Or, parts.into_iter().map(|it| self.not(it)).collect()),
            Node::Or(parts) => (Node::And, parts.into_iter().map(|it| self.not(it)).collect()),
            Node::Number(_) => return formula,
        };
        let negation = self.join(connective, &parts);
        self.negations.insert(formula, negation);
        self.negations.entry(negation).or_insert(formula);
        negation
    }

    /// The body of a definition, if it is arithmetic.
    pub fn of_body(&mut self, body: &Term) -> Option<Id> {
        let mut images = Vec::new();
        for part in body.ids() {
            let operands: Vec<Id> =
                body.arguments(part).iter().map(|it| images[it.index()]).collect();
            let image = match (body.op(part), body.sort(part)) {
                (Op::Variable(_), _) if part.index() >= body.parameters().count() => return None,
                (Op::Variable(_), Sort::Bool) => self.add(Node::Literal(part.index(), true)),
                (Op::Variable(_), sort) => self.factor(Factor::Parameter(part.index()), sort),
                (op, Sort::Bool) => self.formula(op, &operands)?,
                (op, sort) => self.arithmetic(op, sort, &operands)?,
            };
            self.not(image);
            images.push(image);
        }
        Some(images[body.root().index()])
    }

    fn formula(&mut self, op: &Op, operands: &[Id]) -> Option<Id> {
        Some(match (op, operands, self.polys(operands).as_deref()) {
            (Op::Not, &[operand], _) => self.not(operand),
            (Op::And, ..) => self.join(Node::And, operands),
            (Op::Or, ..) => self.join(Node::Or, operands),
            (Op::AtLeast, _, Some([a, b])) => self.comparison(Constraint::weak(a - b)),
            (Op::Equal, _, Some([a, b])) => self.comparison(Constraint::equal(a - b)),
            (Op::Equal, &[a, b], None) => {
                let not_b = self.not(b);
                self.choice(a, b, not_b)
            }
            (Op::Ite, &[condition, a, b], _) => self.choice(condition, a, b),
            _ => return None,
        })
    }

    /// A Bool that counts as 0 or 1 in it becomes a case distinction, if there are few such.
    fn comparison(&mut self, constraint: Constraint) -> Id {
        let switch = |var: Var| match &self.factors[var.index()] {
            Factor::Ite([condition, sides @ ..]) => {
                let values =
                    self.polys(sides)?.iter().map(Poly::as_constant).collect::<Option<Vec<_>>>()?;
                Some((var, *condition, values))
            }
            _ => None,
        };
        let mut switches = constraint.poly.vars().unique().filter_map(switch).collect_vec();
        let is_few = switches.len() <= MAX_SWITCHES;
        let Some((var, condition, values)) = switches.pop().filter(|_| is_few) else {
            return self.add(match constraint.truth() {
                Some(true) => Node::And(Vec::new()),
                Some(false) => Node::Or(Vec::new()),
                None => Node::Holds(constraint),
            });
        };
        let [then, otherwise] = [0, 1].map(|side| {
            let value = |other| (other == var).then(|| values[side].clone());
            self.comparison(constraint.map(|poly| poly.assign(value)))
        });
        self.choice(condition, then, otherwise)
    }

    fn choice(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        let cases = [[condition, then], [self.not(condition), otherwise]];
        let cases = cases.map(|case| self.join(Node::And, &case));
        self.join(Node::Or, &cases)
    }

    fn arithmetic(&mut self, op: &Op, sort: Sort, operands: &[Id]) -> Option<Id> {
        if let (Op::Ite, &[condition, then, otherwise]) = (op, operands) {
            return Some(self.factor(Factor::Ite([condition, then, otherwise]), sort));
        }
        let operation = |nodes: &mut Nodes, name| {
            Some(nodes.factor(Factor::Operation(name, operands.to_vec()), sort))
        };
        let poly = match (op, &self.polys(operands)?[..]) {
            (Op::Number(value), _) => value.clone().into(),
            (Op::Negate, [operand]) => -operand,
            (Op::Add, all) => all.iter().fold(Poly::zero(), |sum, it| &sum + it),
            (Op::Multiply, all) => all.iter().try_fold(Poly::one(), |product, it| {
                (product.terms().len() * it.terms().len() <= MAX_TERMS).then(|| &product * it)
            })?,
            (Op::Divide, [a, b]) => match b.as_constant().filter(|it| *it != Rational::ZERO) {
                Some(divisor) => a.scaled(&divisor.recip()),
                None => return operation(self, "/"),
            },
            (Op::IntegerDivide, _) => return operation(self, "div"),
            (Op::Modulo, _) => return operation(self, "mod"),
            (Op::Floor, _) => return operation(self, "to_int"),
            _ => return None,
        };
        Some(self.number(poly))
    }

    fn polys(&self, ids: &[Id]) -> Option<Vec<Poly>> {
        let poly = |id: &Id| match self.get(*id) {
            Node::Number(poly) => Some(poly.clone()),
            _ => None,
        };
        ids.iter().map(poly).collect()
    }
}
