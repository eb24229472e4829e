//! Whatever a backend does, the answer is right or `unknown`, and the next check works.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::harness::{SOLVER, run, solve};
use crate::live::{Live, installed};

/// It has one model, which only a backend finds: `a` is 17/3 and `b` is 23/7.
const PROBLEM: &str = "(declare-const a Real) (declare-const b Real)
    (assert (= (* 21 a b) 391)) (assert (= (* 9 a a) 289))
    (assert (forall ((x Real)) (=> (> x a) (> x 0))))";
const MODEL: &str = "(/ 17.0 3.0)\n(/ 23.0 7.0)";

/// Passes commands on to z3. While the file `ill` exists, `fault` takes the place of those that
/// match `pattern`. It has the command in `$line`, and the solver's ear on descriptor 3.
fn mock(pattern: &str, fault: &str) -> String {
    format!(
        r#"exec 3>&1
        while IFS= read -r line; do
            case $line in {pattern}) if [ -e ill ]; then : >struck; {fault}; continue; fi; esac
            printf '%s\n' "$line"
        done | "$Z3" -in"#
    )
}

fn survives(mock: &str) {
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    fs::write(file("mock"), mock).unwrap();
    fs::write(file("ill"), "").unwrap();
    let mut command = Command::new("sh");
    let script = "ulimit -v 1048576; exec \"$0\" --backend 'sh mock' --timeout 0.5";
    command.args(["-c", script, SOLVER]).current_dir(&folder);
    let mut solver = Live::start(command.env("Z3", installed("z3")));
    solver.send(PROBLEM);
    let mut answer = |check: &str| {
        let reply = solver.ask(check);
        let lines = reply.lines().filter(|line| !line.starts_with("warning: "));
        lines.collect::<Vec<_>>().join("\n")
    };
    // On a loaded machine, the time may be up before the backend has been asked.
    for round in 0.. {
        assert!(round < 200, "the fault never struck");
        match answer("(check-sat)").as_str() {
            "sat" => assert_eq!(answer("(eval a) (eval b)"), MODEL),
            other => assert_eq!(other, "unknown"),
        }
        if file("struck").exists() {
            break;
        }
    }
    let refuted = answer("(check-sat-assuming ((< (* a b b) 0)))");
    assert!(["unsat", "unknown"].contains(&refuted.as_str()), "{refuted}");
    fs::remove_file(file("ill")).unwrap();
    let healed = answer("(set-option :timeout 0) (check-sat) (eval a) (eval b)");
    assert_eq!(healed, format!("sat\n{MODEL}"));
}

const CHECK: &str = "'(check-sat'*";
const VALUES: &str = "'(get-value'*";

#[test]
fn a_backend_crashes() {
    survives(&mock(CHECK, "kill -KILL $$; exit"));
    survives(&mock(VALUES, "printf '((t!0 (/ 1' >&3; exit"));
    survives(&mock("'(set-logic'*", "exit"));
}

#[test]
fn a_backend_hangs() {
    survives(&mock(CHECK, "sleep 1000"));
    survives(&mock(VALUES, "printf '((t!0' >&3; sleep 1000"));
}

#[test]
fn a_backend_floods_either_stream() {
    for flood in ["yes success >&3", "yes '((((' >&3", "cat /dev/zero >&3", "yes >&2"] {
        survives(&mock(CHECK, flood));
    }
    survives(&mock(CHECK, "echo '(' >&3; yes a >&3"));
}

#[test]
fn a_backend_prints_rubbish() {
    for rubbish in [
        r"printf '\377\376\1)|\n'",
        "echo Segmentation fault",
        "echo 'unsat cores are disabled'",
        "echo '(error \"out of memory\")'; echo unsat",
    ] {
        survives(&mock(CHECK, &format!("{{ {rubbish}; }} >&3")));
    }
    survives(&mock(VALUES, "echo '((a b) (c) 7)' >&3"));
}

/// Answers `get-value` with 5.666667 for the first constant, and `others` for the other variables.
fn lie(others: &str) -> String {
    format!(
        r#"echo "$line" | sed -e 's/(get-value //; s/)$//; s/[a-z]![0-9a-z]*/(& {others})/g' \
            -e 's/t!0 [0-9.]*/t!0 5.666667/' >&3"#
    )
}

#[test]
fn a_backend_rounds_its_model() {
    survives(&mock(VALUES, &lie("3.285714")));
}

#[test]
fn a_backend_calls_everything_satisfiable() {
    let fault = format!("case $line in {CHECK}) echo sat >&3;; *) {};; esac", lie("1"));
    survives(&mock(&format!("{CHECK}|{VALUES}"), &fault));
}

#[test]
fn a_backend_that_never_reads_holds_up_no_check() {
    let bounds: String = (0..5000).map(|n| format!("(assert (< (* a b) {n}.5e3))")).collect();
    let script = format!("{PROBLEM} {bounds} (check-sat) (echo \"next\")");
    let run = solve(&["--backend", "sleep 1000", "--timeout=0.5"], script);
    assert_eq!(run.stdout, "unknown\n\"next\"\n");
}

#[test]
fn a_missing_backend_is_reported_or_passed_over() {
    let script = format!("{PROBLEM} (check-sat)");
    let alone = solve(&["--backend", "/no/such/solver"], &script);
    assert!(alone.stderr.contains("/no/such/solver"), "{alone:?}");
    assert!(!alone.answers().contains(&"unsat"));
    let with_z3 = solve(&["--backend=false", "--backend=z3"], &script);
    assert_eq!(with_z3.answers(), ["sat"]);
}

#[test]
fn what_only_has_the_name_of_a_backend_is_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    // This is how the solver poses as z3 for a client that knows no other. The mark would stop
    // an endless descent.
    let posing =
        "#!/bin/sh\n[ -z \"$MARK\" ] || { : >again; exit; }\nMARK=1 exec \"$SOLVER\" \"$@\"\n";
    let write = format!("printf %s '{posing}' >z3; : >yices-smt2");
    run(Command::new("sh").args(["-c", &write]).current_dir(&folder), b"");
    fs::set_permissions(folder.path().join("z3"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = Command::new(SOLVER);
    command.arg("--backend=z3").current_dir(&folder).env("SOLVER", SOLVER);
    command.env("POLYQENT_SMT_BACKENDS", folder.path());
    command.env("PATH", installed("z3").parent().unwrap());
    let run = run(&mut command, format!("{PROBLEM} (check-sat)").as_bytes());
    assert_eq!(run.answers(), ["sat"], "{run:?}");
    assert!(!folder.path().join("again").exists());
}
