//! Where the relations stand in a formula.

use crate::smtlib::{Op, Term};

/// What a formula is, of the kinds that make up Horn clauses. One formula may be of several kinds.
#[derive(Clone, Copy, Default)]
pub struct HornForm {
    is_free_of_relations: bool,
    /// It can be a premise: it stays true as relations grow, and has none under a `forall`.
    pub is_body: bool,
    /// It is the negation of a body.
    pub is_query: bool,
    /// It is some clauses, each with a relation for its head. Such clauses have a least model.
    pub is_definite: bool,
    /// It is some clauses, each with one head at most.
    pub is_horn: bool,
}

impl HornForm {
    pub fn of(term: &Term, is_relation: impl Fn(&Op) -> bool) -> HornForm {
        let mut forms = Vec::<HornForm>::new();
        for part in term.ids() {
            let operands: Vec<_> =
                term.arguments(part).iter().map(|it| forms[it.index()]).collect();
            let is_free = operands.iter().all(|operand| operand.is_free_of_relations);
            let (op, none) = (term.op(part), HornForm::default());
            forms.push(match (op, &operands[..]) {
                _ if is_free && is_relation(op) => {
                    HornForm { is_body: true, is_definite: true, is_horn: true, ..none }
                }
                _ if is_free => HornForm {
                    is_free_of_relations: true,
                    is_body: true,
                    is_query: true,
                    is_definite: false,
                    is_horn: true,
                },
                (Op::Repeat | Op::Named(_), [operand]) => *operand,
                (Op::Not, [operand]) => HornForm {
                    is_body: operand.is_query,
                    is_query: operand.is_body,
                    is_horn: operand.is_body,
                    ..none
                },
                (Op::Forall, [.., body]) => HornForm { is_body: false, ..*body },
                (Op::And, _) => HornForm::conjunction(&operands),
                (Op::Ite, [condition, sides @ ..]) if condition.is_free_of_relations => {
                    HornForm::conjunction(sides)
                }
                (Op::Or, _) => HornForm::disjunction(&operands),
                _ => none,
            });
        }
        forms[term.root().index()]
    }

    fn conjunction(parts: &[HornForm]) -> HornForm {
        HornForm {
            is_free_of_relations: false,
            is_body: parts.iter().all(|part| part.is_body),
            is_query: parts.iter().all(|part| part.is_query),
            is_definite: parts.iter().all(|part| part.is_definite),
            is_horn: parts.iter().all(|part| part.is_horn),
        }
    }

    fn disjunction(parts: &[HornForm]) -> HornForm {
        let heads: Vec<_> = parts.iter().filter(|part| !part.is_query).collect();
        HornForm {
            is_definite: matches!(heads[..], [head] if head.is_definite),
            is_horn: heads.len() <= 1 && heads.iter().all(|head| head.is_horn),
            ..HornForm::conjunction(parts)
        }
    }
}
