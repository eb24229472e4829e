//! Plain incremental conversations, without binders: linear arithmetic, arrays and functions.

use fastrand::Rng;
use itertools::Itertools;

use crate::random::draw::{numeral, one_in, pick};

const OPTIONS: [&str; 3] = ["models", "unsat-cores", "unsat-assumptions"];

/// A logic, with its numeric sorts and whether it has arrays and functions.
const LOGICS: [(&str, &[&str], bool, bool); 7] = [
    ("QF_LIA", &["Int"], false, false),
    ("QF_LRA", &["Real"], false, false),
    ("ALL", &["Int", "Real"], false, false),
    ("QF_ALIA", &["Int"], true, false),
    ("QF_UFLIA", &["Int"], false, true),
    ("QF_UFLRA", &["Real"], false, true),
    ("ALL", &["Int", "Real"], true, true),
];

struct Signature {
    sorts: &'static [&'static str],
    has_arrays: bool,
    has_functions: bool,
    constants: Vec<(String, &'static str)>,
}

impl Signature {
    /// A name comes again after a `pop`, perhaps with another sort.
    fn declare(&mut self, sort: &'static str) -> String {
        let name = format!("c{}", self.constants.len());
        self.constants.push((name.clone(), sort));
        format!("(declare-const {name} {sort})")
    }

    fn constant(&self, rng: &mut Rng, sort: &str) -> String {
        pick(rng, &self.constants.iter().filter(|it| it.1 == sort).collect_vec()).0.clone()
    }

    fn number(&self, rng: &mut Rng, sort: &str, depth: usize) -> String {
        let literal = |rng: &mut Rng| match sort {
            "Int" => numeral(rng.i64(-3..=5)),
            _ => format!("{}.{}", rng.u8(..4), pick(rng, &[0, 5])),
        };
        let Some(depth) = depth.checked_sub(1) else {
            return if one_in(rng, 4) { literal(rng) } else { self.constant(rng, sort) };
        };
        let operand = self.number(rng, sort, depth);
        match rng.u8(..9) {
            0 | 1 if self.has_functions && sort == self.sorts[0] => format!("(f {operand})"),
            2 if self.has_arrays && sort == "Int" => format!("(select a {operand})"),
            3 if self.has_arrays && sort == "Int" => {
                let [index, value] = [0, 0].map(|depth| self.number(rng, sort, depth));
                format!("(select (store a {index} {value}) {operand})")
            }
            4 => format!("(* {} {operand})", literal(rng)),
            5 => format!("(ite {} {operand} {})", self.literal(rng), self.number(rng, sort, depth)),
            6 | 7 => {
                format!("({} {operand} {})", pick(rng, &["+", "-"]), self.number(rng, sort, depth))
            }
            _ => operand,
        }
    }

    fn literal(&self, rng: &mut Rng) -> String {
        let atom = self.constant(rng, "Bool");
        if one_in(rng, 3) { format!("(not {atom})") } else { atom }
    }

    fn comparison(&self, rng: &mut Rng) -> String {
        let (sort, relation) =
            (pick(rng, self.sorts), pick(rng, &["<", "<=", ">", "=", "distinct"]));
        let depth = rng.usize(..3);
        format!("({relation} {} {})", self.number(rng, sort, depth), self.number(rng, sort, 0))
    }

    fn formula(&self, rng: &mut Rng) -> String {
        let comparison = self.comparison(rng);
        match rng.u8(..8) {
            0..3 => format!("({} {} {comparison})", pick(rng, &["=>", "="]), self.literal(rng)),
            3 | 4 => {
                format!("({} {comparison} {})", pick(rng, &["and", "or"]), self.comparison(rng))
            }
            5 if self.has_functions => {
                format!("(= (p {}) {comparison})", self.number(rng, self.sorts[0], 0))
            }
            _ => comparison,
        }
    }

    fn assumption(&self, rng: &mut Rng) -> String {
        if one_in(rng, 3) { self.formula(rng) } else { self.literal(rng) }
    }
}

pub fn conversation(rng: &mut Rng) -> Vec<String> {
    let options = OPTIONS.iter().filter(|_| rng.bool());
    let mut commands = options.map(|it| format!("(set-option :produce-{it} true)")).collect_vec();
    let (logic, sorts, has_arrays, has_functions) = pick(rng, &LOGICS);
    commands.extend(rng.bool().then(|| format!("(set-logic {logic})")));
    commands.extend(has_arrays.then(|| "(declare-const a (Array Int Int))".into()));
    if has_functions {
        commands.push(format!("(declare-fun f ({0}) {0})", sorts[0]));
        commands.push(format!("(declare-fun p ({}) Bool)", sorts[0]));
    }
    let mut signature = Signature { sorts, has_arrays, has_functions, constants: Vec::new() };
    let all_sorts = [sorts, &["Bool"]].concat();
    commands.extend(all_sorts.repeat(2).into_iter().map(|sort| signature.declare(sort)));
    // For each open level, the number of constants outside it.
    let mut outer = Vec::new();
    for number in 0..rng.usize(15..40) {
        commands.push(match rng.u8(..20) {
            0 => signature.declare(pick(rng, &all_sorts)),
            1..4 => {
                let levels = pick(rng, &[1, 1, 1, 2]);
                outer.extend(vec![signature.constants.len(); levels]);
                format!("(push {levels})")
            }
            4..7 if !outer.is_empty() => {
                let levels = rng.usize(1..=outer.len().min(2));
                signature.constants.truncate(outer.split_off(outer.len() - levels)[0]);
                format!("(pop {levels})")
            }
            7 | 8 => "(check-sat)".into(),
            9 | 10 => {
                let mut assumptions = (0..rng.usize(1..5)).map(|_| signature.assumption(rng));
                format!("(check-sat-assuming ({}))", assumptions.join(" "))
            }
            11..15 => format!("(assert (! {} :named n{number}))", signature.formula(rng)),
            _ => format!("(assert {})", signature.formula(rng)),
        });
    }
    commands.push("(check-sat)".into());
    commands
}
