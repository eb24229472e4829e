//! An exact reduction: a `max` or an `abs` that the problem wants small becomes a new unknown above each of
//! its operands, and so the other way round for a `min`. That leaves no cases, and a convex problem convex.

use std::convert::Infallible;
use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Poly, Rational, Role, Sort, Valuation, Var, VarSupply};
use crate::certificate::{Model, Support};
use crate::problem::{Assertion, Formula, System, translate};
use crate::smtlib::{Op, Term, TermId};

pub struct Epigraphs {
    original: Arc<System>,
    /// The positions of the assertions that have changed.
    changed: Vec<usize>,
    reduced: Arc<System>,
}

/// How a part may change without harm to the whole: a number by rising or falling, a formula by becoming
/// true or false.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Large,
    Small,
    Exact,
}

impl Wanted {
    fn times(self, is_positive: bool) -> Wanted {
        match (self, is_positive) {
            (Wanted::Large, false) => Wanted::Small,
            (Wanted::Small, false) => Wanted::Large,
            _ => self,
        }
    }
}

impl Epigraphs {
    /// `None` unless an assertion without quantifiers has such a term. The `gain` is wanted large.
    pub fn new(system: &Arc<System>, gain: &Poly) -> Option<Self> {
        let (mut reduced, mut changed) = (System::clone(system), Vec::new());
        for (position, assertion) in system.assertions.iter().enumerate() {
            let is_plain = assertion.entailments.is_empty() && assertion.definitions.is_empty();
            let Some(origin) = assertion.origin.as_ref().filter(|_| is_plain) else {
                continue;
            };
            let sign = origin.objective.map(|var| gain.coefficient(&var.into()));
            if let Some(term) = origin.exact().filter(|it| it.has(|op| *op == Op::Ite))
                && let Some(term) = with_epigraphs(term, sign, &mut reduced.supply)
            {
                reduced.assertions[position] =
                    translate(&term, &mut reduced.supply, None, assertion.place).into();
                changed.push(position);
            }
        }
        (!changed.is_empty() && reduced.is_native()).then(|| Epigraphs {
            original: system.clone(),
            changed,
            reduced: reduced.into(),
        })
    }

    pub fn reduced(&self) -> &Arc<System> {
        &self.reduced
    }

    /// The model of the original, whose objective is at least as good. `solve` finds the values of the
    /// unknowns that the translation has introduced.
    pub fn model(
        &self,
        model: Model,
        solve: impl Fn(&[Formula]) -> Option<Valuation>,
    ) -> Option<Model> {
        let mut model = Model { values: self.original.constants_in(&model.values), ..model };
        for &position in &self.changed {
            let Assertion { formula, witnesses, .. } = &*self.original.assertions[position];
            let value = |var: Var| (!witnesses.contains(&var)).then(|| model.values.get(var));
            let pinned = formula.map(&mut |leaf| match leaf {
                Formula::Atom(atom) => Formula::atom(atom.map(|poly| poly.assign(value))),
                Formula::Literal(var, _) if value(*var).is_some() => {
                    Formula::constant(leaf.holds_outright(&model.values))
                }
                _ => leaf.clone(),
            });
            let solution = solve(&[pinned])?;
            witnesses.iter().for_each(|var| model.values.set(*var, solution.get(*var)));
            *model.support.get_mut(position)? = Support::Entailments(Arc::default());
        }
        Some(model)
    }
}

