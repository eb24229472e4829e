//! A circuit to a formula and its entailments.

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Gate, Wire, weight};
use super::clauses::Clause;
use crate::algebra::{Constraint, Poly, Signs, Sort, Var};
use crate::problem::{Assertion, Entailment, Formula, Outside};
use crate::smtlib::Place;

/// Deeper parts are named, so that walks over a formula may recurse.
const MAX_DEPTH: usize = 60;
/// The total [`weight`] of the result, of which every strategy makes its own encoding.
const MAX_SIZE: usize = 1_000_000;

pub fn to_assertion(circuit: Circuit, root: Wire, place: Place) -> Result<Assertion, Outside> {
    let mut lowering = Lowering {
        copies_left: 2 * circuit.len() + 1000,
        circuit,
        size: 0,
        entailments: Vec::new(),
        names: FxHashMap::default(),
        undefined: Vec::new(),
    };
    let mut conjuncts = vec![lowering.formula(root, 0)?];
    for definition in std::mem::take(&mut lowering.circuit.side_conditions) {
        conjuncts.push(lowering.formula(definition, 0)?);
    }
    while let Some((name, wire)) = lowering.undefined.pop() {
        conjuncts.push(Formula::or([Formula::Literal(name, false), lowering.spell_out(wire, 0)?]));
    }
    let definitions = lowering.circuit.definitions;
    let of_unknowns = definitions.iter().filter(|(var, _)| !var.is_bound());
    conjuncts.extend(of_unknowns.map(|(var, definition)| definition.formula(*var)));
    Ok(Assertion {
        definitions,
        entailments: lowering.entailments,
        witnesses: lowering.circuit.witnesses,
        bound_names: lowering.circuit.bound_names,
        ..Assertion::of(Formula::and(conjuncts), place)
    })
}

struct Lowering<'a> {
    circuit: Circuit<'a>,
    size: usize,
    entailments: Vec<Entailment>,
    /// Shared gates are copied while this lasts. After that, each gets a Bool witness that implies it.
    copies_left: usize,
    names: FxHashMap<Wire, Var>,
    undefined: Vec<(Var, Wire)>,
}

