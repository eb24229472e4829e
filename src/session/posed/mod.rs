//! `query` and `check-synth`. Each poses an ordinary script, which a session of its own decides.

mod inner;
mod query;
mod solution;
mod synthesis;
