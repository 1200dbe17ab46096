//! The cuts that occur most often.
//!
//! A cut occurs when one of its elements fails while the others are down. That frequency is no
//! product, but it is linear in the probability and the frequency of the cut's rest. So the best
//! rest under a node lies on the convex hull of those pairs, and the search goes straight to it.

use std::collections::BinaryHeap;

use super::list::Stacks;
use super::{BASE, EMPTY, Family, Item};
use crate::eval::Outage;
use crate::store::Edge;
use crate::{Budget, Stop};

/// More than one step's rounding. It puts the longer of two equal walks first.
pub(super) const HEAD_START: f64 = 16.0 * f64::EPSILON;

/// Those that are the best for some start of a cut, from the most probable on.
fn hull(mut all: Vec<Outage>) -> Vec<Outage> {
    all.sort_unstable_by(|a, b| {
        b.probability.total_cmp(&a.probability).then(b.frequency.total_cmp(&a.frequency))
    });
    let mut kept: Vec<Outage> = Vec::new();
    for next in all {
        if kept.last().is_some_and(|last| next.frequency <= last.frequency) {
            continue;
        }
        while let [.., first, middle] = kept[..] {
            let lost =
                (first.probability - middle.probability) / (first.probability - next.probability);
            let gained = (middle.frequency - first.frequency) / (next.frequency - first.frequency);
            if gained > lost {
                break;
            }
            kept.pop();
        }
        kept.push(next);
    }
    kept
}

struct Walk {
    at: Edge,
    outage: Outage,
    chosen: usize,
    steps: u32,
}

impl Family {
    /// The `count` most frequent sets, given each element's unavailability and failure frequency.
    pub fn most_frequent(
        &self,
        probabilities: &[f64],
        frequencies: &[f64],
        count: usize,
        budget: &Budget,
    ) -> Result<Vec<Vec<u32>>, Stop> {
        let family = self.flat(budget)?;
        let element = |edge: Edge| match Item::of(family.nodes[edge.index()]) {
            Item::Element(number) => number,
            Item::Family(_) => unreachable!("a flat family has no modules"),
        };
        let outage = |number: u32| Outage {
            probability: probabilities[number as usize],
            frequency: frequencies[number as usize],
        };
        let (mut hulls, mut lease) = (vec![vec![Outage::OF_NOTHING]], budget.lease());
        for (turn, node) in family.nodes.iter().enumerate().skip(1) {
            budget.check_turn(turn)?;
            let own = outage(element(Edge::to(turn)));
            let mut all: Vec<_> = hulls[node.high.index()].iter().map(|&o| own.and(o)).collect();
            if node.low != EMPTY {
                all.extend(&hulls[node.low.index()]);
            }
            hulls.push(hull(all));
            lease.resize(lease.bytes() + size_of_val(&hulls[turn][..]) + 64)?;
        }
        let (mut walks, mut queue, mut stacks) = (Vec::new(), BinaryHeap::new(), Stacks::default());
        let mut new =
            vec![Walk { at: family.root, outage: Outage::OF_NOTHING, chosen: 0, steps: 0 }];
        let mut sets = Vec::new();
        while sets.len() < count {
            budget.check_turn(walks.len() / 2)?;
            for walk in new.drain(..).filter(|walk| walk.at != EMPTY) {
                let endings = hulls[walk.at.index()].iter();
                let best = endings.map(|&rest| walk.outage.and(rest).frequency).fold(0.0, f64::max);
                // Numbers that are not negative have the order of their bits.
                let rank = (best * (1.0 + HEAD_START * f64::from(walk.steps))).to_bits();
                queue.push((rank, walks.len()));
                walks.push(walk);
                lease.resize(lease.bytes() + 4 * size_of::<Walk>())?;
            }
            let Some((_, place)) = queue.pop() else { break };
            let Walk { at, outage: so_far, chosen, steps } = walks[place];
            if at == BASE {
                sets.push(stacks.sorted(chosen));
                continue;
            }
            let (node, number, steps) = (family.nodes[at.index()], element(at), steps + 1);
            new.push(Walk { at: node.low, outage: so_far, chosen, steps });
            let (outage, chosen) = (so_far.and(outage(number)), stacks.push(chosen, number));
            new.push(Walk { at: node.high, outage, chosen, steps });
        }
        Ok(sets)
    }
}
