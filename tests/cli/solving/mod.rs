//! What the strategies decide and optimise.

mod analytic;
mod cases;
mod functions;
mod horn;
mod optima;
mod optimisation;
mod pieces;
mod quotients;
mod rankings;
mod search;
mod sos;
mod strategies;
mod theorems;
