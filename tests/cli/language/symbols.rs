//! Users' symbols are data: each comes back as written, and means nothing to a backend or a shell.

use std::process::Command;

use itertools::Itertools;

use crate::harness::{SOLVER, run, solve};

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "|a b|", "||", "|a\nb|", "|(|", "|)(assert false)(|", "|;|", "|\"|", "|a\\|", "|a%5C|", "|é𝛼|",
    "|$(touch made)`touch made`|", "|0|", "|-1|", "|:named|", "|let|", "|forall|", "|_|", "|as|",
    "|plain|", "t!0", "t!1", "x!0", "y!0", "y!1b", "u!t!0", "u!pi", "entailment-0", ".def_0", "@a",
    "pi", "abs", "div", "select", "extract", "pow", "root-obj", "sat", "error", "assert",
    "Real", "Array", "String", "str.len", "bv1",
];

/// A script in which the value of each name is its position, and the reply to it.
fn numbering(extra: &str) -> (String, String) {
    let mut script = String::new();
    for (position, name) in NAMES.iter().enumerate() {
        script += &format!(
            "(declare-const {name} Real) (assert (<= {name} {position}))
             (assert (forall ((x Real)) (=> (<= x {position}) (<= x {name}))))\n"
        );
    }
    script += &format!("{extra} (check-sat) (get-value ({}))", NAMES.join(" "));
    let values = NAMES.iter().enumerate();
    let mut pairs = values.map(|(position, name)| format!("({name} {position}.0)"));
    (script, format!("sat ({})", pairs.join(" ")))
}

fn words(text: &str) -> String {
    text.split_whitespace().join(" ")
}

#[test]
fn any_name_comes_back_as_written() {
    let (script, reply) = numbering("");
    let folder = tempfile::tempdir().unwrap();
    for backend in ["z3", "yices"] {
        let mut command = Command::new(SOLVER);
        command.args(["--backend", backend]).current_dir(&folder);
        assert_eq!(words(&run(&mut command, script.as_bytes()).stdout), words(&reply));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn any_name_survives_being_passed_through() {
    let (script, reply) = numbering(
        "(declare-const memory (Array Int Int)) (assert (= (select memory 0) (div 4 2)))
         (assert (= ((_ extract 0 0) #b10) (_ bv0 1)))",
    );
    assert_eq!(words(&solve(&["--backend=z3"], script).stdout), words(&reply));
}

#[test]
fn any_name_may_be_bound() {
    let claims = NAMES.iter().map(|name| {
        format!("(assert (forall (({name} Real)) (=> (< {name} 1) (let (({name} (+ {name} 1))) (< {name} limit)))))")
    });
    let script = format!(
        "(declare-const limit Real) {} (check-sat-assuming ((<= limit 2))) (check-sat-assuming ((< limit 2)))",
        claims.format("\n")
    );
    assert_eq!(solve(&[], script).stdout, "sat\nunsat\n");
}
