//! A line on the terminal that rewrites itself, and is gone when the check is over.

use std::io::Write;
use std::time::Instant;

use crate::plan::times;

pub struct Progress {
    start: Instant,
    line: String,
}

impl Progress {
    pub fn since(start: Instant) -> Self {
        Progress { start, line: String::new() }
    }

    pub fn show(&mut self, doing: &str) {
        let line = format!("{:.1} s: {doing:.68}", self.start.elapsed().as_secs_f64());
        if self.start.elapsed() > times::PROGRESS_DELAY && line != self.line {
            let _ = write!(std::io::stderr(), "\r\x1b[K{line}");
            self.line = line;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if !self.line.is_empty() {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }
}
