//! Birnbaum's importance of every element, from one pass up a diagram and one pass down.
//!
//! The derivative by a variable is the sum, over its nodes, of the probability of reaching the node
//! times the difference between its children's probabilities. A module passes its own derivative on
//! to its variables by the chain rule.
//!
//! Each sum carries the size of what was subtracted in it, which bounds its rounding error. Where
//! too many digits have cancelled, the largest differences are taken again over pairs of nodes, in
//! which the common part drops out exactly.

use rustc_hash::FxHashMap;

use super::probability::Values;
use super::{Chance, Diagram};
use crate::bdd::cofactors;
use crate::budget::Lease;
use crate::circuit::modules::Source;
use crate::store::Edge;
use crate::{Budget, Stop, stack};

/// A sum is trusted while what was subtracted in it is at most this many times larger.
const TRUSTED_CANCELLATION: f64 = 1e6;
/// In each round of refinement, how much larger than the sum one term's operands may be. The last
/// round leaves no difference that cancels.
const ROUNDS: [f64; 3] = [1e4, 1e1, 0.0];

#[derive(Clone, Copy, Default)]
struct Difference {
    value: f64,
    size: f64,
}

impl Difference {
    #[inline(always)]
    fn add(&mut self, weight: f64, term: Difference) {
        *self = Difference {
            value: self.value + weight * term.value,
            size: self.size + weight.abs() * term.size,
        };
    }

    fn is_trusted(self) -> bool {
        self.size <= TRUSTED_CANCELLATION * self.value.abs()
    }
}

/// P(a) - P(b), from whichever side has the smaller numbers.
#[inline(always)]
fn subtract([a, b]: [Chance; 2]) -> Difference {
    let (values, sizes) = ([a[0] - b[0], b[1] - a[1]], [a[0] + b[0], a[1] + b[1]]);
    let side = usize::from(sizes[1] < sizes[0]);
    Difference { value: values[side], size: sizes[side] }
}

struct Refinement<'a> {
    diagram: &'a Diagram,
    values: &'a Values<4>,
    /// Each with the size that was tolerated when it was taken.
    known: FxHashMap<(Edge, Edge), (Difference, f64)>,
    steps: usize,
    budget: &'a Budget,
    lease: Lease<'a>,
}

impl Refinement<'_> {
    /// P(a) - P(b), in which no term that cancels has operands larger than `tolerated`.
    #[inline(always)]
    fn difference(&mut self, a: Edge, b: Edge, tolerated: f64) -> Result<Difference, Stop> {
        let direct = subtract([self.values.of(a), self.values.of(b)]);
        if a == b {
            Ok(Difference::default())
        } else if direct.size <= tolerated || direct.size <= ROUNDS[0] * direct.value.abs() {
            Ok(direct)
        } else {
            self.expand(a, b, tolerated)
        }
    }

    fn expand(&mut self, a: Edge, b: Edge, mut tolerated: f64) -> Result<Difference, Stop> {
        match self.known.get(&(a, b)) {
            Some(&(known, then)) if then <= tolerated => return Ok(known),
            // Going further than asked keeps a pair from being taken again for each small step.
            Some(_) => tolerated /= 16.0,
            None => self.lease.resize(80 * self.known.len())?,
        }
        self.steps += 1;
        self.budget.check_turn(self.steps)?;
        let (a_node, b_node) = (self.diagram.nodes[a.index()], self.diagram.nodes[b.index()]);
        let level = a_node.level.min(b_node.level);
        let ((a1, a0), (b1, b0)) = (cofactors(a, a_node, level), cofactors(b, b_node, level));
        let mut sum = Difference::default();
        for (taken, (a, b)) in
            self.values.levels[level as usize].into_iter().zip([(a1, b1), (a0, b0)])
        {
            if taken > 0.0 {
                sum.add(taken, self.difference(a, b, tolerated / taken)?);
            }
        }
        self.known.insert((a, b), (sum, tolerated));
        Ok(sum)
    }

    fn refine(&mut self, sums: &mut [Difference]) -> Result<(), Stop> {
        for factor in ROUNDS {
            let tolerance = |sum: &mut Difference| {
                (!sum.is_trusted()).then(|| factor * std::mem::take(sum).value.abs())
            };
            let tolerated: Vec<_> = sums.iter_mut().map(tolerance).collect();
            if tolerated.iter().all(Option::is_none) {
                break;
            }
            for (index, node) in self.diagram.nodes.iter().enumerate().skip(1) {
                self.budget.check_turn(index)?;
                if let Some(tolerated) = tolerated[node.level as usize]
                    && let [plain, negated] = self.values.reach(index)
                    && let weight = plain - negated
                    && weight != 0.0
                {
                    let term = self.difference(node.high, node.low, tolerated / weight.abs())?;
                    sums[node.level as usize].add(weight, term);
                }
            }
        }
        Ok(())
    }
}

impl Diagram {
    /// For each element, P(true | it works) - P(true | it has failed).
    ///
    /// # Panics
    /// Unless there is one chance for each element of the circuit.
    pub fn birnbaum(&self, elements: &[Chance], budget: &Budget) -> Result<Vec<f64>, Stop> {
        let _lease = budget.reserve::<[Chance; 2]>(self.nodes.len())?;
        let mut values = self.values_to_pass_down(elements, budget)?;
        let mut sums = vec![Difference::default(); self.variables.len()];
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            budget.check_turn(index)?;
            let reach = values.reach(index);
            sums[node.level as usize]
                .add(reach[0] - reach[1], subtract(values.pass_down(reach, *node)));
        }
        if !sums.iter().all(|sum| sum.is_trusted()) {
            let (known, lease) = (FxHashMap::default(), budget.lease());
            let mut refinement =
                Refinement { diagram: self, values: &values, known, steps: 0, budget, lease };
            stack::deep(self.depth(), || refinement.refine(&mut sums))?;
        }
        Ok(self.chain(1.0, 0.0, |outer, level| outer * sums[level].value))
    }

    /// Hands a value from the top down to each element. `through` gives a variable's value from its
    /// part's and its level. Elements that the diagram does not hold get `absent`.
    pub(crate) fn chain<T: Copy>(
        &self,
        top: T,
        absent: T,
        through: impl Fn(T, usize) -> T,
    ) -> Vec<T> {
        let (mut parts, mut elements) = (vec![top; self.parts.len()], vec![absent; self.elements]);
        for (index, part) in self.parts.iter().enumerate().rev() {
            for level in part.levels.clone() {
                let value = through(parts[index], level);
                match self.variables[level].source {
                    Source::Element(element) => elements[element as usize] = value,
                    Source::Module(inner) => parts[inner as usize] = value,
                }
            }
        }
        elements
    }
}
