//! Scripts as trees. The tests have their own reader, so that they share no mistake with the solver.

use std::fmt;

use itertools::Itertools;

#[derive(Clone, PartialEq)]
pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    pub fn items(&self) -> &[Sexp] {
        match self {
            Sexp::Atom(_) => &[],
            Sexp::List(items) => items,
        }
    }

    pub fn head(&self) -> &str {
        match self.items().first() {
            Some(Sexp::Atom(head)) => head,
            _ => "",
        }
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sexp::Atom(text) => f.write_str(text),
            Sexp::List(items) => write!(f, "({})", items.iter().format(" ")),
        }
    }
}

pub fn parse(text: &str) -> Vec<Sexp> {
    let (mut open, mut rest) = (vec![Vec::new()], text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' => 1,
            ';' => rest.find('\n').unwrap_or(rest.len()),
            '|' => rest[1..].find('|').unwrap() + 2,
            _ => rest.find(['(', ')', ' ', '\n']).unwrap_or(rest.len()),
        };
        let finished = match first {
            '(' => {
                open.push(Vec::new());
                None
            }
            ')' => open.pop().map(Sexp::List),
            ';' => None,
            _ => Some(Sexp::Atom(rest[..length].into())),
        };
        open.last_mut().unwrap().extend(finished);
        rest = rest[length..].trim_start();
    }
    open.into_iter().exactly_one().ok().unwrap()
}

pub fn lines(script: &[Sexp]) -> String {
    script.iter().map(|it| format!("{it}\n")).collect()
}
