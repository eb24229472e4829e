//! A derivation in a grammar for a term that means the same as a given one.
//!
//! It goes from the top. For the operator of a production, [`Deriver::splits`] lists operands at which that
//! gives the goal, and those are the next goals. Each split is an identity, so what is derived has the
//! meaning of the goal. The splits are few, so a term may be missed.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Grammar;
use super::normal::{Factor, Id, Node, Nodes};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation, Sort};
use crate::smtlib::{Sexp, Signature, Term, print, read_constant};

const MAX_DEPTH: usize = 400;
const MAX_STEPS: usize = 2_000_000;
const BYTES_FOR_A_STEP: usize = 64;
const MAX_BYTES: usize = 1 << 20;

impl Grammar<'_> {
    /// A term of the grammar that equals the body of a definition, if one is found.
    pub fn derive(&self, body: &Term, signature: &Signature) -> Option<String> {
        let mut nodes = Nodes::default();
        let goal = nodes.of_body(body)?;
        let derived = FxHashMap::default();
        Deriver { grammar: self, signature, nodes, derived, depth: 0, steps: 0 }.derive(0, goal)
    }
}

struct Deriver<'g, 'a> {
    grammar: &'g Grammar<'a>,
    signature: &'g Signature,
    nodes: Nodes,
    /// For a non-terminal and a goal. One that is being derived has `None`.
    derived: FxHashMap<(usize, Id), Option<String>>,
    depth: usize,
    steps: usize,
}

impl Deriver<'_, '_> {
    fn derive(&mut self, non_terminal: usize, goal: Id) -> Option<String> {
        if let Some(known) = self.derived.get(&(non_terminal, goal)) {
            return known.clone();
        }
        let rules = &self.grammar.non_terminals[non_terminal];
        let sort = rules.sort.filter(|sort| self.is_of_sort(goal, *sort))?;
        self.derived.insert((non_terminal, goal), None);
        let mut productions = rules.productions.iter().sorted_by_key(|it| rank(**it));
        let text = productions.find_map(|production| self.fit(*production, sort, goal));
        self.derived.insert((non_terminal, goal), text.clone());
        text
    }

    fn is_of_sort(&self, goal: Id, sort: Sort) -> bool {
        match (self.nodes.get(goal), sort) {
            (Node::Number(poly), Sort::Int) => poly.is_integral(),
            (Node::Number(_), _) => sort == Sort::Real,
            _ => sort == Sort::Bool,
        }
    }

    /// An instance of a part of a production, whose non-terminal is of this `sort`.
    fn fit(&mut self, pattern: Sexp, sort: Sort, goal: Id) -> Option<String> {
        self.steps += match self.nodes.get(goal) {
            Node::Number(poly) => 1 + poly.terms().iter().map(|(it, _)| it.degree()).sum::<usize>(),
            _ => 1,
        };
        (self.depth < MAX_DEPTH && self.steps < MAX_STEPS).then_some(())?;
        self.depth += 1;
        let text = match (pattern.symbol(), pattern.head(), read_constant(pattern)) {
            (.., Some(value)) => {
                let is_bool = pattern.symbol().is_some();
                let fits = is_bool == self.is_of_sort(goal, Sort::Bool);
                (fits && self.constant(goal) == Some(value)).then(|| pattern.to_string())
            }
            (Some(name), ..) => match self.grammar.non_terminal(name) {
                Some(non_terminal) => self.derive(non_terminal, goal),
                None => {
                    self.parameter(goal).filter(|it| it.text() == name).map(|it| it.to_string())
                }
            },
            (_, Some("Constant"), _) => (self.constant(goal))
                .filter(|_| self.is_of_sort(goal, sort))
                .map(|value| print::Value(&value, sort).to_string()),
            (_, Some("Variable"), _) => {
                let has_sort = |name: &Sexp| {
                    let mut parameters = self.grammar.parameters.iter();
                    parameters.any(|(other, its)| other.id() == name.id() && *its == sort)
                };
                self.parameter(goal).filter(has_sort).map(|name| name.to_string())
            }
            (_, Some(operator), _) if self.signature.meaning(operator).is_none() => {
                self.apply(operator, &pattern.items().skip(1).collect_vec(), sort, goal)
            }
            _ => None,
        };
        self.depth -= 1;
        self.steps += text.as_ref().map_or(0, String::len) / BYTES_FOR_A_STEP;
        text.filter(|text| text.len() <= MAX_BYTES)
    }

