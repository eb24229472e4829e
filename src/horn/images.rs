//! Guesses that are carried from loop to loop, as polyhedra would be.
//!
//! What is guessed of a predicate, and the guard of a clause that leaves it, are projected onto the next
//! predicate. Each inequality is then tilted, by the equations that hold on entry, until the loop there
//! leaves it as it is. So `k >= n` and `i = 0` give `k - i >= n` for a loop that counts both up.

use std::borrow::Cow;

use itertools::Itertools;

use super::clause::{Application, Clause, Graph, Horn};
use super::equations::vanishing;
use super::runs::{Execution, State};
use crate::algebra::{Constraint, Poly, Rational, Role, Var};

/// For one predicate, and while variables are eliminated.
const MAX_GUESSES: usize = 12;
const MAX_CONSTRAINTS: usize = 60;
const FEW_STRIDES: usize = 6;
const MAX_STATES: usize = 60;

/// For each predicate, linear constraints that hold on the states of `execution`.
pub fn images(horn: &Horn, graph: &Graph, execution: &Execution) -> Vec<Vec<Constraint>> {
    let mut guesses = vec![Vec::<Constraint>::new(); horn.predicates.len()];
    for (predicate, _) in horn.depth_first(graph) {
        let (parameters, strides) =
            (&horn.predicates[predicate].parameters, execution.strides(predicate));
        let states = execution.states(predicate).collect_vec();
        let mut found = Vec::new();
        for clause in graph.incoming[predicate].iter().map(|number| &horn.clauses[*number]) {
            if let Some(head) = &clause.head
                && clause.body.iter().all(|it| it.predicate != predicate)
            {
                let entry = image(clause, head, parameters, &guesses);
                // Where a loop has a choice, its fastest and its slowest stride give the bounds.
                for stride in
                    strides.chunks(1).filter(|_| (2..=FEW_STRIDES).contains(&strides.len()))
                {
                    found.extend(tilted(entry.clone(), stride));
                }
                found.extend(tilted(entry, &strides));
            }
        }
        let holds = |guess: &Constraint| {
            states.iter().all(|state| {
                guess.relation.holds(&(along(&guess.poly, state) + guess.poly.constant_term()))
            })
        };
        let found = found.into_iter().filter(|it| it.poly.degree() == 1).unique().filter(holds);
        let shortest = found.sorted_by_key(|it| it.poly.variable_terms().len()).take(MAX_GUESSES);
        let sample = states.iter().step_by(1 + states.len() / MAX_STATES).copied().collect_vec();
        let equations = vanishing(parameters, &sample, 0, 1).into_iter().map(Constraint::equal);
        guesses[predicate] = equations.chain(shortest).collect();
    }
    guesses
}

/// What the guard and the guesses for the body say of the `parameters` of the head.
fn image(
    clause: &Clause,
    head: &Application,
    parameters: &[Var],
    guesses: &[Vec<Constraint>],
) -> Vec<Constraint> {
    let outer = |var: &Var| Poly::from(Var::new(Role::Auxiliary, var.sort(), var.index()));
    let links =
        head.arguments.iter().zip(parameters).map(|(it, var)| Constraint::equal(it - &outer(var)));
    let mut all = links.chain(clause.constraints().map(Cow::into_owned)).collect_vec();
    for application in &clause.body {
        all.extend(
            guesses[application.predicate].iter().map(|it| it.map(|poly| application.of(poly))),
        );
    }
    all.retain(|it| it.poly.degree() == 1);
    loop {
        let inner = |it: &Constraint| it.poly.vars().find(|var| var.is_bound());
        let in_equations = all.iter().filter(|it| it.is_equality()).find_map(inner);
        match in_equations.or_else(|| all.iter().find_map(inner)) {
            Some(var) => all = without(var, all),
            None => {
                return all
                    .iter()
                    .map(|it| it.map(|poly| poly.renamed(|var| parameters[var.index()])))
                    .collect();
            }
        }
    }
}

/// Consequences of `all` without `var`, by an equation or else by Fourier and Motzkin's method.
fn without(var: Var, all: Vec<Constraint>) -> Vec<Constraint> {
    let (with, mut rest): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.poly.has_var(var));
    let monomial = var.into();
    if let Some(equation) = with.iter().find(|it| it.is_equality()) {
        rest.extend(with.iter().map(|it| it.map(|poly| poly.cancelled(&monomial, &equation.poly))));
    } else {
        let (lower, upper): (Vec<_>, Vec<_>) =
            with.iter().partition(|it| it.poly.coefficient(&monomial).is_positive());
        let sums =
            itertools::iproduct!(lower, upper).map(|(a, b)| a.poly.cancelled(&monomial, &b.poly));
        rest.extend(sums.map(Constraint::weak).take(MAX_CONSTRAINTS.saturating_sub(rest.len())));
    }
    rest.into_iter()
        .filter(|it| it.poly.degree() > 0)
        .map(|it| it.map(Poly::primitive))
        .unique()
        .collect()
}

/// The inequalities among `entry`, as they are, and with multiples of its equations that cancel the `strides`.
fn tilted(entry: Vec<Constraint>, strides: &[State]) -> Vec<Constraint> {
    let (mut equations, inequalities): (Vec<_>, Vec<_>) =
        entry.into_iter().partition(Constraint::is_equality);
    let (mut tilted, mut last_equation) = (inequalities.clone(), None);
    let length = |stride: &&State| stride.iter().map(Rational::abs).sum::<Rational>();
    for stride in strides.iter().sorted_by_cached_key(length) {
        let Some(position) = equations.iter().position(|it| !along(&it.poly, stride).is_zero())
        else {
            continue;
        };
        let pivot = equations.swap_remove(position).poly;
        // What the shorter strides leave as it is, the longer ones may all move in one direction.
        if equations.is_empty() {
            last_equation = Some(Constraint::equal(pivot.clone()));
        }
        for other in equations.iter_mut().chain(&mut tilted) {
            let factor = along(&other.poly, stride) / along(&pivot, stride);
            other.poly = (&other.poly - &pivot.scaled(&factor)).primitive();
        }
    }
    equations.extend(last_equation);
    let halves = equations.iter().flat_map(|it| [it.poly.clone(), -&it.poly]).map(Constraint::weak);
    tilted.into_iter().chain(inequalities).chain(halves).collect()
}

/// By how much a linear polynomial changes along `stride`.
fn along(poly: &Poly, stride: &State) -> Rational {
    poly.variable_terms().iter().map(|(it, factor)| factor * &stride[it.vars()[0].index()]).sum()
}
