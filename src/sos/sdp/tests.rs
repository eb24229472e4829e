use std::cell::Cell;

use super::sparse::{add_scaled, multiply, norm};
use super::*;

/// A random system with a planted solution.
struct Planted {
    layout: Layout,
    equations: Vec<Row>,
}

impl Planted {
    /// Blocks `0..vanishing` are zero in every solution, and the others can be positive definite.
    fn new(rng: &mut fastrand::Rng, vanishing: usize) -> Self {
        let mut layout = Layout::default();
        for _ in 0..rng.usize(0..4) {
            layout.add_free();
        }
        for _ in 0..vanishing + rng.usize(3..8) {
            layout.add_block(rng.usize(1..5));
        }
        let size = layout.places().len();
        let mut solution: Vec<f64> = (0..size).map(|_| rng.f64() - 0.5).collect();
        let mut trace = vec![0.0; size];
        for block in layout.blocks() {
            for (variable, i, j) in block.entries() {
                if block.index < vanishing {
                    (solution[variable], trace[variable]) = (0.0, f64::from(i == j));
                } else if i == j {
                    solution[variable] += block.order as f64;
                }
            }
        }
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for _ in 0..rng.usize(1..size) {
            let mut row: Vec<f64> = (0..size).map(|_| rng.f64() - 0.5).collect();
            let value: f64 = row.iter().zip(&solution).map(|(a, x)| a * x).sum();
            row[size - 1] -= value / solution[size - 1];
            rows.push(row);
        }
        // The trace of the vanishing blocks is hidden as the difference of two equations.
        add_scaled(&mut trace, 1.0, &rows[0]);
        rows.push(trace);
        let equations = rows.into_iter().map(|row| row.into_iter().enumerate().collect()).collect();
        Self { layout, equations }
    }

    fn solve(&self, stop: &dyn Fn() -> bool) -> Result<Point, Failure> {
        solve(
            &System {
                layout: &self.layout,
                equations: self.equations.clone(),
                one: None,
                objective: None,
                units: None,
            },
            stop,
        )
    }
}

#[test]
fn a_strictly_feasible_system_gets_an_interior_point() {
    for seed in 0..100 {
        let planted = Planted::new(&mut fastrand::Rng::with_seed(seed), 0);
        let point = planted.solve(&|| false).unwrap();
        assert!(point.interior, "seed {seed}");
        let residual = norm(&multiply(&planted.equations, &point.values));
        assert!(residual < 1e-9 * norm(&point.values), "seed {seed}: {residual}");
        for block in planted.layout.blocks() {
            let entry = |i, j| point.values[block.entry(i, j)];
            let (values, _) =
                cone::eigen(&faer::Mat::from_fn(block.order, block.order, entry)).unwrap();
            assert!(values[0] > 0.0, "seed {seed}");
        }
    }
}

#[test]
fn a_degenerate_system_shows_exactly_the_blocks_that_vanish() {
    for seed in 0..100 {
        let planted = Planted::new(&mut fastrand::Rng::with_seed(seed), 2);
        let point = planted.solve(&|| false).unwrap();
        assert!(!point.interior, "seed {seed}");
        for block in planted.layout.blocks() {
            assert_eq!(point.vanishes(block.entry(0, 0)), block.index < 2, "seed {seed}");
        }
    }
}

#[test]
fn the_range_of_a_singular_block_is_found() {
    // (1, -3) X (1, -3)' = 0 leaves the multiples of (3, 1)' (3, 1).
    let mut layout = Layout::default();
    let block = layout.add_block(2);
    let equations = vec![vec![(0, 1.0), (1, -6.0), (2, 9.0)]];
    let point = solve(
        &System { layout: &layout, equations, one: None, objective: None, units: None },
        &|| false,
    )
    .unwrap();
    let range = point.range(block).unwrap();
    assert_eq!(range.len(), 1);
    assert!((range[0][0].value / range[0][1].value - 3.0).abs() < 1e-8);
}

#[test]
fn the_solver_stops_when_told() {
    let planted = Planted::new(&mut fastrand::Rng::with_seed(0), 1);
    let calls = Cell::new(0);
    let outcome = planted.solve(&|| calls.replace(calls.get() + 1) == 3);
    assert_eq!(outcome.err(), Some(Failure::Stopped));
    assert_eq!(calls.get(), 4);
}

#[test]
fn a_coefficient_out_of_range_is_refused() {
    let mut layout = Layout::default();
    layout.add_block(1);
    let equations = vec![vec![(0, f64::INFINITY)]];
    let outcome = solve(
        &System { layout: &layout, equations, one: None, objective: None, units: None },
        &|| false,
    );
    assert_eq!(outcome.err(), Some(Failure::Overflow));
}

/// Blocks of these orders, each a combination of the free variables, and positive definite if those are all 1.
fn matrix_inequalities(rng: &mut fastrand::Rng, free: usize, orders: &[usize]) -> Planted {
    let (mut layout, mut equations) = (Layout::default(), Vec::new());
    for _ in 0..free {
        layout.add_free();
    }
    for &order in orders {
        for (variable, i, j) in layout.add_block(order).entries() {
            let mut row: Row = (0..free).map(|k| (k, rng.f64() - 0.5)).collect();
            row[0].1 += f64::from(i == j) - row.iter().map(|term| term.1).sum::<f64>();
            let factor = 1.0 + rng.f64();
            row.push((variable, -1.0));
            equations.push(row.into_iter().map(|(k, a)| (k, a * factor)).collect());
        }
    }
    Planted { layout, equations }
}

#[test]
fn matrix_inequalities_are_solved_alike_on_any_number_of_threads() {
    // The Newton system is sparse in the first two, and in the last it has several panels.
    for (free, orders) in [(6, &[5, 7][..]), (20, &[8, 3, 2]), (60, &[12, 3]), (520, &[33])] {
        let planted = matrix_inequalities(&mut fastrand::Rng::with_seed(0), free, orders);
        let [alone, shared] = [1, 3].map(|threads| {
            allow_threads(threads);
            planted.solve(&|| false).unwrap()
        });
        assert!(alone.interior && alone.values == shared.values, "{orders:?}");
        let residual = norm(&multiply(&planted.equations, &alone.values));
        assert!(residual < 1e-9 * norm(&alone.values), "{orders:?}: {residual}");
    }
}
