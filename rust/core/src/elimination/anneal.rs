//! A better contraction tree, by simulated annealing (Kalachev, Panteleev and Yung, 2021).
//!
//! A move turns ((a, b), c) into ((a, c), b). It changes the cost of those two joins alone, and is
//! judged by the ratio of that cost after to before, so small joins find their place too.

use fastrand::Rng;

use super::factors::{Index, is_flag};
use super::tree::{Tree, join_cost};
use crate::{Budget, Stop};

/// The marks of an index: which of the three tables hold it, whether the rest of the tree does,
/// and whether it is a flag.
const A: usize = 1;
const B: usize = 2;
const C: usize = 4;
const REST: usize = 8;
const FLAG: usize = 16;
const FIELD: u32 = 12;

/// What an index of each marking adds to five counts, packed in one word: the indices of (a, c);
/// those of its join, and its shared flags; and the same two of the join with b.
const COUNTS: [u64; 32] = {
    let (mut counts, mut marks) = ([0; 32], 0);
    while marks < 32 {
        let (is_flag, in_b, in_either) = (marks & FLAG != 0, marks & B != 0, marks & (A | C) != 0);
        let is_open = in_either && marks & (B | REST) != 0;
        let lower_flag = is_flag && is_open && marks & (A | C) == A | C;
        let upper_flag = is_flag && is_open && marks & (B | REST) == B | REST;
        counts[marks] = is_open as u64
            | (in_either as u64) << FIELD
            | (lower_flag as u64) << (2 * FIELD)
            | ((is_open || in_b) as u64) << (3 * FIELD)
            | (upper_flag as u64) << (4 * FIELD);
        marks += 1;
    }
    counts
};

struct Annealing<'a> {
    tree: &'a mut Tree,
    costs: Vec<f64>,
    marks: Vec<u8>,
    /// The indices of (a, c), and room for more.
    open: Vec<Index>,
}

impl Annealing<'_> {
    /// Tries a move under `node`, which may multiply the cost by at most `tolerated`.
    #[inline(always)]
    fn rotate(&mut self, node: usize, choice: u64, tolerated: f64) {
        let tree = &mut *self.tree;
        let (children, mut side) = (tree.children_of(node), choice as usize & 1);
        if children[side] < tree.settled {
            side = 1 - side;
        }
        let (inner, c, kept) = (children[side], children[1 - side], choice as usize >> 1 & 1);
        if inner < tree.settled {
            return;
        }
        let [a, b] = [kept, 1 - kept].map(|place| tree.children[inner][place] as usize);
        for (table, mark) in [(a, A), (b, B), (c, C), (node, REST)] {
            tree.open[table].iter().for_each(|&index| self.marks[index as usize] |= mark as u8);
        }
        let (mut counts, mut length) = (0, 0);
        for table in [a, c, b] {
            for &index in &tree.open[table] {
                let marks = usize::from(std::mem::take(&mut self.marks[index as usize]));
                let own = COUNTS[(marks | (usize::from(is_flag(index)) * FLAG)) & 31];
                self.open[length] = index;
                (counts, length) = (counts + own, length + (own & 1) as usize);
            }
        }
        let count = |field: u32| (counts >> (field * FIELD)) as usize & ((1 << FIELD) - 1);
        let lower = join_cost(count(1), count(2), length);
        let upper = join_cost(count(3), count(4), tree.open[node].len());
        if lower + upper <= tolerated * (self.costs[inner] + self.costs[node]) {
            (tree.children[inner][1 - kept], tree.children[node][1 - side]) = (c as u32, b as u32);
            (self.costs[inner], self.costs[node]) = (lower, upper);
            tree.open[inner].clear();
            tree.open[inner].extend_from_slice(&self.open[..length]);
        }
    }
}

impl Tree {
    /// The moves of one sweep.
    pub fn moves(&self) -> u64 {
        (self.children.len() - self.settled) as u64
    }

    /// Sweeps over the tree while the inverse temperature rises from one value to the other.
    pub fn anneal(
        &mut self,
        sweeps: usize,
        [hot, cold]: [f64; 2],
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (nodes, settled) = (self.children.len(), self.settled);
        let costs = (0..nodes).map(|node| if node < settled { 0.0 } else { self.cost_of(node) });
        let indices = self.open.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let (costs, marks, open) = (costs.collect(), vec![0; indices], vec![0; indices + 1]);
        let mut annealing = Annealing { tree: self, costs, marks, open };
        for sweep in 0..sweeps {
            budget.check()?;
            let beta = hot * libm::pow(cold / hot, sweep as f64 / sweeps as f64);
            // Metropolis's rule, as the ratio that each of some even chances tolerates.
            let tolerated: [f64; 64] =
                std::array::from_fn(|k| libm::pow((k as f64 + rng.f64()) / 64.0, -1.0 / beta));
            for node in settled..nodes {
                let choice = rng.u64(..);
                annealing.rotate(node, choice, tolerated[choice as usize >> 2 & 63]);
            }
        }
        Ok(())
    }
}
