//! Horn clauses over numbered predicates.

use std::borrow::Cow;
use std::fmt;

use itertools::Itertools;

use crate::algebra::{Constraint, Poly, Rational, Role, Sort, Var};
use crate::problem::{Formula, Instantiation};

/// The variable for an argument of a predicate.
pub fn parameter(index: usize, sort: Sort) -> Var {
    Var::new(Role::Bound, sort, index)
}

/// A predicate, by its number, at some arguments. A Bool argument is 0, 1 or a Bool variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application {
    pub predicate: usize,
    pub arguments: Vec<Poly>,
}

/// The body and the guard imply the head. Without a head it is a *query*: they have no solution.
///
/// Once it is [simplified](Clause::simplified), the arguments in its body are its first variables, in
/// their order. So those of the first application are the parameters of its predicate.
#[derive(Clone, Debug)]
pub struct Clause {
    pub body: Vec<Application>,
    pub guard: Formula,
    pub head: Option<Application>,
    /// The instances of the user's assertions from which it follows, over its variables.
    pub instances: Vec<Instantiation>,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub parameters: Vec<Var>,
    /// The predicate of the user's that it is a part of, over these parameters.
    pub origin: Application,
}

#[derive(Clone, Debug, Default)]
pub struct Horn {
    pub predicates: Vec<Predicate>,
    pub clauses: Vec<Clause>,
}

/// For each predicate, the numbers of the clauses that have it in their head, and in their body.
pub struct Graph {
    pub incoming: Vec<Vec<usize>>,
    pub outgoing: Vec<Vec<usize>>,
}

impl Application {
    /// A polynomial over the parameters, at the arguments.
    pub fn of(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.arguments.get(var.index()))
    }

    pub fn map(&self, change: impl FnMut(&Poly) -> Poly) -> Application {
        Application {
            predicate: self.predicate,
            arguments: self.arguments.iter().map(change).collect(),
        }
    }
}

impl Predicate {
    /// The user's predicate with this number.
    pub fn declared(number: usize, parameters: Vec<Var>) -> Predicate {
        let arguments = parameters.iter().copied().map(Poly::from).collect();
        Predicate { parameters, origin: Application { predicate: number, arguments } }
    }
}

impl Clause {
    pub fn applications(&self) -> impl Iterator<Item = &Application> {
        self.body.iter().chain(&self.head)
    }

    pub fn head_predicate(&self) -> Option<usize> {
        self.head.as_ref().map(|head| head.predicate)
    }

    /// Every occurrence of a variable, from the body on. Those that only instances have do not matter.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        let arguments = self.applications().flat_map(|application| &application.arguments);
        arguments.flat_map(Poly::vars).chain(self.guard.vars())
    }

    /// An index that no variable has, nor any higher one.
    pub fn free_index(&self) -> usize {
        let in_instances =
            self.instances.iter().flat_map(|(_, values)| values).flat_map(Poly::vars);
        self.vars().chain(in_instances).map(|var| var.index() + 1).max().unwrap_or(0)
    }

    /// Whether the guard has no disjunction.
    pub fn is_path(&self) -> bool {
        !self.guard.conjuncts().iter().any(|part| matches!(part, Formula::Or(_)))
    }

    pub fn is_linear(&self) -> bool {
        let arguments = self.applications().flat_map(|application| &application.arguments);
        arguments.chain(self.guard.atoms().map(|atom| &atom.poly)).all(|poly| poly.degree() <= 1)
    }

    /// The conjuncts of the guard, but for disjunctions. A Bool counts as 0 or 1.
    pub fn constraints(&self) -> impl Iterator<Item = Cow<'_, Constraint>> {
        self.guard.conjuncts().iter().filter_map(|part| match part {
            Formula::Atom(atom) => Some(Cow::Borrowed(atom)),
            Formula::Literal(var, truth) => {
                Some(Cow::Owned(equation(*var, Rational::from(*truth))))
            }
            _ => None,
        })
    }

    pub fn with_guard(&self, more: impl IntoIterator<Item = Formula>) -> Clause {
        Clause { guard: Formula::and([self.guard.clone()].into_iter().chain(more)), ..self.clone() }
    }

    pub fn substitute<'a>(&self, image: &impl Fn(Var) -> Option<&'a Poly>) -> Clause {
        let poly = |poly: &Poly| poly.substitute(image);
        let instance = |(at, values): &Instantiation| (*at, values.iter().map(poly).collect());
        Clause {
            body: self.body.iter().map(|application| application.map(poly)).collect(),
            guard: substitute(&self.guard, image),
            head: self.head.as_ref().map(|head| head.map(poly)),
            instances: self.instances.iter().map(instance).collect(),
        }
    }
}

