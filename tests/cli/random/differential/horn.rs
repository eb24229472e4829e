//! Small Horn problems: a loop over a counter, and perhaps a flag and an array.

use fastrand::Rng;
use itertools::Itertools;

use crate::random::draw::{numeral, one_in, pick};

/// An argument of the predicates.
struct Argument {
    name: &'static str,
    sort: &'static str,
    first: String,
    next: String,
    /// What a query may say of it.
    conditions: Vec<String>,
}

fn arguments(rng: &mut Rng) -> Vec<Argument> {
    let (first, bound) = (numeral(rng.i64(-1..=2)), numeral(rng.i64(-2..=5)));
    let counter = Argument {
        name: "x",
        sort: "Int",
        first,
        next: format!("(+ x {})", rng.u8(1..3)),
        conditions: ["<", "<", "=", ">"].map(|it| format!("({it} x {bound})")).into(),
    };
    let flag = Argument {
        name: "b",
        sort: "Bool",
        first: rng.bool().to_string(),
        next: pick(rng, &["b", "(not b)", "(> x 1)"]).into(),
        conditions: vec!["b".into(), "(not b)".into()],
    };
    let array = Argument {
        name: "a",
        sort: "(Array Int Int)",
        first: pick(rng, &["a", "(store a 0 0)"]).into(),
        next: pick(rng, &["a", "(store a 0 x)", "(store a 1 x)"]).into(),
        conditions: vec![format!("(< (select a 0) {bound})"), "(= (select a 0) x)".into()],
    };
    let others = [(flag, 3), (array, 2)].into_iter().filter(|it| one_in(rng, it.1));
    [counter].into_iter().chain(others.map(|it| it.0)).collect()
}

pub fn conversation(rng: &mut Rng) -> Vec<String> {
    let arguments = arguments(rng);
    let list = |part: fn(&Argument) -> String| arguments.iter().map(part).join(" ");
    let (sorts, state) = (list(|it| it.sort.into()), list(|it| it.name.into()));
    let binders = list(|it| format!("({} {})", it.name, it.sort));
    let clause =
        |body: &str, head: &str| format!("(assert (forall ({binders}) (=> {body} {head})))");

    let mut commands = vec!["(set-logic HORN)".into(), format!("(declare-fun inv ({sorts}) Bool)")];
    let mut entry = "true";
    if one_in(rng, 3) {
        entry = "entry";
        commands.extend(["(declare-fun entry () Bool)".into(), "(assert entry)".into()]);
    }
    let guard = format!("(< x {})", rng.u8(1..5));
    commands.push(clause(entry, &format!("(inv {})", list(|it| it.first.clone()))));
    let step = format!("(inv {})", list(|it| it.next.clone()));
    commands.push(clause(&format!("(and (inv {state}) {guard})"), &step));
    let mut last = "inv";
    if one_in(rng, 3) {
        last = "done";
        commands.push(format!("(declare-fun done ({sorts}) Bool)"));
        commands.push(clause(
            &format!("(and (inv {state}) (not {guard}))"),
            &format!("(done {state})"),
        ));
    }
    let is_scoped = one_in(rng, 6);
    for number in 0..rng.usize(1..3) {
        commands.extend(is_scoped.then(|| "(push 1)".into()));
        let mut conditions = vec![pick(rng, &arguments[0].conditions)];
        for other in &arguments[1..] {
            conditions.extend(rng.bool().then(|| pick(rng, &other.conditions)));
        }
        let body = format!("(and ({last} {state}) {})", conditions.join(" "));
        if rng.bool() {
            commands.push(clause(&body, "false"));
        } else {
            let error = format!("error{number}");
            commands.push(format!("(declare-fun {error} () Bool)"));
            commands.push(clause(&body, &error));
            commands.push(
                pick(rng, &["(assert (=> ? false))", "(assert (not ?))"]).replace('?', &error),
            );
        }
        commands.push("(check-sat)".into());
        commands.extend(is_scoped.then(|| "(pop 1)".into()));
    }
    commands
}
