//! Facts, and the steps by which they follow from those that were given.

use rustc_hash::FxHashSet;

use crate::algebra::{Constraint, Monomial, Poly, Rational, Relation, Signs, Valuation, Var};
use crate::certificate::{Argument, Lemma, Multiplier, Proof, Step, Summand};

/// Summands, whose factors are given as constraints.
#[derive(Default)]
pub struct Sum {
    hypotheses: Vec<Constraint>,
    summands: Vec<Summand>,
}

impl Sum {
    /// The product of the factors.
    pub fn of<'a>(factors: impl IntoIterator<Item = &'a Constraint>) -> Sum {
        Sum::default().plus(Rational::ONE, factors)
    }

    /// Adds a product times a number that is not negative.
    pub fn plus<'a>(
        self,
        weight: Rational,
        factors: impl IntoIterator<Item = &'a Constraint>,
    ) -> Sum {
        self.with(Multiplier::weight(weight), factors)
    }

    pub fn plus_squares(self, squares: Vec<(Rational, Poly)>) -> Sum {
        self.with(Multiplier::Squares(squares), [])
    }

    pub fn plus_multiple(self, cofactor: Poly, equation: &Constraint) -> Sum {
        if cofactor.is_zero() { self } else { self.with(Multiplier::Free(cofactor), [equation]) }
    }

    fn with<'a>(
        mut self,
        multiplier: Multiplier,
        factors: impl IntoIterator<Item = &'a Constraint>,
    ) -> Sum {
        let factors = factors.into_iter().map(|factor| self.position(factor)).collect();
        self.summands.push(Summand { factors, multiplier });
        self
    }

    fn position(&mut self, hypothesis: &Constraint) -> usize {
        self.hypotheses.iter().position(|other| other == hypothesis).unwrap_or_else(|| {
            self.hypotheses.push(hypothesis.clone());
            self.hypotheses.len() - 1
        })
    }

    pub fn into_lemma(self) -> Lemma {
        Lemma { hypotheses: self.hypotheses, proof: Proof { summands: self.summands } }
    }
}

pub struct Derivation {
    /// What the search goes on with. Facts that have been replaced are still known to the checker.
    pub facts: Vec<Constraint>,
    steps: Vec<(Step, Constraint)>,
}

impl Derivation {
    pub fn new(facts: Vec<Constraint>) -> Self {
        Derivation { facts, steps: Vec::new() }
    }

    pub fn derive(&mut self, sum: Sum) -> Option<Constraint> {
        self.derive_quotient(sum, &[])
    }

    pub fn derive_quotient(
        &mut self,
        mut sum: Sum,
        divisors: &[&Constraint],
    ) -> Option<Constraint> {
        let divisors = divisors.iter().map(|divisor| sum.position(divisor)).collect();
        let step = Step { lemma: sum.into_lemma(), divisors };
        let conclusion = step.conclusion().ok()?;
        self.steps.push((step, conclusion.clone()));
        Some(conclusion)
    }

    /// The same steps, with values for the unknowns.
    pub fn instantiate(&self, values: &Valuation) -> Derivation {
        let instantiate = |poly: &Poly| poly.instantiate(values);
        let mut steps = self.steps.clone();
        for (step, conclusion) in &mut steps {
            step.lemma.rewrite(&instantiate);
            *conclusion = conclusion.map(instantiate);
        }
        Derivation { facts: self.facts.iter().map(|fact| fact.map(instantiate)).collect(), steps }
    }

    /// The steps that `rest` needs, and then that.
    pub fn close(self, rest: Argument) -> Argument {
        let mut needed: FxHashSet<&Constraint> = rest.hypotheses().into_iter().collect();
        let mut kept = Vec::new();
        for (step, conclusion) in self.steps.iter().rev() {
            if needed.remove(conclusion) {
                needed.extend(&step.lemma.hypotheses);
                kept.push(step.clone());
            }
        }
        kept.reverse();
        if kept.is_empty() { rest } else { Argument::Derive(kept, rest.into()) }
    }

    /// The fact that `poly` is positive, or at least that it is not negative, if that is plain to see.
    pub fn sign(&mut self, poly: &Poly) -> Option<Constraint> {
        let stated = self.facts.iter().filter(|it| !it.is_equality() && it.poly == *poly);
        let stated = stated.max_by_key(|it| it.is_strict()).cloned();
        let termwise = Signs::of(&self.facts).termwise(poly);
        if termwise == Some(Relation::Strict) && stated.as_ref().is_none_or(|it| !it.is_strict()) {
            return self.termwise(poly);
        }
        if stated.is_some() || termwise.is_some() {
            return stated.or_else(|| self.termwise(poly));
        }
        let inequalities = self.facts.iter().enumerate().filter(|(_, it)| !it.is_equality());
        let (factors, rest) = poly.factor_out(inequalities.map(|(at, it)| (at, &it.poly)));
        let rest = self.termwise(&rest)?;
        self.derive(Sum::of(factors.iter().map(|at| &self.facts[*at]).chain([&rest])))
    }

