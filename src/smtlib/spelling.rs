//! The user's own commands as text for a backend, with our meaning.
//!
//! The text is as it was written, but for what a backend might refuse or read otherwise:
//!
//! - Loose spellings of numbers and operators, `divisible`, `min` and `max` are spelled out.
//! - A [power](super::power) of a known sort goes with our meaning, an open one as an uninterpreted function.
//! - `asin` and `acos` go as an uninterpreted function outside their domain.
//! - The names of a `let` with several bindings are made unique.
//! - A symbol of the user's gets an [alias] if a backend may have its own use for the name.
//!
//! Each symbol in a term is first resolved to a binder, a declaration or the backend's own meaning.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alias::{self, OPEN_POWER, PREFIX, may_be_built_in};
use super::operator::is_operator;
use super::power::{self, Computed, Form, Operand, Power};
use super::signature::Taken;
use super::text::Edit;
use super::theories::{ForeignNames, is_analytic, is_exact_operator};
use super::{Kind, Sexp, Signature, parse_number, print};

/// z3's functions that we do not read, and that it decides exactly.
const EXACT_IN_Z3: &str = "power2 xor3 oeq equiv equals bit2bool bit0 bit1 mkbv to_ieee_bv \
    to_ubv to_sbv ubv2int sbv2int";

/// What it takes to write one command or term for a backend, whatever the script does later.
#[derive(Clone, Default)]
pub struct Spelling {
    /// Those of its names that a backend may have built in, and that the script has taken.
    taken: FxHashMap<Arc<str>, Taken>,
    computed: Computed,
    /// Whether the script may have declared names that we have not seen.
    has_unseen_names: bool,
}

#[derive(Clone, Default)]
pub struct Spelled {
    pub text: String,
    /// A function in it that a backend may only approximate: any that we do not know to be exact.
    pub inexact: Option<String>,
}

