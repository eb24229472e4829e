//! The commands of one check, to be read again with a supplement: definitions for its unknown functions,
//! or instances of its quantifiers. Search and checker both do that here.

use std::sync::Arc;

use itertools::Itertools;

use super::quantifiers::{self, Choice};
use super::{Assertion, Dialect, Stack, Statement};
use crate::algebra::{Rational, Sort, Var, VarSupply};
use crate::smtlib::{
    Command, Meaning, Op, Place, Reader, Reading, ScriptError, Sexp, TermId, Tree,
};

/// What a certificate adds to its script.
#[derive(Clone, Default)]
pub struct Supplement {
    /// `(define-fun ...)` for a declared function, or `(define-witness ...)` for an `exists` inside a `forall`.
    pub functions: Vec<Arc<Tree>>,
    /// The position of an assertion, and a value for each of its universal variables.
    pub instances: Vec<(usize, Vec<Rational>)>,
}

/// A function that a model has to define.
#[derive(Clone)]
pub struct UnknownFunction {
    pub name: String,
    /// For a witness, the position of its assertion.
    pub assertion: Option<usize>,
    /// Only those of a witness have names.
    pub parameters: Vec<(Option<Arc<str>>, Sort)>,
    pub result: Sort,
}

impl UnknownFunction {
    pub fn declared(name: &str, parameters: Vec<Sort>, result: Sort) -> Self {
        let parameters = parameters.into_iter().map(|sort| (None, sort)).collect();
        UnknownFunction { name: name.into(), assertion: None, parameters, result }
    }

    pub fn command(&self) -> &'static str {
        if self.assertion.is_some() { "define-witness" } else { "define-fun" }
    }
}

impl Supplement {
    pub fn is_empty(&self) -> bool {
        self.functions.is_empty() && self.instances.is_empty()
    }

    pub fn definition(&self, function: &UnknownFunction) -> Option<Arc<Tree>> {
        let defines = |it: Sexp| {
            it.head() == Some(function.command())
                && it.items().nth(1).and_then(Sexp::symbol) == Some(&function.name)
        };
        self.functions.iter().find(|it| defines(it.root())).cloned()
    }
}

impl std::fmt::Debug for Supplement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?}", self.functions.iter().map(|it| it.root()).format(" "), self.instances)
    }
}

#[derive(Clone)]
enum Line {
    Constant(Var),
    Declaration,
    Assertion,
    Objective(Var),
    Assumption,
    Unreadable,
}

#[derive(Clone)]
pub struct Script {
    lines: Vec<(Arc<Tree>, Line)>,
    dialect: Dialect,
    /// Its variables are not those of the first reading, which the constants and objectives keep.
    pub supply: VarSupply,
}

/// Gives the definition of an unknown function.
pub type Interpreter<'a> = &'a mut dyn FnMut(&UnknownFunction) -> Option<Arc<Tree>>;

/// A script as it has been read again.
pub struct Reread {
    pub stack: Stack,
    pub assertions: Vec<Arc<Assertion>>,
}

