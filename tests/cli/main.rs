//! Tests through the real executable, with real backends. `scripts/test` installs those.

mod backends;
mod evidence;
mod executable;
mod harness;
mod imports;
mod language;
mod layers;
mod live;
mod peers;
#[cfg(target_os = "linux")]
mod processes;
mod random;
mod solving;
mod transcript;
