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
    /// All options, under the names that this backend has for them.
    pub(super) fn options_for(&self, profile: &Profile) -> Vec<(String, String)> {
        // A solver that acknowledges each command would fill its pipe while we are still writing.
        let ours = [("print-success", "false"), ("produce-models", "true")];
        let mut options = Vec::from(ours.map(|(key, value)| (key.to_owned(), value.to_owned())));
        options.extend(self.options.iter().cloned());
        if let Some([time, resources]) = profile.limit_options {
            // z3 counts in 32 bits.
            let capped = |limit: u128| limit.min(u32::MAX.into()).to_string();
            options.extend(self.timeout.map(|limit| (time.into(), capped(limit))));
            options
                .extend(self.resource_limit.map(|limit| (resources.into(), capped(limit.into()))));
        }
        if let (Some(key), seed @ 1..) = (profile.seed_option, self.seed) {
            options.push((key.into(), seed.to_string()));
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

    /// Whether an option may have a bearing on how hard the backend tries.
    pub fn steers_the_search(&self) -> bool {
        const HARMLESS: [&str; 6] =
            ["produce-", "pp.", "model", "interactive", "incremental", "verbos"];
        self.options.iter().any(|(key, _)| !HARMLESS.iter().any(|start| key.starts_with(start)))
    }
}
