//! Checking a stored certificate against the original script, with no search and no backend.

use std::io::Read;
use std::sync::Arc;

use itertools::Itertools;

use super::lean::{self, Refusal};
use super::read::{Stored, unreadable};
use super::{Checked, Invalid, check};
use crate::algebra::Sort;
use crate::problem::script::{Effect, Examiner, Grammar, Posed, Response, Script};
use crate::problem::{Assumption, Dialect, Stack, System};
use crate::smtlib::{
    Command, Declaration, Extension, Op, Proviso, Reader, ScriptError, Signature, Terms, Tree,
    without_ranges,
};

/// What a valid certificate says of a script.
pub struct Audit {
    /// In words, such as "the check-sat on line 3 is sat".
    pub claim: String,
    /// What rests on the word of a backend. With none, the answer is proved.
    pub trusted: Vec<String>,
    system: Arc<System>,
    signature: Signature,
    checked: Checked,
}

impl Audit {
    /// The script's claim with its proof, as a Lean 4 file.
    pub fn to_lean(&self) -> Result<String, Refusal> {
        match self.trusted.first() {
            Some(step) => Err(Refusal::Trusted(step.clone())),
            None => lean::export(&self.claim, &self.system, &self.signature, &self.checked),
        }
    }
}

type Commands = [Result<Arc<Tree>, ScriptError>];

/// Stands in for the backend that the solver had.
struct Supposition {
    /// Whether that took every command which we cannot read, or none.
    takes_all: bool,
    /// Whether it has mattered so far.
    is_used: bool,
}

impl Examiner for Supposition {
    fn examine(&mut self, _: &Stack, _: &[&Assumption]) -> Response {
        self.is_used = true;
        if self.takes_all { Response::Accepted } else { Response::Unknown }
    }

    fn allows_respelling(&mut self) -> bool {
        self.is_used |= !self.takes_all;
        self.takes_all
    }
}

struct Replay {
    script: Script,
    backend: Supposition,
    left_out: Vec<ScriptError>,
    /// The lines of commands that are left out here, and that the solver may have taken.
    doubtful: Vec<u32>,
    /// Whether SyGuS and z3's rules are ours. For older certificates they were the backend's.
    has_extensions: bool,
}

/// What a check asks.
enum Asked {
    CheckSat(Vec<Assumption>),
    Query(Posed),
    CheckSynth(Posed),
}

/// The script is replayed up to the check that the certificate answers. A command that fails is passed
/// over, as it is when solving, and comes back among `errors`. Where only a backend can tell whether a
/// command fails, the certificate may fit either reading.
pub fn audit(
    certificate: impl Read,
    script: impl Read,
    dialect: Dialect,
    imitates_backend: bool,
    errors: &mut Vec<ScriptError>,
) -> Result<Audit, Invalid> {
    let texts: Result<Vec<_>, _> = Reader::new(certificate).take(2).collect();
    let [text] = &texts.map_err(unreadable)?[..] else {
        return Err(Invalid("the file after --check must hold one certificate and nothing else; the script comes last".into()));
    };
    let stored = Stored::new(text.root())?;
    let dialect =
        Dialect { is_version_1: stored.version == 1, is_algebraic: stored.version < 3, ..dialect };
    let commands = Reader::new(script).map(|command| command.map(Arc::new)).collect_vec();
    let attempt = |takes_all| {
        let mut replay = Replay {
            script: Script::new(dialect, imitates_backend),
            backend: Supposition { takes_all, is_used: false },
            left_out: Vec::new(),
            doubtful: Vec::new(),
            has_extensions: stored.version >= 3,
        };
        (replay.verify(&stored, &commands), replay.left_out)
    };
    let mut outcome = attempt(true);
    if outcome.0.is_err()
        && let other @ (Ok(_), _) = attempt(false)
    {
        outcome = other;
    }
    *errors = outcome.1;
    outcome.0
}

