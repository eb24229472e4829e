//! A fact that follows from others by what an analytic function is, or by interval arithmetic.

use super::{Application, Taylor, intervals, laws};
use crate::algebra::{Constraint, Poly, Rational, Var};

#[derive(Clone, Debug)]
pub struct Enclosure {
    pub hypotheses: Vec<Constraint>,
    pub conclusion: Constraint,
    pub rule: Rule,
}

#[derive(Clone, Debug)]
pub enum Rule {
    Taylor(Taylor),
    /// One of the [`laws`] for the terms with these variables.
    Law(Vec<Var>),
    /// A weight for each hypothesis, and then one for the negated conclusion.
    Intervals(Vec<Rational>),
}

impl Enclosure {
    /// Succeeds only if the conclusion holds wherever the hypotheses do, and each variable of the
    /// `applications` has its term's value.
    pub fn check(&self, applications: &[Application]) -> Result<(), &'static str> {
        let find = |var: &Var| {
            let found = applications.iter().find(|it| it.value == *var);
            found.ok_or("an enclosure is about a variable that stands for no analytic function")
        };
        let implications = match &self.rule {
            Rule::Intervals(weights) => {
                return intervals::check(&self.hypotheses, &self.conclusion, weights);
            }
            Rule::Taylor(taylor) => vec![taylor.implication(find(&taylor.term)?)?],
            Rule::Law(vars) => laws(&vars.iter().map(find).collect::<Result<Vec<_>, _>>()?),
        };
        let is_met = |it: &Constraint| it.truth() == Some(true) || self.hypotheses.contains(it);
        let fits = |(conditions, conclusion): &(Vec<Constraint>, Constraint)| {
            *conclusion == self.conclusion && conditions.iter().all(is_met)
        };
        implications.iter().any(fits).then_some(()).ok_or("an enclosure is not what its rule gives")
    }

    pub fn rewrite(&mut self, change: &impl Fn(&Poly) -> Poly) {
        for constraint in self.hypotheses.iter_mut().chain([&mut self.conclusion]) {
            constraint.poly = change(&constraint.poly);
        }
    }
}
