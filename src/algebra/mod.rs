//! Exact numbers, polynomials, and linear algebra over them.

mod constraint;
mod elimination;
mod ldl;
mod monomial;
mod poly;
mod radix;
mod rational;
mod signs;
mod simplex;
mod var;

pub use constraint::{Constraint, Relation};
pub use elimination::{Echelon, SparseRow, sparse_row};
pub use ldl::{RankOne, ldl};
pub use monomial::Monomial;
pub use poly::Poly;
pub use radix::Radix;
pub use rational::Rational;
pub use signs::Signs;
pub use simplex::{Feasibility, Optimum, Simplex};
pub use var::{Role, Sort, Valuation, Var, VarSupply};
