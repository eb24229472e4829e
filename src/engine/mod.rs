//! One check: its assertions and caches, the [`Strategy`] trait, limits, and the scheduler.
//!
//! No strategy is named here. Each gets a [`Task`], and can answer only with a certificate that has
//! been through the checker, in which each step on a backend's word is marked as trusted.

mod cache;
pub mod certify;
mod constants;
mod context;
mod deletion;
mod item;
mod lock;
pub mod points;
mod problem;
pub mod prove;
mod race;
mod shorten;
mod simplify;
mod statistics;
mod task;
mod verdict;

pub use cache::Cache;
pub use context::Engine;
pub use deletion::irreducible_subset;
pub use item::Item;
pub use lock::lock;
pub use problem::{Key, Problem};
pub use race::{Limits, Progress, Reason, await_idle, memory, race, supervise};
pub use simplify::{Reduced, Simplified};
pub use statistics::{Phase, Statistics};
pub use task::{Shared, Strategy, Task, shared};
pub use verdict::{Attempt, Decided, GaveUp, LocalOptimum, Verdict, arbitrate};
