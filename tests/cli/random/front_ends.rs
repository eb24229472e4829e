//! Programs whose safety is planted, in the forms that front ends give them.
//!
//! A program is a row of loops that count `i` up and add to `s`, which starts at an input `n`. Its
//! assertion bounds `s - n`, by the greatest value that this can have or by one less.

use fastrand::Rng;
use itertools::Itertools;

use super::draw::{numeral, one_in, pick};

const STATE: [&str; 3] = ["i", "s", "n"];
const NEXT: [&str; 3] = ["i1", "s1", "n1"];

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Clauses,
    Rules,
    Sygus,
}

pub const LANGUAGES: &[Language] =
    &[Language::Clauses, Language::Clauses, Language::Clauses, Language::Rules, Language::Sygus];

impl Language {
    /// `None` for no answer.
    pub fn says_safe(self, reply: &str) -> Option<bool> {
        match (self, reply.trim()) {
            (Language::Rules, "unknown") | (Language::Sygus, "fail") => None,
            (Language::Rules, "sat") | (Language::Sygus, "infeasible") => Some(false),
            (Language::Rules, "unsat") => Some(true),
            (Language::Sygus, solution) if solution.contains("(define-fun inv ") => Some(true),
            _ => panic!("no answer: {reply}"),
        }
    }
}

/// From one basic block to another, with the new values of `i` and `s`.
struct Edge {
    from: usize,
    guard: String,
    values: [String; 2],
    to: usize,
}

pub struct Program {
    edges: Vec<Edge>,
    /// The last block, and what must hold there.
    exit: usize,
    assertion: String,
    pub is_safe: bool,
}

/// Where the program is.
#[derive(Clone, Copy, PartialEq)]
enum Control {
    /// A predicate for each block.
    Predicates,
    Counter,
    Bits,
}

impl Program {
    pub fn draw(rng: &mut Rng) -> Program {
        let (mut edges, mut head, mut greatest) = (Vec::new(), 0, 0);
        let mut edge = |from, guard: &str, i: &str, s: &str, to| {
            edges.push(Edge { from, guard: guard.into(), values: [i.into(), s.into()], to })
        };
        for _ in 0..rng.usize(1..=3) {
            let end = if one_in(rng, 4) { rng.i64(100..=50_000) } else { rng.i64(0..=30) };
            let (turn, period, [a, b]) =
                (rng.i64(0..=end), rng.i64(2..=3), [0; 2].map(|_| rng.i64(-3..=3)));
            let (condition, is_first): (String, Box<dyn Fn(i64) -> bool>) = match rng.u8(..4) {
                0 => ("true".into(), Box::new(|_| true)),
                1 => (format!("(< i {turn})"), Box::new(move |i| i < turn)),
                2 => (format!("(= (mod i {period}) 0)"), Box::new(move |i| i % period == 0)),
                _ => ("(> choice 0)".into(), Box::new(move |_| a > b)),
            };
            greatest += (0..end).map(|i| if is_first(i) { a } else { b }).sum::<i64>();
            let [then, otherwise] = [a, b].map(|step| format!("(+ s {})", numeral(step)));
            edge(head, &format!("(< i {end})"), "i", "s", head + 1);
            if rng.bool() {
                edge(
                    head + 1,
                    "true",
                    "i",
                    &format!("(ite {condition} {then} {otherwise})"),
                    head + 2,
                );
            } else {
                edge(head + 1, &condition, "i", &then, head + 2);
                edge(head + 1, &format!("(not {condition})"), "i", &otherwise, head + 2);
            }
            edge(head + 2, "true", "(+ i 1)", "s", head);
            edge(head, &format!("(>= i {end})"), "0", "s", head + 3);
            head += 3;
        }
        let is_safe = !one_in(rng, 3);
        let assertion = format!("(<= (- s n) {})", numeral(greatest - i64::from(!is_safe)));
        Program { edges, exit: head, assertion, is_safe }
    }

    /// Plain clauses come without their check.
    pub fn write(&self, rng: &mut Rng, language: Language) -> String {
        let controls = [Control::Counter, Control::Bits, Control::Predicates];
        let control = pick(rng, &controls[..if language == Language::Sygus { 2 } else { 3 }]);
        let has_array = language == Language::Clauses && one_in(rng, 4);
        let writer = Writer { program: self, control, has_array, has_ghost: rng.bool() };
        match language {
            Language::Clauses => writer.clauses(rng),
            Language::Rules => writer.rules(rng),
            Language::Sygus => writer.sygus(),
        }
    }
}

struct Writer<'a> {
    program: &'a Program,
    control: Control,
    /// Arguments that do not matter.
    has_array: bool,
    has_ghost: bool,
}

