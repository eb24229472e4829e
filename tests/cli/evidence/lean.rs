//! Exporting to Lean. What needs Lean itself is skipped where that is not installed.

use std::process::Command;

use super::certificates::certify;
use crate::harness::{Run, cases, run, solve};

const BOUND: &str = "(declare-const t Real)
(assert (= t 2))
(assert (forall ((speed Real)) (=> (<= (* 2 speed) 4) (<= speed t))))
(check-sat)";

fn export(certificate: &str, script: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), certificate).unwrap();
    solve(&["--check", file.path().to_str().unwrap(), "--export", "lean"], script)
}

#[track_caller]
fn exported(script: &str) -> String {
    let run = export(&certify(script), script);
    assert_eq!(run.code, Some(0), "{script}\n{}", run.stderr);
    run.stdout
}

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/lean/{name}.smt2")).unwrap()
}

/// The definition of `Claim` in a file.
fn claim(file: &str) -> &str {
    file[file.find("def Claim").unwrap()..].split("\n\n").next().unwrap()
}

fn has_lean() -> bool {
    let is_installed =
        Command::new("lean").arg("--version").output().is_ok_and(|it| it.status.success());
    if !is_installed {
        eprintln!("skipped: lean is not installed");
    }
    is_installed
}

fn lean(file: &str) -> Run {
    run(Command::new("lean").arg("--stdin"), file.as_bytes())
}

#[test]
fn the_claim_is_the_scripts_in_the_users_names() {
    let expected = "def Claim : Prop :=
  ∀ (R : Type) [Field R] [LE R] [LT R] [LawfulOrderLT R] [IsLinearOrder R] [OrderedRing R],
  let t : R := 2;
  -- line 2
  t = 2 ∧
  -- line 3
  (∀ (speed : R), 2 * speed ≤ 4 → speed ≤ t) ∧
  True";
    assert_eq!(claim(&exported(BOUND)), expected);
}

#[test]
fn a_refutation_holds_for_every_choice_of_open_values() {
    let expected = "def Claim : Prop :=
  ∀ (div : Int → Int → Int), (∀ (a b : Int), b ≠ 0 → div a b = a / b) →
  ∀ (mod : Int → Int → Int), (∀ (a b : Int), b ≠ 0 → mod a b = a % b) →
  ∀ (a b : Int),
  -- line 4
  b < 0 →
  -- line 5
  mod (a * b) b ≠ 0 →
  False";
    assert_eq!(claim(&exported(&case("remainder"))), expected);
}

#[test]
fn no_name_hides_another() {
    let file = exported(&case("names"));
    assert!(
        claim(&file).contains("(∀ (x' : R) (b : Prop), b ∧ x' ≤ 1 → x' ≤ x)"),
        "{}",
        claim(&file)
    );
    assert!(
        claim(&file).contains("fun' ∧ ((Int.cast a_b' : R) < a_b ∧ a_b < R'"),
        "{}",
        claim(&file)
    );
}

#[test]
fn lean_accepts_each_case_with_its_standard_axioms_alone() {
    // The rules take Lean longer than a proof, so all theorems share one copy.
    let mut whole = exported(BOUND);
    for (number, case) in cases("lean").iter().enumerate() {
        let file = exported(&case.script);
        assert!(file.contains(&format!("is {}. -/", case.status)), "{:?}", case.path);
        let proof = &file[file.find("open Certificate in").unwrap()..];
        let claim = claim(&file);
        whole += &format!(
            "namespace Case{number}\n{claim}\n{proof}#print axioms claim\nend Case{number}\n"
        );
    }
    if has_lean() {
        let run = lean(&whole);
        assert_eq!(
            (run.code, run.stdout.lines().count()),
            (Some(0), cases("lean").len()),
            "{run:?}"
        );
        for line in run.stdout.lines() {
            assert!(line.ends_with("axioms: [propext, Classical.choice, Quot.sound]"), "{line}");
        }
    }
}

#[test]
fn lean_rejects_a_claim_that_is_altered_to_a_false_one() {
    for (script, true_text, false_text) in [
        (BOUND.into(), "2 * speed ≤ 4", "2 * speed ≤ 5"),
        (case("quotient"), "quot x y < 1", "quot x y < 2"),
        (case("invariant"), "inv i s → s ≥ 0", "inv i s → s ≥ 1"),
    ] {
        let file = exported(&script);
        assert!(claim(&file).contains(true_text), "{}", claim(&file));
        if has_lean() {
            let run = lean(&file.replacen(true_text, false_text, 1));
            assert!(run.code == Some(1) && run.stdout.contains("mismatch"), "{run:?}");
        }
    }
}

#[test]
fn a_refusal_names_its_cause_and_prints_nothing() {
    let trusted = "(certificate (version 3) (check 1) (answer sat) (value t 2) (assertion 1) (assertion 2 (trusted)))";
    let sine = "(declare-const x Real) (assert (> (sin x) 2)) (check-sat)";
    let strings = "(declare-const s String) (declare-const n Int) (assert (< n 0 n))
        (assert (= s s)) (check-sat)";
    for (run, cause, code) in [
        (export(trusted, BOUND), "it rests on a trusted step: assertion 2 (line 3)", 3),
        (export(&certify(BOUND), &BOUND.replace("4)", "5)")), "the certificate is invalid", 1),
        (export(&certify(sine), sine), "sin is not exported", 4),
        (export(&certify(strings), strings), "of another theory", 4),
        (solve(&["--export", "lean"], BOUND), "--check", 2),
    ] {
        assert!(run.stderr.contains(cause), "{run:?}");
        assert_eq!((&*run.stdout, run.code), ("", Some(code)));
    }
}
