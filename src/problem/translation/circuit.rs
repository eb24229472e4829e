//! A Boolean circuit over polynomial constraints, in which sharing and negation are free.

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Constraint, Poly, Role, Sort, Var, VarSupply};
use crate::problem::{Definition, Glossary, Outside};

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wire {
    gate: u32,
    pub positive: bool,
}

impl Wire {
    pub const TRUE: Wire = Wire { gate: 0, positive: true };
    pub const FALSE: Wire = Wire { gate: 0, positive: false };

    pub fn constant(truth: bool) -> Wire {
        if truth { Wire::TRUE } else { Wire::FALSE }
    }

    /// The wire itself, or else its negation.
    pub fn signed(self, positive: bool) -> Wire {
        if positive { self } else { !self }
    }
}

impl Not for Wire {
    type Output = Wire;
    fn not(self) -> Wire {
        Wire { positive: !self.positive, ..self }
    }
}

pub enum Gate {
    Atom(Constraint),
    Bool(Var),
    And(Vec<Wire>),
    /// Pairs of a guard and an outcome. Exactly one guard holds.
    Cases(Vec<(Wire, Wire)>),
    /// Binds the bound variables below it. It is only ever used positively.
    Forall(Wire),
}

pub struct Circuit<'a> {
    /// Each gate, and whether a bound variable occurs below it.
    gates: Vec<(Gate, bool)>,
    supply: &'a mut VarSupply,
    pub witnesses: Vec<Var>,
    /// Those that stand for quantified variables, with their names.
    pub quantified_witnesses: Vec<(Var, Arc<str>)>,
    pub bound: Vec<Var>,
    pub bound_names: Vec<Arc<str>>,
    /// What gives witnesses their meaning; it is asserted along with the root.
    pub side_conditions: Vec<Wire>,
    /// `None` for the fragment of certificate version 1, in which all terms are polynomials.
    glossary: Option<&'a mut Glossary>,
    pub definitions: Vec<(Var, Definition)>,
    defined: FxHashMap<Definition, Var>,
    /// Whether the term at hand is used only under a `forall`.
    pub is_under_forall: bool,
    work_left: usize,
}

impl<'a> Circuit<'a> {
    /// The steps that one assertion may take to translate, counted as [`weight`] counts.
    const MAX_WORK: usize = 5_000_000;

    pub fn new(supply: &'a mut VarSupply, glossary: Option<&'a mut Glossary>) -> Self {
        Circuit {
            gates: vec![(Gate::And(Vec::new()), false)],
            supply,
            witnesses: Vec::new(),
            quantified_witnesses: Vec::new(),
            bound: Vec::new(),
            bound_names: Vec::new(),
            side_conditions: Vec::new(),
            glossary,
            definitions: Vec::new(),
            defined: FxHashMap::default(),
            is_under_forall: false,
            work_left: Self::MAX_WORK,
        }
    }

