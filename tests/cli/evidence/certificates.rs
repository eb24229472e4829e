//! Writing certificates, checking them, and explaining them.

use std::path::Path;

use crate::harness::{Run, cases, solve};
use crate::peers;
use crate::transcript::statistic;

const BOUND: &str = "(declare-const t Real)
(assert (<= t 2))
(assert (forall ((speed Real)) (=> (<= (* 2 speed) 4) (<= speed t))))
(check-sat)";

/// The certificate for the last check of a script.
pub fn certify(script: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    solve(&["--certificate", file.path().to_str().unwrap()], script);
    std::fs::read_to_string(file.path()).unwrap()
}

pub fn check(certificate: &str, script: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), certificate).unwrap();
    solve(&["--check", file.path().to_str().unwrap()], script)
}

#[track_caller]
fn assert_verdict(run: Run, stdout: &str, code: i32) {
    assert_eq!((run.stdout.trim_end(), run.code), (stdout, Some(code)));
}

/// A script under `tests/fixtures`, with a certificate that must never be written anew.
fn fixture(name: &str) -> (String, String) {
    let read = |ending| {
        std::fs::read_to_string(Path::new("tests/fixtures").join(format!("{name}.{ending}")))
    };
    (read("smt2").unwrap(), read("v1.cert").unwrap())
}

#[test]
fn certificates_of_format_version_1_are_accepted() {
    for name in [
        "sat",
        "unsat",
        "orbit",
        "witnesses",
        "trusted-terms",
        "trusted-sat",
        "trusted-entailment",
        "trusted-unsat",
    ] {
        let (script, certificate) = fixture(name);
        let run = check(&certificate, &script);
        assert_eq!(
            run.code,
            Some(if name.starts_with("trusted") { 3 } else { 0 }),
            "{name}: {run:?}"
        );
    }
}

#[test]
fn a_refutation_branches_on_integers() {
    let script = "(declare-const n Int) (declare-const r Real) (assert (< 0 r 1))
        (assert (forall ((x Real)) (=> (= x 1) (<= n (* x r) n)))) (check-sat)";
    let certificate = certify(script);
    assert!(certificate.contains("(branch "), "{certificate}");
    assert_verdict(check(&certificate, script), "proved: the check-sat on line 2 is unsat", 0);
}

#[test]
fn a_refutation_by_farkas_lemma_gets_a_crossing() {
    // The counters take turns for ever, so no fixed points and no single orbit refute this.
    let unknowns = ["a", "b", "c", "p", "q", "r"].map(|it| format!("(declare-const {it} Real)"));
    let script = unknowns.concat()
        + "(define-fun inv ((x Real) (y Real)) Bool (>= (+ (* a x) (* b y) c) 0))
        (define-fun rank ((x Real) (y Real)) Real (+ (* p x) (* q y) r))
        (assert (inv 1 0)) (assert (and (<= p (- 1)) (<= q (- 1))))
        (assert (forall ((x Real) (y Real)) (=> (and (inv x y) (>= x (+ y 1))) (and (inv x (+ y 1)) (>= (rank x y) 0)))))
        (assert (forall ((x Real) (y Real)) (=> (and (inv x y) (<= x y)) (and (inv (+ x 1) y) (>= (rank x y) 0)))))
        (check-sat)";
    let certificate = certify(&script);
    assert!(certificate.contains("(crossing "), "{certificate}");
    assert_verdict(check(&certificate, &script), "proved: the check-sat on line 6 is unsat", 0);
}

#[test]
fn the_cases_have_certificates_that_are_proofs() {
    // These need a backend's word: a theory, an irrational number, or reasoning about integers.
    let trusted = ["division-by-zero", "irrational-model", "integer-", "forall-exists"];
    for case in ["semantics", "reports", "sos", "terms"].into_iter().flat_map(cases) {
        let run = check(&certify(&case.script), &case.script);
        let name = case.path.file_name().unwrap().to_str().unwrap();
        let may_trust = trusted.iter().any(|it| name.starts_with(it));
        assert!(run.code == Some(0) || (may_trust && run.code == Some(3)), "{name}: {run:?}");
        let claim = run.stdout.lines().next().unwrap();
        assert!(claim.ends_with(&format!(" is {}", case.status)), "{name}");
    }
}

