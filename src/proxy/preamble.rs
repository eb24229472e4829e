//! The logic and the options of a conversation.

use crate::backend::Profile;

#[derive(Clone, Default, PartialEq)]
pub struct Preamble {
    pub logic: Option<String>,
    /// Those that we do not handle ourselves, each with its latest value as it was written.
    pub options: Vec<(String, String)>,
    /// In milliseconds. Zero is no limit, here and for the resources.
    pub timeout: Option<u128>,
    pub resource_limit: Option<u64>,
    pub seed: u32,
    /// Whether objectives combine in another way than the lexicographic one.
    pub has_other_priority: bool,
}

impl Preamble {
    /// The limits on time and resources, each zero for none. z3 counts in 32 bits.
    pub(super) fn limits(&self) -> [u32; 2] {
        let limits = [self.timeout, self.resource_limit.map(u128::from)];
        limits.map(|limit| limit.unwrap_or(0).min(u32::MAX.into()) as u32)
    }

    /// All options, under the names that this backend has for them. A limit or a seed among the `old`
    /// ones is set to zero when it ends.
    pub(super) fn options_for(
        &self,
        profile: &Profile,
        old: &[(String, String)],
    ) -> Vec<(String, String)> {
        // A solver that acknowledges each command would fill its pipe while we are still writing.
        let ours = [("print-success", "false"), ("produce-models", "true")];
        let mut options = Vec::from(ours.map(|(key, value)| (key.to_owned(), value.to_owned())));
        options.extend(self.options.iter().cloned());
        let limits = profile
            .limit_options
            .filter(|_| !profile.has_z3_extensions)
            .into_iter()
            .flatten()
            .zip(self.limits());
        for (key, value) in limits.chain(profile.seed_option.map(|key| (key, self.seed))) {
            if value > 0 || old.iter().any(|(other, _)| other == key) {
                options.push((key.into(), value.to_string()));
            }
        }
        options
    }

    /// The same with a switch turned on.
    pub fn with(&self, key: &str) -> Preamble {
        let mut preamble = self.clone();
        preamble.options.retain(|(other, _)| other != key);
        preamble.options.push((key.into(), "true".into()));
        preamble
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.options.iter().any(|(other, value)| other == key && value == "true")
    }

    /// Whether z3 is to print models in one of its older formats.
    pub fn has_other_model_format(&self) -> bool {
        ["model.v1", "model.v2", "model_v1", "model_v2"].iter().any(|key| self.is_on(key))
    }

    /// Whether an option may have a bearing on how hard the backend tries.
    pub fn steers_the_search(&self) -> bool {
        const HARMLESS: [&str; 6] =
            ["produce-", "pp.", "model", "interactive", "incremental", "verbos"];
        self.options.iter().any(|(key, _)| !HARMLESS.iter().any(|start| key.starts_with(start)))
    }
}
