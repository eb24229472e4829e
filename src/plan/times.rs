//! Every duration by which the solver goes. Whatever can be counted in work is bounded where it is done.

use std::time::Duration;

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

// In a conversation.

/// For whoever has answered the last check, which took `last`, before the others join.
pub(super) fn alone(last: Duration) -> Duration {
    (last * 4).clamp(millis(20), millis(500))
}

/// The same for a backend that may have to start, or has all that it takes to decide the problem.
pub(super) const ALONE_AT_LEAST: Duration = millis(100);

// Within a race.

/// For the quickest strategies to run on the calling thread: on a template, and where a backend may do as well.
pub(super) const INLINE_ON_TEMPLATES: Duration = millis(12);
pub(super) const INLINE: Duration = Duration::from_micros(1500);

/// For the second backend to try a linear problem alone. It takes less than the main one does to start.
pub(super) const ALONE_ON_LINEAR: Duration = millis(10);
/// For this long the strategies run in their order, which is all that most problems need.
pub const HEAD_START: Duration = millis(10);
/// With one job it is longer, so that the model does not depend on the clock.
pub const HEAD_START_ALONE: Duration = seconds(1);
/// It is shorter where the user's own script is a favourite, so that we are never far behind its backend.
pub const SHORT_HEAD_START: Duration = millis(5);
/// For this long one with a backend runs only if no other does, so that easy problems start none.
pub const SOLO: Duration = millis(5);
/// Most problems are decided within this time, and by other strategies than those that take longer.
pub const OPENING: Duration = millis(150);
pub const SHORTEST_SLICE: Duration = millis(10);
/// The least time that others get to find a rational model, once there is an irrational one. That
/// cannot be checked, and some clients cannot read it.
pub const FOR_A_PLAIN_MODEL: Duration = millis(100);

/// For the conic program of a dense convex problem to have all cores, before the other strategies join. It is
/// a few times what a goal with so many `monomials` takes.
pub(super) fn for_dense(monomials: usize) -> Duration {
    Duration::from_micros(4 * (monomials.min(1000) as u64).pow(2)).max(2 * HEAD_START)
}

/// The length of a turn, in a race of this age. Without a favourite, the first turn of most strategies
/// includes starting a backend.
pub fn slice(age: Duration, has_favourite: bool) -> Duration {
    let shortest = if has_favourite { SHORTEST_SLICE } else { 2 * SHORTEST_SLICE };
    shortest.max(age / 16)
}

// After the backend has answered `unknown`, our strategies go on for so long.

pub(super) const AFTER_UNKNOWN: Duration = seconds(2);
/// Verifiers set options to get a prompt `unknown` on their own theories.
pub(super) const AFTER_STEERED_UNKNOWN: Duration = millis(250);
/// An equation with `sin` may have a solution that we can neither write down nor refute.
pub(super) const AFTER_UNKNOWN_ON_ANALYTIC_TERMS: Duration = seconds(20);
pub(super) const AFTER_UNKNOWN_ON_FUNCTIONS: Duration = seconds(30);

// The user's limits.

/// A backend that keeps the time limit itself gets this much longer. It then has a model to offer.
pub const BACKEND_OVERRUN: Duration = millis(250);

/// Our strategies count no resources. For a limit on those they get about the time that z3 takes.
pub fn for_resources(count: u64) -> Duration {
    Duration::from_micros(count.min(u32::MAX.into())).max(millis(50))
}

// After a check.

pub(super) const FOR_A_LASTING_MODEL: Duration = seconds(10);
pub(super) const FOR_A_PROOF: Duration = seconds(2);
pub(super) const FOR_A_PROOF_BY_FUNCTIONS: Duration = seconds(4);

/// For making evidence shorter, which must not take all the time that is `left`.
pub fn for_shortening(left: Duration) -> Duration {
    left / 2
}

/// For one subset of the assertions, `after` a check of all. If it fails, the core is larger than it
/// need be, and no less unsatisfiable.
pub fn for_a_core_trial(after: Duration) -> Duration {
    seconds(1) + after * 3
}

/// A whole core may take as long as eight trials that fail.
pub fn for_a_core(after: Duration) -> Duration {
    for_a_core_trial(after) * 8
}

// Objectives.

