//! Tests through the real executable, with real backends. `scripts/test` installs those.

mod cases;
mod certificates;
mod commands;
mod emit;
mod flags;
mod harness;
mod layers;
mod live;
mod optimisation;
mod pass_through;
mod peers;
mod polyqent;
mod random;
mod search;
mod sos;
mod strategies;
mod terms;
mod theorems;
mod transcript;
