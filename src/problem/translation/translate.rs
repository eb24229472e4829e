//! A term to an assertion, by way of a circuit that is built from the leaves up.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arithmetic::{Cases, plain};
use super::circuit::{Circuit, Gate, Wire, weight};
use super::lower;
use super::weaken::loose_reading;
use crate::algebra::{Poly, Relation, Sort, Var, VarSupply};
use crate::problem::polarity::{self, Usage, Usages};
use crate::problem::{Assertion, Formula, Glossary, Origin, Outside};
use crate::smtlib::{Op, Place, Term, TermId};

/// Translates a closed Bool term without declared functions, with witnesses from `supply`. Without a
/// `glossary`, the fragment is that of certificate version 1.
pub fn translate(
    term: &Term,
    supply: &mut VarSupply,
    glossary: Option<&mut Glossary>,
    place: Place,
) -> Assertion {
    let translation = to_circuit(term, Circuit::new(supply, glossary))
        .and_then(|(circuit, root)| lower::to_assertion(circuit, root, place));
    translation.unwrap_or_else(|reason| Assertion::outside(reason, place))
}

/// The term itself if it is arithmetic, and otherwise a consequence.
pub fn translate_origin(
    origin: Origin,
    supply: &mut VarSupply,
    glossary: Option<&mut Glossary>,
    place: Place,
) -> Assertion {
    let mut assertion = match &origin.traits.foreign {
        None => translate(&origin.term, supply, glossary, place),
        Some(symbol) => {
            let consequence =
                match origin.has_loose_reading().then(|| loose_reading(&origin.term)).flatten() {
                    Some(loose) => translate(&loose, supply, glossary, place),
                    None => Assertion::of(Formula::TRUE, place),
                };
            let provisos = origin.traits.provisos.clone();
            Assertion { outside: Some(Outside::Theory(symbol.clone())), provisos, ..consequence }
        }
    };
    assertion.witnesses.extend(origin.objective);
    Assertion { origin: Some(origin.into()), ..assertion }
}

pub fn to_circuit<'a>(terms: &Term, circuit: Circuit<'a>) -> Result<(Circuit<'a>, Wire), Outside> {
    let usages = polarity::analyse(terms)?;
    if terms.ids().any(|term| usages[term].alternates) {
        return Err(Outside::Fragment("an exists inside a forall".into()));
    }
    let mut translator = Translator {
        terms,
        circuit,
        usages,
        wires: FxHashMap::default(),
        numbers: FxHashMap::default(),
    };
    // A foreign term must not come to have a bound root in it.
    let is_loose = terms.has(|op| matches!(op, Op::Foreign(..)));
    for term in terms.ids() {
        translator.circuit.is_under_forall = !is_loose && !translator.usages[term].is_exposed;
        if terms.sort(term) == Sort::Bool {
            let wire = translator.wire(term)?;
            translator.wires.insert(term, wire);
        } else if !translator.is_inner_sum(term) {
            let number = translator.number(term)?;
            translator.numbers.insert(term, number);
        }
    }
    Ok((translator.circuit, translator.wires[&terms.root()]))
}

struct Translator<'t, 'a> {
    terms: &'t Term,
    circuit: Circuit<'a>,
    usages: Usages,
    wires: FxHashMap<TermId, Wire>,
    /// The numeric parts that some term has yet to use.
    numbers: FxHashMap<TermId, Cases>,
}

impl Translator<'_, '_> {
    fn wire(&mut self, term: TermId) -> Result<Wire, Outside> {
        let arguments = self.terms.arguments(term);
        let wires = &self.wires;
        let inputs = arguments.iter().map(|argument| wires[argument]);
        Ok(match (self.terms.op(term), arguments) {
            (Op::Not, [input]) => !wires[input],
            (Op::And, _) => self.circuit.and(inputs),
            (Op::Or, _) => self.circuit.or(inputs),
            (Op::Ite, [condition, a, b]) => {
                let condition = wires[condition];
                self.circuit.cases(vec![(condition, wires[a]), (!condition, wires[b])])
            }
            (Op::Equal, [a, b]) if self.terms.sort(*a) == Sort::Bool => {
                self.circuit.cases(vec![(wires[a], wires[b]), (!wires[a], !wires[b])])
            }
            (op @ (Op::Equal | Op::AtLeast), &[a, b]) => {
                let relation = if *op == Op::Equal { Relation::Equal } else { Relation::Weak };
                let (left, right) = (self.take(a)?, self.take(b)?);
                self.circuit.compare(&left, relation, &right)?
            }
            (Op::Forall, [first, .., body]) if self.usages[*first].is_universal => {
                self.circuit.add(Gate::Forall(wires[body]))
            }
            (Op::Forall, [.., body]) => wires[body],
            (Op::Foreign(name, _), _) => {
                let cases = self.foreign(name, term)?.into_iter();
                let cases =
                    cases.map(|(guard, var)| (guard, self.circuit.add(Gate::Bool(var)))).collect();
                self.circuit.cases(cases)
            }
            (Op::Repeat | Op::Named(_), [inner]) => wires[inner],
            (Op::Apply(predicate), _) => return Err(Outside::Theory(predicate.name.to_string())),
            _ => {
                let var = self.variable(term);
                self.circuit.add(Gate::Bool(var))
            }
        })
    }

