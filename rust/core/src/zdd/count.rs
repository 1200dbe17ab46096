//! Exact counts of a family's sets, in all and by order.

use std::collections::VecDeque;
use std::ops::{AddAssign, Mul};

use num_bigint::BigUint;

use super::{BASE, Family, Item};
use crate::store::{Edge, Node};
use crate::{Budget, Stop};

/// `u64` where the counts fit, which is many times faster, and `BigUint` where they do not.
trait Count: Clone + Default + From<u8> + Into<BigUint> + for<'a> AddAssign<&'a Self> {
    fn bytes(&self) -> usize;
}

impl Count for u64 {
    fn bytes(&self) -> usize {
        size_of::<u64>()
    }
}

impl Count for BigUint {
    fn bytes(&self) -> usize {
        size_of::<BigUint>() + self.bits() as usize / 8
    }
}

/// The numbers of sets of order `least`, `least + 1`, and so on.
#[derive(Clone, Default)]
struct Tally<C> {
    least: usize,
    counts: VecDeque<C>,
}

impl<C: Count> Tally<C>
where
    for<'a> &'a C: Mul<Output = C>,
{
    fn add(&mut self, other: &Tally<C>, shift: usize, factor: Option<&C>) {
        let least = other.least + shift;
        if self.counts.is_empty() {
            self.least = least;
        }
        while self.least > least && !other.counts.is_empty() {
            self.counts.push_front(C::default());
            self.least -= 1;
        }
        let start = least.saturating_sub(self.least);
        if !other.counts.is_empty() && self.counts.len() < start + other.counts.len() {
            self.counts.resize(start + other.counts.len(), C::default());
        }
        for (sum, count) in self.counts.iter_mut().skip(start).zip(&other.counts) {
            match factor {
                Some(factor) => *sum += &(count * factor),
                None => *sum += count,
            }
        }
    }
}

impl Family {
    /// The number of sets.
    pub fn count(&self, budget: &Budget) -> Result<BigUint, Stop> {
        match self.small_count(budget)? {
            Some(count) => Ok(count.into()),
            None => Ok(self.tally::<BigUint>(0, budget)?.into_iter().map(|(_, count)| count).sum()),
        }
    }

    /// The number of sets of each order that has any, in rising order.
    pub fn count_by_order(&self, budget: &Budget) -> Result<Vec<(usize, BigUint)>, Stop> {
        match self.small_count(budget)? {
            Some(_) => self.tally::<u64>(1, budget),
            None => self.tally::<BigUint>(1, budget),
        }
    }

    /// The count, if that of every node fits in 64 bits.
    fn small_count(&self, budget: &Budget) -> Result<Option<u64>, Stop> {
        let _lease = budget.reserve::<u64>(self.nodes.len())?;
        let mut counts = Vec::with_capacity(self.nodes.len());
        counts.push(1u64);
        let of = |counts: &[u64], edge: Edge| {
            if edge == super::EMPTY { 0 } else { counts[edge.index()] }
        };
        for (turn, &node) in self.nodes.iter().enumerate().skip(1) {
            budget.check_turn(turn)?;
            let choices = match Item::of(node) {
                Item::Element(_) => 1,
                Item::Family(edge) => of(&counts, edge),
            };
            let with = choices.checked_mul(of(&counts, node.high));
            let Some(count) = with.and_then(|with| with.checked_add(of(&counts, node.low))) else {
                return Ok(None);
            };
            counts.push(count);
        }
        Ok(Some(of(&counts, self.root)))
    }

    /// Counts by order, where an element adds `step` to the order of a set.
    fn tally<C: Count>(&self, step: usize, budget: &Budget) -> Result<Vec<(usize, BigUint)>, Stop>
    where
        for<'a> &'a C: Mul<Output = C>,
    {
        // Tallies are kept by edge, each until its last reader, who may take it over: a long chain
        // then costs linear time and memory.
        let mut lease = budget.reserve::<(Tally<C>, u32)>(self.nodes.len() + 1)?;
        let mut held = lease.bytes();
        let slot = |edge: Edge| if edge == super::EMPTY { self.nodes.len() } else { edge.index() };
        let reads = |node: Node| {
            let inner = if let Item::Family(edge) = Item::of(node) { edge } else { BASE };
            [inner, node.high, node.low]
        };
        let mut last_reader = vec![0; self.nodes.len() + 1];
        for (index, &node) in (0..).zip(&self.nodes).skip(1) {
            reads(node).into_iter().for_each(|edge| last_reader[slot(edge)] = index);
        }
        for kept in [BASE, super::EMPTY, self.root] {
            last_reader[slot(kept)] = u32::MAX;
        }
        let mut tallies = vec![Tally::<C>::default(); self.nodes.len() + 1];
        tallies[0].counts.push_back(1.into());
        let bytes = |tally: &Tally<C>| {
            tally.counts.len() * tally.counts.get(tally.counts.len() / 2).map_or(0, C::bytes)
        };
        let mut work = 0;
        for (index, &node) in (0..).zip(&self.nodes).skip(1) {
            let [inner, high, low] = reads(node).map(slot);
            let shift = if inner == 0 { step } else { 0 };
            let is_own = |place: usize| last_reader[place] == index && high != low;
            // The high tally times the inner one is a mere shift when either is one set.
            let is_one = |place: usize| place == 0;
            let (long, short) = if is_one(high) { (inner, high) } else { (high, inner) };
            let size = |place: usize| tallies[place].counts.len();
            let mut tally;
            if is_one(short) && is_own(long) && size(long) >= size(low) {
                tally = std::mem::take(&mut tallies[long]);
                held -= bytes(&tally);
                tally.least += shift;
                tally.add(&tallies[low], 0, None);
                work += tallies[low].counts.len();
            } else {
                tally = if is_own(low) {
                    std::mem::take(&mut tallies[low])
                } else {
                    tallies[low].clone()
                };
                held -= if is_own(low) { bytes(&tally) } else { 0 };
                let factors = &tallies[short];
                for (order, factor) in (factors.least + shift..).zip(&factors.counts) {
                    tally.add(&tallies[long], order, (!is_one(short)).then_some(factor));
                    work += bytes(&tallies[long]);
                    if work > 1 << 16 {
                        work = 0;
                        budget.check()?;
                    }
                }
            }
            budget.check_turn(index as usize)?;
            held += bytes(&tally);
            tallies[index as usize] = tally;
            for place in [inner, high, low].into_iter().filter(|&place| last_reader[place] == index)
            {
                held -= bytes(&std::mem::take(&mut tallies[place]));
            }
            if held > lease.bytes() {
                lease.resize(held + held / 8)?;
            }
        }
        let Tally { least, counts } = std::mem::take(&mut tallies[slot(self.root)]);
        let by_order = (least..).zip(counts.into_iter().map(Into::into));
        Ok(by_order.filter(|(_, count)| *count != BigUint::ZERO).collect())
    }
}
