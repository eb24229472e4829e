//! Refuting a `forall` over integers by its instance at quotients and remainders. This proves a goal of the
//! form `exists q, r. t = 60*q + r and 0 <= r < 60`.
//!
//! An instance takes polynomials only, so an induction gives each quotient a name: the last `k` with
//! `weight * k <= t` is its counter.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instances::refute;
use crate::algebra::{Poly, Radix, Role, Sort, Var};
use crate::backend::Failure;
use crate::engine::{Strategy, Task, Verdict};
use crate::problem::{Assertion, Consequences, Induction, System};
use crate::smtlib::{Op, Terms};

/// So many readings are tried.
const MAX_RADICES: usize = 8;

pub struct Quotients;

impl Strategy for Quotients {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        let system = &task.problem.system;
        let all = system.assertions.iter().enumerate();
        let all = all.flat_map(|(position, it)| radices(it).map(move |radix| (position, radix)));
        for (position, radix) in all.take(MAX_RADICES) {
            let mut consequences = Consequences::default();
            for is_negative in [false, true] {
                task.checkpoint()?;
                if add_instance(&mut consequences, system, position, &radix, is_negative).is_none()
                {
                    break;
                }
                match refute(task, consequences.clone()) {
                    Err(Failure::Exhausted) => {}
                    outcome => return outcome,
                }
            }
        }
        Err(Failure::Exhausted)
    }
}

fn radices(assertion: &Arc<Assertion>) -> impl Iterator<Item = Radix> {
    let is_digit = |var: Var| var.is_bound() && var.sort() == Sort::Int;
    let entailments = assertion.entailments.iter().filter(|_| assertion.definitions.is_empty());
    let all = entailments.flat_map(move |it| Radix::all(&it.hypotheses, is_digit));
    all.filter(|it| it.total.is_integral() && !it.total.vars().any(Var::is_bound))
}

/// Adds the instance at the digits of a total that is negative, or of one that is not. `None` unless each
/// weight divides the one before it.
fn add_instance(
    consequences: &mut Consequences,
    system: &System,
    position: usize,
    radix: &Radix,
    is_negative: bool,
) -> Option<()> {
    // If `u` is `-t - 1`, then `t div w` is `-(u div w) - 1`.
    let mirrored = |poly: Poly| if is_negative { &-&poly - &Poly::one() } else { poly };
    let (mut values, mut above) = (FxHashMap::default(), Poly::zero());
    for digit in &radix.digits {
        let quotient = match digit.weight == Poly::one() {
            true => radix.total.clone(),
            false => {
                let counter = system.counter(consequences.inductions.len());
                consequences
                    .inductions
                    .push(division(&mirrored(radix.total.clone()), &digit.weight));
                mirrored(counter.into())
            }
        };
        let own = &quotient - &above.exact_quotient(&digit.weight).filter(Poly::is_integral)?;
        values.insert(digit.var, (&own + &digit.least.clone().into()).scaled(&digit.sign));
        above = &quotient * &digit.weight;
    }
    let count = system.assertions[position].bound_names.len();
    let value = |index| values.remove(&Var::new(Role::Bound, Sort::Int, index)).unwrap_or_default();
    consequences.instantiations.push((position, (0..count).map(value).collect_vec()));
    Some(())
}

/// The induction whose counter is the quotient, if the dividend is not negative and the divisor is positive.
fn division(dividend: &Poly, divisor: &Poly) -> Induction {
    let mut terms = Terms::default();
    let counter = terms.add(Op::Variable("k!".into()), Sort::Int, &[]);
    let [left, factor] = [dividend, divisor].map(|poly| terms.polynomial(poly, Sort::Int));
    let right = terms.add(Op::Multiply, Sort::Int, &[factor, counter]);
    let root = terms.connect(Op::AtLeast, &[left, right]);
    Induction { claim: terms.extract(&[counter], root), end: dividend + &Poly::one() }
}
