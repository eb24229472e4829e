//! The rules of a tableau for Lean's connectives.

use super::derivation::Name;
use super::expression::{Expr, Node, Operator};
use crate::algebra::Sort;

/// A proposition, and whether it is to hold.
pub type Signed = (Expr, bool);

pub enum Shape {
    /// Another way to say the same, with its proof.
    Same(Signed, String),
    /// With the proof of the conjunction.
    Both([Signed; 2], String),
    /// With the proof of the disjunction.
    Either([Signed; 2], String),
    /// The proof of `False`.
    Absurd(String),
    /// `True`, a comparison, a symbol, an application or a quantifier.
    Leaf,
}

/// What the hypothesis `name` says, which is that `formula` has this truth.
pub fn shape(formula: &Expr, truth: bool, name: Name) -> Shape {
    let signed =
        |a: &Expr, a_holds, b: &Expr, b_holds| [(a.clone(), a_holds), (b.clone(), b_holds)];
    let by = |rule: &str| format!("{rule} {name}");
    // The disjunction `a ∧ b ∨ ¬a ∧ c`.
    let choice = |a: &Expr, [b, c]: [Expr; 2], rule: &str| {
        let (first, second) = (a.join(Operator::And, &b), a.negated().join(Operator::And, &c));
        Shape::Either(signed(&first, true, &second, true), by(rule))
    };
    match (formula.node(), truth) {
        (Node::Truth(false), true) => Shape::Absurd(name.to_string()),
        (Node::Truth(true), false) => Shape::Absurd(format!("{name} True.intro")),
        (Node::Not(a), true) => Shape::Same((a.clone(), false), name.to_string()),
        (Node::Not(a), false) => Shape::Same((a.clone(), true), by("Classical.not_not.mp")),
        (Node::If(c, a, b), true) => choice(c, [a.clone(), b.clone()], "ofIf"),
        (Node::If(c, a, b), false) => choice(c, [a.negated(), b.negated()], "notIf"),
        (Node::Binary(operator, a, b), _) => {
            let numbers = if a.sort == Sort::Int { "IsInt" } else { "Is" };
            let reversed = |operator, rule: &str| {
                Shape::Same((b.join(operator, a), true), by(&format!("{numbers}.{rule}")))
            };
            match (operator, truth) {
                (Operator::And, true) => Shape::Both(signed(a, true, b, true), name.to_string()),
                (Operator::And, false) => Shape::Either(signed(a, false, b, false), by("notAnd")),
                (Operator::Or, true) => Shape::Either(signed(a, true, b, true), name.to_string()),
                (Operator::Or, false) => Shape::Both(signed(a, false, b, false), by("not_or.mp")),
                (Operator::Implies, true) => {
                    Shape::Either(signed(a, false, b, true), by("ofImplies"))
                }
                (Operator::Implies, false) => {
                    Shape::Both(signed(a, true, b, false), by("notImplies"))
                }
                (Operator::Iff, true) => choice(a, [b.clone(), b.negated()], "ofIff"),
                (Operator::Iff, false) => choice(a, [b.negated(), b.clone()], "notIff"),
                (Operator::AtMost, false) => reversed(Operator::Less, "ofNotLe"),
                (Operator::Less, false) => reversed(Operator::AtMost, "ofNotLt"),
                (Operator::Equal, false) => {
                    let (below, above) = (a.join(Operator::Less, b), b.join(Operator::Less, a));
                    Shape::Either(
                        signed(&below, true, &above, true),
                        by(&format!("{numbers}.ofNe")),
                    )
                }
                _ => Shape::Leaf,
            }
        }
        _ => Shape::Leaf,
    }
}
