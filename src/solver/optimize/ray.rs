//! The proof that an objective is unbounded.
//!
//! If the assertions hold at `start + s * direction` for every `s >= 0`, and the objective grows with
//! `s`, there are ever better models. Ints are whole there for infinitely many `s`, since the direction
//! is rational. With `s` as one more bound variable, each atom and entailment is a claim without
//! unknowns, and gets a proof that is checked like any other.

use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Role, Sort, Valuation, Var};
use crate::engine::Task;
use crate::engine::prove::{self, Effort};
use crate::problem::{Assertion, Entailment, Formula};

pub fn proves_unbounded(
    task: &Task,
    objective: &Poly,
    start: &Valuation,
    direction: &Valuation,
) -> bool {
    let holds = |assertion: &Assertion| holds_along(task, assertion, start, direction);
    task.problem.is_native()
        && objective.degree() == 1
        && objective.evaluate(direction) > objective.constant_term()
        && task.problem.items.iter().all(|item| holds(&item.assertion))
}

fn holds_along(
    task: &Task,
    assertion: &Assertion,
    start: &Valuation,
    direction: &Valuation,
) -> bool {
    let s = Poly::from(Var::new(Role::Bound, Sort::Real, assertion.bound_names.len()));
    let position = |var: Var| (var, &s.scaled(&direction.get(var)) + &start.get(var).into());
    let ray: FxHashMap<Var, Poly> = assertion.unknowns().map(position).collect();
    let is_impossible = |constraints: &[Constraint]| {
        let on_ray =
            constraints.iter().map(|it| it.map(|poly| poly.substitute(|var| ray.get(&var))));
        let hypotheses = [Constraint::weak(s.clone())].into_iter().chain(on_ray).collect();
        let claim = Entailment::of_emptiness(hypotheses);
        prove::claim(task, &claim, Effort::Full)
            .is_some_and(|it| it.check(&claim.hypotheses).is_ok())
    };
    // What fails at the start needs no search for a proof.
    let formula = Formula::and([assertion.formula.clone(), assertion.closed()]);
    let with_atoms_decided = formula.map(&mut |leaf| match leaf {
        Formula::Atom(atom) => {
            Formula::constant(atom.holds(start) && atom.violations().all(|it| is_impossible(&[it])))
        }
        _ => leaf.clone(),
    });
    with_atoms_decided
        .holds(start, &mut |index| is_impossible(&assertion.entailments[index].hypotheses))
}
