//! Assertions as formulas over inputs and outputs. An output stands for a function at the inputs.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Valuation, Var, VarSupply};
use crate::problem::{Formula, System, choices};
use crate::smtlib::{MAX_BITS, Op, Term, TermId};

/// The most atoms in one formula, with its shared parts written out, and the most terms in a product.
const MAX_SIZE: usize = 20_000;
/// Formulas are walked by recursion.
const MAX_NESTING: usize = 200;

/// What a variable stands for, where a term is no polynomial.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Derived {
    Ite(Formula, Poly, Poly),
    Floor(Poly),
    /// The dividend, a positive divisor, and the variable for their quotient.
    Remainder(Poly, Rational, Var),
}

#[derive(Default)]
pub struct Variables {
    pub supply: VarSupply,
    /// For the argument at each position, by its sort.
    pub inputs: FxHashMap<(usize, Sort), Var>,
    /// Each depends on the inputs alone, and on older ones.
    pub derived: BTreeMap<Var, Derived>,
    known: FxHashMap<Derived, Var>,
    /// The values of the functions, and of the terms with such values that are no polynomials.
    pub outputs: BTreeSet<Var>,
}

/// One conjunct of an assertion.
pub struct Requirement {
    pub formula: Formula,
    /// The positions of its functions among the unknown ones.
    pub functions: BTreeSet<usize>,
    /// The position of its assertion, and the input for each universal variable of that, if it has one.
    pub origin: (usize, Vec<Option<Var>>),
}

pub struct Specification {
    pub variables: Variables,
    /// For each unknown function that is applied, by its position.
    pub results: BTreeMap<usize, Var>,
    pub requirements: Vec<Requirement>,
}

impl Derived {
    /// What makes `var` equal to it.
    pub fn definition(&self, var: Var) -> Formula {
        let own = Poly::from(var);
        let is = |value: &Poly| Formula::atom(Constraint::equal(&own - value));
        match self {
            Derived::Ite(condition, then, otherwise) => choice(condition, is(then), is(otherwise)),
            Derived::Floor(poly) => {
                let rest = poly - &own;
                let bounds = [Constraint::strict(&Poly::one() - &rest), Constraint::weak(rest)];
                Formula::and(bounds.map(atom))
            }
            Derived::Remainder(dividend, divisor, quotient) => {
                is(&(dividend - &Poly::from(*quotient).scaled(divisor)))
            }
        }
    }

    pub fn evaluate(&self, values: &Valuation) -> Rational {
        match self {
            Derived::Ite(condition, then, _) if condition.holds_outright(values) => {
                then.evaluate(values)
            }
            Derived::Ite(.., otherwise) => otherwise.evaluate(values),
            Derived::Floor(poly) => poly.evaluate(values).floor(),
            Derived::Remainder(dividend, divisor, quotient) => {
                dividend.evaluate(values) - divisor * values.get(*quotient)
            }
        }
    }
}

impl Variables {
    pub fn fresh(&mut self, sort: Sort) -> Var {
        self.supply.fresh(Role::Auxiliary, sort)
    }

    /// The variable for a term of the inputs.
    pub fn derive(&mut self, term: Derived, sort: Sort) -> Var {
        if let Some(var) = self.known.get(&term) {
            return *var;
        }
        let var = self.fresh(sort);
        self.known.insert(term.clone(), var);
        self.derived.insert(var, term);
        var
    }
}

/// With whole coefficients that have no common factor.
pub fn atom(constraint: Constraint) -> Formula {
    Formula::atom(constraint.map(Poly::primitive).tightened())
}

pub fn negation(formula: &Formula) -> Formula {
    match formula {
        Formula::Atom(constraint) => Formula::violated(constraint),
        Formula::Literal(var, truth) => Formula::Literal(*var, !truth),
        Formula::And(parts) => Formula::or(parts.iter().map(negation)),
        Formula::Or(parts) => Formula::and(parts.iter().map(negation)),
        Formula::Entailment(_) => Formula::TRUE,
    }
}

fn choice(condition: &Formula, then: Formula, otherwise: Formula) -> Formula {
    Formula::and([
        Formula::or([negation(condition), then]),
        Formula::or([condition.clone(), otherwise]),
    ])
}

impl Specification {
    /// `None` unless each conjunct applies all its functions to the same arguments, and has no other variables.
    pub fn of(system: &System) -> Option<Self> {
        let mut specification = Specification {
            variables: Variables::default(),
            results: BTreeMap::new(),
            requirements: Vec::new(),
        };
        let names = system.functions.iter().map(|function| &*function.name);
        let positions: FxHashMap<&str, usize> = names.zip(0..).collect();
        let mut next_witness = system.functions.len()..;
        for (position, assertion) in system.assertions.iter().enumerate() {
            let term = assertion.origin.as_ref()?.exact()?;
            let mut applications = FxHashMap::default();
            for choice in choices(term).ok()? {
                applications.insert(choice.variable, (next_witness.next()?, choice.parameters));
            }
            for part in term.ids() {
                match term.op(part) {
                    Op::Apply(function) => {
                        let arguments = term.arguments(part).to_vec();
                        applications.insert(part, (*positions.get(&*function.name)?, arguments));
                    }
                    Op::Constant(_) => return None,
                    _ => {}
                }
            }
            for conjunct in conjuncts(term) {
                let reader = Reader {
                    specification: &mut specification,
                    term,
                    values: FxHashMap::default(),
                    definitions: Vec::new(),
                };
                reader.read(position, conjunct, &applications)?;
            }
        }
        Some(specification)
    }
}

