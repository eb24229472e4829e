//! Polynomials for Real functions, by sums of squares alone.
//!
//! All shapes get a budget of work that grows from round to round, and no backend takes part. So the result
//! does not depend on the clock. An objective goes on through higher degrees for as long as it gains.

use std::cell::OnceCell;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::body::Body;
use super::hints::{Hints, hints};
use super::search::{Subsolver, tidy, unknown_functions, with_templates};
use super::shape::Shape;
use crate::algebra::{Monomial, Poly, Sort, Valuation, Var, VarSupply};
use crate::backend::Failure;
use crate::engine::{Strategy, Task, Verdict, lock};
use crate::plan::times;
use crate::problem::{System, UnknownFunction};
use crate::smtlib::{Function, Op, Term};
use crate::solver::optimize::gain;
use crate::sos::Budget;
use crate::strategy::{Aim, Attempt, ascend};

/// The work of translating a template, for each of its coefficients.
const WORK_PER_COEFFICIENT: u64 = 500;
/// A higher degree is tried if the last one has gained this part of the value.
const WORTHWHILE: f64 = 0.002;
/// An objective ends after so many shapes without that.
const IDLE_SHAPES: usize = 2;

pub struct Polynomials(pub Subsolver);

impl Strategy for Polynomials {
    fn run(&mut self, task: &Task) -> Result<Verdict, Failure> {
        if !task.problem.system.objectives.is_empty() {
            let mut best = None;
            optimize(&self.0, task, &mut |verdict| {
                *lock(&task.interim) = Some(verdict.checked.clone());
                best = Some(verdict);
            })?;
            return best.ok_or(Failure::Exhausted);
        }
        let ladder = Ladder::new(task)?;
        let (template, verdict) = ladder.first_model(times::WORK_ON_SHAPES)?;
        ladder.conclude(&self.0, &template, &verdict)
    }
}

/// Shows `offer` ever better models for the one objective.
pub fn optimize(
    subsolver: &Subsolver,
    task: &Task,
    offer: &mut dyn FnMut(Verdict),
) -> Result<(), Failure> {
    let [objective] = task.problem.system.objectives[..] else {
        return Err(Failure::Exhausted);
    };
    let (ladder, gain) = (Ladder::new(task)?, gain(objective));
    let (mut template, first) = ladder.first_model(times::WORK_ON_A_FIRST_SHAPE)?;
    offer(ladder.conclude(subsolver, &template, &first)?);
    let mut values = first.checked.model().ok_or(Failure::Exhausted)?.values.clone();
    let stop = || task.checkpoint().is_err() || subsolver.limits.reached().is_some();
    let (budget, mut idle) = (Budget::new(times::WORK_ON_AN_OBJECTIVE, &stop), 0);
    let mut higher = template.shape.higher(&task.settings).into_iter();
    while idle < IDLE_SHAPES {
        task.report(template.shape.to_string());
        let (before, mut best) = (gain.evaluate(&values).to_f64(), None::<Verdict>);
        let height =
            |verdict: &Verdict| verdict.checked.model().map(|it| gain.evaluate(&it.values));
        ascend(ladder.reduced(&template)?, &gain, &values, &budget, Aim::Shape, &mut |verdict| {
            best = best.take().filter(|old| height(old) >= height(&verdict)).or(Some(verdict));
        });
        if let Some(best) = best
            && let Ok(verdict) = ladder.conclude(subsolver, &template, &best)
        {
            values = best.checked.model().ok_or(Failure::Exhausted)?.values.clone();
            offer(verdict);
        }
        let after = gain.evaluate(&values).to_f64();
        log::debug!("{}: {after}, with {} of work left", template.shape, budget.left());
        idle = if after - before > WORTHWHILE * before.abs() { 0 } else { idle + 1 };
        let next = higher
            .by_ref()
            .filter_map(|shape| ladder.template(shape))
            .find(|it| it.bodies != template.bodies);
        let Some(next) = next.filter(|it| budget.spend(it.work()).is_some() && !budget.stop())
        else {
            break;
        };
        values = ladder.embed(&template, &values, &next);
        template = next;
    }
    Ok(())
}

/// Whether the problem is one for this search: about Reals, and nonlinear whatever the functions are.
pub fn suits(system: &System) -> bool {
    let is_curved = |term: &Term| {
        let mut varies = Vec::new();
        term.ids().any(|part| {
            let varying = term.arguments(part).iter().filter(|it| varies[it.index()]).count();
            varies.push(varying > 0 || matches!(term.op(part), Op::Variable(_)));
            matches!(
                (term.op(part), varying),
                (Op::Partial(_) | Op::Analytic(_) | Op::Integral(_), _)
                    | (Op::Multiply, 2..)
                    | (Op::Power, 1..)
            )
        })
    };
    let is_real = |function: &Arc<Function>| {
        function.parameters.iter().chain([&function.result]).all(|sort| *sort == Sort::Real)
    };
    !system.functions.is_empty()
        && system.functions.iter().all(is_real)
        && system.terms().any(is_curved)
}

