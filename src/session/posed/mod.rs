//! `query` and `check-synth`. Each poses an ordinary script, which a session of its own decides. So does the
//! question whether a backend's model of Horn clauses is right.

mod horn_model;
mod inner;
mod query;
mod solution;
mod synthesis;
mod verify;
