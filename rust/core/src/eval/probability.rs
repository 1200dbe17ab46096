//! The probability of a function and of its complement, in one pass from the terminal up.
//!
//! Both are sums of products of non-negative numbers. Nothing is subtracted, so each keeps its
//! relative precision however small it is.

use super::Diagram;
use crate::circuit::modules::Source;
use crate::store::{Edge, Node, pages};
use crate::{Budget, Stop};

/// The probabilities that something is true and that it is false.
pub type Chance = [f64; 2];

/// The chance of every node and of every level's variable.
///
/// A node's `WIDTH` numbers start with its chance. A pass down the diagram has two more beside it,
/// in the same cache line: the probabilities of reaching the node plain and negated.
pub(super) struct Values<const WIDTH: usize> {
    nodes: Vec<[f64; WIDTH]>,
    pub levels: Vec<Chance>,
}

impl<const WIDTH: usize> Values<WIDTH> {
    #[inline(always)]
    pub fn of(&self, edge: Edge) -> Chance {
        let (node, side) = (&self.nodes[edge.index()], usize::from(edge.is_negated()));
        [node[side], node[1 - side]]
    }

    /// The same for a high edge, which is never negated.
    #[inline(always)]
    fn of_high(&self, edge: Edge) -> Chance {
        let node = &self.nodes[edge.index()];
        [node[0], node[1]]
    }
}

impl Values<4> {
    /// The probabilities of reaching a node plain and negated, once its parents have passed down.
    #[inline(always)]
    pub fn reach(&self, index: usize) -> [f64; 2] {
        [self.nodes[index][2], self.nodes[index][3]]
    }

    /// Passes a node's reach on to its children, and gives their chances.
    #[inline(always)]
    pub fn pass_down(&mut self, [plain, negated]: [f64; 2], node: Node) -> [Chance; 2] {
        let [p, q] = self.levels[node.level as usize];
        let chances = [self.of_high(node.high), self.of(node.low)];
        let high = &mut self.nodes[node.high.index()];
        (high[2], high[3]) = (high[2] + p * plain, high[3] + p * negated);
        let (low, side) = (&mut self.nodes[node.low.index()], usize::from(node.low.is_negated()));
        low[2 + side] += q * plain;
        low[3 - side] += q * negated;
        chances
    }
}

impl Diagram {
    /// The function's chance, given that of each element to work. Elements are independent.
    ///
    /// # Panics
    /// Unless there is one chance for each element of the circuit.
    pub fn probability(&self, elements: &[Chance], budget: &Budget) -> Result<Chance, Stop> {
        let _lease = budget.reserve::<Chance>(self.nodes.len())?;
        Ok(self.values::<2>(elements, budget)?.of(self.top().root).map(tidy))
    }

    /// The values for a pass down, in which each part's root has been reached.
    pub(super) fn values_to_pass_down(
        &self,
        elements: &[Chance],
        budget: &Budget,
    ) -> Result<Values<4>, Stop> {
        let mut values = self.values(elements, budget)?;
        for root in self.parts.iter().map(|part| part.root) {
            values.nodes[root.index()][2 + usize::from(root.is_negated())] = 1.0;
        }
        Ok(values)
    }

    fn values<const WIDTH: usize>(
        &self,
        elements: &[Chance],
        budget: &Budget,
    ) -> Result<Values<WIDTH>, Stop> {
        assert_eq!(elements.len(), self.elements, "one chance for each element");
        let widened =
            |chance: Chance| std::array::from_fn(|place| *chance.get(place).unwrap_or(&0.0));
        let mut values =
            Values { nodes: Vec::new(), levels: Vec::with_capacity(self.variables.len()) };
        pages::reserve(&mut values.nodes, self.nodes.len())?;
        values.nodes.push(widened([1.0, 0.0]));
        for part in &self.parts {
            for variable in &self.variables[part.levels.clone()] {
                values.levels.push(match variable.source {
                    Source::Element(element) => elements[element as usize],
                    Source::Module(inner) => values.of(self.parts[inner as usize].root),
                });
            }
            for (turn, node) in self.nodes[part.nodes.clone()].iter().enumerate() {
                budget.check_turn(turn)?;
                let [p, q] = values.levels[node.level as usize];
                let (high, low) = (values.of_high(node.high), values.of(node.low));
                values.nodes.push(widened([p * high[0] + q * low[0], p * high[1] + q * low[1]]));
            }
        }
        Ok(values)
    }
}

/// Rounding can carry a sum just past 1, and below the normal floats it leaves no true digit.
#[inline(always)]
pub(crate) fn tidy(probability: f64) -> f64 {
    if probability < f64::MIN_POSITIVE { 0.0 } else { probability.min(1.0) }
}
