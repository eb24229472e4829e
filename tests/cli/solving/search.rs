//! Steering and watching the search.

use crate::harness::{Run, solve};
use crate::live::Live;
use crate::peers::backends;
use crate::transcript::{expect, statistic};

const RANKING: &str = include_str!("../../../examples/ranking.smt2");
/// Only a counterexample refutes this.
const NEEDS_AN_INSTANCE: &str = "(declare-const t Real) (assert (> t 0))
    (assert (forall ((x Real)) (>= (* x x) t))) (check-sat)";

/// Declarations and a formula that no solver decides: 25 pigeons in 24 holes.
pub fn pigeons() -> (String, String) {
    let (mut declarations, mut formula) = (String::new(), String::from("(and"));
    for pigeon in 0..25 {
        let places: Vec<_> = (0..24).map(|hole| format!("p{pigeon}h{hole}")).collect();
        formula += &format!(" (or {})", places.join(" "));
        for (hole, place) in places.iter().enumerate() {
            declarations += &format!("(declare-const {place} Bool)");
            formula.extend((0..pigeon).map(|other| format!("(not (and {place} p{other}h{hole}))")));
        }
    }
    (declarations, formula + ")")
}

#[test]
fn a_strategy_runs_alone() {
    for strategy in ["linear", "counterexamples", "nonlinear", "quantified", "core-refinement"] {
        let run = solve(&["--stats", "--strategy", strategy], RANKING);
        assert_eq!(run.answers(), ["sat"], "{strategy}");
        assert_eq!(statistic(&run.stderr, "strategy"), strategy);
    }
    expect(
        &["--strategy", "linear"],
        &format!(
            "{NEEDS_AN_INSTANCE}
        > unknown
        (set-option :strategy auto) (check-sat)
        > unsat"
        ),
    );
}

#[test]
fn quick_gives_up_after_the_cheap_strategies() {
    assert_eq!(solve(&["--quick"], RANKING).answers(), ["sat"]);
    expect(
        &["--quick"],
        &format!(
            "{NEEDS_AN_INSTANCE} (get-info :reason-unknown)
        > unknown
        > (:reason-unknown incomplete)
        (set-option :quick false) (check-sat)
        > unsat"
        ),
    );
}

#[test]
fn statistics_give_the_time_by_phase() {
    let script = format!("{RANKING} (get-info :all-statistics)");
    let run = solve(&["--stats", "--strategy", "linear"], script);
    assert!(run.stdout.ends_with(&run.stderr), "{run:?}");
    assert_eq!(statistic(&run.stderr, "trusted-steps"), "0");
    for phase in ["translate", "simplify", "encode", "backend", "check", "solve"] {
        let seconds = statistic(&run.stderr, &format!("time-{phase}"));
        assert!(seconds.parse::<f64>().unwrap() > 0.0, "{phase}");
    }
}

#[test]
fn one_job_gives_the_same_model_every_time() {
    // The second is found by one of several strategies that all could.
    let strict = include_str!("../../cases/semantics/multiplier-three.smt2");
    for script in [RANKING, strict] {
        // The order is fixed for the first second, which a loaded machine may overrun.
        let runs = (0..200).map(|_| solve(&["--jobs", "1", "--stats"], script));
        let is_early =
            |run: &Run| statistic(&run.stderr, "time-solve").parse::<f64>().unwrap() < 1.0;
        let models: Vec<_> = runs.filter(is_early).map(|run| run.stdout).take(5).collect();
        assert!(models.len() == 5 && models[0].starts_with("sat\n"), "{models:?}");
        assert!(models.iter().all(|model| *model == models[0]), "{models:?}");
    }
}

#[test]
fn one_process_serves_every_check() {
    for backend in backends() {
        let mut solver = Live::solver(&["--strategy", "linear", "--backend", backend]);
        solver.send("(declare-const t Real) (assert (forall ((x Real)) (=> (<= x 1) (<= x t))))");
        for (bound, answer) in [(2, "sat"), (0, "unsat"), (3, "sat"), (1, "unsat")] {
            let round = format!("(push) (assert (< t {bound})) (check-sat) (pop)");
            assert_eq!(solver.ask(&round), answer);
        }
        let statistics = solver.ask("(get-info :all-statistics)");
        assert_eq!(statistic(&statistics, "backend-starts"), "1", "{backend}");
        assert_eq!(statistic(&statistics, "backend-queries"), "4", "{backend}");
    }
}

#[test]
fn the_last_model_is_tried_first() {
    let mut solver = Live::solver(&["--jobs", "1"]);
    solver.ask(RANKING);
    let replies = solver.ask(
        "(push) (assert (forall ((x Real)) (=> (>= x 0) (>= (* t1 x) 0))))
         (check-sat) (get-info :all-statistics) (pop)",
    );
    assert_eq!(statistic(&replies, "strategy"), "last-model");
}

