//! A system's assertions as Horn clauses.
//!
//! Only the connectives above a predicate are multiplied out, and a guard stays the formula that it is.
//! A term of another theory may have any value in it, and an argument of another sort is left out.

use std::convert::Infallible;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clause::{Application, Clause, Horn, Predicate, parameter};
use crate::algebra::{Poly, Rational, Role, Sort, Var, VarSupply};
use crate::problem::{Formula, Glossary, System, by_symbol, translate, universals};
use crate::smtlib::{Function, Op, Place, Term, TermId, Terms};

/// For the connectives above the predicates of one assertion.
const MAX_DEPTH: usize = 200;
const MAX_WORK: usize = 200_000;

/// What the user has declared a predicate as.
#[derive(Clone)]
pub enum Symbol {
    Function(Arc<Function>),
    /// One without arguments.
    Constant(Var),
}

/// The clauses, and the symbol of each of their predicates.
pub struct Program {
    pub symbols: Vec<Symbol>,
    pub horn: Horn,
}

/// Whether the system may be Horn clauses, as far as a glance tells.
pub fn is_about_predicates(system: &System) -> bool {
    let is_number = |op: &Op| matches!(op, Op::Constant(var) if var.sort() != Sort::Bool);
    system.objectives.is_empty()
        && system.declared_functions().all(|function| function.result == Sort::Bool)
        && system.declared_functions().next().is_some()
        && system.assertions.iter().all(|assertion| assertion.origin.is_some())
        && !system.terms().any(|term| term.has(is_number))
}

/// Whether a term multiplies or divides by more than a number. Spacer seldom gets far with those.
pub fn has_products(system: &System) -> bool {
    system.terms().any(|term| {
        let mut varies = Vec::<bool>::new();
        term.ids().any(|part| {
            let (op, arguments) = (term.op(part), term.arguments(part));
            let count = |all: &[TermId]| all.iter().filter(|it| varies[it.index()]).count();
            let (in_all, in_later) =
                (count(arguments), count(arguments.get(1..).unwrap_or_default()));
            varies.push(in_all > 0 || (arguments.is_empty() && !matches!(op, Op::Number(_))));
            match op {
                Op::Multiply => in_all > 1,
                Op::Power => in_all > 0,
                Op::Analytic(_) => true,
                Op::Divide | Op::IntegerDivide | Op::Modulo => in_later > 0,
                _ => false,
            }
        })
    })
}

impl Program {
    /// The error says why the assertions are no Horn clauses.
    pub fn read(system: &System) -> Result<Program, String> {
        if !is_about_predicates(system) {
            return Err("not all unknowns are predicates".into());
        }
        let mut reader = Reader::default();
        for function in system.declared_functions() {
            reader.functions.insert(function.name.clone(), reader.symbols.len());
            reader.declare(Symbol::Function(function.clone()), &function.parameters);
        }
        let foreign = by_symbol(system.foreign_predicates.iter());
        for (position, assertion) in system.assertions.iter().enumerate() {
            let line = assertion.place.line;
            let term =
                assertion.origin.as_ref().and_then(|origin| origin.with_predicates(&foreign));
            let read = term.ok_or("it cannot be read").and_then(|term| reader.add(position, &term));
            read.map_err(|cause| {
                format!("the assertion on line {line} is no Horn clause: {cause}")
            })?;
        }
        Ok(Program { symbols: reader.symbols, horn: reader.horn.simplified() })
    }
}

/// A term, and whether it is asserted or negated.
type Literal = (TermId, bool);

#[derive(Default)]
struct Reader {
    symbols: Vec<Symbol>,
    horn: Horn,
    functions: FxHashMap<Arc<str>, usize>,
    constants: FxHashMap<Var, usize>,
}

impl Reader {
    fn declare(&mut self, symbol: Symbol, sorts: &[Sort]) {
        let parameters = sorts.iter().enumerate().map(|(index, sort)| parameter(index, *sort));
        self.horn.predicates.push(Predicate::declared(self.symbols.len(), parameters.collect()));
        self.symbols.push(symbol);
    }

