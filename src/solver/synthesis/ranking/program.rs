//! Values for unknowns under which linear claims hold on polyhedra, with a choice among the claims.
//!
//! A claim holds on a polyhedron if it does at the vertices and along the rays. Those that a candidate
//! breaks become rows of one linear program over the unknowns alone (Gonnord, Monniaux and Radanne,
//! PLDI 2015). An alternative is chosen only for a requirement that the candidate misses, and the search
//! jumps back over choices that a conflict does not rest on.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::region::{Finding, Region};
use crate::algebra::{
    Constraint, Feasibility, Optimum, Poly, Rational, Simplex, Sort, Valuation, Var,
};
use crate::backend::Failure;
use crate::engine::Task;
use crate::smtlib::Direction;

const MAX_WORK: usize = 200_000_000;
/// So many alternatives are tried for each requirement, on average.
const TRIES: usize = 40;
/// Before there are enough cuts, only this bounds the objective.
const CEILING: i64 = 1 << 40;

pub struct Program<'a> {
    task: &'a Task,
    /// The unknown that is to be large, and the sign with which it counts.
    objective: Option<(Var, Rational)>,
    regions: Vec<Region>,
    claims: Vec<Claim>,
    /// For each, its alternatives, which are lists of claims.
    requirements: Vec<Vec<Vec<usize>>>,
}

struct Claim {
    region: usize,
    inequality: Constraint,
    /// The consequences that have been needed so far.
    cuts: Vec<Constraint>,
    /// What it came to when it last held.
    proved: Option<Poly>,
}

/// The linear program under some choices.
#[derive(Clone)]
struct Node {
    simplex: Simplex,
    /// The claims in force, each with the depth of the choice that it comes from.
    claims: Vec<(usize, usize)>,
    /// That depth for each row.
    depths: Vec<usize>,
}

/// A requirement for which an alternative is being tried.
struct Choice {
    before: Node,
    requirement: usize,
    tried: usize,
    /// The depths of the earlier choices that have ruled out the alternatives so far.
    conflict: BTreeSet<usize>,
}

enum Outcome {
    Solved(Valuation),
    /// The choices at these depths do not go together.
    Conflict(BTreeSet<usize>),
}

impl<'a> Program<'a> {
    pub fn new(task: &'a Task) -> Self {
        let objective = task.problem.system.objectives.first().map(|it| {
            (it.var, Rational::from(if it.direction == Direction::Maximize { 1 } else { -1 }))
        });
        Program {
            task,
            objective,
            regions: Vec::new(),
            claims: Vec::new(),
            requirements: Vec::new(),
        }
    }

    /// Adds requirements for where the premises hold, and tells whether they are linear in the unknowns.
    pub fn require(
        &mut self,
        premises: &[Constraint],
        requirements: Vec<Vec<Vec<Constraint>>>,
    ) -> bool {
        let all = || requirements.iter().flatten().flatten();
        if !all().all(Constraint::is_linear_in_unknowns) {
            return false;
        }
        let has_products = all().any(|it| it.poly.bound_degree() > 1);
        let Some(mut region) = Region::new(premises, has_products) else {
            return true;
        };
        for options in &requirements {
            let mut claim = |it: &Constraint| {
                let inequality = it.map(|poly| region.linear(poly));
                let region = self.regions.len();
                self.claims.push(Claim { region, inequality, cuts: Vec::new(), proved: None });
                self.claims.len() - 1
            };
            let options = options.iter().map(|it| it.iter().map(&mut claim).collect()).collect();
            self.requirements.push(options);
        }
        self.regions.push(region);
        true
    }

    pub fn solve(mut self) -> Result<Option<Valuation>, Failure> {
        let mut all = Valuation::default();
        for part in self.independent_parts() {
            let Some(values) = self.search(&part)?.and_then(|it| self.whole(&part, it)) else {
                return Ok(None);
            };
            for (var, value) in values.iter() {
                all.set(var, value.clone());
            }
        }
        Ok(Some(all))
    }

    /// The requirements, in groups that share no unknown.
    fn independent_parts(&self) -> Vec<Vec<usize>> {
        let unknowns = |requirement: usize| {
            let claims = self.requirements[requirement].iter().flatten();
            claims
                .flat_map(|it| self.claims[*it].inequality.poly.vars())
                .filter(|it| !it.is_bound())
        };
        let mut users = FxHashMap::<Var, Vec<usize>>::default();
        for requirement in 0..self.requirements.len() {
            for var in unknowns(requirement).unique() {
                users.entry(var).or_default().push(requirement);
            }
        }
        let (mut parts, mut is_seen) = (Vec::new(), vec![false; self.requirements.len()]);
        for first in 0..self.requirements.len() {
            let (mut part, mut pending) = (Vec::new(), vec![first]);
            while let Some(next) = pending.pop() {
                if !std::mem::replace(&mut is_seen[next], true) {
                    part.push(next);
                    pending.extend(unknowns(next).filter_map(|var| users.remove(&var)).flatten());
                }
            }
            part.sort_unstable();
            parts.extend(Some(part).filter(|part| !part.is_empty()));
        }
        parts
    }

