//! The steps of the program behind the entailments, and their orbits. This is guesswork, and only ever
//! decides which instances are tried.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Poly, Rational, Valuation};

/// Values by the user's names, which is how a point carries over between assertions. None is zero.
pub type State = BTreeMap<Arc<str>, Rational>;

/// The most steps that are taken to recognise an orbit.
const SAMPLES: usize = 6;
const MAX_BITS: u64 = 64;

/// The new value of each variable, by name; zero for the others.
pub struct Step(pub Vec<(Arc<str>, Poly)>);

/// The states `p0 + p1 * n + ...`, among which a step leads from `n` to `growth * n + 1`.
pub struct Orbit {
    pub curve: Vec<State>,
    pub growth: Rational,
}

impl Step {
    /// The next state, unless its numbers are long.
    pub fn apply(&self, point: &Valuation) -> Option<State> {
        let values = self.0.iter().map(|(name, value)| (name.clone(), value.evaluate(point)));
        let state: State = values.filter(|(_, value)| !value.is_zero()).collect();
        state.values().all(|value| value.bits() < MAX_BITS).then_some(state)
    }

    /// The orbit of `start`, if its first states lie on a polynomial curve or grow geometrically.
    /// `locate` gives the point for a state, if the step can be taken there.
    pub fn orbit(
        &self,
        start: &State,
        locate: impl Fn(&State) -> Option<Valuation>,
    ) -> Option<Orbit> {
        let states =
            std::iter::successors(Some(start.clone()), |state| self.apply(&locate(state)?));
        let states = states.take(SAMPLES).collect_vec();
        (states.len() == SAMPLES).then_some(())?;
        let (first, second) =
            (combine(&states[1], -1, &states[0]), combine(&states[2], -1, &states[1]));
        let (name, length) = first.iter().next()?;
        let growth = second.get(name).map_or(Rational::ZERO, |next| next / length);
        match growth.to_i64() {
            Some(factor @ 2..) if combine(&second, -factor, &first).is_empty() => {
                Some(Orbit { curve: vec![start.clone(), first], growth })
            }
            _ => Some(Orbit { curve: interpolate(states)?, growth: Rational::ONE }),
        }
    }
}

/// The coefficients of the polynomial through the states at `n = 0, 1, ...`, by Newton's forward
/// differences, if fewer of them would have been enough to find it.
fn interpolate(mut differences: Vec<State>) -> Option<Vec<State>> {
    let (mut curve, mut binomial) = (Vec::<State>::new(), vec![Rational::ONE]);
    for order in 0.. {
        if differences.iter().all(State::is_empty) {
            break;
        }
        curve.push(State::new());
        for (point, weight) in curve.iter_mut().zip(&binomial) {
            *point = combine(point, weight.clone(), &differences[0]);
        }
        // From the coefficients of `n choose k` to those of `n choose k + 1`.
        let (shifted, own) = (
            [Rational::ZERO].into_iter().chain(binomial.clone()),
            binomial.into_iter().chain([Rational::ZERO]),
        );
        binomial = shifted
            .zip(own)
            .map(|(a, b)| (a - b * Rational::from(order)) / Rational::from(order + 1))
            .collect();
        differences = differences.iter().tuple_windows().map(|(a, b)| combine(b, -1, a)).collect();
    }
    (!differences.is_empty()).then_some(curve)
}

/// `a + factor * b`
fn combine(a: &State, factor: impl Into<Rational>, b: &State) -> State {
    let (mut sum, factor) = (a.clone(), factor.into());
    for (name, value) in b {
        *sum.entry(name.clone()).or_default() += &(value * &factor);
    }
    sum.retain(|_, value| !value.is_zero());
    sum
}
