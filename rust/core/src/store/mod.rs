//! The node store under both kinds of diagram: unique nodes, a computed cache, garbage
//! collection, and the accounting of work and memory.
//!
//! Nodes lie in one array, children before parents. Building a diagram is bound by memory latency,
//! and a hash table costs a miss for each node made. So each node has a slot for its *heir*: the
//! first node made whose younger child it is. Most new nodes have a child that was made a moment
//! ago, find its slot empty and never touch the hash table, which holds only the rest.

mod cache;
pub(crate) mod pages;
mod unique;

use crate::budget::Lease;
use crate::{Budget, Stop};
use cache::Cache;
pub(crate) use cache::Key;
use unique::Unique;

/// A node's index, doubled, plus one bit. In a BDD the bit complements the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(pub u32);

impl Edge {
    pub const TRUE: Edge = Edge(0);
    pub const FALSE: Edge = Edge(1);

    #[inline(always)]
    pub fn to(index: usize) -> Edge {
        Edge(2 * index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_terminal(self) -> bool {
        self.0 < 2
    }

    #[inline(always)]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Edge {
        Edge(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Edge {
    type Output = Edge;

    #[inline(always)]
    fn not(self) -> Edge {
        Edge(self.0 ^ 1)
    }
}

/// A decision on the variable at `level`: `high` if it is true, `low` if not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub level: u32,
    pub high: Edge,
    pub low: Edge,
}

impl Node {
    /// Node 0, which lies below every level.
    pub const TERMINAL: Node = Node { level: u32::MAX, high: Edge::TRUE, low: Edge::TRUE };

    #[inline(always)]
    pub fn hash(self) -> u32 {
        let children = u64::from(self.high.0) << 32 | u64::from(self.low.0);
        let mixed = (children ^ u64::from(self.level) << 21).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
    }

    #[inline(always)]
    fn younger_child(self) -> usize {
        self.high.max(self.low).index()
    }
}

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Cell {
    node: Node,
    heir: u32,
}

/// Why an operation was abandoned. The store stays valid, and the operation can be tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stop(Stop),
    /// The work allowed by [`Store::set_quota`] is done.
    Quota,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        match halt {
            Halt::Stop(stop) => stop,
            Halt::Quota => Stop::Time,
        }
    }
}

/// Cache keys use the values above the largest edge as tags.
pub(crate) const MAX_NODES: usize = (1 << 31) - 16;
const FIRST_SIZE: usize = 32;
const STEPS_BETWEEN_CHECKS: u64 = 1 << 14;

pub(crate) struct Store<'a> {
    cells: Vec<Cell>,
    unique: Unique,
    cache: Cache,
    budget: &'a Budget,
    lease: Lease<'a>,
    steps: u64,
    next_check: u64,
    quota: u64,
    /// The value of `steps` when the cache last changed its size.
    cache_since: u64,
}

impl<'a> Store<'a> {
    pub fn new(budget: &'a Budget) -> Result<Self, Stop> {
        let mut cells = Vec::with_capacity(FIRST_SIZE);
        cells.push(Cell { node: Node::TERMINAL, heir: 0 });
        let slot_bytes = size_of::<Cell>() + Unique::SLOT_BYTES + Cache::ENTRY_BYTES;
        Ok(Store {
            cells,
            unique: Unique::new(FIRST_SIZE)?,
            cache: Cache::new(FIRST_SIZE)?,
            budget,
            lease: budget.reserve::<u8>(FIRST_SIZE * slot_bytes)?,
            steps: 0,
            next_check: FIRST_SIZE as u64,
            quota: u64::MAX,
            cache_since: 0,
        })
    }

