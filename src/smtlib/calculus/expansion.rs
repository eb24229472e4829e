//! Derivatives of terms that multiply out to a small polynomial, in which like terms are collected.

use rustc_hash::FxHashMap;

use crate::algebra::{Monomial, Poly, Rational, Role, Sort, Var};
use crate::smtlib::{MAX_BITS, Op, TermId, Terms};

/// The most terms in one product, before like terms are merged.
const MAX_PRODUCT: usize = 8000;
const MAX_DEGREE: usize = 1000;
/// The most terms computed in all.
const MAX_WORK: usize = 1_000_000;

/// Terms as polynomials in their *atoms*: the parts that are no sums, products or powers.
pub struct Expansion<'a> {
    terms: &'a mut Terms,
    variable: TermId,
    independent: &'a [TermId],
    /// The term for each variable of the polynomials, by its index.
    atoms: Vec<TermId>,
    /// The polynomial of each part, and of its derivative.
    known: FxHashMap<TermId, [Poly; 2]>,
    /// The derivatives of applications, each by its function and the position of a parameter.
    partials: FxHashMap<(TermId, usize), Poly>,
    work_left: usize,
}

impl<'a> Expansion<'a> {
    pub fn new(terms: &'a mut Terms, variable: TermId, independent: &'a [TermId]) -> Self {
        Expansion {
            terms,
            variable,
            independent,
            atoms: Vec::new(),
            known: FxHashMap::default(),
            partials: FxHashMap::default(),
            work_left: MAX_WORK,
        }
    }

    /// `None` if the term is too large, or has more than polynomials and declared functions.
    pub fn derivative(mut self, root: TermId) -> Option<TermId> {
        let parts = self.terms.parts(root, |_| true);
        for &part in &parts {
            if let (&Op::Partial(position), &[function]) =
                (self.terms.op(part), self.terms.arguments(part))
            {
                let atom = self.atom(part);
                self.partials.entry((function, position)).or_insert(atom);
            }
        }
        for part in parts {
            let expanded = self.expand(part)?;
            self.known.insert(part, expanded);
        }
        let [_, slope] = self.known.remove(&root)?;
        Some(self.build(&slope))
    }

    fn expand(&mut self, term: TermId) -> Option<[Poly; 2]> {
        if self.independent.contains(&term) {
            return Some([self.atom(term), Rational::from(term == self.variable).into()]);
        }
        let arguments = self.terms.arguments(self.terms.application(term)).iter();
        let operands: Vec<_> = arguments.map(|argument| self.known[argument].clone()).collect();
        self.spend(operands.iter().flatten().map(|poly| poly.terms().len()).sum())?;
        let one = [Poly::one(), Poly::zero()];
        match (self.terms.op(term).clone(), &operands[..]) {
            (Op::Number(value), _) => Some([value.into(), Poly::zero()]),
            (Op::Variable(_) | Op::Constant(_) | Op::Dummy, _) => {
                Some([self.atom(term), Poly::zero()])
            }
            (Op::Add, _) => {
                Some([0, 1].map(|at| operands.iter().map(|pair| pair[at].clone()).sum()))
            }
            (Op::Negate, [pair]) => Some([-&pair[0], -&pair[1]]),
            (Op::Multiply, _) => {
                operands.iter().try_fold(one, |product, pair| self.product(&product, pair))
            }
            (Op::Divide, [dividend, [divisor, _]])
                if self.terms.is_number(self.terms.arguments(term)[1]) =>
            {
                let factor = divisor.as_constant().filter(|it| !it.is_zero())?.recip();
                self.product(dividend, &[factor.into(), Poly::zero()])
            }
            (Op::Power, [base, [exponent, _]])
                if self.terms.is_number(self.terms.arguments(term)[1]) =>
            {
                let times = exponent.as_constant()?.to_i64()?;
                (0..=MAX_DEGREE as i64).contains(&times).then_some(())?;
                (0..times).try_fold(one, |product, _| self.product(&product, base))
            }
            (Op::Apply(_) | Op::Repeat | Op::Partial(_), _) => self.application(term, &operands),
            _ => None,
        }
    }

    fn application(&mut self, term: TermId, arguments: &[[Poly; 2]]) -> Option<[Poly; 2]> {
        let mut slope = Poly::zero();
        for (position, [_, inner]) in
            arguments.iter().enumerate().filter(|(_, it)| !it[1].is_zero())
        {
            if !self.partials.contains_key(&(term, position)) {
                let partial = self.terms.partial(term, position)?;
                let atom = self.atom(partial);
                self.partials.insert((term, position), atom);
            }
            slope = &slope + &(&self.partials[&(term, position)] * inner);
        }
        let value = match (self.terms.op(term), self.terms.arguments(term)) {
            (Op::Partial(position), &[function]) => self.partials[&(function, *position)].clone(),
            _ => self.atom(term),
        };
        Some([value, slope])
    }

    /// The product rule.
    fn product(&mut self, [a, da]: &[Poly; 2], [b, db]: &[Poly; 2]) -> Option<[Poly; 2]> {
        Some([self.multiply(a, b)?, &self.multiply(da, b)? + &self.multiply(a, db)?])
    }

    fn multiply(&mut self, a: &Poly, b: &Poly) -> Option<Poly> {
        let bits = |poly: &Poly| poly.terms().iter().map(|(_, it)| it.bits()).max().unwrap_or(0);
        let (size, degree, bits) =
            (a.terms().len() * b.terms().len(), a.degree() + b.degree(), bits(a) + bits(b));
        self.spend(size * (1 + degree / 8) * (1 + bits as usize / 256))?;
        (size <= MAX_PRODUCT && degree <= MAX_DEGREE && bits <= MAX_BITS).then(|| a * b)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        Some(())
    }

    fn atom(&mut self, term: TermId) -> Poly {
        self.atoms.push(term);
        Var::new(Role::Auxiliary, Sort::Real, self.atoms.len() - 1).into()
    }

    fn build(&mut self, poly: &Poly) -> TermId {
        let mut monomial = |(monomial, factor): &(Monomial, Rational)| match monomial.vars() {
            [only]
                if factor.is_one() && self.terms.sort(self.atoms[only.index()]) == Sort::Real =>
            {
                self.atoms[only.index()]
            }
            vars => {
                let number = self.terms.add(Op::Number(factor.clone()), Sort::Real, &[]);
                let atoms = vars.iter().map(|var| self.atoms[var.index()]);
                self.terms.add(
                    Op::Multiply,
                    Sort::Real,
                    &Vec::from_iter([number].into_iter().chain(atoms)),
                )
            }
        };
        let summands: Vec<_> = poly.terms().iter().map(&mut monomial).collect();
        match summands[..] {
            [] => self.terms.add(Op::Number(Rational::ZERO), Sort::Real, &[]),
            [only] if matches!(self.terms.op(only), Op::Partial(_)) => only,
            _ => self.terms.add(Op::Add, Sort::Real, &summands),
        }
    }
}

impl Terms {
    fn is_number(&self, term: TermId) -> bool {
        self.constant(term).is_some()
    }
}
