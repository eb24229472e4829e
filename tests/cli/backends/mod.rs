//! What goes to other solvers, and what comes back.

#[cfg(target_os = "linux")]
mod bad_backends;
mod conversations;
mod emit;
mod pass_through;
mod proxy;