/// Two figures of the statistics: after a check under `push`, and after `then`.
fn before_and_after(strategy: &str, then: &str, figure: &str) -> [f64; 2] {
    let mut solver = Live::solver(&["--strategy", strategy]);
    solver.send("(declare-const t Real) (assert (forall ((x Real)) (=> (<= x 1) (<= x t))))");
    ["(push) (assert (< t 1))", then].map(|commands| {
        let replies = solver.ask(&format!("{commands} (check-sat) (get-info :all-statistics)"));
        assert!(replies.starts_with("sat\n") || replies.starts_with("unsat\n"), "{replies}");
        statistic(&replies, figure).parse().unwrap()
    })
}

#[test]
fn nothing_is_translated_or_encoded_again_after_pop() {
    for figure in ["time-translate", "time-simplify", "time-encode"] {
        let [before, after] = before_and_after("linear", "(pop)", figure);
        assert!(before > 0.0 && after == before, "{figure}: {before}, {after}");
    }
}

#[test]
fn instances_outlive_pop() {
    let figures = |figure| before_and_after("counterexamples", "(pop) (assert (< t 0))", figure);
    let [before, after] = figures("instances");
    assert!(before > 0.0 && after == before, "{before}, {after}");
}

#[test]
fn without_a_backend_small_linear_problems_are_solved_and_others_get_one_hint() {
    let run = solve(&["--backend", "none", "--stats"], RANKING);
    assert_eq!(run.answers(), ["sat"]);
    assert_eq!(statistic(&run.stderr, "backend-starts"), "0");

    let script = "(declare-const t Real) (assert (= (* t t) 2)) (check-sat) (check-sat)";
    let run = solve(&["--backend", "none"], script);
    assert_eq!((run.answers(), run.code), (vec!["unknown"; 2], Some(0)));
    assert_eq!(run.stderr.lines().count(), 1);
    assert!(run.stderr.contains("scripts/install-backends"));
}

#[test]
fn every_spelling_of_a_time_limit_ends_a_check() {
    let (declarations, formula) = pigeons();
    for (flag, command) in [
        ("--timeout=0.05", ""),
        ("--total-timeout=0.05", ""),
        ("-in", "(set-option :timeout 50)"),
        ("-t:50", ""),
        ("-T:1", ""),
        ("timeout=50", ""),
        ("--tlimit-per=50", ""),
        ("--tlimit=50", ""),
    ] {
        let replies = Live::solver(&[flag]).ask(&format!(
            "{command} {declarations} (assert {formula}) (check-sat) (get-info :reason-unknown)"
        ));
        assert_eq!(replies, "unknown\n(:reason-unknown timeout)", "{flag}");
    }
}

#[cfg(unix)]
#[test]
fn a_long_check_shows_progress_on_a_terminal_and_ends_on_ctrl_c() {
    use std::fs::File;
    use std::io::{BufRead, BufReader, Write};
    use std::os::fd::FromRawFd;
    use std::process::{Command, Stdio};
    use std::ptr::null_mut;

    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the two descriptors are new, and nothing else owns them.
    let (screen, terminal) = unsafe {
        let status = libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut());
        assert_eq!(status, 0);
        (File::from_raw_fd(screen), File::from_raw_fd(terminal))
    };
    let mut child = Command::new(crate::harness::SOLVER)
        .args(["--timeout", "300", "--jobs", "1"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(terminal)
        .spawn()
        .unwrap();
    // SAFETY: the process is our child, and has not been waited for.
    let ctrl_c = |pid: u32| assert_eq!(unsafe { libc::kill(pid as i32, libc::SIGINT) }, 0);
    let mut stdin = child.stdin.take().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut reply = || replies.next().unwrap().unwrap();

    let (declarations, formula) = pigeons();
    write!(stdin, "(push) {declarations} (assert {formula}) (check-sat)").unwrap();
    // Each line begins by going back to the start of the one before.
    let mut lines = BufReader::new(screen).split(b'\r');
    let line = String::from_utf8(lines.nth(1).unwrap().unwrap()).unwrap();
    let (seconds, doing) = line.trim_start_matches("\x1b[K").split_once(" s: ").unwrap();
    assert!(seconds.parse::<f64>().unwrap() >= 2.0, "{line}");
    assert!(doing.starts_with(char::is_alphabetic), "{line}");

    ctrl_c(child.id());
    write!(stdin, "(get-info :reason-unknown) (pop) (check-sat)").unwrap();
    assert_eq!([reply(), reply(), reply()], ["unknown", "(:reason-unknown incomplete)", "sat"]);
    ctrl_c(child.id());
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
