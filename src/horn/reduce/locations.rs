//! A predicate for each value of the arguments that serve as a program counter.
//!
//! Those *control* arguments get their values from numbers and from each other alone. So the locations
//! that the facts lead to can be listed, whatever the other arguments are.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reduction;
use crate::algebra::{Feasibility, Poly, Rational, Simplex, Sort, Var};
use crate::backend::Failure;
use crate::engine::Task;
use crate::horn::clause::{
    Application, Clause, Horn, Predicate, as_variable, has_value, parameter,
};
use crate::horn::invariant::{Invariant, Quotients};
use crate::problem::Formula;

/// The most values of a counter: enough to count the bits of a word.
const MAX_VALUES: usize = 66;
const MAX_ATTEMPTS: usize = 12;
/// The most Bools that one path may leave open in its head. Each doubles it.
const MAX_OPEN_BOOLS: usize = 3;
/// The clauses may become so many times as many, and so many more.
const GROWTH: (usize, usize) = (4, 400);

/// How control arguments may get their values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// From a number, or from another one.
    Assigned,
    /// From any polynomial in them, as a small counter does.
    Computed,
}

/// A predicate, and a position among its arguments.
type Place = (usize, usize);

pub struct Locations {
    predicates: Vec<Predicate>,
    control: FxHashSet<Place>,
    /// For each predicate its locations: the values of its control arguments, and the new number.
    locations: Vec<Vec<(Vec<Rational>, usize)>>,
}

enum Obstacle {
    TooManyValues(Place),
    /// The clause with this number applies, and leaves a control argument open.
    Open(usize),
    TooManyClauses,
    Failure(Failure),
}

/// `None` if there is no control argument, or the locations are too many.
pub fn expand(
    task: &Task,
    horn: &Horn,
    kind: Control,
) -> Result<Option<(Horn, Locations)>, Failure> {
    let mut candidates = FxHashSet::default();
    for (number, predicate) in horn.predicates.iter().enumerate() {
        let discrete = predicate.parameters.iter().positions(|var| var.sort() != Sort::Real);
        candidates.extend(discrete.map(|position| (number, position)));
    }
    // A transition relation often allows anything at a location that is never reached.
    let mut applies = vec![false; horn.clauses.len()];
    for attempt in 0..MAX_ATTEMPTS {
        if attempt == MAX_ATTEMPTS / 2 {
            applies.fill(true);
        }
        close(horn, kind, &applies, &mut candidates);
        if candidates.is_empty() {
            break;
        }
        match Explorer::new(horn, &candidates, kind).explore(task) {
            Ok(expanded) => return Ok(Some(expanded)),
            Err(Obstacle::TooManyValues(place)) => drop(candidates.remove(&place)),
            Err(Obstacle::Open(number)) => applies[number] = true,
            Err(Obstacle::TooManyClauses) => break,
            Err(Obstacle::Failure(failure)) => return Err(failure),
        }
    }
    Ok(None)
}

/// Drops each candidate that gets a value in another way than `kind` allows. A clause that tests the control
/// may leave values open, unless it is known that it `applies`.
fn close(horn: &Horn, kind: Control, applies: &[bool], candidates: &mut FxHashSet<Place>) {
    let (graph, mut pending) = (horn.graph(), (0..horn.clauses.len()).rev().collect_vec());
    while let Some(number) = pending.pop() {
        let clause = &horn.clauses[number];
        let Some(head) = &clause.head else {
            continue;
        };
        let inputs: FxHashSet<Var> = control_inputs(clause, candidates).collect();
        let is_open_bool = |poly: &Poly| {
            as_variable(poly).is_some_and(|var| var.sort() == Sort::Bool && !inputs.contains(&var))
        };
        let open_bools = head.arguments.iter().filter(|it| is_open_bool(it)).count();
        let given: usize = clause.body.iter().map(|application| application.arguments.len()).sum();
        let is_doubtful = !applies[number] && clause.guard.vars().any(|var| inputs.contains(&var));
        let is_controlled = |poly: &Poly| match is_open_bool(poly) {
            _ if is_doubtful
                && clause.is_path()
                && as_variable(poly).is_some_and(|var| var.index() >= given) =>
            {
                true
            }
            true => clause.is_path() && open_bools <= MAX_OPEN_BOOLS,
            false => {
                poly.vars().all(|var| inputs.contains(&var))
                    && (kind == Control::Computed
                        || poly.degree() == 0
                        || as_variable(poly).is_some())
            }
        };
        let uncontrolled = head.arguments.iter().positions(|argument| !is_controlled(argument));
        if uncontrolled.filter(|position| candidates.remove(&(head.predicate, *position))).count()
            > 0
        {
            pending.extend(&graph.outgoing[head.predicate]);
        }
    }
}

