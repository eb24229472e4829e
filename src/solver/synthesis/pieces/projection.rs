//! From values of the outputs to terms for them: model-based projection, with the bounds of Loos and Weispfenning.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::specification::{Derived, Variables, atom};
use crate::algebra::{Constraint, Poly, Rational, Sort, Valuation, Var};
use crate::problem::Formula;

/// A term over the inputs for each output. A Bool is 0 or 1.
#[derive(Default)]
pub struct Piece {
    pub terms: BTreeMap<Var, Poly>,
    /// Whether an output has kept its value because nothing could be solved for it.
    pub is_guessed: bool,
}

impl Piece {
    /// Terms for the outputs of a formula that holds at `values`, under which it still holds there.
    pub fn of(formula: &Formula, mut values: Valuation, variables: &mut Variables) -> Piece {
        let literals = implicant(formula, &values);
        let mut constraints = literals.iter().flat_map(|it| it.atoms()).cloned().collect_vec();
        let outputs = formula.vars().filter(|var| variables.outputs.contains(var));
        let (mut open, mut piece) = (outputs.sorted().dedup().collect_vec(), Piece::default());
        while !open.is_empty() {
            let by_equation = open.iter().find_map(|var| Some((*var, solved(*var, &constraints)?)));
            let by_bound = || {
                let mut all = open.iter();
                all.find_map(|var| Some((*var, bound(*var, &constraints, &mut values, variables)?)))
            };
            let (output, term) = by_equation.or_else(by_bound).unwrap_or_else(|| {
                piece.is_guessed = true;
                (open[0], values.get(open[0]).into())
            });
            values.set(output, term.evaluate(&values));
            let replace = |poly: &Poly| poly.substitute(|var| (var == output).then_some(&term));
            constraints = constraints.iter().map(|it| it.map(replace).tightened()).collect();
            piece.terms.values_mut().for_each(|older| *older = replace(older));
            piece.terms.insert(output, term);
            open.retain(|var| *var != output);
        }
        piece
    }

    /// Where the piece meets a specification.
    pub fn put_into(&self, formula: &Formula) -> Formula {
        let substituted = formula.map(&mut |leaf| match leaf {
            Formula::Atom(it) => atom(it.map(|poly| poly.substitute(|var| self.terms.get(&var)))),
            Formula::Literal(var, truth) if self.terms.contains_key(var) => {
                Formula::constant(self.terms[var].is_zero() != *truth)
            }
            _ => leaf.clone(),
        });
        Formula::and(substituted.conjuncts().iter().unique().cloned())
    }
}

/// Atoms and literals that hold at `values`, and imply a formula that does.
pub fn implicant<'a>(formula: &'a Formula, values: &Valuation) -> Vec<&'a Formula> {
    let (mut literals, mut pending) = (Vec::new(), vec![formula]);
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::And(parts) => pending.extend(parts.iter().rev()),
            Formula::Or(parts) => pending.extend(parts.iter().find(|it| it.holds_outright(values))),
            leaf => literals.push(leaf),
        }
    }
    literals.into_iter().unique().collect()
}

/// The value of `var` at which a polynomial vanishes, and whether that grows with `var`.
fn root(var: Var, poly: &Poly) -> Option<(Poly, bool)> {
    let [rest, factor] = poly.coefficients(var).try_into().ok()?;
    let factor = factor.as_constant()?;
    Some((rest.scaled(&-factor.recip()), factor.is_positive()))
}

fn fits(var: Var, term: &Poly) -> bool {
    var.sort() == Sort::Real || term.is_integral()
}

fn solved(var: Var, constraints: &[Constraint]) -> Option<Poly> {
    let equations = constraints.iter().filter(|it| it.is_equality() && it.poly.has_var(var));
    equations.filter_map(|it| Some(root(var, &it.poly)?.0)).find(|term| fits(var, term))
}

struct Bound {
    term: Poly,
    value: Rational,
    is_strict: bool,
}

/// A term for `var` at or near its tightest bound. An Int may need a new variable, which gets a value.
fn bound(
    var: Var,
    constraints: &[Constraint],
    values: &mut Valuation,
    variables: &mut Variables,
) -> Option<Poly> {
    if var.sort() == Sort::Bool {
        return Some(values.get(var).into());
    }
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for constraint in constraints.iter().filter(|it| it.poly.has_var(var)) {
        let (term, is_lower) = root(var, &constraint.poly)?;
        let (value, is_strict) = (term.evaluate(values), constraint.is_strict());
        for (side, is_it) in [(&mut lower, is_lower), (&mut upper, !is_lower)] {
            if is_it || constraint.is_equality() {
                side.push(Bound { term: term.clone(), value: value.clone(), is_strict });
            }
        }
    }
    let lower = lower.into_iter().max_by_key(|it| (it.value.clone(), it.is_strict));
    let upper = upper.into_iter().min_by_key(|it| (it.value.clone(), !it.is_strict));
    let (one, half) = (Poly::one(), Rational::new(1, 2));
    if var.sort() == Sort::Real {
        return Some(match (lower, upper) {
            (Some(it), _) | (_, Some(it)) if !it.is_strict => it.term,
            (Some(lower), Some(upper)) => (&lower.term + &upper.term).scaled(&half),
            (Some(lower), None) => &lower.term + &one,
            (None, Some(upper)) => &upper.term - &one,
            (None, None) => Poly::zero(),
        });
    }
    // A lower bound is the upper bound of the opposite.
    let sides = [(lower, -Rational::ONE), (upper, Rational::ONE)];
    let sides = sides.into_iter().filter_map(|(bound, sign)| Some((bound?, sign)));
    let Some((bound, sign)) = sides.min_by_key(|(bound, _)| !bound.term.is_integral()) else {
        return Some(Poly::zero());
    };
    let has_only_ints = bound.term.vars().all(|var| var.sort() == Sort::Int);
    if sign.is_negative() && has_only_ints && !bound.is_strict {
        let step = bound.term.terms().iter().fold(Rational::ONE, |gcd, (_, it)| gcd.gcd(it));
        return floor(&bound.term + &(Rational::ONE - step).into(), values, variables);
    }
    let limit = bound.term.scaled(&sign);
    let greatest = match bound.is_strict {
        true => &-&floor(-&limit, values, variables)? - &one,
        false => floor(limit, values, variables)?,
    };
    Some(greatest.scaled(&sign))
}

fn floor(poly: Poly, values: &mut Valuation, variables: &mut Variables) -> Option<Poly> {
    if let Some(value) = poly.as_constant() {
        return Some(value.floor().into());
    }
    if poly.is_integral() {
        return Some(poly);
    }
    poly.vars().all(|var| !variables.outputs.contains(&var)).then_some(())?;
    let value = poly.evaluate(values).floor();
    let var = variables.derive(Derived::Floor(poly), Sort::Int);
    values.set(var, value);
    Some(var.into())
}