impl Replay {
    fn verify(&mut self, stored: &Stored, commands: &Commands) -> Result<Audit, Invalid> {
        let Some((asked, line)) = self.run_to(stored.check, commands) else {
            let (number, count) = (stored.check, self.script.checks);
            return Err(Invalid(format!(
                "it answers check-sat number {number}, and the script has {count}"
            )));
        };
        // The name of the check, and its words for a model and for a refutation.
        let (name, answers) = match asked {
            Asked::CheckSat(_) => ("check-sat", ["sat", "unsat"]),
            Asked::Query(_) => ("query", ["unsat", "sat"]),
            Asked::CheckSynth(_) => ("check-synth", ["solved", "infeasible"]),
        };
        let (assumptions, outer) = match &asked {
            Asked::CheckSat(assumptions) => (&assumptions[..], None),
            Asked::Query(posed) | Asked::CheckSynth(posed) => (&[][..], Some(self.enter(posed)?)),
        };
        let stack = &mut self.script.stack;
        let system = Arc::new(stack.system(assumptions));
        let checked = check(stored.read(&system, &mut stack.signature)?, &system)?;

        let (mut trusted, is_sat) = (checked.trusted_steps().to_vec(), checked.model().is_some());
        if let (Asked::CheckSynth(_), Some(outer), true) = (&asked, &outer, is_sat) {
            trusted.extend(beyond_grammars(outer, &self.script, &checked));
        }
        let stack = &self.script.stack;
        trusted.extend(
            self.doubtful.iter().map(|line| format!("that the command on line {line} is an error")),
        );
        if stack.has_forwarded() && !is_sat {
            trusted
                .push("that the commands which only a backend knows take no assertion back".into());
        }
        for (proviso, claim) in [
            (Proviso::WellSorted, "that commands of another theory are well-sorted"),
            (
                Proviso::Differentiable,
                "that the declared functions under a derivative are differentiable",
            ),
        ] {
            let lines = checked.relying_on(proviso);
            if !lines.is_empty() {
                let plural = if lines.len() > 1 { "s" } else { "" };
                trusted.push(format!("{claim} (line{plural} {})", lines.iter().format(", ")));
            }
        }
        let claim = format!("the {name} on line {line} is {}", answers[usize::from(!is_sat)]);
        let signature = std::mem::take(&mut self.script.stack.signature);
        Ok(Audit { claim, trusted, system, signature, checked })
    }

    /// Goes on with the script that a check poses, and gives the one that has the check.
    fn enter(&mut self, posed: &Posed) -> Result<Script, Invalid> {
        let fresh = Script::new(self.script.stack.dialect, false);
        let outer = std::mem::replace(&mut self.script, fresh);
        for source in &posed.commands {
            let outcome = Command::parse(source.root()).and_then(|it| self.execute(source, it));
            outcome.map_err(|error| Invalid(format!("the check poses no problem: {error}")))?;
        }
        Ok(outer)
    }

