//! The programs that are tried, from the cheapest to the strongest.

use crate::positivity::Theorem;

/// No identity has a higher degree.
pub const MAX_DEGREE: usize = 40;

/// What an identity may be made of.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// By how much its degree may exceed that of the entailment.
    pub surplus: usize,
    /// How many hypotheses one generator may be the product of.
    pub factors: usize,
    pub multipliers: Multipliers,
    /// Whether a lower and an upper bound on one variable count as one hypothesis: their product. At an even
    /// degree that reaches the highest terms, and gives back both bounds.
    pub joins_bounds: bool,
    pub max_multiplier_degree: usize,
    /// The goal is multiplied by the squares of all monomials up to this degree.
    pub goal_degree: usize,
    /// An entailment that needs more equations than this stays at a lower level.
    pub max_equations: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multipliers {
    /// Non-negative numbers, which make a linear program.
    Numbers,
    /// Sums of squares, each square over variables that occur together.
    LocalSquares,
    /// The same, but a large square is also only over monomials whose products occur.
    SparseSquares,
    Squares,
    /// For homogeneous hypotheses: sums of squares that give each summand one and the same degree.
    Forms,
}

impl Level {
    const HANDELMAN: Level = Level {
        factors: usize::MAX,
        multipliers: Multipliers::Numbers,
        joins_bounds: false,
        max_equations: 1000,
        ..Level::PUTINAR
    };

    const PUTINAR: Level = Level {
        surplus: 0,
        factors: 1,
        multipliers: Multipliers::Squares,
        joins_bounds: true,
        max_multiplier_degree: usize::MAX,
        goal_degree: 0,
        max_equations: 3500,
    };

    const SPARSE_PUTINAR: Level =
        Level { multipliers: Multipliers::LocalSquares, max_equations: 200_000, ..Level::PUTINAR };

    /// The higher a level, the less likely it is to help, and so the smaller it has to be.
    pub const LADDER: [Level; 12] = [
        Level::HANDELMAN,
        Level { multipliers: Multipliers::SparseSquares, ..Level::SPARSE_PUTINAR },
        Level::SPARSE_PUTINAR,
        Level::PUTINAR,
        Level::raised(0, 2, 0, 1000),
        Level::raised(2, 1, 0, 1000),
        Level::raised(2, 2, 0, 300),
        Level::raised(2, 1, 1, 500),
        Level::raised(4, 1, 0, 300),
        Level::raised(4, 3, 0, 100),
        Level::raised(4, 1, 2, 200),
        Level::raised(6, 1, 0, 150),
    ];

    /// Schmüdgen's products of all hypotheses. For `x >= 0` that is the same as writing `x = u^2`.
    pub const fn homogeneous(surplus: usize) -> Level {
        Level { multipliers: Multipliers::Forms, ..Level::raised(surplus, usize::MAX, 0, 1000) }
    }

    const fn raised(
        surplus: usize,
        factors: usize,
        goal_degree: usize,
        max_equations: usize,
    ) -> Level {
        Level {
            surplus,
            factors,
            joins_bounds: factors == 1,
            goal_degree,
            max_equations,
            ..Level::PUTINAR
        }
    }

    /// The levels for a problem whose highest degree is `highest`. A `theorem` confines them to its
    /// own summands, up to `degree`.
    pub fn allowed(theorem: Option<Theorem>, degree: usize, highest: usize) -> Vec<Level> {
        let degree = degree.min(MAX_DEGREE);
        let products = |factors: usize, surplus| Level {
            factors,
            surplus,
            max_multiplier_degree: factors.saturating_sub(1),
            ..Level::HANDELMAN
        };
        match theorem {
            None if highest > 1 => Level::LADDER.to_vec(),
            None | Some(Theorem::Farkas) => vec![products(1, 0)],
            Some(Theorem::Handelman) if degree <= 1 => vec![products(degree, 0)],
            Some(Theorem::Handelman) => {
                vec![products(degree, 0), products(degree, degree * highest)]
            }
            Some(Theorem::Putinar) => {
                let dense =
                    (0..=degree).step_by(2).map(|surplus| Level { surplus, ..Level::PUTINAR });
                let levels = std::iter::once(Level::SPARSE_PUTINAR).chain(dense);
                levels
                    .map(|level| Level {
                        max_multiplier_degree: degree,
                        joins_bounds: false,
                        ..level
                    })
                    .collect()
            }
        }
    }

    pub fn has_squares(&self) -> bool {
        self.multipliers != Multipliers::Numbers
    }

    /// The degree of the identity for an entailment of the given degree.
    pub fn degree(&self, of_entailment: usize) -> usize {
        match self.multipliers {
            Multipliers::Numbers | Multipliers::Forms => of_entailment + self.surplus,
            _ => of_entailment.next_multiple_of(2) + self.surplus,
        }
    }
}
