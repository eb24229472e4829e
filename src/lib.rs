//! An SMT solver for polynomial quantified entailments: it finds values `t` such that every
//! `forall x. premises(x, t) => goal(x, t)` holds.
//!
//! ```
//! use polyqent_smt::{Answer, Solver, Value};
//!
//! let mut solver = Solver::new();
//! solver.execute("(declare-const t Real)")?;
//! solver.execute("(assert (forall ((x Real)) (=> (<= 0 x 3) (<= x t))))")?;
//! solver.execute("(push) (assert (<= t 3))")?;
//! assert_eq!(solver.check_sat()?, Answer::Sat);
//! assert_eq!(solver.value("t")?, Value::Real(num_bigint::BigInt::from(3).into()));
//!
//! solver.execute("(pop) (assert (< t 3))")?;
//! assert_eq!(solver.check_sat()?, Answer::Unsat);
//! # Ok::<(), polyqent_smt::Error>(())
//! ```
//!
//! # The pipeline
//!
//! Each module uses only those above it.
//!
//! | Module | Its job |
//! |---|---|
//! | `algebra`, `sdp` | exact numbers, polynomials and linear algebra; the numeric cone solver |
//! | `smtlib` | text to commands and sorted terms, and back |
//! | `problem` | terms to quantifier-free constraints and canonical entailments |
//! | `certificate` | the evidence for an answer, and its checker |
//! | `positivity` | Farkas, Handelman and Putinar as one identity |
//! | `sos` | an identity as a conic program, and its solution as exact squares |
//! | `prover` | arguments in several steps against polynomial constraints |
//! | `backend` | other solvers on persistent pipes, and their supervision |
//! | `engine` | one check: its assertions, the `Strategy` trait, limits, the scheduler |
//! | `invariant` | invariants for Horn clauses, from reachable states |
//! | `encoding` | assertions to restricted queries, and solutions back to proofs |
//! | `strategy` | the strategies, and their portfolio |
//! | `optimize` | checks that improve an objective |
//! | `synthesis` | checks that find unknown functions |
//! | `proxy` | the user's own conversation, kept on a backend |
//! | `session` | options and commands |
//! | `api`, `cli` | the library and the executable |

#![warn(missing_docs)]

mod algebra;
mod api;
mod backend;
mod certificate;
mod cli;
mod encoding;
mod engine;
#[cfg(fuzzing)]
pub mod fuzzing;
mod invariant;
mod optimize;
mod positivity;
mod problem;
mod prover;
mod proxy;
mod sdp;
mod session;
mod smtlib;
mod sos;
mod strategy;
mod synthesis;

pub use api::{Error, Solver, run_script};
#[doc(hidden)]
pub use cli::main;
pub use session::{Answer, Reply, Value};
