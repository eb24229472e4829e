//! Who runs when, and for how long.
//!
//! [`plan`] is a pure function from what a race is about to its line-up, and [`lead`] tells whether a
//! check of a conversation needs a race at all. They hold every share, and [`times`] every duration.
//! Nothing here runs anything.

mod features;
mod lead;
mod lineup;
mod name;
mod settings;
#[cfg(test)]
mod tests;
pub mod times;

pub use features::{Features, History, Probe, Purpose, ScriptFeatures, Shape};
pub use lead::{Lead, Outline, lead};
pub use lineup::{Ending, Plan, Slot, Start, plan};
pub use name::{Name, Names};
pub use settings::{CoreVariables, Settings};
