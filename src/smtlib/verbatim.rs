//! The user's own commands as text for a backend, and the backend's replies as text for the user.
//!
//! The text is as it was written, but for three things that a backend might not take:
//!
//! - Loose spellings of numbers and operators, `divisible`, `sqrt`, `min` and `max` are spelled out.
//! - `x^0` is 1, where z3 leaves `0^0` open, and a negative power is a Real.
//! - A constant or macro of ours gets an alias if a backend has its own use for the name.
//!
//! Each symbol in a term is first resolved to a binder, a declaration or the backend's own meaning.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::operator::is_reserved;
use super::sexp::Edit;
use super::{Kind, Reader, Sexp, parse_number, print, read_constant};

/// What aliases start with. A user's name that starts so gets an alias too, wherever it stands.
const PREFIX: &str = "polyqent!";

/// What the script has made of a reserved name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taken {
    /// A constant of ours. The operator of that name is still there.
    Constant,
    /// A function that has taken the place of the operator.
    Macro,
    /// Something that only a backend understands, and that keeps its name.
    Foreign,
}

/// The reserved names that a script has taken so far.
#[derive(Clone, Default)]
pub struct Spelling {
    taken: Arc<FxHashMap<String, Taken>>,
    /// Whether `**` may be the standard's power of Ints, and not our word for `^`.
    pub has_integer_powers: bool,
    /// Whether the backend knows `sqrt`.
    pub has_sqrt: bool,
}

