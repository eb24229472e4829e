//! The assertions, path by path: each way that their conditions on the variables can go, and what the
//! unknowns must then satisfy.

use std::convert::Infallible;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::body::Body;
use crate::algebra::{Constraint, Feasibility, Poly, Role, Simplex, Sort, Var, VarSupply};
use crate::backend::Failure;
use crate::engine::Task;
use crate::problem::{Assertion, Definition, Formula, Glossary, System, translate};
use crate::smtlib::{Op, print};

/// The most paths through one assertion, and the most branches on one of them.
const MAX_PATHS: usize = 4096;
const MAX_DEPTH: usize = 200;
const MAX_WORK: usize = 10_000_000;

/// A declared function, by its position, at polynomials in bound variables.
#[derive(Clone)]
pub struct Call {
    pub function: usize,
    pub arguments: Vec<Poly>,
}

/// Wherever the guard holds and the assumed predicates do, the goal must.
#[derive(Clone)]
pub struct Path {
    pub guard: Vec<Constraint>,
    pub assumed: Vec<Call>,
    /// Each atom has a constant or the value of a call, and each literal is a call of a predicate.
    pub goal: Formula,
    /// The calls in the goal, by the auxiliary variables that stand for their values.
    pub calls: Vec<(Var, Call)>,
}

impl Call {
    /// A polynomial over the parameters, at the arguments.
    pub fn of(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| self.arguments.get(var.index()).filter(|_| var.is_bound()))
    }

    /// A conjunct over the parameters, at the arguments. A congruence takes a variable with this `number`,
    /// and what is no conjunct counts as false.
    pub fn conjunct(&self, conjunct: &Body, number: usize) -> Constraint {
        /// No other variable has so high an index.
        const FIRST_FRESH: usize = 1 << 32;
        match conjunct {
            Body::Holds(constraint) => constraint.map(|poly| self.of(poly)).tightened(),
            Body::Multiple(poly, period) => {
                let factor = Poly::from(Var::new(Role::Bound, Sort::Int, FIRST_FRESH + number));
                Constraint::equal(&self.of(poly) - &factor.scaled(period))
            }
            _ => Constraint::strict(Poly::zero()),
        }
    }
}

impl Path {
    /// What holds on the path: first the `conjuncts` of each assumed predicate, and then the guard.
    pub fn premises<'a>(&self, conjuncts: impl Fn(usize) -> &'a [Body]) -> Vec<Constraint> {
        let known = self
            .assumed
            .iter()
            .flat_map(|call| conjuncts(call.function).iter().map(move |conjunct| (call, conjunct)));
        let known = known.enumerate().map(|(number, (call, it))| call.conjunct(it, number));
        known.chain(self.guard.iter().cloned()).collect()
    }

    /// The calls of predicates that the goal asks for outright.
    pub fn heads(&self) -> impl Iterator<Item = &Call> {
        let is_head = |var: Var| self.goal.conjuncts().contains(&Formula::Literal(var, true));
        self.calls.iter().filter(move |(var, _)| is_head(*var)).map(|(_, call)| call)
    }

    /// The goal where the predicates that it asks for hold, and the Bool constants are false.
    pub fn goal_without_heads(&self) -> Formula {
        self.goal.map(&mut |leaf| match leaf {
            Formula::Literal(var, truth) => {
                Formula::constant(*truth == self.calls.iter().any(|(other, _)| other == var))
            }
            _ => leaf.clone(),
        })
    }

    /// Those of the `constraints` that the linear equations of the path turn into constraints on the
    /// `parameters` of a call.
    pub fn project(
        &self,
        constraints: &[Constraint],
        call: &Call,
        parameters: &[Var],
    ) -> Vec<Constraint> {
        let outer = |var: Var| Poly::from(Var::new(Role::Auxiliary, var.sort(), var.index()));
        let links = call.arguments.iter().zip(parameters).map(|(it, var)| it - &outer(*var));
        let equations = self.guard.iter().filter(|it| it.is_equality()).map(|it| it.poly.clone());
        let mut equations = links.chain(equations).filter(|it| it.degree() == 1).collect_vec();
        let mut constraints = constraints.to_vec();
        equations.reverse();
        while let Some(equation) = equations.pop() {
            let Some(var) = equation.vars().find(|var| var.is_bound()) else {
                continue;
            };
            let value = equation.solved_for(var);
            let polys = equations.iter_mut().chain(constraints.iter_mut().map(|it| &mut it.poly));
            for poly in polys.filter(|poly| poly.has_var(var)) {
                *poly = poly.with_value(var, &value);
            }
        }
        constraints.retain(|it| it.poly.degree() > 0 && !it.poly.vars().any(Var::is_bound));
        let renamed = |poly: &Poly| poly.renamed(|var| parameters[var.index()]).primitive();
        constraints.iter().map(|it| it.map(renamed).tightened()).collect()
    }
}

