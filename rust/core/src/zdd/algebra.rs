//! Operations on zero-suppressed decision diagrams (Minato, 1993). An edge is a family of sets.

use super::{BASE, EMPTY};
use crate::store::{Edge, Halt, Node, Store};
use crate::{Budget, Stop};

const DIFFERENCE: u32 = u32::MAX;
const WITHOUT: u32 = u32::MAX - 1;

/// A store whose edges are families. Operations recurse at most twice for each level.
pub(crate) struct Zdd<'a> {
    pub store: Store<'a>,
}

impl<'a> Zdd<'a> {
    pub fn new(budget: &'a Budget) -> Result<Self, Stop> {
        Ok(Zdd { store: Store::new(budget)? })
    }

    /// The sets of `with`, each joined by the item at `level`, and the sets of `without`.
    #[inline(always)]
    pub fn node(&mut self, level: u32, with: Edge, without: Edge) -> Result<Edge, Stop> {
        if with == EMPTY {
            return Ok(without);
        }
        self.store.intern(Node { level, high: with, low: without })
    }

    /// `family` less its sets with the first few items above `level`, and the top of that.
    /// The rest of a long chain is left to the cache, or walking it would take quadratic time.
    #[inline(always)]
    fn skip_towards(&self, mut family: Edge, level: u32) -> (Edge, Node) {
        let mut node = self.store.node(family);
        for _ in 0..16 {
            if node.level >= level {
                break;
            }
            family = node.low;
            node = self.store.node(family);
        }
        (family, node)
    }

    /// The sets of `f` that are not in `g`.
    pub fn difference(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        self.remove::<DIFFERENCE>(f, g)
    }

    /// The sets of `f` that contain no set of `g` (Rauzy, 1993).
    pub fn without(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        self.remove::<WITHOUT>(f, g)
    }

    fn remove<const TAG: u32>(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        if f == EMPTY || f == g {
            return Ok(EMPTY);
        }
        if g == EMPTY {
            return Ok(f);
        }
        let top = self.store.node(f);
        let (g, other) = self.skip_towards(g, top.level);
        if g == EMPTY {
            return Ok(f);
        }
        if f == g || (TAG == WITHOUT && g == BASE) {
            return Ok(EMPTY);
        }
        let key = [f.0, g.0, TAG];
        if let Some(result) = self.store.cached(key) {
            return Ok(result);
        }
        self.store.step()?;
        if other.level < top.level {
            let result = self.remove::<TAG>(f, g)?;
            self.store.remember(key, result);
            return Ok(result);
        }
        let (g_with, g_without) =
            if other.level == top.level { (other.high, other.low) } else { (EMPTY, g) };
        self.store.prefetch([top.low.0, g_without.0, TAG]);
        let mut with = self.remove::<TAG>(top.high, g_with)?;
        if TAG == WITHOUT {
            with = self.remove::<TAG>(with, g_without)?;
        }
        let without = self.remove::<TAG>(top.low, g_without)?;
        let unchanged = (with, without) == (top.high, top.low);
        let result = if unchanged { f } else { self.node(top.level, with, without)? };
        self.store.remember(key, result);
        Ok(result)
    }
}
