//! What Linux tells about other processes.

use std::time::{Duration, Instant};

use crate::live::PATIENCE;

/// A field of `/proc/PID/status`, for as long as the process exists.
pub fn status(pid: u32, field: &str) -> Option<String> {
    let text = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))?;
    Some(value.split_whitespace().next()?.to_owned())
}

pub fn is_alive(pid: u32) -> bool {
    status(pid, "State").is_some_and(|state| state != "Z")
}

/// Children and their children, zombies included.
pub fn descendants(pid: u32) -> Vec<u32> {
    let entries = std::fs::read_dir("/proc").unwrap();
    let pids = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    let parents = pids.filter_map(|pid| Some((pid, status(pid, "PPid")?.parse().ok()?)));
    let (parents, mut family): (Vec<(u32, u32)>, _) = (parents.collect(), vec![pid]);
    let mut next = 0;
    while let Some(&member) = family.get(next) {
        family.extend(parents.iter().filter(|it| it.1 == member).map(|it| it.0));
        next += 1;
    }
    family.split_off(1)
}

pub fn await_that(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
