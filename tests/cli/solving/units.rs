//! A problem in other units, and around another origin, is the same problem.

use std::collections::HashMap;

use fastrand::Rng;
use itertools::Itertools;

use super::optima::{best_known, proved_value};
use crate::harness::cases;
use crate::random::sexp::{Sexp, lines, parse};

/// The term with each bound variable shifted by up to 1,000, and stretched or shrunk up to 1,000 times.
/// `images` has the term for each name that has been met.
fn in_other_units(term: &Sexp, images: &mut HashMap<String, String>, rng: &mut Rng) -> Sexp {
    match (term, term.items()) {
        (Sexp::Atom(_), _) => term.clone(),
        (_, [_, variables, body]) if term.head() == "forall" => {
            let mut binding = |name: &str| {
                let image = images.entry(name.into()).or_insert_with(|| {
                    let (factor, shift) = (1000_f64.powf(rng.f64()).round(), rng.u32(..=1000));
                    let [scaling, shifting] =
                        [["*", "/"], ["+", "-"]].map(|it| rng.choice(it).unwrap());
                    format!("({scaling} ({shifting} {name} {shift}) {factor})")
                });
                format!("({name} {image})")
            };
            let bindings = variables.items().iter().map(|it| binding(it.head())).join(" ");
            parse(&format!("(forall {variables} (let ({bindings}) {body}))")).remove(0)
        }
        (_, items) => Sexp::List(items.iter().map(|it| in_other_units(it, images, rng)).collect()),
    }
}

#[test]
fn nearly_all_cases_keep_their_answer_and_their_value() {
    let seed = std::env::var("POLYQENT_SMT_SEED").map_or(0, |it| it.parse().unwrap());
    let (mut rng, all) =
        (Rng::with_seed(seed), ["sos", "optimum"].into_iter().flat_map(cases).collect_vec());
    let mut lost = Vec::new();
    for case in &all {
        let (commands, mut images) = (parse(&case.script), HashMap::new());
        let script = lines(
            &commands.iter().map(|it| in_other_units(it, &mut images, &mut rng)).collect_vec(),
        );
        assert!(!images.is_empty() && case.status == "sat", "{:?}", case.path);
        let part =
            proved_value(&script).map(|value| best_known(case).map_or(1.0, |best| value / best));
        if !part.is_some_and(|it| (0.99..1.01).contains(&it)) {
            lost.push((&case.path, part, images));
        }
    }
    println!("{} of {} are lost", lost.len(), all.len());
    assert!(20 * lost.len() <= all.len(), "{lost:?}");
}
