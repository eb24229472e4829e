//! The dual program of matrix inequalities, which refutes them.
//!
//! At sample values of their parameters, the matrices `M` are linear in the unknowns. If semidefinite `Y`
//! make the sum of all `<M, Y>` a negative number, there is no model. Each square `w * v v'` of a `Y` is then
//! an instance at `v`, with the weight `w` in Farkas' lemma. If there are no such `Y`, some values of the
//! unknowns pass all samples, and the points at which those fail most become samples too.

use std::collections::BTreeMap;

use super::conic::{Program, Solution};
use super::matrices::{MatrixInequality, Weights};
use crate::algebra::{Constraint, Monomial, RankOne, Rational, Valuation, sparse_row};
use crate::sos::sdp::Block;

/// How often samples are added.
const MAX_ROUNDS: usize = 30;
/// The most coefficients that the programs of those rounds may have together.
const MAX_TERMS: usize = 300_000;

/// Weights for facts whose sum is a contradiction.
pub struct Dual {
    /// For each matrix inequality, the points of its instances.
    pub instances: Vec<Vec<(Valuation, Rational)>>,
    /// For each constraint.
    pub weights: Vec<Rational>,
}

/// The `constraints` must be linear. Finding no solution proves nothing.
pub fn solve_dual(
    inequalities: &[MatrixInequality],
    constraints: &[&Constraint],
    stop: &dyn Fn() -> bool,
) -> Option<Dual> {
    let (mut dual, mut rng) = (DualProgram::new(constraints), fastrand::Rng::with_seed(0));
    for (number, inequality) in inequalities.iter().enumerate() {
        inequality.first_sample().into_iter().for_each(|it| dual.add(number, inequality, it));
    }
    let rounds = if inequalities.iter().all(|it| it.is_constant()) { 0 } else { MAX_ROUNDS };
    let mut terms = 0;
    for _ in 0..rounds {
        terms += dual.sums.values().map(Vec::len).sum::<usize>();
        (terms <= MAX_TERMS).then_some(())?;
        let Some(multipliers) = dual.program().obstruction(stop) else {
            break;
        };
        let candidate: Weights =
            dual.sums.keys().cloned().zip(multipliers.iter().map(|y| -y)).collect();
        let known = dual.samples.len();
        for (number, inequality) in inequalities.iter().enumerate().take_while(|_| !stop()) {
            for sample in inequality.worst_samples(&candidate, &mut rng) {
                dual.add(number, inequality, sample);
            }
        }
        if dual.samples.len() == known {
            break;
        }
    }
    Some(dual.read(inequalities, &dual.program().solve(stop)?))
}

struct DualProgram {
    /// It has all but the equations.
    program: Program,
    /// For each unknown and for the number one, its coefficient in the sum of the facts.
    sums: BTreeMap<Monomial, Vec<(usize, Rational)>>,
    /// The blocks of which one must not be zero.
    strict: Vec<Block>,
    weights: Vec<Weight>,
    /// Each with the number of its inequality, and its `Y`.
    samples: Vec<(usize, Valuation, Block)>,
}

/// Where the weight of a constraint is.
enum Weight {
    Free(usize),
    Ray(Block),
}

impl DualProgram {
    fn new(constraints: &[&Constraint]) -> Self {
        let mut program = Program::new(0);
        // The facts add up to minus this number. It is positive, or one of the facts is strict.
        let deficit = program.layout.add_block(1);
        let mut sums =
            BTreeMap::from([(Monomial::one(), vec![(deficit.entry(0, 0), Rational::ONE)])]);
        let (mut strict, mut weights) = (vec![deficit], Vec::new());
        for constraint in constraints {
            let ray = (!constraint.is_equality()).then(|| program.layout.add_block(1));
            let variable = ray.map_or_else(|| program.layout.add_free(), |ray| ray.entry(0, 0));
            for (monomial, coefficient) in constraint.poly.terms() {
                sums.entry(monomial.clone()).or_default().push((variable, coefficient.clone()));
            }
            strict.extend(ray.filter(|_| constraint.is_strict()));
            weights.push(ray.map_or(Weight::Free(variable), Weight::Ray));
        }
        DualProgram { program, sums, strict, weights, samples: Vec::new() }
    }

    fn add(&mut self, number: usize, inequality: &MatrixInequality, sample: Valuation) {
        let block = self.program.layout.add_block(inequality.order());
        for (i, j, unknown, coefficient) in inequality.terms_at(&sample) {
            self.sums.entry(unknown).or_default().push((block.entry(i, j), coefficient));
        }
        self.strict.extend(inequality.is_strict().then_some(block));
        self.samples.push((number, sample, block));
    }

    fn program(&self) -> Program {
        let mut program = self.program.clone();
        program.nonzero.push(self.strict.clone());
        program.equations.extend(self.sums.values().cloned().map(sparse_row));
        program
    }

    fn read(&self, inequalities: &[MatrixInequality], solution: &Solution) -> Dual {
        let mut instances = vec![Vec::new(); inequalities.len()];
        for (number, sample, block) in &self.samples {
            let instance = |square| inequalities[*number].instance(sample, square);
            instances[*number].extend(solution.blocks[block.index].iter().map(instance));
        }
        let weight = |weight: &Weight| match weight {
            Weight::Free(variable) => solution.values[*variable].clone(),
            Weight::Ray(ray) => solution.blocks[ray.index].iter().map(RankOne::trace).sum(),
        };
        Dual { instances, weights: self.weights.iter().map(weight).collect() }
    }
}
