//! What is said of the model of the last check.

mod irrational;
mod one_model;
mod pins;
mod replies;
mod values;
