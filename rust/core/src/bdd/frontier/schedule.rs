//! The plan of a sweep over a directed network: when each arc is decided, and where each vertex is
//! kept.
//!
//! A vertex has a row while arcs into it are undecided, and a column while arcs out of it are. Row 0
//! is the source's and column 0 the target's, for the whole sweep.

use std::collections::VecDeque;

use crate::circuit::network::{Arc, Network};

/// The most columns that a row can hold.
const MAX_COLUMNS: usize = 64;

/// What one level of the sweep does to a state, in this order.
#[derive(Default)]
pub(super) struct Stage {
    /// Row and column of each vertex that enters with both: it leads to itself.
    pub entering: Vec<(usize, u32)>,
    /// Columns of the starts and row of the end, of the arcs that the input opens.
    pub opened: Vec<(u64, usize)>,
    /// The same of the arcs that are always open.
    pub open: Vec<(u64, usize)>,
    pub leaving_rows: Vec<usize>,
    pub leaving_columns: u64,
    /// Whether arcs from the source remain to be decided after this level.
    pub source_waits: bool,
    /// The columns of the vertices that the target needs, and that have no arcs in to come.
    pub needed: u64,
}

impl Stage {
    /// The arcs that are open, given the level's input.
    #[inline(always)]
    pub fn arcs(&self, input: bool) -> impl Iterator<Item = (u64, usize)> {
        let opened = if input { &self.opened[..] } else { &[] };
        opened.iter().chain(&self.open).copied()
    }
}

pub(super) struct Schedule {
    pub stages: Vec<Stage>,
    pub rows: usize,
    pub columns: usize,
}

/// Hands out the numbers of rows or of columns, and takes them back.
pub(super) struct Slots {
    pub of_vertex: Vec<Option<usize>>,
    /// For each vertex, its undecided arcs of the direction that needs such a slot.
    waiting: Vec<usize>,
    free: Vec<usize>,
    pub count: usize,
}

impl Slots {
    /// Slot 0 belongs for good to the `owner`, if there is one.
    pub fn new(vertices: usize, owner: Option<usize>, ends: impl Iterator<Item = usize>) -> Slots {
        let (of_vertex, waiting) = (vec![None; vertices], vec![0; vertices]);
        let mut slots = Slots { of_vertex, waiting, free: vec![], count: owner.iter().len() };
        ends.for_each(|vertex| slots.waiting[vertex] += 1);
        owner.into_iter().for_each(|owner| slots.of_vertex[owner] = Some(0));
        slots
    }

    pub fn enter(&mut self, vertex: usize) -> Option<usize> {
        if self.of_vertex[vertex].is_none() && self.waiting[vertex] > 0 {
            let slot = self.free.pop().unwrap_or(self.count);
            self.count = self.count.max(slot + 1);
            self.of_vertex[vertex] = Some(slot);
        }
        self.of_vertex[vertex]
    }

    /// Counts one of the vertex's arcs as decided, and gives its slot if that was the last.
    pub fn decide(&mut self, vertex: usize) -> Option<usize> {
        self.waiting[vertex] -= 1;
        let slot = self.of_vertex[vertex].filter(|_| self.waiting[vertex] == 0);
        self.free.extend(slot);
        slot
    }
}

