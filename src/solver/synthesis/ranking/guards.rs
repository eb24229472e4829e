//! The conditions on which a function may be split.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::algebra::{Constraint, Poly};
use crate::problem::UnknownFunction;
use crate::solver::synthesis::body::parameters;
use crate::solver::synthesis::paths::{Call, Path};

/// The most guards on one term, such as a program counter.
const MAX_THRESHOLDS: usize = 32;

/// Lower bounds on one linear term, from low to high.
pub type Thresholds = Vec<Constraint>;

/// For each function, the linear guards on the arguments of its calls, over its parameters. The terms that
/// tell paths apart come first, and then the common ones.
pub fn guards(functions: &[UnknownFunction], paths: &[Path]) -> Vec<Vec<Thresholds>> {
    let mut all = vec![Vec::new(); functions.len()];
    let is_plain = |it: &Poly| it.degree() <= 1 && it.terms().len() <= 1;
    for path in paths {
        let calls = path.calls.iter().map(|(_, call)| call);
        let values = calls.filter(|call| !functions[call.function].is_predicate());
        for call in values.filter(|it| it.arguments.iter().all(is_plain)).chain(&path.assumed) {
            all[call.function].extend(known(path, call, &functions[call.function]));
        }
    }
    all.into_iter().map(ranked).collect()
}

/// What the guard and the numbers among the arguments say of the parameters.
fn known(path: &Path, call: &Call, function: &UnknownFunction) -> Vec<Constraint> {
    let parameters = parameters(function);
    let mut known = path.project(&path.guard, call, &parameters);
    let numbers = call.arguments.iter().zip(parameters).filter(|(it, _)| it.degree() == 0);
    known.extend(numbers.map(|(number, var)| Constraint::equal(&Poly::from(var) - number)));
    known.retain(|it| it.poly.degree() == 1);
    known
}

fn ranked(guards: Vec<Constraint>) -> Vec<Thresholds> {
    let is_upward = |poly: &Poly| poly.terms().last().is_some_and(|it| it.1.is_positive());
    let upward = |poly: Poly| if is_upward(&poly) { poly } else { -&poly };
    let by_term = guards.iter().into_group_map_by(|it| upward(it.poly.variable_part()));
    let mut all = Vec::new();
    for (term, guards) in by_term {
        let (equations, inequalities): (Vec<&Constraint>, Vec<&Constraint>) =
            guards.iter().partition(|it| it.is_equality());
        let values = equations.iter().map(|it| upward(it.poly.clone())).unique();
        let values = values.sorted_by_key(|it| Reverse(it.constant_term())).collect_vec();
        let tells_apart = values.len() + usize::from(!inequalities.is_empty()) > 1
            || !inequalities.iter().map(|it| is_upward(&it.poly)).all_equal();
        let lower_bound = |it: &Constraint| match is_upward(&it.poly) {
            true => Some(it.clone()),
            false => it.violations().next().map(Constraint::tightened),
        };
        // A program counter may also have a last value, from which no path starts.
        let beyond = values.last().filter(|_| values.len() > 2).cloned().map(Constraint::strict);
        let between_values = values.into_iter().skip(1).map(Constraint::weak);
        let between_values = between_values.chain(beyond.map(Constraint::tightened));
        let bounds = inequalities.into_iter().filter_map(lower_bound).chain(between_values);
        let bounds = bounds.unique().sorted_by_key(|it| (-it.poly.constant_term(), it.is_strict()));
        let thresholds = bounds.take(MAX_THRESHOLDS).collect_vec();
        if !thresholds.is_empty() {
            all.push((Reverse((tells_apart, guards.len())), term, thresholds));
        }
    }
    all.into_iter().sorted().map(|(.., thresholds)| thresholds).collect()
}
