//! A model as a solution of SyGuS: each function with the user's parameters, and in its grammar.

use std::sync::Arc;

use itertools::Itertools;

use crate::algebra::{Rational, Sort};
use crate::problem::script::{Grammar, Script};
use crate::proxy::expressions;
use crate::smtlib::{
    Command, Interpretation, Op, Sexp, Signature, Sought, Term, Terms, Tree, is_reserved, print,
};

pub struct Solution {
    /// A `define-fun` for each function to synthesise, in their order.
    pub definitions: Vec<Arc<Tree>>,
    /// Whether one of them differs from the model in more than the names of its parameters.
    pub is_reworded: bool,
}

impl Solution {
    /// `model` is the reply to `get-model`. With `is_linear`, a function without a grammar has to be linear.
    pub fn of(script: &Script, model: &str, is_linear: bool) -> Result<Solution, String> {
        let model = expressions(model);
        let entries = model.iter().flat_map(|it| it.root().items()).collect_vec();
        let mut helpers = with_helpers(&entries, script);
        let mut solution = Solution { definitions: Vec::new(), is_reworded: false };
        for sought in script.sought() {
            let (name, signature) = (sought.name, &script.stack.signature);
            let sort = sought.sort.map_or("Bool".into(), |sort| sort.to_string());
            let is_it = |entry: &&Sexp| defined_name(**entry) == Some(name.text());
            let body = match entries.iter().find(is_it) {
                Some(entry) => helpers
                    .interpretation(*entry)
                    .ok()
                    .filter(|it| it.is_closed() && is_printable(&it.body)),
                // A backend leaves out what no constraint mentions.
                None => {
                    solution.is_reworded = true;
                    zero(sought, signature, &mut helpers)
                }
            };
            let unreadable = || {
                format!("the definition that was found for {name} is not arithmetic, or too large")
            };
            let definition = renamed(&body.ok_or_else(unreadable)?, sought);
            let text = match Grammar::of(sought, signature).map_err(|error| error.cause)? {
                Some(grammar) => {
                    solution.is_reworded = true;
                    grammar.derive(&definition.body, signature).ok_or_else(|| {
                        format!("the grammar of {name} is refused: it has no term for the solution that was found, and the search does not follow it")
                    })?
                }
                None if is_linear && !is_linear_term(&definition.body) => {
                    return Err(format!("the solution that was found for {name} is not linear"));
                }
                None => definition.body_text(),
            };
            // A parameter may hide an operator.
            solution.is_reworded |= sought.parameters().any(|[name, _]| {
                is_reserved(name.text()) || matches!(name.text(), "true" | "false")
            });
            let name = print::symbol(name.text());
            let command = format!("(define-fun {name} {} {sort} {text})", sought.parameters);
            let command = expressions(&command).pop().ok_or("the solution is too long")?;
            solution.definitions.push(command.into());
        }
        Ok(solution)
    }
}

fn defined_name(entry: Sexp<'_>) -> Option<&str> {
    entry.items().nth(1).filter(|_| entry.head() == Some("define-fun"))?.symbol()
}

/// A signature with the functions that a backend's model defines for its own use, in any order.
fn with_helpers(entries: &[Sexp], script: &Script) -> Signature {
    let mut signature = Signature::default();
    let is_sought = |name: &str| script.sought().any(|sought| sought.name.text() == name);
    let mut pending = entries
        .iter()
        .filter(|it| defined_name(**it).is_some_and(|it| !is_sought(it)))
        .collect_vec();
    loop {
        let count = pending.len();
        pending.retain(|entry| {
            let mark = signature.mark();
            let Ok(Command::Declare(declaration)) = Command::parse(**entry) else {
                return false;
            };
            signature.declare(declaration, false).inspect_err(|_| signature.restore(mark)).is_err()
        });
        if pending.len() == count {
            return signature;
        }
    }
}

fn zero(sought: Sought, signature: &Signature, scratch: &mut Signature) -> Option<Interpretation> {
    let sort = |sort: Sexp| signature.sort(sort).ok().flatten();
    let parameters =
        sought.parameters().map(|[name, its]| Some(format!("({name} {})", sort(its)?)));
    let parameters = parameters.collect::<Option<Vec<_>>>()?.join(" ");
    let result = sought.sort.map_or(Some(Sort::Bool), sort)?;
    let value = print::Value(&Rational::ZERO, result);
    let command = expressions(&format!("(define-fun f ({parameters}) {result} {value})")).pop()?;
    scratch.interpretation(command.root()).ok()
}

/// The definition with the names of the parameters that the user has chosen.
fn renamed(definition: &Interpretation, sought: Sought) -> Interpretation {
    let mut terms = Terms::default();
    let names = sought.parameters().map(|[name, _]| name.text());
    let parameters = (names.zip(definition.parameters()))
        .map(|(name, sort)| terms.add(Op::Variable(name.into()), sort, &[]))
        .collect_vec();
    let root = terms.call(&definition.body, &parameters);
    Interpretation { body: terms.extract(&parameters, root), ..definition.clone() }
}

/// Shared parts are written out, by recursion.
fn is_printable(term: &Term) -> bool {
    const MAX_PARTS: usize = 1_000_000;
    const MAX_DEPTH: usize = 2000;
    let mut measures = Vec::<(usize, usize)>::new();
    term.ids().all(|part| {
        let operands = term.arguments(part).iter().map(|operand| measures[operand.index()]);
        let (size, depth) = operands.fold((1, 1), |(size, depth), (its_size, its_depth)| {
            (size + its_size, depth.max(its_depth + 1))
        });
        measures.push((size, depth));
        size <= MAX_PARTS && depth <= MAX_DEPTH
    })
}

fn is_linear_term(term: &Term) -> bool {
    let mut varies = Vec::new();
    for part in term.ids() {
        let operands: Vec<bool> =
            term.arguments(part).iter().map(|it| varies[it.index()]).collect();
        let varying = operands.iter().filter(|it| **it).count();
        match (term.op(part), &operands[..]) {
            (Op::Multiply, _) if varying > 1 => return false,
            (Op::Divide | Op::IntegerDivide | Op::Modulo, [_, true]) | (Op::Power, _) => {
                return false;
            }
            (op, _) => varies.push(varying > 0 || matches!(op, Op::Variable(_))),
        }
    }
    true
}
