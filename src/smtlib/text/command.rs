//! The shape of each command. Names and terms are resolved later.

use super::ranges::opens_range;
use super::{Extension, Kind, ScriptError, Sexp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Minimize,
    Maximize,
}

/// A command that introduces names.
#[derive(Clone, Copy)]
pub enum Declaration<'a> {
    /// A constant, if there are no arguments.
    Function {
        name: Sexp<'a>,
        arguments: Option<Sexp<'a>>,
        sort: Sexp<'a>,
    },
    Definition {
        name: Sexp<'a>,
        parameters: Option<Sexp<'a>>,
        sort: Sexp<'a>,
        body: Sexp<'a>,
    },
    SortAlias {
        name: Sexp<'a>,
        parameters: Sexp<'a>,
        sort: Sexp<'a>,
    },
    /// Sorts, datatypes and recursive functions, which only a backend understands.
    Foreign(Sexp<'a>),
}

#[derive(Clone, Copy)]
pub enum Command<'a> {
    SetLogic(&'a str),
    SetOption {
        key: Sexp<'a>,
        value: Sexp<'a>,
    },
    SetInfo,
    Declare(Declaration<'a>),
    Assert(Sexp<'a>),
    Optimize(Direction, Sexp<'a>),
    Push(u64),
    Pop(u64),
    CheckSat(Check<'a>),
    GetModel,
    GetValue(Sexp<'a>),
    Eval(Sexp<'a>),
    GetAssignment,
    GetAssertions,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetProof,
    GetObjectives,
    GetInfo(&'a str),
    GetOption(&'a str),
    Echo(Sexp<'a>),
    Reset,
    ResetAssertions,
    Exit,
    Extension(Extension<'a>),
    /// One that only a backend may know.
    Other,
}

/// A command that asks whether the assertions are satisfiable.
#[derive(Clone, Copy)]
pub struct Check<'a>(pub Sexp<'a>);

impl<'a> Check<'a> {
    /// z3 also takes them as the arguments of `check-sat`.
    pub fn assumptions(self) -> Vec<Sexp<'a>> {
        match (self.0.head(), self.0.items().nth(1)) {
            (Some("check-sat"), _) => self.0.items().skip(1).collect(),
            (Some("check-sat-assuming"), Some(list)) => list.items().collect(),
            _ => Vec::new(),
        }
    }

    /// What an error in the assumptions points at.
    pub fn arguments(self) -> Sexp<'a> {
        self.0.items().nth(1).unwrap_or(self.0)
    }

    pub fn has_tactic(self) -> bool {
        self.0.head() == Some("check-sat-using")
    }

    /// The sum of the time limits in a tactic, if it has any.
    pub fn milliseconds(self) -> Option<u64> {
        let limits = self.0.descendants().filter(|_| self.has_tactic()).filter_map(|part| {
            let limit = match part.head()? {
                "try-for" => part.items().nth(2),
                _ => {
                    part.items().skip_while(|it| !it.text().eq_ignore_ascii_case(":timeout")).nth(1)
                }
            };
            limit?.text().parse().ok()
        });
        limits.reduce(u64::saturating_add)
    }
}

impl<'a> Command<'a> {
    pub fn parse(sexp: Sexp<'a>) -> Result<Self, ScriptError> {
        use Command::*;
        use Declaration::*;

        let Some(name) = sexp.head() else {
            let found = sexp.brief();
            return Err(sexp.error(format!("expected a command in parentheses, found {found}")));
        };
        if let Some(extension) = super::Extension::parse(sexp)? {
            return Ok(Extension(extension));
        }
        let mut arguments: Vec<_> = sexp.items().skip(1).collect();
        // The range of a constant is read when the declaration is carried out.
        if let ("declare-const", [_, _, range, ..]) | ("declare-fun", [_, _, _, range, ..]) =
            (name, &arguments[..])
            && opens_range(*range)
        {
            arguments.truncate(if name == "declare-const" { 2 } else { 3 });
        }
        Ok(match (name, &arguments[..]) {
            ("assert", &[term]) => Assert(term),
            ("declare-const", &[name, sort]) => Declare(Function { name, arguments: None, sort }),
            ("declare-fun", &[name, arguments, sort]) => {
                Declare(Function { name, arguments: non_empty(arguments, "sorts")?, sort })
            }
            ("define-const", &[name, sort, body]) => {
                Declare(Definition { name, parameters: None, sort, body })
            }
            ("define-fun", &[name, parameters, sort, body]) => {
                let parameters = non_empty(parameters, "parameters")?;
                Declare(Definition { name, parameters, sort, body })
            }
            ("define-sort", &[name, parameters, sort]) => {
                Declare(SortAlias { name, parameters: parameters.expect_list("names")?, sort })
            }
            ("declare-sort", [_] | [_, _])
            | ("declare-datatype" | "declare-datatypes" | "define-funs-rec", [_, _])
            | ("define-fun-rec", [_, _, _, _]) => Declare(Foreign(sexp)),
            ("set-logic", [logic]) => SetLogic(logic.expect_symbol()?),
            ("set-option", &[key, value]) => keyword(key).map(|_| SetOption { key, value })?,
            ("set-info", &[key] | &[key, _]) => keyword(key).map(|_| SetInfo)?,
            ("minimize", &[term]) => Optimize(Direction::Minimize, term),
            ("maximize", &[term]) => Optimize(Direction::Maximize, term),
            ("push", []) => Push(1),
            ("push", &[count]) => Push(levels(count)?),
            ("pop", []) => Pop(1),
            ("pop", &[count]) => Pop(levels(count)?),
            ("check-sat", _) | ("check-sat-using", [_, ..]) => CheckSat(Check(sexp)),
            ("check-sat-assuming", [terms]) => {
                terms.expect_list("assumptions").map(|_| CheckSat(Check(sexp)))?
            }
            ("get-model", []) => GetModel,
            ("get-value", [terms]) => GetValue(terms.expect_list("terms")?),
            ("eval", &[term, ..]) => Eval(term),
            ("get-assignment", []) => GetAssignment,
            ("get-assertions", []) => GetAssertions,
            ("get-unsat-core", []) => GetUnsatCore,
            ("get-unsat-assumptions", []) => GetUnsatAssumptions,
            ("get-proof", []) => GetProof,
            ("get-objectives", []) => GetObjectives,
            ("get-info", &[key]) => GetInfo(keyword(key)?),
            ("get-option", &[key]) => GetOption(keyword(key)?),
            ("echo", &[text]) if text.kind() == Kind::String => Echo(text),
            ("reset", []) => Reset,
            ("reset-assertions", []) => ResetAssertions,
            ("exit", []) => Exit,
            ("minimize" | "maximize" | "get-value", [_, key, ..]) | ("get-model", [key, ..])
                if key.kind() == Kind::Keyword =>
            {
                Other
            }
            _ => match ARGUMENTS.iter().find(|(names, _)| names.split(' ').any(|it| it == name)) {
                Some((_, arguments)) => return Err(sexp.error(format!("{name} takes {arguments}"))),
                None => match misspelled(name) {
                    Some(ours) => {
                        return Err(sexp.error(format!("unknown command {name}: write {ours}")));
                    }
                    None => Other,
                },
            },
        })
    }
}

/// What each of our commands takes.
const ARGUMENTS: [(&str, &str); 17] = [
    ("assert minimize maximize eval", "one term"),
    ("declare-const", "a name and a sort"),
    ("declare-fun", "a name, a list of argument sorts and a sort"),
    ("define-const", "a name, a sort and a term"),
    ("define-fun define-fun-rec", "a name, a list of parameters, a sort and a term"),
    ("define-sort", "a name, a list of parameters and a sort"),
    ("declare-sort", "a name and an arity"),
    ("declare-datatype", "a name and a list of constructors"),
    ("declare-datatypes define-funs-rec", "two lists"),
    ("set-logic", "the name of a logic"),
    ("set-option set-info", "a keyword and a value"),
    ("push pop", "a number of levels"),
    ("check-sat-assuming get-value", "one list of terms"),
    ("check-sat-using", "a tactic"),
    ("get-info get-option", "one keyword"),
    ("echo", "one string"),
    (
        "check-sat get-model get-assignment get-assertions get-unsat-core get-unsat-assumptions \
         get-proof get-objectives reset reset-assertions exit",
        "no arguments",
    ),
];

/// The command of ours that `name` is one slip of the finger away from.
fn misspelled(name: &str) -> Option<&'static str> {
    let mut known = ARGUMENTS.iter().flat_map(|(names, _)| names.split(' '));
    known.find(|known| strsim::osa_distance(known, name) == 1)
}

/// A keyword without its colon.
fn keyword(sexp: Sexp<'_>) -> Result<&str, ScriptError> {
    match sexp.kind() {
        Kind::Keyword => Ok(&sexp.text()[1..]),
        _ => Err(sexp.error(format!("expected a keyword with a colon, found {}", sexp.brief()))),
    }
}

fn non_empty<'a>(list: Sexp<'a>, what: &str) -> Result<Option<Sexp<'a>>, ScriptError> {
    Ok(list.expect_list(what)?.items().next().map(|_| list))
}

fn levels(count: Sexp) -> Result<u64, ScriptError> {
    const MAX_LEVELS: u64 = 1_000_000;
    let levels = count.text().parse().ok().filter(|levels| *levels <= MAX_LEVELS);
    levels.ok_or_else(|| {
        count.error(format!(
            "expected a number of levels up to {MAX_LEVELS}, found {}",
            count.brief()
        ))
    })
}
