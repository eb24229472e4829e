//! Exact solutions of homogeneous conic programs, found in floating point.
//!
//! A point well inside the cone survives rounding. A program without such a point is first
//! restricted to the face of the cone where its solutions lie (*facial reduction*), as often as it
//! takes. Guessing a wrong face loses solutions but never makes one up: whatever is returned
//! satisfies the equations exactly, and its blocks are given as sums of squares.

mod face;
mod optimum;
mod pivoting;
mod program;
mod reduction;
mod rounding;
mod squares;
#[cfg(test)]
mod tests;

pub use optimum::{Aim, Peak};
pub use program::{ONE, Program, Solution};
pub use rounding::recognise;
