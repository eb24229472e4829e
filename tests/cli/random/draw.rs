//! Random numbers, sorts and polynomials, as text.

use fastrand::Rng;
use itertools::Itertools;

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub fn one_in(rng: &mut Rng, count: usize) -> bool {
    rng.usize(..count) == 0
}

pub fn numeral(value: i64) -> String {
    match value {
        0.. => value.to_string(),
        _ => format!("(- {})", -value),
    }
}

pub fn sum(terms: impl IntoIterator<Item = String>) -> String {
    match &terms.into_iter().collect_vec()[..] {
        [] => "0".into(),
        [only] => only.clone(),
        terms => format!("(+ {})", terms.join(" ")),
    }
}

/// The sum of each factor times its term.
pub fn combination(factors: &[i64], terms: &[String]) -> String {
    let products = factors.iter().zip(terms).filter(|(c, _)| **c != 0);
    sum(products.map(|(factor, term)| match factor {
        1 => term.clone(),
        _ => format!("(* {} {term})", numeral(*factor)),
    }))
}

pub fn small_numbers(rng: &mut Rng, count: usize, size: i64) -> Vec<i64> {
    (0..count).map(|_| rng.i64(-size..=size)).collect()
}

/// Some variables of one kind.
#[derive(Clone, Default)]
pub struct Variables {
    pub names: Vec<String>,
    pub sorts: Vec<&'static str>,
}

impl Variables {
    /// Mostly Reals, sometimes Ints, and now and then a mixture.
    pub fn draw(rng: &mut Rng, prefix: &str, count: usize) -> Variables {
        let real: &[&str] = &["Real"];
        let sorts = pick(rng, &[real, real, real, &["Int"], &["Int", "Real"]]);
        Variables {
            names: (0..count).map(|n| format!("{prefix}{n}")).collect(),
            sorts: (0..count).map(|_| pick(rng, sorts)).collect(),
        }
    }

    pub fn declarations(&self) -> String {
        let pairs = self.names.iter().zip(&self.sorts);
        pairs.map(|(name, sort)| format!("(declare-const {name} {sort})\n")).collect()
    }

    pub fn bind(&self, quantifier: &str, body: &str) -> String {
        let pairs = self.names.iter().zip(&self.sorts);
        let binders = pairs.map(|(name, sort)| format!("({name} {sort})"));
        format!("({quantifier} ({}) {body})", binders.format(" "))
    }

    /// The assertion that `premises` imply `goal` for all values of these variables.
    pub fn entailment(&self, premises: &[String], goal: &str) -> String {
        let body = match premises {
            [] => goal.to_owned(),
            _ => format!("(=> (and {}) {goal})", premises.join(" ")),
        };
        format!("(assert {})\n", self.bind("forall", &body))
    }
}
