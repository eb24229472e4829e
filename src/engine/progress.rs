//! A line on the terminal that rewrites itself, and is gone when the check is over.

use std::io::Write;
use std::time::Duration;

use itertools::Itertools;

use super::Attempt;

#[derive(Default)]
pub struct Progress(String);

impl Progress {
    pub fn show(&mut self, running: impl Iterator<Item = Attempt>, elapsed: Duration) {
        let doing = running.map(|it| format!("{} {}", it.strategy, it.stage)).join(", ");
        let line = format!("{:.1} s: {doing:.68}", elapsed.as_secs_f64());
        if line != self.0 {
            let _ = write!(std::io::stderr(), "\r\x1b[K{line}");
            self.0 = line;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }
}