fn control_arguments<'a>(
    application: &'a Application,
    control: &'a FxHashSet<Place>,
) -> impl Iterator<Item = &'a Poly> {
    let arguments = application.arguments.iter().enumerate();
    arguments.filter(|(at, _)| control.contains(&(application.predicate, *at))).map(|(_, it)| it)
}

fn control_inputs<'a>(
    clause: &'a Clause,
    control: &'a FxHashSet<Place>,
) -> impl Iterator<Item = Var> {
    clause.body.iter().flat_map(|it| control_arguments(it, control)).flat_map(Poly::vars)
}

struct Explorer<'a> {
    horn: &'a Horn,
    kind: Control,
    expanded: Horn,
    found: Locations,
    numbers: FxHashMap<(usize, Vec<Rational>), usize>,
    values: FxHashMap<Place, FxHashSet<Rational>>,
    /// For each new predicate the old one, and its position among the locations of that.
    origins: Vec<(usize, usize)>,
    /// How many more clauses may be tried at some locations.
    trials_left: usize,
}

impl<'a> Explorer<'a> {
    fn new(horn: &'a Horn, control: &FxHashSet<Place>, kind: Control) -> Self {
        let locations = vec![Vec::new(); horn.predicates.len()];
        Explorer {
            horn,
            kind,
            expanded: Horn::default(),
            found: Locations {
                predicates: horn.predicates.clone(),
                control: control.clone(),
                locations,
            },
            numbers: FxHashMap::default(),
            values: FxHashMap::default(),
            origins: Vec::new(),
            trials_left: GROWTH.0 * horn.clauses.len() + GROWTH.1,
        }
    }

    fn explore(mut self, task: &Task) -> Result<(Horn, Locations), Obstacle> {
        let (horn, graph) = (self.horn, self.horn.graph());
        for fact in horn.clauses.iter().positions(|clause| clause.body.is_empty()) {
            self.apply(fact, &[])?;
        }
        let mut newest = 0;
        while let Some(&(predicate, _)) = self.origins.get(newest) {
            for &number in &graph.outgoing[predicate] {
                let clause = &horn.clauses[number];
                // Each choice for the body is made once: when the newest of its locations has its turn.
                let choices = clause.body.iter().map(|application| {
                    let locations = self.found.locations[application.predicate].iter();
                    let older =
                        locations.map(|(_, number)| *number).filter(|number| *number <= newest);
                    if clause.body.len() == 1 { vec![newest] } else { older.collect() }
                });
                let choices = choices.collect_vec();
                if choices.iter().map(|all| all.len() as f64).product::<f64>() > GROWTH.1 as f64 {
                    return Err(Obstacle::TooManyClauses);
                }
                for body in
                    choices.into_iter().multi_cartesian_product().filter(|it| it.contains(&newest))
                {
                    task.checkpoint().map_err(Obstacle::Failure)?;
                    self.apply(number, &body)?;
                }
            }
            newest += 1;
        }
        Ok((self.expanded, self.found))
    }

    /// Adds the clause with this number, with these locations in its body.
    fn apply(&mut self, number: usize, body: &[usize]) -> Result<(), Obstacle> {
        let clause = &self.horn.clauses[number];
        let given = body.iter().flat_map(|number| {
            let (predicate, position) = self.origins[*number];
            &self.found.locations[predicate][position].0
        });
        let values = control_inputs(clause, &self.found.control).zip(given.cloned()).collect_vec();
        let value =
            |var: Var| values.iter().find(|(other, _)| *other == var).map(|(_, value)| value);
        let is_violated = |conjunct: &Formula| match conjunct {
            Formula::Literal(var, truth) => value(*var).is_some_and(|it| it.is_zero() == *truth),
            Formula::Atom(atom) => {
                atom.poly.vars().all(|var| value(var).is_some())
                    && atom.map(|poly| poly.assign(|var| value(var).cloned())).truth()
                        == Some(false)
            }
            _ => false,
        };
        if clause.guard.conjuncts().iter().any(is_violated) {
            return Ok(());
        }
        let outputs =
            clause.head.iter().flat_map(|head| control_arguments(head, &self.found.control));
        let open =
            outputs.flat_map(Poly::vars).filter(|var| value(*var).is_none()).unique().collect_vec();
        if open.len() > MAX_OPEN_BOOLS || open.iter().any(|var| var.sort() != Sort::Bool) {
            return Err(Obstacle::Open(number));
        }
        for choice in 0..1usize << open.len() {
            self.trials_left = self.trials_left.checked_sub(1).ok_or(Obstacle::TooManyClauses)?;
            let chosen =
                open.iter().enumerate().map(|(bit, var)| (*var, (choice >> bit & 1 == 1).into()));
            let images =
                values.iter().cloned().chain(chosen).map(|(var, it)| (var, Poly::from(it)));
            let images: FxHashMap<Var, Poly> = images.collect();
            self.add(clause.substitute(&|var| images.get(&var)), body)?;
        }
        Ok(())
    }

