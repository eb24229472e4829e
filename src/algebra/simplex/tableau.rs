//! The general simplex method in exact arithmetic (Dutertre and de Moura, CAV 2006).
//!
//! Each monomial counts as a variable of its own, and sorts are ignored. So on nonlinear or integer
//! constraints `Infeasible` is still a proof, while `Feasible` only speaks of that relaxation.
//!
//! Invariant: the values satisfy every row, and a column that is not basic is within its bounds.

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

use super::delta::Delta;
use crate::algebra::{Constraint, Monomial, Rational, Valuation};

pub enum Feasibility {
    Feasible,
    /// Weights for constraints, by the order in which they were asserted. The weighted sum is a
    /// constant: negative, or zero with a strict constraint in it. Only equalities weigh below zero.
    Infeasible(Vec<(usize, Rational)>),
    /// The work limit was reached.
    Undecided,
}

/// A bound that stands for constraint number `source`, which reads `slope * (column - value)`.
#[derive(Clone)]
pub(super) struct Bound {
    pub value: Delta,
    source: usize,
    slope: Rational,
}

#[derive(Clone, Default)]
pub(super) struct Column {
    pub value: Delta,
    lower: Option<Bound>,
    upper: Option<Bound>,
    /// The row in which the column is basic.
    pub row: Option<usize>,
}

