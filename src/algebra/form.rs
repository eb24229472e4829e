//! Dense homogeneous polynomials, under linear changes of their coordinates.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::IBig;
use itertools::Itertools;
use smallvec::SmallVec;

use super::Rational;

/// The exponent of each coordinate in a monomial.
pub type Exponents = SmallVec<[u8; 16]>;

/// Its value is `unit` times the sum of its terms, and the unit is positive.
#[derive(Clone)]
pub struct Form {
    basis: Rc<Basis>,
    coefficients: Vec<IBig>,
    unit: Rational,
}

/// All monomials of one degree.
struct Basis {
    degree: u8,
    /// In rising order.
    monomials: Vec<Exponents>,
    /// For each pair of coordinates `i` and `j`, the positions of the monomials that differ in those alone, by
    /// rising exponent of `i`.
    lines: Vec<Vec<OnceCell<Vec<Vec<usize>>>>>,
}

impl Basis {
    fn new(coordinates: usize, degree: u8) -> Basis {
        let count = |factors: Vec<usize>| {
            let mut exponents = Exponents::from_elem(0, coordinates);
            factors.into_iter().for_each(|coordinate| exponents[coordinate] += 1);
            exponents
        };
        let all = (0..coordinates).combinations_with_replacement(degree.into());
        let lines = vec![vec![OnceCell::new(); coordinates]; coordinates];
        Basis { degree, monomials: all.map(count).sorted_unstable().collect(), lines }
    }

    fn position(&self, exponents: &Exponents) -> usize {
        self.monomials.partition_point(|other| other < exponents)
    }

    fn lines(&self, i: usize, j: usize) -> &[Vec<usize>] {
        let line = |start: &Exponents| {
            let at = |moved: u8| {
                let mut exponents = start.clone();
                (exponents[i], exponents[j]) = (moved, start[j] - moved);
                self.position(&exponents)
            };
            (0..=start[j]).map(at).collect()
        };
        let starts = self.monomials.iter().filter(|it| it[i] == 0 && it[j] > 0);
        self.lines[i][j].get_or_init(|| starts.map(line).collect())
    }
}

impl Form {
    /// How many terms a form has.
    pub fn size(coordinates: usize, degree: usize) -> f64 {
        (1..coordinates).map(|k| (degree + k) as f64 / k as f64).product()
    }

    /// The monomials of the terms must be distinct, and of this degree.
    pub fn new(coordinates: usize, degree: u8, terms: &[(Exponents, &Rational)]) -> Form {
        let basis = Rc::new(Basis::new(coordinates, degree));
        let (unit, wholes) = Rational::in_one_unit(terms.iter().map(|(_, it)| *it));
        let mut coefficients = vec![IBig::ZERO; basis.monomials.len()];
        for ((exponents, _), whole) in terms.iter().zip(wholes) {
            coefficients[basis.position(exponents)] = whole;
        }
        Form { basis, coefficients, unit }
    }

    pub fn degree(&self) -> usize {
        self.basis.degree.into()
    }

    /// Each monomial, and how its coefficient compares with zero.
    pub fn signs(&self) -> impl ExactSizeIterator<Item = (&Exponents, Ordering)> {
        self.basis.monomials.iter().zip(self.coefficients.iter().map(|it| it.cmp(&IBig::ZERO)))
    }

    /// The terms that are not zero.
    pub fn terms(&self) -> impl Iterator<Item = (&Exponents, Rational)> {
        let all = self.basis.monomials.iter().zip(&self.coefficients);
        all.filter(|(_, it)| !it.is_zero())
            .map(|(m, it)| (m, Rational::from(it.clone()) * &self.unit))
    }

    /// Puts `factor * x[i]` for `x[i]`.
    pub fn stretch(&mut self, i: usize, factor: &Rational) {
        if factor.is_one() {
            return;
        }
        let ((numerator, denominator), degree) = (&*factor.parts(), self.degree());
        let weights =
            (0..=degree).map(|k| numerator.pow(k) * denominator.pow(degree - k)).collect_vec();
        for (exponents, coefficient) in self.basis.monomials.iter().zip(&mut self.coefficients) {
            *coefficient *= &weights[usize::from(exponents[i])];
        }
        self.unit = &self.unit / Rational::from(weights[0].clone());
    }

    /// Puts `scale * x[i] + ratio * x[j]` for `x[i]`, where `j` is another coordinate unless the ratio is zero.
    pub fn substitute(&mut self, [i, j]: [usize; 2], scale: &Rational, ratio: &Rational) {
        if ratio.is_zero() {
            return self.stretch(i, scale);
        }
        self.stretch(i, ratio);
        self.shift(i, j);
        self.stretch(i, &(scale / ratio));
    }

    /// Puts `x[i] + x[j]` for `x[i]`, by Horner's scheme along each line.
    fn shift(&mut self, i: usize, j: usize) {
        for line in self.basis.lines(i, j) {
            for lowest in 0..line.len() {
                for pair in line[lowest..].windows(2).rev() {
                    let mut lower = std::mem::take(&mut self.coefficients[pair[0]]);
                    lower += &self.coefficients[pair[1]];
                    self.coefficients[pair[0]] = lower;
                }
            }
        }
    }
}
