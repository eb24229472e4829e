//! Arguments in several steps that polynomial constraints have no real solution.
//!
//! The [`Prover`] picks the facts that may matter ([`relevance`]), and turns them into [`systems`] of plain
//! polynomials: by [`elimination`] of variables and denominators, by squaring [`roots`] away or by
//! [`estimates`] for them, and by [`homogeneity`].
//! It attacks each system with the [`ideal`] of its equations, with [`products`] of its
//! facts, by [`subdivision`] of its domain or its [`finite`] values, and with sums of squares. Facts about
//! [`integers`] come before all that. Each step is recorded in a
//! [`derivation`] for the checker. Constraints with `sin`, `exp` and their kin go through [`analytic`] first.

pub mod analytic;
mod derivation;
mod elimination;
mod estimates;
mod finite;
mod homogeneity;
mod ideal;
mod integers;
mod products;
mod relevance;
mod roots;
mod sampling;
mod search;
mod subdivision;
mod systems;

pub use derivation::Derivation;
pub use products::by_products;
pub use search::Prover;
