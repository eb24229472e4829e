//! Values for the unknowns under which the entailments hold at sample points, and with some room.
//!
//! Each sample makes the hypotheses polynomials in the unknowns, of which one must be negative. A descent
//! brings that about, points at which the result fails join the samples, and so on. Samples come at every
//! distance from the origin and are normalised, so the nearest ones pose the Lyapunov or Riccati inequality
//! of the linearisation.

use itertools::Itertools;

use super::descent::{Goal, descend};
use super::numeric::{Numeric, add_scaled, dot, uniform};
use crate::algebra::{Constraint, Monomial, Poly, Rational, Sort, Valuation, Var};
use crate::problem::Entailment;
use crate::reduce::bounds;
use crate::sos::{Budget, Conjunction};

const MAX_UNKNOWNS: usize = 150;
const MAX_VARIABLES: usize = 12;
const MAX_ENTAILMENTS: usize = 100;
const ROUNDS: usize = 24;
/// The points that are looked at in a round, and the most that join the samples, for each entailment.
const DRAWS: usize = 300;
const JOINING: usize = 12;
/// The room that is asked for at first. It shrinks where there is less.
const FIRST_MARGIN: f64 = 0.05;
const LEAST_MARGIN: f64 = 1e-4;
/// So many multiplications are a unit of work.
const PER_UNIT: usize = 600;

/// `None` if the conjunction is not about a few Reals, or no values are found from this `seed`.
pub fn fit(conjunction: &Conjunction, seed: u64, budget: &Budget) -> Option<Valuation> {
    let unknowns = conjunction.unknowns();
    let suits = unknowns.len() <= MAX_UNKNOWNS
        && conjunction.entailments.len() <= MAX_ENTAILMENTS
        && conjunction.polys().flat_map(Poly::vars).all(|var| var.sort() == Sort::Real)
        && conjunction.entailments.iter().all(|it| it.bound_vars().len() <= MAX_VARIABLES);
    suits.then_some(())?;
    let mut rng = fastrand::Rng::with_seed(seed);
    let atoms = conjunction
        .constraints
        .iter()
        .map(|it| (Numeric::new(&it.poly, &unknowns).normalised(), it.is_equality()));
    let atoms = atoms.collect_vec();
    let mut claims =
        conjunction.entailments.iter().map(|it| Claim::new(it, &unknowns)).collect_vec();
    let mut values = unknowns.iter().map(|_| uniform(&mut rng)).collect_vec();
    let (mut margin, mut clean_rounds) = (FIRST_MARGIN, 0);
    for round in 0..ROUNDS {
        let joined: usize =
            claims.iter_mut().map(|it| it.refine(&values, margin, round == 0, &mut rng)).sum();
        budget.spend(
            (claims.iter().map(|it| 4 * DRAWS * it.size).sum::<usize>() / PER_UNIT) as u64,
        )?;
        clean_rounds = if joined == 0 { clean_rounds + 1 } else { 0 };
        if clean_rounds == 2 {
            break;
        }
        let loss = |values: &[f64], gradient: &mut [f64]| {
            let mut sum: f64 = claims.iter().map(|it| it.loss(values, margin, gradient)).sum();
            for (atom, is_equality) in &atoms {
                let value = atom.at(values);
                let shortfall = if *is_equality { -value } else { (margin - value).max(0.0) };
                atom.add_gradient(values, -20.0 * shortfall, gradient);
                sum += 10.0 * shortfall * shortfall;
            }
            sum
        };
        let floor = (0.1 * margin).powi(2);
        let (left, calls) =
            descend(&loss, &mut values, &Goal { steps: 150, floor, progress: 0.01 });
        let cost: usize = claims
            .iter()
            .map(|it| it.samples.len() * (20 + it.products.len() * it.open.len()))
            .sum();
        budget.spend((calls * cost / PER_UNIT) as u64).filter(|()| !budget.stop())?;
        log::trace!(
            "fit {round}: {joined} samples more, margin {margin:.1e}, loss {:.1e}",
            left.sqrt()
        );
        if left > (0.5 * margin).powi(2) {
            margin /= 2.0;
        }
        (margin >= LEAST_MARGIN).then_some(())?;
    }
    let largest = values.iter().fold(0.0, |largest, it| it.abs().max(largest));
    let step = Rational::near((largest.min(1.0) * margin / 16.0).log2().floor().exp2(), 1)?;
    let short = |(var, value): (Var, f64)| {
        Some((var, Rational::near((value / step.to_f64()).round(), 52)? * &step))
    };
    unknowns.into_iter().zip(values).map(short).collect()
}

