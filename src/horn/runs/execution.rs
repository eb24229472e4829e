//! Reachable states, from running the clauses with random numbers for what they leave open.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::acceleration::Cycle;
use super::counterexample::{Counterexample, Step};
use super::drawing::{self, Inputs};
use crate::algebra::{Constraint, Poly, Rational, Valuation};
use crate::backend::embedded::{self, Decision};
use crate::engine::Task;
use crate::horn::clause::{Application, Clause, Graph, Horn, as_variable, equation, has_value};
use crate::horn::simplify::assign;
use crate::problem::Formula;

/// A run ends where its numbers have grown beyond this.
const MAX_BITS: u64 = 100;
/// Each predicate is given so many runs of its own, until it has so many states.
const VISITS: usize = 6;
const FEW_STATES: usize = 40;
/// For a guard with disjunctions, and for one step of a derivation that is given.
const MAX_WORK: usize = 100_000;
const MAX_WORK_TO_FOLLOW: usize = 5_000_000;
/// In a long run, a cycle is looked for after every so many steps.
const LONGEST_STRETCH: usize = 64;
/// The most steps from one visit of a predicate to the next that count as a round of a loop.
const LONGEST_ROUND: usize = 16;
/// What a jump costs.
const STEPS_FOR_A_JUMP: usize = 8;

/// A value for each parameter of a predicate.
pub type State = Vec<Rational>;

struct Firing {
    step: Step,
    /// The firings that gave the states for its body.
    premises: Vec<usize>,
    /// Where it leads, unless it is a query.
    predicate: Option<usize>,
    state: State,
}

pub struct Execution<'a> {
    task: &'a Task,
    horn: &'a Horn,
    graph: Graph,
    facts: Vec<usize>,
    /// The numbers in the guards, and their neighbours.
    numbers: Vec<Rational>,
    rng: Rng,
    /// If set, each step draws from this seed, so that a run keeps to its choices.
    habit: Option<u64>,
    firings: Vec<Firing>,
    /// For each predicate, the firings that reached its distinct states.
    reached: Vec<Vec<usize>>,
    seen: FxHashMap<(usize, State), usize>,
    /// A firing of a query.
    failure: Option<usize>,
}

impl<'a> Execution<'a> {
    pub fn new(task: &'a Task, horn: &'a Horn) -> Self {
        Execution {
            task,
            horn,
            graph: horn.graph(),
            facts: horn.clauses.iter().positions(|clause| clause.body.is_empty()).collect(),
            numbers: horn.numbers(),
            rng: Rng::with_seed(0),
            habit: None,
            firings: Vec::new(),
            reached: vec![Vec::new(); horn.predicates.len()],
            seen: FxHashMap::default(),
            failure: None,
        }
    }

    pub fn states(&self, predicate: usize) -> impl ExactSizeIterator<Item = &State> {
        self.reached[predicate].iter().map(|it| &self.firings[*it].state)
    }

    /// The changes from one visit of `predicate` to the next: those of its own loop, if it has one.
    pub fn strides(&self, predicate: usize) -> Vec<State> {
        let own = self.own_strides(predicate);
        if !own.is_empty() {
            return own;
        }
        let is_visit = |firing: &&Firing| firing.predicate == Some(predicate);
        let before = |firing: &&Firing| {
            let mut premises = firing.premises.iter().map(|it| &self.firings[*it]);
            let is_step = matches!(firing.step, Step::Clause(..));
            premises.clone().find(is_visit).or(premises.next()).filter(|_| is_step)
        };
        let stride = |after: &usize| {
            let after = &self.firings[*after];
            let earlier = std::iter::successors(before(&after), before);
            let before = earlier.take(LONGEST_ROUND).find(is_visit)?;
            Some(difference(&after.state, &before.state))
        };
        self.reached[predicate].iter().filter_map(stride).unique().collect()
    }

