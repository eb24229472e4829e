//! Writing a file whole, or not at all.

use std::io::{self, Write};
use std::path::Path;

pub fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    // A device or a pipe cannot be replaced, and a link is to stay one.
    if path.starts_with("/dev") || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return std::fs::File::options()
            .append(true)
            .open(path)?
            .write_all(text.as_bytes());
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
    file.write_all(text.as_bytes())?;
    file.persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}