    fn number(&mut self, term: TermId) -> Result<Cases, Outside> {
        let sort = self.terms.sort(term);
        match (self.terms.op(term), self.terms.arguments(term)) {
            (Op::Number(value), _) => Ok(plain(value.clone().into())),
            (Op::Foreign(name, _), _) => {
                let cases = self.foreign(name, term)?.into_iter();
                self.circuit.condense(cases.map(|(guard, var)| (guard, var.into())).collect(), sort)
            }
            (Op::Named(_), &[inner]) => self.take(inner),
            (Op::Analytic(function), _) => {
                let arguments = self.arguments(term)?;
                self.circuit.apply_analytic(*function, &arguments)
            }
            (Op::Apply(_) | Op::Repeat | Op::Partial(_) | Op::Integral(_) | Op::Dummy, _) => {
                Err(Outside::Fragment("a function without a definition".into()))
            }
            (_, []) => Ok(plain(self.variable(term).into())),
            (Op::Add, _) => {
                let summands = self.summands(term)?;
                self.circuit.sum(summands, sort)
            }
            (op @ (Op::Negate | Op::Floor), &[operand]) => {
                let (op, other) = match op {
                    Op::Negate => (Op::Multiply, -&Poly::one()),
                    _ => (Op::IntegerDivide, Poly::one()),
                };
                let operand = self.take(operand)?;
                self.circuit.apply(&op, &operand, &plain(other), sort)
            }
            (Op::Ite, &[condition, a, b]) => {
                let branches = [self.take(a)?, self.take(b)?];
                self.circuit.choose(self.wires[&condition], branches, sort)
            }
            (op, [first, rest @ ..]) => rest.iter().try_fold(self.take(*first)?, |left, right| {
                let right = self.take(*right)?;
                self.circuit.apply(op, &left, &right, sort)
            }),
        }
    }

    fn foreign(&mut self, name: &Arc<str>, term: TermId) -> Result<Vec<(Wire, Var)>, Outside> {
        let arguments = self.arguments(term)?;
        self.circuit.apply_foreign(name, &arguments, self.terms.sort(term))
    }

    /// A Bool counts as 0 or 1.
    fn arguments(&mut self, term: TermId) -> Result<Vec<(Cases, Sort)>, Outside> {
        let mut arguments = Vec::new();
        for &argument in self.terms.arguments(term) {
            let cases = match self.wires.get(&argument) {
                Some(&wire) => [(wire, Poly::one()), (!wire, Poly::zero())]
                    .into_iter()
                    .filter(|(guard, _)| *guard != Wire::FALSE)
                    .collect(),
                None => self.take(argument)?,
            };
            arguments.push((cases, self.terms.sort(argument)));
        }
        Ok(arguments)
    }

    /// A declared constant is an unknown, and so is a variable that is in effect existential.
    fn variable(&mut self, term: TermId) -> Var {
        let sort = self.terms.sort(term);
        match self.terms.op(term) {
            Op::Constant(var) => *var,
            Op::Variable(name) if self.usages[term].is_universal => {
                self.circuit.bound_variable(name.clone(), sort)
            }
            op => {
                let witness = self.circuit.witness(sort);
                if let Op::Variable(name) = op {
                    self.circuit.quantified_witnesses.push((witness, name.clone()));
                }
                witness
            }
        }
    }

    /// A sum that only another sum uses. Adding both in one go keeps long chains linear.
    fn is_inner_sum(&self, term: TermId) -> bool {
        *self.terms.op(term) == Op::Add
            && matches!(self.usages[term], Usage { count: 1, is_summand: true, .. })
            && !self.numbers.contains_key(&term)
    }

    fn summands(&mut self, sum: TermId) -> Result<Vec<Cases>, Outside> {
        let (mut summands, mut pending) = (Vec::new(), self.terms.arguments(sum).to_vec());
        while let Some(term) = pending.pop() {
            match self.is_inner_sum(term) {
                true => pending.extend(self.terms.arguments(term)),
                false => summands.push(self.take(term)?),
            }
        }
        Ok(summands)
    }

    /// The translation of a numeric part, which its last user takes away.
    fn take(&mut self, term: TermId) -> Result<Cases, Outside> {
        let usage = &mut self.usages[term];
        usage.count -= 1;
        if usage.count == 0 {
            return Ok(self.numbers.remove(&term).expect("arguments are translated first"));
        }
        let cases = &self.numbers[&term];
        self.circuit.spend_on_terms(cases.iter().map(|(_, value)| weight(value)).sum())?;
        Ok(cases.clone())
    }
}
