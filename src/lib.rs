//! An SMT solver for polynomial quantified entailments.

mod algebra;
mod certificate;
mod positivity;
mod problem;
mod smtlib;
