//! What the strategies decide and optimise.

mod analytic;
mod cases;
mod control;
mod functions;
mod horn;
mod inequalities;
mod integers;
mod matrices;
mod optima;
mod optimisation;
mod pieces;
mod quotients;
mod rankings;
mod search;
mod sos;
mod strategies;
mod theorems;
mod units;
