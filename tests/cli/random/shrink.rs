//! A failing script to a small regression file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::audit::{Auditor, Fault};
use super::sexp::{Sexp, lines, parse};
use super::start;

/// Shrinks the script while a fresh solver shows the same kind of fault, saves it, and fails.
pub fn report(name: &str, flags: &[&str], script: Vec<Sexp>, mut fault: Fault) -> ! {
    let mut auditor = Auditor::new(2000);
    let script = shrink(script, |smaller| {
        // The judge panics at a script that shrinking has made ill-sorted.
        let follow = || auditor.follow(&mut start(flags), smaller, None);
        match catch_unwind(AssertUnwindSafe(follow)) {
            Ok(Err(again)) if again.kind == fault.kind && fault.kind != "an error" => {
                fault = again;
                true
            }
            _ => false,
        }
    });
    let status = fault.status.unwrap_or("unknown");
    let (kind, flags, script) = (fault.kind, flags.join(" "), lines(&script));
    let text = format!("; Gave {kind} with {flags}.\n(set-info :status {status})\n{script}");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/regressions");
    let path = folder.join(format!("{name}.smt2"));
    std::fs::write(&path, &text).unwrap();
    panic!("{kind}: {}\nsaved as {path:?}:\n{text}", fault.detail);
}

fn shrink(mut script: Vec<Sexp>, mut still_fails: impl FnMut(&[Sexp]) -> bool) -> Vec<Sexp> {
    // Each pass goes on where the last success was, since earlier candidates have just failed.
    let (mut position, mut has_shrunk) = (0, false);
    loop {
        match smaller_scripts(&script).into_iter().nth(position) {
            Some(smaller) if still_fails(&smaller) => (script, has_shrunk) = (smaller, true),
            Some(_) => position += 1,
            None if has_shrunk => (position, has_shrunk) = (0, false),
            None => return script,
        }
    }
}

fn smaller_scripts(script: &[Sexp]) -> Vec<Vec<Sexp>> {
    let mut scripts: Vec<_> = (0..script.len()).rev().map(|at| replace(script, at, None)).collect();
    for (at, command) in script.iter().enumerate() {
        if command.head() == "assert" {
            let terms = smaller_terms(&command.items()[1]).into_iter();
            let commands = terms.map(|term| parse(&format!("(assert {term})")).pop());
            scripts.extend(commands.map(|command| replace(script, at, command)));
        }
    }
    scripts
}

fn smaller_terms(term: &Sexp) -> Vec<Sexp> {
    let items = term.items();
    let first = match term.head() {
        "forall" | "exists" | "let" => 2,
        _ => 1,
    };
    let mut terms = Vec::from_iter(items.iter().skip(first).cloned());
    for at in first..items.len() {
        if items.len() > 3 {
            terms.push(Sexp::List(replace(items, at, None)));
        }
        let parts = smaller_terms(&items[at]).into_iter();
        terms.extend(parts.map(|part| Sexp::List(replace(items, at, Some(part)))));
    }
    terms
}

fn replace(items: &[Sexp], at: usize, item: Option<Sexp>) -> Vec<Sexp> {
    [&items[..at], item.as_slice(), &items[at + 1..]].concat()
}

#[test]
fn shrinking_keeps_only_what_the_fault_needs() {
    let script = parse("(assert p) (assert (forall ((x Real)) (or q (> (+ 1 bad 2) x)))) (exit)");
    let small = shrink(script, |script| lines(script).contains("bad"));
    assert_eq!(lines(&small), "(assert bad)\n");
}