impl Script {
    pub fn new<'a>(stack: &Stack, assumptions: impl Iterator<Item = &'a str>) -> Self {
        let line = |statement: &Statement| match statement {
            Statement::Constant(var) => Line::Constant(*var),
            Statement::Declaration => Line::Declaration,
            Statement::Assertion(_) => Line::Assertion,
            Statement::Objective(_, objective) => Line::Objective(objective.var),
            Statement::Forwarded | Statement::Unsupported => Line::Unreadable,
        };
        let mut lines =
            stack.entries().iter().map(|it| (it.source.clone(), line(&it.statement))).collect_vec();
        let assumed = assumptions.flat_map(|text| Reader::new(text.as_bytes()).flatten());
        lines.extend(assumed.map(|term| (term.into(), Line::Assumption)));
        Script { lines, dialect: stack.dialect, supply: stack.signature.supply.clone() }
    }

    pub fn commands(&self) -> impl Iterator<Item = Sexp<'_>> {
        self.lines.iter().map(|(source, _)| source.root())
    }

    /// The name by which a draft of a definition refers to a coefficient.
    pub fn coefficient(var: impl std::fmt::Display) -> String {
        format!("polyqent!{var}")
    }

    /// With definitions if there are any, and else with instances.
    pub fn read(&self, supplement: &Supplement) -> Result<Reread, ScriptError> {
        match supplement.functions.is_empty() {
            true => self.instantiate(&supplement.instances),
            false => self.interpret(&mut |function| supplement.definition(function), &[]),
        }
    }

    /// Assertions that imply the script's. Only a draft, which has `coefficients`, may define a function
    /// by unknowns, or an Int function by a Real term.
    pub fn interpret(
        &self,
        interpreter: Interpreter,
        coefficients: &[Var],
    ) -> Result<Reread, ScriptError> {
        let mut reread = self.start();
        let names = coefficients.iter().map(|var| Script::coefficient(*var)).join(" ");
        for (name, var) in Reader::new(names.as_bytes()).zip(coefficients) {
            reread.stack.signature.introduce_constant(name?.root(), *var)?;
        }
        let mut definer = Definer { interpreter, is_draft: !coefficients.is_empty() };
        for (source, line) in &self.lines {
            let mark = reread.stack.mark();
            let Some(term) = reread.enter(source, line)? else {
                let name = source.root().items().nth(1).unwrap_or(source.root());
                let profile =
                    reread.stack.signature.reading(name.text()).and_then(Reading::profile);
                if let Some((sorts, result)) =
                    profile.filter(|_| source.root().head() == Some("declare-fun"))
                {
                    reread.stack.restore(mark);
                    let function = UnknownFunction::declared(name.text(), sorts, result);
                    let meaning = definer.define(&mut reread.stack, &function, name)?;
                    reread.stack.signature.introduce_function(name, meaning)?;
                }
                continue;
            };
            let resolved = reread.stack.term(term)?;
            let mut claim =
                resolved.map_err(|symbol| term.error(format!("{symbol} has no definition")))?;
            claim = definer.skolemize(&mut reread, claim, term)?;
            let objective = if let Line::Objective(var) = line { Some(*var) } else { None };
            let assertion = reread.stack.claim(claim, objective, term)?;
            reread.assertions.push(Assertion { place: source.root().place(), ..assertion }.into());
        }
        Ok(reread)
    }

    /// The script's own assertions, and after them a consequence for each instance.
    fn instantiate(&self, instances: &[(usize, Vec<Rational>)]) -> Result<Reread, ScriptError> {
        let (mut reread, mut consequences) = (self.start(), Vec::new());
        for (source, line) in &self.lines {
            let Some(term) = reread.enter(source, line)? else {
                continue;
            };
            let own = instances
                .iter()
                .enumerate()
                .filter(|(_, it)| it.0 == reread.assertions.len())
                .collect_vec();
            if !own.is_empty() {
                let (claim, universals) = reread.universals(term, line)?;
                for (number, (_, values)) in own {
                    let mark = reread.stack.signature.mark();
                    let instance = quantifiers::instantiate(
                        &mut reread.stack.signature.terms,
                        claim,
                        &universals,
                        values,
                    );
                    let instance = instance
                        .ok_or_else(|| term.error("an instance does not fit the variables here"))?;
                    consequences.push((number, reread.stack.translate(instance, source.root())));
                    reread.stack.signature.restore(mark);
                }
            }
            let assertion = match line {
                Line::Objective(_) => Assertion::unread(term.place()),
                _ => reread.stack.assumption(term)?,
            };
            reread.assertions.push(Assertion { place: source.root().place(), ..assertion }.into());
        }
        if consequences.len() < instances.len() {
            return Err(Place::START.error("an instance is of an assertion that is not there"));
        }
        let in_order = consequences.into_iter().sorted_by_key(|(number, _)| *number);
        reread.assertions.extend(in_order.map(|(_, it)| Arc::new(it)));
        Ok(reread)
    }

    /// For each assertion, the sorts of its universal variables, if it has instances.
    pub fn universals(&self) -> Result<Vec<Vec<Sort>>, ScriptError> {
        let (mut reread, mut sorts) = (self.start(), Vec::new());
        for (source, line) in &self.lines {
            if let Some(term) = reread.enter(source, line)? {
                let universals = reread.universals(term, line).map_or(Vec::new(), |(_, all)| all);
                sorts.push(
                    universals.iter().map(|it| reread.stack.signature.terms.sort(*it)).collect(),
                );
                // Later terms may use the names that this one gives.
                reread.stack.term(term)?.ok();
            }
        }
        Ok(sorts)
    }

    fn start(&self) -> Reread {
        let mut stack = Stack::new(self.dialect);
        stack.signature.supply = self.supply.clone();
        Reread { stack, assertions: Vec::new() }
    }
}

