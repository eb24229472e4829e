//! The parameters of witnesses.
//!
//! A witness is a function of the outer variables that occur under its `exists` once the definitions are
//! put in. So which those are depends on the definitions: a search begins with all that may occur, and ends
//! with those that do.

use std::sync::Arc;

use itertools::Itertools;

use super::body::{Body, parameters};
use crate::algebra::{Constraint, Poly, Sort, Var};
use crate::problem::{System, UnknownFunction};
use crate::smtlib::Interpretation;

/// The same `functions`, of which each witness has all the parameters that it may have.
pub fn with_all_parameters(
    system: &System,
    functions: Vec<UnknownFunction>,
) -> Vec<UnknownFunction> {
    let using_all = |function: &UnknownFunction| {
        let fits = |var: &Var| function.result != Sort::Int || var.sort() == Sort::Int;
        let sum: Poly = parameters(function).into_iter().filter(fits).map(Poly::from).sum();
        match function.result {
            Sort::Bool => Body::Holds(Constraint::weak(sum)),
            _ => Body::Number(sum),
        }
    };
    let bodies = functions.iter().map(using_all).collect_vec();
    fitted(system, &functions, &bodies).0
}

/// The functions as the system has them under these bodies, and the bodies over their parameters. A
/// parameter that a witness has lost counts as zero.
pub fn fitted(
    system: &System,
    functions: &[UnknownFunction],
    bodies: &[Body],
) -> (Vec<UnknownFunction>, Vec<Body>) {
    let (mut functions, mut bodies) = (functions.to_vec(), bodies.to_vec());
    if system.functions.is_empty() || !functions.iter().any(|it| it.is_witness) {
        return (functions, bodies);
    }
    let mut define = |actual: &UnknownFunction| -> Result<Arc<Interpretation>, String> {
        let is_it =
            |it: &UnknownFunction| (&it.name, it.is_witness) == (&actual.name, actual.is_witness);
        let position = functions.iter().position(is_it).ok_or("is missing")?;
        let (function, body) = (&mut functions[position], &mut bodies[position]);
        if actual.is_witness && actual.parameters != function.parameters {
            let own = parameters(actual);
            let image = |it| actual.parameters.iter().position(|other| other == it);
            let images = function.parameters.iter().map(image);
            let images =
                images.map(|it| it.map_or(Poly::zero(), |at| own[at].into())).collect_vec();
            let moved = |poly: &Poly| {
                poly.substitute(|var| images.get(var.index()).filter(|_| var.is_bound()))
            };
            *body = body.map(&moved);
            *function = actual.clone();
        }
        Ok(body.definition(function))
    };
    // A fault shows again when the definitions are put in for good.
    let _ = system.interpret(&mut define, &|_, _| true);
    (functions, bodies)
}