#[test]
fn the_exit_code_tells_proved_from_invalid_and_trusted() {
    let certificate = certify(BOUND);
    assert_verdict(check(&certificate, BOUND), "proved: the check-sat on line 4 is sat", 0);
    assert_verdict(
        check(&certificate, &BOUND.replace("(<= t 2)", "(< t 2)")),
        "invalid: assertion 1 (line 2): it is false under the values",
        1,
    );
    let script = format!("(declare-const a (Array Int Real)) (assert (> (select a 0) 0))\n{BOUND}");
    assert_verdict(
        check(&certify(&script), &script),
        "valid but for trusted steps: the check-sat on line 5 is sat\ntrusted: assertion 1 (line 1)",
        3,
    );
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let run = check(&certify(BOUND).replace("(version 3)", "(version 99)"), BOUND);
    assert_eq!(run.code, Some(1));
    assert!(run.stdout.contains("reads format versions 1 to 3, not 99"), "{run:?}");
}

#[test]
fn a_certificate_is_for_one_check_of_an_incremental_script() {
    let script = format!(
        "{BOUND} (assert (oops)) (push) (declare-const p Bool) (assert (=> p (< t 2)))
         (check-sat-assuming (p)) (get-proof) (pop)
         (assert (exists ((y Real)) (< 0 y t))) (minimize (+ t 1)) (check-sat)
         (declare-const later Real) (get-proof)"
    );
    let replies = solve(&[], &script).stdout;
    let (first, second) = replies.split_once("\nunsat\n").unwrap().1.split_once("\nsat\n").unwrap();
    assert_verdict(check(first, &script), "proved: the check-sat on line 5 is unsat", 0);
    let run = check(second, &script);
    assert!(run.stderr.contains("left out: line 4"), "{run:?}");
    assert_verdict(run, "proved: the check-sat on line 6 is sat", 0);

    assert_eq!(check(&first.replace("(check 2)", "(check 3)"), &script).code, Some(1));
    let too_short = "invalid: it answers check-sat number 3, and the script has 1";
    assert_verdict(check(second, BOUND), too_short, 1);
}

#[test]
fn names_that_clash_or_need_quotes_survive() {
    let script = "(declare-const |a b| Real) (declare-const x Real) (declare-const |1| Bool)
        (declare-const witness!2!1 Int) (declare-const x! Real)
        (assert (and |1| (= x 1) (forall ((x Real)) (=> (<= x 1) (<= x |a b|)))))
        (assert (exists ((y Real)) (forall ((x Real)) (=> (<= x 3) (<= x y witness!2!1)))))
        (check-sat)";
    assert_eq!(check(&certify(script), script).code, Some(0));
}

#[test]
fn checking_writes_no_file_whatever_the_script_asks_for() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let options = ["regular-output-channel", "regular_output_channel", "certificate", "emit"];
    let options = options.map(|option| format!("(set-option :{option} {path:?})"));
    assert_eq!(check(&certify(BOUND), &(options.concat() + BOUND)).code, Some(0));
    assert!(!path.exists());
}

#[test]
fn an_unknown_takes_back_the_certificate_of_an_earlier_check() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("certificate");
    let script = format!("{BOUND} (assert (forall ((x Real)) (>= (* x x) t))) (check-sat)");
    let run = solve(&["--quick", "--certificate", path.to_str().unwrap()], script);
    assert_eq!(run.answers(), ["sat", "unknown"]);
    assert!(!path.exists());
}

