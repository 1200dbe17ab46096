//! An order of a network's vertices that keeps its frontier narrow.
//!
//! The frontier is the vertices that have been taken and still have a neighbour to come. Simple
//! rules give a first order. Where a sweep along that would be costly, a beam search (Inoue and
//! Minato, 2016) looks for a better one, for a small part of that cost.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::{Budget, Stop};

const FIRST_BEAM: usize = 4;
const WIDEST_BEAM: usize = 4096;
/// What the search for one vertex of one order costs, in the terms of [`states`], with a margin.
const COST_OF_A_CHOICE: f64 = 600.0;
/// A frontier's states are counted this many times over, since it will not be gone at once.
const FORESIGHT: f64 = 4.0;

/// About how many states a frontier of this width has.
fn states(width: usize) -> f64 {
    3f64.powi(width.min(500) as i32)
}

/// About the states of a whole sweep.
fn cost(neighbours: &[Vec<usize>], order: &[usize]) -> f64 {
    let (mut rank, mut leaving) = (vec![0; order.len()], vec![0; order.len()]);
    order.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
    for (vertex, others) in neighbours.iter().enumerate() {
        leaving[others.iter().map(|&other| rank[other]).fold(rank[vertex], usize::max)] += 1;
    }
    let widths = leaving.iter().scan(0, |width, leaving| {
        *width = *width + 1 - leaving;
        Some(states(*width))
    });
    widths.sum()
}

/// The vertices of an undirected graph, given the neighbours of each.
pub(super) fn narrow_order(
    mut neighbours: Vec<Vec<usize>>,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let Some(mut start) = neighbours.iter().position(|list| !list.is_empty()) else {
        return Ok((0..neighbours.len()).collect());
    };
    let mut best = (f64::INFINITY, Vec::new());
    let offer = |best: &mut (f64, Vec<usize>), order: Vec<usize>| {
        if let own = cost(&neighbours, &order)
            && own < best.0
        {
            *best = (own, order);
        }
    };
    // Each search ends at a vertex far from its start, and the next begins there.
    for _ in 0..3 {
        budget.check()?;
        let sweep = breadth_first(&neighbours, start);
        start = sweep.iter().copied().rfind(|&last| !neighbours[last].is_empty()).unwrap_or(start);
        offer(&mut best, least_frontier(&neighbours, &sweep));
        offer(&mut best, sweep);
    }
    let (count, mut beam) = (neighbours.len() as f64, FIRST_BEAM);
    let choices = |beam: usize| beam as f64 * count * (1.0 + count / 4096.0);
    while beam <= WIDEST_BEAM && choices(beam) < (best.0 / COST_OF_A_CHOICE).min(2e6) {
        offer(&mut best, beam_search(&neighbours, beam, budget)?);
        beam *= 4;
    }
    Ok(best.1)
}

/// The start of an order.
#[derive(Clone)]
struct Prefix {
    taken: Vec<u64>,
    /// Each with the number of its neighbours to come.
    frontier: Vec<(usize, usize)>,
    hash: u64,
    cost: f64,
}

impl Prefix {
    fn has(&self, vertex: usize) -> bool {
        self.taken[vertex / 64] >> (vertex % 64) & 1 == 1
    }

    /// Each vertex that may come next, with the width and the open links after it. `tallies` is
    /// all zeros before and after.
    fn choices(&self, neighbours: &[Vec<usize>], tallies: &mut [[usize; 2]]) -> Vec<[usize; 3]> {
        let mut next = Vec::new();
        for &(vertex, waiting) in &self.frontier {
            for &other in neighbours[vertex].iter().filter(|&&other| !self.has(other)) {
                let [met, closed] = &mut tallies[other];
                next.extend((*met == 0).then_some(other));
                (*met, *closed) = (*met + 1, *closed + usize::from(waiting == 1));
            }
        }
        if self.frontier.is_empty() {
            next.extend((0..neighbours.len()).filter(|&vertex| !self.has(vertex)));
        }
        let links: usize = self.frontier.iter().map(|(_, waiting)| waiting).sum();
        let choice = |vertex: usize| {
            let [met, closed] = std::mem::take(&mut tallies[vertex]);
            let waiting = neighbours[vertex].len() - met;
            [vertex, self.frontier.len() - closed + usize::from(waiting > 0), links - met + waiting]
        };
        next.into_iter().map(choice).collect()
    }

    fn then(&self, vertex: usize, neighbours: &[usize], hash: u64) -> Prefix {
        let mut next = Prefix { hash, ..self.clone() };
        next.taken[vertex / 64] |= 1 << (vertex % 64);
        for (other, waiting) in &mut next.frontier {
            *waiting -= usize::from(neighbours.binary_search(other).is_ok());
        }
        next.frontier.push((vertex, neighbours.iter().filter(|&&other| !self.has(other)).count()));
        next.frontier.retain(|&(_, waiting)| waiting > 0);
        next.cost += states(next.frontier.len());
        next
    }
}

