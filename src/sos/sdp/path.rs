//! Mehrotra's predictor-corrector method on the self-dual pair
//!
//! ```text
//! A x + F u = 0,  x in the cone          s = -A' y,  F' y + J u = 0,  s in the cone
//! ```
//!
//! Any such `x` and `s` are orthogonal, so `s` shows where every `x` vanishes. From `x = s = I`,
//! each step shrinks both residuals and the gap `<x, s>` by the same factor. The iterates then
//! stay bounded and tend to a solution of the highest rank, feasible or not, degenerate or not.
//!
//! `J` is skew-symmetric. It is zero unless there is an objective, and then makes the pair the homogeneous
//! model of Xu, Hung and Ye, whose solutions are optimal.

use super::cone::{Cone, cones};
use super::kkt::{Kkt, Ratio};
use super::sparse::{Row, add_scaled, multiply, multiply_transposed, norm};
use super::{Failure, Layout, memory};

const MAX_ITERATIONS: usize = 80;
const MAX_REFINEMENTS: usize = 8;
const FINAL_GAP: f64 = 1e-12;
/// How far towards the boundary of the cone a step may go.
const STEP_FRACTION: f64 = 0.95;
/// On the central path a null space is accurate to the gap; off it, only to its square root.
const CENTRING_STEPS: usize = 2;
/// An iterate whose `one` is smaller is on its way to infinity, and no good as the closest.
const LEAST_ONE: f64 = 0.03;
/// An iteration holds no more than this many numbers for each variable, in its steps and dense blocks.
const NUMBERS_PER_VARIABLE: usize = 64;

/// Where the path ended.
pub(super) struct End {
    pub point: Vec<f64>,
    pub closest: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub interior: bool,
    pub gap: f64,
    pub uncertainty: f64,
    pub iterations: usize,
}

pub(super) fn follow(
    layout: &Layout,
    equations: &[Row],
    one: Option<usize>,
    ratio: Option<Ratio>,
    stop: &dyn Fn() -> bool,
) -> Result<End, Failure> {
    let mut path = Path::new(layout, equations, ratio)?;
    let point = path.point.clone();
    let mut end = End {
        closest: point.clone(),
        point,
        multipliers: path.multipliers.clone(),
        interior: false,
        gap: 1.0,
        uncertainty: f64::INFINITY,
        iterations: 0,
    };
    let mut best_ratio = 0.0;
    let mut centred = 0;
    while end.iterations < MAX_ITERATIONS && centred < CENTRING_STEPS {
        if stop() {
            return Err(Failure::Stopped);
        }
        if !path.kkt.factor(&path.cones, stop)? {
            break;
        }
        end.iterations += 1;
        let still = Step::zero(path.point.len());
        let predictor = path.step(0.0, &still);
        if ratio.is_none()
            && let Some(point) = path.interior_point(&predictor)
        {
            return Ok(End { point, interior: true, ..end });
        }
        let reach = path.length(&predictor, 1.0);
        let centring = (1.0 - reach).powi(3).max(0.01);
        let mut step = path.step(centring, &predictor);
        if centred > 0 || path.gap() < FINAL_GAP || !path.is_accurate(&step) {
            if ratio.is_some() {
                break;
            }
            centred += 1;
            step = path.step(1.0, &still);
        }
        if !path.is_accurate(&step) || path.advance(&step).is_none() {
            break;
        }
        // Where the optimum is hardly attained, the last iterates stray from it again.
        let uncertainty = path.uncertainty();
        if uncertainty <= end.uncertainty {
            (end.gap, end.uncertainty) = (path.gap(), uncertainty);
            end.point.clone_from(&path.point);
            end.multipliers.clone_from(&path.multipliers);
        }
        // Less its share of the starting point, an iterate satisfies the equations.
        if let Some(one) = one
            && let size = end.point[one] - path.dual_residual
            && size > LEAST_ONE
            && size > best_ratio * path.dual_residual
        {
            best_ratio = size / path.dual_residual;
            end.closest = end.point.iter().map(|x| x / size).collect();
            end.closest[one] = 1.0;
        }
    }
    Ok(end)
}

