//! Induction over the natural numbers, as one formula.
//!
//! Suppose that a claim holds at 0 and fails at some whole `end >= 0`. Then there is a last `k < end`
//! up to which it holds. So every model can be extended by a value for a new constant `k`, the *counter*,
//! that makes this true:
//!
//! ```text
//! end < 0  or  not claim(0)  or  claim(end)  or  (0 <= k < end  and  claim(k)  and  not claim(k + 1))
//! ```

use crate::algebra::{Poly, Role, Sort, Var, VarSupply};
use crate::smtlib::{Op, Term, Terms};

#[derive(Clone, Debug)]
pub struct Induction {
    /// A Bool term with one Int parameter. It may have declared constants and functions.
    pub claim: Term,
    pub end: Poly,
}

impl Induction {
    /// The formula above. The claim and the end may have only the constants that `older` has given, and
    /// the counter must be newer.
    pub(super) fn axiom(&self, counter: Var, older: &VarSupply) -> Result<Term, &'static str> {
        let Induction { claim, end } = self;
        let is_older = |var: Var| var.role() == Role::Unknown && older.has_given(var);
        let is_misfit = |op: &Op| match op {
            Op::Constant(var) => !is_older(*var),
            Op::Forall | Op::Partial(_) | Op::Integral(_) | Op::Named(_) => true,
            Op::Foreign(..) | Op::ForeignVariable(_) => true,
            _ => false,
        };
        let parameters = claim.parameters().map(|parameter| claim.sort(parameter));
        if !parameters.eq([Sort::Int]) || claim.sort(claim.root()) != Sort::Bool {
            return Err("the claim of an induction must be a predicate of one Int");
        }
        if claim.has(is_misfit) {
            return Err("the claim of an induction may have only arithmetic and declared symbols");
        }
        if !end.is_integral() || !end.vars().all(is_older) {
            return Err("the end of an induction must be whole, and in the declared constants");
        }

        let (mut terms, k) = (Terms::default(), Poly::from(counter));
        let [zero, k, next, end] = [&Poly::zero(), &k, &(&k + &Poly::one()), end]
            .map(|poly| terms.polynomial(poly, Sort::Int));
        let [at_zero, at_k, at_next, at_end] =
            [zero, k, next, end].map(|it| terms.call(claim, &[it]));
        let end_is_natural = terms.connect(Op::AtLeast, &[end, zero]);
        let last = [
            terms.connect(Op::AtLeast, &[k, zero]),
            terms.connect(Op::AtLeast, &[end, next]),
            at_k,
            terms.not(at_next),
        ];
        let last = terms.connect(Op::And, &last);
        let cases = [terms.not(end_is_natural), terms.not(at_zero), at_end, last];
        let root = terms.connect(Op::Or, &cases);
        Ok(terms.extract(&[], root))
    }
}
