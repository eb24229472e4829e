//! A random solution of a guard, most of whose variables have their values already.

use fastrand::Rng;

use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation, Var};

const ATTEMPTS: usize = 6;

/// What an open variable is drawn from.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    /// About how large it is.
    pub size: i64,
    /// If there are any, it is mostly one of these.
    pub numbers: &'a [Rational],
}

#[derive(Clone, Default)]
struct Slot {
    var: Option<Var>,
    value: Option<Rational>,
    least: Option<Rational>,
    most: Option<Rational>,
}

impl Slot {
    fn draw(&self, Inputs { size, numbers }: Inputs, rng: &mut Rng) -> Rational {
        let sort = self.var.map_or(Sort::Int, Var::sort);
        let fits = |number: &&Rational| {
            (sort == Sort::Real || number.is_integer())
                && self.least.as_ref().is_none_or(|least| least <= *number)
                && self.most.as_ref().is_none_or(|most| *number <= most)
        };
        if sort == Sort::Bool {
            return rng.bool().into();
        }
        if let Some(number) = rng.choice(numbers).filter(fits).filter(|_| rng.usize(..4) > 0) {
            return number.clone();
        }
        let offset = Rational::from(rng.i64(0..=size));
        match (&self.least, &self.most) {
            (Some(least), Some(most)) if sort == Sort::Real => {
                least + (most - least) * Rational::new(rng.i64(0..=4), 4)
            }
            (Some(least), Some(most)) => {
                let width = (most - least).to_i64().map_or(size, |it| it.clamp(0, size));
                least + Rational::from(rng.i64(0..=width))
            }
            (Some(least), None) => least + offset,
            // Far below a large bound are the small numbers.
            (None, Some(most)) => most.clone().min(size.into()) - offset,
            (None, None) => offset - Rational::from(size / 3),
        }
    }
}

/// Propagates what is forced, draws one of the other variables, and so on. It may miss a solution.
pub fn solve(
    constraints: &[&Constraint],
    outputs: impl Iterator<Item = Var>,
    inputs: Inputs,
    rng: &mut Rng,
) -> Option<Valuation> {
    let mut start = Vec::new();
    for var in constraints.iter().flat_map(|it| it.poly.vars()).chain(outputs) {
        start.resize(start.len().max(var.index() + 1), Slot::default());
        start[var.index()].var = Some(var);
    }
    propagate(constraints, &mut start)?;
    (0..ATTEMPTS).find_map(|_| {
        let mut slots = start.clone();
        let bounds =
            |it: &&mut Slot| usize::from(it.least.is_none()) + usize::from(it.most.is_none());
        while let Some(slot) =
            slots.iter_mut().filter(|it| it.var.is_some() && it.value.is_none()).min_by_key(bounds)
        {
            slot.value = Some(slot.draw(inputs, rng));
            propagate(constraints, &mut slots)?;
        }
        Some(slots.into_iter().filter_map(|it| it.var.zip(it.value)).collect())
    })
}

/// Uses each constraint that has one variable left, and is linear in it. `None` if one is false.
fn propagate(constraints: &[&Constraint], slots: &mut [Slot]) -> Option<()> {
    let mut is_changing = true;
    while std::mem::take(&mut is_changing) {
        for constraint in constraints {
            let Some((open, slope, rest)) = partial(&constraint.poly, slots) else {
                continue;
            };
            let Some(var) = open.filter(|_| !slope.is_zero()) else {
                constraint.relation.holds(&rest).then_some(())?;
                continue;
            };
            let (slot, root, is_int) =
                (&mut slots[var.index()], -rest / &slope, var.sort() == Sort::Int);
            if constraint.is_equality() {
                if is_int && !root.is_integer() {
                    return None;
                }
                slot.value = Some(root);
                is_changing = true;
            } else if slope.is_positive() {
                slot.least = slot.least.take().max(Some(if is_int { root.ceil() } else { root }));
            } else {
                slot.most = slot
                    .most
                    .take()
                    .into_iter()
                    .chain([if is_int { root.floor() } else { root }])
                    .min();
            }
            if slot.value.is_none() && slot.least.is_some() && slot.least == slot.most {
                slot.value = slot.least.clone();
                is_changing = true;
            }
        }
    }
    Some(())
}

/// `poly` as `slope * var + rest`, if at most one variable has no value.
fn partial(poly: &Poly, slots: &[Slot]) -> Option<(Option<Var>, Rational, Rational)> {
    let (mut open, mut slope, mut rest) = (None, Rational::ZERO, Rational::ZERO);
    for (monomial, coefficient) in poly.terms() {
        let (mut product, mut is_open) = (coefficient.clone(), false);
        for var in monomial.vars() {
            match &slots[var.index()].value {
                Some(value) => product *= value,
                None if is_open || open.is_some_and(|other| other != *var) => return None,
                None => (open, is_open) = (Some(*var), true),
            }
        }
        *if is_open { &mut slope } else { &mut rest } += &product;
    }
    Some((open, slope, rest))
}