fn conjuncts(term: &Term) -> Vec<TermId> {
    let is_split = |op: &Op| matches!(op, Op::And | Op::Forall);
    let parts = term.parts(term.root(), is_split).into_iter();
    parts.filter(|it| !is_split(term.op(*it)) && !matches!(term.op(*it), Op::Variable(_))).collect()
}

#[derive(Clone)]
enum Value {
    Number(Poly),
    /// With the depth of its nesting.
    Truth(Formula, usize),
}

impl Value {
    fn of(var: Var) -> Value {
        match var.sort() {
            Sort::Bool => Value::Truth(Formula::Literal(var, true), 0),
            _ => Value::Number(var.into()),
        }
    }
}

struct Reader<'a> {
    specification: &'a mut Specification,
    term: &'a Term,
    values: FxHashMap<TermId, Value>,
    /// Of the outputs that stand for terms.
    definitions: Vec<Formula>,
}

/// For each application and each variable of an `exists`: the position of its function, and its arguments.
type Applications = FxHashMap<TermId, (usize, Vec<TermId>)>;

impl Reader<'_> {
    fn read(mut self, position: usize, root: TermId, applications: &Applications) -> Option<()> {
        let term = self.term;
        let parts = term.parts(root, |_| true);
        let applied =
            parts.iter().filter_map(|it| Some((*it, applications.get(it)?))).collect_vec();
        let Some((first, (_, arguments))) = applied.first() else {
            return Some(());
        };
        let sorts_of = |application: TermId| match term.op(application) {
            Op::Apply(function) => function.parameters.clone(),
            _ => arguments.iter().map(|argument| term.sort(*argument)).collect(),
        };
        let sorts = sorts_of(*first);
        let is_alike = |(part, (_, others)): &(TermId, &(usize, Vec<TermId>))| {
            sorts_of(*part) == sorts
                && others.iter().zip(arguments).all(|(a, b)| is_same(term, *a, *b))
        };
        applied.iter().all(|it| it.1.1.len() == arguments.len() && is_alike(it)).then_some(())?;

        // An argument that is no new variable is a condition on the input.
        let (mut inputs, mut fixed) = (FxHashMap::default(), Vec::new());
        for (index, (argument, sort)) in arguments.iter().zip(sorts).enumerate() {
            let Variables { inputs: known, supply, .. } = &mut self.specification.variables;
            let input =
                *known.entry((index, sort)).or_insert_with(|| supply.fresh(Role::Auxiliary, sort));
            let is_variable = matches!(term.op(*argument), Op::Variable(_));
            if is_variable && term.sort(*argument) == sort && !inputs.contains_key(argument) {
                inputs.insert(*argument, input);
            } else {
                fixed.push((*argument, input));
            }
        }
        for &part in &parts {
            let value = match (applications.get(&part), term.op(part)) {
                (Some((function, _)), _) => Some(self.result(*function, term.sort(part))),
                (_, Op::Variable(_)) => inputs.get(&part).copied().map(Value::of),
                (_, Op::Forall) => Some(self.values.get(term.arguments(part).last()?)?.clone()),
                _ => Some(self.value(part)?),
            };
            self.values.extend(value.map(|value| (part, value)));
        }
        let Value::Truth(formula, _) = self.values.get(&root)? else {
            return None;
        };
        let mut cases = vec![Formula::and(self.definitions.drain(..).chain([formula.clone()]))];
        for (argument, input) in fixed {
            let is_there = equality(self.values.get(&argument)?, &Value::of(input))?;
            let outputs = &self.specification.variables.outputs;
            is_there.vars().all(|var| !outputs.contains(&var)).then_some(())?;
            cases.insert(0, negation(&is_there));
        }
        let is_universal =
            |it: &TermId| matches!(term.op(*it), Op::Variable(_)) && !applications.contains_key(it);
        let universals = term.ids().filter(is_universal).map(|it| inputs.get(&it).copied());
        self.specification.requirements.push(Requirement {
            formula: Formula::or(cases),
            functions: applied.iter().map(|(_, (function, _))| *function).collect(),
            origin: (position, universals.collect()),
        });
        Some(())
    }

    fn result(&mut self, function: usize, sort: Sort) -> Value {
        let Specification { variables, results, .. } = self.specification;
        let output = *results.entry(function).or_insert_with(|| variables.fresh(sort));
        variables.outputs.insert(output);
        Value::of(output)
    }

    fn value(&mut self, part: TermId) -> Option<Value> {
        let (op, sort) = (self.term.op(part), self.term.sort(part));
        let operands = self.term.arguments(part).iter().map(|it| self.values.get(it).cloned());
        let operands: Vec<Value> = operands.collect::<Option<_>>()?;
        if matches!(op, Op::Repeat | Op::Named(_)) {
            return operands.into_iter().next();
        }
        let (mut formulas, mut polys, mut nesting) = (Vec::new(), Vec::new(), 0);
        for operand in &operands {
            match operand {
                Value::Number(poly) => polys.push(poly),
                Value::Truth(formula, depth) => {
                    formulas.push(formula.clone());
                    nesting = nesting.max(*depth);
                }
            }
        }
        if sort != Sort::Bool {
            return self.number(op, sort, formulas.pop(), &polys).map(Value::Number);
        }
        let formula = match (op, &formulas[..], &polys[..]) {
            (Op::Not, [operand], _) => negation(operand),
            (Op::And, ..) => Formula::and(formulas),
            (Op::Or, ..) => Formula::or(formulas),
            (Op::Ite, [condition, a, b], _) => choice(condition, a.clone(), b.clone()),
            (Op::Equal, ..) => equality(&operands[0], &operands[1])?,
            (Op::AtLeast, _, &[a, b]) => atom(Constraint::weak(a - b)),
            _ => return None,
        };
        let is_moderate = nesting < MAX_NESTING && formula.leaves().nth(MAX_SIZE).is_none();
        is_moderate.then_some(Value::Truth(formula, nesting + 1))
    }

    fn number(
        &mut self,
        op: &Op,
        sort: Sort,
        condition: Option<Formula>,
        operands: &[&Poly],
    ) -> Option<Poly> {
        let divisor = operands.get(1).and_then(|it| it.as_constant()).filter(|it| !it.is_zero());
        Some(match (op, operands) {
            (Op::Number(value), _) => value.clone().into(),
            (Op::Add, _) => operands.iter().fold(Poly::zero(), |sum, it| &sum + *it),
            (Op::Negate, &[operand]) => -operand,
            (Op::Multiply, _) => product(operands.iter().copied())?,
            (Op::Power, &[base, _]) => {
                let exponent = usize::try_from(divisor?.to_i64()?).ok()?;
                product(std::iter::repeat_n(base, exponent))?
            }
            (Op::Divide, &[dividend, _]) => dividend.scaled(&divisor?.recip()),
            (Op::Ite, &[then, otherwise]) => {
                self.name(Derived::Ite(condition?, then.clone(), otherwise.clone()), sort).into()
            }
            (Op::Floor, &[operand]) => self.name(Derived::Floor(operand.clone()), sort).into(),
            (Op::IntegerDivide | Op::Modulo, &[dividend, _]) => {
                let (size, divisor) = (divisor.as_ref()?.abs(), divisor?);
                let quotient = self.name(Derived::Floor(dividend.scaled(&size.recip())), sort);
                match op {
                    Op::Modulo => {
                        self.name(Derived::Remainder(dividend.clone(), size, quotient), sort).into()
                    }
                    _ => Poly::from(quotient).scaled(&(size / divisor)),
                }
            }
            _ => return None,
        })
    }

    /// A variable for a term. It is an output if the term has one.
    fn name(&mut self, term: Derived, sort: Sort) -> Var {
        let variables = &mut self.specification.variables;
        let var = variables.fresh(sort);
        let definition = term.definition(var);
        if !definition.vars().any(|it| variables.outputs.contains(&it)) {
            return variables.derive(term, sort);
        }
        variables.outputs.insert(var);
        self.definitions.push(definition);
        var
    }
}

