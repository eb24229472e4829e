//! Boolean combinations without negation.

use std::collections::BTreeMap;
use std::fmt;

use crate::algebra::{Constraint, Valuation, Var};
use crate::smtlib::print;

/// A formula over unknowns. It is monotone: proving more entailments never makes it false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Atom(Constraint),
    /// A Bool variable has this value.
    Literal(Var, bool),
    /// The entailment with this number in the assertion holds.
    Entailment(usize),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Formula {
    pub const TRUE: Formula = Formula::And(Vec::new());
    pub const FALSE: Formula = Formula::Or(Vec::new());

    pub fn constant(truth: bool) -> Formula {
        if truth { Formula::TRUE } else { Formula::FALSE }
    }

    pub fn atom(constraint: Constraint) -> Formula {
        constraint.truth().map_or(Formula::Atom(constraint), Formula::constant)
    }

    /// The formula that holds where `constraint` does not.
    pub fn violated(constraint: &Constraint) -> Formula {
        Formula::or(constraint.violations().map(|way| Formula::atom(way.tightened())))
    }

    /// The formula that holds where this one, which has no entailment, does not.
    pub fn negated(&self) -> Formula {
        match self {
            Formula::Atom(constraint) => Formula::violated(constraint),
            Formula::Literal(var, truth) => Formula::Literal(*var, !truth),
            Formula::Entailment(_) => unreachable!("an entailment has no negation"),
            Formula::And(parts) => Formula::or(parts.iter().map(Formula::negated)),
            Formula::Or(parts) => Formula::and(parts.iter().map(Formula::negated)),
        }
    }

    pub fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(parts, true)
    }

    pub fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Formula>, is_and: bool) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_and) {
                (Formula::And(inner), true) | (Formula::Or(inner), false) => flat.extend(inner),
                (part, _) if part.truth().is_some() => return part,
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if is_and => Formula::And(flat),
            _ => Formula::Or(flat),
        }
    }

    /// The truth of `TRUE` or `FALSE`.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Formula::And(parts) if parts.is_empty() => Some(true),
            Formula::Or(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn conjuncts(&self) -> &[Formula] {
        match self {
            Formula::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether the formula holds, if `proved` tells which entailments do. It is asked as seldom as
    /// possible: a disjunction looks at its other parts first.
    pub fn holds(&self, values: &Valuation, proved: &mut impl FnMut(usize) -> bool) -> bool {
        match self {
            Formula::Atom(constraint) => constraint.holds(values),
            Formula::Literal(var, truth) => values.is_true(*var) == *truth,
            Formula::Entailment(index) => proved(*index),
            Formula::And(parts) => parts.iter().all(|part| part.holds(values, proved)),
            Formula::Or(parts) => {
                parts.iter().any(|part| part.holds_outright(values))
                    || parts.iter().any(|part| part.holds(values, proved))
            }
        }
    }

    /// If the formula holds, what `prove` gave for the entailments that it was asked about.
    pub fn support<T>(
        &self,
        values: &Valuation,
        mut prove: impl FnMut(usize) -> Option<T>,
    ) -> Option<BTreeMap<usize, T>> {
        let mut found = BTreeMap::new();
        let holds = self.holds(values, &mut |index| {
            let Some(proof) = prove(index) else {
                return false;
            };
            found.insert(index, proof);
            true
        });
        holds.then_some(found)
    }

    /// Whether the formula holds even if no entailment does.
    pub fn holds_outright(&self, values: &Valuation) -> bool {
        match self {
            Formula::Atom(constraint) => constraint.holds(values),
            Formula::Literal(var, truth) => values.is_true(*var) == *truth,
            Formula::Entailment(_) => false,
            Formula::And(parts) => parts.iter().all(|part| part.holds_outright(values)),
            Formula::Or(parts) => parts.iter().any(|part| part.holds_outright(values)),
        }
    }

    /// Replaces every atom, literal and entailment.
    pub fn map(&self, replace: &mut impl FnMut(&Formula) -> Formula) -> Formula {
        match self {
            Formula::And(parts) => Formula::and(parts.iter().map(|part| part.map(replace))),
            Formula::Or(parts) => Formula::or(parts.iter().map(|part| part.map(replace))),
            leaf => replace(leaf),
        }
    }

    /// Replaces every entailment, unless that fails for one.
    pub fn try_map_entailments<E>(
        &self,
        replace: &mut impl FnMut(usize) -> Result<Formula, E>,
    ) -> Result<Formula, E> {
        let (Formula::And(parts) | Formula::Or(parts)) = self else {
            return match self {
                Formula::Entailment(index) => replace(*index),
                leaf => Ok(leaf.clone()),
            };
        };
        let is_and = matches!(self, Formula::And(_));
        let replaced = parts.iter().map(|part| part.try_map_entailments(replace));
        itertools::process_results(replaced, |parts| Formula::join(parts, is_and))
    }

    pub fn map_entailments(&self, mut replace: impl FnMut(usize) -> Formula) -> Formula {
        self.map(&mut |leaf| match leaf {
            Formula::Entailment(index) => replace(*index),
            _ => leaf.clone(),
        })
    }

    /// The atoms, literals and entailments, from left to right.
    pub fn leaves(&self) -> impl Iterator<Item = &Formula> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Formula::And(parts) | Formula::Or(parts) => pending.extend(parts.iter().rev()),
                    leaf => return Some(leaf),
                }
            }
        })
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Constraint> {
        self.leaves().filter_map(|leaf| match leaf {
            Formula::Atom(constraint) => Some(constraint),
            _ => None,
        })
    }

    /// The atoms among its conjuncts.
    pub fn asserted_atoms(&self) -> impl Iterator<Item = &Constraint> {
        self.conjuncts().iter().filter_map(|part| match part {
            Formula::Atom(constraint) => Some(constraint),
            _ => None,
        })
    }

    /// Every occurrence of a variable, but for those in entailments.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        let bools = self.leaves().filter_map(|leaf| match leaf {
            Formula::Literal(var, _) => Some(*var),
            _ => None,
        });
        self.atoms().flat_map(|constraint| constraint.poly.vars()).chain(bools)
    }
}

/// SMT-LIB text. An entailment shows as a name that no solver knows.
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Atom(constraint) => print::Comparison(constraint).fmt(f),
            Formula::Literal(var, true) => var.fmt(f),
            Formula::Literal(var, false) => write!(f, "(not {var})"),
            Formula::Entailment(index) => write!(f, "entailment-{index}"),
            Formula::And(parts) if parts.is_empty() => f.write_str("true"),
            Formula::Or(parts) if parts.is_empty() => f.write_str("false"),
            Formula::And(parts) | Formula::Or(parts) => {
                f.write_str(if matches!(self, Formula::And(_)) { "(and" } else { "(or" })?;
                parts.iter().try_for_each(|part| write!(f, " {part}"))?;
                f.write_str(")")
            }
        }
    }
}
