//! Nothing grows over many rounds, and copies of the solver do not disturb each other.

use std::process::Command;

use crate::harness::{SOLVER, run};
use crate::live::Live;
use crate::processes::{await_that, descendants, status};

/// Problem number `n` has the one model `a = n`, unless `relation` is strict.
fn problem(n: usize, relation: &str) -> String {
    format!(
        "(declare-const a Real) (assert ({relation} a {n}))
         (assert (forall ((x Real)) (=> (<= 0 x {n}) (<= x a)))) (check-sat)"
    )
}

fn play(solver: &mut Live, rounds: std::ops::Range<usize>) {
    for n in rounds {
        let (commands, reply) = match n % 4 {
            0 => (problem(n, "<"), "unsat".into()),
            _ => (problem(n, "<=") + "(eval a)", format!("sat\n{n}.0")),
        };
        assert_eq!(solver.ask(&format!("(push) {commands} (pop)")), reply);
    }
}

#[test]
fn memory_descriptors_threads_and_children_stay_flat() {
    let rounds = std::env::var("POLYQENT_SMT_ROUNDS").map_or(2000, |it| it.parse().unwrap());
    // With one job, load does not decide how many strategies get to start a backend.
    let mut solver = Live::solver(&["--jobs=1"]);
    let pid = solver.child.id();
    let count = |field| status(pid, field).unwrap().parse::<usize>().unwrap();
    play(&mut solver, 0..rounds / 4);
    let early_kilobytes = count("RssAnon");
    play(&mut solver, rounds / 4..rounds);
    let growth = count("RssAnon").saturating_sub(early_kilobytes);
    assert!(growth < 2048, "{growth} kB more than {early_kilobytes} kB");

    await_that("the strategies have ended", || count("Threads") <= 3);
    let children = descendants(pid).len();
    let descriptors = std::fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count();
    assert!(children <= 20, "{children} children");
    assert!(descriptors <= 8 + 3 * children, "{descriptors} descriptors");
}

#[test]
fn fifty_copies_share_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let solver = |flags: &[&str], script: String| {
        let mut command = Command::new(SOLVER);
        run(command.args(flags).current_dir(&folder), script.as_bytes())
    };
    std::thread::scope(|scope| {
        for n in 0..50 {
            scope.spawn(move || {
                let flags = ["--jobs=1", "--emit=system", "--certificate=proof"];
                let run = solver(&flags, problem(n, "<=") + "(eval a)");
                assert_eq!((run.stdout, run.stderr), (format!("sat\n{n}.0\n"), String::new()));
            });
        }
    });
    // Each file is whole, and that of one copy.
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    let is_proved = |n: &usize| solver(&["--check=proof"], problem(*n, "<=")).code == Some(0);
    assert_eq!((0..50).filter(is_proved).count(), 1);
    assert_eq!(solver(&["system"], String::new()).stdout, "sat\n");
}
