//! The function's chance given each element's state, for all elements in one pass down.
//!
//! A path either meets a variable's level at a node or jumps over it. Both kinds are summed
//! directly, never as the whole less the other kind, so a conditional probability of 0 is exactly
//! 0 and a tiny one keeps its digits.

use super::probability::tidy;
use super::{Chance, Diagram};
use crate::store::Edge;
use crate::{Budget, Stop};

fn add(sum: &mut Chance, term: Chance) {
    *sum = [sum[0] + term[0], sum[1] + term[1]];
}

/// Adds to ranges of levels and reads single levels, without subtraction: a segment tree.
struct RangeSums(Vec<Chance>);

impl RangeSums {
    #[inline(always)]
    fn add(&mut self, from: usize, to: usize, term: Chance) {
        let (mut from, mut to) = (from + self.0.len() / 2, to + self.0.len() / 2);
        while from < to {
            if from % 2 == 1 {
                add(&mut self.0[from], term);
            }
            if to % 2 == 1 {
                add(&mut self.0[to - 1], term);
            }
            (from, to) = (from.div_ceil(2), to / 2);
        }
    }

    fn finish(mut self) -> Vec<Chance> {
        for place in 2..self.0.len() {
            let above = self.0[place / 2];
            add(&mut self.0[place], above);
        }
        self.0.split_off(self.0.len() / 2)
    }
}

impl Diagram {
    /// For each element, the function's chance given that it works, and given that it has failed.
    ///
    /// # Panics
    /// Unless there is one chance for each element of the circuit.
    pub fn conditionals(
        &self,
        elements: &[Chance],
        budget: &Budget,
    ) -> Result<Vec<[Chance; 2]>, Stop> {
        let _lease = budget.reserve::<[Chance; 2]>(self.nodes.len())?;
        let mut values = self.values_to_pass_down(elements, budget)?;
        let mut met = vec![[[0.0; 2]; 2]; self.variables.len()];
        let mut jumped = RangeSums(vec![[0.0; 2]; 2 * self.variables.len()]);
        for part in &self.parts {
            let level_of =
                |edge: Edge| part.levels.end.min(self.nodes[edge.index()].level as usize);
            jumped.add(part.levels.start, level_of(part.root), values.of(part.root));
            for index in part.nodes.clone().rev() {
                budget.check_turn(index)?;
                let (node, level) = (self.nodes[index], self.nodes[index].level as usize);
                let [plain, negated] = values.reach(index);
                let chances = values.pass_down([plain, negated], node);
                for (branch, child) in [node.high, node.low].into_iter().enumerate() {
                    let [t, f] = chances[branch];
                    let ending = [plain * t + negated * f, plain * f + negated * t];
                    add(&mut met[level][branch], ending);
                    jumped.add(
                        level + 1,
                        level_of(child),
                        ending.map(|x| x * values.levels[level][branch]),
                    );
                }
            }
        }
        let jumped = jumped.finish();
        let whole = values.of(self.top().root);
        let given = self.chain([[1.0, 0.0], [0.0, 1.0]], [whole; 2], |outer, level| {
            met[level].map(|mut own| {
                add(&mut own, jumped[level]);
                [0, 1].map(|side| own[0] * outer[0][side] + own[1] * outer[1][side])
            })
        });
        Ok(given.into_iter().map(|pair| pair.map(|chance| chance.map(tidy))).collect())
    }
}
