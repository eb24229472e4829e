//! Terms beyond polynomials: the analytic functions, derivatives, integrals and expectations.

mod derivative;
mod expansion;
mod functions;
mod integral;

pub use derivative::DERIVATIVE;
pub use functions::{is_analytic_constant, is_analytic_function, is_unary_analytic_function};
pub use integral::{Distribution, EXPECTATION, INTEGRAL};
