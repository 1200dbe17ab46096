//! The cuts of the greatest mean over a mission.
//!
//! The mean of a product is no product of means. But the best rest under a node at each point in
//! time bounds that of any one rest, and a search that follows the bound lists few others.

use std::collections::BinaryHeap;

use super::frequency::HEAD_START;
use super::list::Stacks;
use super::{BASE, EMPTY, Family, Item};
use crate::eval::{Outage, Samples};
use crate::store::Edge;
use crate::{Budget, Stop};

/// A node, the elements that were chosen on the way to it, and the length of that way.
type Walk = (Edge, usize, u32);

impl Samples {
    /// The outage of a set at each point.
    fn of_set(&self, set: &[u32]) -> Vec<Outage> {
        let mut all = vec![Outage::OF_NOTHING; self.weights.len()];
        for &element in set {
            let own = &self.elements[element as usize];
            all.iter_mut().zip(own).for_each(|(all, &own)| *all = all.and(own));
        }
        all
    }

    fn mean(&self, outages: impl Iterator<Item = Outage>) -> f64 {
        let terms = outages.zip(&self.weights);
        terms.map(|(own, [a, b])| a * own.probability + b * own.frequency).sum()
    }
}

impl Family {
    /// The sum of the means of all its sets.
    pub fn sum_of_means(&self, samples: &Samples, budget: &Budget) -> Result<f64, Stop> {
        let mut total = 0.0;
        for (point, &[of_probability, of_frequency]) in samples.weights.iter().enumerate() {
            budget.check()?;
            let own = || samples.elements.iter().map(|all| all.get(point));
            let failed: Vec<_> = own().map(|own| own.map_or(0.0, |own| own.probability)).collect();
            if of_probability > 0.0 {
                total += of_probability * self.rare_event_sum(&failed, budget)?;
            }
            if of_frequency > 0.0 {
                let slopes = own().zip(self.rare_event_slopes(&failed, budget)?);
                let terms = slopes.filter_map(|(own, slope)| Some(own?.frequency * slope));
                total += of_frequency * terms.sum::<f64>();
            }
        }
        Ok(total)
    }

    /// The `count` sets of the greatest means, with those.
    pub fn greatest_means(
        &self,
        samples: &Samples,
        count: usize,
        budget: &Budget,
    ) -> Result<Vec<(Vec<u32>, f64)>, Stop> {
        let (family, points) = (self.flat(budget)?, samples.weights.len());
        let element = |edge: Edge| match Item::of(family.nodes[edge.index()]) {
            Item::Element(number) => number,
            Item::Family(_) => unreachable!("a flat family has no modules"),
        };
        let mut lease = budget.reserve::<Outage>(family.nodes.len() * points)?;
        let mut best = vec![vec![Outage::OF_NOTHING; points]];
        for (place, node) in family.nodes.iter().enumerate().skip(1) {
            budget.check()?;
            let mut all = samples.of_set(&[element(Edge::to(place))]);
            all.iter_mut().zip(&best[node.high.index()]).for_each(|(own, &on)| *own = own.and(on));
            if node.low != EMPTY {
                for (own, other) in all.iter_mut().zip(&best[node.low.index()]) {
                    own.probability = own.probability.max(other.probability);
                    own.frequency = own.frequency.max(other.frequency);
                }
            }
            best.push(all);
        }
        let (mut walks, mut queue, mut stacks) = (Vec::new(), BinaryHeap::new(), Stacks::default());
        let (mut new, mut sets): (Vec<Walk>, _) = (vec![(family.root, 0, 0)], Vec::new());
        while sets.len() < count {
            budget.check()?;
            for walk @ (at, chosen, steps) in new.drain(..).filter(|walk| walk.0 != EMPTY) {
                let so_far = samples.of_set(&stacks.sorted(chosen));
                let bound =
                    samples.mean(so_far.iter().zip(&best[at.index()]).map(|(a, b)| a.and(*b)));
                // Numbers that are not negative have the order of their bits.
                let rank = (bound * (1.0 + 16.0 * HEAD_START * f64::from(steps))).abs().to_bits();
                queue.push((rank, walks.len()));
                walks.push((walk, bound));
                lease.resize(lease.bytes() + 8 * size_of::<Walk>())?;
            }
            let Some((_, place)) = queue.pop() else { break };
            let ((at, chosen, steps), bound) = walks[place];
            if at == BASE {
                sets.push((stacks.sorted(chosen), bound));
                continue;
            }
            let node = family.nodes[at.index()];
            new.push((node.low, chosen, steps + 1));
            new.push((node.high, stacks.push(chosen, element(at)), steps + 1));
        }
        Ok(sets)
    }
}
