//! Instances that say all that Farkas' lemma says, and do not creep.
//!
//! The hypotheses without unknowns make a polyhedron, which has finitely many vertices and rays. With
//! one premise `p >= 0` that has unknowns, the goal `g >= 0` follows if for some multiplier `m >= 0`,
//! `g - m p` is negative at none of them. A vertex with `p > 0` bounds `m` from above, and one with
//! `p < 0` from below. Where those bounds cross, the entailment fails between the two vertices.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Valuation};
use crate::certificate::{Crossing, Curve, Location, Point};
use crate::engine::points;
use crate::problem::Entailment;

/// How often the bounds on the multiplier are improved by a further vertex.
const ROUNDS: usize = 6;

/// A vertex, or a ray from one, with the values of the premise and the goal, or their slopes.
struct Vertex {
    curve: Curve,
    premise: Rational,
    goal: Rational,
}

/// The hypotheses without unknowns, and a premise and the goal under some values.
struct Polyhedron<'a> {
    faces: &'a [&'a Constraint],
    premise: &'a Poly,
    goal: Poly,
}

/// A few instances of `entailment` that `values` violate, at its vertices if there are such.
pub fn violations(entailment: &Entailment, values: &Valuation) -> Vec<Location> {
    if entailment.degree() > 1 {
        return Vec::new();
    }
    let (hypotheses, claim) = (&entailment.hypotheses, entailment.instantiate(values));
    let faces = hypotheses.iter().filter(|it| it.poly.is_concrete()).collect_vec();
    let candidates = match hypotheses.iter().positions(|it| !it.poly.is_concrete()).collect_vec()[..]
    {
        [] => Vec::from_iter(extreme(&faces, &Poly::zero()).map(location)),
        [only] => Vec::from_iter(extreme(&faces, &claim.hypotheses[only].poly).map(location)),
        [.., premise, goal] if entailment.goal() == Some(goal) => {
            let (premise_now, goal_now) =
                (&claim.hypotheses[premise].poly, -&claim.hypotheses[goal].poly);
            let polyhedron = Polyhedron { faces: &faces, premise: premise_now, goal: goal_now };
            polyhedron.instances(premise, &hypotheses[premise].poly, &-&hypotheses[goal].poly)
        }
        _ => Vec::new(),
    };
    let is_violated =
        |it: &Location| it.consequence(entailment).is_ok_and(|it| !it.holds_outright(values));
    let violated = candidates.into_iter().unique().filter(is_violated).take(2).collect_vec();
    if violated.is_empty() { points::most_violating(&claim) } else { violated }
}

impl Polyhedron<'_> {
    /// The likely instances, best first. `premise` has the number `index`, and like `goal` still has
    /// its unknowns.
    fn instances(&self, index: usize, premise: &Poly, goal: &Poly) -> Vec<Location> {
        let vertices = self.bounding_vertices();
        let mut instances = vertices.iter().map(|it| location(it.curve.clone())).collect_vec();
        let [Some(inside), Some(outside)] = tightest(&vertices) else {
            return instances;
        };
        instances.extend([inside.beyond(outside), outside.beyond(inside)].map(location));
        for direction in mixtures(inside, outside) {
            let starts = vertices.iter().map(|it| &it.curve[0]).unique();
            instances
                .extend(starts.map(|start| Location::Far(vec![start.clone(), direction.clone()])));
        }
        let mut found = Vec::new();
        for ratio in [Rational::ZERO, Rational::ONE] {
            let steady = goal - &premise.scaled(&ratio);
            if let Some(ray) = self.ray(&inside.curve[0], &steady, self.premise) {
                instances.push(location(ray.beyond(outside)));
                found.extend(crossings(index, &ray, outside));
            }
            if let Some(ray) = self.ray(&outside.curve[0], &steady, &-self.premise) {
                found.extend(crossings(index, inside, &ray));
            }
        }
        found.extend(crossings(index, inside, outside));
        instances.extend(found.into_iter().map(|it| Location::Crossing(it.into())));
        instances
    }

    /// Some vertices, with those that bound the multiplier most among them (Dinkelbach's method).
    fn bounding_vertices(&self) -> Vec<Vertex> {
        let vertex = |objective: Poly| Some(self.measure(extreme(self.faces, &objective)?));
        let worst_for =
            |multiplier: &Rational| vertex(&self.premise.scaled(multiplier) - &self.goal);
        let directions = [self.premise.clone(), -self.premise, -&self.goal];
        let mut vertices = directions.into_iter().filter_map(vertex).collect_vec();
        vertices.extend(worst_for(&Rational::ONE));
        for _ in 0..ROUNDS {
            let ratios = tightest(&vertices).into_iter().flatten().map(Vertex::ratio).collect_vec();
            let mut further = ratios.iter().filter_map(worst_for).collect_vec();
            further.retain(|new| vertices.iter().all(|old| old.curve != new.curve));
            if further.is_empty() {
                break;
            }
            vertices.append(&mut further);
        }
        vertices
    }

    /// A ray from `start` along which `rising` grows, and `steady` stays as it is whatever the unknowns
    /// are. Its ratio bounds the multiplier for all candidates alike.
    fn ray(&self, start: &Point, steady: &Poly, rising: &Poly) -> Option<Vertex> {
        let mut slopes = BTreeMap::<Monomial, Vec<_>>::new();
        for (monomial, factor) in steady.terms().iter().filter(|(it, _)| it.bound_degree() == 1) {
            let (var, unknowns) = monomial.split_bound();
            slopes.entry(unknowns).or_default().push((var, factor.clone()));
        }
        let cone = self.faces.iter().map(|face| {
            let slope = face.poly.variable_terms().to_vec().into();
            if face.is_equality() { Constraint::equal(slope) } else { Constraint::weak(slope) }
        });
        let level = slopes.into_values().map(|terms| Constraint::equal(terms.into()));
        let (_, ray) = points::extreme(&cone.chain(level).collect_vec(), rising)?;
        Some(self.measure(vec![start.clone(), ray?]))
    }

    fn measure(&self, curve: Curve) -> Vertex {
        let last: Valuation = curve.last().cloned().unwrap_or_default().into_iter().collect();
        let value = |poly: &Poly| match curve.len() {
            1 => poly.evaluate(&last),
            _ => poly.evaluate(&last) - poly.constant_term(),
        };
        Vertex { premise: value(self.premise), goal: value(&self.goal), curve }
    }
}

