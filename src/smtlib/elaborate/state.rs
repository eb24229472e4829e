//! What the elaborator holds, and the small steps that all its parts take.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::smtlib::calculus::Distribution;
use crate::smtlib::term::Macro;
use crate::smtlib::{Computed, ForeignSort, Proviso, ScriptError, Sexp, Signature, TermId, Traits};

/// Why an expression gives no term.
pub enum Fault {
    Invalid(ScriptError),
    /// Only a backend can read it.
    Unreadable,
}

impl From<ScriptError> for Fault {
    fn from(error: ScriptError) -> Self {
        Fault::Invalid(error)
    }
}

pub enum Step<'a> {
    Visit(Sexp<'a>),
    /// Applies the function of this list to the results from this position on.
    Apply(Sexp<'a>, usize),
    /// The same for this function, which is not arithmetic.
    ApplyForeign(Sexp<'a>, usize),
    /// Ends `(as name sort)`, for a name of ours.
    Qualify(Sexp<'a>),
    /// Gives the last results the names of a `let`.
    Bind(Sexp<'a>),
    Unbind(Sexp<'a>),
    /// Closes a quantifier over the results from this position on.
    Quantify(Sexp<'a>, usize),
    /// Makes the variable of an integral.
    BindDummy(&'a str),
    /// Closes an integral over the variable of this name, and over the results from this position on.
    Integrate(Sexp<'a>, &'a str, Distribution, usize),
    Label(Sexp<'a>),
    /// Closes a `lambda` over the results from this position on.
    Abstract(usize),
    /// Ends this `root-obj`, whose arguments are the results from this position on.
    Root(Sexp<'a>, usize),
}

/// Names, each with its term.
pub type Labels<'a> = Vec<(Sexp<'a>, TermId)>;

pub struct Elaborator<'s, 'a> {
    pub(super) signature: &'s mut Signature,
    pub(super) steps: Vec<Step<'a>>,
    pub(super) results: Vec<TermId>,
    pub(super) locals: FxHashMap<&'a str, Vec<TermId>>,
    pub(super) expansions: FxHashMap<(&'a str, Vec<TermId>), TermId>,
    /// The variables and parameters in scope.
    pub(super) variables: Vec<TermId>,
    /// How many of those are parameters.
    pub(super) parameters: usize,
    /// The whole term.
    pub(super) source: Option<Sexp<'a>>,
    pub(super) has_derivative: OnceCell<bool>,
    pub(super) traits: Traits,
    pub(super) computed: Computed,
    /// Whether only a backend can read some part. The walk goes on, for what it computes of the others.
    pub(super) is_unreadable: bool,
    /// The `:named` parts so far.
    pub(super) labels: Labels<'a>,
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
            source: None,
            has_derivative: OnceCell::new(),
            traits: Traits::default(),
            computed: Computed::default(),
            is_unreadable: false,
            labels: Vec::new(),
        }
    }

    /// Notes a symbol that is not arithmetic. Certificate version 1 reads none.
    pub(super) fn meet_foreign(&mut self, symbol: &str) -> Result<(), Fault> {
        self.traits.foreign.get_or_insert_with(|| symbol.into());
        if self.signature.is_version_1 { Err(Fault::Unreadable) } else { Ok(()) }
    }

    pub(super) fn note_sorts(&mut self, are_certain: bool) {
        if !are_certain {
            self.traits.provisos.insert(Proviso::WellSorted);
        }
    }

    pub(super) fn coerce(&mut self, term: TermId, expected: &ForeignSort) -> TermId {
        if self.traits.has_other_theory {
            self.note_sorts(self.signature.terms.certain_sort(term).fits(expected));
        }
        self.signature.terms.coerce(term, expected.read_as())
    }

    pub(super) fn replace_results(&mut self, first: usize, term: TermId) {
        self.results.truncate(first);
        self.results.push(term);
    }

    pub(super) fn last_result(&self) -> TermId {
        self.results[self.results.len() - 1]
    }

    pub(super) fn has_derivative(&self) -> bool {
        *self
            .has_derivative
            .get_or_init(|| self.source.is_some_and(|it| self.signature.has_derivative(it)))
    }

    pub(super) fn is_local(&self, symbol: Sexp) -> bool {
        self.locals.get(symbol.text()).is_some_and(|shadows| !shadows.is_empty())
    }

    /// z3 applies an array as a function, so a local one hides every function of its name.
    pub(super) fn may_be_local_array(&self, name: &str) -> bool {
        let local = self.locals.get(name).and_then(|shadows| shadows.last());
        local.is_some_and(|term| self.signature.terms.foreign_sort(*term).is_some())
    }

    pub(super) fn expand(
        &mut self,
        name: &'a str,
        definition: &Macro,
        first: usize,
    ) -> Result<TermId, String> {
        let (expected, found) = (definition.parameters.len(), self.results.len() - first);
        if expected != found {
            return Err(format!("{name} has {expected} parameters, and is given {found}"));
        }
        for (position, parameter) in definition.variables().enumerate() {
            let sort = self.signature.terms.certain_sort(parameter);
            let argument = self.coerce(self.results[first + position], &sort);
            self.signature.terms.check_argument(name, position, argument, sort.read_as())?;
            self.results[first + position] = argument;
        }
        let (terms, arguments) = (&mut self.signature.terms, &self.results[first..]);
        let expansion = self.expansions.entry((name, arguments.to_vec()));
        Ok(*expansion.or_insert_with(|| terms.expand(definition, arguments)))
    }
}