pub(super) const BEFORE_AN_ASCENT: Duration = millis(60);
pub(super) const FOR_BETTER_FUNCTIONS: Duration = seconds(5);

/// For a probe, if the `slowest` model so far took this long.
pub fn for_a_probe(slowest: Duration) -> Duration {
    (slowest * 4).max(seconds(1))
}

pub fn for_an_ascent(slowest: Duration) -> Duration {
    for_a_probe(slowest) * 6
}

/// For an ascent by turns, in units of about a microsecond.
pub const WORK_ON_TURNS: u64 = 7_000_000;

pub(super) fn for_a_bound(ascent: Duration) -> Duration {
    (ascent / 4).max(millis(150))
}

/// For a backend to improve its own functions before templates get a turn, with this much `left`.
pub fn for_a_backends_functions(left: Duration) -> Duration {
    (left / 4).min(seconds(1))
}

// Horn clauses.

/// For the invariants that Spacer is given.
pub const FOR_SPACERS_INVARIANTS: Duration = millis(100);

/// For finding a clause that Spacer's model violates, where we have no proof of one.
pub const FOR_VETTING_A_MODEL: Duration = seconds(2);

// Templates for unknown functions.

pub(super) const FOR_DEFINITIONS: Duration = seconds(5);

// The search for polynomials counts work, of which a unit is about a microsecond.

/// For the first shape in the first round, and in the last round.
pub const WORK_ON_A_SHAPE: u64 = 60_000;
pub const WORK_ON_SHAPES: u64 = 300_000_000;
/// For the last round where there is an objective, and the other strategies wait.
pub const WORK_ON_A_FIRST_SHAPE: u64 = 4_000_000;
/// For raising the objective from there.
pub const WORK_ON_AN_OBJECTIVE: u64 = 4_000_000;

/// For the invariants that the shapes may take, while those wait.
pub const FOR_INVARIANTS: Duration = seconds(2);

/// For the first model of a shape, after so many `attempts` at it.
pub fn for_a_shape(attempts: u32, has_objectives: bool) -> Duration {
    millis(120) * 3u32.pow(attempts + u32::from(has_objectives))
}

/// For other shapes to do better than a model that was found `after` this long.
pub fn for_other_shapes(after: Duration) -> Duration {
    (after * 2).max(seconds(1))
}

/// For the shapes to find a model at all, where linear programs have found one `after` this long.
pub fn for_a_first_shape(after: Duration) -> Duration {
    (after * 2).max(seconds(2))
}

/// With objectives, the best model so far must be handed in before the time that is `left` is up.
pub fn for_all_shapes(left: Duration) -> Duration {
    left.mul_f64(0.8)
}

/// For one search for another solution of SyGuS, where the first is not in its grammar.
pub fn for_another_solution(left: Duration) -> Duration {
    (left / 2).min(seconds(10))
}

// Waiting.

/// For a backend to look over commands.
pub const FOR_VETTING: Duration = seconds(10);
/// Added to the user's limit for a backend's reply outside a check. That may be too short for it to start.
pub const FOR_A_REPLY: Duration = seconds(2);
/// A check that nobody wants any more may end by itself within this time. After it, z3 is interrupted.
pub const BEFORE_AN_INTERRUPT: Duration = millis(2);

/// For the reply to such a check, before the process is replaced. It is about what a start costs.
pub fn for_an_unwanted_reply(is_z3: bool) -> Duration {
    millis(if is_z3 { 60 } else { 6 })
}

/// How often a wait for a backend looks whether it is to stop, at first and after it has `waited`.
pub const BACKEND_POLL: Duration = millis(1);

/// To be woken takes longer than many a reply. So whoever has nothing else to do stays awake this long.
pub const AWAKE_FOR_A_REPLY: Duration = Duration::from_micros(500);

pub fn backend_poll(waited: Duration) -> Duration {
    (waited / 32).clamp(BACKEND_POLL, millis(10))
}

/// For strategies that were stopped to let go of their backends, and how often to look.
pub const LETTING_GO: Duration = millis(40);
pub const LETTING_GO_POLL: Duration = Duration::from_micros(100);
/// How often the interrupt is looked at.
pub const POLL: Duration = millis(20);
/// A shorter check shows no progress line.
pub const PROGRESS_DELAY: Duration = seconds(2);
