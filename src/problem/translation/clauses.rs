//! The body of a `forall` in conjunctive normal form.

use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Gate, Wire};
use crate::algebra::Constraint;
use crate::problem::Outside;

const MAX_CLAUSES: usize = 50_000;
const MAX_DEPTH: usize = 200;

/// A disjunction of atoms, Bool variables, and wires of any shape without bound variables.
/// Its wires keep the order of the text, and an equality over bound variables is always negated.
pub type Clause = Vec<Wire>;

impl Circuit<'_> {
    /// An inner `forall` merges with the outer one, since no two bind the same variable.
    pub fn clauses(&mut self, wire: Wire, depth: usize) -> Result<Vec<Clause>, Outside> {
        if depth > MAX_DEPTH {
            return Err(Outside::Cases);
        }
        let equivalent = match self.gate(wire) {
            _ if self.is_literal(wire) => return Ok(vec![vec![wire]]),
            Gate::And(_) if wire.positive => return self.conjoin(wire, depth),
            Gate::And(_) => return self.distribute(wire, depth),
            Gate::Forall(body) => *body,
            Gate::Cases(cases) => self.implications(&cases.clone(), wire.positive),
            Gate::Atom(atom) => {
                let sides = [atom.poly.clone(), -&atom.poly];
                let sides = sides.map(|side| self.atom(Constraint::weak(side)));
                self.and(sides)
            }
            Gate::Bool(_) => return Ok(vec![vec![wire]]),
        };
        self.clauses(equivalent, depth + 1)
    }

    fn is_literal(&self, wire: Wire) -> bool {
        match self.gate(wire) {
            _ if !self.has_bound(wire) => true,
            Gate::Atom(atom) => !(atom.is_equality() && wire.positive),
            gate => matches!(gate, Gate::Bool(_)),
        }
    }

    fn conjoin(&mut self, wire: Wire, depth: usize) -> Result<Vec<Clause>, Outside> {
        let mut clauses = Vec::new();
        for conjunct in self.conjuncts(wire)? {
            clauses.append(&mut self.clauses(conjunct, depth + 1)?);
            if clauses.len() > MAX_CLAUSES {
                return Err(Outside::Cases);
            }
        }
        Ok(clauses)
    }

    fn distribute(&mut self, wire: Wire, depth: usize) -> Result<Vec<Clause>, Outside> {
        // The leading literals, which are the premises as a rule, are taken in linear time.
        let mut literals = self.disjuncts(wire)?;
        let count = literals.iter().take_while(|it| self.is_literal(**it)).count();
        let others = literals.split_off(count);
        let present: FxHashSet<Wire> = literals.iter().copied().collect();
        if literals.iter().any(|wire| present.contains(&!*wire)) {
            return Ok(Vec::new());
        }
        let mut clauses = vec![literals];
        for disjunct in others {
            let endings = self.clauses(disjunct, depth + 1)?;
            if clauses.len() * endings.len() > MAX_CLAUSES {
                return Err(Outside::Cases);
            }
            let mut longer = Vec::with_capacity(clauses.len() * endings.len());
            for mut start in clauses {
                for (position, ending) in endings.iter().enumerate() {
                    self.spend_on_structure(1 + (1 + start.len()) * ending.len() / 4)?;
                    if ending.iter().any(|wire| start.contains(&!*wire)) {
                        continue;
                    }
                    // The last ending gets `start` itself, so a single one costs no copy.
                    let mut clause = match position + 1 == endings.len() {
                        true => std::mem::take(&mut start),
                        false => with_room(&start, ending.len()),
                    };
                    clause.retain(|wire| !ending.contains(wire));
                    clause.extend(ending);
                    longer.push(clause);
                }
            }
            clauses = longer;
        }
        Ok(clauses)
    }
}

/// A copy with room for so many more wires.
fn with_room(clause: &[Wire], more: usize) -> Clause {
    let mut copy = Vec::with_capacity(clause.len() + more);
    copy.extend(clause);
    copy
}
