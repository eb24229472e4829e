//! dReal's ranges, as in `(declare-fun x () Real [0, 1])` and `(forall ((y Real [-1, 1])) ...)`.

use super::{Kind, Place, ScriptError, Sexp, Tree, parse_number};

/// A variable, and the texts of its ends. An infinite end has none.
struct Range<'a> {
    name: Sexp<'a>,
    ends: [Option<String>; 2],
    place: Place,
}

enum Step<'a> {
    Copy(Sexp<'a>),
    Close(usize),
}

pub fn has_range(command: Sexp) -> bool {
    command.descendants().any(opens_range)
}

pub(super) fn opens_range(part: Sexp) -> bool {
    part.kind() == Kind::Symbol && part.text().starts_with('[')
}

/// The commands that say the same without a range. A declaration is followed by an assertion.
pub fn without_ranges(command: Sexp) -> Result<Vec<Tree>, ScriptError> {
    let (items, place) = (command.items().collect::<Vec<_>>(), command.place());
    let length = match command.head() {
        Some("declare-const") => 3,
        Some("declare-fun") => 4,
        _ => return Ok(vec![with_premises(command)?]),
    };
    if items.len() <= length {
        return Ok(vec![command.to_tree()]);
    }
    if length == 4 && items[2].items().next().is_some() {
        return Err(items[length].error("only a constant can have a range"));
    }
    let (range, mut declaration) = (Range::read(items[1], &items[length..])?, Tree::default());
    declaration.push_list(place, |tree| items[..length].iter().for_each(|item| tree.push(*item)));
    Ok(vec![
        declaration,
        Tree::form("assert", place, |tree| push_conjunction(tree, &[range], place)),
    ])
}

/// The range of a `forall` becomes a premise, and that of an `exists` a conjunct.
fn with_premises(command: Sexp) -> Result<Tree, ScriptError> {
    let (mut tree, mut steps) = (Tree::default(), vec![Step::Copy(command)]);
    while let Some(step) = steps.pop() {
        let part = match step {
            Step::Close(list) => {
                tree.close(list);
                continue;
            }
            Step::Copy(part) => part,
        };
        let place = part.place();
        if !part.is_list() {
            tree.push(part);
            continue;
        }
        steps.push(Step::Close(tree.open(place)));
        match (part.head(), part.exactly()) {
            (Some(head @ ("forall" | "exists")), Some([_, variables, body]))
                if has_range(variables) =>
            {
                tree.push_atom(Kind::Symbol, head, place);
                let ranges = push_variables(&mut tree, variables)?;
                steps.extend([Step::Close(tree.open(place)), Step::Copy(body)]);
                tree.push_symbol(if head == "forall" { "=>" } else { "and" }, place);
                push_conjunction(&mut tree, &ranges, place);
            }
            _ => {
                let first = steps.len();
                steps.extend(part.items().map(Step::Copy));
                steps[first..].reverse();
            }
        }
    }
    Ok(tree)
}

/// Adds the list of variables without their ranges, and gives those.
fn push_variables<'a>(tree: &mut Tree, variables: Sexp<'a>) -> Result<Vec<Range<'a>>, ScriptError> {
    let (list, mut ranges) = (tree.open(variables.place()), Vec::new());
    for variable in variables.items() {
        match &variable.items().collect::<Vec<_>>()[..] {
            [name, sort, range @ ..] if !range.is_empty() => {
                ranges.push(Range::read(*name, range)?);
                tree.push_list(variable.place(), |tree| {
                    [name, sort].iter().for_each(|it| tree.push(**it))
                });
            }
            _ => tree.push(variable),
        }
    }
    tree.close(list);
    Ok(ranges)
}

fn push_conjunction(tree: &mut Tree, ranges: &[Range], place: Place) {
    tree.push_list(place, |tree| {
        tree.push_symbol("and", place);
        for Range { name, ends, place } in ranges {
            for (relation, end) in [">=", "<="].into_iter().zip(ends) {
                let Some(end) = end else {
                    continue;
                };
                tree.push_list(*place, |tree| {
                    tree.push_symbol(relation, *place);
                    tree.push(*name);
                    tree.push_atom(Kind::Number, end, *place);
                });
            }
        }
    });
}

impl<'a> Range<'a> {
    /// The reader has cut the range into `words` at its blanks.
    fn read(name: Sexp<'a>, words: &[Sexp]) -> Result<Self, ScriptError> {
        let malformed = || words[0].error("expected a range [LOW, HIGH] of two numbers");
        let text = words.iter().map(Sexp::to_string).collect::<Vec<_>>().join(" ");
        let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let (low, high) = inside.and_then(|it| it.split_once(',')).ok_or_else(malformed)?;
        let end = |text: &str, infinite: &[&str]| match text.trim() {
            word if infinite.contains(&word) => Ok(None),
            word => parse_number(word).map(|_| Some(word.to_owned())).map_err(|_| malformed()),
        };
        let ends = [end(low, &["-inf"])?, end(high, &["inf", "+inf"])?];
        Ok(Range { name, ends, place: words[0].place() })
    }
}
