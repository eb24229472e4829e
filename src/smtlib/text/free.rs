//! The symbols of a term that none of its binders binds.

use rustc_hash::FxHashMap;

use super::Sexp;

enum Step<'a> {
    Visit(Sexp<'a>),
    Bind(Sexp<'a>),
    Unbind(Sexp<'a>),
}

/// Each free occurrence in a `term` that stands under the binders `((name sort) ...)` of `parameters`.
/// Operators are among them, and so are the variables of a `match`.
pub fn free_symbols<'a>(parameters: Option<Sexp<'a>>, term: Sexp<'a>) -> Vec<Sexp<'a>> {
    let (mut free, mut binders) = (Vec::new(), FxHashMap::<&str, usize>::default());
    let mut steps = vec![Step::Visit(term)];
    steps.extend(parameters.map(Step::Bind));
    while let Some(step) = steps.pop() {
        match step {
            Step::Bind(list) => names(list).for_each(|name| *binders.entry(name).or_default() += 1),
            Step::Unbind(list) => {
                names(list).for_each(|name| *binders.entry(name).or_default() -= 1)
            }
            Step::Visit(part) => match (part.symbol(), part.head(), part.exactly()) {
                (Some(name), ..) if binders.get(name).is_some_and(|count| *count > 0) => {}
                (Some(_), ..) => free.push(part),
                (
                    _,
                    Some(head @ ("let" | "forall" | "exists" | "lambda")),
                    Some([_, list, body]),
                ) => {
                    steps.extend([Step::Unbind(list), Step::Visit(body), Step::Bind(list)]);
                    if head == "let" {
                        let values = list.items().filter_map(|binding| binding.items().nth(1));
                        steps.extend(values.map(Step::Visit));
                    }
                }
                _ => {
                    let first = steps.len();
                    steps.extend(part.items().map(Step::Visit));
                    steps[first..].reverse();
                }
            },
        }
    }
    free
}

fn names(binders: Sexp<'_>) -> impl Iterator<Item = &str> {
    binders.items().filter_map(|binder| binder.items().next()?.symbol())
}