enum Step<'a> {
    Term(Sexp<'a>),
    Bind(Vec<&'a str>),
    Unbind(Vec<&'a str>),
}

struct Resolver<'s, 'a> {
    spelling: &'s Spelling,
    steps: Vec<Step<'a>>,
    /// How many binders of each name are open.
    bound: FxHashMap<&'a str, usize>,
    edits: FxHashMap<usize, Edit>,
}

impl Spelling {
    pub fn take(&mut self, name: &str, taken: Taken) {
        if is_reserved(name) {
            Arc::make_mut(&mut self.taken).insert(name.into(), taken);
        }
    }

    /// For when names may have been declared that we have not seen.
    pub fn take_loose_operators(&mut self) {
        for name in ["pow", "**", "implies", "iff", "sqrt", "min", "max"] {
            Arc::make_mut(&mut self.taken).entry(name.into()).or_insert(Taken::Foreign);
        }
    }

    pub fn term(&self, term: Sexp) -> String {
        let mut resolver = Resolver::new(self);
        resolver.steps.push(Step::Term(term));
        resolver.print(term)
    }

    /// A command that we do not know is taken to have terms for arguments.
    pub fn command(&self, command: Sexp) -> String {
        let mut resolver = Resolver::new(self);
        let items: Vec<_> = command.items().collect();
        match (command.head().unwrap_or_default(), &items[..]) {
            ("define-const", &[_, name, _, body]) => resolver.define(name, None, body),
            ("define-fun" | "define-fun-rec", &[_, name, parameters, _, body]) => {
                resolver.define(name, Some(parameters), body);
            }
            ("define-funs-rec", &[_, profiles, bodies]) => {
                for (profile, body) in profiles.items().zip(bodies.items()) {
                    resolver.within(profile.items().nth(1).map_or(Vec::new(), binders), body);
                }
            }
            ("check-sat-assuming", &[_, terms]) => {
                resolver.steps.extend(terms.items().map(Step::Term))
            }
            ("declare-fun", &[_, name, ..]) => resolver.atom(name),
            (name, _) if name.starts_with("declare-") || name == "define-sort" => {}
            ("check-sat-using" | "apply", _) => {}
            _ => resolver.attributed(command.items().skip(1)),
        }
        resolver.print(command)
    }

    /// The name by which a backend knows one of our constants.
    pub fn constant(&self, name: &str) -> String {
        match self.taken.get(name) {
            Some(Taken::Constant | Taken::Macro) => alias(name),
            _ if is_awkward(name) => alias(name),
            _ => print::symbol(name),
        }
    }
}

impl<'s, 'a> Resolver<'s, 'a> {
    fn new(spelling: &'s Spelling) -> Self {
        Resolver {
            spelling,
            steps: Vec::new(),
            bound: FxHashMap::default(),
            edits: FxHashMap::default(),
        }
    }

    fn print(mut self, root: Sexp<'a>) -> String {
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Term(term) if term.is_list() => self.list(term),
                Step::Term(term) => self.atom(term),
                Step::Bind(names) => {
                    for name in names {
                        *self.bound.entry(name).or_default() += 1;
                    }
                }
                Step::Unbind(names) => {
                    for name in names {
                        *self.bound.entry(name).or_default() -= 1;
                    }
                }
            }
        }
        root.print(|part| self.edits.remove(&part.id()).unwrap_or_else(|| anywhere(part).into()))
    }

    fn edit(&mut self, part: Sexp) -> &mut Edit {
        self.edits.entry(part.id()).or_insert_with(|| anywhere(part).into())
    }

    fn replace(&mut self, part: Sexp, text: impl Into<String>) {
        self.edit(part).replacement = Some(text.into());
    }

    fn append(&mut self, list: Sexp, before_closing: String) {
        self.edit(list).before_closing = before_closing;
    }

    fn wrap(&mut self, part: Sexp, before: String, after: &str) {
        let edit = self.edit(part);
        (edit.before, edit.after) = (before, after.into());
    }

    /// Each argument is named, so that it is written once.
    fn extremum(&mut self, list: Sexp, function: Sexp, keeps: &str) {
        let name = |index: usize| format!("{PREFIX}%m{index}");
        let (best, count) = (name(0), list.items().count() - 1);
        self.replace(function, "let (");
        for (index, argument) in list.items().skip(1).enumerate() {
            self.wrap(argument, format!("({} ", name(index)), ")");
        }
        let step =
            |next: String| format!("(let (({best} (ite ({keeps} {best} {next}) {best} {next}))) ");
        let steps: String = (1..count).map(name).map(step).collect();
        self.append(list, format!(") {steps}{best}{}", ")".repeat(count.saturating_sub(1))));
    }

    fn within(&mut self, names: Vec<&'a str>, body: Sexp<'a>) {
        self.steps.extend([Step::Unbind(names.clone()), Step::Term(body), Step::Bind(names)]);
    }

    fn define(&mut self, name: Sexp, parameters: Option<Sexp<'a>>, body: Sexp<'a>) {
        if matches!(self.spelling.taken.get(name.text()), Some(Taken::Constant | Taken::Macro)) {
            self.replace(name, alias(name.text()));
        }
        self.within(parameters.map_or(Vec::new(), binders), body);
    }

    fn is_bound(&self, name: &str) -> bool {
        self.bound.get(name).is_some_and(|count| *count > 0)
    }

    fn atom(&mut self, atom: Sexp) {
        let text = atom.text();
        if atom.kind() == Kind::Number && !is_standard_numeral(text) {
            if let Ok((value, sort)) = parse_number(text) {
                self.replace(atom, print::Value(&value, sort).to_string());
            }
        } else if atom.symbol().is_some()
            && matches!(self.spelling.taken.get(text), Some(Taken::Constant | Taken::Macro))
            && !self.is_bound(text)
        {
            self.replace(atom, alias(text));
        }
    }

    /// Terms, and attributes. Only the values of patterns hold terms.
    fn attributed(&mut self, items: impl Iterator<Item = Sexp<'a>>) {
        let mut key = "";
        for item in items {
            match (item.kind(), std::mem::take(&mut key)) {
                (Kind::Keyword, _) => key = item.text(),
                (_, ":pattern") => self.steps.extend(item.items().map(Step::Term)),
                (_, "" | ":no-pattern") => self.steps.push(Step::Term(item)),
                _ => {}
            }
        }
    }

    fn list(&mut self, list: Sexp<'a>) {
        match (list.head(), list.exactly()) {
            (Some("let"), Some([_, bindings, body])) => {
                self.within(binders(bindings), body);
                let values = bindings.items().filter_map(|binding| binding.items().nth(1));
                self.steps.extend(values.map(Step::Term));
            }
            (Some("forall" | "exists" | "lambda"), Some([_, variables, body])) => {
                self.within(binders(variables), body);
            }
            (Some("match"), Some([_, subject, cases])) => {
                for [pattern, body] in cases.items().filter_map(Sexp::exactly) {
                    let variables = pattern.items().skip(1).chain([pattern]);
                    self.within(variables.filter_map(Sexp::symbol).collect(), body);
                }
                self.steps.push(Step::Term(subject));
            }
            (Some("as"), Some([_, name, _])) => self.atom(name),
            (Some("_"), _) => {}
            (Some("!"), _) => self.attributed(list.items().skip(1)),
            _ => {
                self.steps.extend(list.items().skip(1).map(Step::Term));
                if let Some(function) = list.items().next() {
                    self.application(list, function);
                }
            }
        }
    }

    fn application(&mut self, list: Sexp<'a>, function: Sexp<'a>) {
        if let Some([underscore, name, divisor]) = function.exactly()
            && (underscore.text(), name.text()) == ("_", "divisible")
        {
            self.replace(function, "= 0 (mod");
            return self.append(list, format!(" {divisor})"));
        }
        let name = function.text();
        let exponent = || list.exactly().and_then(|[_, _, exponent]| read_constant(exponent));
        match (self.spelling.taken.get(name), name) {
            (Some(Taken::Macro), _) => self.replace(function, alias(name)),
            (Some(Taken::Foreign), _) => {}
            // The product is zero, and has the sort of the power.
            (_, "^" | "pow" | "**") if exponent().is_some_and(|it| it.is_zero()) => {
                self.replace(function, "+ 1 (*");
                self.append(list, ")".into());
            }
            (_, "**")
                if self.spelling.has_integer_powers
                    && exponent().is_some_and(|it| it.is_negative())
                    && !list
                        .items()
                        .any(|it| it.kind() == Kind::Number && it.text().contains('.')) => {}
            (_, "^" | "pow" | "**") => {
                self.replace(function, "^");
                if let Some(base) =
                    list.items().nth(1).filter(|_| exponent().is_some_and(|it| it.is_negative()))
                {
                    self.wrap(base, "(* 1.0 ".into(), ")");
                }
            }
            (_, "sqrt") if !self.spelling.has_sqrt => {
                self.replace(function, "^");
                self.append(list, " 0.5".into());
            }
            (_, "min") => self.extremum(list, function, "<="),
            (_, "max") => self.extremum(list, function, ">="),
            (_, "implies") => self.replace(function, "=>"),
            (_, "iff") => self.replace(function, "="),
            _ => {}
        }
    }
}