    fn apply(&mut self, operator: &str, slots: &[Sexp], sort: Sort, goal: Id) -> Option<String> {
        let mut splits = self.splits(operator, slots.len(), goal);
        if operator == "+" {
            splits.splice(0..0, self.summands_by_slot(slots, sort, goal));
        }
        splits.into_iter().find_map(|operands| {
            let texts = slots.iter().zip(operands).map(|(slot, it)| self.fit(*slot, sort, it));
            Some(format!("({operator} {})", texts.collect::<Option<Vec<_>>>()?.join(" ")))
        })
    }

    fn constant(&self, goal: Id) -> Option<Rational> {
        match self.nodes.get(goal) {
            Node::Number(poly) => poly.as_constant(),
            Node::Holds(constraint) => constraint.truth().map(Rational::from),
            Node::And(parts) if parts.is_empty() => Some(Rational::ONE),
            Node::Or(parts) if parts.is_empty() => Some(Rational::ZERO),
            _ => None,
        }
    }

    /// The name of the parameter that the goal is.
    fn parameter(&self, goal: Id) -> Option<Sexp<'_>> {
        let position = match self.nodes.get(goal) {
            Node::Literal(position, true) => *position,
            Node::Number(poly) => match self.nodes.as_factor(poly)? {
                (Factor::Parameter(position), _) => position,
                _ => return None,
            },
            _ => return None,
        };
        Some(self.grammar.parameters.get(position)?.0)
    }

    /// For a sum such as `(+ (* C x) (* C y) C)`: each term in the first free slot that takes it, and zero
    /// in the others.
    fn summands_by_slot(&mut self, slots: &[Sexp], sort: Sort, goal: Id) -> Option<Vec<Id>> {
        let Node::Number(poly) = self.nodes.get(goal).clone() else {
            return None;
        };
        (poly.terms().len() <= slots.len() && slots.iter().any(|slot| slot.is_list()))
            .then_some(())?;
        let zero = self.nodes.number(Poly::zero());
        let mut summands = vec![zero; slots.len()];
        for (monomial, factor) in poly.into_terms() {
            let term = self.nodes.number(Poly::term(monomial, factor));
            let mut free = (0..slots.len()).filter(|at| summands[*at] == zero);
            let at = free.find(|at| self.fit(slots[*at], sort, term).is_some())?;
            summands[at] = term;
        }
        Some(summands)
    }

    /// Lists of `count` operands, at each of which the operator gives the goal.
    fn splits(&mut self, operator: &str, count: usize, goal: Id) -> Vec<Vec<Id>> {
        let mut splits = match self.nodes.get(goal).clone() {
            Node::Number(poly) => self.splits_of_number(operator, &poly),
            node => self.splits_of_formula(operator, goal, node),
        };
        let neutral = match operator {
            "+" => Some(Node::Number(Poly::zero())),
            "*" => Some(Node::Number(Poly::one())),
            "and" => Some(Node::And(Vec::new())),
            "or" => Some(Node::Or(Vec::new())),
            _ => None,
        };
        if let Some(neutral) = neutral.filter(|_| count > 2).map(|it| self.nodes.add(it)) {
            splits.iter_mut().for_each(|operands| operands.resize(count, neutral));
        }
        splits.retain(|operands| operands.len() == count);
        splits
    }

    fn splits_of_number(&mut self, operator: &str, poly: &Poly) -> Vec<Vec<Id>> {
        let (added, subtracted) = by_sign(poly);
        let splits = match (operator, self.nodes.as_factor(poly)) {
            ("ite", Some((Factor::Ite(operands), sort))) => return self.choices(operands, sort),
            ("abs", Some((Factor::Ite([condition, then, otherwise]), _))) => {
                let mut sides = [[then, otherwise], [otherwise, then]].into_iter();
                let conditions = [condition, self.nodes.not(condition)];
                let is_size = |([a, b], condition): &([Id; 2], Id)| {
                    matches!([a, b, condition].map(|it| self.nodes.get(*it)),
                        [Node::Number(a), Node::Number(b), Node::Holds(it)]
                            if *a == -b && it.poly == *a && !it.is_equality())
                };
                let found = sides.by_ref().zip(conditions).find(is_size);
                return Vec::from_iter(found.map(|([operand, _], _)| vec![operand]));
            }
            (_, Some((Factor::Operation(name, operands), _))) if name == operator => {
                return vec![operands];
            }
            ("+", _) => both_ways(summands(poly)),
            ("-", _) if subtracted.is_zero() => match self.first_parameter() {
                Some(parameter) if poly.is_zero() => vec![vec![parameter.clone(), parameter]],
                _ => vec![vec![poly.clone(), Poly::zero()]],
            },
            ("-", _) if added.is_zero() => vec![vec![subtracted.clone()], vec![added, subtracted]],
            ("-", _) => vec![vec![added, subtracted]],
            ("*", _) => both_ways(self.factors(poly)),
            ("/", _) if !content(poly).is_integer() => {
                let divisor = content(poly).denominator();
                vec![vec![poly.scaled(&divisor), divisor.into()]]
            }
            ("to_real", _) if poly.is_integral() => vec![vec![poly.clone()]],
            _ => Vec::new(),
        };
        self.numbers(splits)
    }

    fn numbers(&mut self, splits: Vec<Vec<Poly>>) -> Vec<Vec<Id>> {
        let mut ids =
            |polys: Vec<Poly>| polys.into_iter().map(|it| self.nodes.number(it)).collect();
        splits.into_iter().map(&mut ids).collect()
    }

    fn numeric_parameters(&mut self) -> Vec<Poly> {
        let sorts = self.grammar.parameters.iter().map(|(_, sort)| *sort).enumerate();
        let numeric = sorts.filter(|(_, sort)| *sort != Sort::Bool);
        numeric.map(|(at, sort)| self.nodes.variable(Factor::Parameter(at), sort).into()).collect()
    }

    fn first_parameter(&mut self) -> Option<Poly> {
        self.numeric_parameters().into_iter().next()
    }

    fn factors(&mut self, poly: &Poly) -> Vec<[Poly; 2]> {
        let divisors = match poly.terms() {
            [] => self.numeric_parameters(),
            [(_, factor)] if poly.degree() > 0 => {
                [factor.clone().into()].into_iter().chain(poly.vars().map(Poly::from)).collect()
            }
            [_] => Vec::new(),
            _ => vec![content(poly).into()],
        };
        let pair = |divisor: Poly| Some([poly.exact_quotient(&divisor)?, divisor]);
        divisors.into_iter().filter_map(pair).collect()
    }

    /// An `ite` as it is, with the opposite condition, and with the parts of its condition one by one.
    fn choices(&mut self, [condition, then, otherwise]: [Id; 3], sort: Sort) -> Vec<Vec<Id>> {
        let negation = self.nodes.not(condition);
        let mut splits = vec![vec![condition, then, otherwise], vec![negation, otherwise, then]];
        for (condition, then, otherwise) in
            [(condition, then, otherwise), (negation, otherwise, then)]
        {
            if let Some([first, rest]) = self.conjuncts(condition).filter(|it| it[0] != condition) {
                let inner = self.nodes.factor(Factor::Ite([rest, then, otherwise]), sort);
                splits.push(vec![first, inner, otherwise]);
                splits.push(vec![self.nodes.not(first), otherwise, inner]);
            }
        }
        splits
    }

    /// Two formulas whose conjunction is this one.
    fn conjuncts(&mut self, formula: Id) -> Option<[Id; 2]> {
        match self.nodes.get(formula).clone() {
            Node::And(parts) if parts.len() > 1 => {
                let (front, back) = parts.split_at(parts.len() / 2);
                Some([front, back].map(|half| self.nodes.join(Node::And, half)))
            }
            Node::Holds(it) if it.is_equality() => Some(
                [-&it.poly, it.poly].map(|it| self.nodes.add(Node::Holds(Constraint::weak(it)))),
            ),
            _ => None,
        }
    }

    fn splits_of_formula(&mut self, operator: &str, goal: Id, node: Node) -> Vec<Vec<Id>> {
        let negation = self.nodes.not(goal);
        let comparison = match (self.constant(goal), node) {
            (Some(truth), _) if truth.is_zero() => Some(Constraint::strict(Poly::zero())),
            (Some(_), _) => Some(Constraint::weak(Poly::zero())),
            (_, Node::Holds(constraint)) => Some(constraint),
            _ => None,
        };
        match (operator, comparison) {
            ("not", _) => vec![vec![negation]],
            ("and", _) => vec![self.conjuncts(goal).unwrap_or([goal; 2]).into()],
            ("or" | "=>", comparison) => {
                let halves = match (self.conjuncts(negation), comparison) {
                    (Some(halves), _) => halves.map(|half| self.nodes.not(half)),
                    (_, Some(it)) if it.relation == Relation::Weak => {
                        [Relation::Strict, Relation::Equal].map(|way| {
                            self.nodes.add(Node::Holds(Constraint::new(it.poly.clone(), way)))
                        })
                    }
                    _ => [goal; 2],
                };
                let first = if operator == "or" { halves[0] } else { self.nodes.not(halves[0]) };
                vec![vec![first, halves[1]]]
            }
            (_, Some(comparison)) => {
                let (relation, is_reversed) = match operator {
                    ">=" | "<=" => (Relation::Weak, operator == "<="),
                    ">" | "<" => (Relation::Strict, operator == "<"),
                    "=" => (Relation::Equal, false),
                    _ => return Vec::new(),
                };
                let mut splits = with_relation(comparison, relation).map_or(Vec::new(), sides);
                if relation == Relation::Equal {
                    splits = both_ways(
                        splits.into_iter().map(|it| [it[0].clone(), it[1].clone()]).collect(),
                    );
                }
                splits.iter_mut().filter(|_| is_reversed).for_each(|operands| operands.reverse());
                self.numbers(splits)
            }
            _ => Vec::new(),
        }
    }
}