impl Writer<'_> {
    /// The names and sorts of a state, with `suffix` on each name.
    fn state(&self, suffix: &str) -> Vec<(String, &'static str)> {
        let control = match self.control {
            Control::Predicates => Vec::new(),
            Control::Counter => vec![("pc".to_owned(), "Int")],
            Control::Bits => (0..4).map(|bit| (format!("b{bit}_"), "Bool")).collect(),
        };
        let ghost = self.has_ghost.then(|| ("g".into(), "Int"));
        let array = self.has_array.then(|| ("m".into(), "(Array Int Int)"));
        let all =
            control.into_iter().chain(STATE.map(|it| (it.into(), "Int"))).chain(ghost).chain(array);
        all.map(|(name, sort)| (name + suffix, sort)).collect()
    }

    fn variables(&self) -> Vec<(String, &'static str)> {
        [self.state(""), self.state("1"), vec![("choice".into(), "Int")]].concat()
    }

    fn is_at(&self, block: usize, suffix: &str) -> String {
        let bit = |bit: usize| format!("(= b{bit}_{suffix} {})", block >> bit & 1 == 1);
        match self.control {
            Control::Predicates => "true".into(),
            Control::Counter => format!("(= pc{suffix} {block})"),
            Control::Bits => format!("(and {})", (0..4).map(bit).format(" ")),
        }
    }

    fn predicate(&self, block: usize) -> String {
        if self.control == Control::Predicates { format!("block{block}") } else { "inv".into() }
    }

    fn holds(&self, block: usize, suffix: &str) -> String {
        format!(
            "({} {})",
            self.predicate(block),
            self.state(suffix).into_iter().map(|it| it.0).format(" ")
        )
    }

    fn start(&self) -> String {
        format!("(and {} (= i 0) (= s n))", self.is_at(0, ""))
    }

    fn step(&self, Edge { from, guard, values: [i, s], to }: &Edge) -> String {
        let values =
            NEXT.iter().zip([i, s, "n"]).map(|(next, value)| format!("(= {next} {value})"));
        let ghost = self.has_ghost.then(|| "(= g1 (+ g s))".into());
        let array = self.has_array.then(|| "(= m1 (store m i s))".into());
        let values = values.chain(ghost).chain(array).join(" ");
        format!("(and {} {guard} {} {values})", self.is_at(*from, ""), self.is_at(*to, "1"))
    }

    fn transition(&self) -> String {
        format!("(or {})", self.program.edges.iter().map(|edge| self.step(edge)).format(" "))
    }

    /// Each clause, of which the last leads to `error`.
    fn implications(&self, rng: &mut Rng, error: &str) -> Vec<String> {
        let Program { edges, exit, assertion, .. } = self.program;
        let clause = |from, step, to| {
            format!("(=> (and {} {step}) {})", self.holds(from, ""), self.holds(to, "1"))
        };
        let mut all = match self.control != Control::Predicates && rng.bool() {
            true => vec![clause(0, self.transition(), 0)],
            false => edges.iter().map(|edge| clause(edge.from, self.step(edge), edge.to)).collect(),
        };
        all.push(format!("(=> {} {})", self.start(), self.holds(0, "")));
        rng.shuffle(&mut all);
        all.push(format!(
            "(=> (and {} {} (not {assertion})) {error})",
            self.holds(*exit, ""),
            self.is_at(*exit, "")
        ));
        all
    }

    fn declarations(&self, declare: impl Fn(&str, &str) -> String) -> String {
        let sorts = self.state("").into_iter().map(|it| it.1).join(" ");
        (0..=self.program.exit)
            .map(|it| self.predicate(it))
            .unique()
            .map(|it| declare(&it, &sorts))
            .join("\n")
    }

    fn clauses(&self, rng: &mut Rng) -> String {
        let mut text =
            self.declarations(|name, sorts| format!("(declare-fun {name} ({sorts}) Bool)"));
        let error = pick(rng, &["false", "fail"]);
        if error == "fail" {
            text += "(declare-fun fail () Bool) (assert (=> fail false))";
        }
        for clause in self.implications(rng, error) {
            text += &format!("\n(assert (forall ({}) {clause}))", sorted(&self.variables()));
        }
        text
    }

    fn rules(&self, rng: &mut Rng) -> String {
        let relations = self.declarations(|name, sorts| format!("(declare-rel {name} ({sorts}))"));
        let variables = self
            .variables()
            .iter()
            .map(|(name, sort)| format!("(declare-var {name} {sort})"))
            .join(" ");
        let rules =
            self.implications(rng, "fail").iter().map(|rule| format!("(rule {rule})")).join("\n");
        format!("{relations} (declare-rel fail ())\n{variables}\n{rules}\n(query fail)")
    }

    /// The choice is a part of the state, which each step leaves open.
    fn sygus(&self) -> String {
        let state = |suffix: &str| {
            sorted(&[self.state(suffix), vec![(format!("choice{suffix}"), "Int")]].concat())
        };
        let (now, next, Program { exit, assertion, .. }) = (state(""), state("1"), self.program);
        format!(
            "(set-logic LIA) (synth-inv inv ({now}))
            (define-fun pre ({now}) Bool {})
            (define-fun trans ({now} {next}) Bool {})
            (define-fun post ({now}) Bool (=> {} {assertion}))
            (inv-constraint inv pre trans post) (check-synth)",
            self.start(),
            self.transition(),
            self.is_at(*exit, ""),
        )
    }
}

fn sorted(variables: &[(String, &str)]) -> String {
    variables.iter().map(|(name, sort)| format!("({name} {sort})")).join(" ")
}
