//! Unconstrained minimisation by the limited-memory BFGS method (Nocedal, 1980).

use std::collections::VecDeque;

use super::numeric::{add_scaled, dot};

const MEMORY: usize = 10;
const MAX_HALVINGS: usize = 40;

/// Gives the value at a point, and adds the gradient to the zeros of its second argument.
pub type Function<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> f64;

/// When a descent ends.
pub struct Goal {
    pub steps: usize,
    /// A value that is low enough.
    pub floor: f64,
    /// The least part of the value that a few steps must gain.
    pub progress: f64,
}

/// Moves `point` downhill. Returns the value there, and how often `function` was called.
pub fn descend(function: Function, point: &mut Vec<f64>, goal: &Goal) -> (f64, usize) {
    let mut calls = 0;
    let mut evaluate = |point: &[f64]| {
        let mut gradient = vec![0.0; point.len()];
        calls += 1;
        (function(point, &mut gradient), gradient)
    };
    let (mut value, mut gradient) = evaluate(point);
    let (mut history, mut values) = (VecDeque::new(), vec![value]);
    while values.len() <= goal.steps && value > goal.floor {
        let direction = direction(&gradient, &history);
        let slope = dot(&direction, &gradient);
        let lengths = std::iter::successors(Some(1.0), |it| Some(it / 2.0)).take(MAX_HALVINGS);
        let next = lengths.take_while(|_| slope < 0.0).find_map(|length| {
            let mut next = point.clone();
            add_scaled(&mut next, length, &direction);
            let (there, gradient) = evaluate(&next);
            (there <= value + 1e-4 * length * slope).then_some((next, there, gradient))
        });
        let Some((next, there, next_gradient)) = next else {
            break;
        };
        let difference =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let (step, change) = (difference(&next, point), difference(&next_gradient, &gradient));
        match dot(&step, &change) > 0.0 {
            true => history.push_front((step, change)),
            false => history.clear(),
        }
        history.truncate(MEMORY);
        (*point, value, gradient) = (next, there, next_gradient);
        values.push(value);
        if values
            .iter()
            .nth_back(MEMORY)
            .is_some_and(|then| then - value <= goal.progress * value.abs())
        {
            break;
        }
    }
    (value, calls)
}

/// The quasi-Newton direction, from the latest steps and the changes of the gradient along them.
fn direction(gradient: &[f64], history: &VecDeque<(Vec<f64>, Vec<f64>)>) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|it| -it).collect();
    let mut weights = Vec::new();
    for (step, change) in history {
        let weight = dot(step, &direction) / dot(step, change);
        add_scaled(&mut direction, -weight, change);
        weights.push(weight);
    }
    let scale = match history.front() {
        Some((step, change)) => dot(step, change) / dot(change, change),
        None => 0.1 / dot(gradient, gradient).sqrt(),
    };
    direction.iter_mut().for_each(|it| *it *= scale);
    for ((step, change), weight) in history.iter().zip(weights).rev() {
        let correction = weight - dot(change, &direction) / dot(step, change);
        add_scaled(&mut direction, correction, step);
    }
    direction
}
