//! Options, the assertion stack and commands: one conversation with a user.
//!
//! [`Session::execute`] dispatches each command. The other files add the methods that it calls.

mod add;
mod audit;
mod check;
mod config;
mod cores;
mod emit;
mod execute;
mod explain;
mod files;
mod forward;
mod functions;
mod guests;
mod info;
mod interrupt;
mod last_check;
mod model;
mod one_model;
mod options;
mod reply;
mod report;
mod settle;
mod shape;
mod state;
mod values;

pub use audit::{Audit, audit};
pub use config::apply_config;
pub use interrupt::Interrupt;
pub use options::{OPTIONS, Options, Persona, Reach};
pub use reply::{Answer, Reply, Value};
pub use state::Session;
