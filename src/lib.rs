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
//! | `algebra` | exact numbers, polynomials and linear algebra |
//! | `smtlib` | text to commands and sorted terms, and back |
//! | `problem` | the problem as a value: what commands do to it, and its translation to entailments |
//! | `certificate` | the evidence for an answer, and its checker |
//! | `reduce` | easier problems, each with its way back |
//! | `positivity` | Farkas, Handelman and Putinar as one identity |
//! | `sos` | an identity as a conic program, the numeric cone solver, and its solution as exact squares |
//! | `prover` | arguments in several steps against polynomial constraints |
//! | `plan` | who runs when: every share and every time |
//! | `backend` | other solvers on persistent pipes, and their supervision |
//! | `engine` | what a strategy works with: the task, caches, limits, the scheduler |
//! | `horn` | Horn clauses, and invariants for them from reachable states |
//! | `strategy` | the strategies, their encodings, and their portfolio |
//! | `proxy` | the user's own conversation, kept on a backend |
//! | `solver` | the one door for solving; objectives and unknown functions |
//! | `session` | options, commands and replies |
//! | `api`, `cli` | the library and the executable |

#![warn(missing_docs)]

mod algebra;
mod api;
mod backend;
mod certificate;
mod cli;
mod engine;
mod horn;
mod plan;
mod positivity;
mod problem;
mod prover;
mod proxy;
mod reduce;
mod session;
mod smtlib;
mod solver;
mod sos;
mod strategy;

#[cfg(fuzzing)]
pub use api::fuzzing;
pub use api::{Error, Solver, run_script};
#[doc(hidden)]
pub use cli::main;
pub use session::{Answer, Reply, Value};
