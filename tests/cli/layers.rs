//! Each folder of `src` uses only those above it, no files import each other, and none outgrows the rest.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::imports::{Module, Modules};

/// The table in `src/lib.rs`. Modules in one row do not use each other.
const LAYERS: &[&[&str]] = &[
    &["algebra"],
    &["smtlib"],
    &["problem"],
    &["certificate"],
    &["reduce"],
    &["positivity"],
    &["sos"],
    &["prover"],
    &["plan"],
    &["backend"],
    &["engine"],
    &["horn"],
    &["strategy"],
    &["proxy"],
    &["solver"],
    &["session"],
    &["api", "cli"],
];

/// The other folders that the files of `folder` import.
fn folders_used_by(modules: &Modules, folder: &str) -> BTreeSet<String> {
    let files = modules.all().filter(|module| module.first().is_some_and(|first| first == folder));
    let imported = files.flat_map(|file| modules.imports(file));
    let folders = imported.map(|module| module.first().cloned().unwrap_or("the root".into()));
    folders.filter(|other| other != folder).collect()
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let modules = Modules::read();
    for (row, folders) in LAYERS.iter().enumerate() {
        for folder in *folders {
            for used in folders_used_by(&modules, folder) {
                assert!(LAYERS[..row].concat().contains(&&*used), "{folder} uses {used}");
            }
        }
    }
}

#[test]
fn every_folder_has_a_layer() {
    let modules = Modules::read();
    let folders: BTreeSet<_> = modules.all().filter_map(|it| Some(it.first()?.as_str())).collect();
    assert_eq!(folders, BTreeSet::from_iter(LAYERS.concat()));
}

#[test]
fn the_checker_and_its_replay_import_no_session_search_or_backend_code() {
    let (modules, mut reached) = (Modules::read(), BTreeSet::from(["certificate".to_owned()]));
    for _ in LAYERS {
        reached.extend(reached.clone().iter().flat_map(|it| folders_used_by(&modules, it)));
    }
    assert_eq!(Vec::from_iter(reached), ["algebra", "certificate", "problem", "smtlib"]);
}

/// Follows imports from the last file of `trail`, and fails if they lead back into it.
fn follow(modules: &Modules, trail: &mut Vec<Module>, cleared: &mut BTreeSet<Module>) {
    let file = trail.last().unwrap().clone();
    for next in modules.imports(&file) {
        if let Some(start) = trail.iter().position(|earlier| *earlier == next) {
            panic!("a circle: {}", trail[start..].iter().map(|it| it.join("::")).join(" -> "));
        }
        if !cleared.contains(&next) {
            trail.push(next);
            follow(modules, trail, cleared);
            trail.pop();
        }
    }
    cleared.insert(file);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let (modules, mut cleared) = (Modules::read(), BTreeSet::new());
    for file in modules.all() {
        follow(&modules, &mut vec![file.clone()], &mut cleared);
    }
}

#[test]
fn an_import_leads_through_re_exports_to_the_file_that_defines_it() {
    let module = |path: &str| path.split("::").map(String::from).collect_vec();
    let imports = Modules::read().imports(&module("problem::entailment"));
    assert_eq!(Vec::from_iter(imports), ["algebra::constraint", "algebra::var"].map(module));
}

#[test]
fn no_folder_holds_over_a_fifth_of_the_code() {
    let modules = Modules::read();
    let lines = modules.all().map(|file| (file.first(), modules.lines(file))).into_grouping_map();
    let lines = lines.sum();
    let total: usize = lines.values().sum();
    for (folder, count) in lines {
        assert!(5 * count <= total, "{folder:?} has {count} of {total} lines");
    }
}

#[test]
fn no_folder_has_over_twenty_entries() {
    let mut pending = vec![std::path::PathBuf::from("src")];
    while let Some(folder) = pending.pop() {
        let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect_vec();
        assert!(entries.len() <= 20, "{folder:?} has {} entries", entries.len());
        pending.extend(entries.into_iter().filter(|entry| entry.is_dir()));
    }
}