    /// The changes by the clauses that lead from `predicate` straight back to it.
    fn own_strides(&self, predicate: usize) -> Vec<State> {
        let stride = |after: &usize| {
            let after = &self.firings[*after];
            let mut premises = after.premises.iter().map(|it| &self.firings[*it]);
            let before = premises.find(|it| it.predicate == Some(predicate))?;
            matches!(after.step, Step::Clause(..)).then(|| difference(&after.state, &before.state))
        };
        self.reached[predicate].iter().filter_map(stride).unique().collect()
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// The steps that lead to a query, if some have.
    pub fn counterexample(&self) -> Option<Counterexample> {
        let (mut pending, mut needed) = (vec![self.failure?], BTreeSet::new());
        while let Some(next) = pending.pop() {
            if needed.insert(next) {
                pending.extend(&self.firings[next].premises);
            }
        }
        Some(Counterexample::of(self.horn, needed.into_iter().map(|it| &self.firings[it].step)))
    }

    /// Short runs on small inputs: from the facts, and then from the predicates that they seldom reach.
    pub fn run_briefly(&mut self) {
        for (run, size) in [3, 6, 12, 30].into_iter().cycle().take(32).enumerate() {
            self.run(None, if run < 4 { 50 } else { 16 }, Inputs { size, numbers: &[] });
        }
        for (predicate, _) in self.horn.depth_first(&self.graph) {
            for _ in 0..VISITS {
                let entry = self.rng.choice(&self.graph.incoming[predicate]).copied();
                let inputs = Inputs { size: 6, numbers: &[] };
                if self.reached[predicate].len() < FEW_STATES && !self.is_over() {
                    let start = entry.and_then(|clause| self.fire(clause, None, inputs));
                    let start =
                        start.or_else(|| self.rng.choice(&self.reached[predicate]).copied());
                    start.into_iter().for_each(|start| self.run(Some(start), 16, inputs));
                }
            }
        }
    }

    /// Runs that keep to their choices, long runs, and runs on large inputs and on the script's own numbers.
    pub fn run_long(&mut self) {
        for habit in 0..32 {
            self.habit = Some(habit);
            self.run(None, 100 + 16 * self.horn.predicates.len(), Inputs { size: 6, numbers: &[] });
        }
        self.habit = None;
        let numbers = self.numbers.clone();
        for _ in 0..60 {
            self.run(None, 40, Inputs { size: 6, numbers: &numbers });
        }
        for (steps, size) in [(2500, 8), (300, 200), (300, 2000)].into_iter().chain([(30, 100); 30])
        {
            self.run(None, steps + 8 * self.horn.predicates.len(), Inputs { size, numbers: &[] });
        }
    }

    /// Derives as many of `states` as follow from each other, and then a query.
    pub fn follow(&mut self, mut states: Vec<(usize, State)>) {
        loop {
            let count = states.len();
            states.retain(|state| {
                let clauses = self.graph.incoming[state.0].clone();
                !self.seen.contains_key(state)
                    && !clauses.iter().any(|it| self.derive(*it, &state.1).is_some())
            });
            if states.len() == count {
                break;
            }
        }
        let mut queries = self.horn.clauses.iter().positions(|clause| clause.head.is_none());
        queries.find_map(|query| self.derive(query, &[]));
    }

    fn is_over(&self) -> bool {
        self.has_failed() || self.task.checkpoint().is_err()
    }

    /// One run of up to `steps` steps, from the state of a firing or from a fact.
    fn run(&mut self, mut last: Option<usize>, mut steps: usize, inputs: Inputs) {
        // The firings since the last jump, and for how many steps more the run leaves a loop where it can.
        let (mut stretch, mut leaving) = (Vec::new(), 0usize);
        while steps > 0 && !self.is_over() {
            steps -= 1;
            if let Some(habit) = self.habit {
                let predicate = last.and_then(|it| self.firings[it].predicate);
                self.rng.seed(habit << 32 | predicate.map_or(0, |it| it as u64 + 1));
            }
            let at = last.and_then(|it| self.firings[it].predicate);
            let mut order = at.map_or(&self.facts, |at| &self.graph.outgoing[at]).clone();
            self.rng.shuffle(&mut order);
            // A loop that may be left at any time is left now and then.
            let stays = leaving == 0 && self.rng.usize(..8) > 0;
            let is_late = |head: usize| {
                if stays { Some(head) != at } else { leaving > 0 && Some(head) == at }
            };
            order.sort_by_key(|it| self.horn.clauses[*it].head_predicate().map(is_late));
            leaving = leaving.saturating_sub(1);
            last = order.into_iter().find_map(|clause| self.fire(clause, last, inputs));
            let Some(firing) = last else {
                return;
            };
            stretch.push(firing);
            let is_due = stretch.len().is_power_of_two() || stretch.len() % LONGEST_STRETCH == 0;
            if let Some(cycle) =
                (is_due && stretch.len() > 2).then(|| self.cycle(&stretch)).flatten()
            {
                (stretch, leaving) = (Vec::new(), cycle.period());
                steps = steps.saturating_sub(STEPS_FOR_A_JUMP);
                let (predicate, state) = (self.firings[firing].predicate, cycle.last_state());
                last = self.record(Firing {
                    step: Step::Cycle(cycle),
                    premises: vec![firing],
                    predicate,
                    state,
                });
            }
        }
    }

    /// The cycle at the end of some firings, each of which follows the one before.
    fn cycle(&mut self, stretch: &[usize]) -> Option<Cycle> {
        let recent = stretch[stretch.len().saturating_sub(LONGEST_STRETCH)..].iter();
        let steps = recent.filter_map(|firing| match &self.firings[*firing].step {
            Step::Clause(number, values) => Some((*number, values)),
            Step::Cycle(_) => None,
        });
        Cycle::find(self.task, self.horn, &self.graph, &steps.collect_vec(), &mut self.rng)
    }

    /// The states for the body are that of the firing `from`, and others that are drawn from those reached.
    fn fire(&mut self, number: usize, mut from: Option<usize>, inputs: Inputs) -> Option<usize> {
        let (clause, mut premises) = (&self.horn.clauses[number], Vec::new());
        for application in &clause.body {
            let own = from.take_if(|it| self.firings[*it].predicate == Some(application.predicate));
            premises.push(
                own.or_else(|| self.rng.choice(&self.reached[application.predicate]).copied())?,
            );
        }
        let inputs_given = clause.body.iter().flat_map(|it| &it.arguments).flat_map(Poly::vars);
        let given =
            inputs_given.zip(premises.iter().flat_map(|it| &self.firings[*it].state).cloned());
        let values = if clause.is_path() {
            let (links, guard) = (
                given.map(|(var, it)| equation(var, it)).collect_vec(),
                clause.constraints().collect_vec(),
            );
            let constraints = links.iter().chain(guard.iter().map(AsRef::as_ref)).collect_vec();
            let outputs = clause.head.iter().flat_map(|head| &head.arguments).flat_map(Poly::vars);
            drawing::solve(&constraints, outputs, inputs, &mut self.rng)?
        } else {
            let given = given.collect_vec();
            let numbers = given.iter().map(|(var, value)| (*var, value.clone().into())).collect();
            let mut values = self.solve(&[assign(&clause.guard, &numbers)], MAX_WORK)?;
            given.into_iter().for_each(|(var, value)| values.set(var, value));
            values
        };
        self.record_clause(number, values, premises)
    }

    /// Fires a clause so that it leads to `state`, from any states that have been reached.
    fn derive(&mut self, number: usize, state: &[Rational]) -> Option<usize> {
        let clause = &self.horn.clauses[number];
        let is_at = |application: &Application, state: &[Rational]| {
            let pairs = application.arguments.iter().zip(state);
            Formula::and(pairs.map(|(argument, value)| has_argument(argument, value)))
        };
        let mut formulas = Vec::from_iter(clause.head.iter().map(|head| is_at(head, state)));
        formulas.extend([clause.guard.clone()]);
        for application in &clause.body {
            let newest_first = self.reached[application.predicate].iter().rev();
            formulas.push(Formula::or(
                newest_first.map(|it| is_at(application, &self.firings[*it].state)),
            ));
        }
        let values = self.solve(&formulas, MAX_WORK_TO_FOLLOW)?;
        let premise =
            |it: &Application| self.seen.get(&(it.predicate, evaluate(it, &values))).copied();
        let premises = clause.body.iter().map(premise).collect::<Option<_>>()?;
        self.record_clause(number, values, premises)
    }

    fn solve(&self, formulas: &[Formula], work: usize) -> Option<Valuation> {
        match embedded::decide(formulas, work, None, &self.task.cancellation) {
            Decision::Sat(values) => Some(values),
            _ => None,
        }
    }

    fn record_clause(
        &mut self,
        number: usize,
        values: Valuation,
        premises: Vec<usize>,
    ) -> Option<usize> {
        let clause: &Clause = &self.horn.clauses[number];
        let state = clause.head.as_ref().map_or(Vec::new(), |head| evaluate(head, &values));
        let predicate = clause.head_predicate();
        self.record(Firing { step: Step::Clause(number, values), premises, predicate, state })
    }

    fn record(&mut self, firing: Firing) -> Option<usize> {
        let number = self.firings.len();
        firing.state.iter().all(|it| it.bits() <= MAX_BITS.max(self.widest())).then_some(())?;
        match firing.predicate {
            Some(predicate) => {
                if *self.seen.entry((predicate, firing.state.clone())).or_insert(number) == number {
                    self.reached[predicate].push(number);
                }
            }
            None => self.failure = Some(number),
        }
        self.firings.push(firing);
        Some(number)
    }

    /// Room for the script's own numbers, such as the greatest word of 256 bits.
    fn widest(&self) -> u64 {
        self.numbers.last().map_or(0, |number| number.bits() + 2)
    }
}

fn difference(after: &State, before: &State) -> State {
    after.iter().zip(before).map(|(a, b)| a - b).collect()
}

fn evaluate(application: &Application, values: &Valuation) -> State {
    application.arguments.iter().map(|argument| argument.evaluate(values)).collect()
}

fn has_argument(argument: &Poly, value: &Rational) -> Formula {
    match as_variable(argument) {
        Some(var) => has_value(var, &value.clone().into()),
        None => Formula::atom(Constraint::equal(argument - &value.clone().into()).tightened()),
    }
}