fn product<'a>(mut factors: impl Iterator<Item = &'a Poly>) -> Option<Poly> {
    const MAX_DEGREE: usize = 100;
    factors
        .try_fold((Poly::one(), 0), |(product, count), factor| {
            let is_moderate = product.terms().len() * factor.terms().len() <= MAX_SIZE
                && product.degree().max(count) + factor.degree() <= MAX_DEGREE
                && product.terms().iter().all(|(_, it)| it.bits() <= MAX_BITS);
            is_moderate.then(|| (&product * factor, count + 1))
        })
        .map(|(product, _)| product)
}

fn equality(left: &Value, right: &Value) -> Option<Formula> {
    match (left, right) {
        (Value::Number(a), Value::Number(b)) => Some(atom(Constraint::equal(a - b))),
        (Value::Truth(a, _), Value::Truth(b, _)) => Some(choice(a, b.clone(), negation(b))),
        _ => None,
    }
}

/// Whether two parts are written alike, as far as a few steps show.
fn is_same(term: &Term, left: TermId, right: TermId) -> bool {
    const MAX_STEPS: usize = 1000;
    let mut pending = vec![(left, right)];
    for _ in 0..MAX_STEPS {
        let Some((left, right)) = pending.pop() else {
            return true;
        };
        if left == right {
            continue;
        }
        let (lefts, rights) = (term.arguments(left), term.arguments(right));
        if term.op(left) != term.op(right)
            || matches!(term.op(left), Op::Variable(_))
            || lefts.len() != rights.len()
        {
            return false;
        }
        pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
    }
    false
}
