//! The probability of a function and of its complement, in one pass from the terminal up.
//!
//! Both are sums of products of non-negative numbers. Nothing is subtracted, so each keeps its
//! relative precision however small it is.

use super::Diagram;
use crate::circuit::modules::Source;
use crate::store::pages;
use crate::{Budget, Stop};

/// The probabilities that something is true and that it is false.
pub type Chance = [f64; 2];

impl Diagram {
    /// The function's chance, given that of each element to work. Elements are independent.
    ///
    /// # Panics
    /// Unless there is one chance for each element of the circuit.
    pub fn probability(&self, elements: &[Chance], budget: &Budget) -> Result<Chance, Stop> {
        assert_eq!(elements.len(), self.elements, "one chance for each element");
        let _lease = budget.reserve::<Chance>(self.nodes.len())?;
        // An edge is an index into this: its last bit picks the complement.
        let mut values = Vec::new();
        pages::reserve(&mut values, 2 * self.nodes.len())?;
        values.extend([1.0, 0.0]);
        let chance = |values: &[f64], edge: u32| [values[edge as usize], values[edge as usize ^ 1]];
        let mut levels = Vec::with_capacity(self.variables.len());
        for part in &self.parts {
            levels.extend(self.variables[part.levels.clone()].iter().map(|v| match v.source {
                Source::Element(element) => elements[element as usize],
                Source::Module(inner) => chance(&values, self.parts[inner as usize].root.0),
            }));
            for (turn, node) in self.nodes[part.nodes.clone()].iter().enumerate() {
                budget.check_turn(turn)?;
                let [p, q] = levels[node.level as usize];
                let (high, low) = (chance(&values, node.high.0), chance(&values, node.low.0));
                values.extend([p * high[0] + q * low[0], p * high[1] + q * low[1]]);
            }
        }
        Ok(chance(&values, self.top().root.0).map(tidy))
    }
}

/// Rounding can carry a sum just past 1, and below the normal floats it leaves no true digit.
pub(super) fn tidy(probability: f64) -> f64 {
    if probability < f64::MIN_POSITIVE { 0.0 } else { probability.min(1.0) }
}
