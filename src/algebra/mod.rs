//! Exact numbers, polynomials, and linear algebra over them.

mod constraint;
mod elementary;
mod elimination;
mod form;
mod interval;
mod ldl;
mod monomial;
mod poly;
mod product;
mod radix;
mod rational;
mod signs;
mod simplex;
mod var;

pub use constraint::{Constraint, Relation};
pub use elementary::Elementary;
pub use elimination::{Echelon, SparseRow, sparse_row};
pub use form::{Exponents, Form};
pub use interval::{End, Interval, magnitude};
pub use ldl::{RankOne, ldl};
pub use monomial::Monomial;
pub use poly::Poly;
pub use radix::Radix;
pub use rational::Rational;
pub use signs::Signs;
pub use simplex::{Feasibility, Optimum, Simplex};
pub use var::{Role, Sort, Valuation, Var, VarSupply};