/// The names in a list `((name ...) ...)`.
fn binders(list: Sexp<'_>) -> Vec<&str> {
    list.items().filter_map(|entry| entry.items().next()?.symbol()).collect()
}

fn is_standard_numeral(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    is_digits(whole) && is_digits(fraction) && (whole == "0" || !whole.starts_with('0'))
}

/// What changes in a symbol whatever it means. One name gives one name, so nothing is captured.
fn anywhere(part: Sexp) -> Option<String> {
    let name = part.symbol()?;
    if is_awkward(name) {
        return Some(alias(name));
    }
    (part.kind() == Kind::Symbol && !name.is_ascii()).then(|| print::symbol(name))
}

/// Solvers disagree on what a backslash in a name means.
fn is_awkward(name: &str) -> bool {
    name.starts_with(PREFIX) || name.contains('\\')
}

fn alias(name: &str) -> String {
    print::symbol(&format!("{PREFIX}{}", name.replace('%', "%25").replace('\\', "%5C")))
}

/// A name for something that we add to the script. It is the alias of no name, since `%` is escaped.
pub fn auxiliary(index: usize) -> String {
    format!("{PREFIX}%t{index}")
}

pub fn is_auxiliary(name: &str) -> bool {
    name.strip_prefix(PREFIX).is_some_and(|rest| rest.starts_with("%t"))
}

/// The user's name for a symbol in a reply.
pub fn original(name: &str) -> String {
    match name.strip_prefix(PREFIX) {
        Some(escaped) => escaped.replace("%5C", "\\").replace("%25", "%"),
        None => name.to_owned(),
    }
}

pub fn from_backend(reply: Sexp) -> String {
    reply.print(|part| {
        let alias = part.symbol().filter(|name| name.starts_with(PREFIX));
        alias.map(|name| print::symbol(&original(name))).into()
    })
}

/// The same for a reply of any form. It keeps its layout unless it has an alias.
pub fn text_from_backend(reply: &str) -> String {
    let parts: Result<Vec<_>, _> = Reader::new(reply.as_bytes()).collect();
    match parts {
        Ok(parts) if reply.contains(PREFIX) => {
            parts.iter().map(|part| from_backend(part.root())).collect::<Vec<_>>().join("\n")
        }
        _ => reply.trim_end().to_owned(),
    }
}