    /// Nodes held, live or not.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Work done: the recursive steps that the cache could not answer.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn quota(&self) -> u64 {
        self.quota
    }

    /// Makes operations halt once [`Self::steps`] has reached `steps`.
    pub fn set_quota(&mut self, steps: u64) {
        self.quota = steps;
        self.next_check = self.next_check.min(steps);
    }

    /// Limits this store to `bytes`, besides the budget that it shares.
    pub fn set_cap(&mut self, bytes: usize) {
        self.lease.cap = bytes;
    }

    pub fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    /// Changes the charge for memory that is held beside the store, from `old` bytes to `new`.
    pub fn recharge(&mut self, old: usize, new: usize) -> Result<(), Stop> {
        self.lease.resize(self.lease.bytes() - old + new)
    }

    #[inline(always)]
    pub fn node(&self, edge: Edge) -> Node {
        self.cells[edge.index()].node
    }

    #[inline(always)]
    pub fn cached(&self, key: Key) -> Option<Edge> {
        self.cache.get(key)
    }

    #[inline(always)]
    pub fn remember(&mut self, key: Key, result: Edge) {
        self.cache.put(key, result);
    }

    /// Starts to load what an operation on the first two parts of `key` will read.
    #[inline(always)]
    pub fn prefetch(&self, key: Key) {
        self.cache.prefetch(key);
        pages::prefetch(&self.cells, Edge(key[0]).index());
        pages::prefetch(&self.cells, Edge(key[1]).index());
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    /// Counts work that was done elsewhere. The next [`Self::step`] halts if it was too much.
    pub fn add_steps(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Counts one step of work.
    #[inline(always)]
    pub fn step(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        if self.steps >= self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Halt> {
        if self.steps >= self.quota {
            return Err(Halt::Quota);
        }
        self.budget.check()?;
        self.fit_cache()?;
        let pause = STEPS_BETWEEN_CHECKS.min(self.cache.size() as u64 / 2);
        self.next_check = self.quota.min(self.steps + pause);
        Ok(())
    }

    /// The cache follows the work and not only the nodes: an operation that makes few nodes can
    /// still take exponential time in a cache that is too small for it.
    fn fit_cache(&mut self) -> Result<(), Stop> {
        let size = self.cache.size();
        let turnover = (self.steps - self.cache_since) / size as u64;
        let wanted =
            size < 1 << 14 || 2 * size < self.len() || (turnover >= 8 && size < 4 * self.len());
        let bytes = size * Cache::ENTRY_BYTES;
        // Nodes need the memory more, so the cache takes only a small part of what is left.
        if wanted && bytes <= self.lease.room() / 4 {
            self.lease.resize(self.lease.bytes() + bytes)?;
            self.cache.double()?;
            self.cache_since = self.steps;
        }
        Ok(())
    }

    /// The one node with these contents, made if need be. No reduction rule is applied.
    #[inline(always)]
    pub fn intern(&mut self, node: Node) -> Result<Edge, Stop> {
        let child = node.younger_child();
        let heir = self.cells[child].heir as usize;
        if heir == 0 {
            let index = self.push(node)?;
            self.cells[child].heir = index as u32;
            return Ok(Edge::to(index));
        }
        if self.cells[heir].node == node {
            return Ok(Edge::to(heir));
        }
        if self.unique.is_crowded() {
            self.grow_unique()?;
        }
        let hash = node.hash();
        match self.unique.find(hash, |index| self.cells[index as usize].node == node) {
            Ok(index) => Ok(Edge::to(index as usize)),
            Err(slot) => {
                let index = self.push(node)?;
                self.unique.fill(slot, hash, index as u32);
                Ok(Edge::to(index))
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> Result<usize, Stop> {
        if self.cells.len() == self.cells.capacity() {
            self.grow_cells()?;
        }
        self.cells.push(Cell { node, heir: 0 });
        Ok(self.cells.len() - 1)
    }

    #[cold]
    fn grow_cells(&mut self) -> Result<(), Stop> {
        let size = self.cells.capacity();
        let more = size.min(self.lease.room() / 2 / size_of::<Cell>()).min(MAX_NODES - size);
        if more < size / 16 {
            return Err(Stop::Memory);
        }
        self.lease.resize(self.lease.bytes() + more * size_of::<Cell>())?;
        pages::reserve(&mut self.cells, size + more)
    }

    #[cold]
    fn grow_unique(&mut self) -> Result<(), Stop> {
        let (held, old) = (self.lease.bytes(), self.unique.size() * Unique::SLOT_BYTES);
        // Both tables exist while the entries move.
        self.lease.resize(held + 2 * old)?;
        self.unique.double()?;
        self.lease.resize(held + old)
    }

    /// For each node, its index among those that `roots` reach, or 0 if it is not reached; and
    /// how many are reached, with the terminal.
    fn number_live(&self, roots: impl Iterator<Item = Edge>) -> Result<(Vec<u32>, usize), Stop> {
        let mut places = pages::filled(0, self.len())?;
        roots.for_each(|root| places[root.index()] = 1);
        for (index, cell) in self.cells.iter().enumerate().rev() {
            self.budget.check_turn(index)?;
            if places[index] != 0 {
                places[cell.node.high.index()] = 1;
                places[cell.node.low.index()] = 1;
            }
        }
        places[0] = 0;
        let mut live = 1;
        for place in places.iter_mut().filter(|place| **place != 0) {
            *place = live;
            live += 1;
        }
        Ok((places, live as usize))
    }

    /// Drops the nodes that `roots` do not reach, closes the gaps and updates the roots.
    /// All other edges become invalid. After an error the store can only be dropped.
    pub fn collect(&mut self, roots: &mut [&mut Edge]) -> Result<(), Stop> {
        let (places, live) = self.number_live(roots.iter().map(|root| **root))?;
        self.unique.clear();
        self.cache.clear();
        self.cells[0].heir = 0;
        for (index, &place) in places.iter().enumerate().filter(|(_, place)| **place != 0) {
            self.budget.check_turn(place as usize)?;
            let node = moved_node(self.cells[index].node, &places);
            self.cells[place as usize] = Cell { node, heir: 0 };
            // The order of nodes is kept, so the table holds no more entries than it did.
            match &mut self.cells[node.younger_child()].heir {
                heir @ 0 => *heir = place,
                _ => self.unique.add(node.hash(), place),
            }
        }
        self.cells.truncate(live);
        roots.iter_mut().for_each(|root| **root = moved(**root, &places));
        Ok(())
    }

    /// Gives up the store for the nodes under `roots`, children first from the terminal on, and
    /// updates the roots.
    pub fn freeze(mut self, roots: &mut [Edge]) -> Result<Vec<Node>, Stop> {
        (self.unique, self.cache) = (Unique::new(2)?, Cache::new(1)?);
        self.cells.shrink_to_fit();
        self.lease.cap = usize::MAX;
        self.lease.resize(self.len() * (size_of::<Cell>() + size_of::<u32>()))?;
        let (places, live) = self.number_live(roots.iter().copied())?;
        let _copy = self.budget.reserve::<Node>(live)?;
        let mut nodes = Vec::new();
        pages::reserve(&mut nodes, live)?;
        nodes.push(Node::TERMINAL);
        let reached = self.cells.iter().zip(&places).filter(|(_, place)| **place != 0);
        nodes.extend(reached.map(|(cell, _)| moved_node(cell.node, &places)));
        roots.iter_mut().for_each(|root| *root = moved(*root, &places));
        Ok(nodes)
    }
}

fn moved(edge: Edge, places: &[u32]) -> Edge {
    Edge::to(places[edge.index()] as usize).negated_if(edge.is_negated())
}

fn moved_node(node: Node, places: &[u32]) -> Node {
    Node { level: node.level, high: moved(node.high, places), low: moved(node.low, places) }
}
