//! Problems with quotients, roots, `div` and `mod` over small domains, zero divisors and negative
//! radicands among them. Trying all values is the judge, since solvers disagree on the open ones.

use fastrand::Rng;
use itertools::Itertools;

use super::draw::{numeral, one_in, pick};
use super::sexp::{Sexp, parse};
use super::{setting, start};
use crate::transcript::{number, statistic};

const DOMAIN: std::ops::RangeInclusive<i64> = -2..=3;
/// Values closer than this are equal.
const EPSILON: f64 = 1e-9;

fn term(rng: &mut Rng, names: &[&str], depth: usize, is_int: bool) -> String {
    if depth == 0 || one_in(rng, 4) {
        let names = names.iter().filter(|it| !is_int || **it != "a").collect_vec();
        return if one_in(rng, 3) {
            numeral(rng.i64(DOMAIN))
        } else {
            pick(rng, &names).to_string()
        };
    }
    let of_ints = ["+", "-", "*", "div", "mod", "min", "max", "to_int"];
    let operator = if is_int || rng.bool() {
        pick(rng, &of_ints)
    } else {
        pick(rng, &["/", "/", "sqrt", "^"])
    };
    let exponent = pick(rng, &["(- 1)", "(- 2)", "0.5", "1.5", "(- 0.5)", "2"]);
    let (is_real, divides) =
        (!is_int && !matches!(operator, "div" | "mod"), matches!(operator, "/" | "div" | "mod"));
    let [first, second] =
        [0; 2].map(|_| term(rng, names, depth - 1, !is_real && operator != "to_int"));
    // Most divisors and radicands are kept from the open cases, or little would be refuted.
    let is_guarded = !one_in(rng, 4);
    let guarded = |term: &str| if is_guarded { format!("(max 1 {term})") } else { term.to_owned() };
    match operator {
        "to_int" => format!("(to_int (* 0.5 {first}))"),
        "sqrt" => format!("(sqrt (* 0.5 {}))", guarded(&first)),
        "^" => format!("(^ (* 1.0 {}) {exponent})", guarded(&first)),
        _ if divides => {
            format!("({operator} {first} (* {} {}))", pick(rng, &["1", "(- 1)"]), guarded(&second))
        }
        _ => format!("({operator} {first} {second})"),
    }
}

fn assertion(rng: &mut Rng) -> String {
    let is_quantified = rng.bool();
    let names: &[&str] = if is_quantified { &["a", "n", "k", "k"] } else { &["a", "n"] };
    let mut atom = |depth| {
        let relation = pick(rng, &["<", "<=", ">=", ">", "=", "distinct"]);
        format!("({relation} {} {})", term(rng, names, depth, false), term(rng, names, 1, false))
    };
    match is_quantified {
        true => format!("(forall ((k Int)) (=> (and (<= (- 2) k 3) {}) {}))", atom(0), atom(2)),
        false => atom(3),
    }
}

/// Values for `a`, `n` and `k`, and for all that is open.
#[derive(Clone, Copy)]
struct World([f64; 3], f64);

impl World {
    fn value(self, term: &Sexp) -> f64 {
        let (World([a, n, k], open), items) = (self, term.items());
        if items.is_empty() {
            let text = term.to_string();
            return [("a", a), ("n", n), ("k", k)]
                .iter()
                .find(|it| it.0 == text)
                .map_or_else(|| number(&text), |it| it.1);
        }
        if term.head() == "forall" {
            return DOMAIN
                .into_iter()
                .all(|k| World([a, n, k as f64], open).value(&items[2]) == 1.0)
                .into();
        }
        let snapped = |it: f64| if (it - it.round()).abs() < EPSILON { it.round() } else { it };
        let div = |x: f64, y: f64| (x / y.abs()).floor() * y.signum();
        snapped(
            match (term.head(), &items[1..].iter().map(|it| self.value(it)).collect_vec()[..]) {
                ("/" | "div" | "mod", [_, 0.0]) => open,
                ("sqrt", [x]) if *x < 0.0 => open,
                ("^", [x, y]) if (*x < 0.0 && y.fract() != 0.0) || (*x == 0.0 && *y < 0.0) => open,
                ("sqrt", [x]) => x.sqrt(),
                ("^", [x, y]) => x.powf(*y),
                ("to_int", [x]) => x.floor(),
                ("-", [x]) => -x,
                ("-", [x, y]) => x - y,
                ("+", [x, y]) => x + y,
                ("*", [x, y]) => x * y,
                ("/", [x, y]) => x / y,
                ("div", [x, y]) => div(*x, *y),
                ("mod", [x, y]) => x - y * div(*x, *y),
                ("min", [x, y]) => x.min(*y),
                ("max", [x, y]) => x.max(*y),
                ("and", [x, y]) => x * y,
                ("=>", [x, y]) => (x <= y).into(),
                (relation, operands) => (operands.iter().tuple_windows())
                    .all(|(x, y)| match (relation, snapped(x - y)) {
                        ("<", gap) => gap < 0.0,
                        ("<=", gap) => gap <= 0.0,
                        (">=", gap) => gap >= 0.0,
                        (">", gap) => gap > 0.0,
                        (relation, gap) => (gap == 0.0) == (relation == "="),
                    })
                    .into(),
            },
        )
    }
}

