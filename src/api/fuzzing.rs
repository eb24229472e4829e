//! What the targets under `tests/fuzz` call. No input starts a process or writes a file.

use std::time::Duration;

use crate::certificate::audit;
use crate::session::{Options, Session, apply_config};
use crate::smtlib::{Command, Reader, print};

/// The options that a script may set. Others name files, start backends or lift the time limit.
const HARMLESS: [&str; 3] = [":global-declarations", ":integer-arithmetic", ":pp.decimal"];

/// Carries out a script with the embedded solver. Each reply must be one well-formed expression.
pub fn script(bytes: &[u8]) {
    let mut options = Options::default();
    options.search.backends = vec!["none".into()];
    options.search.quick = true;
    options.timeout = Some(Duration::from_millis(50));
    let mut session = Session::new(options);
    for source in Reader::new(bytes) {
        if let Ok(source) = &source
            && let Ok(Command::SetOption { key, .. }) = Command::parse(source.root())
            && !HARMLESS.contains(&key.text())
        {
            continue;
        }
        let reply = source.and_then(|source| session.execute(source));
        let text = reply.map_or_else(|error| print::error(&error), |reply| reply.to_string());
        // The reader would take a zero among the first two bytes for UTF-16.
        let padded = format!("  {text}");
        let expressions: Vec<_> = Reader::new(padded.as_bytes()).collect();
        assert!(matches!(expressions[..], [Ok(_)]), "{text}");
    }
}

/// Checks a certificate against a script, and exports it. A zero byte separates the two.
pub fn certificate(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |byte| *byte == 0);
    if let (Some(certificate), Some(script)) = (parts.next(), parts.next())
        && let Ok(audit) = audit(certificate, script, Default::default(), false, &mut Vec::new())
    {
        let _ = audit.to_lean();
    }
}

/// Reads a config.
pub fn config(bytes: &[u8]) {
    let _ = apply_config(bytes, &mut Options::default());
}
