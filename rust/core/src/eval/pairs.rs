//! The joint chance of a function's values at two moments, from a product of its diagram with itself.
//!
//! Nothing is subtracted, and the function need not be monotone. The product may have as many nodes
//! as the square of the diagram's.

use rustc_hash::FxHashMap;

use super::Diagram;
use crate::bdd::cofactors;
use crate::budget::Lease;
use crate::circuit::modules::Source;
use crate::store::Edge;
use crate::{Budget, Stop, stack};

/// The probabilities of true and false at the first moment, each by true and false at the second.
pub type Change = [[f64; 2]; 2];

/// The first four places are those of the pairs of constants.
const CONSTANTS: usize = 4;

/// A pair of nodes: its level, and the pair that follows for each change of that level's variable.
type Pair = (u32, [[u32; 2]; 2]);

pub(super) struct Pairs<'a> {
    diagram: &'a Diagram,
    /// Whether each level's variable can differ between the two moments.
    varies: Vec<bool>,
    /// Each after those that follow it.
    pairs: Vec<Pair>,
    /// For each part, the end of its pairs and the place of its root's.
    parts: Vec<(usize, u32)>,
    places: FxHashMap<(Edge, Edge), u32>,
    budget: &'a Budget,
    lease: Lease<'a>,
}

impl<'a> Pairs<'a> {
    pub fn new(
        diagram: &'a Diagram,
        element_varies: impl Fn(usize) -> bool,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (mut varies, mut modules) = (Vec::new(), Vec::new());
        for part in &diagram.parts {
            let own = diagram.variables[part.levels.clone()].iter();
            varies.extend(own.map(|variable| match variable.source {
                Source::Element(element) => element_varies(element as usize),
                Source::Module(inner) => modules[inner as usize],
            }));
            modules.push(varies[part.levels.clone()].contains(&true));
        }
        let (pairs, parts, places) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut all =
            Pairs { diagram, varies, pairs, parts, places, budget, lease: budget.lease() };
        stack::deep(diagram.depth(), || {
            for part in &diagram.parts {
                let root = all.place(part.root, part.root)?;
                all.parts.push((all.pairs.len(), root));
            }
            Ok(())
        })?;
        all.places = FxHashMap::default();
        Ok(all)
    }

    fn place(&mut self, first: Edge, second: Edge) -> Result<u32, Stop> {
        if first.is_terminal() && second.is_terminal() {
            return Ok(2 * u32::from(first == Edge::FALSE) + u32::from(second == Edge::FALSE));
        }
        if let Some(&place) = self.places.get(&(first, second)) {
            return Ok(place);
        }
        self.budget.check_turn(self.pairs.len())?;
        self.lease.resize(128 * self.pairs.len())?;
        let nodes = [first, second].map(|edge| self.diagram.nodes[edge.index()]);
        let level = nodes[0].level.min(nodes[1].level);
        let before: [Edge; 2] = cofactors(first, nodes[0], level).into();
        let after: [Edge; 2] = cofactors(second, nodes[1], level).into();
        let mut next = [[0; 2]; 2];
        for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if from == to || self.varies[level as usize] {
                next[from][to] = self.place(before[from], after[to])?;
            }
        }
        let place = (CONSTANTS + self.pairs.len()) as u32;
        self.pairs.push((level, next));
        self.places.insert((first, second), place);
        Ok(place)
    }

    /// The function's change, given that of each element.
    pub fn change(&self, elements: &[Change]) -> Result<Change, Stop> {
        let mut values = vec![[[0.0; 2]; 2]; CONSTANTS + self.pairs.len()];
        (0..CONSTANTS).for_each(|place| values[place][place / 2][place % 2] = 1.0);
        let (mut levels, mut start) = (Vec::new(), 0);
        for (part, &(end, _)) in self.diagram.parts.iter().zip(&self.parts) {
            let own = self.diagram.variables[part.levels.clone()].iter();
            levels.extend(own.map(|variable| match variable.source {
                Source::Element(element) => elements[element as usize],
                Source::Module(inner) => values[self.parts[inner as usize].1 as usize],
            }));
            for place in std::mem::replace(&mut start, end)..end {
                self.budget.check_turn(place)?;
                let (level, next) = &self.pairs[place];
                let mut sum = [[0.0; 2]; 2];
                let weights = levels[*level as usize].as_flattened();
                for (weight, &child) in weights.iter().zip(next.as_flattened()) {
                    let terms = values[child as usize].as_flattened();
                    sum.as_flattened_mut()
                        .iter_mut()
                        .zip(terms)
                        .for_each(|(s, t)| *s += weight * t);
                }
                values[CONSTANTS + place] = sum;
            }
        }
        Ok(values[self.parts[self.parts.len() - 1].1 as usize])
    }
}

/// The change of an element that moves one way only, between two chances.
pub(super) fn one_way([p, q]: [f64; 2], [later_p, later_q]: [f64; 2]) -> Change {
    let lost = if q + later_q < p + later_p { later_q - q } else { p - later_p };
    if lost >= 0.0 { [[later_p, lost], [0.0, q]] } else { [[p, 0.0], [-lost, later_q]] }
}

impl Diagram {
    /// The function's change, where each element moves one way from one chance to another.
    pub fn change(
        &self,
        before: &[[f64; 2]],
        after: &[[f64; 2]],
        budget: &Budget,
    ) -> Result<Change, Stop> {
        let changes: Vec<_> = before.iter().zip(after).map(|(a, b)| one_way(*a, *b)).collect();
        Pairs::new(self, |element| before[element] != after[element], budget)?.change(&changes)
    }
}
