//! An SMT solver for polynomial quantified entailments.

mod algebra;
