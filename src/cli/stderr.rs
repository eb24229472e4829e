//! Messages that are no replies.

use std::io::{self, Write};

/// A line on stderr. Unlike `eprintln!`, it does not mind if nobody listens.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}