    pub fn positive(&mut self, poly: &Poly) -> Option<Constraint> {
        self.sign(poly).filter(Constraint::is_strict)
    }

    fn termwise(&mut self, poly: &Poly) -> Option<Constraint> {
        Signs::of(&self.facts).termwise(poly)?;
        let mut signs: Vec<(Var, Option<Constraint>)> = Vec::new();
        for var in poly.vars() {
            if signs.iter().all(|(other, _)| *other != var) {
                signs.push((var, self.sign_of_variable(var)));
            }
        }
        // The summand zero makes the sum an inequality even if there are no terms.
        let mut sum = Sum::default().plus(Rational::ZERO, []);
        for (monomial, coefficient) in poly.terms() {
            let (mut factors, mut base) = (Vec::new(), Vec::new());
            for (var, exponent) in monomial.powers() {
                match signs.iter().find_map(|(other, sign)| sign.as_ref().filter(|_| *other == var))
                {
                    Some(sign) => factors.extend(std::iter::repeat_n(sign, exponent)),
                    None => base.extend(std::iter::repeat_n(var, exponent / 2)),
                }
            }
            let square = vec![(coefficient.clone(), Monomial::from_iter(base).into())];
            sum = sum.with(Multiplier::Squares(square), factors);
        }
        self.derive(sum)
    }

    fn sign_of_variable(&mut self, var: Var) -> Option<Constraint> {
        let bound = self.facts[Signs::of(&self.facts).bound(var)?].clone();
        if bound.poly == var.into() {
            return Some(bound);
        }
        let scale = bound.poly.coefficient(&var.into()).recip();
        let shift = -(bound.poly.constant_term() * &scale);
        self.derive(Sum::default().plus(scale, [&bound]).plus(shift, []))
    }

    /// An argument against the first fact whose terms all have the wrong sign.
    pub fn evident_contradiction(&mut self) -> Option<Argument> {
        let signs = Signs::of(&self.facts);
        let (fact, opposite) = self.facts.iter().find_map(|fact| {
            let mut opposites =
                [-&fact.poly].into_iter().chain(fact.is_equality().then(|| fact.poly.clone()));
            let suffices = |relation| relation == Relation::Strict || fact.is_strict();
            opposites
                .find(|it| signs.termwise(it).is_some_and(suffices))
                .map(|it| (fact.clone(), it))
        })?;
        let sum = Sum::of([&self.termwise(&opposite)?]);
        let sum = if opposite.is_opposite(&fact.poly) {
            sum.plus(Rational::ONE, [&fact])
        } else {
            sum.plus_multiple(-&Poly::one(), &fact)
        };
        Some(Argument::Lemma(sum.into_lemma()))
    }

    /// `fact` with a lower degree in `var` than `equation` has. `leading` says that the equation's leading
    /// coefficient in `var` is positive.
    pub fn reduce(
        &mut self,
        fact: &Constraint,
        var: Var,
        equation: &Constraint,
        leading: &Constraint,
    ) -> Option<Constraint> {
        const MAX_TERMS: usize = 3000;
        let (times, remainder) = fact.poly.pseudo_remainder(var, &equation.poly, MAX_TERMS)?;
        if remainder == fact.poly {
            return Some(fact.clone());
        }
        let cofactor = (&remainder - &(&leading.poly.pow(times) * &fact.poly))
            .exact_quotient(&equation.poly)?;
        self.derive(
            Sum::of(std::iter::repeat_n(leading, times).chain([fact]))
                .plus_multiple(cofactor, equation),
        )
    }

    /// The equation or its negative, whichever has a leading coefficient in `var` that is plainly
    /// positive, and the fact that it is.
    pub fn oriented(&mut self, equation: &Constraint, var: Var) -> Option<[Constraint; 2]> {
        let leading = equation.poly.coefficients(var).pop()?;
        if let Some(leading) = self.positive(&leading) {
            return Some([equation.clone(), leading]);
        }
        let leading = self.positive(&-&leading)?;
        Some([self.derive(Sum::default().plus_multiple(-&Poly::one(), equation))?, leading])
    }

    /// The facts but for those that follow term by term from the bounds on variables.
    pub fn essentials(&self) -> Vec<Constraint> {
        let signs = Signs::of(&self.facts);
        let is_trivial = |position: usize, fact: &Constraint| match fact.poly.variable_terms() {
            [(monomial, _)]
                if monomial.degree() == 1 && signs.bound(monomial.vars()[0]) == Some(position) =>
            {
                false
            }
            _ if fact.poly.degree() == 1 && fact.poly.constant_term().is_negative() => false,
            _ if fact.is_equality() => fact.poly.is_zero(),
            _ => signs
                .termwise(&fact.poly)
                .is_some_and(|it| it == Relation::Strict || !fact.is_strict()),
        };
        let all = self.facts.iter().enumerate();
        let mut seen = FxHashSet::default();
        all.filter(|(at, it)| !is_trivial(*at, it) && seen.insert(*it))
            .map(|(_, it)| it.clone())
            .collect()
    }
}
