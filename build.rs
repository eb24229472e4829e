//! Links the executable with the C library statically, where that works.
//!
//! To load shared libraries is a quarter of the time for a small problem, and each start of a backend pays for it again.
//! Cargo can ask for `crt-static` only together with `--target`, so the linker is given scripts that stand in for the
//! shared libraries. A trial program decides whether that works. `POLYQENT_SMT_DYNAMIC=1` turns it off.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const STAND_INS: [(&str, &str); 3] = [
    ("libc.so", "GROUP(libc.a libgcc_eh.a libgcc.a)"),
    ("libm.so", "INPUT(libm.a)"),
    ("libgcc_s.so", "GROUP(libgcc_eh.a libgcc.a)"),
];

/// It starts a thread and a process, unwinds, and calls into `libm`.
const TRIAL: &str = r#"fn main() {
    let count = std::env::args().count() as f64;
    assert!(std::thread::spawn(move || assert!(count.exp() < 1.0)).join().is_err());
    assert!(std::process::Command::new("true").status().unwrap().success());
}"#;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=POLYQENT_SMT_DYNAMIC");
    let variable = |name| env::var(name).unwrap_or_default();
    // Flags or a linker of the user's own may not go with ours, and the trial would not show it.
    let is_plain_build = variable("TARGET").ends_with("linux-gnu")
        && variable("TARGET") == variable("HOST")
        && ["CARGO_ENCODED_RUSTFLAGS", "RUSTC_LINKER", "POLYQENT_SMT_DYNAMIC"]
            .into_iter()
            .all(|name| variable(name).is_empty());
    let folder = PathBuf::from(variable("OUT_DIR"));
    let arguments = [format!("-L{}", folder.display()), "-static-pie".into()];
    if is_plain_build && works(&variable("RUSTC"), &folder, &arguments).unwrap_or(false) {
        for argument in arguments {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

fn works(rustc: &str, folder: &Path, arguments: &[String]) -> io::Result<bool> {
    for (name, script) in STAND_INS {
        fs::write(folder.join(name), script)?;
    }
    fs::write(folder.join("trial.rs"), TRIAL)?;
    let mut compile = Command::new(rustc);
    compile.current_dir(folder).arg("trial.rs");
    compile.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    Ok(compile.output()?.status.success()
        && Command::new(folder.join("trial")).output()?.status.success())
}
