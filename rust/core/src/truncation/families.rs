//! Families of minimal sets, of which only those within a limit are kept (Jung, Han and Ha, 2004).
//!
//! Each operation that drops sets also bounds the probability that one of them occurs.

use super::limit::Cost;
use crate::store::{Edge, Halt, pages};
use crate::zdd::algebra::Zdd;
use crate::zdd::{BASE, EMPTY};
use crate::{Budget, Stop};

const UNION: u32 = u32::MAX - 2;
const WITHOUT: u32 = u32::MAX - 3;

/// What the item of a level costs at least, and the most that its probability can be.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub cost: Cost,
    pub probability: f64,
}

/// What is known of a family without a look at its sets.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub least: Cost,
    most: Cost,
    /// The sum of its sets' probabilities, up to 1.
    pub mass: f64,
    /// Its levels, each as a bit: by its remainder, and by its range.
    levels: [u64; 2],
}

impl Facts {
    const BASE: Facts = Facts { least: Cost::ZERO, most: Cost::ZERO, mass: 1.0, levels: [0; 2] };
    const EMPTY: Facts = Facts { least: Cost::ENDLESS, mass: 0.0, ..Facts::BASE };

    /// Whether they are sure to have no item in common.
    #[inline(always)]
    fn is_apart_from(&self, other: &Facts) -> bool {
        self.levels[0] & other.levels[0] == 0 || self.levels[1] & other.levels[1] == 0
    }
}

/// A family, and the most that the probability can be that a dropped set occurs.
type Kept = (Edge, f64);

/// Two operands and a limit, and their product. No real key is all zeros.
type Product = ([u32; 3], Edge, f64);
const VACANT: Product = ([0; 3], BASE, 0.0);

pub(super) struct Families<'a> {
    pub zdd: Zdd<'a>,
    pub items: Vec<Item>,
    facts: Vec<Facts>,
    /// Direct-mapped and lossy, as the store's own cache is.
    products: Vec<Product>,
    /// Whether any set has been dropped.
    pub has_dropped: bool,
}

impl<'a> Families<'a> {
    pub fn new(items: Vec<Item>, budget: &'a Budget) -> Result<Self, Stop> {
        let (zdd, facts, products) = (Zdd::new(budget)?, vec![Facts::BASE], vec![VACANT; 4]);
        let mut families = Families { zdd, items, facts, products, has_dropped: false };
        families.zdd.store.recharge(0, families.own_bytes())?;
        Ok(families)
    }

    fn own_bytes(&self) -> usize {
        self.facts.capacity() * size_of::<Facts>() + size_of_val(&self.products[..])
    }

