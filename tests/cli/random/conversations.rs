//! Conversations that push, pop, assume and redeclare.

use fastrand::Rng;

use super::draw::{Variables, numeral, one_in, pick};
use super::formulas::Scope;
use super::sexp::{Sexp, lines, parse};

/// The assertions of a problem come and go, among others.
pub fn conversation(rng: &mut Rng) -> Vec<Sexp> {
    let commands = parse(&pick(rng, super::FAMILIES)(rng).text).into_iter();
    let (pool, declarations): (Vec<_>, Vec<_>) = commands.partition(|it| it.head() == "assert");
    let mut preamble = lines(&declarations);
    if !preamble.contains("above") {
        preamble += Scope::PREAMBLE;
    }
    let (mut text, mut depth, mut checks) = (preamble.clone(), 0, rng.usize(3..=6));
    // The level on which `u0` is declared. Its sort differs from one time to the next.
    let mut local = None;
    while checks > 0 {
        let unknowns = ["t0".into()].into_iter().chain(local.map(|_| "u0".into()));
        let unknowns: Vec<String> = unknowns.collect();
        let (unknown, limit) = (pick(rng, &unknowns), numeral(rng.i64(-2..=2)));
        let bound = format!("({} {unknown} {limit})", pick(rng, &["<", ">=", "="]));
        text += &match rng.u8(..22) {
            0..4 => {
                let levels = pick(rng, &[1, 1, 2]);
                depth += levels;
                format!("(push {levels})")
            }
            4..7 if depth > 0 => {
                let levels = rng.usize(1..=depth);
                depth -= levels;
                local = local.filter(|level| *level <= depth);
                format!("(pop {levels})")
            }
            7..10 => pick(rng, &pool).to_string(),
            10 => lines(&pool),
            11 if depth > 0 => format!("(assert {})", Scope::new(rng, unknowns).assertion()),
            12 => format!("(assert (=> g {}))", pick(rng, &pool).items()[1]),
            13 | 14 if depth > 0 => format!("(assert {bound})"),
            15 if local.is_none() => {
                local = Some(depth);
                Variables::draw(rng, "u", 1).declarations() + "(assert (< 0 (- u0 t0) 1))"
            }
            16 if one_in(rng, 3) => {
                (depth, local) = (0, None);
                format!("({}) {preamble}", pick(rng, &["reset", "reset-assertions"]))
            }
            17.. if text.contains("(assert") => {
                checks -= 1;
                match rng.u8(..6) {
                    0 => "(check-sat-assuming (g))".into(),
                    1 => format!("(check-sat-assuming ((not g) {bound}))"),
                    _ => "(check-sat)".into(),
                }
            }
            _ => continue,
        };
    }
    parse(&text)
}