/// The paths through all assertions.
pub fn paths(task: &Task, system: &System) -> Result<Vec<Path>, Failure> {
    paths_of_each(task, system).flatten_ok().collect()
}

/// For each assertion, the paths that its guards alone do not rule out. There are none to be had if it has an
/// `exists`, or an unknown in the arguments of a function.
pub fn paths_of_each(
    task: &Task,
    system: &System,
) -> impl Iterator<Item = Result<Vec<Path>, Failure>> {
    let names = system.functions.iter().map(|it| print::symbol(&it.name));
    let positions: FxHashMap<String, usize> = names.zip(0..).collect();
    system.assertions.iter().map(move |assertion| {
        let (violation, calls) =
            negation(assertion, &system.supply, &positions).ok_or(Failure::Exhausted)?;
        let mut splitter = Splitter { task, calls, paths: Vec::new() };
        let start = Path {
            guard: Vec::new(),
            assumed: Vec::new(),
            goal: Formula::FALSE,
            calls: Vec::new(),
        };
        splitter.split(violation, start, Simplex::new(MAX_WORK), 0)?;
        Ok(splitter.paths)
    })
}

/// The formula that holds where this one does not.
pub fn negated(formula: &Formula) -> Formula {
    match formula {
        Formula::Atom(constraint) => Formula::violated(constraint),
        Formula::Literal(var, truth) => Formula::Literal(*var, !truth),
        Formula::Entailment(_) => Formula::FALSE,
        Formula::And(parts) => Formula::or(parts.iter().map(negated)),
        Formula::Or(parts) => Formula::and(parts.iter().map(negated)),
    }
}

/// What holds at a point at which the assertion fails, and the calls that its auxiliary variables stand for.
/// `constants` has given those, and the functions have these `positions`.
fn negation(
    assertion: &Assertion,
    constants: &VarSupply,
    positions: &FxHashMap<String, usize>,
) -> Option<(Formula, FxHashMap<Var, Call>)> {
    let term = assertion.origin.as_ref()?.exact()?;
    let Ok(unnamed) = term.map::<Infallible>(|_, part, arguments| {
        Ok(matches!(term.op(part), Op::Named(_)).then(|| arguments[0]))
    });
    let term = unnamed.loose().edit(|terms, root| terms.not(root));
    let (mut supply, mut glossary) = (constants.clone(), Glossary::default());
    let negation = translate(&term, &mut supply, Some(&mut glossary), assertion.place);
    if negation.outside.is_some() || !negation.entailments.is_empty() {
        return None;
    }
    let foreign = negation.definitions.iter().filter_map(|(var, definition)| match definition {
        Definition::Foreign(name, arguments, _) => Some((*var, (name, arguments))),
        _ => None,
    });
    let foreign: FxHashMap<_, _> = foreign.collect();
    let rename = |var: Var| match var {
        _ if foreign.contains_key(&var) => Var::new(Role::Auxiliary, var.sort(), var.index()),
        _ if constants.has_given(var) => var,
        _ => Var::new(Role::Bound, var.sort(), var.index()),
    };
    let mut calls = FxHashMap::default();
    for (var, (name, arguments)) in &foreign {
        let function = *positions.get(&***name)?;
        let arguments = arguments.iter().map(|(it, _)| it.renamed(rename)).collect_vec();
        arguments.iter().all(Poly::is_concrete).then_some(())?;
        calls.insert(rename(*var), Call { function, arguments });
    }
    let formula = negation.formula.map(&mut |leaf| match leaf {
        Formula::Atom(constraint) => Formula::Atom(constraint.map(|poly| poly.renamed(rename))),
        Formula::Literal(var, truth) => Formula::Literal(rename(*var), *truth),
        other => other.clone(),
    });
    Some((formula, calls))
}

