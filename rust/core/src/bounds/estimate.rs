//! Stand-ins for functions that are too large, each with a proven limit on its error.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::Chance;
use crate::bdd::{Bdd, Weighed, cofactors, trivial_and};
use crate::store::{Edge, Halt};

/// An operation is exact until it has met more than this many pairs of nodes. Tests prune even small ones.
const FREE_PAIRS: usize = if cfg!(test) { 0 } else { 256 };
const BYTES_PER_PAIR: usize = 96;

/// A function's stand-in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub edge: Edge,
    /// Upper limits of the probabilities that the function is true while the stand-in is false, and
    /// that it is false while the stand-in is true.
    pub missed: [f64; 2],
    /// Upper limits of the probabilities that the function is true, and that it is false.
    pub most: [f64; 2],
}

impl std::ops::Not for Estimate {
    type Output = Estimate;

    fn not(self) -> Estimate {
        let swapped = |[a, b]: [f64; 2]| [b, a];
        Estimate { edge: !self.edge, missed: swapped(self.missed), most: swapped(self.most) }
    }
}

impl Estimate {
    pub const TRUE: Estimate = Estimate { edge: Edge::TRUE, missed: [0.0; 2], most: [1.0, 0.0] };

    pub fn negated_if(self, negate: bool) -> Estimate {
        if negate { !self } else { self }
    }
}

/// A pair of nodes met on the way down, and what became of it.
struct Pair {
    operands: [Edge; 2],
    reach: f64,
    children: [Link; 2],
    level: u32,
}

#[derive(Clone, Copy)]
enum Link {
    Known(Edge),
    Pair(u32),
}

/// Diagrams in which a pair of nodes is not combined if the error at stake is below a threshold.
pub(super) struct Pruning<'a> {
    pub bdd: Bdd<'a>,
    pub weighed: Weighed,
    pub threshold: f64,
    /// All the errors made so far. No function is wrong unless one of them has happened.
    pub errors: f64,
}