/// Productions are tried by rising rank. The last ones fit almost any goal, at the cost of a longer term.
fn rank(production: Sexp) -> usize {
    match production.head() {
        None | Some("Constant" | "Variable") => 0,
        Some("+" | "and" | "or" | "=>") => 2,
        Some("not") => 3,
        Some(_) => 1,
    }
}

/// The polynomial that has this relation to zero just where the comparison holds.
fn with_relation(comparison: Constraint, relation: Relation) -> Option<Poly> {
    let Constraint { poly, relation: own } = comparison;
    match (own, relation) {
        _ if own == relation => Some(poly),
        (Relation::Weak, Relation::Strict) if poly.is_integral() => Some(&poly + &Poly::one()),
        (Relation::Strict, Relation::Weak) if poly.is_integral() => Some(&poly - &Poly::one()),
        _ => None,
    }
}

/// Pairs whose difference is the polynomial.
fn sides(poly: Poly) -> Vec<Vec<Poly>> {
    let (added, _) = by_sign(&poly);
    let constant = Poly::from(poly.constant_term());
    let lefts = [added, &poly - &constant, constant, poly.clone(), Poly::zero()];
    lefts.into_iter().unique().map(|left| vec![left.clone(), &left - &poly]).collect()
}

/// Two polynomials without negative coefficients, whose difference is this one.
fn by_sign(poly: &Poly) -> (Poly, Poly) {
    let positive = poly.terms().iter().filter(|(_, factor)| factor.is_positive());
    let added = sum(positive);
    let subtracted = &added - poly;
    (added, subtracted)
}

