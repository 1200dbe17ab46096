//! A contraction tree: the order in which tables are joined two by two, and what that costs.
//!
//! An index is summed out at the join where all the tables that hold it have met.

use super::factors::{Factors, Index, is_flag};

/// Writing an entry and reading it again takes as long as this many products.
const TRAFFIC: f64 = 16.0;

/// The cost of a join in products: given its indices, the flags that both tables and the result
/// hold, which take three products in place of two, and the indices of the result.
#[inline(always)]
pub(super) fn join_cost(all: usize, shared_flags: usize, result: usize) -> f64 {
    entries(all) * 1.5f64.powi(shared_flags as i32) + TRAFFIC * entries(result)
}

/// The size of a table of this many indices.
#[inline(always)]
pub(super) fn entries(indices: usize) -> f64 {
    f64::from_bits((1023 + indices.min(500) as u64) << 52)
}

/// The first nodes are the factors, and the last is the root.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub leaves: usize,
    /// Of each node; those of a leaf mean nothing.
    pub children: Vec<[u32; 2]>,
    /// The indices of each node's table.
    pub open: Vec<Vec<Index>>,
    /// The nodes below this are so small that nothing is gained by moving them.
    pub settled: usize,
    /// The indices that have one value in each slice of the work, and so are in no table.
    pub fixed: Vec<Index>,
}

impl Tree {
    /// The factors, with nothing joined yet.
    pub fn of_leaves(factors: &Factors) -> Tree {
        let open: Vec<_> = factors.list.iter().map(|factor| factor.indices()).collect();
        let leaves = open.len();
        Tree { leaves, children: vec![[0; 2]; leaves], open, settled: leaves, fixed: Vec::new() }
    }

    pub fn root(&self) -> usize {
        self.children.len() - 1
    }

    pub fn children_of(&self, node: usize) -> [usize; 2] {
        self.children[node].map(|child| child as usize)
    }

    pub fn cost_of(&self, node: usize) -> f64 {
        let ([a, b], own) =
            (self.children_of(node).map(|child| &self.open[child]), &self.open[node]);
        let (mut shared, mut flags) = (0, 0);
        for index in a.iter().filter(|index| b.contains(index)) {
            shared += 1;
            flags += usize::from(is_flag(*index) && own.contains(index));
        }
        join_cost(a.len() + b.len() - shared, flags, own.len())
    }

    /// The products of all the slices.
    pub fn work(&self) -> f64 {
        let joins = self.leaves..self.children.len();
        joins.map(|node| self.cost_of(node)).sum::<f64>() * entries(self.fixed.len())
    }

    /// The most indices that one table has.
    pub fn width(&self) -> usize {
        self.open.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The joins, each after its children. The child that needs more room goes first.
    pub fn sequence(&self) -> Vec<usize> {
        let mut room = vec![0; self.children.len()];
        for node in self.postorder(|_| 0) {
            let [a, b] = self.children_of(node);
            room[node] = self.open[node].len().max(room[a]).max(room[b]);
        }
        self.postorder(|node| room[node])
    }

    fn postorder(&self, priority: impl Fn(usize) -> usize) -> Vec<usize> {
        let (mut pending, mut order) = (vec![self.root()], Vec::new());
        while let Some(node) = pending.pop() {
            if node >= self.leaves {
                order.push(node);
                let [a, b] = self.children_of(node);
                pending.extend(if priority(a) >= priority(b) { [a, b] } else { [b, a] });
            }
        }
        order.reverse();
        order
    }

    /// Gives an index one value in each slice, which doubles the slices and halves its tables.
    pub fn fix(&mut self, index: Index) {
        self.open.iter_mut().for_each(|open| open.retain(|&other| other != index));
        self.fixed.push(index);
    }

    /// The index of the widest table that is in the most work, and so adds the least if it is fixed.
    pub fn best_to_fix(&self, factors: &Factors) -> Option<Index> {
        let mut work = vec![0.0; factors.indices()];
        for node in self.leaves..self.children.len() {
            let ([a, b], cost) = (self.children_of(node), self.cost_of(node));
            let others = self.open[b].iter().filter(|index| !self.open[a].contains(index));
            self.open[a].iter().chain(others).for_each(|&index| work[index as usize] += cost);
        }
        let widest = self.open.iter().max_by_key(|open| open.len())?;
        let values = widest.iter().filter(|&&index| !is_flag(index) && index != factors.output());
        values.copied().max_by(|&a, &b| work[a as usize].total_cmp(&work[b as usize]))
    }
}
