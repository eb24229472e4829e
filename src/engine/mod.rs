//! One check: its assertions and caches, the [`Strategy`] trait, limits, and the scheduler.
//!
//! No strategy is named here. Each gets a [`Task`], and can answer only with a certificate that has
//! been through the checker, in which each step on a backend's word is marked as trusted.

mod assertions;
mod cache;
pub mod certify;
mod context;
mod deletion;
mod denominators;
mod item;
mod limits;
mod lock;
pub mod memory;
pub mod points;
mod progress;
pub mod prove;
mod scheduler;
mod settings;
mod shorten;
mod simplify;
mod statistics;
mod task;
mod verdict;

pub use assertions::{Claim, Key, Problem, Shape};
pub use cache::Cache;
pub use context::Engine;
pub use deletion::irreducible_subset;
pub use item::Item;
pub use limits::{Limits, Reason, supervise};
pub use lock::lock;
pub use progress::Progress;
pub use scheduler::{Contender, Ending, GRACE, Start, await_idle, race};
pub use settings::{CoreVariables, Settings};
pub use simplify::{Reduced, Simplified};
pub use statistics::{Phase, Statistics};
pub use task::{Strategy, Task};
pub use verdict::{Attempt, Decided, GaveUp, LocalOptimum, Verdict, arbitrate};
