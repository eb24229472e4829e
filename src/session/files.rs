//! Writing a file whole, or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::Session;

impl Session {
    /// Tells whether it worked. A failure is reported, and does not hold up the answer.
    pub(super) fn write(&mut self, path: &Path, text: Result<String, String>) -> bool {
        let outcome =
            text.and_then(|text| write_whole(path, &text).map_err(|error| error.to_string()));
        if let Err(cause) = &outcome {
            self.diagnostics.push(format!("error: cannot write {}: {cause}", path.display()));
            self.has_failed_to_write = true;
        }
        outcome.is_ok()
    }
}

/// Takes back what was written, if that is possible.
pub fn remove(path: &Path) {
    if !is_stream(path) {
        let _ = path.canonicalize().and_then(std::fs::remove_file);
    }
}

/// A device, a pipe or an open descriptor, which cannot be replaced.
fn is_stream(path: &Path) -> bool {
    let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
    descriptors.iter().any(|start| path.starts_with(start))
        || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let bytes = text.as_bytes();
    match path.to_str() {
        // Opened anew, these would have an offset of their own, and replies would overwrite the text.
        Some("/dev/stdout") => io::stdout().write_all(bytes),
        Some("/dev/stderr") => io::stderr().write_all(bytes),
        _ if is_stream(path) => File::options().append(true).open(path)?.write_all(bytes),
        // A link is to stay one.
        _ => replace(&path.canonicalize().unwrap_or(path.to_owned()), bytes),
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    draft.write_all(bytes)?;
    draft.persist(path)?;
    Ok(())
}
