//! The points at which a nonlinear claim fails most, by local search in floating point.
//!
//! An arbitrary counterexample cuts off little more than its candidate, so the loop creeps. The worst one
//! cuts deep. If that lies on the edge of open premises, the instance is the limit from within.

use itertools::Itertools;

use super::local::Numeric;
use crate::algebra::{Rational, Sort, Valuation, Var};
use crate::certificate::Location;
use crate::engine::points;
use crate::problem::Entailment;
use crate::sos::recognise;
use crate::sos::sdp::Estimate;

const MAX_VARIABLES: usize = 30;
const STARTS: usize = 6;
/// The most multiplications from one start, and the most moves for each variable.
const MAX_WORK: usize = 1_000_000;
const MOVES: usize = 250;
const LEAST_STRIDE: f64 = 1e-8;
const MAX_COORDINATE: f64 = 1e4;
/// How far a coordinate may move to become short.
const TOLERANCES: [f64; 6] = [0.2, 0.03, 4e-3, 5e-4, 1e-5, 1e-7];
/// The part of the violation that a short point must keep.
const KEPT: f64 = 0.9;

struct Climb {
    top: Vec<f64>,
    /// A point on the way at which every premise has room.
    inside: Option<Vec<f64>>,
}

pub struct Climber<'a> {
    claim: &'a Entailment,
    vars: Vec<Var>,
    premises: Vec<Numeric>,
    negated_goal: Numeric,
    degree: usize,
}

impl<'a> Climber<'a> {
    /// For a nonlinear claim with a goal, over a few Reals and without equations.
    pub fn new(claim: &'a Entailment) -> Option<Self> {
        let (vars, goal) = (claim.bound_vars(), &claim.hypotheses[claim.goal()?].poly);
        let suits = claim.degree() > 1
            && vars.len() <= MAX_VARIABLES
            && vars.iter().all(|var| var.sort() == Sort::Real)
            && !claim.hypotheses.iter().any(|it| it.is_equality());
        suits.then(|| Climber {
            premises: claim.premises().iter().map(|it| Numeric::new(&it.poly, &vars)).collect(),
            negated_goal: Numeric::new(goal, &vars),
            degree: goal.degree(),
            claim,
            vars,
        })
    }

    /// From the origin and from random points.
    pub fn search(&self, rng: &mut fastrand::Rng) -> Vec<Location> {
        let from_random_point = |number: usize| {
            let start = self.vars.iter().map(|_| number as f64 * (rng.f64() - 0.5)).collect();
            self.violation(self.climb(start, rng))
        };
        (0..STARTS).filter_map(from_random_point).unique().collect()
    }

    /// The points at which a claim that holds comes closest to failing.
    pub fn tightest(&self, rng: &mut fastrand::Rng) -> Vec<Valuation> {
        let from_random_point = |number: usize| {
            let start = self
                .vars
                .iter()
                .map(|_| (1 + number % STARTS) as f64 * (rng.f64() - 0.5))
                .collect();
            let top = self.climb(start, rng).top;
            TOLERANCES[3..]
                .iter()
                .filter_map(|it| self.short(&top, *it))
                .find(|it| self.is_inside(it))
        };
        (0..5 * STARTS).filter_map(from_random_point).unique_by(points::to_point).collect()
    }

    pub fn worsen(&self, counterexample: &Valuation, rng: &mut fastrand::Rng) -> Option<Location> {
        self.violation(self.climb(self.floats(counterexample), rng))
    }

    fn floats(&self, point: &Valuation) -> Vec<f64> {
        self.vars.iter().map(|var| point.get(*var).to_f64()).collect()
    }

    /// First how nearly the premises hold, and then how badly the goal fails. Far points get no advantage.
    fn height(&self, point: &[f64]) -> (f64, f64) {
        let norm = 1.0 + point.iter().map(|x| x * x).sum::<f64>();
        let failure = self.negated_goal.at(point);
        let scale = if failure > 0.0 { norm.sqrt().powi(self.degree as i32) } else { 1.0 };
        (self.premises.iter().map(|it| it.at(point).min(0.0)).sum(), failure / scale)
    }

    /// Each variable has a stride that grows when it helps, and turns back and shrinks when not. After a
    /// round, the way from an earlier point is followed further, which runs along ridges (Hooke and Jeeves).
    fn climb(&self, mut point: Vec<f64>, rng: &mut fastrand::Rng) -> Climb {
        let count = point.len();
        let cost = (1 + self.degree)
            * self.premises.iter().chain([&self.negated_goal]).map(|it| it.size()).sum::<usize>();
        let mut strides =
            point.iter().map(|x| (0.1 + 0.2 * rng.f64()) * (1.0 + x.abs())).collect_vec();
        let (mut height, mut trail, mut inside) = (self.height(&point), vec![point.clone()], None);
        let mut move_to = |next: Vec<f64>, point: &mut Vec<f64>| {
            let there = self.height(&next);
            let is_higher = there > height && next.iter().all(|x| x.abs() < MAX_COORDINATE);
            if inside.is_none() && self.premises.iter().all(|it| it.at(&next) > 0.0) {
                inside = Some(next.clone());
            }
            if is_higher {
                (*point, height) = (next, there);
            }
            is_higher
        };
        for round in 0..MOVES.min(MAX_WORK / (1 + cost * count)) {
            if strides.iter().all(|it| it.abs() < LEAST_STRIDE) {
                break;
            }
            for at in 0..count {
                let mut next = point.clone();
                next[at] += strides[at];
                strides[at] *= if move_to(next, &mut point) { 2.5 } else { -0.6 };
            }
            let earlier = &trail[round.saturating_sub(4)];
            while move_to(
                point.iter().zip(earlier).map(|(x, old)| 2.0 * x - old).collect(),
                &mut point,
            ) {}
            trail.push(point.clone());
        }
        Climb { top: point, inside }
    }

    /// A short place near the top, if the claim fails there.
    fn violation(&self, Climb { top, inside }: Climb) -> Option<Location> {
        let (_, failure) = Some(self.height(&top)).filter(|it| it.0 == 0.0 && it.1 > 0.0)?;
        let shortened = |point| TOLERANCES.into_iter().filter_map(move |it| self.short(point, it));
        let inside =
            inside.as_deref().and_then(|point| shortened(point).find(|it| self.is_inside(it)));
        let mut deep =
            shortened(&top).filter(|it| self.height(&self.floats(it)).1 >= KEPT * failure);
        deep.find_map(|it| self.locate(&it, inside.as_ref()))
    }

    fn short(&self, point: &[f64], tolerance: f64) -> Option<Valuation> {
        let coordinate =
            |value: f64| recognise(Estimate { value, unit: value.abs().max(1.0) }, tolerance);
        self.vars.iter().zip(point).map(|(var, it)| Some((*var, coordinate(*it)?))).collect()
    }

    fn is_inside(&self, point: &Valuation) -> bool {
        self.claim.premises().iter().all(|premise| premise.holds(point))
    }

    /// The point if the claim fails there, or else its limit from `inside`.
    fn locate(&self, point: &Valuation, inside: Option<&Valuation>) -> Option<Location> {
        if points::is_violation(self.claim, point) {
            return Some(Location::At(points::to_point(point)));
        }
        let step = |(var, value): (Var, &Rational)| (var, value - point.get(var));
        let limit =
            Location::Near(vec![points::to_point(point), inside?.iter().map(step).collect()]);
        let holds = limit.consequence(self.claim).ok()?.holds_outright(&Valuation::default());
        (!holds).then_some(limit)
    }
}
