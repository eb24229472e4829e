//! Certificates, and the claims that they and other replies make.

pub mod certificates;
mod claims;
mod fixtures;
mod lean;