    /// Builds the stack that the check with this number saw, and gives what it asks and its line.
    ///
    /// The solver has a backend look over what is of another theory, and drops what that refuses.
    /// From the first such command on, we may know other names than the solver did. So a command that
    /// fails here need not have failed there.
    fn run_to(&mut self, number: u64, commands: &Commands) -> Option<(Asked, u32)> {
        for source in commands {
            let parsed = source
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|it| Ok((it, Command::parse(it.root())?)));
            let (source, command) = match parsed {
                Ok((_, Command::Exit)) => break,
                Ok((source, Command::Declare(Declaration::Function { .. })))
                    if self.script.stack.dialect.is_algebraic
                        && !matches!(without_ranges(source.root()).as_deref(), Ok([_])) =>
                {
                    self.left_out.push(source.root().error("this version has no ranges"));
                    continue;
                }
                Ok(parsed) => parsed,
                Err(error) => {
                    self.left_out.push(error);
                    continue;
                }
            };
            let line = source.root().place().line;
            match self.execute(source, command) {
                Ok(Some(asked)) if self.script.checks == number => return Some((asked, line)),
                Ok(_) => {}
                Err(error) => {
                    self.doubtful.extend(self.backend.is_used.then_some(line));
                    self.left_out.push(error);
                }
            }
        }
        None
    }

    /// For a check, what it asks.
    fn execute(
        &mut self,
        source: &Arc<Tree>,
        command: Command,
    ) -> Result<Option<Asked>, ScriptError> {
        let Replay { script, backend, .. } = self;
        let name = source.root().head().unwrap_or_default();
        let is_theirs = matches!(command, Command::Extension(_)) && !self.has_extensions;
        let command = if is_theirs { Command::Other } else { command };
        match command {
            Command::CheckSat(check) => {
                return Ok(Some(Asked::CheckSat(script.assume(check, backend)?)));
            }
            Command::Extension(Extension::Query { goal, .. }) => {
                script.checks += 1;
                return match script.pose_query(goal, backend) {
                    // It was left to z3, and has changed nothing.
                    Err(error) if error.is_doubtful => Ok(None),
                    outcome => Ok(Some(Asked::Query(outcome?))),
                };
            }
            Command::Extension(Extension::CheckSynth) => {
                script.checks += 1;
                return Ok(Some(Asked::CheckSynth(script.pose_synthesis()?)));
            }
            Command::Extension(Extension::Symbol(it)) => script.add_symbol(source, it, backend)?,
            Command::Extension(Extension::Clause(it)) => script.add_clause(source, it, backend)?,
            Command::SetLogic(logic) => script.set_logic(logic, source.root())?,
            Command::SetOption { key, value } => script.set_option(key, value)?,
            Command::Declare(_) | Command::Assert(_) | Command::Optimize(..) => {
                script.add(source, command, backend)?
            }
            Command::Push(levels) => script.stack.push(levels),
            Command::Pop(levels) => script.pop(levels, source.root())?,
            Command::ResetAssertions => script.stack.reset_assertions(),
            Command::Reset => script.reset(),
            Command::Other if Effect::of(name).may_change_the_problem() => {
                match backend.examine(&script.stack, &[]) {
                    Response::Accepted => script.stack.add_unread(source, command)?,
                    _ => return Err(source.root().error(format!("unknown command {name}"))),
                }
            }
            _ => {}
        }
        Ok(None)
    }
}

/// What is left unproved of the grammars in a `script`, by a model of the script that it has `posed`.
fn beyond_grammars(script: &Script, posed: &Script, checked: &Checked) -> Vec<String> {
    let (signature, mut claims) = (&script.stack.signature, Vec::new());
    for sought in script.sought() {
        let Ok(Some(grammar)) = Grammar::of(sought, signature) else {
            continue;
        };
        let name = sought.name.text();
        let mut constants = posed.stack.signature.constants();
        let constant = constants.find(|(_, written)| written.trim_matches('|') == name);
        let body = match (constant, checked.model()) {
            (Some((var, _)), Some(model)) if !model.irrational.contains_key(&var) => {
                let mut terms = Terms::default();
                let root = match (var.sort(), model.values.get(var)) {
                    (Sort::Bool, value) if value.is_zero() => terms.connect(Op::Or, &[]),
                    (Sort::Bool, _) => terms.connect(Op::And, &[]),
                    (sort, value) => terms.add(Op::Number(value), sort, &[]),
                };
                Some(terms.extract(&[], root))
            }
            _ => {
                let mut definitions = checked.definitions().iter();
                definitions.find(|it| it.name == name && !it.is_witness).map(|it| it.body.clone())
            }
        };
        if body.and_then(|body| grammar.derive(&body, signature)).is_none() {
            claims.push(format!("that the grammar of {name} has a term for its definition"));
        }
    }
    claims
}
