//! The bare kernel, with no rewriting, modules or choice of order, so that it can be measured alone.

use super::Bdd;
use crate::store::Edge;
use crate::{Budget, Stop};

/// A store of functions that is never collected. A function is a number, and `f ^ 1` its negation.
///
/// Operations recurse once for each variable, on the caller's stack.
pub struct Kernel<'a>(Bdd<'a>);

impl<'a> Kernel<'a> {
    /// A store that holds only the constants: 0 is true.
    pub fn new(budget: &'a Budget) -> Result<Self, Stop> {
        Bdd::new(budget).map(Kernel)
    }

    /// The variable at `level`. Level 0 is the top.
    pub fn variable(&mut self, level: u32) -> Result<u32, Stop> {
        Ok(self.0.variable(level)?.0)
    }

    /// The conjunction of two of this store's functions.
    pub fn and(&mut self, f: u32, g: u32) -> Result<u32, Stop> {
        Ok(self.0.and(Edge(f), Edge(g))?.0)
    }

    /// The number of nodes of a function, with the terminal.
    pub fn into_size(self, f: u32) -> Result<usize, Stop> {
        Ok(self.0.store.freeze(&mut [Edge(f)])?.len())
    }
}
