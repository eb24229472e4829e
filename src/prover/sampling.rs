//! A quick look in floating point for a solution, which saves the search for a proof that there is none.

use itertools::Itertools;

use crate::algebra::{Constraint, Signs};

const MAX_SAMPLES: usize = 300;
const MAX_WORK: usize = 100_000;

/// The variables must be numbered from 0.
pub fn seems_satisfiable(facts: &[Constraint]) -> bool {
    if facts.iter().all(|it| it.relation.holds(&it.poly.constant_term())) {
        return true;
    }
    if facts.iter().any(Constraint::is_equality) {
        return false;
    }
    let vars = facts.iter().flat_map(|it| it.poly.vars()).sorted_unstable().dedup().collect_vec();
    let signs = Signs::of(facts);
    let terms = |fact: &Constraint| {
        fact.poly.terms().iter().map(|(m, c)| (m.clone(), c.to_f64())).collect_vec()
    };
    let polys = facts.iter().map(terms).sorted_by_key(Vec::len).collect_vec();
    let mut point = vec![0.0; vars.last().map_or(0, |var| var.index() + 1)];
    let mut rng = fastrand::Rng::with_seed(0);
    let samples = MAX_WORK / (1 + polys.iter().map(Vec::len).sum::<usize>());
    (0..samples.min(MAX_SAMPLES)).any(|sample| {
        for var in &vars {
            let uniform = 2.0 * rng.f64() - 1.0;
            let size = (uniform * (1 + sample % 6) as f64).exp();
            point[var.index()] =
                if rng.bool() || signs.bound(*var).is_some() { size } else { -size };
        }
        polys.iter().all(|terms| {
            let values = terms
                .iter()
                .map(|(m, c)| c * m.vars().iter().map(|var| point[var.index()]).product::<f64>());
            let (sum, size) =
                values.fold((0.0, 0.0), |(sum, size), value| (sum + value, size + value.abs()));
            sum > 1e-9 * size
        })
    })
}
