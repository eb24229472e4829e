//! Proofs of `False` as Lean's text, from which unused lines and needless cases are left out.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt;

use super::refusal::Refusal;

/// What the names of hypotheses start with. No other word in a proof has it.
const MARK: char = 'η';
/// The most bytes that are written for one proof, the discarded ones included.
const MAX_WORK: usize = 200_000_000;

/// The name of a hypothesis.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(usize);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{MARK}{}", self.0)
    }
}

/// Gives new names, and counts the work.
#[derive(Default)]
pub struct Supply {
    names: Cell<usize>,
    work: Cell<usize>,
}

impl Supply {
    pub fn number(&self) -> usize {
        self.names.replace(self.names.get() + 1)
    }

    pub fn name(&self) -> Name {
        Name(self.number())
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get().saturating_add(work));
    }

    pub fn check(&self) -> Result<(), Refusal> {
        if self.work.get() <= MAX_WORK { Ok(()) } else { Err(Refusal::TooLarge) }
    }
}

/// The lines of one case before its end. One with a name is kept only if that is used.
pub struct Lines<'a> {
    pub supply: &'a Supply,
    lines: Vec<(Option<Name>, String)>,
}

impl<'a> Lines<'a> {
    pub fn new(supply: &'a Supply) -> Self {
        Lines { supply, lines: Vec::new() }
    }

    pub fn have(&mut self, proof: impl fmt::Display) -> Name {
        self.add(format!(":= {proof}"))
    }

    pub fn have_that(&mut self, claim: impl fmt::Display, proof: impl fmt::Display) -> Name {
        self.add(format!(": {claim} := {proof}"))
    }

    fn add(&mut self, text: String) -> Name {
        let name = self.supply.name();
        self.supply.spend(text.len());
        self.lines.push((Some(name), format!("have {name} {text}")));
        name
    }

    /// Goes on with the body of a function that ends `text`.
    pub fn enter(&mut self, text: String) {
        self.keep(format!("refine {text} => ?_"));
    }

    /// A line that binds variables.
    pub fn keep(&mut self, text: String) {
        self.lines.push((None, text));
    }

    pub fn before(self, end: Derivation) -> Derivation {
        let (mut uses, mut kept) = (end.uses, vec![end.text]);
        for (name, line) in self.lines.into_iter().rev() {
            if name.is_none_or(|name| uses.contains(&name)) {
                uses.extend(names_in(&line));
                kept.push(line);
            }
        }
        kept.reverse();
        Derivation { text: kept.join("\n  "), uses }
    }
}

/// Tactics, one on each line. Unlike nested terms, Lean finishes each before it reads the next.
pub struct Derivation {
    pub text: String,
    uses: BTreeSet<Name>,
}

/// `None` if the facts did not suffice.
pub type Attempt = Result<Option<Derivation>, Refusal>;

impl Derivation {
    pub fn new(term: String) -> Self {
        Derivation { uses: names_in(&term).collect(), text: format!("exact {term}") }
    }

    /// By the `count` cases of a disjunction, which `reason` proves. `case` gets the position of each and
    /// the name of its hypothesis. A derivation that does not use that serves for all.
    pub fn by_cases(
        supply: &Supply,
        reason: &str,
        count: usize,
        mut case: impl FnMut(usize, Name) -> Attempt,
    ) -> Attempt {
        let mut cases = Vec::new();
        for position in 0..count {
            let name = supply.name();
            match case(position, name)? {
                Some(derivation) if derivation.uses.contains(&name) => {
                    cases.push((name, derivation))
                }
                other => return Ok(other),
            }
        }
        let mut whole = Derivation::new(format!("cases{count} ({reason})"));
        for (name, Derivation { text, uses }) in cases {
            supply.spend(text.len() / 16);
            whole.text += &format!(" (fun {name} => by\n  {text})");
            whole.uses.extend(uses);
        }
        Ok(Some(whole))
    }
}

fn names_in(text: &str) -> impl Iterator<Item = Name> {
    text.split(MARK).skip(1).filter_map(|rest| {
        let end = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        rest[..end].parse().ok().map(Name)
    })
}
