//! Answers to quantifier-free queries, from the best backend that works or from the embedded solver.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::{
    Backends, Block, Cancellation, Failure, Link, Need, Outcome, Solution, Status, embedded, logic,
};
use crate::algebra::Var;
use crate::problem::Formula;

pub struct Oracle {
    backends: Arc<Backends>,
    /// The backends that have been needed so far. Each has one process, whatever it is needed for.
    links: Vec<Link>,
    /// Which of the suitable backends to ask first.
    choice: usize,
    /// If set, no backend is asked, and this is what the embedded solver may still spend.
    allowance: Option<usize>,
}

impl Oracle {
    pub fn new(backends: &Arc<Backends>) -> Self {
        Oracle { backends: backends.clone(), links: Vec::new(), choice: 0, allowance: None }
    }

    /// An oracle that starts no process, and does at most so much work on all its queries together.
    pub fn in_process(backends: &Arc<Backends>, work: usize) -> Self {
        Oracle { allowance: Some(work), ..Oracle::new(backends) }
    }

    /// An oracle that prefers the second best backend for nonlinear queries.
    pub fn second_opinion(backends: &Arc<Backends>) -> Self {
        Oracle { choice: 1, ..Oracle::new(backends) }
    }

    /// Lets a backend start up while the caller prepares a query.
    pub fn warm_up(&mut self, need: Need) {
        if let Some(&first) = self.serving(need).first() {
            self.links[first].warm_up();
        }
    }

    /// Solves the blocks of all scopes with the Bool variables `assumed` true. Scopes are the levels
    /// of the backend's stack: it keeps those, and those starts of one, that the last query had.
    pub fn check(
        &mut self,
        scopes: &[Vec<Arc<Block>>],
        assumed: Option<&[Var]>,
        cancellation: &Cancellation,
    ) -> Result<Outcome, Failure> {
        let blocks = || scopes.iter().flatten();
        if blocks().any(|block| block.formula == Formula::FALSE) {
            return Ok(Outcome::Unsat(Vec::new()));
        }
        let need = match (blocks().all(|block| block.is_linear()), assumed) {
            (true, _) => Need::Linear,
            (false, None) => Need::Nonlinear,
            (false, Some(_)) => Need::NonlinearCores,
        };
        let mut work = embedded::MAX_WORK;
        let mut failure =
            if self.allowance.is_some() { Failure::Exhausted } else { Failure::NoBackend };
        for index in self.serving(need) {
            let link = &mut self.links[index];
            // Only a first check without assumptions gets the best nonlinear engine of z3.
            if need == Need::Nonlinear {
                link.forget();
            }
            match ask(link, scopes, assumed, cancellation) {
                Err(Failure::Stopped) => return Err(Failure::Stopped),
                Err(cause) => failure = cause,
                outcome => return outcome,
            }
            log::warn!("{failure}");
        }
        cancellation.checkpoint()?;
        match need {
            Need::Linear => {
                let work = self.allowance.as_mut().unwrap_or(&mut work);
                embedded::check(blocks(), assumed.unwrap_or_default(), work, cancellation)
                    .ok_or(failure)
            }
            _ => Err(failure),
        }
    }

    /// The positions of the links that serve `need`, in the order in which to try them.
    fn serving(&mut self, need: Need) -> Vec<usize> {
        if self.allowance.is_some() {
            return Vec::new();
        }
        let position = |new: Link| {
            self.links.iter().position(|link| link.has_program_of(&new)).unwrap_or_else(|| {
                self.links.push(new);
                self.links.len() - 1
            })
        };
        let mut positions = Link::all(&self.backends, need).into_iter().map(position).collect_vec();
        if need == Need::Nonlinear && self.choice < positions.len() {
            positions.rotate_left(self.choice);
        }
        positions
    }
}

fn ask(
    link: &mut Link,
    scopes: &[Vec<Arc<Block>>],
    assumed: Option<&[Var]>,
    cancellation: &Cancellation,
) -> Result<Outcome, Failure> {
    let chunks =
        |scope: &Vec<Arc<Block>>| scope.iter().map(|block| block.chunk().clone()).collect();
    let blocks = || scopes.iter().flatten();
    let vars = blocks().flat_map(|block| &block.chunk().vars[..]).copied();
    let logic = logic(blocks().all(|block| block.is_linear()), vars);
    link.load(
        Some(&logic),
        assumed.is_some(),
        &scopes.iter().map(chunks).collect_vec(),
        cancellation,
    )?;
    // An assumption that no block mentions is not declared, and does not matter.
    let assumed = assumed
        .unwrap_or_default()
        .iter()
        .copied()
        .filter(|var| link.is_declared(*var))
        .collect_vec();
    match link.check(&assumed, cancellation)? {
        Status::Unknown => Ok(Outcome::Unknown),
        Status::Unsat if assumed.is_empty() => Ok(Outcome::Unsat(assumed)),
        Status::Unsat => {
            let reply = link.ask("(get-unsat-assumptions)", cancellation)?;
            if !reply.root().is_list() {
                return Err(link.nonsense());
            }
            let names =
                assumed.iter().map(|var| (var.to_string(), *var)).collect::<BTreeMap<_, _>>();
            let core = reply.root().items().map(|name| names.get(name.text()).copied());
            core.collect::<Option<_>>().map(Outcome::Unsat).ok_or_else(|| link.nonsense())
        }
        Status::Sat => {
            let vars = link.declared().collect_vec();
            let mut solution = link.values(
                &vars.iter().map(|var| (*var, var.to_string())).collect_vec(),
                cancellation,
            )?;
            for choice in blocks().flat_map(|block| &block.choices) {
                choice.evaluate(&mut solution.values);
            }
            Ok(Outcome::Sat(solution))
        }
    }
}

impl Link {
    /// After `sat`: the values of some variables, each given with the name that the backend knows.
    pub fn values(
        &mut self,
        vars: &[(Var, String)],
        cancellation: &Cancellation,
    ) -> Result<Solution, Failure> {
        if vars.is_empty() {
            return Ok(Solution::default());
        }
        let reply = self.ask(&Solution::request(vars), cancellation)?;
        Solution::read(vars, reply.root()).ok_or_else(|| self.nonsense())
    }
}