impl Schedule {
    /// The sweep that decides the inputs in `order`, unless its frontier is too wide.
    pub fn new(mut network: Network, target: usize, order: &[u32]) -> Option<Schedule> {
        // Nothing that happens after the target is reached can matter.
        network.arcs.retain(|arc| !arc.starts.contains(&target));
        let (source, mut is_needed) = (network.source, network.behind(target, |arcs| arcs == 1));
        let mut timing = Timing::new(&network.arcs, source, order);
        let arcs = timing.in_pairs(network.arcs, &mut is_needed);
        let vertices = is_needed.len();
        let mut rows = Slots::new(vertices, Some(source), arcs.iter().map(|arc| arc.to));
        let mut columns =
            Slots::new(vertices, Some(target), arcs.iter().flat_map(|arc| &arc.starts).copied());
        let (mut entered, mut stages, mut needed) = (vec![false; vertices], Vec::new(), 0);
        for arcs in timing.by_level(arcs) {
            let mut stage = Stage::default();
            for arc in &arcs {
                for vertex in
                    arc.ends().filter(|&vertex| !std::mem::replace(&mut entered[vertex], true))
                {
                    // The source has a column only while it is needed, and leads to itself there.
                    if let (Some(row), Some(column)) = (rows.enter(vertex), columns.enter(vertex)) {
                        stage.entering.push((row, column as u32));
                    }
                }
                if columns.count > MAX_COLUMNS {
                    return None;
                }
                let starts = arc.starts.iter().map(|&start| Some(1 << columns.of_vertex[start]?));
                let link = (starts.sum::<Option<u64>>()?, rows.of_vertex[arc.to]?);
                if arc.input.is_some() { &mut stage.opened } else { &mut stage.open }.push(link);
            }
            for arc in &arcs {
                let row = rows.decide(arc.to);
                stage.leaving_rows.extend(row);
                let is_read = arc.to == target || columns.waiting[arc.to] > 0;
                if let Some(column) = columns.of_vertex[arc.to].filter(|_| row.is_some() && is_read)
                {
                    needed |= u64::from(is_needed[arc.to]) << column;
                }
                let left = arc.starts.iter().filter_map(|&start| columns.decide(start));
                stage.leaving_columns |= left.map(|column| 1 << column).sum::<u64>();
            }
            needed &= !stage.leaving_columns;
            (stage.source_waits, stage.needed) = (columns.waiting[source] > 0, needed);
            stages.push(stage);
        }
        Some(Schedule { stages, rows: rows.count, columns: columns.count })
    }
}

/// When the inputs are decided and the vertices met. Level 0 decides no input.
pub(super) struct Timing {
    level_of: Vec<usize>,
    met: Vec<Option<usize>>,
}

impl Timing {
    /// The `source` is the last vertex.
    pub fn new(arcs: &[Arc], source: usize, order: &[u32]) -> Timing {
        let mut level_of = vec![0; order.len()];
        (1..).zip(order).for_each(|(level, &input)| level_of[input as usize] = level);
        let (mut met, mut neighbours) = (vec![None; source + 1], vec![Vec::new(); source + 1]);
        for arc in arcs {
            if let Some(level) = arc.input.map(|input| level_of[input as usize]) {
                arc.ends().for_each(|end| {
                    met[end] = Some(met[end].map_or(level, |first: usize| first.min(level)))
                });
            }
            for &start in arc.starts.iter().filter(|_| arc.starts.len() <= 2) {
                neighbours[start].push(arc.to);
                neighbours[arc.to].push(start);
            }
        }
        // A vertex that no input touches is met with a neighbour.
        let mut queue: Vec<_> = (0..source).filter(|&vertex| met[vertex].is_some()).collect();
        queue.sort_by_key(|&vertex| met[vertex]);
        let mut queue = VecDeque::from(queue);
        while let Some(vertex) = queue.pop_front() {
            for &other in &neighbours[vertex] {
                if met[other].is_none() {
                    met[other] = met[vertex];
                    queue.push_back(other);
                }
            }
        }
        Timing { level_of, met }
    }

    /// The same arcs with at most two starts each. Further vertices take in the starts as they are
    /// met, so that those need not wait for each other.
    fn in_pairs(&mut self, arcs: Vec<Arc>, is_needed: &mut Vec<bool>) -> Vec<Arc> {
        let mut pairs = Vec::new();
        for mut arc in arcs {
            arc.starts.sort_by_key(|&start| self.met[start]);
            if let [first, ref middle @ .., last] = arc.starts[..] {
                let mut so_far = first;
                for &start in middle {
                    pairs.push(Arc {
                        starts: vec![so_far, start],
                        to: self.met.len(),
                        input: None,
                    });
                    is_needed.push(is_needed[so_far] && is_needed[start]);
                    so_far = self.met.len();
                    self.met.push(self.met[start]);
                }
                arc.starts = vec![so_far, last];
            }
            pairs.push(arc);
        }
        pairs
    }

    /// The arcs of each level. An arc that is always open waits until all its ends have been met.
    pub fn by_level(&self, arcs: Vec<Arc>) -> Vec<Vec<Arc>> {
        let mut levels = vec![Vec::new(); self.level_of.len() + 1];
        for arc in arcs {
            let all_met = arc.ends().filter_map(|end| self.met[end]).max().unwrap_or(0);
            levels[arc.input.map_or(all_met, |input| self.level_of[input as usize])].push(arc);
        }
        levels
    }
}
