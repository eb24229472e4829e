//! A contradiction that shows modulo a number.
//!
//! A whole polynomial that lies between 0 and `w` has a residue of at most `w`, and that residue depends only on
//! those of its variables. So if every choice of residues for the variables gives one such polynomial a greater
//! residue, no integers satisfy the hypotheses.

use itertools::Itertools;

use crate::algebra::{Constraint, Rational, Var};

/// The most multiplications that the checker spends on one such argument.
pub const MAX_WORK: usize = 200_000_000;

#[derive(Clone, Debug)]
pub struct Residues {
    pub modulus: u32,
    pub hypotheses: Vec<Constraint>,
}

/// A polynomial with residues for coefficients, and the greatest value that it may have.
struct Confined {
    terms: Vec<(u64, Vec<Var>)>,
    width: u64,
}

impl Residues {
    /// An upper bound on the polynomial of a hypothesis: 0 for an equation, or else its sum with one of the
    /// `others`, if that is a number.
    pub fn width(hypothesis: &Constraint, others: &[Constraint]) -> Option<Rational> {
        let sums = others.iter().filter_map(|other| (&hypothesis.poly + &other.poly).as_constant());
        sums.chain(hypothesis.is_equality().then_some(Rational::ZERO)).min()
    }

    /// Succeeds only if the hypotheses have no common solution, and so much `work` shows it.
    pub fn check(&self, work: usize) -> Result<(), &'static str> {
        if self.modulus < 2 || !self.hypotheses.iter().all(|it| it.poly.is_integral()) {
            return Err("its residues are not those of whole terms");
        }
        let modulus = u64::from(self.modulus);
        let all = self.hypotheses.iter().filter_map(|it| self.confined(it)).collect_vec();
        let factors = || all.iter().flat_map(|it| &it.terms).flat_map(|(_, vars)| vars);
        let vars = factors().copied().sorted_unstable().dedup().collect_vec();
        let choices = u32::try_from(vars.len()).ok().and_then(|count| modulus.checked_pow(count));
        let choices =
            choices.filter(|it| it.saturating_mul(1 + factors().count() as u64) <= work as u64);
        let is_possible = |choice: u64| {
            // The residues are the digits of the choice.
            let residue = |var: &Var| {
                choice / modulus.pow(vars.partition_point(|it| it < var) as u32) % modulus
            };
            let term = |(number, vars): &(u64, Vec<Var>)| {
                vars.iter().fold(*number, |product, var| product * residue(var) % modulus)
            };
            all.iter().all(|it| it.terms.iter().map(term).sum::<u64>() % modulus <= it.width)
        };
        match (0..choices.ok_or("its residues are too many")?).any(is_possible) {
            true => Err("some residues satisfy its hypotheses"),
            false => Ok(()),
        }
    }

    /// `None` unless the hypothesis rules out some residue.
    fn confined(&self, hypothesis: &Constraint) -> Option<Confined> {
        let modulus = Rational::from(i64::from(self.modulus));
        let small = |number: Rational| u64::try_from(number.to_i64()?).ok();
        let width =
            Residues::width(hypothesis, &self.hypotheses).filter(|it| it + Rational::ONE < modulus);
        let mut terms = Vec::new();
        for (monomial, number) in hypothesis.poly.terms() {
            let residue = small(number - (number / &modulus).floor() * &modulus)?;
            terms.extend((residue != 0).then(|| (residue, monomial.vars().to_vec())));
        }
        Some(Confined { terms, width: small(width?)? })
    }
}
