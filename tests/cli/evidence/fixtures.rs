//! Stored certificates of format versions 2 and 3. They pin how a script is numbered and named, so none may be written anew.
//!
//! `NAME.cert` and `NAME.CHECK.cert` belong to `NAME.smt2`, and open with the exit code of `--check`.

use std::collections::BTreeSet;
use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::harness::solve;

fn files(extension: &str) -> Vec<PathBuf> {
    let entries = |folder: PathBuf| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = ["v2", "v3"]
        .map(|it| Path::new("tests/fixtures").join(it))
        .into_iter()
        .flat_map(entries)
        .flat_map(entries);
    all.filter(|path| path.extension().is_some_and(|it| it == extension)).sorted().collect()
}

fn script_of(certificate: &Path) -> PathBuf {
    certificate.with_extension("").with_extension("smt2")
}

#[test]
fn certificates_of_later_formats_keep_their_verdicts() {
    let certificates = files("cert");
    let scripts = certificates.iter().map(|path| script_of(path)).dedup().collect_vec();
    assert_eq!(scripts, files("smt2"), "each script has a certificate");

    let mut changes = Vec::new();
    for path in certificates {
        let text = read_to_string(&path).unwrap();
        let (comment, certificate) = text.split_once('\n').unwrap();
        let version = if path.starts_with("tests/fixtures/v2") { 2 } else { 3 };
        assert!(certificate.starts_with(&format!("(certificate (version {version}) ")), "{path:?}");
        let code: i32 = comment.strip_prefix("; exit code ").unwrap().parse().unwrap();
        let script = script_of(&path);
        let run = solve(&["--check", path.to_str().unwrap(), script.to_str().unwrap()], "");
        if run.code != Some(code) {
            changes.push(format!("{}: expected exit code {code}, got {run:?}", path.display()));
        }
    }
    assert!(changes.is_empty(), "{}", changes.join("\n"));
}

/// The words that open a list in `text`.
fn heads(text: &str) -> BTreeSet<&str> {
    text.split('(').skip(1).filter_map(|rest| rest.split([' ', ')', '\n']).next()).collect()
}

#[test]
fn each_keyword_of_the_format_is_in_a_fixture() {
    let page = read_to_string("docs/certificates.md").unwrap();
    let grammar = page.split("```").find(|block| block.contains("certificate :=")).unwrap();
    // Neither `(NAME number)` nor `(point*)` opens with a keyword.
    let is_keyword =
        |word: &&str| !word.is_empty() && word.chars().all(|c| c.is_ascii_lowercase() || c == '-');
    let mut keywords: BTreeSet<&str> = heads(grammar).into_iter().filter(is_keyword).collect();
    // Nor does `(number poly)`.
    keywords.remove("number");
    assert!(keywords.contains("certificate") && keywords.contains("free"), "{keywords:?}");

    let stored = files("cert").iter().map(|path| read_to_string(path).unwrap()).join("");
    let missing = keywords.difference(&heads(&stored)).copied().collect_vec();
    assert!(missing.is_empty(), "no fixture has {missing:?}");

    let words = stored.split_whitespace().filter(|word| word.parse::<u32>().is_err()).join(" ");
    for phrase in [
        "(answer sat)",
        "(answer unsat)",
        " true)",
        " false)",
        "(assertion (trusted))",
        "(entailment (trusted))",
        "(entailment (lemma",
        "(entailment (branch",
        "(entailment (split",
        "(entailment (derive",
        "(trusted \"",
        "(hypothesis >= ",
        "(hypothesis > ",
        "(hypothesis = ",
        " witness!",
        " term!",
        " counter!",
        "(ignored!",
    ] {
        assert!(words.contains(phrase), "no fixture has {phrase}");
    }
}
