//! Conversations in other theories: functions, arrays, bit-vectors, datatypes, and binders of every kind.

use fastrand::Rng;

use super::draw::{numeral, one_in, pick};

const ARRAY: &str = "(Array Int Int)";
const BYTE: &str = "(_ BitVec 4)";
const SORTS: [&str; 7] = ["Int", "Int", "Bool", "Real", ARRAY, BYTE, "L"];
/// Few, so that they shadow one another, and some that a backend or our aliases have a use for.
const NAMES: [&str; 9] = ["x", "y", "z", "a", "|x y|", "t!0", "polyqent!x", "pow", "w"];
const PREAMBLE: &str = "(declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L)))))
    (declare-fun f (Int) Int) (declare-fun p (Int) Bool)";
const OPTIONS: [&str; 7] = [
    "(set-option :produce-models true)",
    "(set-option :produce-unsat-assumptions true)",
    "(set-option :produce-unsat-cores true)",
    "(set-option :smt.mbqi false)",
    "(set-option :smt.arith.solver 2)",
    "(set-option :global-declarations true)",
    "(set-logic ALL)",
];

#[rustfmt::skip]
const OPERATORS: &[(&str, &str, &[&str])] = &[
    ("Int", "(+ ? ?)", &["Int", "Int"]), ("Int", "(* 2 ?)", &["Int"]), ("Int", "(f ?)", &["Int"]),
    ("Int", "(mod ? 3)", &["Int"]), ("Int", "(div ? 2)", &["Int"]), ("Int", "(select ? ?)", &[ARRAY, "Int"]),
    ("Int", "(hd ?)", &["L"]), ("Int", "(to_int ?)", &["Real"]), ("Int", "(abs ?)", &["Int"]),
    ("Real", "(- ? ?)", &["Real", "Real"]), ("Real", "(/ ? 2.0)", &["Real"]), ("Real", "(to_real ?)", &["Int"]),
    ("Bool", "(< ? ?)", &["Int", "Int"]), ("Bool", "(<= ? ?)", &["Real", "Real"]), ("Bool", "(p ?)", &["Int"]),
    ("Bool", "(= ? ?)", &["Int", "Int"]), ("Bool", "(distinct ? ?)", &["L", "L"]), ("Bool", "(= ? ?)", &[ARRAY, ARRAY]),
    ("Bool", "(bvult ? ?)", &[BYTE, BYTE]), ("Bool", "((_ is cons) ?)", &["L"]), ("Bool", "(not ?)", &["Bool"]),
    ("Bool", "(or ? ?)", &["Bool", "Bool"]), ("Bool", "(and ? ?)", &["Bool", "Bool"]), ("Bool", "(! ? :lblpos l)", &["Bool"]),
    (ARRAY, "(store ? ? ?)", &[ARRAY, "Int", "Int"]), (ARRAY, "((as const (Array Int Int)) ?)", &["Int"]),
    (BYTE, "(bvadd ? ?)", &[BYTE, BYTE]), (BYTE, "((_ rotate_left 1) ?)", &[BYTE]),
    ("L", "(cons ? ?)", &["Int", "L"]), ("L", "(tl ?)", &["L"]),
];

#[derive(Clone, Default)]
struct Scope {
    /// The innermost come last.
    variables: Vec<(&'static str, &'static str)>,
    /// Defined functions from Int to Int.
    functions: Vec<String>,
}

impl Scope {
    fn with(&self, name: &'static str, sort: &'static str) -> Scope {
        let mut inner = self.clone();
        inner.variables.retain(|(other, _)| *other != name);
        inner.variables.push((name, sort));
        inner
    }

    fn leaf(&self, rng: &mut Rng, sort: &str) -> String {
        let fitting: Vec<_> = self.variables.iter().filter(|it| it.1 == sort).collect();
        match sort {
            _ if !fitting.is_empty() && !one_in(rng, 4) => pick(rng, &fitting).0.into(),
            "Int" => numeral(rng.i64(-2..=3)),
            "Real" => format!("{}.5", rng.u8(..3)),
            "Bool" => rng.bool().to_string(),
            "L" => "nil".into(),
            BYTE => format!("#x{:x}", rng.u8(..16)),
            _ => "((as const (Array Int Int)) 0)".into(),
        }
    }

