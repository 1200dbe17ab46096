//! Binary decision diagrams, and how a module's diagram is built.

mod apply;
pub(crate) mod build;
mod combine;
mod fixpoint;
mod frontier;
mod kernel;
pub(crate) mod race;
mod weighed;

pub(crate) use apply::{Bdd, cofactors, trivial_and};
pub(crate) use fixpoint::Fixpoint;
pub(crate) use frontier::Sweep;
pub use kernel::Kernel;
pub(crate) use weighed::Weighed;