/// Small sums of two rays. Steps that take turns lead along such a direction.
fn mixtures(first: &Vertex, second: &Vertex) -> Vec<Point> {
    let ([_, first], [_, second]) = (&first.curve[..], &second.curve[..]) else {
        return Vec::new();
    };
    let mix = |(a, b): (i64, i64)| {
        let scaled = [(first, a), (second, b)].into_iter().flat_map(|(ray, factor)| {
            ray.iter().map(move |(var, value)| (*var, value * Rational::from(factor)))
        });
        scaled.into_grouping_map().sum().into_iter().collect()
    };
    [(1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (4, 1), (1, 4)].map(mix).into()
}

/// Crossings with a weight from one ratio to the other. Weights strictly between them may creep towards
/// a ratio that is the same for all values, as it is for a ray that a step keeps. So a whole ratio is
/// itself the weight, and the tie at its end is broken by starting that ray from the other end.
fn crossings(premise: usize, inside: &Vertex, outside: &Vertex) -> Vec<Crossing> {
    let crossing = |weight, inside, outside| Crossing { premise, weight, inside, outside };
    let plain = |weight| crossing(weight, inside.curve.clone(), outside.curve.clone());
    let (low, high) = (inside.ratio(), outside.ratio());
    if low >= high {
        return vec![plain(low)];
    }
    let mut crossings = Vec::new();
    if low.is_integer() && inside.is_ray() {
        crossings.push(crossing(low.clone(), inside.beyond(outside), outside.curve.clone()));
    }
    if high.is_integer() && outside.is_ray() {
        crossings.push(crossing(high.clone(), inside.curve.clone(), outside.beyond(inside)));
    }
    if crossings.is_empty() {
        crossings.push(plain(simplest_between(&low, &high)));
    }
    crossings
}

impl Vertex {
    fn ratio(&self) -> Rational {
        &self.goal / &self.premise
    }

    fn is_ray(&self) -> bool {
        self.curve.len() > 1
    }

    /// The curve that follows this ray, if it is one, from ever further along `start`.
    fn beyond(&self, start: &Vertex) -> Curve {
        [&start.curve[..], &self.curve[1..]].concat()
    }
}

/// The vertices with the least upper and the greatest lower bound on the multiplier.
fn tightest(vertices: &[Vertex]) -> [Option<&Vertex>; 2] {
    [
        vertices.iter().filter(|it| it.premise.is_positive()).min_by_key(|it| it.ratio()),
        vertices.iter().filter(|it| it.premise.is_negative()).max_by_key(|it| it.ratio()),
    ]
}

fn extreme(polyhedron: &[&Constraint], objective: &Poly) -> Option<Curve> {
    let (vertex, ray) = points::extreme(polyhedron.iter().copied(), objective)?;
    Some([points::to_point(&vertex)].into_iter().chain(ray).collect())
}

fn location(mut curve: Curve) -> Location {
    if curve.len() == 1 { Location::At(curve.remove(0)) } else { Location::Far(curve) }
}

/// The number with the least denominator strictly between `low` and `high`.
fn simplest_between(low: &Rational, high: &Rational) -> Rational {
    let (whole, one) = (low.floor(), Rational::ONE);
    match () {
        () if &whole + &one < *high => whole + one,
        () if *low == whole => &whole + ((high - &whole).recip().floor() + one).recip(),
        () => &whole + simplest_between(&(high - &whole).recip(), &(low - &whole).recip()).recip(),
    }
}
