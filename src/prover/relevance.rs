//! The few facts that matter, among the many that a verifier sends.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::algebra::{Constraint, Feasibility, Simplex, Var};

/// So many nonlinear facts are each taken for the goal in turn, newest first.
const MAX_GOALS: usize = 6;
/// Facts over so few variables are tried all together, and in no other way.
const FEW_VARIABLES: usize = 4;
/// Between so many linear facts, the redundant ones are looked for.
const FEW_FACTS: usize = 8;
const MAX_FACTS: usize = 150;

/// Subsets of the facts by position, smallest first. Each has all the facts over some variables: those of a
/// goal, then also those that their equations bring in, then their neighbours, and at last all that are connected.
pub fn views(facts: &[Constraint]) -> Vec<Vec<usize>> {
    let vars_of = facts.iter().map(|it| BTreeSet::from_iter(it.poly.vars())).collect_vec();
    let widen = |vars: &BTreeSet<Var>, brings: &dyn Fn(usize) -> bool| -> BTreeSet<Var> {
        (0..facts.len())
            .filter(|at| brings(*at))
            .flat_map(|at| &vars_of[at])
            .chain(vars)
            .copied()
            .collect()
    };
    let neighbours = |vars: &BTreeSet<Var>| widen(vars, &|at| !vars_of[at].is_disjoint(vars));
    let with_definitions = |vars: &BTreeSet<Var>| {
        widen(vars, &|at| {
            facts[at].is_equality() && vars_of[at].last().is_some_and(|it| vars.contains(it))
        })
    };
    let closure = |mut vars: BTreeSet<Var>, step: &dyn Fn(&BTreeSet<Var>) -> BTreeSet<Var>| loop {
        let wider = step(&vars);
        if wider.len() == vars.len() {
            return vars;
        }
        vars = wider;
    };
    // The goal over quotients is linear, and their equations are not.
    let in_products: BTreeSet<Var> = (0..facts.len())
        .filter(|at| facts[*at].poly.degree() > 1)
        .flat_map(|at| &vars_of[at])
        .copied()
        .collect();
    let is_goal = |at: &usize| {
        !vars_of[*at].is_disjoint(&in_products)
            && (vars_of[*at].len() > 1 || facts[*at].poly.degree() > 1)
    };
    let goals = (0..facts.len()).rev().filter(is_goal).sorted_by_key(|at| facts[*at].is_equality());
    let mut sets = BTreeSet::new();
    for (rank, goal) in goals.enumerate() {
        if rank >= MAX_GOALS && sets.iter().any(|set| vars_of[goal].is_subset(set)) {
            continue;
        }
        let connected = closure(vars_of[goal].clone(), &neighbours);
        if connected.len() > FEW_VARIABLES && rank < MAX_GOALS {
            let defined = closure(vars_of[goal].clone(), &with_definitions);
            sets.extend([closure(neighbours(&defined), &with_definitions), defined]);
        }
        sets.insert(connected);
    }
    let view =
        |vars: BTreeSet<Var>| vars_of.iter().positions(|it| it.is_subset(&vars)).collect_vec();
    sets.into_iter().map(view).sorted_by_key(Vec::len).dedup().collect()
}

/// Without each linear inequality that the other linear facts imply, since products of facts are many.
pub fn irredundant(mut facts: Vec<Constraint>) -> Vec<Constraint> {
    const MAX_WORK: usize = 10_000;
    let is_linear = |it: &Constraint| it.poly.degree() == 1;
    if !(FEW_FACTS..=MAX_FACTS).contains(&facts.iter().filter(|it| is_linear(it)).count()) {
        return facts;
    }
    for index in (0..facts.len()).rev() {
        // A bound on one variable gives its sign.
        if is_linear(&facts[index])
            && !facts[index].is_equality()
            && facts[index].poly.variable_terms().len() > 1
        {
            let fact = facts.remove(index);
            let mut simplex = Simplex::with(MAX_WORK, facts.iter().filter(|it| is_linear(it)));
            fact.violations().for_each(|it| simplex.assert(&it));
            if !matches!(simplex.solve(), Feasibility::Infeasible(_)) {
                facts.insert(index, fact);
            }
        }
    }
    facts
}