/// Lengthens the `beam` most promising starts of an order, vertex by vertex.
fn beam_search(
    neighbours: &[Vec<usize>],
    beam: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let (count, mut rng) = (neighbours.len(), Rng::with_seed(beam as u64));
    let keys: Vec<_> = (0..count).map(|_| rng.u64(..)).collect();
    let empty = Prefix { taken: vec![0; count.div_ceil(64)], frontier: vec![], hash: 0, cost: 0.0 };
    let (mut prefixes, mut tallies, mut history) = (vec![empty], vec![[0; 2]; count], Vec::new());
    for _ in 0..count {
        budget.check()?;
        let mut ranked = Vec::new();
        for (place, prefix) in prefixes.iter().enumerate() {
            for [vertex, width, links] in prefix.choices(neighbours, &mut tallies) {
                let score = prefix.cost + states(width) * FORESIGHT * (1.0 + links as f64 / 16.0);
                ranked.push((score.to_bits(), prefix.hash ^ keys[vertex], place, vertex));
            }
        }
        if ranked.len() > 4 * beam {
            ranked.select_nth_unstable(4 * beam);
            ranked.truncate(4 * beam);
        }
        ranked.sort_unstable();
        let mut seen = FxHashSet::default();
        ranked.retain(|&(_, hash, ..)| seen.len() < beam && seen.insert(hash));
        let longer = |&(_, hash, place, vertex): &(u64, u64, usize, usize)| {
            prefixes[place].then(vertex, &neighbours[vertex], hash)
        };
        prefixes = ranked.iter().map(longer).collect();
        history.push(Vec::from_iter(
            ranked.iter().map(|&(.., place, vertex)| [place as u32, vertex as u32]),
        ));
    }
    let backwards = history.iter().rev().scan(0, |place, choices| {
        let [earlier, vertex] = choices[*place];
        *place = earlier as usize;
        Some(vertex as usize)
    });
    let mut order: Vec<_> = backwards.collect();
    order.reverse();
    Ok(order)
}

/// The order of Cuthill and McKee (1969): by distance, and vertices of low degree first.
fn breadth_first(neighbours: &[Vec<usize>], start: usize) -> Vec<usize> {
    let (mut seen, mut order) = (vec![false; neighbours.len()], Vec::new());
    for start in [start].into_iter().chain(0..neighbours.len()) {
        let is_new = !std::mem::replace(&mut seen[start], true);
        let mut queue = VecDeque::from_iter(is_new.then_some(start));
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            let mut next = neighbours[vertex].clone();
            next.retain(|&other| !std::mem::replace(&mut seen[other], true));
            next.sort_by_key(|&other| neighbours[other].len());
            queue.extend(next);
        }
    }
    order
}

/// Always takes the vertex that widens the frontier least; `sweep` gives the start and breaks ties.
/// This follows one branch at a time where a search by distance would open them all.
fn least_frontier(neighbours: &[Vec<usize>], sweep: &[usize]) -> Vec<usize> {
    let mut rank = vec![0; neighbours.len()];
    sweep.iter().enumerate().for_each(|(place, &vertex)| rank[vertex] = place);
    let mut waiting: Vec<_> = neighbours.iter().map(Vec::len).collect();
    // How many vertices of the frontier wait for this one alone.
    let mut closes = vec![0i64; neighbours.len()];
    let mut taken = vec![false; neighbours.len()];
    // A vertex's score only falls, so its best entry is met first and the others are skipped.
    let mut candidates = BTreeSet::from_iter((0..sweep.len()).map(|place| (2, 0, place)));
    let mut order = Vec::new();
    while let Some((_, _, place)) = candidates.pop_first() {
        let vertex = sweep[place];
        if std::mem::replace(&mut taken[vertex], true) {
            continue;
        }
        order.push(vertex);
        neighbours[vertex].iter().for_each(|&other| waiting[other] -= 1);
        for &other in neighbours[vertex].iter().chain([&vertex]) {
            let changed = match (taken[other], waiting[other]) {
                (false, _) => Some(other),
                (true, 1) => neighbours[other].iter().copied().find(|&last| !taken[last]),
                (true, _) => None,
            };
            if let Some(next) = changed {
                closes[next] += i64::from(taken[other]);
                let growth = i64::from(waiting[next] > 0) - closes[next];
                candidates.insert((growth, usize::MAX - order.len(), rank[next]));
            }
        }
    }
    order
}
