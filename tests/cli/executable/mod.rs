//! The process: its command line, its resources and its end.

#[cfg(target_os = "linux")]
mod endings;
mod flags;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod long_runs;
mod polyqent;
#[cfg(unix)]
mod stand_in;