    /// The control arguments of `clause` are numbers.
    fn add(&mut self, mut clause: Clause, body: &[usize]) -> Result<(), Obstacle> {
        if clause.guard == Formula::FALSE || !is_feasible(&clause) {
            return Ok(());
        }
        for (application, number) in clause.body.iter_mut().zip(body) {
            *application = Application { predicate: *number, arguments: self.data(application) };
        }
        if let Some(head) = &mut clause.head {
            *head = Application { predicate: self.location(head)?, arguments: self.data(head) };
        }
        self.expanded.clauses.extend(clause.simplified(&self.expanded.predicates));
        Ok(())
    }

    /// The arguments beside the control.
    fn data(&self, application: &Application) -> Vec<Poly> {
        let arguments = application.arguments.iter().enumerate();
        let is_data = |at: usize| !self.found.control.contains(&(application.predicate, at));
        arguments.filter(|(at, _)| is_data(*at)).map(|(_, argument)| argument.clone()).collect()
    }

    /// The number of the location at which `head` is.
    fn location(&mut self, head: &Application) -> Result<usize, Obstacle> {
        let values =
            control_arguments(head, &self.found.control).map(Poly::constant_term).collect_vec();
        let (key, number) = ((head.predicate, values.clone()), self.origins.len());
        if let Some(known) = self.numbers.get(&key) {
            return Ok(*known);
        }
        let (old, mut parameters, mut arguments) =
            (&self.horn.predicates[head.predicate], Vec::new(), Vec::new());
        for (position, (argument, var)) in head.arguments.iter().zip(&old.parameters).enumerate() {
            let place = (head.predicate, position);
            if self.found.control.contains(&place) {
                let seen = self.values.entry(place).or_default();
                seen.insert(argument.constant_term());
                if self.kind == Control::Computed && seen.len() > MAX_VALUES {
                    return Err(Obstacle::TooManyValues(place));
                }
                arguments.push(argument.clone());
            } else {
                parameters.push(parameter(parameters.len(), var.sort()));
                arguments.extend(parameters.last().copied().map(Poly::from));
            }
        }
        let origin = old.origin.map(|poly| poly.substitute(|var| arguments.get(var.index())));
        self.expanded.predicates.push(Predicate { parameters, origin });
        self.origins.push((head.predicate, self.found.locations[head.predicate].len()));
        self.found.locations[head.predicate].push((values, number));
        self.numbers.insert(key, number);
        Ok(number)
    }
}

/// Whether the guard may have a solution, as far as the simplex method tells.
pub fn is_feasible(clause: &Clause) -> bool {
    const MAX_WORK: usize = 100_000;
    let mut simplex = Simplex::new(MAX_WORK);
    clause.constraints().for_each(|constraint| simplex.assert(&constraint));
    !matches!(simplex.solve(), Feasibility::Infeasible(_))
}

impl Reduction for Locations {
    fn model(&self, reduced: Vec<Invariant>) -> Vec<Invariant> {
        let invariant = |(number, predicate): (usize, &Predicate)| {
            let (control, data): (Vec<Var>, Vec<Var>) = predicate
                .parameters
                .iter()
                .partition(|var| self.control.contains(&(number, var.index())));
            let data = data.into_iter().map(Poly::from).collect_vec();
            let at = |(values, location): &(Vec<Rational>, usize), quotients: &mut Quotients| {
                let there =
                    control.iter().zip(values).map(|(var, it)| has_value(*var, &it.clone().into()));
                Formula::and(there.chain([reduced[*location].at(&data, quotients)]))
            };
            Invariant::build(|quotients| {
                Formula::or(self.locations[number].iter().map(|it| at(it, quotients)))
            })
        };
        self.predicates.iter().enumerate().map(invariant).collect()
    }
}