/// For the log.
impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |it: &Application| format!("p{}{:?}", it.predicate, it.arguments);
        let head = self.head.as_ref().map_or("false".into(), text);
        write!(f, "{} {} => {head}", self.body.iter().map(text).format(" "), self.guard)
    }
}

impl Horn {
    pub fn graph(&self) -> Graph {
        let none = vec![Vec::new(); self.predicates.len()];
        let mut graph = Graph { incoming: none.clone(), outgoing: none };
        for (number, clause) in self.clauses.iter().enumerate() {
            for predicate in clause.body.iter().map(|it| it.predicate).unique() {
                graph.outgoing[predicate].push(number);
            }
            if let Some(predicate) = clause.head_predicate() {
                graph.incoming[predicate].push(number);
            }
        }
        graph
    }

    /// The same predicates in other clauses, each of which is kept once.
    pub fn with(&self, clauses: impl IntoIterator<Item = Clause>) -> Horn {
        let content = |it: &Clause| (it.body.clone(), it.guard.clone(), it.head.clone());
        let clauses = clauses.into_iter().unique_by(content).collect();
        Horn { predicates: self.predicates.clone(), clauses }
    }

    /// The numbers in the guards, with their neighbours and their negations, sorted.
    pub fn numbers(&self) -> Vec<Rational> {
        let atoms = self.clauses.iter().flat_map(|clause| clause.guard.atoms());
        let constants =
            atoms.map(|atom| atom.poly.constant_term()).chain([Rational::ZERO]).unique();
        let near = constants.flat_map(|it| [-1, 0, 1].map(|shift| &it + Rational::from(shift)));
        near.flat_map(|it| [-&it, it]).sorted().dedup().collect()
    }

    pub fn is_linear(&self) -> bool {
        self.clauses.iter().all(Clause::is_linear)
    }

    /// The predicates that the facts lead to, each before its successors but for the edges that close a
    /// loop. With each, whether such an edge leads to it.
    pub fn depth_first(&self, graph: &Graph) -> Vec<(usize, bool)> {
        let count = self.predicates.len();
        let (mut is_seen, mut is_open) = (vec![false; count], vec![false; count]);
        let (mut is_loop_head, mut finished) = (vec![false; count], Vec::new());
        let facts = self.clauses.iter().filter(|clause| clause.body.is_empty());
        // A predicate, and whether its successors have been visited.
        let mut pending =
            facts.filter_map(Clause::head_predicate).map(|it| (it, false)).collect_vec();
        while let Some((predicate, is_done)) = pending.pop() {
            if is_done {
                is_open[predicate] = false;
                finished.push(predicate);
            } else if is_seen[predicate] {
                is_loop_head[predicate] |= is_open[predicate];
            } else {
                (is_seen[predicate], is_open[predicate]) = (true, true);
                pending.push((predicate, true));
                let clauses = graph.outgoing[predicate].iter().map(|number| &self.clauses[*number]);
                pending.extend(clauses.filter_map(Clause::head_predicate).map(|it| (it, false)));
            }
        }
        finished.into_iter().rev().map(|predicate| (predicate, is_loop_head[predicate])).collect()
    }
}

pub fn equation(var: Var, value: Rational) -> Constraint {
    Constraint::equal(&Poly::from(var) - &value.into())
}

/// That `var` is `value`. For a Bool that is 0, 1 or another Bool.
pub fn has_value(var: Var, value: &Poly) -> Formula {
    if var.sort() != Sort::Bool {
        return Formula::atom(Constraint::equal(&Poly::from(var) - value).tightened());
    }
    let both = |truth| Formula::and([Formula::Literal(var, truth), literal(value, truth)]);
    Formula::or([both(true), both(false)])
}

/// The variable, if `poly` is nothing else.
pub fn as_variable(poly: &Poly) -> Option<Var> {
    match poly.terms() {
        [(monomial, factor)] if factor.is_one() && monomial.degree() == 1 => {
            Some(monomial.vars()[0])
        }
        _ => None,
    }
}

pub fn substitute<'a>(formula: &Formula, image: &impl Fn(Var) -> Option<&'a Poly>) -> Formula {
    formula.map(&mut |leaf| match leaf {
        Formula::Atom(atom) if atom.poly.vars().any(|var| image(var).is_some()) => {
            Formula::atom(atom.map(|poly| poly.substitute(image).primitive()).tightened())
        }
        Formula::Literal(var, truth) => image(*var).map_or(leaf.clone(), |it| literal(it, *truth)),
        _ => leaf.clone(),
    })
}

/// That a Bool argument has this truth.
fn literal(argument: &Poly, truth: bool) -> Formula {
    match as_variable(argument) {
        Some(var) => Formula::Literal(var, truth),
        None => Formula::constant(argument.is_zero() != truth),
    }
}
