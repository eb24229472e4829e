//! Invariants and ranking functions of small loops, from templates.
//!
//! Properties lie on or next to the edge of what is true, where a wrong refutation shows.

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::draw::{Variables, combination, numeral, one_in, pick, small_numbers, sum};

struct Loop {
    state: Variables,
    start: Vec<i64>,
    guard: Vec<String>,
    /// The value of each variable after one round.
    next: Vec<String>,
}

/// A polynomial in the state whose coefficients are unknowns.
struct Template {
    unknowns: Variables,
    /// The positions of the variables in each monomial.
    monomials: Vec<Vec<usize>>,
}

impl Template {
    fn draw(rng: &mut Rng, prefix: &str, variables: usize, is_quadratic: bool) -> Template {
        let mut monomials = vec![vec![]];
        monomials.extend((0..variables).map(|position| vec![position]));
        if is_quadratic {
            monomials.push(vec![0, 0]);
            monomials.extend(one_in(rng, 3).then(|| vec![0, variables - 1]));
        }
        Template { unknowns: Variables::draw(rng, prefix, monomials.len()), monomials }
    }

    fn at(&self, state: &[String]) -> String {
        let terms = self.unknowns.names.iter().zip(&self.monomials);
        sum(terms.map(|(unknown, monomial)| match &monomial[..] {
            [] => unknown.clone(),
            _ => {
                let factors = monomial.iter().map(|position| &state[*position]);
                format!("(* {unknown} {})", factors.format(" "))
            }
        }))
    }
}

impl Loop {
    fn draw(rng: &mut Rng) -> Loop {
        let count = pick(rng, &[1, 1, 2]);
        let state = Variables::draw(rng, "x", count);
        let update = |name: &String| {
            let (step, other) = (numeral(rng.i64(-2..=2)), pick(rng, &state.names));
            match rng.u8(..10) {
                0..6 => format!("(+ {name} {step})"),
                6 => format!("(+ {name} {other})"),
                7 => format!("(+ (* {} {other}) {step})", numeral(rng.i64(-2..=2))),
                8 => format!("(+ (/ {name} 2) {step})"),
                _ => step,
            }
        };
        let next = state.names.iter().map(update).collect();
        Loop {
            start: small_numbers(rng, count, 3),
            guard: (0..pick(rng, &[0, 1, 1, 2])).map(|_| comparison(rng, &state.names)).collect(),
            next,
            state,
        }
    }

    /// That `invariant` holds at the start, and that each round keeps it.
    fn keeps(&self, rng: &mut Rng, invariant: impl Fn(&[String]) -> String) -> String {
        let (names, start) = (&self.state.names, self.start.iter().map(|it| numeral(*it)));
        let initially = match rng.bool() {
            true => format!("(assert {})\n", invariant(&start.collect_vec())),
            false => {
                let equation = |(name, value)| format!("(= {name} {value})");
                let equations = names.iter().zip(start).map(equation).collect_vec();
                self.state.entailment(&equations, &invariant(names))
            }
        };
        initially + &self.step(rng, invariant(names), invariant)
    }

    /// That a round from a state with `premise` ends in one with `goal`.
    fn step(&self, rng: &mut Rng, premise: String, goal: impl Fn(&[String]) -> String) -> String {
        let mut premises = [&self.guard[..], &[premise]].concat();
        if !one_in(rng, 4) {
            return self.state.entailment(&premises, &goal(&self.next));
        }
        // Front ends also write the next state as variables of its own.
        let (mut both, count) = (self.state.clone(), self.next.len());
        for (position, value) in self.next.iter().enumerate() {
            premises.push(format!("(= y{position} {value})"));
            both.names.push(format!("y{position}"));
            both.sorts.push(both.sorts[position]);
        }
        both.entailment(&premises, &goal(&both.names[count..]))
    }
}

fn comparison(rng: &mut Rng, names: &[String]) -> String {
    let mut factors = small_numbers(rng, names.len(), 1);
    factors[rng.usize(..names.len())] = pick(rng, &[1, 1, -1, 2]);
    let (relation, limit) = (pick(rng, &[">=", ">", "<=", "<"]), rng.i64(-5..=5));
    let side = combination(&factors, names);
    format!("({relation} {side} {})", numeral(limit))
}