#[test]
fn problems_with_quotients_get_no_wrong_answer() {
    let searches = [
        "--theorem=auto",
        "--backend=none",
        "--backend=yices",
        "--cross-check",
        "--strategy=counterexamples",
    ];
    let mut solvers = searches.map(|search| start(&[search, "--timeout=0.1"]));
    let (first, count, mut confirmed) = (setting("SEED", 0), setting("QUOTIENTS", 100), [0, 0]);
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let assertions = (0..rng.usize(1..=3)).map(|_| assertion(rng)).collect_vec();
        let script = format!(
            "(reset) (declare-const a Real) (declare-const n Int) (assert (<= (- 2) a 3)) (assert (<= (- 2) n 3)) {} (check-sat)",
            assertions.iter().map(|it| format!("(assert {it})")).join(" ")
        );
        let (solver, terms) =
            (&mut solvers[rng.usize(..searches.len())], parse(&assertions.join(" ")));
        let holds = |a, n, open| terms.iter().all(|it| World([a, n, 0.0], open).value(it) == 1.0);
        match solver.ask(&script).as_str() {
            "unsat" => {
                let mut worlds = itertools::iproduct!(-4..=6, DOMAIN, [0.0, 1.0, -7.0]);
                assert_eq!(
                    worlds.find(|(a, n, open)| holds(*a as f64 / 2.0, *n as f64, *open)),
                    None,
                    "{seed}: {script}"
                );
                confirmed[0] += 1;
            }
            "sat"
                if statistic(&solver.ask("(get-info :all-statistics)"), "trusted-steps") == "0" =>
            {
                let [a, n] = ["a", "n"].map(|name| number(&solver.ask(&format!("(eval {name})"))));
                assert!(holds(a, n, 0.0), "{seed}: a = {a}, n = {n}: {script}");
                confirmed[1] += 1;
            }
            reply => assert!(
                reply == "sat" || reply == "unknown" || reply.starts_with("hint"),
                "{seed}: {reply}: {script}"
            ),
        }
    }
    println!("confirmed {confirmed:?} as unsat and as sat");
    assert!(confirmed.iter().all(|it| *it > count / 50), "{confirmed:?}");
}

/// A polynomial in `a`, `n` and `k` with remainders and quotients by any terms.
fn whole_term(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 || one_in(rng, 5) {
        return if one_in(rng, 4) {
            numeral(rng.i64(-3..=6))
        } else {
            pick(rng, &["a", "n", "k"]).to_string()
        };
    }
    match pick(rng, &["+", "-", "*", "*", "mod", "mod", "div"]) {
        operator @ ("mod" | "div") => {
            format!("({operator} {} {})", whole_term(rng, depth - 1), divisor(rng))
        }
        operator => {
            format!("({operator} {} {})", whole_term(rng, depth - 1), whole_term(rng, depth - 1))
        }
    }
}

fn divisor(rng: &mut Rng) -> &'static str {
    pick(rng, &["k", "k", "k", "(- k)", "(* k n)", "(+ k 1)", "2", "3", "4", "(- 6)", "0"])
}

/// Most lemmas compare a term with one that is congruent to it, so that many are true, and the others nearly so.
#[test]
fn integer_lemmas_that_are_proved_hold_at_all_small_points() {
    let mut solver = start(&["--strategy=inequalities", "--backend=none", "--timeout=0.3"]);
    let (first, count, mut proved) = (setting("SEED", 0), setting("LEMMAS", 150), 0);
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let ([x, y], [m, other]) =
            ([0; 2].map(|_| whole_term(rng, 2)), [0; 2].map(|_| divisor(rng)));
        let (operator, inner) =
            (pick(rng, &["+", "-", "*"]), if one_in(rng, 4) { other } else { m });
        let goal = match rng.u8(..4) {
            0 => format!(
                "({} (mod (* {x} (+ {x} {y})) {m}) {})",
                pick(rng, &["distinct", "<="]),
                rng.u8(..4)
            ),
            1 => format!("(= (div (+ {x} (* {y} {inner})) {m}) (+ (div {x} {m}) {y}))"),
            _ => format!(
                "(= (mod ({operator} (mod {x} {inner}) {y}) {m}) (mod ({operator} {x} {y}) {m}))"
            ),
        };
        let premise = pick(
            rng,
            &["(> k 0)", "(< k 0)", "(distinct k 0)", "(>= k 0)", "(and (> k 0) (> n 0))"],
        );
        let script = format!(
            "(reset) (declare-const a Int) (declare-const n Int) (declare-const k Int) (assert (not (=> {premise} {goal}))) (check-sat)"
        );
        if solver.ask(&script) == "unsat" {
            let lemma = parse(&format!("(=> {premise} {goal})")).remove(0);
            let mut worlds = itertools::iproduct!(-5..=5, -5..=5, -5..=5, [0.0, 1.0, -7.0]);
            let fails = |&(a, n, k, open): &(i32, i32, i32, f64)| {
                World([a, n, k].map(f64::from), open).value(&lemma) != 1.0
            };
            assert_eq!(worlds.find(fails), None, "{seed}: {script}");
            proved += 1;
        }
    }
    println!("{proved} of {count} lemmas are proved");
    assert!(proved > count / 20, "{proved}");
}