    fn search(&mut self, part: &[usize]) -> Result<Option<Valuation>, Failure> {
        let mut node =
            Node { simplex: Simplex::new(MAX_WORK), claims: Vec::new(), depths: Vec::new() };
        let claims = part.iter().flat_map(|it| self.requirements[*it].iter().flatten());
        let objective = self.objective.as_ref().filter(|(var, _)| {
            claims.clone().any(|it| self.claims[*it].inequality.poly.has_var(*var))
        });
        let gain = objective.map(|(var, sign)| Poly::from(*var).scaled(sign));
        let room = gain.as_ref().map(|gain| &Poly::from(Rational::from(CEILING)) - gain);
        if let Some(room) = &room {
            node.simplex.assert(&Constraint::weak(room.clone()));
            node.depths.push(0);
        }
        let (forced, open): (Vec<usize>, Vec<usize>) =
            part.iter().partition(|it| self.requirements[**it].len() == 1);
        for requirement in forced {
            self.impose(&mut node, requirement, 0, 0);
        }
        // The choice at position `n` has the depth `n + 1`.
        let mut choices = Vec::<Choice>::new();
        for _ in 0..=TRIES * open.len() {
            let mut conflict = match self.settle(&mut node, gain.as_ref())? {
                Outcome::Solved(values) => {
                    let is_chosen =
                        |it: usize| choices.iter().any(|choice| choice.requirement == it);
                    let missed =
                        open.iter().find(|it| !is_chosen(**it) && !self.is_met(**it, &values));
                    let Some(&requirement) = missed else {
                        let is_bounded =
                            room.is_none_or(|room| room.evaluate(&values).is_positive());
                        return Ok(is_bounded.then_some(values));
                    };
                    let conflict = BTreeSet::new();
                    choices.push(Choice { before: node, requirement, tried: 0, conflict });
                    BTreeSet::from([choices.len()])
                }
                Outcome::Conflict(depths) => depths,
            };
            node = loop {
                let depth = conflict.pop_last().unwrap_or(0);
                choices.truncate(depth);
                let Some(choice) = choices.last_mut() else {
                    return Ok(None);
                };
                choice.conflict.append(&mut conflict);
                if choice.tried < self.requirements[choice.requirement].len() {
                    let mut node = choice.before.clone();
                    self.impose(&mut node, choice.requirement, choice.tried, depth);
                    choice.tried += 1;
                    break node;
                }
                conflict = std::mem::take(&mut choice.conflict);
            };
        }
        self.task.report(format!("{TRIES} tries for each choice among alternatives were too few"));
        Err(Failure::TooLarge)
    }

    fn out_of_work(&self) -> Failure {
        self.task.report("a linear program has reached its limit on arithmetic operations".into());
        Failure::TooLarge
    }

    fn impose(&self, node: &mut Node, requirement: usize, alternative: usize, depth: usize) {
        for &claim in &self.requirements[requirement][alternative] {
            node.claims.push((claim, depth));
            for cut in &self.claims[claim].cuts {
                node.simplex.assert(cut);
                node.depths.push(depth);
            }
        }
    }

    /// Adds cuts until the claims in force hold, or contradict each other. Each candidate has the greatest `gain`.
    fn settle(&mut self, node: &mut Node, gain: Option<&Poly>) -> Result<Outcome, Failure> {
        loop {
            let feasibility = node.simplex.solve_until(|| self.task.checkpoint().is_err());
            self.task.checkpoint()?;
            let values = match feasibility {
                Feasibility::Feasible => match gain.map(|gain| node.simplex.maximize(gain)) {
                    Some(Optimum::Finite { .. }) | None => node.simplex.point(),
                    Some(_) => return Err(self.out_of_work()),
                },
                Feasibility::Infeasible(rows) => {
                    let depths = rows.iter().map(|(row, _)| node.depths[*row]);
                    return Ok(Outcome::Conflict(depths.collect()));
                }
                Feasibility::Undecided => return Err(self.out_of_work()),
            };
            let rows = node.depths.len();
            for &(claim, depth) in &node.claims {
                match self.examine(claim, &values) {
                    Finding::Holds => {}
                    Finding::Cut(cut) => {
                        node.simplex.assert(&cut);
                        node.depths.push(depth);
                        self.claims[claim].cuts.push(cut);
                    }
                    Finding::Undecided => return Err(self.out_of_work()),
                }
            }
            if node.depths.len() == rows {
                return Ok(Outcome::Solved(values));
            }
        }
    }

    fn examine(&mut self, claim: usize, values: &Valuation) -> Finding {
        let claim = &mut self.claims[claim];
        let instance = Some(claim.inequality.poly.instantiate(values));
        if claim.proved == instance {
            return Finding::Holds;
        }
        let finding = self.regions[claim.region].examine(&claim.inequality, values);
        if matches!(finding, Finding::Holds) {
            claim.proved = instance;
        }
        finding
    }

    fn is_met(&mut self, requirement: usize, values: &Valuation) -> bool {
        let options = self.requirements[requirement].clone();
        let mut holds = |claim: &usize| matches!(self.examine(*claim, values), Finding::Holds);
        options.iter().any(|option| option.iter().all(&mut holds))
    }

    /// The least multiple of the values that is whole for the Ints, if that still meets the requirements.
    /// Any multiple of a ranking function is one.
    fn whole(&mut self, part: &[usize], values: Valuation) -> Option<Valuation> {
        let integers = values.iter().filter(|(var, _)| var.sort() == Sort::Int);
        let unit = integers.fold(Rational::ONE, |gcd, (_, value)| gcd.gcd(value));
        let values = values.iter().map(|(var, value)| (var, value / &unit)).collect();
        (unit.is_one() || part.iter().all(|it| self.is_met(*it, &values))).then_some(values)
    }
}
