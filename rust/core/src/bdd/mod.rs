//! Binary decision diagrams, and how a module's diagram is built.

mod apply;
pub(crate) mod build;
mod combine;
mod fixpoint;
mod frontier;
pub(crate) mod race;

pub(crate) use apply::{Bdd, cofactors};
