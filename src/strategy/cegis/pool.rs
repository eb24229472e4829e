//! Places that have been of use, or promise to be, shared between all entailments.
//!
//! Instances refute by meeting: the goal of one is a premise of another. Arbitrary points seldom do,
//! so each entailment is first tried at the corners of its premises, where others have failed, and
//! where the program's steps lead from there.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{State, Step};
use crate::algebra::{Constraint, Poly, Rational, Valuation, Var};
use crate::certificate::{Location, Point};
use crate::engine::{Key, Problem, points};
use crate::horn::Parameters;
use crate::problem::{Assertion, Entailment, Formula};

const MAX_PLACES: usize = 3000;
/// For so many variables of an entailment, corners are looked for.
const MAX_DIRECTIONS: usize = 8;
/// The most curves that one entailment keeps an eye on.
const MAX_CURVES: usize = 60;

pub struct Pool {
    parameters: Parameters,
    /// Curves, oldest first. A point is a curve of degree 0.
    places: Vec<Vec<State>>,
    known: FxHashSet<Vec<State>>,
    watches: FxHashMap<Key, Watch>,
}

/// The places of the pool that one entailment says something about.
struct Watch {
    step: Option<Step>,
    seen: usize,
    points: Vec<Valuation>,
    curves: Vec<(Location, Formula)>,
}

/// An entailment, with the names of its variables.
#[derive(Clone, Copy)]
struct Named<'a> {
    assertion: &'a Assertion,
    entailment: &'a Entailment,
}

impl Pool {
    pub fn new(problem: &Problem) -> Self {
        Pool {
            parameters: Parameters::of(problem.items.iter().map(|item| &*item.assertion)),
            places: Vec::new(),
            known: FxHashSet::default(),
            watches: FxHashMap::default(),
        }
    }

    /// The oldest point and the oldest curve at which `claim`, the entailment under `values`, fails.
    pub fn violations(
        &mut self,
        problem: &Problem,
        key: Key,
        claim: &Entailment,
        values: &Valuation,
    ) -> Vec<Location> {
        let named = Named::new(problem, key);
        let mut watch = self.watches.remove(&key).unwrap_or_else(|| self.watch(named));
        while let Some(place) = self.places.get(watch.seen).cloned() {
            watch.seen += 1;
            self.consider(named, &mut watch, &place);
        }
        let point = watch.points.iter().find(|point| points::is_violation(claim, point));
        let curve =
            watch.curves.iter().find(|(_, consequence)| !consequence.holds_outright(values));
        let point = point.map(|point| Location::At(points::to_point(point)));
        let found = point.into_iter().chain(curve.map(|(location, _)| location.clone())).collect();
        self.watches.insert(key, watch);
        found
    }

    /// Takes in a place where an entailment has failed, and the state that its step leads to.
    pub fn remember(&mut self, problem: &Problem, key: Key, location: &Location) {
        let named = Named::new(problem, key);
        match location {
            Location::At(point) => {
                self.add(vec![named.state(point)]);
                let step = self.watches.get(&key).and_then(|watch| watch.step.as_ref());
                if let Some(next) =
                    step.and_then(|step| step.apply(&point.clone().into_iter().collect()))
                {
                    self.add(vec![next]);
                }
            }
            Location::Far(curve) | Location::Last { curve, .. } => {
                self.add(curve.iter().map(|point| named.state(point)).collect());
            }
            Location::Near(_) | Location::Crossing(_) | Location::Terms(_) => {}
        }
    }

    fn add(&mut self, place: Vec<State>) {
        if self.places.len() < MAX_PLACES && self.known.insert(place.clone()) {
            self.places.push(place);
        }
    }

    /// Starts to watch an entailment, and adds the corners and edges of its plain premises.
    fn watch(&mut self, named: Named) -> Watch {
        let polyhedron =
            named.concrete_premises().filter(|premise| premise.poly.degree() <= 1).collect_vec();
        let vars = named
            .entailment
            .bound_vars()
            .into_iter()
            .take(MAX_DIRECTIONS)
            .map(Poly::from)
            .collect_vec();
        let directions =
            vars.iter().cloned().chain([vars.iter().cloned().sum()]).flat_map(|it| [-&it, it]);
        for objective in [Poly::zero()].into_iter().chain(directions) {
            let Some((corner, ray)) = points::extreme(polyhedron.iter().copied(), &objective)
            else {
                break;
            };
            let corner = named.state(&points::to_point(&corner));
            self.add(vec![corner.clone()]);
            if let Some(ray) = ray {
                self.add(vec![corner, named.state(&ray)]);
            }
        }
        Watch {
            step: self.parameters.head(named.entailment).map(Step),
            seen: 0,
            points: Vec::new(),
            curves: Vec::new(),
        }
    }

    fn consider(&mut self, named: Named, watch: &mut Watch, place: &[State]) {
        let curve = |states: &[State]| states.iter().map(|state| named.point(state)).collect();
        let has_room = watch.curves.len() < MAX_CURVES;
        let location = match place {
            [state] => {
                let Some(point) = named.locate(state) else {
                    return;
                };
                watch.points.push(point);
                let step = watch.step.as_ref().filter(|_| has_room);
                let Some(orbit) =
                    step.and_then(|step| step.orbit(state, |state| named.locate(state)))
                else {
                    return;
                };
                Location::Last { curve: curve(&orbit.curve), growth: orbit.growth }
            }
            _ if has_room => Location::Far(curve(place)),
            _ => return,
        };
        if let Ok(consequence) = location.consequence(named.entailment)
            && consequence != Formula::TRUE
        {
            if let Location::Last { curve, .. } = &location {
                self.add(curve.iter().map(|point| named.state(point)).collect());
            }
            watch.curves.push((location, consequence));
        }
    }
}

impl<'a> Named<'a> {
    fn new(problem: &'a Problem, (position, index): Key) -> Self {
        let assertion = &*problem.items[position].assertion;
        Named { assertion, entailment: &assertion.entailments[index] }
    }

    fn concrete_premises(self) -> impl Iterator<Item = &'a Constraint> {
        self.entailment.premises().iter().filter(|premise| premise.poly.is_concrete())
    }

    fn state(self, point: &Point) -> State {
        let value = |(var, value): (&Var, &Rational)| {
            (self.assertion.bound_names[var.index()].clone(), value.clone())
        };
        point.iter().map(value).collect()
    }

    fn point(self, state: &State) -> Point {
        let value =
            |var: Var| Some((var, state.get(&self.assertion.bound_names[var.index()])?.clone()));
        self.entailment.bound_vars().into_iter().filter_map(value).collect()
    }

    /// The state as a point, if the premises without unknowns hold there.
    fn locate(self, state: &State) -> Option<Valuation> {
        let point: Valuation = self.point(state).into_iter().collect();
        let is_inside = point.fractional_integer().is_none()
            && self.concrete_premises().all(|it| it.holds(&point));
        is_inside.then_some(point)
    }
}
