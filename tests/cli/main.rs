//! Tests through the real executable, with real backends. `scripts/test` installs those.

#[cfg(target_os = "linux")]
mod bad_backends;
mod cases;
mod certificates;
mod claims;
mod commands;
mod emit;
#[cfg(target_os = "linux")]
mod endings;
mod fixtures;
mod flags;
mod functions;
mod harness;
mod imports;
mod layers;
#[cfg(target_os = "linux")]
mod limits;
mod live;
#[cfg(target_os = "linux")]
mod long_runs;
mod optima;
mod optimisation;
mod pass_through;
mod peers;
mod polyqent;
#[cfg(target_os = "linux")]
mod processes;
mod proxy;
mod quotients;
mod random;
mod saved_files;
mod search;
mod sos;
#[cfg(unix)]
mod stand_in;
mod strategies;
mod symbols;
mod terms;
mod theorems;
mod transcript;
