//! Numbers with an infinitesimal part, which turn strict bounds into weak ones.

use crate::algebra::Rational;

/// `real + delta * δ`, for a positive δ smaller than anything else.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta {
    pub real: Rational,
    pub delta: Rational,
}

impl Delta {
    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn scaled(&self, factor: &Rational) -> Delta {
        Delta { real: &self.real * factor, delta: &self.delta * factor }
    }

    pub fn add_scaled(&mut self, other: &Delta, factor: &Rational) {
        self.real += &(&other.real * factor);
        if !other.delta.is_zero() {
            self.delta += &(&other.delta * factor);
        }
    }
}