/// For the equation of an objective, `sign` is that of its gain.
fn with_epigraphs(term: &Term, sign: Option<Rational>, supply: &mut VarSupply) -> Option<Term> {
    let (values, mut wanted) = (linear_values(term), vec![None; term.ids().len()]);
    match (sign, term.arguments(term.root())) {
        (None, _) => wanted[term.root().index()] = Some(Wanted::Large),
        (Some(sign), [_, objective]) if !sign.is_zero() => {
            wanted[objective.index()] = Some(Wanted::Large.times(sign.is_positive()))
        }
        _ => return None,
    }
    let mut is_replaced = vec![false; wanted.len()];
    for part in term.ids().rev() {
        let (Some(own), arguments) = (wanted[part.index()], term.arguments(part)) else {
            continue;
        };
        let number = |at: &TermId| values[at.index()].as_constant();
        let is_positive =
            arguments.iter().filter_map(number).filter(Rational::is_negative).count() % 2 == 0;
        let is_linear = arguments.iter().filter(|it| number(it).is_none()).count() <= 1;
        is_replaced[part.index()] =
            is_maximum(term, part, &values).is_some_and(|it| own == Wanted::Small.times(it));
        for (position, argument) in arguments.iter().enumerate() {
            let theirs = match (term.op(part), position) {
                (Op::Ite, 0) if is_replaced[part.index()] => continue,
                (Op::And | Op::Or | Op::Add | Op::Named(_), _)
                | (Op::AtLeast, 0)
                | (Op::Ite, 1..) => own,
                (Op::Not | Op::Negate, _) | (Op::AtLeast, _) => own.times(false),
                (Op::Multiply, _) | (Op::Divide, 0) if is_linear => own.times(is_positive),
                _ => Wanted::Exact,
            };
            let slot = &mut wanted[argument.index()];
            *slot = Some(if slot.is_none_or(|it| it == theirs) { theirs } else { Wanted::Exact });
        }
    }
    is_replaced.contains(&true).then_some(())?;
    let mut bounds = Vec::new();
    let Ok(term) = term.map::<Infallible>(|terms, part, arguments| {
        let image = is_replaced[part.index()].then(|| {
            let name =
                terms.add(Op::Constant(supply.fresh(Role::Unknown, Sort::Real)), Sort::Real, &[]);
            let is_above = wanted[part.index()] == Some(Wanted::Small);
            let bound = |side: &TermId| if is_above { [name, *side] } else { [*side, name] };
            bounds
                .extend(arguments[1..].iter().map(|side| terms.connect(Op::AtLeast, &bound(side))));
            name
        });
        Ok(image.or_else(|| {
            (part == term.root()).then(|| {
                bounds.push(terms.add(term.op(part).clone(), Sort::Bool, arguments));
                terms.connect(Op::And, &bounds)
            })
        }))
    });
    Some(term)
}

/// Whether a Real `ite` takes the greater of its branches, or the lesser. `None` if it does neither.
fn is_maximum(term: &Term, part: TermId, values: &[Poly]) -> Option<bool> {
    let (Op::Ite, Sort::Real, &[mut condition, then, otherwise]) =
        (term.op(part), term.sort(part), term.arguments(part))
    else {
        return None;
    };
    let mut lead = &values[then.index()] - &values[otherwise.index()];
    while *term.op(condition) == Op::Not {
        (condition, lead) = (term.arguments(condition)[0], -&lead);
    }
    let (Op::AtLeast, [left, right]) = (term.op(condition), term.arguments(condition)) else {
        return None;
    };
    let (test, lead) =
        ((&values[left.index()] - &values[right.index()]).primitive(), lead.primitive());
    (test == lead || test.is_opposite(&lead)).then(|| test == lead)
}

/// Each part as a linear polynomial in the constants and in its parts that are not linear.
fn linear_values(term: &Term) -> Vec<Poly> {
    let mut values = Vec::<Poly>::new();
    for part in term.ids() {
        let operands = term.arguments(part).iter().map(|it| &values[it.index()]).collect_vec();
        let value = match (term.op(part), &operands[..]) {
            (Op::Number(number), _) => number.clone().into(),
            (Op::Constant(var), _) => (*var).into(),
            (Op::Add | Op::Named(_), _) => operands.into_iter().cloned().sum(),
            (Op::Negate, [operand]) => -*operand,
            (Op::Multiply, _)
                if operands.iter().filter(|it| it.degree() > 0).count() <= 1
                    && is_short(&operands) =>
            {
                operands.into_iter().fold(Poly::one(), |product, it| &product * it)
            }
            (Op::Divide, [dividend, divisor])
                if divisor.degree() == 0 && !divisor.is_zero() && is_short(&operands) =>
            {
                dividend.scaled(&divisor.constant_term().recip())
            }
            _ => Var::new(Role::Bound, Sort::Real, part.index()).into(),
        };
        values.push(value);
    }
    values
}

fn is_short(polys: &[&Poly]) -> bool {
    polys.iter().flat_map(|it| it.terms()).all(|(_, number)| number.bits() <= 1024)
}