/// An entailment, and its samples.
struct Claim {
    /// The hypotheses without unknowns, each with whether it is an equation.
    domain: Vec<(Numeric, bool)>,
    /// The others, each with its coefficient for each of the `products`.
    open: Vec<(Vec<Numeric>, bool)>,
    /// The monomials in the unknowns.
    products: Vec<Numeric>,
    ranges: Vec<Option<[f64; 2]>>,
    samples: Vec<Sample>,
    /// The terms of all hypotheses.
    size: usize,
}

struct Sample {
    point: Vec<f64>,
    /// For each open hypothesis its coefficients, with the norm 1.
    rows: Vec<Vec<f64>>,
}

impl Claim {
    fn new(entailment: &Entailment, unknowns: &[Var]) -> Self {
        let vars = entailment.bound_vars();
        let (domain, open): (Vec<_>, Vec<_>) =
            entailment.hypotheses.iter().partition(|it| it.poly.is_concrete());
        let terms = open.iter().flat_map(|it| it.poly.terms());
        let products: Vec<Monomial> =
            terms.map(|(it, _)| it.split_bound().1).sorted().dedup().collect();
        let coefficients = |hypothesis: &&Constraint| {
            let mut terms = vec![Vec::new(); products.len()];
            for (monomial, number) in hypothesis.poly.terms() {
                let (bound, product) = monomial.split_bound();
                terms[products.partition_point(|it| *it < product)].push((bound, number.clone()));
            }
            (
                terms.into_iter().map(|it| Numeric::new(&it.into(), &vars)).collect(),
                hypothesis.is_equality(),
            )
        };
        let ranges = bounds(&entailment.hypotheses);
        Claim {
            domain: domain
                .iter()
                .map(|it| (Numeric::new(&it.poly, &vars).normalised(), it.is_equality()))
                .collect(),
            open: open.iter().map(coefficients).collect(),
            products: products
                .iter()
                .map(|it| Numeric::new(&it.clone().into(), unknowns))
                .collect(),
            ranges: vars
                .iter()
                .map(|var| Some(ranges.get(var)?.each_ref().map(Rational::to_f64)))
                .collect(),
            samples: Vec::new(),
            size: entailment.hypotheses.iter().map(|it| it.poly.terms().len()).sum(),
        }
    }

    /// Adds the worst of some points as samples, or at first any, and tells how many. Some are drawn at
    /// random, and the others near the worst so far.
    fn refine(
        &mut self,
        values: &[f64],
        margin: f64,
        is_first: bool,
        rng: &mut fastrand::Rng,
    ) -> usize {
        let products = self.products.iter().map(|it| it.at(values)).collect_vec();
        let rate = |sample: &Sample| {
            let hypotheses = sample.rows.iter().zip(&self.open);
            let each =
                hypotheses.map(|(row, (_, is_equality))| truth(dot(row, &products), *is_equality));
            each.fold(f64::INFINITY, f64::min)
        };
        let known = self.samples.iter().map(|it| (rate(it), it.point.clone()));
        let mut leads = known.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(JOINING).collect_vec();
        leads.resize(JOINING, (f64::NEG_INFINITY, Vec::new()));
        let mut found: Vec<Option<(f64, Sample)>> = leads.iter().map(|_| None).collect();
        for draw in 0..if is_first { 0 } else { DRAWS } {
            let (at, is_fresh) = (draw % JOINING, draw < DRAWS / 2 && draw % 2 == 0);
            let point = match &leads[at].1 {
                lead if lead.is_empty() || is_fresh => self.random_point(rng),
                lead => {
                    let stride = dot(lead, lead).sqrt().max(1e-3) * 0.02_f64.powf(rng.f64());
                    lead.iter().map(|it| it + stride * uniform(rng)).collect()
                }
            };
            if let Some(sample) = self.sample(point)
                && let rating = rate(&sample)
                && (rating > leads[at].0
                    || (is_fresh && rating > -0.5 * margin && found[at].is_none()))
            {
                leads[at] = (rating, sample.point.clone());
                found[at] = Some((rating, sample));
            }
        }
        let mut joining = found
            .into_iter()
            .flatten()
            .filter(|it| it.0 > -0.3 * margin)
            .map(|it| it.1)
            .collect_vec();
        if is_first {
            joining.extend((0..4 * JOINING).filter_map(|_| self.sample(self.random_point(rng))));
        }
        let count = joining.len();
        self.samples.extend(joining);
        count
    }

