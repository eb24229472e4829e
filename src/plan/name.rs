//! The names of the strategies.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name {
    SecondBackend,
    PassThrough,
    Horn,
    Spacer,
    Rankings,
    Pieces,
    Polynomials,
    Templates,
    Instances,
    Induction,
    Quotients,
    Unfolding,
    /// It replaces the trusted steps of another's answer by proofs.
    Certifier,
    /// It has Spacer give the model or the counterexample behind its answer.
    SpacersEvidence,
    /// An assertion that is `false` needs no race.
    Evaluation,
    LastModel,
    Simplex,
    FirstInstances,
    Inequalities,
    Enclosures,
    FinerEnclosures,
    LocalSearch,
    Linear,
    Products,
    SumsOfSquares,
    Counterexamples,
    Invariants,
    Widening,
    OtherGrid,
    AssumeSat,
    Nonlinear,
    SecondOpinion,
    Quantified,
    CoreRefinement,
}

impl Name {
    /// Those that work on the translated assertions alone.
    pub const MEMBERS: [Name; 19] = [
        Name::LastModel,
        Name::Simplex,
        Name::FirstInstances,
        Name::Enclosures,
        Name::Inequalities,
        Name::LocalSearch,
        Name::Linear,
        Name::Products,
        Name::SumsOfSquares,
        Name::FinerEnclosures,
        Name::Counterexamples,
        Name::Invariants,
        Name::Widening,
        Name::OtherGrid,
        Name::AssumeSat,
        Name::Nonlinear,
        Name::SecondOpinion,
        Name::Quantified,
        Name::CoreRefinement,
    ];
    /// Those that hand a backend the user's script.
    pub const ON_THE_SCRIPT: [Name; 2] = [Name::PassThrough, Name::SecondBackend];
    /// Those that look for unknown functions, or refute them.
    pub const ON_FUNCTIONS: [Name; 10] = [
        Name::Horn,
        Name::Spacer,
        Name::Rankings,
        Name::Pieces,
        Name::Polynomials,
        Name::Templates,
        Name::Instances,
        Name::Induction,
        Name::Quotients,
        Name::Unfolding,
    ];
    /// Those that run under `--quick`.
    pub const CHEAP: [Name; 5] =
        [Name::LastModel, Name::Simplex, Name::FirstInstances, Name::Linear, Name::Products];

    /// Those that `--strategy` takes.
    pub fn selectable() -> impl Iterator<Item = Name> {
        Name::MEMBERS.into_iter().chain(Name::ON_THE_SCRIPT).chain(Name::ON_FUNCTIONS)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Name::SecondBackend => "second-backend",
            Name::PassThrough => "pass-through",
            Name::Horn => "horn",
            Name::Spacer => "spacer",
            Name::SpacersEvidence => "spacer",
            Name::Rankings => "rankings",
            Name::Pieces => "pieces",
            Name::Polynomials => "polynomials",
            Name::Templates => "templates",
            Name::Instances => "instances",
            Name::Induction => "induction",
            Name::Quotients => "quotients",
            Name::Unfolding => "unfolding",
            Name::Certifier => "certifier",
            Name::Evaluation => "evaluation",
            Name::LastModel => "last-model",
            Name::Simplex => "simplex",
            Name::FirstInstances => "first-instances",
            Name::Inequalities => "inequalities",
            Name::Enclosures => "enclosures",
            Name::FinerEnclosures => "finer-enclosures",
            Name::LocalSearch => "local-search",
            Name::Linear => "linear",
            Name::Products => "products",
            Name::SumsOfSquares => "sums-of-squares",
            Name::Counterexamples => "counterexamples",
            Name::Invariants => "invariants",
            Name::Widening => "widening",
            Name::OtherGrid => "other-grid",
            Name::AssumeSat => "assume-sat",
            Name::Nonlinear => "nonlinear",
            Name::SecondOpinion => "second-opinion",
            Name::Quantified => "quantified",
            Name::CoreRefinement => "core-refinement",
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A set of names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Names(u64);

impl Names {
    pub fn contains(self, name: Name) -> bool {
        self.0 & (1 << name as u32) != 0
    }

    pub fn with(self, name: Name) -> Names {
        Names(self.0 | (1 << name as u32))
    }
}

impl FromIterator<Name> for Names {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> Self {
        names.into_iter().fold(Names::default(), Names::with)
    }
}