    fn term(&self, rng: &mut Rng, sort: &'static str, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf(rng, sort);
        };
        let (name, other) = (pick(rng, &NAMES), pick(rng, &SORTS));
        match (rng.u8(..12), sort) {
            (0, _) => {
                let value = self.term(rng, other, depth);
                format!(
                    "(let (({name} {value})) {})",
                    self.with(name, other).term(rng, sort, depth)
                )
            }
            (1, _) => {
                let (list, empty) = (self.term(rng, "L", depth), self.term(rng, sort, depth));
                let full = self.with(name, "Int").with("rest", "L").term(rng, sort, depth);
                format!("(match {list} ((nil {empty}) ((cons {name} rest) {full})))")
            }
            (2, "Bool") => {
                let (quantifier, bound) =
                    (pick(rng, &["forall", "exists"]), pick(rng, &["Int", "Bool", BYTE]));
                format!(
                    "({quantifier} (({name} {bound})) {})",
                    self.with(name, bound).term(rng, sort, depth)
                )
            }
            (2, "Int") => {
                let body = self.with(name, "Int").term(rng, sort, depth);
                format!("(select (lambda (({name} Int)) {body}) {})", self.leaf(rng, sort))
            }
            (3 | 4, "Int") if !self.functions.is_empty() => {
                format!("({} {})", pick(rng, &self.functions), self.term(rng, sort, depth))
            }
            (5, _) => {
                let [condition, then, otherwise] =
                    ["Bool", sort, sort].map(|it| self.term(rng, it, depth));
                format!("(ite {condition} {then} {otherwise})")
            }
            _ => {
                let fitting: Vec<_> = OPERATORS.iter().filter(|it| it.0 == sort).collect();
                let (_, pattern, operands) = pick(rng, &fitting);
                let mut text = pattern.to_string();
                for operand in *operands {
                    text = text.replacen('?', &self.term(rng, operand, depth), 1);
                }
                text
            }
        }
    }

    fn definition(&mut self, rng: &mut Rng, function: String) -> String {
        let name = pick(rng, &NAMES);
        let (profile, body) =
            (format!("{function} (({name} Int)) Int"), self.with(name, "Int").term(rng, "Int", 1));
        let recursion = format!("(ite (< 0 {name} 3) ({function} (- {name} 1)) {body})");
        self.functions.push(function);
        match rng.u8(..3) {
            0 => format!("(define-fun {profile} {body})"),
            1 => format!("(define-fun-rec {profile} {recursion})"),
            _ => format!("(define-funs-rec (({profile})) ({recursion}))"),
        }
    }
}

/// Commands, of which a few have errors.
pub fn conversation(rng: &mut Rng) -> Vec<String> {
    let mut commands: Vec<String> =
        OPTIONS.iter().filter(|_| one_in(rng, 4)).map(|it| it.to_string()).collect();
    let is_global = commands.iter().any(|it| it.contains("global"));
    commands.push(PREAMBLE.into());
    let (mut scope, mut outer) = (Scope::default(), Vec::new());
    for number in 0..rng.usize(10..30) {
        let (name, sort) = (pick(rng, &NAMES), pick(rng, &SORTS));
        commands.push(match rng.u8(..20) {
            0..6 if scope.variables.iter().all(|it| it.0 != name) => {
                scope = scope.with(name, sort);
                format!("(declare-const {name} {sort})")
            }
            6 | 7 => scope.definition(rng, format!("g{number}")),
            8 | 9 => {
                outer.push(scope.clone());
                "(push 1)".into()
            }
            10 | 11 if !outer.is_empty() => {
                scope = outer.pop().filter(|_| !is_global).unwrap_or(scope);
                "(pop 1)".into()
            }
            12 if one_in(rng, 3) => {
                pick(rng, &["(assert (f 1 2))", "(assert (undeclared 1))", "(pop 9)"]).into()
            }
            13 => format!("(assert (! {} :named n{number}))", scope.term(rng, "Bool", 2)),
            14 => {
                let terms =
                    (0..rng.usize(1..4)).map(|depth| scope.term(rng, "Bool", 1 - depth % 2));
                format!("(check-sat-assuming ({}))", terms.collect::<Vec<_>>().join(" "))
            }
            15 | 16 => "(check-sat)".into(),
            _ => format!("(assert {})", scope.term(rng, "Bool", 3)),
        });
    }
    commands.push("(check-sat)".into());
    commands
}