    /// The number of the predicate that `op` applies.
    fn predicate(&mut self, op: &Op) -> Option<usize> {
        match op {
            Op::Apply(function) => self.functions.get(&function.name).copied(),
            Op::Constant(var) => {
                if !self.constants.contains_key(var) {
                    self.constants.insert(*var, self.symbols.len());
                    self.declare(Symbol::Constant(*var), &[]);
                }
                Some(self.constants[var])
            }
            _ => None,
        }
    }

    fn add(&mut self, position: usize, term: &Term) -> Result<(), &'static str> {
        const EXISTS: &str = "it has an exists outside its premises";
        let (universals, mut supply) =
            (universals(term).map_err(|_| EXISTS)?, VarSupply::default());
        let mut fresh = |it: &TermId| (*it, supply.fresh(Role::Unknown, term.sort(*it)));
        let variables: FxHashMap<TermId, Var> = universals.iter().map(&mut fresh).collect();
        let values = universals.iter().map(|it| Poly::from(variables[it])).collect_vec();

        let mut has_predicate = Vec::<bool>::new();
        for part in term.ids() {
            let (op, arguments) = (term.op(part), term.arguments(part));
            if *op == Op::Forall && arguments.len() > 1 && !variables.contains_key(&arguments[0]) {
                return Err(EXISTS);
            }
            let is_inside = arguments.iter().any(|argument| has_predicate[argument.index()]);
            if is_inside && matches!(op, Op::Apply(_)) {
                return Err("a predicate is the argument of another");
            }
            has_predicate.push(is_inside || self.predicate(op).is_some());
        }
        let mut form = NormalForm { term, has_predicate, work_left: MAX_WORK };
        for literals in form.clauses((term.root(), true), 0)? {
            let mut builder =
                Builder { term, variables: &variables, supply: supply.clone(), links: Vec::new() };
            let (mut body, mut head, mut guard) = (Vec::new(), None, Vec::new());
            for (part, is_positive) in literals {
                let Some(predicate) = self.predicate(term.op(part)) else {
                    guard.push((part, !is_positive));
                    continue;
                };
                let parameters = &self.horn.predicates[predicate].parameters;
                let application =
                    Application { predicate, arguments: builder.arguments(part, parameters) };
                if !is_positive {
                    body.push(application);
                } else if head.replace(application).is_some() {
                    return Err("it concludes one of several predicates");
                }
            }
            let guard = builder.guard(&guard)?;
            let instances =
                Vec::from_iter((!values.is_empty()).then(|| (position, values.clone())));
            self.horn.clauses.push(Clause { body, guard, head, instances });
        }
        Ok(())
    }
}

/// The conjunctive normal form of a term, in which each part without a predicate is a literal.
struct NormalForm<'a> {
    term: &'a Term,
    has_predicate: Vec<bool>,
    work_left: usize,
}

type Clauses = Result<Vec<Vec<Literal>>, &'static str>;

