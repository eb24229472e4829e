//! Problems of any shape: Boolean structure, guards, `let`, `ite`, nested and negated quantifiers.

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::draw::{Variables, numeral, one_in, pick, sum};

pub fn problem(rng: &mut Rng) -> Problem {
    let count = rng.usize(1..=3);
    let unknowns = Variables::draw(rng, "t", count);
    let mut text = unknowns.declarations() + Scope::PREAMBLE;
    let mut scope = Scope::new(rng, unknowns.names);
    for _ in 0..scope.rng.usize(1..=3) {
        text += &format!("(assert {})\n", scope.assertion());
    }
    Problem { text, status: None }
}

/// What a term may use.
pub struct Scope<'a> {
    rng: &'a mut Rng,
    unknowns: Vec<String>,
    bound: Vec<String>,
    bools: Vec<String>,
    is_linear: bool,
}

impl<'a> Scope<'a> {
    /// What the script must have beside the unknowns.
    pub const PREAMBLE: &'static str =
        "(declare-const g Bool) (define-fun above ((x0 Real) (t0 Real)) Bool (> x0 t0))\n";

    pub fn new(rng: &'a mut Rng, unknowns: Vec<String>) -> Self {
        Scope {
            is_linear: !one_in(rng, 4),
            rng,
            unknowns,
            bound: Vec::new(),
            bools: vec!["g".into()],
        }
    }

    pub fn assertion(&mut self) -> String {
        match self.rng.u8(..10) {
            0..2 => self.atom(),
            2..7 => self.quantified("forall", 2),
            7 => format!("(=> {} {})", self.formula(0), self.quantified("forall", 1)),
            _ => self.formula(3),
        }
    }

    fn quantified(&mut self, quantifier: &str, depth: usize) -> String {
        let count = self.rng.usize(1..=2);
        // An inner variable may hide an outer one.
        let prefix = pick(self.rng, &["x", "y"]);
        let mut variables = Variables::draw(self.rng, prefix, count);
        let outer = (self.bound.clone(), self.bools.clone());
        self.bound.extend(variables.names.iter().cloned());
        if one_in(self.rng, 12) {
            variables.names.push("b".into());
            variables.sorts.push("Bool");
            self.bools.push("b".into());
        }
        let mut premises = Vec::new();
        for name in &variables.names[..count] {
            if !one_in(self.rng, 3) {
                let low = self.rng.i64(-3..=1);
                let (low, high) = (numeral(low), numeral(low + self.rng.i64(0..=4)));
                let relation = pick(self.rng, &["<=", "<=", "<"]);
                premises.push(format!("({relation} {low} {name} {high})"));
            }
        }
        premises.extend((0..self.rng.usize(..=2)).map(|_| self.formula(depth / 2)));
        let goal = self.formula(depth.saturating_sub(1));
        (self.bound, self.bools) = outer;
        let connective = if quantifier == "forall" { "=>" } else { "and" };
        let body = format!("({connective} (and true {}) {goal})", premises.join(" "));
        variables.bind(quantifier, &body)
    }

    fn formula(&mut self, depth: usize) -> String {
        if depth == 0 || one_in(self.rng, 3) {
            return match one_in(self.rng, 10) {
                true => pick(self.rng, &self.bools),
                false => self.atom(),
            };
        }
        let (operator, count) = match self.rng.u8(..20) {
            0..4 => ("and", 2),
            4..8 => ("or", self.rng.usize(2..=3)),
            8..10 => ("not", 1),
            10..12 => ("=>", self.rng.usize(2..=3)),
            12 => (pick(self.rng, &["=", "xor"]), 2),
            13 => ("ite", 3),
            14 => {
                let value = self.formula(depth - 1);
                self.bools.extend(["p".into(), "p".into()]);
                let body = format!("(or (and p {}) {})", self.atom(), self.formula(depth - 1));
                self.bools.truncate(self.bools.len() - 2);
                return format!("(let ((p {value})) {body})");
            }
            15..18 => return self.quantified("forall", depth - 1),
            18 => return format!("(not {})", self.quantified("forall", depth - 1)),
            _ => return self.quantified("exists", depth - 1),
        };
        let operands = (0..count).map(|_| self.formula(depth - 1)).join(" ");
        format!("({operator} {operands})")
    }

    fn atom(&mut self) -> String {
        let relations = [">=", ">=", ">", "<=", "<=", "<", "=", "distinct", "above"];
        let relation = pick(self.rng, &relations);
        format!("({relation} {} {})", self.polynomial(), self.constant())
    }

    fn polynomial(&mut self) -> String {
        let count = self.rng.usize(1..=3);
        sum((0..count).map(|_| self.summand()))
    }

    fn summand(&mut self) -> String {
        let (unknown, variable) = (pick(self.rng, &self.unknowns), self.variable());
        match self.rng.u8(..32) {
            0..7 => unknown,
            7..11 if !self.bound.is_empty() => format!("(* {unknown} {variable})"),
            11..18 if !self.is_linear => format!("(* {variable} {})", self.variable()),
            18 => format!("(abs (- {variable} {}))", self.constant()),
            19 => {
                let condition = format!("(< {} {})", self.variable(), self.constant());
                format!("(ite {condition} {variable} {})", self.constant())
            }
            20 => format!("(/ {variable} {})", pick(self.rng, &["2", "3.0", "(- 2)"])),
            21 => format!("(- {variable} {unknown} 1)"),
            22 => format!("(let (({variable} (+ {variable} 1))) (* 2 {variable}))"),
            _ => format!("(* {} {variable})", self.constant()),
        }
    }

    fn variable(&mut self) -> String {
        match self.bound.is_empty() {
            true => pick(self.rng, &self.unknowns),
            false => pick(self.rng, &self.bound),
        }
    }

    fn constant(&mut self) -> String {
        let whole = numeral(self.rng.i64(-3..=3));
        match self.rng.u8(..12) {
            0 => format!("(/ {whole} 2)"),
            1 => "0.5".into(),
            _ => whole,
        }
    }
}