#[test]
fn proofs_are_found_afterwards_for_what_a_backend_vouched_for() {
    let refuted = BOUND.replace("(<= t 2)", "(< t 2)");
    let square = "(declare-const t Real) (assert (>= t 0))
        (assert (forall ((x Real) (y Real)) (>= (+ (* x x) (* (- 6) x y) (* 9 y y)) t))) (check-sat)";
    for (strategy, script) in [("linear", refuted.as_str()), ("counterexamples", square)] {
        let script = format!("{script} (get-proof) (get-info :all-statistics)");
        let run = solve(&["--strategy", strategy], script);
        assert_eq!(statistic(&run.stdout, "trusted-steps"), "0", "{run:?}");
    }
}

/// A text with one token or one list changed, or cut short.
fn mutate(text: &str, rng: &mut fastrand::Rng) -> String {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut tokens: Vec<String> = spaced.split_whitespace().map(str::to_owned).collect();
    loop {
        let at = rng.usize(..tokens.len());
        let is_number =
            tokens[at].trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        match (tokens[at].as_str(), rng.u8(..40)) {
            (_, 0) => tokens.truncate(at),
            ("(", 1..12) => {
                let mut depth = 0;
                let length = tokens[at..].iter().position(|token| {
                    depth += i32::from(token == "(") - i32::from(token == ")");
                    depth == 0
                });
                tokens.drain(at..=at + length.unwrap());
            }
            ("<" | ">", _) => tokens[at].push('='),
            ("<=" | ">=", _) => tokens[at].truncate(1),
            ("=", _) => tokens[at] = ">=".into(),
            (old, 1..12) if is_number => tokens[at] = format!("-{old}").replace("--", ""),
            (_, _) if is_number => tokens[at] = rng.u8(..6).to_string(),
            _ => continue,
        }
        return tokens.join(" ");
    }
}

/// A question for z3, and the answer that it must get if the certificate's claim is true.
fn claim(certificate: &str, script: &str) -> (String, &'static str) {
    let (commands, _) = script.split_once("( check-sat )").unwrap();
    let equation = |rest: &str| {
        let (name, value) = rest.split_once(" )").unwrap().0.split_once(' ').unwrap();
        let value = match value.split_once('/') {
            Some((numerator, denominator)) => format!("(/ {numerator} {denominator})"),
            None => value.to_owned(),
        };
        format!("(assert (= {name} {value}))")
    };
    let values: String = certificate.split("( value ").skip(1).map(equation).collect();
    let answer = if certificate.contains("answer sat") { "sat" } else { "unsat" };
    (format!("{commands} {values} (check-sat) (reset)"), answer)
}

#[test]
fn a_mutation_is_refused_or_still_proves_a_true_claim() {
    let (mut rng, mut claims, mut refusals) = (fastrand::Rng::with_seed(6), Vec::new(), 0);
    let spaced = |text: &str| {
        let code = text.lines().filter(|line| !line.starts_with(';'));
        let text = code.collect::<String>().replace('(', " ( ").replace(')', " ) ");
        Vec::from_iter(text.split_whitespace()).join(" ")
    };
    for (script, certificate) in ["sat", "unsat"].map(fixture) {
        for round in 0..200 {
            let (mut script, mut certificate) = (spaced(&script), spaced(&certificate));
            let text = if round % 3 == 0 { &mut script } else { &mut certificate };
            *text = mutate(text, &mut rng);
            let run = check(&certificate, &script);
            match run.code {
                Some(1) if run.stdout.starts_with("invalid: ") => refusals += 1,
                // z3 may read a script with errors in another way.
                Some(0) if !run.stderr.is_empty() => {}
                Some(0) => claims.push(claim(&certificate, &script)),
                _ => panic!("{run:?}\n{certificate}\n{script}"),
            }
        }
    }
    assert!(refusals > 250 && claims.len() > 10, "{refusals}, {}", claims.len());
    claims.sort();
    claims.dedup();
    let questions: String = claims.iter().map(|(question, _)| question.as_str()).collect();
    let answers = peers::ask("z3", &questions);
    assert_eq!(answers.lines().count(), claims.len(), "{answers}");
    for (answer, (question, expected)) in answers.lines().zip(&claims) {
        assert_eq!(answer, *expected, "{question}");
    }
}

