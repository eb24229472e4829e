//! Tests through the real executable, with real backends. `scripts/test` installs those.

mod cases;
mod harness;
mod live;
mod random;