    /// Within a box it may lie a little outside, and so come to lie on the edge.
    fn random_point(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        let (radius, is_radial) = (100_f64.powf(uniform(rng)), rng.u8(..4) == 0);
        let coordinate = |range: &Option<[f64; 2]>| match range {
            Some([low, high]) if !is_radial => {
                (low + high) / 2.0 + 0.7 * (high - low) * uniform(rng)
            }
            _ => radius * uniform(rng),
        };
        self.ranges.iter().map(coordinate).collect()
    }

    /// The sample at a point of the domain nearby, to which Newton steps lead.
    fn sample(&self, mut point: Vec<f64>) -> Option<Sample> {
        const SWEEPS: usize = 25;
        let mut is_inside = false;
        for _ in 0..SWEEPS {
            is_inside = true;
            for (premise, is_equality) in &self.domain {
                let value = premise.at(&point);
                if truth(value, *is_equality) < -1e-9 {
                    let mut gradient = vec![0.0; point.len()];
                    premise.add_gradient(&point, 1.0, &mut gradient);
                    add_scaled(&mut point, -value / dot(&gradient, &gradient), &gradient);
                    is_inside = false;
                }
            }
            if is_inside {
                break;
            }
        }
        let length = dot(&point, &point).sqrt();
        (is_inside && (point.is_empty() || (1e-4..1e3).contains(&length))).then_some(())?;
        let row = |(coefficients, _): &(Vec<Numeric>, bool)| {
            let row = coefficients.iter().map(|it| it.at(&point)).collect_vec();
            let norm = Some(dot(&row, &row).sqrt()).filter(|it| it.is_normal())?;
            Some(row.into_iter().map(|it| it / norm).collect())
        };
        Some(Sample { rows: self.open.iter().map(row).collect::<Option<_>>()?, point })
    }

    /// The sum of the squared violations. That of a sample is the reciprocal of the sum of the reciprocals
    /// of how far each hypothesis is from failing by the `margin`.
    fn loss(&self, values: &[f64], margin: f64, gradient: &mut [f64]) -> f64 {
        let products = self.products.iter().map(|it| it.at(values)).collect_vec();
        let (mut loss, mut slopes, mut parts) = (0.0, vec![0.0; products.len()], Vec::new());
        for sample in &self.samples {
            parts.clear();
            let part = |(row, (_, is_equality)): (&Vec<f64>, &(_, bool))| {
                let value = dot(row, &products);
                (
                    margin + truth(value, *is_equality),
                    if *is_equality { -value.signum() } else { 1.0 },
                )
            };
            parts.extend(sample.rows.iter().zip(&self.open).map(part).take_while(|it| it.0 > 0.0));
            if parts.len() < self.open.len() || parts.is_empty() {
                continue;
            }
            let violation = parts.iter().map(|it| it.0.recip()).sum::<f64>().recip();
            loss += violation * violation;
            for (row, (distance, sign)) in sample.rows.iter().zip(&parts) {
                add_scaled(
                    &mut slopes,
                    2.0 * violation * (violation / distance).powi(2) * sign,
                    row,
                );
            }
        }
        self.products
            .iter()
            .zip(slopes)
            .for_each(|(it, slope)| it.add_gradient(values, slope, gradient));
        loss
    }
}

/// A number that is negative where a hypothesis with this value fails.
fn truth(value: f64, is_equality: bool) -> f64 {
    if is_equality { -value.abs() } else { value }
}