fn sum<'t>(terms: impl Iterator<Item = &'t (Monomial, Rational)>) -> Poly {
    terms.fold(Poly::zero(), |sum, (monomial, factor)| {
        &sum + &Poly::term(monomial.clone(), factor.clone())
    })
}

fn content(poly: &Poly) -> Rational {
    poly.terms().iter().fold(Rational::ZERO, |gcd, (_, factor)| gcd.gcd(factor))
}

/// Pairs whose sum is the polynomial: its halves, by terms or by size, or else itself and zero.
fn summands(poly: &Poly) -> Vec<[Poly; 2]> {
    let firsts = match poly.terms() {
        [(monomial, factor)] if factor.is_integer() && !factor.abs().is_one() => {
            vec![Poly::term(monomial.clone(), (factor / Rational::from(2)).floor()), Poly::zero()]
        }
        [] | [_] => vec![Poly::zero()],
        terms => vec![sum(terms[..terms.len() / 2].iter()), sum(terms[..1].iter())],
    };
    firsts.into_iter().map(|first| [poly - &first, first]).collect()
}

fn both_ways(pairs: Vec<[Poly; 2]>) -> Vec<Vec<Poly>> {
    pairs.into_iter().flat_map(|[a, b]| [vec![a.clone(), b.clone()], vec![b, a]]).collect()
}