struct Path<'a> {
    equations: &'a [Row],
    free: Vec<usize>,
    cones: Vec<Box<dyn Cone>>,
    /// The sum of the orders of the blocks.
    degree: f64,
    kkt: Kkt<'a>,
    /// `x` and `u`.
    point: Vec<f64>,
    /// `y`.
    multipliers: Vec<f64>,
    ratio: Option<Ratio>,
    /// The point where the path began.
    identity: Vec<f64>,
    /// The dual residual `s + A' y` is this multiple of the identity.
    dual_residual: f64,
    /// The norm of the primal residual where the path began, or 1 if that is more.
    first_residual: f64,
}

/// A Newton step.
#[derive(Clone)]
struct Step {
    /// The factor by which a full step multiplies the gap and the residuals.
    centring: f64,
    /// The changes of `x` and `s` in the scaled space.
    primal: Vec<f64>,
    dual: Vec<f64>,
    /// The change of `x` and `u`.
    change: Vec<f64>,
    /// The change of `y`.
    multipliers: Vec<f64>,
    /// By how much the step misses the primal equations.
    error: f64,
}

impl Step {
    fn zero(size: usize) -> Self {
        let zero = || vec![0.0; size];
        Self {
            centring: 1.0,
            primal: zero(),
            dual: zero(),
            change: zero(),
            multipliers: Vec::new(),
            error: 0.0,
        }
    }
}

impl<'a> Path<'a> {
    fn new(
        layout: &'a Layout,
        equations: &'a [Row],
        ratio: Option<Ratio>,
    ) -> Result<Self, Failure> {
        let kkt = Kkt::new(layout, equations, ratio)?;
        memory::ensure_room(NUMBERS_PER_VARIABLE * layout.places().len() * size_of::<f64>())?;
        let cones = cones(layout);
        let mut identity = vec![0.0; layout.places().len()];
        cones.iter().for_each(|cone| cone.primal(&mut identity));
        Ok(Self {
            free: layout.free_variables().collect(),
            degree: identity.iter().sum::<f64>().max(1.0),
            point: identity.clone(),
            multipliers: vec![0.0; equations.len()],
            ratio,
            dual_residual: 1.0,
            first_residual: norm(&multiply(equations, &identity)).max(1.0),
            equations,
            cones,
            kkt,
            identity,
        })
    }

    fn gap(&self) -> f64 {
        self.cones.iter().map(|cone| cone.gap()).sum::<f64>() / self.degree
    }

    /// About how far the ratio is from its optimum.
    fn uncertainty(&self) -> f64 {
        let of_ratio = |ratio: Ratio| {
            self.degree * self.gap() / (self.kkt.weight() * self.point[ratio.one].powi(2))
        };
        self.ratio.map_or(0.0, of_ratio)
    }

    /// `F' y + J u`, given `A' y` and `F' y` as one vector.
    fn free_residual(&self, mut pulled: Vec<f64>, point: &[f64]) -> Vec<f64> {
        if let Some(Ratio { objective, one }) = self.ratio {
            pulled[objective] += self.kkt.weight() * point[one];
            pulled[one] -= self.kkt.weight() * point[objective];
        }
        self.free.iter().map(|variable| pulled[*variable]).collect()
    }

    /// Collects what each cone writes.
    fn gather(&self, write: &dyn Fn(&dyn Cone, &mut [f64])) -> Vec<f64> {
        let mut out = vec![0.0; self.point.len()];
        self.cones.iter().for_each(|cone| write(cone.as_ref(), &mut out));
        out
    }

    /// The step that multiplies the gap and the residuals by `centring`.
    fn step(&mut self, centring: f64, predictor: &Step) -> Step {
        let target = centring * self.gap();
        let sum =
            self.gather(&|cone, out| cone.aim(target, &predictor.primal, &predictor.dual, out));
        let mut primal = sum.clone();
        let identity = self.gather(&|cone, out| cone.scale(&self.identity, out));
        add_scaled(&mut primal, (1.0 - centring) * self.dual_residual, &identity);
        let change = self.gather(&|cone, out| cone.unscale(&primal, out));
        let multipliers = vec![0.0; self.equations.len()];
        let mut step = Step { centring, primal, dual: sum, change, multipliers, error: 0.0 };
        self.meet_equations(&mut step);
        add_scaled(&mut step.dual, -1.0, &step.primal);
        step
    }

