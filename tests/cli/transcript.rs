//! Scripts that state their own replies.

use crate::harness::solve;

/// Runs a script in which each line that starts with `> ` is a line of the expected output.
/// Places in errors count from the first line that is not empty, without indentation.
#[track_caller]
pub fn expect(flags: &[&str], transcript: &str) {
    let (mut script, mut replies) = (String::new(), String::new());
    for line in transcript.trim().lines().map(str::trim) {
        match line.strip_prefix("> ") {
            Some(reply) => replies += &format!("{reply}\n"),
            None => script += line,
        }
        script.push('\n');
    }
    let run = solve(flags, script);
    assert!(
        run.stdout == replies,
        "{flags:?}: expected\n{replies}but got\n{}{}",
        run.stdout,
        run.stderr
    );
    assert_eq!(run.stderr, "");
    assert_eq!(run.code, Some(replies.contains("(error ").into()));
}

/// The last value of `:name` in some statistics.
#[track_caller]
pub fn statistic<'a>(text: &'a str, name: &str) -> &'a str {
    let (_, rest) = text.rsplit_once(&format!(":{name} ")).expect(text);
    rest.split([' ', ')']).next().unwrap()
}

/// A number as a reply has it: `2`, `(- 2.0)`, `(- (/ 1.0 3.0))`.
#[track_caller]
pub fn number(text: &str) -> f64 {
    let words = text.split([' ', '(', ')', '\n']);
    let parts: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    let sign = if text.contains("(- ") { -1.0 } else { 1.0 };
    match parts[..] {
        [whole] => sign * whole,
        [numerator, denominator] => sign * numerator / denominator,
        _ => panic!("not a number: {text}"),
    }
}
