//! Assertions about declared predicates, as Horn clauses.

use super::circuit::{Circuit, Gate, Wire};
use super::lower::negation;
use super::translate::to_circuit;
use crate::algebra::{Constraint, Poly, Var};
use crate::problem::{Entailment, Glossary, System};

/// A predicate, by its number, at some arguments. A Bool counts as 0 or 1.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Application {
    pub predicate: usize,
    pub arguments: Vec<Poly>,
}

impl Application {
    /// A polynomial over the parameters, at the arguments.
    pub fn of(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.arguments.get(var.index()))
    }
}

/// The body and the guard imply the head. Without a head it is a *query*: they have no solution.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct HornClause {
    pub body: Vec<Application>,
    pub guard: Vec<Constraint>,
    pub head: Option<Application>,
    /// The position of its assertion.
    pub origin: usize,
    /// For each universal variable of that assertion, the variable that stands for it here.
    pub universals: Vec<Var>,
}

/// The predicates are the system's functions, in their order. `None` if it has other unknowns, or a
/// clause has two heads.
pub fn horn_clauses(system: &System) -> Option<Vec<HornClause>> {
    let mut all = Vec::new();
    for (position, assertion) in system.assertions.iter().enumerate() {
        let term = assertion.origin.as_ref()?.exact()?;
        let (mut supply, mut glossary) = (system.supply.clone(), Glossary::default());
        let (mut circuit, root) =
            to_circuit(term, Circuit::new(&mut supply, Some(&mut glossary))).ok()?;
        let is_defined = |var: &Var| circuit.definitions.iter().any(|(other, _)| other == var);
        let universals: Vec<Var> =
            circuit.bound.iter().copied().filter(|var| !is_defined(var)).collect();
        for literals in circuit.clauses(root, 0).ok()? {
            let Some(clause) = read(&circuit, &literals, system)? else {
                continue;
            };
            let arguments = || clause.body.iter().chain(&clause.head).flat_map(|it| &it.arguments);
            let ways = circuit.with_definitions(clause.guard.clone(), arguments()).ok()?;
            for (guard, _) in ways {
                let guard = Entailment::new(guard, None).hypotheses;
                (guard.iter().all(|it| it.poly.is_concrete())
                    && arguments().all(Poly::is_concrete))
                .then_some(())?;
                all.push(HornClause {
                    guard,
                    origin: position,
                    universals: universals.clone(),
                    ..clause.clone()
                });
            }
        }
    }
    Some(all)
}

/// The inner `None` is for a clause that is plainly true.
fn read(circuit: &Circuit, literals: &[Wire], system: &System) -> Option<Option<HornClause>> {
    let mut clause = HornClause::default();
    for &literal in literals {
        match circuit.gate(literal) {
            _ if literal == Wire::TRUE => return Some(None),
            _ if literal == Wire::FALSE => {}
            _ if !circuit.has_bound(literal) => return None,
            Gate::Atom(atom) => clause.guard.push(negation(atom, literal)),
            Gate::Predicate(name, arguments) => {
                let predicate =
                    system.functions.iter().position(|function| function.name == *name)?;
                let application = Application { predicate, arguments: arguments.clone() };
                if literal.positive {
                    clause.head.replace(application).is_none().then_some(())?;
                } else if !clause.body.contains(&application) {
                    clause.body.push(application);
                }
            }
            // A bound Bool occurs once in a clause, so it can always be made false.
            _ => {}
        }
    }
    Some(Some(clause))
}