    /// Corrects a step until it removes its share of the primal residual.
    fn meet_equations(&mut self, step: &mut Step) {
        let Step { primal, change, multipliers, error, .. } = step;
        let share = 1.0 - step.centring;
        let (rows, width) = (self.equations.len(), self.point.len());
        let residual = multiply(self.equations, &self.point);
        let miss = |change: &[f64]| {
            let mut miss = multiply(self.equations, change);
            add_scaled(&mut miss, share, &residual);
            miss
        };
        let mut vector = miss(change);
        let pulled = multiply_transposed(self.equations, width, &self.multipliers);
        let mut dual_miss = self.free_residual(pulled, &self.point);
        vector.extend(&dual_miss);
        let mut defect = f64::INFINITY;
        for _ in 0..MAX_REFINEMENTS {
            self.kkt.solve(&mut vector);
            add_scaled(multipliers, -1.0, &vector);
            let pulled = multiply_transposed(self.equations, width, &vector);
            let scaled = self.gather(&|cone, out| cone.scale(&pulled, out));
            let mut correction = self.gather(&|cone, out| cone.unscale(&scaled, out));
            for (k, &variable) in self.free.iter().enumerate() {
                correction[variable] = vector[rows + k];
            }
            add_scaled(&mut dual_miss, -1.0, &self.free_residual(pulled, &correction));
            add_scaled(primal, -1.0, &scaled);
            add_scaled(change, -1.0, &correction);
            vector = miss(change);
            *error = norm(&vector);
            vector.extend(&dual_miss);
            // A dual miss counts for as much as it adds to the gap.
            let drift = self
                .free
                .iter()
                .zip(&dual_miss)
                .map(|(&j, miss)| (self.point[j] + change[j]) * miss);
            let drift: f64 = drift.map(f64::abs).sum();
            let previous =
                std::mem::replace(&mut defect, *error / self.first_residual + drift / self.degree);
            if defect < 1e-6 * self.dual_residual || defect > 0.5 * previous {
                break;
            }
        }
    }

    /// Whether rounding errors are still small beside the residual that the step is to remove.
    fn is_accurate(&self, step: &Step) -> bool {
        step.error < 0.1 * self.dual_residual * self.first_residual
    }

    fn shrinkage(&self, step: &[f64]) -> f64 {
        // A step that takes less than this is as good as any.
        self.cones.iter().fold(0.5, |most, cone| cone.shrinkage(step, most))
    }

    /// How much of `step` to take so as to go at most `fraction` of the way to the boundary.
    fn length(&self, step: &Step, fraction: f64) -> f64 {
        (fraction / self.shrinkage(&step.primal).max(self.shrinkage(&step.dual))).min(1.0)
    }

    /// Where the predictor leads, if that solves the equations well inside the cone.
    fn interior_point(&mut self, predictor: &Step) -> Option<Vec<f64>> {
        if !self.is_accurate(predictor) || self.shrinkage(&predictor.primal) > 0.5 {
            return None;
        }
        let mut step = predictor.clone();
        self.meet_equations(&mut step);
        add_scaled(&mut step.change, 1.0, &self.point);
        let solved = step.error < 1e-3 * self.dual_residual * self.first_residual;
        (solved && self.shrinkage(&step.primal) < 0.6).then_some(step.change)
    }

    fn advance(&mut self, step: &Step) -> Option<()> {
        let length = Some(self.length(step, STEP_FRACTION)).filter(|&length| length > 1e-3)?;
        add_scaled(&mut self.point, length, &step.change);
        add_scaled(&mut self.multipliers, length, &step.multipliers);
        for cone in &mut self.cones {
            cone.advance(length, &step.primal, &step.dual)?;
            cone.primal(&mut self.point);
        }
        self.dual_residual *= 1.0 - length * (1.0 - step.centring);
        self.point.iter().all(|x| x.is_finite()).then_some(())
    }
}
