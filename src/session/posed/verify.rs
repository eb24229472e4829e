//! Checking definitions by their very text, in a session of their own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::Limits;
use crate::session::last_check::LastCheck;
use crate::session::{Answer, Session};
use crate::smtlib::{Place, ScriptError, Tree};

impl Session {
    /// The answer to some declarations and assertions. With `seeks_proof`, a proof may still overturn it.
    pub(super) fn answer_to(
        &self,
        commands: &[Arc<Tree>],
        limits: &Limits,
        seeks_proof: bool,
    ) -> Result<Answer, ScriptError> {
        let mut checker = self.inner(None);
        let options = &mut checker.options;
        (options.certificate, options.emit) = (None, None);
        (options.explain, options.stats) = (false, false);
        options.search.strategies.clear();
        checker.load(commands)?;
        checker.check_within(limits);
        if seeks_proof {
            checker.interrupt.set_checking(true);
            checker.certify(limits);
            checker.interrupt.set_checking(false);
        }
        Ok(checker.last.as_ref().map_or(Answer::Unknown, LastCheck::answer))
    }
}

/// The commands, with each of the `definitions` in place of its declaration.
pub fn with_definitions(commands: &[Arc<Tree>], definitions: &[Arc<Tree>]) -> Vec<Arc<Tree>> {
    let name = |command: &Arc<Tree>| command.root().items().nth(1).map(|it| it.text().to_owned());
    let by_name: FxHashMap<_, _> = definitions.iter().map(|it| (name(it), it)).collect();
    let defined = |command: &Arc<Tree>| match command.root().head() {
        Some("declare-fun" | "declare-const") => {
            by_name.get(&name(command)).copied().unwrap_or(command).clone()
        }
        _ => command.clone(),
    };
    commands.iter().map(defined).collect()
}

/// The same declarations, and that one of the assertions fails.
pub fn negated(commands: Vec<Arc<Tree>>) -> Vec<Arc<Tree>> {
    let (assertions, mut others): (Vec<_>, Vec<_>) =
        commands.into_iter().partition(|it| it.root().head() == Some("assert"));
    let all = Tree::form("and", Place::START, |tree| {
        tree.push_symbol("true", Place::START);
        assertions.iter().filter_map(|it| it.root().items().nth(1)).for_each(|it| tree.push(it));
    });
    let negation = Tree::form("not", Place::START, |tree| tree.push(all.root()));
    others.push(Tree::form("assert", Place::START, |tree| tree.push(negation.root())).into());
    others
}