struct Splitter<'a> {
    task: &'a Task,
    calls: FxHashMap<Var, Call>,
    paths: Vec<Path>,
}

impl Splitter<'_> {
    /// Whether a leaf of a violation says what is the case, and not what the unknowns fail to do.
    fn is_condition(&self, leaf: &Formula) -> bool {
        match leaf {
            Formula::Atom(constraint) => constraint.poly.is_concrete(),
            Formula::Literal(var, truth) => {
                var.is_bound() || (*truth && self.calls.contains_key(var))
            }
            _ => false,
        }
    }

    /// Adds the paths that go on from `path`, whose guard `simplex` has.
    fn split(
        &mut self,
        mut violation: Formula,
        mut path: Path,
        mut simplex: Simplex,
        depth: usize,
    ) -> Result<(), Failure> {
        self.task.checkpoint()?;
        if self.paths.len() >= MAX_PATHS || depth > MAX_DEPTH {
            self.task.report(format!(
                "an assertion has over {MAX_PATHS} paths, or one with over {MAX_DEPTH} branches"
            ));
            return Err(Failure::TooLarge);
        }
        while let Some(fact) = violation.conjuncts().iter().find(|it| self.is_condition(it)) {
            match fact {
                Formula::Atom(constraint) => {
                    simplex.assert(constraint);
                    path.guard.push(constraint.clone());
                }
                Formula::Literal(var, _) => path.assumed.extend(self.calls.get(var).cloned()),
                _ => {}
            }
            violation = given(&violation, fact, true);
        }
        if violation == Formula::FALSE || matches!(simplex.solve(), Feasibility::Infeasible(_)) {
            return Ok(());
        }
        let Some(condition) = violation.leaves().find(|it| self.is_condition(it)) else {
            path.goal = negated(&violation);
            let vars = path.goal.vars().sorted_unstable().dedup();
            path.calls =
                vars.filter_map(|var| Some((var, self.calls.get(&var)?.clone()))).collect();
            self.paths.push(path);
            return Ok(());
        };
        let then = Formula::and([condition.clone(), violation.clone()]);
        self.split(then, path.clone(), simplex.clone(), depth + 1)?;
        let otherwise = given(&violation, condition, false);
        let sides = match condition {
            Formula::Atom(it) => it.violations().map(|it| Formula::atom(it.tightened())).collect(),
            _ => vec![Formula::TRUE],
        };
        for side in sides {
            let violation = Formula::and([side, otherwise.clone()]);
            self.split(violation, path.clone(), simplex.clone(), depth + 1)?;
        }
        Ok(())
    }
}

/// The formula where a leaf has this truth. The negation of a predicate stays, as it is a head.
fn given(formula: &Formula, leaf: &Formula, truth: bool) -> Formula {
    let is_bound = leaf.vars().all(Var::is_bound);
    let opposite = is_bound.then(|| negated(leaf));
    formula.map(&mut |other| match other {
        _ if other == leaf => Formula::constant(truth),
        _ if Some(other) == opposite.as_ref() => Formula::constant(!truth),
        _ => other.clone(),
    })
}
