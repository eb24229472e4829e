//! What the strategies decide and optimise.

mod cases;
mod functions;
mod optima;
mod optimisation;
mod pieces;
mod quotients;
mod search;
mod sos;
mod strategies;
mod theorems;
