//! Options, commands and replies: one conversation with a user. The script keeps the assertions, and the
//! solver decides them.
//!
//! [`Session::execute`] dispatches each command. The other files add the methods that it calls.

mod check;
mod config;
mod cores;
mod emit;
mod execute;
mod explain;
mod files;
mod forward;
mod info;
mod interrupt;
mod last_check;
mod model;
mod options;
mod posed;
mod reply;
mod report;
mod state;

pub use config::apply_config;
pub use interrupt::Interrupt;
pub use options::{OPTIONS, Options, Persona, Reach};
pub use reply::{Answer, Reply, Value};
pub use state::Session;
