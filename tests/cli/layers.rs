//! Each folder of `src` uses only those above it.

use std::collections::BTreeSet;
use std::path::Path;

/// The table in `src/lib.rs`. Modules in one row do not use each other.
const LAYERS: [&[&str]; 9] = [
    &["algebra"],
    &["smtlib"],
    &["problem"],
    &["certificate"],
    &["positivity"],
    &["backend", "sdp"],
    &["search"],
    &["session"],
    &["api", "cli"],
];

/// The first name of each path in `path`, `depth` modules below the root, that starts at the root.
fn imports(path: &Path, depth: usize) -> BTreeSet<String> {
    if path.is_dir() {
        let children = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
        return children
            .flat_map(|child| imports(&child, depth + usize::from(!child.ends_with("mod.rs"))))
            .collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.lines().filter(|line| !line.trim().starts_with("//"));
    // Within a module of tests, `use super::*` means the file itself.
    let code = code.collect::<String>().replace("use super::*;", "");
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let first_name = |rest: &str| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap().into();
    code.split("crate::").skip(1).map(first_name).collect()
}

fn imports_of(module: &str) -> BTreeSet<String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let path = if path.is_dir() { path } else { path.with_extension("rs") };
    let mut imports = imports(&path, 1);
    imports.remove(module);
    imports
}

#[test]
fn each_folder_uses_only_those_above_it() {
    for (row, modules) in LAYERS.iter().enumerate() {
        for module in *modules {
            for import in imports_of(module) {
                assert!(LAYERS[..row].concat().contains(&&*import), "{module} uses {import:?}");
            }
        }
    }
}

#[test]
fn every_module_has_a_layer() {
    let root = include_str!("../../src/lib.rs").lines();
    let modules = root.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    assert_eq!(BTreeSet::from_iter(modules), BTreeSet::from_iter(LAYERS.concat()));
}

#[test]
fn the_checker_imports_no_search_or_backend_code() {
    let mut reached = BTreeSet::from(["certificate".to_owned()]);
    for _ in LAYERS {
        reached.extend(reached.clone().iter().flat_map(|module| imports_of(module)));
    }
    assert_eq!(Vec::from_iter(reached), ["algebra", "certificate", "problem", "smtlib"]);
}
