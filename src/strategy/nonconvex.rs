//! Sums of squares for a conjunction that is not convex: which proposals are tried, and in which order.
//!
//! Parts that share no unknown are searched apart, so that each may take a start of its own.

use std::fmt;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::local::fit;
use crate::algebra::{Rational, Sort, Valuation};
use crate::sos::{self, Alternation, Budget, Conjunction, Guess, Level, SosProgram, Witness};

/// Alternation solves many programs, so it stays on the first few levels.
const ALTERNATION_LEVELS: usize = 6;
/// Fits from so many seeds come before the first start from the grid.
const FIRST_FITS: usize = 3;

/// Where a search begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Proposal {
    /// Multipliers that make the problem convex, and suit a flow.
    Flow,
    /// The same for a step that contracts.
    Contraction,
    /// Values that fit sample points, from this seed.
    Fit(usize),
    /// The start of the alternation with this number.
    Grid(usize),
}

impl Proposal {
    pub fn all() -> impl Iterator<Item = Proposal> {
        let later =
            (0..sos::STARTS).flat_map(|at| [Proposal::Grid(at), Proposal::Fit(FIRST_FITS + at)]);
        [Proposal::Flow, Proposal::Fit(0), Proposal::Contraction]
            .into_iter()
            .chain((1..FIRST_FITS).map(Proposal::Fit))
            .chain(later)
    }
}

impl fmt::Display for Proposal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Proposal::Flow | Proposal::Contraction => f.write_str("fixed multipliers"),
            Proposal::Fit(seed) => write!(f, "fit {}", seed + 1),
            Proposal::Grid(start) => write!(f, "start {}", start + 1),
        }
    }
}

pub struct Search<'a> {
    branch: &'a Conjunction<'a>,
    parts: Vec<Part<'a>>,
}

struct Part<'a> {
    conjunction: Conjunction<'a>,
    /// The levels that each add something, by how far up the ladder they are.
    counts: Option<Vec<usize>>,
    witness: Option<Witness>,
}

impl<'a> Search<'a> {
    pub fn new(branch: &'a Conjunction<'a>) -> Self {
        let part = |conjunction| Part { conjunction, counts: None, witness: None };
        Search { branch, parts: branch.parts().into_iter().map(part).collect() }
    }

    /// Tries the proposal on each part that is still open. Returns a witness once none is.
    pub fn advance(
        &mut self,
        proposal: Proposal,
        levels: &[Level],
        budget: &Budget,
    ) -> Option<Witness> {
        for part in self.parts.iter_mut().filter(|it| it.witness.is_none()) {
            part.witness = part.search(proposal, levels, budget);
        }
        self.parts.iter().all(|it| it.witness.is_some()).then_some(())?;
        let (mut values, mut proofs) = (Valuation::default(), FxHashMap::default());
        for part in &mut self.parts {
            let witness = part.witness.take()?;
            witness.values.iter().for_each(|(var, value)| values.set(var, value.clone()));
            proofs.extend(part.conjunction.numbers.iter().copied().zip(witness.proofs));
        }
        let proofs = self.branch.numbers.iter().map(|number| proofs.get(number).cloned());
        Some(Witness { values, proofs: proofs.collect::<Option<_>>()? })
    }
}

impl Part<'_> {
    fn search(&mut self, proposal: Proposal, levels: &[Level], budget: &Budget) -> Option<Witness> {
        let (conjunction, stop) = (&self.conjunction, || budget.stop());
        let alternation = Alternation::new(conjunction, budget);
        let counts = self.counts.get_or_insert_with(|| {
            let size = |count: usize| match &alternation {
                Some(alternation) => alternation.size(&levels[..count]),
                None => Some(
                    SosProgram::new(conjunction, &Guess::default(), &levels[..count], &stop)?
                        .size(),
                ),
            };
            let mut seen = FxHashSet::default();
            (1..=levels.len().min(ALTERNATION_LEVELS))
                .filter(|it| size(*it).is_some_and(|it| seen.insert(it)))
                .collect()
        });
        let fitted = match proposal {
            Proposal::Fit(seed) if alternation.is_some() => {
                Some(fit(conjunction, seed as u64, budget)?)
            }
            _ => None,
        };
        // Numbers as multipliers seldom reach as far as a fit, or as the level set of a flow.
        let is_curved =
            alternation.is_some() && matches!(proposal, Proposal::Flow | Proposal::Fit(_));
        counts.iter().skip(usize::from(is_curved && counts.len() > 1)).find_map(|count| {
            let levels = &levels[..*count];
            let (witness, guess) = match (&alternation, proposal) {
                (None, Proposal::Flow) => {
                    let program = SosProgram::new(conjunction, &Guess::default(), levels, &stop)?;
                    (budget.afford(program)?.solve(&stop)?, Guess::default())
                }
                (None, _) => return None,
                (Some(alternation), Proposal::Flow) => alternation.for_a_flow(levels)?,
                (Some(alternation), Proposal::Contraction) => {
                    alternation.for_a_contraction(levels)?
                }
                (Some(alternation), Proposal::Fit(_)) => {
                    alternation.run_from(fitted.as_ref()?, levels)?
                }
                (Some(alternation), Proposal::Grid(start)) => alternation.run(start, levels)?,
            };
            integral(conjunction, witness, &guess, levels, &stop)
        })
    }
}

/// Pins the Int unknowns at whole numbers and solves for the rest again: at the nearest ones, or
/// else at a multiple, since a certificate function can often be scaled.
pub fn integral(
    branch: &Conjunction,
    witness: Witness,
    guess: &Guess,
    levels: &[Level],
    stop: &dyn Fn() -> bool,
) -> Option<Witness> {
    if witness.values.fractional_integer().is_none() {
        return Some(witness);
    }
    let mut integers = branch.unknowns();
    integers.retain(|var| var.sort() == Sort::Int && !guess.values.contains_key(var));
    let step = integers.iter().fold(Rational::ONE, |step, &var| step.gcd(&witness.values.get(var)));
    [Rational::ONE, Rational::from(4), step.recip()].iter().unique().find_map(|factor| {
        let whole = |&var| (var, (witness.values.get(var) * factor).round_to(&Rational::ONE));
        let mut guess = guess.clone();
        guess.values.extend(integers.iter().map(whole));
        SosProgram::new(branch, &guess, levels, stop)?.solve(stop)
    })
}
