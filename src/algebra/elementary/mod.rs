//! The elementary functions, enclosed in rational arithmetic. This is all that the checker knows of
//! their values: [`series`] has them at a number, and [`table`] on an interval, with their derivatives.

mod series;
mod table;

pub use table::Elementary;
