//! Exact numbers, polynomials, and linear algebra over them.

mod constraint;
mod monomial;
mod poly;
mod rational;
mod simplex;
mod var;

pub use constraint::{Constraint, Relation};
pub use monomial::Monomial;
pub use poly::Poly;
pub use rational::Rational;
pub use simplex::{Feasibility, Optimum, Simplex};
pub use var::{Role, Sort, Valuation, Var, VarSupply};