enum Step<'a> {
    Term(Sexp<'a>),
    Bind(Vec<Binder<'a>>),
    Unbind(Vec<Binder<'a>>),
}

#[derive(Clone, Copy)]
struct Binder<'a> {
    name: &'a str,
    /// z3 applies an array as a function, so a bound one hides every function of its name.
    may_be_array: bool,
    /// The number by which a backend knows it, if not by its name.
    number: Option<usize>,
}

struct Resolver<'s, 'a> {
    spelling: &'s Spelling,
    has_sqrt: bool,
    steps: Vec<Step<'a>>,
    /// Whether an open power may go as an uninterpreted function.
    has_open: bool,
    /// The open binders of each name, innermost last.
    bound: FxHashMap<&'a str, Vec<Binder<'a>>>,
    /// The name that is being defined, which its own body does not see yet.
    defined: Option<&'a str>,
    edits: FxHashMap<usize, Edit>,
    inexact: Option<String>,
}

impl Signature {
    /// For a command that has just been entered, or a term, with what elaboration has `computed` of it.
    pub fn spelling(&self, sexp: Sexp, computed: Computed) -> Spelling {
        let parts = sexp.descendants().take_while(|_| !self.taken.is_empty());
        let taken = parts.filter_map(|part| self.taken.get_key_value(part.symbol()?));
        let taken = taken.map(|(name, taken)| (name.clone(), *taken)).collect();
        Spelling { taken, computed, has_unseen_names: self.taken.contains_key(Signature::UNSEEN) }
    }

    /// Takes the aliases from the names that a command may use where we cannot rename them, and returns
    /// those names. An included file may use any, and a declaration that we do not read may overload one.
    pub fn drop_aliases_for(&mut self, command: Sexp) -> FxHashSet<Arc<str>> {
        let names: Vec<Arc<str>> = match command.head().unwrap_or_default() {
            "include" => self.taken.keys().cloned().collect(),
            "declare-datatype" | "declare-datatypes" => {
                let functions = ForeignNames::of(command).unwrap_or_default().functions;
                functions.iter().map(|(name, _)| name.text().into()).collect()
            }
            "declare-rel" | "declare-var" => {
                Vec::from_iter(command.items().nth(1).map(|name| name.text().into()))
            }
            _ => Vec::new(),
        };
        let mut dropped = FxHashSet::default();
        for name in names {
            if let Some(taken) = self.taken.get_mut(&name).filter(|taken| taken.has_alias()) {
                *taken = taken.without_alias();
                dropped.insert(name);
            }
        }
        dropped
    }
}

impl Spelling {
    /// `has_sqrt` tells whether the backend knows `sqrt`.
    pub fn term(&self, term: Sexp, has_sqrt: bool) -> Spelled {
        let mut resolver = Resolver::new(self, has_sqrt);
        resolver.steps.push(Step::Term(term));
        resolver.print(term)
    }

    /// A command that we do not know is taken to have terms for arguments. `is_new` tells whether
    /// a name that it defines had no meaning before.
    pub fn command(&self, command: Sexp, is_new: bool, has_sqrt: bool) -> Spelled {
        let mut resolver = Resolver::new(self, has_sqrt);
        let items: Vec<_> = command.items().collect();
        match (command.head().unwrap_or_default(), &items[..]) {
            ("define-const", &[_, name, _, body]) => {
                resolver.define(name, None, body);
                resolver.defined = is_new.then(|| name.text());
            }
            (head @ ("define-fun" | "define-fun-rec"), &[_, name, parameters, _, body]) => {
                resolver.define(name, Some(parameters), body);
                resolver.defined = (is_new && head == "define-fun").then(|| name.text());
            }
            ("define-funs-rec", &[_, profiles, bodies]) => {
                for (profile, body) in profiles.items().zip(bodies.items()) {
                    if let Some([name, parameters, _]) = profile.exactly() {
                        resolver.define(name, Some(parameters), body);
                    }
                }
            }
            ("declare-fun" | "declare-const", &[_, name, ..]) => resolver.rename(name),
            // z3's rules take no uninterpreted function, and their names are no terms.
            ("rule" | "query" | "simplify" | "display", &[_, term, ..]) => {
                resolver.has_open = false;
                resolver.steps.push(Step::Term(term));
            }
            (name, _) if name.starts_with("declare-") || name == "define-sort" => {}
            ("check-sat-using" | "apply", _) => {}
            _ => resolver.attributed(command.items().skip(1)),
        }
        resolver.print(command)
    }

    /// The name by which a backend knows one of our constants.
    pub fn constant(&self, name: &str) -> String {
        match self.has_alias(name) || alias::always_has_one(name) {
            true => alias::of(name),
            false => print::symbol(name),
        }
    }

    fn has_alias(&self, name: &str) -> bool {
        self.taken.get(name).is_some_and(|taken| taken.has_alias())
    }

    /// The same with these names as they are written, if that differs.
    pub fn without_aliases(&self, names: &FxHashSet<Arc<str>>) -> Option<Spelling> {
        self.taken.keys().find(|name| names.contains(*name))?;
        let mut spelling = self.clone();
        for (_, taken) in spelling.taken.iter_mut().filter(|(name, _)| names.contains(*name)) {
            *taken = taken.without_alias();
        }
        Some(spelling)
    }
}

impl<'s, 'a> Resolver<'s, 'a> {
    fn new(spelling: &'s Spelling, has_sqrt: bool) -> Self {
        Resolver {
            spelling,
            has_sqrt,
            has_open: true,
            steps: Vec::new(),
            bound: FxHashMap::default(),
            defined: None,
            edits: FxHashMap::default(),
            inexact: None,
        }
    }

    fn print(mut self, root: Sexp<'a>) -> Spelled {
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Term(term) if term.is_list() => self.list(term),
                Step::Term(term) => self.atom(term),
                Step::Bind(binders) => {
                    for binder in binders {
                        self.bound.entry(binder.name).or_default().push(binder);
                    }
                }
                Step::Unbind(binders) => {
                    for binder in binders {
                        self.bound.entry(binder.name).or_default().pop();
                    }
                }
            }
        }
        let text = root
            .print(|part| self.edits.remove(&part.id()).unwrap_or_else(|| anywhere(part).into()));
        Spelled { text, inexact: self.inexact }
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

    fn within(&mut self, names: Vec<Binder<'a>>, body: Sexp<'a>) {
        self.steps.extend([Step::Unbind(names.clone()), Step::Term(body), Step::Bind(names)]);
    }

    fn define(&mut self, name: Sexp, parameters: Option<Sexp<'a>>, body: Sexp<'a>) {
        self.rename(name);
        self.within(parameters.map_or(Vec::new(), binders), body);
    }

    /// Yices 2.6 leaves all but the last name of a `let` bound for ever, so those must hide nothing.
    fn let_binders(&mut self, bindings: Sexp<'a>) -> Vec<Binder<'a>> {
        let mut binders = binders(bindings);
        let names = bindings
            .items()
            .filter_map(|it| it.items().next().filter(|name| name.symbol().is_some()));
        let leaking = binders.len().saturating_sub(1);
        for (binder, name) in binders.iter_mut().zip(names).take(leaking) {
            binder.number = Some(name.id());
            self.replace(name, alias::bound(name.id()));
        }
        binders
    }

    fn rename_bound(&mut self, symbol: Sexp) {
        if let Some(number) =
            self.bound.get(symbol.text()).and_then(|binders| binders.last()?.number)
        {
            self.replace(symbol, alias::bound(number));
        }
    }

    fn is_bound(&self, name: &str) -> bool {
        self.bound.get(name).is_some_and(|binders| !binders.is_empty())
    }

    /// Whether an application of this name may read a bound array.
    fn may_read_array(&self, list: Sexp, name: &str) -> bool {
        let binder = self.bound.get(name).and_then(|binders| binders.last());
        binder.is_some_and(|binder| binder.may_be_array)
            && !self.spelling.computed.past_binders.contains(&list.id())
    }

    fn taken(&self, name: &str) -> Option<Taken> {
        self.spelling.taken.get(name).copied().filter(|_| self.defined != Some(name))
    }

    fn rename(&mut self, symbol: Sexp) {
        if symbol.symbol().is_some_and(|name| self.spelling.has_alias(name)) {
            self.replace(symbol, alias::of(symbol.text()));
        }
    }

    fn atom(&mut self, atom: Sexp) {
        let text = atom.text();
        if atom.kind() == Kind::Number && !is_standard_numeral(text) {
            if let Ok((value, sort)) = parse_number(text) {
                self.replace(atom, print::Value(&value, sort).to_string());
            }
        } else if atom.symbol().is_some() {
            match self.taken(text) {
                _ if self.is_bound(text) => self.rename_bound(atom),
                Some(_) => self.rename(atom),
                None => self.built_in(text),
            }
        }
    }

    /// Notes a symbol that the script has not declared.
    fn built_in(&mut self, name: &str) {
        let is_exact = matches!(name, "true" | "false")
            || is_operator(name)
            || !may_be_built_in(name)
            || is_exact_operator(name)
            || EXACT_IN_Z3.split(' ').any(|exact| exact == name)
            || (self.spelling.has_unseen_names && !is_analytic(name));
        if !is_exact {
            self.inexact.get_or_insert_with(|| name.into());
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
                let binders = self.let_binders(bindings);
                self.within(binders, body);
                let values = bindings.items().filter_map(|binding| binding.items().nth(1));
                self.steps.extend(values.map(Step::Term));
            }
            (Some("forall" | "exists" | "lambda"), Some([_, variables, body])) => {
                self.within(binders(variables), body);
            }
            (Some("match"), _) if self.taken("match").is_none() => self.cases(list),
            (Some("as"), Some([_, name, _])) => self.atom(name),
            // Its polynomial is in a variable of its own, and backends read it alike.
            (Some("root-obj"), _) => {}
            (Some("_"), _) => {
                let indices = list.items().skip(2);
                indices.for_each(|index| self.rename(index.items().next().unwrap_or(index)));
            }
            (Some("!"), _) => self.attributed(list.items().skip(1)),
            _ => {
                self.steps.extend(list.items().skip(1).map(Step::Term));
                if let Some(function) = list.items().next() {
                    self.application(list, function);
                }
            }
        }
    }

    /// `(match term ((pattern body) ...))`, or z3's `(match term (case pattern body) ...)`.
    fn cases(&mut self, list: Sexp<'a>) {
        for item in list.items().skip(2) {
            let cases =
                if item.head() == Some("case") { vec![item] } else { item.items().collect() };
            for case in cases {
                if let [.., pattern, body] = case.items().collect::<Vec<_>>()[..] {
                    let names = pattern.items().skip(1).chain([pattern]).filter_map(Sexp::symbol);
                    self.within(
                        names
                            .map(|name| Binder { name, may_be_array: true, number: None })
                            .collect(),
                        body,
                    );
                }
            }
        }
        self.steps.extend(list.items().nth(1).map(Step::Term));
    }

    fn application(&mut self, list: Sexp<'a>, function: Sexp<'a>) {
        if let Some([underscore, name, divisor]) = function.exactly()
            && (underscore.text(), name.text()) == ("_", "divisible")
        {
            self.replace(function, "= 0 (mod");
            return self.append(list, format!(" {divisor})"));
        }
        if function.is_list() {
            return self.steps.push(Step::Term(function));
        }
        let name = function.text();
        let may_be_unseen = self.spelling.has_unseen_names && !matches!(name, "^" | "to_real");
        match (self.taken(name), name) {
            _ if self.may_read_array(list, name) => self.rename_bound(function),
            (Some(Taken::Function), _) => self.rename(function),
            (Some(Taken::Foreign), _) => {}
            _ if may_be_unseen && is_operator(name) => {}
            (_, "^" | "pow" | "**" | "sqrt") => self.power(list, function),
            // Old versions of z3 round a Real down. The sum is a Real whatever the operand is.
            (_, "to_real") if self.may_convert_real(list) => {
                self.replace(function, "+ 0.0");
            }
            (_, "asin" | "arcsin") if self.has_open => self.inverse_sine(list, function, 1),
            (_, "acos" | "arccos") if self.has_open => self.inverse_sine(list, function, 2),
            (_, "min") => self.extremum(list, function, "<="),
            (_, "max") => self.extremum(list, function, ">="),
            (_, "implies") => self.replace(function, "=>"),
            (_, "iff") => self.replace(function, "="),
            _ if is_operator(name) || is_exact_operator(name) => {}
            (Some(Taken::Constant | Taken::Label), _) if is_analytic(name) => self.built_in(name),
            _ if self.is_bound(name) => {}
            // An array may be applied as a function, and a list of terms may look like an application.
            _ => self.atom(function),
        }
    }

    /// z3 gives these functions their ranges everywhere. No power of a positive base is open, so the function for
    /// open powers is free at the base `tag`.
    fn inverse_sine(&mut self, list: Sexp, function: Sexp, tag: u8) {
        let (name, [x, _]) = (function.text(), power::operands());
        self.built_in(name);
        if let Some([_, argument]) = list.exactly() {
            let (is_inside, open) =
                (format!("(<= (- 1) {x} 1)"), format!("({OPEN_POWER} {tag}.0 (* 1.0 {x}))"));
            self.replace(function, "let (");
            self.wrap(argument, format!("({x} "), ")");
            self.append(
                list,
                format!(") (ite {is_inside} ({name} (ite {is_inside} (* 1.0 {x}) 0.0)) {open})"),
            );
        }
    }

    fn may_convert_real(&self, list: Sexp) -> bool {
        list.exactly::<2>().is_some() && !self.spelling.computed.conversions.contains(&list.id())
    }

    fn power(&mut self, list: Sexp, function: Sexp) {
        let operands: Vec<_> = list.items().skip(1).collect();
        let (base, exponent) = match (function.text(), &operands[..]) {
            ("sqrt", &[base]) => (base, None),
            ("^" | "pow" | "**", &[base, exponent]) => (base, Some(exponent)),
            _ => return,
        };
        let computed = self.spelling.computed.powers.get(&list.id()).cloned();
        let as_written =
            || Power::new(function.text(), Operand::of_text(base), exponent.map(Operand::of_text));
        match computed.unwrap_or_else(as_written).form(self.has_sqrt, self.has_open) {
            Form::AsWritten => {}
            Form::Plain => self.replace(function, "^"),
            // The product is zero, and has the sort of the power.
            Form::One => {
                self.replace(function, "+ 1 (*");
                self.append(list, ")".into());
            }
            Form::Guarded(term) => {
                let [base_name, exponent_name] = power::operands();
                self.replace(function, "let (");
                self.wrap(base, format!("({base_name} "), ")");
                let half = match exponent {
                    Some(exponent) => {
                        self.wrap(exponent, format!("({exponent_name} "), ")");
                        String::new()
                    }
                    None => format!(" ({exponent_name} 0.5)"),
                };
                self.append(list, format!("{half}) {term}"));
            }
        }
    }
}

/// Those of a list `((name sort) ...)` or `((name term) ...)`.
fn binders(list: Sexp<'_>) -> Vec<Binder<'_>> {
    let is_plain =
        |part: Sexp| matches!(part.text(), "Int" | "Real" | "Bool") || part.kind() == Kind::Number;
    let binder = |entry| {
        let mut parts = Sexp::items(entry);
        let name = parts.next()?.symbol()?;
        Some(Binder { name, may_be_array: !parts.next().is_some_and(is_plain), number: None })
    };
    list.items().filter_map(binder).collect()
}

fn is_standard_numeral(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    is_digits(whole) && is_digits(fraction) && (whole == "0" || !whole.starts_with('0'))
}

/// What changes in a symbol whatever it means. One name gives one name, so nothing is captured.
fn anywhere(part: Sexp) -> Option<String> {
    let name = part.symbol()?;
    if alias::always_has_one(name) {
        return Some(alias::of(name));
    }
    (part.kind() == Kind::Symbol && !name.is_ascii()).then(|| print::symbol(name))
}
