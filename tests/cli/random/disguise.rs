//! The same problem in other words: renamed, reordered, rescaled and rephrased.

use fastrand::Rng;
use itertools::Itertools;

use super::draw::{one_in, pick};
use super::sexp::{Sexp, parse};

/// Takes a script with one `check-sat`, at its end.
pub fn disguise(rng: &mut Rng, script: &[Sexp]) -> Vec<Sexp> {
    let (mut assertions, mut others): (Vec<_>, Vec<_>) =
        (script.iter().cloned()).partition(|command| command.head() == "assert");
    let check = others.pop();
    rng.shuffle(&mut assertions);
    rng.shuffle(&mut others);
    for declaration in others.iter().filter(|it| it.head() == "declare-const") {
        let (name, sort) = (&declaration.items()[1], declaration.items()[2].to_string());
        let images = [format!("(- {name})"), format!("(+ {name} 2)"), format!("(* 3 {name})")];
        let image = match sort.as_str() {
            "Bool" => format!("(not {name})"),
            "Int" => pick(rng, &images[..2]),
            _ => pick(rng, &images),
        };
        for assertion in &mut assertions {
            let body = &assertion.items()[1];
            *assertion = read(format!("(assert (let (({name} {image})) {body}))"));
        }
    }
    let mut names = ["t!0", "x!0", "y!1", "u!t0", "|a b|", "t1", "x0", "|0|", "|(;|"];
    rng.shuffle(&mut names);
    let renaming = ["t0", "t1", "t2", "x0", "x1", "y0", "g"].into_iter().zip(names).collect_vec();
    let commands = others.into_iter().chain(assertions).chain(check);
    commands.map(|it| rephrase(rng, &it, &renaming)).collect()
}

fn read(text: String) -> Sexp {
    parse(&text).remove(0)
}

fn rephrase(rng: &mut Rng, sexp: &Sexp, renaming: &[(&str, &str)]) -> Sexp {
    if let Sexp::Atom(name) = sexp {
        let new = renaming.iter().find(|(old, _)| old == name);
        return new.map_or(sexp.clone(), |(_, new)| Sexp::Atom(new.to_string()));
    }
    let items = sexp.items().iter().map(|it| rephrase(rng, it, renaming));
    let mut items = items.collect_vec();
    let (head, factor) = (sexp.head(), pick(rng, &["2", "7", "0.25", "1000003"]));
    match (head, &items[..]) {
        ("and" | "or" | "+" | "*", _) => rng.shuffle(&mut items[1..]),
        _ if !one_in(rng, 3) => {}
        (">=" | ">" | "<=" | "<", [_, a, b]) if rng.bool() => {
            return read(format!("({head} (* {factor} {a}) (* {b} {factor}))"));
        }
        (">=", [_, a, b]) => return read(format!("(not (< {a} {b}))")),
        (">", [_, a, b]) => return read(format!("(< (- {b} {a}) 0)")),
        ("<=", [_, a, b]) => return read(format!("(or (< {a} {b}) (= {b} {a}))")),
        ("=>", [_, a, b]) => return read(format!("(or {b} (not {a}))")),
        ("forall", [_, xs, body]) => return read(format!("(not (exists {xs} (not {body})))")),
        _ => {}
    }
    Sexp::List(items)
}
