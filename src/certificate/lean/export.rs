//! The whole file: the claim, the rules, and the proof.

use std::thread;

use super::claim::Claim;
use super::refusal::Refusal;
use super::theorem::prove;
use crate::certificate::check::Checked;
use crate::problem::System;
use crate::smtlib::Signature;

const HEADER: &str = include_str!("text/header.lean");
const RULES: &str = include_str!("text/rules.lean");
/// Walks recurse over expressions and over cases, whose sizes are bounded.
const STACK: usize = 1 << 30;

/// `checked` must have no trusted step, and `system` is the original one. `summary` says in words what
/// was proved.
pub fn export(
    summary: &str,
    system: &System,
    signature: &Signature,
    checked: &Checked,
) -> Result<String, Refusal> {
    let write = || {
        let mut claim = Claim::new(system, signature, checked.model())?;
        let (proof, zeroed) = prove(&mut claim, system, checked)?;
        let meaning = match checked.model() {
            Some(_) => "hold of these values",
            None => "contradict each other",
        };
        Ok(format!(
            "{HEADER}\n/-- The assertions {meaning}, so {summary}. -/\ndef Claim : Prop :=\n{}\n\n{RULES}\n\
             open Certificate in\ntheorem claim : Claim := {proof}\n",
            claim.text(&zeroed)
        ))
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, write);
        let outcome = worker.map_err(|_| Refusal::TooLarge)?.join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