impl Lowering<'_> {
    fn grow(&mut self, weight: usize) -> Result<(), Outside> {
        self.size += 1 + weight;
        (self.size <= MAX_SIZE).then_some(()).ok_or(Outside::Cases)
    }

    fn formula(&mut self, wire: Wire, depth: usize) -> Result<Formula, Outside> {
        self.grow(0)?;
        let is_leaf = matches!(self.circuit.gate(wire), Gate::Atom(_) | Gate::Bool(_));
        if is_leaf || (depth < MAX_DEPTH && self.copies_left > 0) {
            self.copies_left = self.copies_left.saturating_sub(usize::from(!is_leaf));
            return self.spell_out(wire, depth);
        }
        let name = self.names.entry(wire).or_insert_with(|| {
            let name = self.circuit.witness(Sort::Bool);
            self.undefined.push((name, wire));
            name
        });
        Ok(Formula::Literal(*name, true))
    }

    fn spell_out(&mut self, wire: Wire, depth: usize) -> Result<Formula, Outside> {
        Ok(match self.circuit.gate(wire) {
            Gate::Bool(var) => Formula::Literal(*var, wire.positive),
            Gate::Atom(atom) => {
                let atom = atom.clone();
                self.grow(weight(&atom.poly))?;
                if wire.positive {
                    Formula::atom(atom.tightened())
                } else {
                    Formula::violated(&atom)
                }
            }
            Gate::And(_) if wire.positive => {
                let conjuncts = self.circuit.conjuncts(wire)?;
                Formula::and(self.formulas(&conjuncts, depth)?)
            }
            Gate::And(_) => {
                let disjuncts = self.circuit.disjuncts(wire)?;
                Formula::or(self.formulas(&disjuncts, depth)?)
            }
            Gate::Cases(cases) => {
                let implications = self.circuit.implications(&cases.clone(), wire.positive);
                self.formula(implications, depth + 1)?
            }
            Gate::Forall(body) => {
                let clauses = self.circuit.clauses(*body, 0)?.into_iter();
                let claims = clauses.map(|clause| self.quantified(&clause, depth));
                Formula::and(claims.collect::<Result<Vec<_>, _>>()?)
            }
        })
    }

    fn formulas(&mut self, wires: &[Wire], depth: usize) -> Result<Vec<Formula>, Outside> {
        wires.iter().map(|wire| self.formula(*wire, depth + 1)).collect()
    }

    /// `forall x. a or c(x)` is `a or forall x. c(x)`. The last literal is the goal, which keeps
    /// the user's own `=>`.
    fn quantified(&mut self, clause: &Clause, depth: usize) -> Result<Formula, Outside> {
        let (mut unquantified, mut premises, mut negated_goal) = (Vec::new(), Vec::new(), None);
        for &wire in clause {
            match self.circuit.gate(wire) {
                _ if !self.circuit.has_bound(wire) => unquantified.push(wire),
                Gate::Atom(atom) => {
                    let negation = negation(atom, wire);
                    self.grow(weight(&negation.poly))?;
                    if clause.last() == Some(&wire) && !negation.is_equality() {
                        negated_goal = Some(negation);
                    } else {
                        premises.push(negation);
                    }
                }
                // A bound Bool occurs once in a clause, so it can always be made false.
                _ => {}
            }
        }
        let mut disjuncts = self.formulas(&unquantified, depth)?;
        if negated_goal.is_some() || !premises.is_empty() {
            let mut numbers = Vec::new();
            let ways =
                self.circuit.with_definitions(premises, negated_goal.iter().map(|it| &it.poly))?;
            for (premises, _) in ways.iter().skip(1) {
                self.grow(premises.iter().chain(&negated_goal).map(|it| weight(&it.poly)).sum())?;
            }
            for (premises, is_open) in ways {
                numbers.push(Formula::Entailment(self.entailments.len()));
                self.entailments.push(Entailment {
                    is_open,
                    ..Entailment::new(premises, negated_goal.clone())
                });
            }
            disjuncts.push(Formula::and(numbers));
        }
        Ok(Formula::or(disjuncts))
    }
}

/// What holds where a literal of a clause is false. A positive one is never an equality.
fn negation(atom: &Constraint, literal: Wire) -> Constraint {
    match literal.positive {
        true => Constraint::strict(-&atom.poly).tightened(),
        false => atom.clone().tightened(),
    }
}

impl Circuit<'_> {
    /// The premises for each way that the cases of the terms in a clause can go, and whether that
    /// leaves a value open. `others` are the polynomials of the clause beside its premises.
    fn with_definitions<'a>(
        &mut self,
        premises: Vec<Constraint>,
        others: impl Iterator<Item = &'a Poly>,
    ) -> Result<Vec<(Vec<Constraint>, bool)>, Outside> {
        if self.definitions.is_empty() {
            return Ok(vec![(premises, false)]);
        }
        self.spend_on_structure(self.definitions.len())?;
        let mut used: FxHashSet<Var> = others.flat_map(Poly::vars).collect();
        used.extend(premises.iter().flat_map(|it| it.poly.vars()));
        let mut needed = Vec::new();
        for (var, definition) in self.definitions.iter().rev() {
            if var.is_bound() && used.contains(var) {
                used.extend(definition.vars());
                needed.push((*var, definition.clone()));
            }
        }
        let mut ways = vec![(premises, false)];
        for (var, definition) in needed.into_iter().rev() {
            for (premises, is_open) in std::mem::take(&mut ways) {
                for case in definition.cases(var, &Signs::of(&premises)) {
                    let is_open = is_open || case.facts.is_none() || definition.is_analytic();
                    let premises: Vec<_> =
                        premises.iter().cloned().chain(case.constraints()).collect();
                    self.spend_on_structure(premises.iter().map(|it| weight(&it.poly)).sum())?;
                    ways.push((premises, is_open));
                }
            }
        }
        Ok(ways)
    }
}