impl Column {
    pub fn bound(&self, upward: bool) -> Option<&Bound> {
        if upward { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    fn can_move(&self, upward: bool) -> bool {
        self.bound(upward).is_none_or(|bound| bound.value != self.value)
    }

    /// The bound that the value breaks, and whether that is the upper one.
    fn broken_bound(&self) -> Option<(&Bound, bool)> {
        let below = self.lower.as_ref().filter(|bound| self.value < bound.value);
        let above = self.upper.as_ref().filter(|bound| self.value > bound.value);
        below.map(|bound| (bound, false)).or(above.map(|bound| (bound, true)))
    }
}

/// Coefficients by rising column number.
type Entries = Vec<(usize, Rational)>;

/// `basic = Σ coefficient * column`, over columns that are not basic.
#[derive(Clone)]
pub(super) struct Row {
    pub basic: usize,
    pub entries: Entries,
}

impl Row {
    pub fn position(&self, column: usize) -> Option<usize> {
        self.entries.binary_search_by_key(&column, |entry| entry.0).ok()
    }
}

#[derive(Clone)]
pub struct Simplex {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
    monomials: FxHashMap<Monomial, usize>,
    asserted: usize,
    conflict: Option<Vec<(usize, Rational)>>,
    work_left: usize,
}

impl Simplex {
    /// After this many pivots, Bland's rule takes over to rule out cycles.
    const GREEDY_PIVOTS: usize = 200;

    /// A solver that gives up after about `work_limit` arithmetic operations on machine words.
    pub fn new(work_limit: usize) -> Self {
        Simplex {
            columns: Vec::new(),
            rows: Vec::new(),
            monomials: FxHashMap::default(),
            asserted: 0,
            conflict: None,
            work_left: work_limit,
        }
    }

    pub fn with<'a>(work_limit: usize, all: impl IntoIterator<Item = &'a Constraint>) -> Self {
        let mut simplex = Simplex::new(work_limit);
        all.into_iter().for_each(|constraint| simplex.assert(constraint));
        simplex
    }

    pub fn work_left(&self) -> usize {
        self.work_left
    }

    pub fn assert(&mut self, constraint: &Constraint) {
        let source = self.asserted;
        self.asserted += 1;
        let constant = constraint.poly.constant_term();
        let (column, slope) = match constraint.poly.variable_terms() {
            [] if constraint.relation.holds(&constant) => return,
            [] => {
                let weight = if constant.is_positive() { -1 } else { 1 };
                self.conflict = Some(vec![(source, weight.into())]);
                return;
            }
            [(monomial, slope)] => (self.column_of(monomial), slope.clone()),
            terms => (self.add_row(terms), Rational::ONE),
        };
        let margin = Rational::from(constraint.is_strict());
        let value = Delta { real: -constant / &slope, delta: margin / &slope };
        let upward = slope.is_negative();
        let bound = Bound { value, source, slope };
        if constraint.is_equality() {
            self.restrict(column, bound.clone(), !upward);
        }
        self.restrict(column, bound, upward);
    }

    pub fn solve(&mut self) -> Feasibility {
        self.solve_until(|| false)
    }

    /// The same, but `stop` is asked before each pivot whether to give up.
    pub fn solve_until(&mut self, stop: impl Fn() -> bool) -> Feasibility {
        let mut pivots = 0;
        loop {
            if let Some(conflict) = &self.conflict {
                return Feasibility::Infeasible(conflict.clone());
            }
            let greedy = pivots < Self::GREEDY_PIVOTS;
            let broken = self.rows.iter().enumerate().filter_map(|(index, row)| {
                let (bound, above) = self.columns[row.basic].broken_bound()?;
                let rank = (if greedy { row.entries.len() } else { 0 }, row.basic);
                Some((rank, index, bound, above))
            });
            let Some((_, row, bound, above)) = broken.min_by_key(|broken| broken.0) else {
                return Feasibility::Feasible;
            };
            if self.work_left == 0 || stop() {
                return Feasibility::Undecided;
            }
            match self.entering(row, !above, greedy) {
                Some((column, _)) => self.pivot(row, column, &bound.value.clone()),
                None => self.conflict = Some(self.explain(row, bound, above)),
            }
            pivots += 1;
        }
    }

    /// The solution, after `solve` found one.
    pub fn point(&self) -> Valuation {
        let mut delta = Rational::ONE;
        for column in &self.columns {
            let above = column.lower.iter().map(|bound| column.value.minus(&bound.value));
            let below = column.upper.iter().map(|bound| bound.value.minus(&column.value));
            for gap in above.chain(below).filter(|gap| gap.delta.is_negative()) {
                let most = -gap.real / gap.delta;
                while most.is_positive() && delta > most {
                    delta *= &Rational::new(1, 2);
                }
            }
        }
        self.valuation(|column| {
            let value = &self.columns[column].value;
            &value.real + &value.delta * &delta
        })
    }

    pub(super) fn valuation(&self, value: impl Fn(usize) -> Rational) -> Valuation {
        let linear = self.monomials.iter().filter(|(monomial, _)| monomial.degree() == 1);
        linear.map(|(monomial, column)| (monomial.vars()[0], value(*column))).collect()
    }

    fn column_of(&mut self, monomial: &Monomial) -> usize {
        *self.monomials.entry(monomial.clone()).or_insert_with(|| {
            self.columns.push(Column::default());
            self.columns.len() - 1
        })
    }

    /// Adds a basic column that equals the sum of `terms`.
    pub(super) fn add_row(&mut self, terms: &[(Monomial, Rational)]) -> usize {
        let (mut entries, mut basics) = (Entries::with_capacity(terms.len()), Vec::new());
        let mut value = Delta::default();
        for (monomial, coefficient) in terms {
            let column = self.column_of(monomial);
            value.add_scaled(&self.columns[column].value, coefficient);
            match self.columns[column].row {
                Some(row) => basics.push((row, coefficient)),
                None => entries.push((column, coefficient.clone())),
            }
        }
        entries.sort_unstable_by_key(|entry| entry.0);
        for (row, coefficient) in basics {
            entries = add_scaled(entries, &self.rows[row].entries, coefficient);
        }
        let basic = self.columns.len();
        self.columns.push(Column { value, row: Some(self.rows.len()), ..Column::default() });
        self.rows.push(Row { basic, entries });
        basic
    }

    fn restrict(&mut self, index: usize, bound: Bound, upward: bool) {
        let column = &mut self.columns[index];
        let cuts_off = |value: &Delta| {
            if upward { *value > bound.value } else { *value < bound.value }
        };
        if column.bound(upward).is_some_and(|old| !cuts_off(&old.value)) {
            return;
        }
        if let Some(other) = column.bound(!upward).filter(|other| cuts_off(&other.value)) {
            let one = Rational::ONE;
            self.conflict = Some(vec![weigh(&bound, upward, &one), weigh(other, !upward, &one)]);
            return;
        }
        let target = (column.row.is_none() && cuts_off(&column.value)).then(|| bound.value.clone());
        *(if upward { &mut column.upper } else { &mut column.lower }) = Some(bound);
        if let Some(target) = target {
            let step = target.minus(&column.value);
            self.shift(index, &step);
        }
    }

    /// A column that can move the row's basic column up or down, and the way it must go itself.
    pub(super) fn entering(&self, row: usize, upward: bool, greedy: bool) -> Option<(usize, bool)> {
        let entries = self.rows[row].entries.iter();
        let moves = entries.map(|(column, c)| (*column, c.is_positive() == upward));
        let mut moves = moves.filter(|(column, up)| self.columns[*column].can_move(*up));
        if !greedy {
            return moves.next();
        }
        moves.min_by_key(|(column, _)| {
            let column = &self.columns[*column];
            column.lower.iter().chain(&column.upper).count()
        })
    }

    fn explain(&self, row: usize, broken: &Bound, above: bool) -> Vec<(usize, Rational)> {
        let blocking = self.rows[row].entries.iter().filter_map(|(column, coefficient)| {
            let upward = coefficient.is_positive() != above;
            Some(weigh(self.columns[*column].bound(upward)?, upward, &coefficient.abs()))
        });
        blocking.chain([weigh(broken, above, &Rational::ONE)]).collect()
    }

    /// Moves a column that is not basic by `step`.
    pub(super) fn shift(&mut self, column: usize, step: &Delta) {
        self.columns[column].value.add_scaled(step, &Rational::ONE);
        for row in &self.rows {
            if let Some(position) = row.position(column) {
                self.columns[row.basic].value.add_scaled(step, &row.entries[position].1);
            }
        }
        self.work_left = self.work_left.saturating_sub(self.rows.len());
    }

    /// Brings the row's basic column to `target` by moving `entering`, and swaps their roles.
    pub(super) fn pivot(&mut self, index: usize, entering: usize, target: &Delta) {
        let row = &self.rows[index];
        let leaving = row.basic;
        let position = row.position(entering).expect("the entering column is in the row");
        let inverse = row.entries[position].1.recip();
        self.shift(entering, &target.minus(&self.columns[leaving].value).scaled(&inverse));

        let mut rest = std::mem::take(&mut self.rows[index].entries);
        rest.remove(position);
        let entries = add_scaled(vec![(leaving, inverse.clone())], &rest, &-inverse);
        for row in &mut self.rows {
            if let Some(position) = row.position(entering) {
                let (_, factor) = row.entries.remove(position);
                row.entries = add_scaled(std::mem::take(&mut row.entries), &entries, &factor);
                let words = factor.bits() as usize / 16 + 1;
                self.work_left = self.work_left.saturating_sub(row.entries.len() * words * words);
            }
        }
        self.rows[index] = Row { basic: entering, entries };
        self.columns[leaving].row = None;
        self.columns[entering].row = Some(index);
    }
}

/// The weight on the bound's constraint that gives `size` times the distance to the bound.
fn weigh(bound: &Bound, upward: bool, size: &Rational) -> (usize, Rational) {
    let weight = size / &bound.slope;
    (bound.source, if upward { -weight } else { weight })
}

/// `entries + factor * other`
fn add_scaled(entries: Entries, other: &Entries, factor: &Rational) -> Entries {
    let mut sum = Entries::with_capacity(entries.len() + other.len());
    let merged = entries.into_iter().merge_join_by(other, |a, b| a.0.cmp(&b.0));
    let merged = merged.map(|pair| match pair {
        EitherOrBoth::Left(entry) => entry,
        EitherOrBoth::Right((column, b)) => (*column, b * factor),
        EitherOrBoth::Both((column, a), (_, b)) => (column, a + b * factor),
    });
    sum.extend(merged.filter(|(_, coefficient)| !coefficient.is_zero()));
    sum
}
