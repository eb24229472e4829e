//! All that a plan may depend on.

use std::time::Duration;

use super::{Name, Names};

/// The kinds of problems that want different strategies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// It has no entailment.
    #[default]
    Goal,
    /// It has few unknowns that are coefficients of bound variables.
    Lemma,
    Template,
}

#[derive(Clone, Debug, Default)]
pub struct Features {
    pub shape: Shape,
    /// Whether every assertion is in our fragment.
    pub is_native: bool,
    /// The entailments, and the assertions without any.
    pub size: usize,
    /// The highest degree in bound variables.
    pub degree: usize,
    /// Whether that is above one, and positivity is linear in the unknowns.
    pub is_conic: bool,
    /// If so, the most monomials in bound variables that a goal with unknowns has.
    pub monomials: usize,
    /// Whether it is a system of matrix inequalities, of which one is large.
    pub has_large_matrices: bool,
    /// Whether it has such degrees and numbers that to evaluate one polynomial may take long.
    pub has_large_powers: bool,
    /// If the quantifier-free part is nonlinear, the number of its variables.
    pub nonlinear_variables: Option<usize>,
    /// Whether a variable stands for a term that is no polynomial.
    pub has_terms: bool,
    /// Whether one stands for an analytic function.
    pub is_analytic: bool,
    pub has_objectives: bool,
    pub has_two_nonlinear_backends: bool,
    /// The strategies beside the members that can take this problem.
    pub offered: Names,
    pub script: ScriptFeatures,
}

impl Features {
    pub fn is_linear(&self) -> bool {
        self.nonlinear_variables.is_none() && self.degree <= 1
    }

    /// Whether it is convex, and so large that its conic program comes before all else.
    pub fn is_dense(&self) -> bool {
        const MANY_MONOMIALS: usize = 50;
        self.is_native && (self.monomials >= MANY_MONOMIALS || self.has_large_matrices)
    }
}

/// What matters of the user's own commands, and of the backend that would get them.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScriptFeatures {
    /// Whether our own strategies would misread the problem.
    pub is_left_to_backend: bool,
    /// Whether the user has told the backend how to search.
    pub is_steered: bool,
    pub has_time_limit: bool,
    /// Whether the check is one of a conversation: not the first, under a `push`, or with assumptions.
    pub is_incremental: bool,
    /// Whether the user takes us for the backend.
    pub is_imitated: bool,
    /// Whether the backend is a solver that we know.
    pub is_backend_known: bool,
    /// Whether the backend keeps the user's limits by itself.
    pub backend_keeps_limits: bool,
}

/// What the earlier checks of the session have left.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    pub has_checked: bool,
    pub has_model: bool,
    /// Whoever has last decided a check by searching, and the time of the last check.
    pub winner: Option<Name>,
    pub time: Duration,
    /// Whether the last check was within our fragment.
    pub was_native: bool,
    /// Whether a lead has ever refused the script, or broken down.
    pub has_lead_failed: bool,
}

/// What a race is for. `after` is the time of the check that it follows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// The answer to a check, or the first model for its objectives.
    Answer,
    /// The truth of a quantified term in a model.
    Evaluation,
    /// Whether some of the assertions are unsatisfiable too.
    CoreTrial { after: Duration },
    /// A model without irrational or open values, in place of one with them.
    PlainModel { after: Duration },
    /// A model about which somebody can be asked, in place of the second backend's.
    LastingModel { after: Duration },
    /// Values for the witnesses, beside a backend's values for the constants.
    Witnesses,
    /// Proofs for definitions that a template has given.
    Definitions,
    /// A model with a better objective.
    Probe(Probe),
    /// Functions with a better objective than a backend's.
    BetterFunctions,
    /// A proof in place of the trusted steps of an answer.
    Proof { is_sat: bool },
    /// The same, by definitions or instantiations.
    ProofByFunctions { is_sat: bool },
}

/// Who takes part in a probe, and for how long.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probe {
    /// The cheap strategies, which decide a linear problem, so that its optimum does not depend on the clock.
    Linear,
    /// The cheap strategies, which may know an exact optimum or a ray, ahead of an ascent.
    BeforeAscent,
    /// Instances, for a bound on what an ascent of this duration has found to be optimal.
    Bound {
        after: Duration,
    },
    /// The cheap strategies, sums of squares, the backend, and the `winners` of earlier probes, the
    /// `slowest` of which took this long.
    Usual {
        winners: Names,
        slowest: Duration,
    },
    Full {
        slowest: Duration,
    },
}