impl Reread {
    /// Carries out a declaration, or else gives the term of a claim.
    fn enter<'a>(
        &mut self,
        source: &'a Arc<Tree>,
        line: &Line,
    ) -> Result<Option<Sexp<'a>>, ScriptError> {
        let (command, argument) =
            (source.root(), source.root().items().nth(1).unwrap_or(source.root()));
        match line {
            Line::Constant(var) => self.stack.signature.introduce_constant(argument, *var)?,
            Line::Declaration => self.stack.add(source, Command::parse(command)?)?,
            Line::Assertion | Line::Objective(_) => return Ok(Some(argument)),
            Line::Assumption => return Ok(Some(command)),
            Line::Unreadable => return Err(command.error("only a backend knows this command")),
        }
        Ok(None)
    }

    fn universals(
        &mut self,
        term: Sexp,
        line: &Line,
    ) -> Result<(TermId, Vec<TermId>), ScriptError> {
        if let Line::Objective(_) = line {
            return Err(term.error("an objective has no instances"));
        }
        let claim = self.stack.signature.loose_claim(term)?;
        let universals =
            claim.and_then(|it| quantifiers::universals(&self.stack.signature.terms, it).ok());
        claim.zip(universals).ok_or_else(|| term.error("this assertion has no instances"))
    }
}

struct Definer<'a> {
    interpreter: Interpreter<'a>,
    is_draft: bool,
}

impl Definer<'_> {
    /// An error points at `place`.
    fn define(
        &mut self,
        stack: &mut Stack,
        function: &UnknownFunction,
        place: Sexp,
    ) -> Result<Meaning, ScriptError> {
        let fault =
            |cause: &str| place.error(format!("the definition of {} {cause}", function.name));
        let source = (self.interpreter)(function).ok_or_else(|| fault("is missing"))?;
        // A name given here would change how the rest of the script is read.
        if source.root().descendants().any(|it| it.head() == Some("!")) {
            return Err(fault("has an attribute"));
        }
        let meaning = stack
            .signature
            .function(source.root())
            .map_err(|it| fault(&format!("is wrong: {}", it.cause)))?;
        let (parameters, body) = match &meaning {
            Meaning::Macro(it) => (&it.parameters[..], it.body),
            Meaning::Term(body) => (&[][..], *body),
            Meaning::Foreign => return Err(fault("is not arithmetic")),
        };
        let terms = &stack.signature.terms;
        if !parameters.iter().eq(function.parameters.iter().map(|(_, sort)| sort))
            || !(self.is_draft || terms.sort(body) == function.result)
        {
            return Err(fault("has the wrong sorts"));
        }
        if !self.is_draft
            && terms
                .parts(body, |_| true)
                .iter()
                .any(|it| matches!(terms.op(*it), Op::Constant(_) | Op::Forall))
        {
            return Err(fault("has a constant or a quantifier"));
        }
        Ok(meaning)
    }

    /// The second witness of the third assertion, for a variable `u`, is `u!3!2`.
    fn skolemize(
        &mut self,
        reread: &mut Reread,
        claim: TermId,
        source: Sexp,
    ) -> Result<TermId, ScriptError> {
        let (stack, position) = (&mut reread.stack, reread.assertions.len());
        let choices = quantifiers::choices(&stack.signature.terms, claim).unwrap_or_default();
        let mut meanings = Vec::new();
        for (index, Choice { variable, parameters }) in choices.iter().enumerate() {
            let terms = &stack.signature.terms;
            let name = |term: TermId| {
                if let Op::Variable(name) = terms.op(term) { Some(name.clone()) } else { None }
            };
            let function = UnknownFunction {
                name: format!(
                    "{}!{}!{}",
                    name(*variable).unwrap_or_default(),
                    position + 1,
                    index + 1
                ),
                assertion: Some(position),
                parameters: parameters.iter().map(|it| (name(*it), terms.sort(*it))).collect(),
                result: terms.sort(*variable),
            };
            meanings.push(self.define(stack, &function, source)?);
        }
        Ok(quantifiers::skolemize(
            &mut stack.signature.terms,
            claim,
            &choices,
            |terms, number, arguments| match &meanings[number] {
                Meaning::Macro(definition) => terms.expand(definition, arguments),
                Meaning::Term(term) => *term,
                Meaning::Foreign => choices[number].variable,
            },
        ))
    }
}