#[track_caller]
fn assert_explains(flags: &[&str], script: &str, answer: &str, lines: &[&str]) {
    let run = solve(&[&["--explain"], flags].concat(), script);
    assert_eq!(run.stdout, format!("{answer}\n"));
    for line in lines {
        assert!(run.stderr.contains(line), "{line} is not in\n{}", run.stderr);
    }
}

#[test]
fn sat_is_explained_by_the_model_and_an_identity() {
    assert_explains(
        &["--strategy", "linear"],
        BOUND,
        "sat",
        &[
            "  t = 2\n",
            "assertion 1 (line 2): true by evaluation",
            "assertion 2 (line 3):  -2*speed + 4 >= 0  =>  -speed + 2 >= 0",
            "because (-speed + 2) = 1/2*(-2*speed + 4)",
        ],
    );
    let empty = include_str!("../../cases/semantics/empty-by-strictness.smt2");
    assert_explains(&[], &empty.replace("(get-model)", ""), "sat", &["because the premises would"]);
}

#[test]
fn unsat_is_explained_by_points() {
    let script = BOUND.replace("(<= t 2)", "(< t 2)");
    assert_explains(&[], &script, "unsat", &["assertion 2 (line 3) at speed = 2\n"]);
}

#[test]
fn unknown_is_explained_by_what_was_tried_and_what_resisted() {
    // No rational point shows that the square root of 2 is a root.
    let script =
        "(declare-const t Real)\n(assert (forall ((x Real)) (distinct (* x x) 2)))\n(check-sat)";
    assert_explains(
        &["--strategy", "counterexamples"],
        script,
        "unknown",
        &["Tried:\n  counterexamples", "resisted is on line 2.", "Try next: no forced strategy."],
    );
    let script = "(declare-const n Int)\n(assert (= (^ 2 n) 4))\n(check-sat)";
    assert_explains(
        &["--backend", "none"],
        script,
        "unknown",
        &["The assertion on line 2 is not translated", "Try next: z3 and Yices"],
    );
}

#[test]
fn unknown_is_explained_by_its_own_cause() {
    let goal = "(declare-const x Real)\n(assert (> x 2))\n";
    let function = "(declare-fun f (Real) Real)\n\
        (assert (forall ((x Real)) (= (f (+ x 1)) (* 2 (f x)))))\n(assert (= (f 0) 1))\n";
    #[rustfmt::skip]
    let cases: [(&[&str], String, &[&str]); 4] = [
        (&["--backend", "none"], format!("{goal}(assert-frob x)"), &["a command was unsupported"]),
        (&["--strategy", "horn"], goal.into(), &["no strategy applies", "no forced strategy"]),
        (&["--backend", "none"], format!("{goal}(assert (> (^ x 1001) 2))"), &["a lower degree"]),
        (&["--strategy", "rankings"], function.into(), &["No definitions were found for f."]),
    ];
    for (flags, script, expected) in cases {
        let run = solve(&[flags, &["--explain"]].concat(), format!("{script}(check-sat)"));
        assert!(run.stdout.ends_with("unknown\n"), "{run:?}");
        assert!(expected.iter().all(|text| run.stderr.contains(text)), "{run:?}");
        assert!(!run.stderr.contains("a richer template"), "{run:?}");
    }
}

#[test]
fn an_option_that_looks_meant_for_us_gets_a_warning() {
    let run = solve(
        &[],
        "(set-option :timout 3)(set-option :total-timeout 1)(set-option :smt.mbqi false)",
    );
    let warnings: Vec<_> = run.stderr.lines().collect();
    assert!(run.stdout.is_empty() && warnings.len() == 2, "{run:?}");
    assert!(
        warnings[0].ends_with("ours is :timeout") && warnings[1].ends_with("--total-timeout"),
        "{run:?}"
    );
}
