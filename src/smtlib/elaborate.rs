//! S-expressions to sorted terms: a machine with a stack of steps and a stack of results.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::derivative::DERIVATIVE;
use super::operator::{MAX_DISTINCT, is_operator, is_recent};
use super::term::Macro;
use super::theories::is_foreign_function;
use super::{
    Kind, Meaning, Op, Reading, ScriptError, Sexp, Signature, TermId, Terms, parse_number, print,
};
use crate::algebra::{Rational, Sort};

/// Why an expression is not one of our terms.
#[derive(Debug)]
pub enum Fault {
    Invalid(ScriptError),
    /// It uses this symbol of another theory.
    Foreign(String),
}

impl From<ScriptError> for Fault {
    fn from(error: ScriptError) -> Self {
        Fault::Invalid(error)
    }
}

enum Step<'a> {
    Visit(Sexp<'a>),
    /// Applies a function to the results from this position on.
    Apply(Sexp<'a>, usize),
    /// The same for a function of another theory.
    ApplyForeign(Sexp<'a>, usize),
    /// Gives the last results the names of a `let`.
    Bind(Sexp<'a>),
    Unbind(Sexp<'a>),
    /// Closes a quantifier over the results from this position on.
    Quantify(Sexp<'a>, usize),
    Label(Sexp<'a>),
}

pub struct Elaborator<'s, 'a> {
    signature: &'s mut Signature,
    steps: Vec<Step<'a>>,
    results: Vec<TermId>,
    locals: FxHashMap<&'a str, Vec<TermId>>,
    expansions: FxHashMap<(&'a str, Vec<TermId>), TermId>,
    /// The variables and parameters in scope.
    variables: Vec<TermId>,
    /// How many of those are parameters.
    parameters: usize,
    /// Whether terms of other theories get a [loose](super::loose) reading.
    is_loose: bool,
}

impl<'s, 'a> Elaborator<'s, 'a> {
    pub fn new(signature: &'s mut Signature) -> Self {
        Elaborator {
            signature,
            steps: Vec::new(),
            results: Vec::new(),
            locals: FxHashMap::default(),
            expansions: FxHashMap::default(),
            variables: Vec::new(),
            parameters: 0,
            is_loose: false,
        }
    }

    pub fn loose(signature: &'s mut Signature) -> Self {
        Elaborator { is_loose: true, ..Elaborator::new(signature) }
    }

    pub fn term(&mut self, sexp: Sexp<'a>) -> Result<TermId, Fault> {
        self.steps.push(Step::Visit(sexp));
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Visit(sexp) if sexp.is_list() => self.visit_list(sexp)?,
                Step::Visit(sexp) => match self.atom(sexp) {
                    Err(Fault::Foreign(_)) if self.is_loose => {
                        self.apply_foreign(sexp, self.results.len())?
                    }
                    outcome => self.results.push(outcome?),
                },
                Step::ApplyForeign(function, first) => self.apply_foreign(function, first)?,
                Step::Apply(function, first) => self.apply(function, first)?,
                Step::Bind(bindings) => self.bind(bindings),
                Step::Unbind(bindings) => self.unbind(bindings),
                Step::Quantify(sexp, first) => self.quantify(sexp, first)?,
                Step::Label(_) if self.is_loose => {}
                Step::Label(name) => self.label(name)?,
            }
            if self.signature.terms.is_overfull() {
                let limit = Terms::MAX_NODES;
                return Err(sexp.error(format!("the terms grow beyond {limit} nodes")).into());
            }
        }
        Ok(self.last_result())
    }

    pub fn definition(
        mut self,
        parameters: Option<Sexp<'a>>,
        sort: Sexp<'a>,
        body: Sexp<'a>,
    ) -> Result<Meaning, Fault> {
        let first = self.signature.terms.next_id();
        parameters.map(|parameters| self.bind_variables(parameters)).transpose()?;
        self.parameters = self.variables.len();
        let ours = self.our_sort(sort)?;
        let (mut term, expected) = (self.term(body)?, ours.unwrap_or(Sort::Real));
        let terms = &mut self.signature.terms;
        term = terms.coerce(term, expected);
        let found = terms.sort(term);
        if !terms.fits(term, expected) {
            return Err(body.error(format!("the body must be {expected}, not {found}")).into());
        }
        // The body may be a bare parameter, for which an Int can stand.
        if ours == Some(Sort::Real) && (found != expected || self.variables.contains(&term)) {
            term = terms.add(Op::Add, expected, &[term]);
        }
        let parameters = self.variables.iter().map(|term| terms.sort(*term)).collect_vec();
        Ok(match parameters.is_empty() {
            true => Meaning::Term(term),
            false => Meaning::Macro(Macro { first, end: terms.next_id(), parameters, body: term }),
        })
    }

    fn last_result(&self) -> TermId {
        self.results[self.results.len() - 1]
    }

    fn atom(&mut self, sexp: Sexp<'a>) -> Result<TermId, Fault> {
        let name = sexp.text();
        match sexp.kind() {
            Kind::Number => {
                let (value, sort) = parse_number(name).map_err(|cause| sexp.error(cause))?;
                return Ok(self.signature.terms.add(Op::Number(value), sort, &[]));
            }
            Kind::String => return Err(Fault::Foreign("a string".into())),
            Kind::Keyword => {
                return Err(sexp.error(format!("expected a term, found {name}")).into());
            }
            _ => {}
        }
        if let Some(local) = self.locals.get(name).and_then(|shadows| shadows.last()) {
            return Ok(*local);
        }
        let cause = match (self.signature.meaning(name), name) {
            (Some(Meaning::Term(term)), _) => return Ok(*term),
            (None, "true") => return Ok(self.signature.terms.connect(Op::And, &[])),
            (None, "false") => return Ok(self.signature.terms.connect(Op::Or, &[])),
            (Some(Meaning::Macro(_)), _) => format!("{name} needs arguments"),
            (None, _) if !is_foreign_function(name) => unknown("constant", name),
            _ => return Err(Fault::Foreign(name.into())),
        };
        Err(sexp.error(cause).into())
    }

    fn visit_list(&mut self, sexp: Sexp<'a>) -> Result<(), Fault> {
        let malformed = |shape: &str| Fault::from(sexp.error(format!("expected {shape}")));
        let function =
            sexp.items().next().ok_or_else(|| malformed("a term, found an empty list"))?;
        match sexp.head() {
            Some("let") => {
                let parts = sexp.exactly().ok_or_else(|| malformed("(let ((name term) ...) term)"));
                let [_, bindings, body] = parts?;
                let values = pairs(bindings, "term")?.into_iter().rev().map(|(_, value)| value);
                self.steps.extend([
                    Step::Unbind(bindings),
                    Step::Visit(body),
                    Step::Bind(bindings),
                ]);
                self.steps.extend(values.map(Step::Visit));
            }
            Some(quantifier @ ("forall" | "exists")) => {
                let shape = || malformed(&format!("({quantifier} ((name sort) ...) term)"));
                let [_, variables, body] = sexp.exactly().ok_or_else(shape)?;
                let close = Step::Quantify(sexp, self.results.len());
                self.steps.extend([close, Step::Unbind(variables), Step::Visit(body)]);
                self.bind_variables(variables)?;
            }
            Some("!") => {
                let body =
                    sexp.items().nth(1).ok_or_else(|| malformed("(! term attribute ...)"))?;
                self.steps.extend(annotated_names(sexp).map(Step::Label));
                self.steps.push(Step::Visit(body));
            }
            Some("distinct") if sexp.items().nth(MAX_DISTINCT + 1).is_some() => {
                let cause = format!("distinct takes at most {MAX_DISTINCT} arguments");
                return Err(function.error(cause).doubtful().into());
            }
            Some("_" | "as") if self.is_loose => self.apply_foreign(sexp, self.results.len())?,
            _ => {
                let step = match self.check_function(function, sexp.items().nth(1).is_some()) {
                    Err(Fault::Foreign(_)) if self.is_loose => Step::ApplyForeign,
                    outcome => outcome.map(|()| Step::Apply)?,
                };
                self.steps.push(step(function, self.results.len()));
                let first = self.steps.len();
                self.steps.extend(sexp.items().skip(1).map(Step::Visit));
                self.steps[first..].reverse();
            }
        }
        Ok(())
    }

    fn check_function(&self, function: Sexp, has_arguments: bool) -> Result<(), Fault> {
        let is_version_1 = self.signature.is_version_1;
        if divisor(function).is_some() && !is_version_1 {
            return Ok(());
        }
        if let Some(head @ ("_" | "as")) = function.head() {
            return Err(Fault::Foreign(format!("a function with {head}")));
        }
        let name = function.expect_symbol()?;
        match self.signature.meaning(name) {
            Some(Meaning::Foreign) => Err(Fault::Foreign(name.into())),
            Some(Meaning::Macro(_)) => Ok(()),
            None if name == DERIVATIVE && !is_version_1 => Ok(()),
            _ if is_operator(name) && !(is_version_1 && is_recent(name)) => Ok(()),
            _ if is_foreign_function(name) => Err(Fault::Foreign(name.into())),
            Some(_) => Err(function.error(format!("{name} takes no arguments")).into()),
            None => {
                let error = function.error(unknown("function", name));
                Err(ScriptError { is_doubtful: has_arguments, ..error }.into())
            }
        }
    }

    fn apply(&mut self, function: Sexp<'a>, first: usize) -> Result<(), ScriptError> {
        let name = function.text();
        if self.is_loose && name == "**" {
            return Err(function.error("the sorts of the operands decide what this is"));
        }
        let Signature { terms, is_version_1, .. } = &*self.signature;
        if *is_version_1
            && self.signature.meaning(name).is_none()
            && terms.is_negative_power_of_int(name, &self.results[first..])
        {
            return Err(function.error("a negative power of an Int is ambiguous").doubtful());
        }
        let term = match (self.signature.meaning(name), divisor(function)) {
            (_, Some(divisor)) => {
                self.signature.terms.coerce_operands("mod", &mut self.results[first..]);
                self.signature.terms.divisible(divisor, &self.results[first..])
            }
            (None, _) if name == DERIVATIVE => match self.results[first..] {
                [term, variable] if term != variable && self.variables[..self.parameters].contains(&term) => {
                    Err("a parameter is a number, so this derivative is 0 whatever is passed for it".into())
                }
                _ => self.signature.terms.derivative(&self.results[first..]),
            },
            (Some(Meaning::Macro(definition)), _) => self.expand(name, &definition.clone(), first),
            _ => {
                if self.is_loose {
                    self.signature.terms.coerce_operands(name, &mut self.results[first..]);
                }
                self.signature.terms.apply(name, &self.results[first..])
            }
        };
        self.results.truncate(first);
        self.results.push(term.map_err(|cause| function.error(cause))?);
        Ok(())
    }

    /// Fails where the result might not be a function of the arguments alone.
    fn apply_foreign(&mut self, function: Sexp<'a>, first: usize) -> Result<(), Fault> {
        let (name, count) = (function.text(), self.results.len() - first);
        let unclear = || Fault::Foreign(function.to_string());
        let is_local = |part: Sexp| self.locals.get(part.text()).is_some_and(|it| !it.is_empty());
        if function.descendants().any(is_local) || matches!(name, "lambda" | "match") {
            return Err(unclear());
        }
        // A name that the script has declared may still mean a theory's function, on other sorts.
        if (is_operator(name) || is_foreign_function(name))
            && matches!(self.signature.meaning(name), Some(Meaning::Foreign))
        {
            let (terms, arguments) = (&self.signature.terms, &self.results[first..]);
            let fits = |(sort, it): (&Sort, &TermId)| {
                terms.foreign_sort(*it).is_none() && terms.fits(*it, *sort)
            };
            let profile = self.signature.reading(name).and_then(Reading::profile);
            if !profile.is_some_and(|(sorts, _)| sorts.iter().zip(arguments).all(fits)) {
                return Err(unclear());
            }
        }
        let declared = match (function.symbol().and_then(|it| self.signature.reading(it)), count) {
            (None, _) => None,
            (Some(Reading::Defined(Meaning::Term(term))), 0) => {
                self.results.push(*term);
                return Ok(());
            }
            (Some(Reading::Defined(Meaning::Macro(definition))), 1..) => {
                let term = self.expand(name, &definition.clone(), first).map_err(|_| unclear())?;
                self.results.truncate(first);
                self.results.push(term);
                return Ok(());
            }
            (Some(Reading::Declared { parameters, result }), _) if parameters.len() == count => {
                Some(*result)
            }
            _ => return Err(unclear()),
        };
        // `(f 3)` is `(f 3.0)`.
        let profile = declared.and_then(|_| self.signature.reading(name)?.profile());
        for (sort, argument) in
            profile.into_iter().flat_map(|it| it.0).zip(&mut self.results[first..])
        {
            if (sort, self.signature.terms.sort(*argument)) == (Sort::Real, Sort::Int) {
                *argument = self.signature.terms.add(Op::Add, sort, &[*argument]);
            }
        }
        let text = function.symbol().map_or_else(|| function.to_string(), print::symbol);
        let term = self.signature.terms.apply_foreign(&text, declared, &self.results[first..]);
        self.results.truncate(first);
        self.results.push(term);
        Ok(())
    }

    fn expand(
        &mut self,
        name: &'a str,
        definition: &Macro,
        first: usize,
    ) -> Result<TermId, String> {
        let (terms, arguments) = (&mut self.signature.terms, &mut self.results[first..]);
        let (expected, found) = (definition.parameters.len(), arguments.len());
        if expected != found {
            return Err(format!("{name} has {expected} parameters, and is given {found}"));
        }
        for (position, sort) in definition.parameters.iter().enumerate() {
            arguments[position] = terms.coerce(arguments[position], *sort);
            terms.check_argument(name, position, arguments[position], *sort)?;
        }
        let expansion = self.expansions.entry((name, arguments.to_vec()));
        Ok(*expansion.or_insert_with(|| terms.expand(definition, arguments)))
    }

    /// `None` for another sort, which only a loose reading takes.
    fn our_sort(&self, sort: Sexp) -> Result<Option<Sort>, Fault> {
        match self.signature.sort(sort)? {
            None if !self.is_loose => Err(Fault::Foreign(format!("the sort {sort}"))),
            ours => Ok(ours),
        }
    }

    /// Makes a variable for each of a list, as a result and as the meaning of its name.
    fn bind_variables(&mut self, variables: Sexp<'a>) -> Result<(), Fault> {
        for (name, sort) in pairs(variables, "sort")? {
            let (op, sort) = match self.our_sort(sort)? {
                Some(sort) => (Op::Variable(name.into()), sort),
                None => (Op::ForeignVariable(self.signature.foreign_sort(sort)), Sort::Real),
            };
            let variable = self.signature.terms.add(op, sort, &[]);
            self.locals.entry(name).or_default().push(variable);
            self.results.push(variable);
            self.variables.push(variable);
        }
        Ok(())
    }

    fn bind(&mut self, bindings: Sexp<'a>) {
        let first = self.results.len() - bindings.items().count();
        for (name, value) in bound_names(bindings).zip(self.results.drain(first..)) {
            self.locals.entry(name).or_default().push(value);
        }
    }

    fn unbind(&mut self, bindings: Sexp<'a>) {
        for name in bound_names(bindings) {
            self.locals.entry(name).or_default().pop();
        }
    }

    fn quantify(&mut self, sexp: Sexp, first: usize) -> Result<(), ScriptError> {
        let (terms, last) = (&mut self.signature.terms, self.results.len() - 1);
        let body = terms.coerce(self.results[last], Sort::Bool);
        self.results[last] = body;
        if terms.sort(body) != Sort::Bool {
            let found = terms.sort(body);
            return Err(sexp.error(format!("the body of a quantifier must be Bool, not {found}")));
        }
        let is_existential = sexp.head() == Some("exists");
        if is_existential {
            self.results[last] = terms.not(body);
        }
        let forall = terms.connect(Op::Forall, &self.results[first..]);
        self.variables.truncate(self.variables.len() - (last - first));
        self.results.truncate(first);
        self.results.push(if is_existential { terms.not(forall) } else { forall });
        Ok(())
    }

    fn label(&mut self, name: Sexp) -> Result<(), ScriptError> {
        let term = self.last_result();
        if !self.variables.is_empty() {
            let parts = self.signature.terms.parts(term, |_| true);
            if self.variables.iter().any(|variable| parts.binary_search(variable).is_ok()) {
                return Err(name.error("a named term may not hold a variable bound outside it"));
            }
        }
        self.signature.label(name, Meaning::Term(term))
    }
}

/// The positive numeral in `(_ divisible n)`.
fn divisor(function: Sexp) -> Option<Rational> {
    let [_, name, numeral] = function.exactly().filter(|_| function.head() == Some("_"))?;
    let (divisor, sort) = parse_number(numeral.text()).ok()?;
    (name.text() == "divisible" && sort == Sort::Int && divisor.is_positive()).then_some(divisor)
}

/// The names that `(! term ... :named name ...)` gives; none for any other expression.
pub fn annotated_names(sexp: Sexp<'_>) -> impl Iterator<Item = Sexp<'_>> {
    let attributes = sexp.items().take_while(move |_| sexp.head() == Some("!")).skip(2);
    attributes.tuple_windows().filter(|(key, _)| key.text() == ":named").map(|(_, name)| name)
}

/// Text from a paper or a word processor has signs that only look like those of SMT-LIB.
fn unknown(what: &str, name: &str) -> String {
    let lookalike = name.chars().find_map(|c| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some((c, "-")),
        '\u{2264}' => Some((c, "<=")),
        '\u{2265}' => Some((c, ">=")),
        '\u{D7}' | '\u{B7}' | '\u{2217}' => Some((c, "*")),
        _ => None,
    });
    match lookalike {
        Some((c, plain)) => format!("unknown {what} {name}: write {plain} for U+{:04X}", c as u32),
        None => format!("unknown {what} {name}"),
    }
}

/// The entries of a list `((name what) ...)`.
fn pairs<'a>(list: Sexp<'a>, what: &str) -> Result<Vec<(&'a str, Sexp<'a>)>, ScriptError> {
    let pair = |entry: Sexp<'a>| match entry.exactly() {
        Some([name, second]) => Ok((name.expect_symbol()?, second)),
        None => Err(entry.error(format!("expected (name {what})"))),
    };
    list.expect_list("bindings")?.items().map(pair).collect()
}

fn bound_names(bindings: Sexp<'_>) -> impl Iterator<Item = &str> {
    bindings.items().filter_map(|binding| Some(binding.items().next()?.text()))
}
