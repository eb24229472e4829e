//! Scripts and configs, as editors and other tools save them, mean what the clean file means.

use crate::harness::solve;

const SCRIPT: &str = "; Größe der Schranke
(set-info :source |Müller|)
(declare-const |größe| Real)
(assert (forall ((x Real)) (=> (<= (- 1.0) x 0.5) (<= x |größe|)))) ; obere Schranke
(assert (<= |größe| 0.5))
(check-sat)
(get-value (|größe|))
";
const REPLY: &str = "sat\n((|größe| (/ 1.0 2.0)))\n";

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let windows = marked.replace('\n', "\r\n");
    vec![
        ("clean", text.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16 LE", utf16(text, u16::to_le_bytes)),
        ("unmarked UTF-16 BE", utf16(text, u16::to_be_bytes)),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("non-breaking spaces", text.replace(' ', "\u{A0}").into()),
        ("no final newline", text.trim_end().into()),
        ("DOS end of file", format!("{text}\u{1A}").into()),
    ]
}

#[test]
fn a_script_reads_the_same_however_it_is_saved() {
    for (name, bytes) in variants(SCRIPT) {
        let run = solve(&[], bytes);
        assert_eq!((run.stdout.as_str(), run.code), (REPLY, Some(0)), "{name}");
    }
}

#[test]
fn an_error_has_the_same_place_however_the_script_is_saved() {
    for (name, bytes) in variants("; é\n(declare-const |é| Real)\n(assert (> |é| y))\n") {
        let expected = "(error \"line 3 column 16: unknown constant y\")\n";
        assert_eq!(solve(&[], bytes).stdout, expected, "{name}");
    }
}

#[test]
fn a_config_reads_the_same_however_it_is_saved() {
    let config = "{\n  \"integer_arithmetic\": true,\n  \"größe\": 1\n}\n";
    let file = tempfile::NamedTempFile::new().unwrap();
    for (name, bytes) in variants(config) {
        std::fs::write(&file, bytes).unwrap();
        let run = solve(&["--config", file.path().to_str().unwrap()], SCRIPT);
        assert_eq!(run.answers(), ["unsat"], "{name}: {run:?}");
        assert!(run.stderr.contains("größe"), "{name}: {run:?}");
    }
}

#[test]
fn numbers_may_be_spelled_loosely() {
    let halves = ["5e-01", "5E-1", "1/2", ".5", "+0.50", "(/ 1 2)", "0.05e+1"];
    let ones = ["-1.", "-1", "-1e0", "-2/2", "-1.00000000000000e+00"];
    for (half, one) in halves.into_iter().zip(ones.into_iter().cycle()) {
        let script = SCRIPT.replace("0.5", half).replace("(- 1.0)", one);
        let run = solve(&[], format!("{script}(eval {one})"));
        assert_eq!(run.stdout.replace("(- 1)", "(- 1.0)"), format!("{REPLY}(- 1.0)\n"), "{script}");
    }
}

#[test]
fn what_is_ambiguous_or_cut_short_is_refused_with_its_cause() {
    for (script, cause) in [
        ("(assert (> 1,5 1))", "write a decimal point"),
        ("(assert (> 1.5.2 1))", "1.5.2 is not a number"),
        ("(assert (> 5e- 1))", "5e- is not a number"),
        ("(assert (> 1/0 1))", "divides by zero"),
        ("(assert (> \u{2212}1 1))", "write - for U+2212"),
        ("(assert (\u{2264} 1 1))", "write <= for U+2264"),
        ("(assert (> 1 1)", "a closing parenthesis is missing"),
        ("(declare-const |a Real)", "its closing bar is missing"),
        ("(echo \"a)", "its closing quote is missing"),
    ] {
        let run = solve(&[], script);
        assert!(run.stdout.contains(cause), "{script}: {run:?}");
        assert_eq!((run.stdout.lines().count(), run.code), (1, Some(1)));
    }
}

#[test]
fn a_config_that_is_cut_short_is_refused_with_its_place() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "{\n  \"theorem_name\": \"far").unwrap();
    let run = solve(&["--config", file.path().to_str().unwrap()], SCRIPT);
    assert!(run.stderr.contains("line 2"), "{run:?}");
    assert_eq!((run.stdout.as_str(), run.code), ("", Some(2)));
}