/// An invariant that implies a property, or that holds in no state beyond the guard.
pub fn invariant(rng: &mut Rng) -> Problem {
    let (program, is_quadratic) = (Loop::draw(rng), one_in(rng, 4));
    let names = &program.state.names;
    let template = Template::draw(rng, "t", names.len(), is_quadratic);
    let relation = pick(rng, &[">=", ">=", ">=", ">", ">", "="]);
    let holds = |state: &[String]| format!("({relation} {} 0)", template.at(state));
    let mut text = template.unknowns.declarations() + &program.keeps(rng, holds);
    let goal = match program.guard.first() {
        Some(guard) if one_in(rng, 4) => guard.clone(),
        Some(guard) if rng.bool() => format!("(or {guard} {})", comparison(rng, names)),
        _ => comparison(rng, names),
    };
    text += &program.state.entailment(&[holds(names)], &goal);
    Problem { text, status: None }
}

/// A ranking function, at times with an invariant to support it.
pub fn ranking(rng: &mut Rng) -> Problem {
    let (program, is_quadratic) = (Loop::draw(rng), one_in(rng, 4));
    let names = &program.state.names;
    let rank = Template::draw(rng, "t", names.len(), is_quadratic);
    let (mut text, mut support) = (rank.unknowns.declarations(), "true".to_owned());
    if rng.bool() {
        let (template, relation) = (Template::draw(rng, "s", 1, false), pick(rng, &[">=", ">"]));
        let holds = |state: &[String]| format!("({relation} {} 0)", template.at(state));
        text += &(template.unknowns.declarations() + &program.keeps(rng, holds));
        support = holds(names);
    }
    let (before, floor) = (rank.at(names), pick(rng, &[">=", ">"]));
    let (relation, drop) = pick(rng, &[(">=", 1), (">=", 1), (">", 0), (">", 1)]);
    let falls = |state: &[String]| format!("({relation} (- {before} {}) {drop})", rank.at(state));
    text += &program.step(rng, support.clone(), falls);
    // Some front ends bound the rank by making that a premise of its own fall.
    text += &match one_in(rng, 4) {
        true => program.keeps(rng, |state| format!("({floor} {} 0)", rank.at(state))),
        false => program.step(rng, support, |_| format!("({floor} {before} 0)")),
    };
    Problem { text, status: None }
}

/// A loop that conserves a polynomial. The property says so, or asks for a little more.
pub fn conserved(rng: &mut Rng) -> Problem {
    let (a, b, is_quadratic) = (pick(rng, &[1, -1, 2]), rng.i64(-2..=2), one_in(rng, 3));
    let (state, start) = (Variables::draw(rng, "x", 2), small_numbers(rng, 2, 3));
    let (growth, [x, y]) = (if is_quadratic { "x0" } else { "0" }, [start[0], start[1]]);
    // The factors of x0, x1 and the square of x0.
    let factors = match is_quadratic {
        true => [a - 2 * b, 2 * a, -1],
        false => [-b, a, 0],
    };
    let value = factors[0] * x + factors[1] * y + factors[2] * x * x;
    let terms = ["x0", "x1", "(* x0 x0)"].map(String::from);
    let program = Loop {
        guard: Vec::from_iter(rng.bool().then(|| comparison(rng, &state.names))),
        next: vec![format!("(+ x0 {})", numeral(a)), format!("(+ x1 {growth} {})", numeral(b))],
        state,
        start,
    };
    let template = Template::draw(rng, "t", 2, is_quadratic);
    let relation = pick(rng, &[">=", ">=", ">"]);
    let holds = |state: &[String]| format!("({relation} {} 0)", template.at(state));
    let (claim, slack) = (pick(rng, &[">=", ">"]), pick(rng, &[-1, 0, 0, 1, 1]));
    let (side, limit) = (combination(&factors, &terms), numeral(value - slack));
    let premises = [holds(&program.state.names)];
    let goal = format!("({claim} {side} {limit})");
    Problem {
        text: template.unknowns.declarations()
            + &program.keeps(rng, holds)
            + &program.state.entailment(&premises, &goal),
        status: match (relation, claim, slack) {
            (_, _, 1) | (">=", ">=", 0) => Some("sat"),
            (_, _, -1) | (_, ">", 0) => Some("unsat"),
            _ => None,
        },
    }
}
