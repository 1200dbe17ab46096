//! The beam search for a narrow order of a network's vertices (Inoue and Minato, 2016).

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::sweep_order::{Taking, states};
use crate::{Budget, Stop};

/// A frontier's states are counted this many times over, since it will not be gone at once.
const FORESIGHT: f64 = 3.0;

/// The start of an order.
#[derive(Default)]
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

    /// Tells `offer` each vertex that may come next. `tallies` is all zeros before and after.
    fn choices(
        &self,
        neighbours: &[Vec<usize>],
        tallies: &mut [Taking],
        mut offer: impl FnMut(usize, Taking),
    ) {
        let onward = |vertex: usize| neighbours[vertex].iter().filter(|&&other| !self.has(other));
        for &(vertex, waiting) in &self.frontier {
            for &other in onward(vertex) {
                tallies[other].met += 1;
                tallies[other].closed += usize::from(waiting == 1);
            }
        }
        for &vertex in self.frontier.iter().flat_map(|&(vertex, _)| onward(vertex)) {
            if let taking @ Taking { met: 1.., .. } = std::mem::take(&mut tallies[vertex]) {
                offer(vertex, Taking { waiting: neighbours[vertex].len() - taking.met, ..taking });
            }
        }
        if self.frontier.is_empty() {
            for vertex in (0..neighbours.len()).filter(|&vertex| !self.has(vertex)) {
                offer(vertex, Taking { met: 0, closed: 0, waiting: neighbours[vertex].len() });
            }
        }
    }

    /// Becomes `earlier` with one more vertex.
    fn follow(&mut self, earlier: &Prefix, choice: &Choice, neighbours: &[usize]) {
        self.taken.clone_from(&earlier.taken);
        self.taken[choice.vertex / 64] |= 1 << (choice.vertex % 64);
        self.frontier.clone_from(&earlier.frontier);
        for (other, waiting) in &mut self.frontier {
            *waiting -= usize::from(neighbours.binary_search(other).is_ok());
        }
        let waiting = neighbours.iter().filter(|&&other| !self.has(other)).count();
        self.frontier.push((choice.vertex, waiting));
        self.frontier.retain(|&(_, waiting)| waiting > 0);
        (self.hash, self.cost) = (choice.hash, choice.cost);
    }
}

/// The prefix at some place in the beam, with one more vertex.
struct Choice {
    place: usize,
    vertex: usize,
    hash: u64,
    cost: f64,
    /// The cost with a guess at what is to come.
    score: f64,
}

/// Lengthens the `beam` most promising starts of an order, vertex by vertex, from `root` if given.
pub(super) fn beam_search(
    neighbours: &[Vec<usize>],
    mut root: Option<usize>,
    beam: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let (count, mut rng) = (neighbours.len(), Rng::with_seed(beam as u64));
    let keys: Vec<_> = (0..count).map(|_| rng.u64(..)).collect();
    let mut prefixes = vec![Prefix { taken: vec![0; count.div_ceil(64)], ..Prefix::default() }];
    let (mut longer, mut ranked, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let (mut tallies, mut history) = (vec![Taking::default(); count], Vec::new());
    for _ in 0..count {
        budget.check()?;
        for (place, prefix) in prefixes.iter().enumerate() {
            let links: usize = prefix.frontier.iter().map(|(_, waiting)| waiting).sum();
            let width = prefix.frontier.len();
            prefix.choices(neighbours, &mut tallies, |vertex, taking| {
                let (cost, hash) = (prefix.cost + taking.cost(width), prefix.hash ^ keys[vertex]);
                let open = (links + taking.waiting - taking.met) as f64;
                let ahead = states(taking.width_after(width)) * FORESIGHT * (1.0 + open / 4.0);
                ranked.push(Choice { place, vertex, hash, cost, score: cost + ahead });
            });
        }
        if let Some(root) = root.take() {
            ranked.retain(|choice| choice.vertex == root);
        }
        let key = |choice: &Choice| (choice.score.to_bits(), choice.hash, choice.place);
        if ranked.len() > 4 * beam {
            ranked.select_nth_unstable_by_key(4 * beam, key);
            ranked.truncate(4 * beam);
        }
        ranked.sort_unstable_by_key(key);
        seen.clear();
        ranked.retain(|choice| seen.len() < beam && seen.insert(choice.hash));
        longer.resize_with(ranked.len(), Prefix::default);
        for (prefix, choice) in longer.iter_mut().zip(&ranked) {
            prefix.follow(&prefixes[choice.place], choice, &neighbours[choice.vertex]);
        }
        std::mem::swap(&mut prefixes, &mut longer);
        history.push(Vec::from_iter(
            ranked.drain(..).map(|choice| [choice.place as u32, choice.vertex as u32]),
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