impl Pruning<'_> {
    pub fn chance(&mut self, edge: Edge) -> Result<Chance, Halt> {
        Ok(self.weighed.chance(&mut self.bdd, edge)?)
    }

    /// The estimate with these limits, each tightened by what the others imply.
    pub fn estimate(
        &mut self,
        edge: Edge,
        missed: [f64; 2],
        most: [f64; 2],
    ) -> Result<Estimate, Halt> {
        let chance = self.chance(edge)?;
        let missed =
            [0, 1].map(|side| missed[side].min(self.errors).min(chance[1 - side]).min(most[side]));
        let most = [0, 1].map(|side| most[side].min(chance[side] + missed[side]).min(1.0));
        Ok(Estimate { edge, missed, most })
    }

    /// `independent` says that the two functions, and so their stand-ins, share no variable.
    pub fn and(&mut self, a: Estimate, b: Estimate, independent: bool) -> Result<Estimate, Halt> {
        let (edge, own) = self.pruned_and(a.edge, b.edge)?;
        self.errors += own[0] + own[1];
        let both = |x: f64, y: f64| if independent { x * y } else { x.min(y) };
        let (a_chance, b_chance) = (self.chance(a.edge)?, self.chance(b.edge)?);
        let missed = [
            own[0] + both(a.missed[0], b.most[0]) + both(b.missed[0], a.most[0].min(a_chance[0])),
            own[1] + both(a.missed[1], b_chance[0]) + both(b.missed[1], a_chance[0]),
        ];
        self.estimate(edge, missed, [both(a.most[0], b.most[0]), a.most[1] + b.most[1]])
    }

    pub fn or(&mut self, a: Estimate, b: Estimate, independent: bool) -> Result<Estimate, Halt> {
        Ok(!self.and(!a, !b, independent)?)
    }

    /// A stand-in for `f & g`, and its own two errors.
    ///
    /// Pairs are taken level by level, so that the whole probability of reaching each is known. One
    /// that is pruned becomes false if both its functions are mostly false, and else the one of them
    /// that is less often true.
    fn pruned_and(&mut self, f: Edge, g: Edge) -> Result<(Edge, [f64; 2]), Halt> {
        self.chance(f.max(g))?;
        let mut pairs: Vec<Pair> = Vec::new();
        let mut waiting: BTreeMap<u32, FxHashMap<[Edge; 2], u32>> = BTreeMap::new();
        let (mut sequence, mut errors, mut charged) = (Vec::new(), [0.0; 2], 0);
        let root = link(&self.bdd, [f, g], 1.0, &mut pairs, &mut waiting);
        while let Some((level, met)) = waiting.pop_first() {
            let first = sequence.len();
            sequence.extend(met.into_values());
            sequence[first..].sort_unstable();
            for (turn, &place) in sequence.iter().enumerate().skip(first) {
                self.bdd.store.step()?;
                let Pair { operands, reach, .. } = pairs[place as usize];
                let [a, b] = operands.map(|edge| self.weighed.known(edge));
                let a_is_rarer = if a[0].min(b[0]) < 0.5 { a[0] < b[0] } else { a[1] > b[1] };
                let (rarer, rare, common) =
                    if a_is_rarer { (operands[0], a, b) } else { (operands[1], b, a) };
                let at_stake = reach * rare[0].min(common[1]);
                pairs[place as usize].children = if turn > FREE_PAIRS && at_stake < self.threshold {
                    let keep_rarer = common[1] < rare[0];
                    errors[usize::from(keep_rarer)] += at_stake;
                    [Link::Known(if keep_rarer { rarer } else { Edge::FALSE }); 2]
                } else {
                    let [(f1, f0), (g1, g0)] =
                        operands.map(|edge| cofactors(edge, self.bdd.store.node(edge), level));
                    let [p, q] = self.weighed.levels[level as usize];
                    [([f1, g1], p), ([f0, g0], q)].map(|(operands, taken)| {
                        link(&self.bdd, operands, reach * taken, &mut pairs, &mut waiting)
                    })
                };
                if pairs.len() * BYTES_PER_PAIR > charged {
                    self.bdd.store.recharge(charged, pairs.len() * BYTES_PER_PAIR * 5 / 4)?;
                    charged = pairs.len() * BYTES_PER_PAIR * 5 / 4;
                }
            }
        }
        let mut results = vec![Edge::FALSE; pairs.len()];
        let resolve = |results: &[Edge], link| match link {
            Link::Known(edge) => edge,
            Link::Pair(place) => results[place as usize],
        };
        for &place in sequence.iter().rev() {
            self.bdd.store.step()?;
            let pair = &pairs[place as usize];
            let [high, low] = pair.children.map(|child| resolve(&results, child));
            results[place as usize] = self.bdd.decide(pair.level, high, low)?;
        }
        self.bdd.store.recharge(charged, 0)?;
        Ok((resolve(&results, root), errors))
    }
}

/// Notes that a pair is reached with some more probability.
#[inline(always)]
fn link(
    bdd: &Bdd,
    [f, g]: [Edge; 2],
    reach: f64,
    pairs: &mut Vec<Pair>,
    waiting: &mut BTreeMap<u32, FxHashMap<[Edge; 2], u32>>,
) -> Link {
    if let Some(result) = trivial_and(f, g) {
        return Link::Known(result);
    }
    let (operands, level) = ([f.min(g), f.max(g)], bdd.level(f).min(bdd.level(g)));
    Link::Pair(match waiting.entry(level).or_default().entry(operands) {
        Entry::Occupied(met) => {
            pairs[*met.get() as usize].reach += reach;
            *met.get()
        }
        Entry::Vacant(new) => {
            pairs.push(Pair { operands, reach, children: [Link::Known(Edge::FALSE); 2], level });
            *new.insert(pairs.len() as u32 - 1)
        }
    })
}
