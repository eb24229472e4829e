//! Putting terms in place of quantified variables.

use rustc_hash::FxHashSet;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Outside, polarity};
use crate::algebra::{Poly, Sort};
use crate::smtlib::{Function, Op, Term, TermId, Terms};

/// A variable of an `exists` inside a `forall`, and the variables bound outside on which it may depend.
pub struct Choice {
    pub variable: TermId,
    pub parameters: Vec<TermId>,
}

/// The choices in a term, oldest first.
pub fn choices(terms: &Term) -> Result<Vec<Choice>, Outside> {
    let usages = polarity::analyse(terms)?;
    let binders = terms.ids().filter(|term| usages[*term].alternates);
    let chosen: BTreeSet<TermId> = binders.flat_map(|it| variables(terms, it)).copied().collect();
    let (mut free, mut choices) = (FxHashMap::<TermId, BTreeSet<TermId>>::default(), Vec::new());
    for term in terms.ids().filter(|_| !chosen.is_empty()) {
        let mut own: BTreeSet<_> =
            terms.arguments(term).iter().flat_map(|it| &free[it]).copied().collect();
        own.extend((usages[term].is_universal || chosen.contains(&term)).then_some(term));
        if *terms.op(term) == Op::Forall {
            own.retain(|it| !variables(terms, term).contains(it));
        }
        if usages[term].alternates {
            let choice = |variable: &TermId| Choice {
                variable: *variable,
                parameters: own.iter().copied().collect(),
            };
            choices.extend(variables(terms, term).iter().map(choice));
        }
        free.insert(term, own);
    }
    choices.sort_by_key(|choice| choice.variable);
    Ok(choices)
}

/// A term that implies `root`, with a witness for each choice.
pub fn skolemize(root: &Term, choices: &[Choice], witnesses: &[&Term]) -> Term {
    let number = |term: &TermId| choices.binary_search_by_key(term, |choice| choice.variable).ok();
    let Ok(image) = root.rewritten::<std::convert::Infallible>(|terms, term, image| {
        Ok(match (number(&term), terms.op(term), terms.arguments(term)) {
            (Some(number), ..) => {
                let arguments: Vec<_> =
                    choices[number].parameters.iter().copied().map(image).collect();
                Some(terms.call(witnesses[number], &arguments))
            }
            (_, Op::Forall, [first, .., body]) if number(first).is_some() => Some(image(*body)),
            _ => None,
        })
    });
    image
}

/// The variables of the quantifiers that are in effect universal, oldest first.
pub fn universals(terms: &Term) -> Result<Vec<TermId>, Outside> {
    let usages = polarity::analyse(terms)?;
    Ok(terms.ids().filter(|term| usages[*term].is_universal).collect())
}

/// A consequence of `root`, if there is a value of the right sort for each of its `universals`.
pub fn instantiate(root: &Term, universals: &[TermId], values: &[Poly]) -> Option<Term> {
    (universals.len() == values.len()).then_some(())?;
    let value = |term: &TermId| Some(&values[universals.binary_search(term).ok()?]);
    let instance = root.rewritten(|terms, term, image| {
        Ok(match (value(&term), terms.op(term), terms.sort(term)) {
            (Some(value), Op::Variable(_), Sort::Bool) if value.degree() == 0 => {
                Some(terms.connect(if value.is_zero() { Op::Or } else { Op::And }, &[]))
            }
            (Some(value), Op::Variable(_), Sort::Real) => Some(terms.polynomial(value, Sort::Real)),
            (Some(value), Op::Variable(_), Sort::Int) if value.is_integral() => {
                Some(terms.polynomial(value, Sort::Int))
            }
            (Some(_), ..) => return Err(()),
            (None, Op::Forall, _) => match terms.arguments(term) {
                [first, .., body] if value(first).is_some() => Some(image(*body)),
                _ => None,
            },
            _ => None,
        })
    });
    instance.ok()
}

fn variables(terms: &Terms, quantifier: TermId) -> &[TermId] {
    terms.arguments(quantifier).split_last().map_or(&[], |(_, variables)| variables)
}

/// An application, in an axiom, of a function to just the variables of that axiom.
pub struct Trigger<'a> {
    pub function: &'a Function,
    /// For each variable, the position of its argument.
    pub order: Vec<usize>,
    /// Whether it is a side of an equation, perhaps under premises.
    pub is_defined: bool,
}

/// The triggers of an axiom that is one `forall`.
pub fn triggers(axiom: &Term) -> Vec<Trigger<'_>> {
    let (Op::Forall, [variables @ .., body]) =
        (axiom.op(axiom.root()), axiom.arguments(axiom.root()))
    else {
        return Vec::new();
    };
    if axiom.ids().filter(|it| *axiom.op(*it) == Op::Forall).count() > 1 {
        return Vec::new();
    }
    let (mut sides, mut seen, mut conclusions) = (Vec::new(), FxHashSet::default(), vec![*body]);
    while let Some(conclusion) = conclusions.pop() {
        let parts = axiom.arguments(conclusion).iter().copied();
        match axiom.op(conclusion) {
            _ if !seen.insert(conclusion) => {}
            Op::Or | Op::And => conclusions.extend(parts),
            Op::Equal => sides.extend(parts.map(|side| axiom.application(side))),
            _ => {}
        }
    }
    let trigger = |term: TermId| {
        let (Op::Apply(function), arguments) = (axiom.op(term), axiom.arguments(term)) else {
            return None;
        };
        let fits = |(argument, sort): (&TermId, &Sort)| {
            *sort != Sort::Bool && axiom.sort(*argument) == *sort
        };
        (arguments.len() == variables.len()
            && arguments.iter().zip(&function.parameters).all(fits))
        .then_some(())?;
        let order = variables.iter().map(|variable| arguments.iter().position(|it| it == variable));
        Some(Trigger {
            function,
            order: order.collect::<Option<_>>()?,
            is_defined: sides.contains(&term),
        })
    };
    axiom.ids().filter_map(trigger).collect()
}
