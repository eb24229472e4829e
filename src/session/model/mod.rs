//! What is said of the model of the last check.

mod one_model;
mod pins;
mod replies;
mod values;
