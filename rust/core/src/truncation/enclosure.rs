//! Bounds on the probability that some set of a family occurs.
//!
//! The sets that weigh most get a diagram, which gives their exact probability, and the others add
//! at most their sum. More sets are taken in while the steps last. Where that leaves much out, as
//! with many equal sets, the inequality of de Caen (1997) gives a better lower bound.

use std::sync::Arc;

use crate::bdd::{Bdd, Weighed};
use crate::store::{Edge, Halt, Node};
use crate::zdd::{EMPTY, Item};
use crate::{Budget, Family, Ranking, Stop, Weights};

/// The part of the whole sum below which a branch is left out falls by this from round to round.
const STRIDE: f64 = 0.1;

/// The nodes that the sums may pass for each step that the diagrams were allowed.
const SUMS_PER_STEP: u64 = 128;
/// The most that they pass in all, which takes about a second.
const MOST_SUMS: u64 = 1 << 30;
/// The sums of this many sets share one pass over the nodes.
const LANES: usize = 8;

/// Each of the most probable sets counts for its probability over the number of sets that are
/// expected to occur with it.
fn de_caen(
    nodes: &[Node],
    root: Edge,
    ranges: &[[f64; 2]],
    sets: usize,
    budget: &Budget,
) -> Result<f64, Stop> {
    let family = Arc::new(Family::labelled(nodes.to_vec(), Item::Element, root, ranges.len()));
    let chances: Vec<_> = ranges.iter().map(|range| range[0]).collect();
    let mut ranking = Ranking::new(family, Weights::probability(&chances), budget)?;
    let _lease = budget.reserve::<[f64; LANES]>(root.index() + 1)?;
    let (mut sum, mut sums) = (0.0, vec![[1.0; LANES]; root.index() + 1]);
    for sets in ranking.take(sets, budget)?.chunks(LANES) {
        budget.check()?;
        let mut given: Vec<_> = chances.iter().map(|&chance| [chance; LANES]).collect();
        for (lane, set) in sets.iter().enumerate() {
            set.iter().for_each(|&level| given[level as usize][lane] = 1.0);
        }
        for (index, node) in nodes[..=root.index()].iter().enumerate().skip(1) {
            let (chance, with) = (given[node.level as usize], sums[node.high.index()]);
            let without = if node.low == EMPTY { [0.0; LANES] } else { sums[node.low.index()] };
            sums[index] = std::array::from_fn(|lane| chance[lane] * with[lane] + without[lane]);
        }
        // A sum that has overflowed adds nothing.
        for (set, expected) in sets.iter().zip(sums[root.index()]).filter(|own| own.1.is_finite()) {
            sum += set.iter().map(|&level| chances[level as usize]).product::<f64>() / expected;
        }
    }
    Ok(sum * (1.0 - 1e-9))
}

/// For each node under `root`, the sum of the probabilities of the sets that take its item.
fn shares(nodes: &[Node], root: Edge, ranges: &[[f64; 2]]) -> (f64, Vec<f64>) {
    let mut sums = vec![1.0];
    let of = |sums: &[f64], family: Edge| if family == EMPTY { 0.0 } else { sums[family.index()] };
    for node in &nodes[1..=root.index()] {
        let sum = ranges[node.level as usize][1] * of(&sums, node.high) + of(&sums, node.low);
        sums.push(sum.min(f64::MAX));
    }
    let mut shares = vec![0.0f64; sums.len()];
    shares[root.index()] = 1.0;
    for (index, node) in nodes[..sums.len()].iter().enumerate().skip(1).rev() {
        let (reach, probability) = (shares[index].min(f64::MAX), ranges[node.level as usize][1]);
        shares[node.high.index()] += reach * probability;
        shares[node.low.index()] += reach;
        shares[index] = reach * probability * of(&sums, node.high);
    }
    (of(&sums, root), shares)
}

/// The least and the greatest probability of the family `root` among `nodes`, given those of the
/// item of each level.
pub(super) fn enclose(
    nodes: &[Node],
    root: Edge,
    ranges: &[[f64; 2]],
    most_steps: u64,
    budget: &Budget,
) -> Result<[f64; 2], Stop> {
    let _lease = budget.reserve::<[f64; 3]>(nodes.len())?;
    let (whole, shares) = shares(nodes, root, ranges);
    let (mut range, mut bdd) = ([0.0, whole.min(1.0)], Bdd::new(budget)?);
    bdd.store.set_quota(most_steps);
    let mut sides = [0, 1].map(|side| {
        Weighed::new(ranges.iter().map(|range| [range[side], 1.0 - range[side]]).collect())
    });
    let mut round = |threshold: f64| {
        let (mut any, mut left_out) = (vec![Edge::TRUE], 0.0);
        let of = |any: &[Edge], family: Edge| {
            if family == EMPTY { Edge::FALSE } else { any[family.index()] }
        };
        for (node, &share) in nodes.iter().zip(&shares).skip(1) {
            let without = of(&any, node.low);
            any.push(if share > threshold {
                let either = bdd.or(of(&any, node.high), without)?;
                bdd.decide(node.level, either, without)?
            } else {
                left_out += share;
                without
            });
        }
        bdd.store.add_steps(nodes.len() as u64 / 16);
        bdd.store.step()?;
        let function = of(&any, root);
        let (low, high) =
            (sides[0].chance(&mut bdd, function)?[0], sides[1].chance(&mut bdd, function)?[0]);
        Ok((low, high, left_out))
    };
    let mut threshold = if nodes.len() < 64 { 0.0 } else { STRIDE * range[1] };
    loop {
        match round(threshold) {
            Ok((low, high, left_out)) => {
                range = [low.max(range[0]), (high + left_out).min(range[1])];
                if left_out <= 1e-12 * high || threshold == 0.0 {
                    return Ok(range);
                }
            }
            Err(Halt::Quota | Halt::Stop(Stop::Memory)) => {
                let sets = (SUMS_PER_STEP * most_steps).min(MOST_SUMS) as usize / nodes.len();
                return Ok([range[0].max(de_caen(nodes, root, ranges, sets, budget)?), range[1]]);
            }
            Err(Halt::Stop(stop)) => return Err(stop),
        }
        threshold *= STRIDE;
    }
}
