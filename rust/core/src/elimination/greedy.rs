//! A first contraction tree: sum out, one by one, the index that ties the fewest others together.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::factors::{Factors, Index};
use super::tree::Tree;
use crate::{Budget, Stop};

/// No search brings a tree with a wider table within reach.
const HOPELESS_WIDTH: usize = 60;

struct Joining {
    tree: Tree,
    /// For each index, the nodes that hold it and have no parent yet.
    holders: Vec<Vec<u32>>,
    output: Index,
    marks: Vec<u32>,
    mark: u32,
    /// The indices that were looked at.
    effort: u64,
}

impl Joining {
    fn join(&mut self, a: u32, b: u32) -> u32 {
        let (node, open) = (self.tree.open.len() as u32, &self.tree.open);
        let (first, second) = (&open[a as usize], &open[b as usize]);
        let mut kept = first.clone();
        kept.extend(second.iter().filter(|index| !first.contains(index)));
        kept.retain(|&index| {
            let holders = &mut self.holders[index as usize];
            self.effort += holders.len() as u64;
            holders.retain(|&holder| holder != a && holder != b);
            let is_open = !holders.is_empty() || index == self.output;
            holders.extend(is_open.then_some(node));
            is_open
        });
        self.tree.open.push(kept);
        self.tree.children.push([a, b]);
        node
    }

    /// Joins all the holders of an index, from the smallest on, and gives the result.
    fn sum_out(&mut self, index: Index) -> Option<u32> {
        let mut holders = self.holders[index as usize].clone();
        holders.sort_by_key(|&holder| self.tree.open[holder as usize].len());
        holders.into_iter().reduce(|a, b| self.join(a, b))
    }

    /// The indices that share a table with this one, or the first few above `most` of them.
    fn neighbours(&mut self, index: Index, most: usize) -> Vec<Index> {
        self.mark += 1;
        self.marks[index as usize] = self.mark;
        let mut found = Vec::new();
        for &holder in &self.holders[index as usize] {
            for &other in &self.tree.open[holder as usize] {
                self.effort += 1;
                if std::mem::replace(&mut self.marks[other as usize], self.mark) != self.mark {
                    found.push(other);
                }
            }
            if found.len() > most {
                break;
            }
        }
        found
    }

    /// Twice the pairs of its neighbours that share no table yet; None if there are too many.
    fn fill(&mut self, index: Index) -> Option<usize> {
        let around = self.neighbours(index, HOPELESS_WIDTH);
        if around.len() > HOPELESS_WIDTH {
            return None;
        }
        let mut missing = 0;
        for &other in &around {
            self.neighbours(other, 8 * HOPELESS_WIDTH);
            missing += around.iter().filter(|&&far| self.marks[far as usize] != self.mark).count();
        }
        Some(missing)
    }

    /// Sums out the indices that have at most two neighbours, which widens nothing.
    fn settle(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut pending: Vec<_> = (0..self.holders.len() as Index).collect();
        while let Some(index) = pending.pop() {
            budget.check_turn(self.tree.open.len())?;
            if index != self.output && self.neighbours(index, 2).len() <= 2 {
                let joined = self.sum_out(index);
                pending.extend(joined.iter().flat_map(|&node| &self.tree.open[node as usize]));
            }
        }
        // A table of one index costs nothing inside another that has it.
        for index in 0..self.holders.len() {
            let is_single = |holder: &u32| self.tree.open[*holder as usize].len() == 1;
            let (mut singles, others): (Vec<_>, Vec<_>) =
                self.holders[index].iter().copied().partition(is_single);
            singles.extend(others.first());
            singles.into_iter().reduce(|a, b| self.join(a, b));
        }
        self.tree.settled = self.tree.open.len();
        Ok(())
    }
}

/// A tree by least fill, with ties broken at random, unless it is hopeless; and the effort.
pub(super) fn least_fill(
    factors: &Factors,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<(Option<Tree>, u64), Stop> {
    let (tree, count) = (Tree::of_leaves(factors), factors.indices());
    let mut holders = vec![Vec::new(); count];
    for (node, open) in (0..).zip(&tree.open) {
        open.iter().for_each(|&index| holders[index as usize].push(node));
    }
    let (output, marks) = (factors.output(), vec![0; count]);
    let mut joining = Joining { tree, holders, output, marks, mark: 0, effort: 0 };
    joining.settle(budget)?;
    let (mut queue, mut scores) = (BinaryHeap::new(), vec![None; count]);
    let mut changed: Vec<_> = (0..count as Index).collect();
    loop {
        budget.check()?;
        for index in changed.drain(..).filter(|&index| index != output) {
            let is_open = !joining.holders[index as usize].is_empty();
            let score = is_open.then(|| joining.fill(index)).flatten();
            scores[index as usize] = score;
            queue.extend(score.map(|score| Reverse((score, rng.u32(..), index))));
        }
        let mut next = std::iter::from_fn(|| queue.pop());
        let Some(Reverse((.., index))) =
            next.find(|Reverse((s, _, i))| scores[*i as usize] == Some(*s))
        else {
            break;
        };
        changed = joining.neighbours(index, usize::MAX);
        changed.push(index);
        joining.sum_out(index);
    }
    joining.sum_out(output);
    let is_whole = joining.tree.open.len() == 2 * joining.tree.leaves - 1;
    Ok((is_whole.then_some(joining.tree), joining.effort))
}
