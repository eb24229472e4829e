//! The problem of one check, as a value, and what becomes of it with definitions for its unknown
//! functions, or with instances of its quantifiers. Search and checker both get those here.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::congruence::Congruence;
use super::quantifiers;
use super::{
    Assertion, Formula, Glossary, Induction, Objective, Outside, UnknownFunction, negate, translate,
};
use crate::algebra::{Poly, Role, Sort, Valuation, Var, VarSupply};
use crate::smtlib::{Function, Interpretation, Place, ScriptError, Term, TermId, print};

#[derive(Clone, Debug, Default)]
pub struct System {
    pub assertions: Vec<Arc<Assertion>>,
    /// For each assertion, how many groups of `push` levels lie below it. Scopes never fall.
    pub scopes: Vec<usize>,
    pub functions: Vec<Arc<Function>>,
    /// Whether it declares more than constants and functions of our sorts.
    pub has_other_symbols: bool,
    /// Whether those are all sorts, or among the foreign predicates.
    pub has_only_predicates: bool,
    /// The declared predicates with parameters of other sorts, as ones that ignore those.
    pub foreign_predicates: Vec<Arc<Function>>,
    pub objectives: Vec<Objective>,
    /// It gives variables that the assertions do not have.
    pub supply: VarSupply,
}

/// The position of an assertion, and a value for each of its universal variables: a polynomial in the
/// numeric constants and the counters.
pub type Instantiation = (usize, Vec<Poly>);

/// What a refutation adds to a system with unknown functions.
#[derive(Clone, Debug, Default)]
pub struct Consequences {
    /// Each has its [counter](System::counter).
    pub inductions: Vec<Induction>,
    pub instantiations: Vec<Instantiation>,
    /// Applications of one declared function, by their variables, that agree if their arguments do.
    pub congruences: Vec<[Var; 2]>,
}

impl Consequences {
    pub fn is_empty(&self) -> bool {
        self.inductions.is_empty() && self.instantiations.is_empty() && self.congruences.is_empty()
    }
}

impl From<Vec<Instantiation>> for Consequences {
    fn from(instantiations: Vec<Instantiation>) -> Self {
        Consequences { instantiations, ..Consequences::default() }
    }
}

impl System {
    /// The scope of what holds for one check only. It is above all that `push` makes.
    pub const TEMPORARY: usize = usize::MAX / 2;

    pub fn of(assertions: Vec<Arc<Assertion>>) -> Self {
        System { scopes: vec![0; assertions.len()], assertions, ..System::default() }
    }

    /// The same with one more assertion, in a scope of its own.
    pub fn with(&self, assertion: Assertion) -> System {
        let mut system = self.clone();
        system.assertions.push(assertion.into());
        system.scopes.push(self.scopes.last().map_or(1, |scope| scope + 1));
        system
    }

    /// The assertions whose positions `keeps` accepts, and no objectives.
    pub fn subset(&self, keeps: impl Fn(usize) -> bool) -> System {
        let kept = (0..self.assertions.len()).filter(|position| keeps(*position));
        let (assertions, scopes) =
            kept.map(|at| (self.assertions[at].clone(), self.scopes[at])).unzip();
        System { assertions, scopes, objectives: Vec::new(), ..self.clone() }
    }

    /// Whether every assertion is in our fragment.
    pub fn is_native(&self) -> bool {
        self.outside().next().is_none()
    }

    /// Whether a variable stands for a term that is no polynomial.
    pub fn has_terms(&self) -> bool {
        self.assertions.iter().any(|assertion| !assertion.definitions.is_empty())
    }

    /// Whether an unknown stands for the value of an analytic function.
    pub fn has_analytic_unknown(&self) -> bool {
        self.assertions.iter().any(|assertion| assertion.has_analytic_unknown())
    }

    pub fn outside(&self) -> impl Iterator<Item = &Outside> {
        self.assertions.iter().filter_map(|assertion| assertion.outside.as_ref())
    }

    pub fn declared_functions(&self) -> impl Iterator<Item = &Arc<Function>> {
        self.functions.iter().chain(&self.foreign_predicates)
    }