impl NormalForm<'_> {
    fn clauses(&mut self, (part, sign): Literal, depth: usize) -> Clauses {
        self.spend(if depth > MAX_DEPTH { usize::MAX } else { 1 })?;
        let (term, depth) = (self.term, depth + 1);
        let signed = |parts: &[TermId]| parts.iter().map(|part| (*part, sign)).collect_vec();
        let disjunctions = match (term.op(part), term.arguments(part)) {
            _ if !self.has_predicate[part.index()] => return Ok(vec![vec![(part, sign)]]),
            (Op::Apply(_) | Op::Constant(_), _) => return Ok(vec![vec![(part, sign)]]),
            (Op::Not, &[inner]) => return self.clauses((inner, !sign), depth),
            (Op::Forall | Op::Repeat | Op::Named(_), &[.., inner]) => {
                return self.clauses((inner, sign), depth);
            }
            (op @ (Op::And | Op::Or), parts) if (*op == Op::Or) == sign => vec![signed(parts)],
            (Op::And | Op::Or, parts) => {
                signed(parts).into_iter().map(|literal| vec![literal]).collect()
            }
            (Op::Ite, &[condition, a, b]) if term.sort(part) == Sort::Bool => {
                vec![vec![(condition, false), (a, sign)], vec![(condition, true), (b, sign)]]
            }
            (Op::Equal, &[a, b]) if term.sort(a) == Sort::Bool => {
                vec![vec![(a, false), (b, sign)], vec![(a, true), (b, !sign)]]
            }
            _ => return Err("a predicate stands inside a term"),
        };
        let mut all = Vec::new();
        for literals in disjunctions {
            all.append(&mut self.disjunction(&literals, depth)?);
        }
        Ok(all)
    }

    fn disjunction(&mut self, literals: &[Literal], depth: usize) -> Clauses {
        let mut clauses = vec![Vec::new()];
        for literal in literals {
            let endings = self.clauses(*literal, depth)?;
            if let [ending] = &endings[..] {
                clauses.iter_mut().for_each(|clause| clause.extend(ending));
                continue;
            }
            self.spend(clauses.len() * endings.len())?;
            let pairs = itertools::iproduct!(&clauses, &endings);
            clauses = pairs.map(|(start, ending)| [&start[..], ending].concat()).collect();
        }
        Ok(clauses.into_iter().map(|clause| clause.into_iter().unique().collect()).collect())
    }

    fn spend(&mut self, work: usize) -> Result<(), &'static str> {
        self.work_left =
            self.work_left.checked_sub(work).ok_or("its predicates make too many cases")?;
        Ok(())
    }
}

/// Makes the arguments and the guard of one clause.
struct Builder<'a> {
    term: &'a Term,
    variables: &'a FxHashMap<TermId, Var>,
    supply: VarSupply,
    /// The variables that stand for arguments.
    links: Vec<(Var, TermId)>,
}

impl Builder<'_> {
    fn arguments(&mut self, application: TermId, parameters: &[Var]) -> Vec<Poly> {
        let term = self.term;
        let argument = |(argument, own): (&TermId, &Var)| match (
            term.op(*argument),
            term.arguments(*argument),
        ) {
            (op @ (Op::And | Op::Or), []) => Rational::from(*op == Op::And).into(),
            _ if self.variables.contains_key(argument) => self.variables[argument].into(),
            _ => {
                let link = self.supply.fresh(Role::Unknown, own.sort());
                self.links.push((link, *argument));
                link.into()
            }
        };
        term.arguments(application).iter().zip(parameters).map(argument).collect()
    }

    fn guard(mut self, literals: &[Literal]) -> Result<Formula, &'static str> {
        let mut terms = Terms::clone(self.term);
        let mut conjuncts = Vec::new();
        for &(part, sign) in literals {
            conjuncts.push(if sign { part } else { terms.not(part) });
        }
        for &(link, argument) in &self.links {
            let link = terms.add(Op::Constant(link), link.sort(), &[]);
            conjuncts.push(terms.connect(Op::Equal, &[link, argument]));
        }
        let root = terms.connect(Op::And, &conjuncts);
        let Ok(root) = terms.rewrite::<Infallible>(root, |terms, part, image| {
            Ok(match (self.variables.get(&part), terms.op(part), terms.arguments(part)) {
                (Some(var), ..) => Some(terms.add(Op::Constant(*var), var.sort(), &[])),
                (_, Op::Forall, &[.., body]) => Some(image(body)),
                _ => None,
            })
        });
        let (guard, mut glossary) = (terms.extract(&[], root), Glossary::default());
        let guard = translate(&guard, &mut self.supply, Some(&mut glossary), Place::START);
        guard
            .outside
            .is_none()
            .then_some(guard.formula)
            .ok_or("a term in it is beyond our arithmetic")
    }
}