    /// Accounts for `work`, and tells whether it is still within the limit.
    fn can_spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }

    pub fn spend_on_terms(&mut self, work: usize) -> Result<(), Outside> {
        let too_many = || Outside::Limit("its polynomials have too many terms".into());
        self.can_spend(work).then_some(()).ok_or_else(too_many)
    }

    pub fn spend_on_structure(&mut self, work: usize) -> Result<(), Outside> {
        self.can_spend(work).then_some(()).ok_or(Outside::Cases)
    }

    pub fn is_version_1(&self) -> bool {
        self.glossary.is_none()
    }

    pub fn len(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&self, wire: Wire) -> &Gate {
        &self.gates[wire.gate as usize].0
    }

    pub fn has_bound(&self, wire: Wire) -> bool {
        self.gates[wire.gate as usize].1
    }

    pub fn witness(&mut self, sort: Sort) -> Var {
        let witness = self.supply.fresh(Role::Unknown, sort);
        self.witnesses.push(witness);
        witness
    }

    pub fn bound_variable(&mut self, name: Arc<str>, sort: Sort) -> Var {
        let var = Var::new(Role::Bound, sort, self.bound.len());
        self.bound.push(var);
        self.bound_names.push(name);
        var
    }

    /// The variable for a term. It is bound if one in the term is, or if the caller says so.
    pub fn define(&mut self, definition: Definition, binds: bool) -> Result<Var, Outside> {
        let Some(glossary) = &mut self.glossary else {
            return Err(Outside::Fragment("a term that is no polynomial".into()));
        };
        let (sort, binds) =
            (definition.sort(), binds || definition.vars().into_iter().any(Var::is_bound));
        if binds && definition.is_foreign() {
            return Err(Outside::Fragment("a foreign term with a bound variable".into()));
        }
        // A root of a number may be bound in one place, and not in another.
        if let Some(var) = self.defined.get(&definition).filter(|var| var.is_bound() == binds) {
            return Ok(*var);
        }
        let var = match binds {
            true => {
                self.bound_variable(format!("term!{}", self.definitions.len() + 1).into(), sort)
            }
            false => glossary.variable(&definition, || self.supply.fresh(Role::Unknown, sort)),
        };
        self.defined.insert(definition.clone(), var);
        self.definitions.push((var, definition));
        Ok(var)
    }

    pub fn definition(&self, var: Var) -> Option<&Definition> {
        self.definitions.iter().find(|(other, _)| *other == var).map(|(_, definition)| definition)
    }

    pub fn add(&mut self, gate: Gate) -> Wire {
        let has_bound = match &gate {
            Gate::Atom(constraint) => constraint.poly.vars().any(Var::is_bound),
            Gate::Bool(var) => var.is_bound(),
            Gate::And(inputs) => inputs.iter().any(|input| self.has_bound(*input)),
            Gate::Cases(cases) => {
                cases.iter().any(|(a, b)| self.has_bound(*a) || self.has_bound(*b))
            }
            Gate::Forall(body) => self.has_bound(*body),
        };
        self.gates.push((gate, has_bound));
        Wire { gate: self.gates.len() as u32 - 1, positive: true }
    }

    pub fn atom(&mut self, constraint: Constraint) -> Wire {
        constraint.truth().map_or_else(|| self.add(Gate::Atom(constraint)), Wire::constant)
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Wire>) -> Wire {
        let inputs: Vec<_> = inputs.into_iter().filter(|input| *input != Wire::TRUE).collect();
        match inputs[..] {
            [] => Wire::TRUE,
            [only] => only,
            [a, b] if a == !b => Wire::FALSE,
            _ if inputs.contains(&Wire::FALSE) => Wire::FALSE,
            _ => self.add(Gate::And(inputs)),
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Wire>) -> Wire {
        !self.and(inputs.into_iter().map(Wire::not))
    }

    pub fn cases(&mut self, mut cases: Vec<(Wire, Wire)>) -> Wire {
        cases.retain(|(guard, _)| *guard != Wire::FALSE);
        match cases[..] {
            [(_, outcome)] => outcome,
            _ => self.add(Gate::Cases(cases)),
        }
    }

    /// The distinct wires whose conjunction is `wire`, from left to right.
    pub fn conjuncts(&mut self, wire: Wire) -> Result<Vec<Wire>, Outside> {
        let (mut conjuncts, mut pending, mut seen) = (Vec::new(), vec![wire], FxHashSet::default());
        while let Some(wire) = pending.pop() {
            self.spend_on_structure(1)?;
            match self.gate(wire) {
                _ if !seen.insert(wire) => {}
                Gate::And(inputs) if wire.positive => pending.extend(inputs.iter().rev()),
                _ => conjuncts.push(wire),
            }
        }
        Ok(conjuncts)
    }

    pub fn disjuncts(&mut self, wire: Wire) -> Result<Vec<Wire>, Outside> {
        Ok(self.conjuncts(!wire)?.into_iter().map(Wire::not).collect())
    }

    /// A case distinction as a conjunction of implications.
    pub fn implications(&mut self, cases: &[(Wire, Wire)], positive: bool) -> Wire {
        let implication =
            |&(guard, outcome): &(Wire, Wire)| self.or([!guard, outcome.signed(positive)]);
        let implications: Vec<_> = cases.iter().map(implication).collect();
        self.and(implications)
    }
}

/// What a polynomial costs to keep or to add, where a term of ordinary size costs one.
/// Reducing a fraction takes quadratic time.
pub fn weight(poly: &Poly) -> usize {
    let terms = poly.terms().iter().map(|(monomial, factor)| {
        let words = 1 + factor.bits() as usize / 128;
        monomial.degree() / 8 + if factor.is_integer() { words } else { words * words }
    });
    terms.sum()
}
