//! What the cone solver is given, and what it gives back.

use super::Layout;

/// Linear equations `sum of coefficient * variable = 0`, each with its variables in ascending order.
pub struct System<'a> {
    pub layout: &'a Layout,
    pub equations: Vec<Vec<(usize, f64)>>,
    /// A non-negative variable that plays the part of the number one, if there is such a variable.
    pub one: Option<usize>,
    /// A free variable to make as large as possible in proportion to `one`.
    pub objective: Option<usize>,
    /// The magnitude of each variable, if more is known of it than the coefficients tell.
    pub units: Option<&'a [f64]>,
}

/// The point at which the solver stopped.
pub struct Point {
    pub values: Vec<f64>,
    /// The magnitude of each variable as the coefficients suggest it: a power of two.
    pub units: Vec<f64>,
    /// Whether the equations hold and every block is positive definite, up to rounding.
    pub interior: bool,
    /// The complementarity gap, from 1 downwards. What vanishes is about this many units large.
    pub gap: f64,
    /// The iterate that violated the equations least in proportion to [`System::one`].
    pub closest: Vec<f64>,
    /// About how far the objective, divided by [`System::one`], is from its optimum.
    pub uncertainty: f64,
    /// The dual solution: a weight for each equation, such that no block counts positively in their sum.
    pub multipliers: Vec<f64>,
}

/// Why there is no [`Point`].
#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    Stopped,
    TooLarge,
    /// An allocation failed.
    Memory,
    /// A coefficient is out of floating-point range.
    Overflow,
}
