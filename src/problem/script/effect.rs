//! What a command that is not ours does, as far as its name tells.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// It asks about the last model.
    ReadsModel,
    /// It asks about something else, and leaves the backend's model alone.
    Reads,
    /// It leaves the problem as it is, but may solve it anew.
    Solves,
    Adds,
    Unknown,
}

impl Effect {
    pub fn of(command: &str) -> Effect {
        const BY_START: [(&str, Effect); 4] = [
            ("get-consequences get-implied check- query", Effect::Solves),
            ("labels get-", Effect::ReadsModel),
            ("apply simplify display help", Effect::Reads),
            ("assert declare- define- include minimize maximize", Effect::Adds),
        ];
        let matches = |starts: &str| starts.split(' ').any(|start| command.starts_with(start));
        BY_START.iter().find(|(starts, _)| matches(starts)).map_or(Effect::Unknown, |it| it.1)
    }

    pub fn may_change_the_problem(self) -> bool {
        matches!(self, Effect::Adds | Effect::Unknown)
    }
}
