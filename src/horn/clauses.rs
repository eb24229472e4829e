//! Horn clauses over numbered predicates, and what their guards say.

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Role, Sort, Var};
use crate::problem::HornClause;

pub const MAX_CLAUSES: usize = 2000;

/// The variable for an argument of a predicate.
pub fn parameter(index: usize, sort: Sort) -> Var {
    Var::new(Role::Bound, sort, index)
}

#[derive(Clone)]
pub struct Horn {
    /// The parameters of each.
    pub predicates: Vec<Vec<Var>>,
    pub clauses: Vec<HornClause>,
}

impl Horn {
    /// `None` if the clauses are too many.
    pub fn new(predicates: Vec<Vec<Var>>, clauses: Vec<HornClause>) -> Option<Horn> {
        let clauses = clauses.into_iter().unique().collect_vec();
        (clauses.len() <= MAX_CLAUSES).then_some(Horn { predicates, clauses })
    }

    /// What the guards say of the arguments of `predicate` alone, over its parameters.
    pub fn conditions(&self, predicate: usize) -> Vec<Constraint> {
        let parameters = &self.predicates[predicate];
        let uses = self
            .clauses
            .iter()
            .flat_map(|clause| clause.body.iter().chain(&clause.head).map(move |it| (clause, it)));
        let uses = uses.filter(|(_, it)| it.predicate == predicate);
        uses.flat_map(|(clause, it)| project(&clause.guard, &it.arguments, parameters))
            .unique()
            .collect()
    }

    /// The same with `predicate` only where `condition` holds, and a last one for the rest of it.
    pub fn split(&self, predicate: usize, condition: &Constraint) -> Horn {
        let mut horn = self.clone();
        horn.predicates.push(self.predicates[predicate].clone());
        let rest = condition.violations().map(|it| (self.predicates.len(), it));
        let sides = std::iter::once((predicate, condition.clone())).chain(rest).collect_vec();
        let places = self.clauses.iter().map(|clause| clause.body.len() + 1).max().unwrap_or(0);
        for place in 0..places {
            for clause in std::mem::take(&mut horn.clauses) {
                if clause
                    .body
                    .iter()
                    .chain(&clause.head)
                    .nth(place)
                    .is_none_or(|it| it.predicate != predicate)
                {
                    horn.clauses.push(clause);
                    continue;
                }
                for (part, side) in &sides {
                    let mut clause = clause.clone();
                    if let Some(application) =
                        clause.body.iter_mut().chain(&mut clause.head).nth(place)
                    {
                        application.predicate = *part;
                        clause.guard.push(side.map(|poly| application.of(poly)).tightened());
                    }
                    horn.clauses.push(clause);
                }
            }
        }
        horn
    }
}

/// The constraints that are left over the parameters, once linear equations have taken the other variables away.
fn project(guard: &[Constraint], arguments: &[Poly], parameters: &[Var]) -> Vec<Constraint> {
    const MAX_DEGREE: usize = 4;
    let outer = |var: Var| Var::new(Role::Auxiliary, var.sort(), var.index());
    let links = arguments
        .iter()
        .zip(parameters)
        .map(|(it, var)| Constraint::equal(it - &outer(*var).into()));
    let mut all = links
        .chain(guard.iter().filter(|it| it.poly.degree() <= MAX_DEGREE).cloned())
        .collect_vec();
    for index in 0..all.len() {
        let equation = all[index].clone();
        if equation.is_equality()
            && equation.poly.degree() == 1
            && let Some(var) = equation.poly.vars().find(|var| var.is_bound())
        {
            let value = equation.poly.solved_for(var);
            for other in all.iter_mut().filter(|it| it.poly.has_var(var)) {
                other.poly = other.poly.with_value(var, &value);
            }
        }
    }
    all.retain(|it| it.poly.degree() > 0 && !it.poly.vars().any(Var::is_bound));
    all.iter().map(|it| it.map(|poly| poly.renamed(|var| parameters[var.index()]))).collect()
}