struct Ladder<'a> {
    task: &'a Task,
    functions: Vec<UnknownFunction>,
    hints: Vec<Hints>,
}

struct Template {
    shape: Shape,
    bodies: Vec<Body>,
    coefficients: Vec<Var>,
    supply: VarSupply,
    /// The task with the bodies put in, and the same made ready for conic programs.
    reduced: OnceCell<Option<Task>>,
    attempt: OnceCell<Attempt>,
}

impl Template {
    fn work(&self) -> u64 {
        WORK_PER_COEFFICIENT * self.coefficients.len() as u64
    }

    /// For each function, its monomials with their coefficients.
    fn terms(&self) -> impl Iterator<Item = ((usize, Monomial), Poly)> {
        let polys = self.bodies.iter().enumerate().filter_map(|(at, body)| match body {
            Body::Number(poly) => Some((at, poly)),
            _ => None,
        });
        polys.flat_map(|(at, poly)| {
            poly.bound_coefficients().into_iter().map(move |(m, it)| ((at, m), it))
        })
    }
}

impl<'a> Ladder<'a> {
    fn new(task: &'a Task) -> Result<Self, Failure> {
        let system = &task.problem.system;
        let functions = unknown_functions(system)?;
        if !suits(system) || functions.iter().any(|it| it.is_witness) {
            return Err(Failure::Exhausted);
        }
        Ok(Ladder { task, hints: hints(task, &functions), functions })
    }

    fn template(&self, shape: Shape) -> Option<Template> {
        let mut supply = self.task.problem.system.supply.clone();
        let (bodies, coefficients) =
            shape.bodies(&self.functions, &self.hints, None, &mut supply)?;
        Some(Template {
            shape,
            bodies,
            coefficients,
            supply,
            reduced: OnceCell::new(),
            attempt: OnceCell::new(),
        })
    }

    fn reduced<'t>(&self, template: &'t Template) -> Result<&'t Task, Failure> {
        let translate = || {
            with_templates(self.task, &self.functions, &template.bodies, template.supply.clone())
        };
        template.reduced.get_or_init(translate).as_ref().ok_or(Failure::Exhausted)
    }

    /// The first template with a model. A shape's share of the work falls with its rank among those that
    /// are left, and the first one gets at `most` so much in a round.
    fn first_model(&self, most: u64) -> Result<(Template, Verdict), Failure> {
        let (task, stop) = (self.task, || self.task.checkpoint().is_err());
        let templates =
            Shape::polynomial(&task.settings).into_iter().filter_map(|shape| self.template(shape));
        let mut templates = templates.unique_by(|it| it.bodies.clone()).collect_vec();
        let objective = task.problem.system.objectives.first().map(|it| it.var);
        let rounds = std::iter::successors(Some(times::WORK_ON_A_SHAPE), |work| Some(4 * work));
        for work in rounds.take_while(|work| *work <= most) {
            let mut rank = 0;
            while let Some(template) = templates.get(rank) {
                task.checkpoint()?;
                let (budget, shape) =
                    (Budget::new(work / (1 + rank as u64).pow(2), &stop), template.shape);
                let found = budget.spend(template.work()).and_then(|()| {
                    log::debug!("{shape}, with {} of work", budget.left());
                    let reduced = self.reduced(template).ok()?;
                    template
                        .attempt
                        .get_or_init(|| Attempt::new(reduced, objective))
                        .search(&budget)
                });
                task.report(shape.to_string());
                match found {
                    Some(verdict) if verdict.checked.model().is_some() => {
                        return Ok((templates.remove(rank), verdict));
                    }
                    // Other strategies are quicker on linear templates.
                    None if budget.is_spent()
                        && (shape.degree > 1 || work == times::WORK_ON_A_SHAPE) =>
                    {
                        rank += 1
                    }
                    _ => _ = templates.remove(rank),
                }
            }
        }
        Err(Failure::Exhausted)
    }

    /// The `values` of one template as those of a `larger` one.
    fn embed(&self, template: &Template, values: &Valuation, larger: &Template) -> Valuation {
        let old: FxHashMap<_, _> = template.terms().collect();
        let mut embedded = self.task.problem.system.constants_in(values);
        for (monomial, coefficient) in larger.terms() {
            let value = old.get(&monomial).map(|it| it.evaluate(values)).unwrap_or_default();
            coefficient.vars().for_each(|var| embedded.set(var, value.clone()));
        }
        embedded
    }

    /// `sat` for the problem itself, from the `verdict` on a template.
    fn conclude(
        &self,
        subsolver: &Subsolver,
        template: &Template,
        verdict: &Verdict,
    ) -> Result<Verdict, Failure> {
        let (model, reduced) =
            (verdict.checked.model().ok_or(Failure::Exhausted)?, self.reduced(template)?);
        let values = tidy(reduced, model.values.clone(), &template.coefficients);
        let bodies = template.bodies.iter().map(|it| it.instantiate(&values)).collect_vec();
        let constants = self.task.problem.system.constants_in(&values);
        subsolver.conclude_from_template(
            self.task,
            &self.functions,
            &bodies,
            &constants,
            &verdict.checked,
        )
    }
}
