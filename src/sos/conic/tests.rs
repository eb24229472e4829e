use itertools::iproduct;

use super::*;
use crate::algebra::{RankOne, Rational, sparse_row};
use crate::sos::sdp::Estimate;

/// A program with a solution whose blocks are `deficiency` short of full rank, and with none of
/// higher rank.
fn planted(rng: &mut fastrand::Rng, deficiency: usize) -> Program {
    let mut program = Program::new(2);
    let mut solution = vec![1, rng.i64(-9..9), rng.i64(-9..9)];
    let mut exposing = Vec::new();
    for _ in 0..3 {
        let block = program.layout.add_block(rng.usize(3..11));
        // The columns `e[k] + slope[k] e[0]` for `k > 0` are orthogonal to `(-1, slope[1], ...)`.
        let slope: Vec<i64> =
            (0..block.order).map(|k| if k == 0 { -1 } else { rng.i64(-3..=3) }).collect();
        let column = |k: usize, i: usize| {
            if i == k { 1 } else { i64::from(i == 0) * slope[k] }
        };
        for (variable, i, j) in block.entries() {
            solution.push((deficiency..block.order).map(|k| column(k, i) * column(k, j)).sum());
            exposing.push((variable, (slope[i] * slope[j] * if i == j { 1 } else { 2 }).into()));
        }
    }
    for _ in 0..rng.usize(1..solution.len() / 2) {
        let mut terms: Vec<_> =
            (0..6).map(|_| (rng.usize(1..solution.len()), rng.i64(-5..=5))).collect();
        terms.push((ONE, -terms.iter().map(|&(j, c)| c * solution[j]).sum::<i64>()));
        program.equations.push(sparse_row(terms.into_iter().map(|(j, c)| (j, c.into())).collect()));
    }
    if deficiency > 0 {
        program.equations.push(sparse_row(exposing));
    }
    program
}

fn assert_solves(program: &Program, Solution { mut values, blocks }: Solution) {
    for (block, terms) in program.layout.blocks().iter().zip(blocks) {
        values[block.variables()].fill(Rational::ZERO);
        for RankOne { weight, form } in terms {
            assert!(weight.is_positive());
            for ((i, a), (j, b)) in iproduct!(&form, &form).filter(|(a, b)| b.0 <= a.0) {
                values[block.entry(*i, *j)] += &(&weight * a * b);
            }
        }
    }
    assert!(values[ONE].is_one());
    for equation in &program.equations {
        assert!(equation.iter().map(|(j, c)| c * &values[*j]).sum::<Rational>().is_zero());
    }
}

#[test]
fn interior_and_boundary_programs_are_solved_exactly() {
    for (seed, deficiency) in iproduct!(0..30, 0..2) {
        let program = planted(&mut fastrand::Rng::with_seed(seed), deficiency);
        let solution = program.solve(&|| false);
        assert_solves(
            &program,
            solution.unwrap_or_else(|| panic!("seed {seed}, deficiency {deficiency}")),
        );
    }
}

#[test]
fn a_program_that_misses_the_cone_by_a_hair_is_not_solved() {
    for seed in 0..20 {
        let mut program = planted(&mut fastrand::Rng::with_seed(seed), 1);
        let exposing = program.equations.last_mut().unwrap();
        exposing.insert(0, (ONE, Rational::new(1, 1_000_000_000_000)));
        assert!(program.solve(&|| false).is_none(), "seed {seed}");
    }
}

#[test]
fn fractions_are_recognised_through_noise() {
    for (numerator, denominator) in iproduct!(-40..40, 1..40) {
        let fraction = Rational::new(numerator, denominator);
        let estimate = Estimate { value: fraction.to_f64() + 1e-8, unit: 1.0 };
        assert_eq!(rounding::recognise(estimate, 1e-6), Some(fraction));
    }
}

#[test]
fn a_tiny_difference_of_large_variables_is_not_taken_for_zero() {
    // Dense equations, whose coefficients do not betray that the last variable is tiny.
    let mut rng = fastrand::Rng::with_seed(3);
    let mut solution: Vec<Rational> = (0..6).map(|_| rng.i64(1..4).into()).collect();
    solution.push(Rational::new(1, 1_000_000_000));
    let mut program = Program::new(0);
    let variables: Vec<usize> =
        solution.iter().map(|_| program.layout.add_block(1).entry(0, 0)).collect();
    for _ in &solution {
        let mut terms: Vec<(usize, Rational)> =
            variables.iter().map(|&j| (j, rng.i64(-9..=9).into())).collect();
        let value: Rational = terms.iter().zip(&solution).map(|((_, c), x)| c * x).sum();
        terms.push((ONE, -value));
        program.equations.push(sparse_row(terms));
    }
    assert_solves(&program, program.solve(&|| false).unwrap());
}