    /// The values of its own unknowns. Any newer one has another meaning here, or none.
    pub fn constants_in(&self, values: &Valuation) -> Valuation {
        let own = values.iter().filter(|(var, _)| self.supply.has_given(*var));
        own.map(|(var, value)| (var, value.clone())).collect()
    }

    /// The terms of the assertions, as far as we can read them.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.assertions.iter().filter_map(|assertion| Some(&assertion.origin.as_ref()?.term))
    }

    /// A system whose models are this one's, with the definitions that `define` gives for its declared
    /// functions and then for its witnesses. The error of `define` says what is wrong with one. Where
    /// `is_negated` accepts the position and the term of an assertion, that gets a [`Negation`](super::Negation) instead
    /// of a formula.
    pub fn interpret(
        &self,
        define: &mut dyn FnMut(&UnknownFunction) -> Result<Arc<Interpretation>, String>,
        is_negated: &dyn Fn(usize, &Term) -> bool,
    ) -> Result<System, ScriptError> {
        let mut define = |function: UnknownFunction, place: Place| {
            let fault =
                |cause: &str| place.error(format!("the definition of {} {cause}", function.name));
            let definition = define(&function).map_err(|cause| fault(&cause))?;
            let sorts = function.parameters.iter().map(|(_, sort)| *sort);
            match definition.parameters().eq(sorts) && definition.ignored == function.ignored {
                true => Ok(definition),
                false => Err(fault("has the wrong sorts")),
            }
        };
        let mut definitions = FxHashMap::default();
        for function in &self.functions {
            definitions
                .insert(&function.name, define(UnknownFunction::declared(function), Place::START)?);
        }
        // A foreign predicate without a definition stays an opaque term.
        let mut defined = Vec::new();
        for predicate in &self.foreign_predicates {
            if let Ok(definition) = define(UnknownFunction::declared(predicate), Place::START) {
                definitions.insert(&predicate.name, definition);
                defined.push(predicate);
            }
        }
        let defined = by_symbol(defined.into_iter());
        let mut system =
            System { functions: Vec::new(), scopes: vec![0; self.scopes.len()], ..self.clone() };
        let mut glossary = self.glossary();
        for (position, assertion) in self.assertions.iter().enumerate() {
            let (Some(reason), place) = (&assertion.outside, assertion.place) else {
                continue;
            };
            let unreadable =
                || place.error(format!("definitions do not help here, because {reason}"));
            let origin = assertion.origin.as_ref().ok_or_else(unreadable)?;
            let term = origin.with_predicates(&defined).ok_or_else(unreadable)?;
            let term = term.interpreted(|function| Some(&definitions.get(&function.name)?.body));
            let term = term.map_err(|cause| place.error(cause))?;

            let choices = quantifiers::choices(&term).unwrap_or_default();
            // A variable of another sort passes for a Real here, and no number is a witness for it.
            (choices.is_empty() || origin.exact().is_some())
                .then_some(())
                .ok_or_else(unreadable)?;
            let mut witnesses = Vec::new();
            for (index, choice) in choices.iter().enumerate() {
                witnesses
                    .push(define(UnknownFunction::witness(&term, choice, position, index), place)?);
            }
            let bodies: Vec<_> = witnesses.iter().map(|witness| &witness.body).collect();
            let term = if choices.is_empty() {
                term
            } else {
                quantifiers::skolemize(&term, &choices, &bodies)
            };

            if origin.objective.is_none() && is_negated(position, &term) {
                let negation = negate(term, self.supply.clone()).map_err(|reason| {
                    place.error(format!("its negation fails, because {reason}"))
                })?;
                let negation = Some(negation.into());
                system.assertions[position] =
                    Assertion { negation, ..Assertion::outside(Outside::Cases, place) }.into();
                continue;
            }
            origin.exact().ok_or_else(unreadable)?;
            let mut translated = translate(&term, &mut system.supply, Some(&mut glossary), place);
            translated.witnesses.extend(origin.objective);
            system.assertions[position] = translated.into();
        }
        Ok(system)
    }

    /// The constant that the induction with this number adds.
    pub fn counter(&self, number: usize) -> Var {
        self.supply.ahead(number, Role::Unknown, Sort::Int)
    }

    /// A system that has all of this one's models: its assertions but for the objectives, and after them
    /// an assertion for each induction, for each instantiation, and for each congruence.
    pub fn instantiate(&self, consequences: &Consequences) -> Result<System, ScriptError> {
        let (mut assertions, mut supply, mut glossary) =
            (self.assertions.clone(), self.supply.clone(), self.glossary());
        for assertion in assertions.iter_mut().filter(|it| self.is_objective(it)) {
            *assertion = Assertion::unread(assertion.place).into();
        }
        let fresh = |_| supply.fresh(Role::Unknown, Sort::Int);
        let counters: Vec<Var> = consequences.inductions.iter().map(fresh).collect();
        let is_constant = |var: Var| {
            (var.role() == Role::Unknown && var.sort() != Sort::Bool && self.supply.has_given(var))
                || counters.binary_search(&var).is_ok()
        };
        for (induction, counter) in consequences.inductions.iter().zip(&counters) {
            let axiom =
                induction.axiom(*counter, &self.supply).map_err(|it| Place::START.error(it))?;
            let axiom = translate(&axiom.loose(), &mut supply, Some(&mut glossary), Place::START);
            assertions.push(Assertion { counter: Some(*counter), ..axiom }.into());
        }
        let mut quantified = FxHashMap::default();
        for (position, values) in &consequences.instantiations {
            let missing = || Place::START.error("an instance is of an assertion that is not there");
            let assertion = self.assertions.get(*position).ok_or_else(missing)?;
            let place = assertion.place;
            if self.is_objective(assertion) {
                return Err(place.error("an objective has no instances"));
            }
            let known = quantified.entry(*position).or_insert_with(|| with_universals(assertion));
            let (term, universals) =
                known.as_ref().ok_or_else(|| place.error("this assertion has no instances"))?;
            let instance = quantifiers::instantiate(term, universals, values)
                .filter(|_| values.iter().flat_map(Poly::vars).all(is_constant))
                .ok_or_else(|| place.error("an instance does not fit the variables here"))?;
            let consequence = translate(&instance, &mut supply, Some(&mut glossary), place);
            assertions
                .push(Assertion { provisos: assertion.provisos.clone(), ..consequence }.into());
        }
        let mut congruence = Congruence::new(by_symbol(self.functions.iter()).into_keys());
        for added in assertions[self.assertions.len()..].iter_mut().filter(|_| !counters.is_empty())
        {
            let lemmas = congruence.lemmas(added);
            let added = Arc::make_mut(added);
            added.formula = Formula::and([added.formula.clone(), lemmas]);
        }
        for pair in &consequences.congruences {
            let lemma = congruence.between(*pair, &self.assertions);
            let lemma = lemma.ok_or_else(|| {
                Place::START.error("a congruence is not about one declared function")
            })?;
            assertions.push(Assertion::of(lemma, Place::START).into());
        }
        Ok(System { supply, ..System::of(assertions) })
    }

    /// For each assertion, the sorts of its universal variables, if it has instances.
    pub fn universals(&self) -> impl Iterator<Item = Vec<Sort>> {
        let sorts =
            |(term, all): (Term, Vec<TermId>)| all.into_iter().map(|it| term.sort(it)).collect();
        self.assertions
            .iter()
            .map(move |assertion| with_universals(assertion).map_or(Vec::new(), sorts))
    }

    fn is_objective(&self, assertion: &Assertion) -> bool {
        self.objectives.iter().any(|objective| assertion.witnesses.last() == Some(&objective.var))
    }

    fn glossary(&self) -> Glossary {
        Glossary::of(self.assertions.iter().flat_map(|assertion| assertion.defined_unknowns()))
    }
}

/// Each function by its name, as a foreign term has it.
pub fn by_symbol<'a>(
    functions: impl Iterator<Item = &'a Arc<Function>>,
) -> FxHashMap<String, Arc<Function>> {
    functions.map(|function| (print::symbol(&function.name), function.clone())).collect()
}

/// The loose reading of an assertion, and its universal variables.
fn with_universals(assertion: &Assertion) -> Option<(Term, Vec<TermId>)> {
    let term = assertion.origin.as_ref().filter(|origin| origin.has_loose_reading())?.term.loose();
    let universals = quantifiers::universals(&term).ok()?;
    Some((term, universals))
}
