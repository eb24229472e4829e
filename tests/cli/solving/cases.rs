//! The files under `tests/cases` get the answers that they state.

use crate::harness::{cases, solve};

#[test]
fn every_case_is_decided_with_default_options() {
    for case in ["semantics", "reports", "terms"].into_iter().flat_map(cases) {
        let run = solve(&["--timeout", "120"], &case.script);
        assert_eq!(run.answers(), [case.status], "{:?}", case.path);
        assert_eq!((run.stderr.as_str(), run.code), ("", Some(0)), "{:?}", case.path);
    }
}
