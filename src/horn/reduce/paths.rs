//! A clause for each path through a guard, where those are about as many as its atoms. That is so for the
//! branches of a program, and for a transition relation with a program counter. A guard with many
//! independent choices stays as it is.

use itertools::Itertools;

use crate::algebra::{Constraint, Feasibility, Simplex};
use crate::backend::Failure;
use crate::certificate::Facts;
use crate::engine::Task;
use crate::horn::Horn;
use crate::horn::clause::Clause;
use crate::problem::Formula;

/// So many paths are few for any guard.
const FEW: usize = 32;
const MAX_DEPTH: usize = 100;
const MAX_WORK: usize = 100_000;

pub fn split(task: &Task, horn: &Horn) -> Result<Horn, Failure> {
    let mut clauses = Vec::new();
    for clause in &horn.clauses {
        task.checkpoint()?;
        let Some(paths) = (!clause.is_path()).then(|| paths(&clause.guard)).flatten() else {
            clauses.push(clause.clone());
            continue;
        };
        let along = |guard| Clause {
            guard,
            body: clause.body.clone(),
            head: clause.head.clone(),
            instances: clause.instances.clone(),
        };
        for path in paths {
            task.checkpoint()?;
            clauses.extend(along(path).simplified(&horn.predicates));
        }
    }
    Ok(horn.with(clauses))
}

/// Conjunctions whose disjunction is `guard`, unless they are too many.
fn paths(guard: &Formula) -> Option<Vec<Formula>> {
    let most = FEW.max(guard.atoms().count());
    let mut search = Search { paths: Vec::new(), most, cases_left: 8 * most };
    search.visit(Facts::of([guard]), Simplex::new(MAX_WORK), 0, 0, 0)?;
    Some(search.paths)
}

struct Search {
    paths: Vec<Formula>,
    most: usize,
    cases_left: usize,
}

impl Search {
    /// `simplex` has the `known` first constraints, and the `settled` first disjunctions hold.
    fn visit(
        &mut self,
        mut facts: Facts,
        mut simplex: Simplex,
        known: usize,
        settled: usize,
        depth: usize,
    ) -> Option<()> {
        self.cases_left = self.cases_left.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        facts.propagate(|_, _| {});
        facts.constraints[known..].iter().for_each(|constraint| simplex.assert(constraint));
        if facts.is_absurd || matches!(simplex.solve(), Feasibility::Infeasible(_)) {
            return Some(());
        }
        let is_open = |number: &usize| {
            let mut cases = facts.disjunctions[*number].iter();
            !facts.is_propagated(*number) && !cases.any(|case| is_implied(case, &facts, &simplex))
        };
        let Some(number) = (settled..facts.disjunctions.len()).find(is_open) else {
            let literals = facts.literals.iter().map(|(var, truth)| Formula::Literal(*var, *truth));
            let atoms = facts.constraints.iter().map(|it| Formula::Atom(Constraint::clone(it)));
            self.paths.push(Formula::and(literals.chain(atoms)));
            return (self.paths.len() <= self.most).then_some(());
        };
        let (cases, known) = (facts.disjunctions[number], facts.constraints.len());
        let open_bool = cases.iter().find_map(|case| match case {
            Formula::Literal(var, _) if facts.truth(*var).is_none() => Some(*var),
            _ => None,
        });
        if let Some(var) = open_bool {
            for literal in [false, true].map(|truth| Formula::Literal(var, truth)) {
                self.visit(facts.with(&literal), simplex.clone(), known, number, depth + 1)?;
            }
            return Some(());
        }
        // A path leaves out what earlier ones have, where one inequality says that.
        let mut excluded = Vec::new();
        for case in cases.iter().filter(|case| !facts.exclude(case)) {
            let narrowed = Formula::and(excluded.iter().chain([case]).cloned());
            self.visit(facts.with(&narrowed), simplex.clone(), known, number + 1, depth + 1)?;
            if let Formula::Atom(atom) = case
                && !atom.is_equality()
            {
                excluded.push(Formula::violated(atom));
            }
        }
        Some(())
    }
}

/// Whether `case` plainly follows from the facts, which `simplex` has.
fn is_implied(case: &Formula, facts: &Facts, simplex: &Simplex) -> bool {
    match case {
        Formula::Literal(var, truth) => facts.truth(*var) == Some(*truth),
        Formula::Atom(atom) if facts.constraints.iter().contains(&atom) => true,
        Formula::Atom(atom) if atom.is_equality() && atom.holds(&simplex.point()) => {
            atom.violations().all(|violation| {
                let mut simplex = simplex.clone();
                simplex.assert(&violation.tightened());
                matches!(simplex.solve(), Feasibility::Infeasible(_))
            })
        }
        _ => false,
    }
}