    #[inline(always)]
    pub fn facts(&self, family: Edge) -> &Facts {
        if family == EMPTY { &Facts::EMPTY } else { &self.facts[family.index()] }
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Stop> {
        let size = 2 * self.facts.capacity().next_power_of_two();
        let bytes = size * size_of::<Facts>() + size / 2 * size_of::<Product>();
        self.zdd.store.recharge(self.own_bytes(), bytes)?;
        pages::reserve(&mut self.facts, size)?;
        self.products = Vec::new();
        self.products = pages::filled(VACANT, size / 2)?;
        Ok(())
    }

    #[inline(always)]
    fn note(&mut self, level: u32, with: Edge, without: Edge) {
        let (item, with, without) =
            (self.items[level as usize], self.facts(with), self.facts(without));
        let own = [1 << (level % 64), 1 << (64 * level as usize / self.items.len())];
        self.facts.push(Facts {
            least: with.least.plus(item.cost).least(without.least),
            most: with.most.plus(item.cost).greatest(without.most),
            mass: (item.probability * with.mass + without.mass).min(1.0),
            levels: [0, 1].map(|way| own[way] | with.levels[way] | without.levels[way]),
        });
    }

    #[inline(always)]
    pub fn node(&mut self, level: u32, with: Edge, without: Edge) -> Result<Edge, Stop> {
        if self.facts.len() == self.facts.capacity() {
            self.grow()?;
        }
        let family = self.zdd.node(level, with, without)?;
        if family.index() == self.facts.len() {
            self.note(level, with, without);
        }
        Ok(family)
    }

    /// Frees the nodes that `roots` do not need.
    pub fn collect(&mut self, roots: &mut [&mut Edge]) -> Result<(), Stop> {
        self.zdd.store.collect(roots)?;
        self.products.fill(VACANT);
        self.facts.truncate(1);
        for index in 1..self.zdd.store.len() {
            let node = self.zdd.store.node(Edge::to(index));
            self.note(node.level, node.high, node.low);
        }
        Ok(())
    }

    /// The first level of two families, and the sets of each with its item and without it.
    #[inline(always)]
    fn split(&self, f: Edge, g: Edge) -> (u32, [Edge; 2], [Edge; 2]) {
        let (first, second) = (self.zdd.store.node(f), self.zdd.store.node(g));
        let level = first.level.min(second.level);
        let f = if first.level == level { [first.high, first.low] } else { [EMPTY, f] };
        let g = if second.level == level { [second.high, second.low] } else { [EMPTY, g] };
        (level, f, g)
    }

    /// The sets of `f` that contain no set of `g`. The facts settle most pairs at once.
    pub fn without(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        if f == EMPTY || g == BASE || f == g {
            return Ok(EMPTY);
        }
        let (own, other) = (self.facts(f), self.facts(g));
        if own.is_apart_from(other) || other.least.exceeds(own.most) {
            return Ok(f);
        }
        let key = [f.0, g.0, WITHOUT];
        if let Some(result) = self.zdd.store.cached(key) {
            return Ok(result);
        }
        self.zdd.store.step()?;
        let (level, [f1, f0], [g1, g0]) = self.split(f, g);
        // The loads of all three branches overlap, in place of waiting for each in turn.
        self.zdd.store.prefetch([f0.0, g0.0, WITHOUT]);
        self.zdd.store.prefetch([f1.0, g0.0, WITHOUT]);
        [f1, f0, g1, g0].iter().for_each(|own| pages::prefetch(&self.facts, own.index()));
        let with = self.without(f1, g0)?;
        let (with, without) = (self.without(with, g1)?, self.without(f0, g0)?);
        let result = if [with, without] == [f1, f0] { f } else { self.node(level, with, without)? };
        self.zdd.store.remember(key, result);
        Ok(result)
    }

    /// The minimal sets of an or.
    pub fn union(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        let (f, g) = (f.max(g), f.min(g));
        if g.is_terminal() || f == g {
            return Ok(if g == BASE { BASE } else { f });
        }
        let key = [f.0, g.0, UNION];
        if let Some(result) = self.zdd.store.cached(key) {
            return Ok(result);
        }
        self.zdd.store.step()?;
        let (level, [f1, f0], [g1, g0]) = self.split(f, g);
        let (first, second) = (self.without(f1, g0)?, self.without(g1, f0)?);
        let (with, without) = (self.union(first, second)?, self.union(f0, g0)?);
        let result = self.node(level, with, without)?;
        self.zdd.store.remember(key, result);
        Ok(result)
    }

    #[inline(always)]
    fn slot(&self, [f, g, limit]: [u32; 3]) -> usize {
        let mixed = (u64::from(f) << 32 | u64::from(g)) ^ u64::from(limit).rotate_left(21);
        let mixed = mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed ^ mixed >> 29).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as usize
            & (self.products.len() - 1)
    }

    /// The minimal sets of an and that are within `limit`.
    pub fn product(&mut self, f: Edge, g: Edge, limit: Cost) -> Result<Kept, Halt> {
        let (f, g) = (f.max(g), if f == g && f != EMPTY { BASE } else { f.min(g) });
        if f == EMPTY || g == EMPTY {
            return Ok((EMPTY, 0.0));
        }
        let (own, other) = (self.facts(f), self.facts(g));
        let (are_apart, most) = (own.is_apart_from(other), own.most.plus(other.most));
        let least =
            if are_apart { own.least.plus(other.least) } else { own.least.greatest(other.least) };
        if least.exceeds(limit) {
            let mass = if are_apart { own.mass * other.mass } else { own.mass.min(other.mass) };
            self.has_dropped = true;
            return Ok((EMPTY, mass));
        }
        if g == BASE && !most.exceeds(limit) {
            return Ok((f, 0.0));
        }
        // All the limits that keep every set share one entry.
        let limit = limit.least(most);
        let key = [f.0, g.0, limit.code()];
        if let (known, result, dropped) = self.products[self.slot(key)]
            && known == key
        {
            return Ok((result, dropped));
        }
        self.zdd.store.step()?;
        let (level, [f1, f0], [g1, g0]) = self.split(f, g);
        let (item, (without, dropped)) = (self.items[level as usize], self.product(f0, g0, limit)?);
        let (mut with, mut dropped_with) = (EMPTY, 0.0);
        for (f, g) in [(f1, g1), (f1, g0), (f0, g1)] {
            let (some, dropped) = self.product(f, g, limit.minus(item.cost))?;
            (with, dropped_with) = (self.union(with, some)?, dropped_with + dropped);
        }
        if !are_apart {
            with = self.without(with, without)?;
        }
        let (result, dropped) =
            (self.node(level, with, without)?, dropped + item.probability * dropped_with);
        let slot = self.slot(key);
        self.products[slot] = (key, result, dropped);
        Ok((result, dropped))
    }
}
