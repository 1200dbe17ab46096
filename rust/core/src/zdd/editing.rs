//! Operations that change the sets of a family. Unlike those on minimal sets, they keep supersets.

use super::algebra::Zdd;
use super::{BASE, EMPTY};
use crate::store::{Edge, Halt};

const UNION: u32 = u32::MAX - 8;
const MINIMAL: u32 = u32::MAX - 9;
const ADD: u32 = u32::MAX - 10;
const ERASE: u32 = u32::MAX - 11;
const HOLD: u32 = u32::MAX - 12;

impl Zdd<'_> {
    /// The sets that are in `f` or in `g`.
    pub fn either(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        if f == EMPTY || g == EMPTY || f == g {
            return Ok(if f == EMPTY { g } else { f });
        }
        let key = [f.min(g).0, f.max(g).0, UNION];
        if let Some(result) = self.store.cached(key) {
            return Ok(result);
        }
        self.store.step()?;
        let (first, second) = (self.store.node(f), self.store.node(g));
        let level = first.level.min(second.level);
        let f = if first.level == level { [first.high, first.low] } else { [EMPTY, f] };
        let g = if second.level == level { [second.high, second.low] } else { [EMPTY, g] };
        let (with, without) = (self.either(f[0], g[0])?, self.either(f[1], g[1])?);
        let result = self.node(level, with, without)?;
        self.store.remember(key, result);
        Ok(result)
    }

    /// The sets that are in both.
    pub fn both(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        let only_first = self.difference(f, g)?;
        self.difference(f, only_first)
    }

    /// The sets of `f` that contain no other.
    pub fn minimal(&mut self, f: Edge) -> Result<Edge, Halt> {
        if f.is_terminal() {
            return Ok(f);
        }
        let key = [f.0, BASE.0, MINIMAL];
        if let Some(result) = self.store.cached(key) {
            return Ok(result);
        }
        self.store.step()?;
        let node = self.store.node(f);
        let (with, without) = (self.minimal(node.high)?, self.minimal(node.low)?);
        let with = self.without(with, without)?;
        let result = self.node(node.level, with, without)?;
        self.store.remember(key, result);
        Ok(result)
    }

    /// Each set of `f`, with the item at `level`.
    pub fn adding(&mut self, f: Edge, level: u32) -> Result<Edge, Halt> {
        self.edit::<ADD>(f, level)
    }

    /// Each set of `f`, less the item at `level`.
    pub fn erasing(&mut self, f: Edge, level: u32) -> Result<Edge, Halt> {
        self.edit::<ERASE>(f, level)
    }

    /// The sets of `f` that hold the item at `level`.
    pub fn holding(&mut self, f: Edge, level: u32) -> Result<Edge, Halt> {
        self.edit::<HOLD>(f, level)
    }

    fn edit<const TAG: u32>(&mut self, f: Edge, level: u32) -> Result<Edge, Halt> {
        let node = self.store.node(f);
        if node.level >= level {
            let [with, without] =
                if node.level == level { [node.high, node.low] } else { [EMPTY, f] };
            let rest = if TAG == HOLD { with } else { self.either(with, without)? };
            return Ok(if TAG == ERASE { rest } else { self.node(level, rest, EMPTY)? });
        }
        let key = [f.0, level, TAG];
        if let Some(result) = self.store.cached(key) {
            return Ok(result);
        }
        self.store.step()?;
        let with = self.edit::<TAG>(node.high, level)?;
        let without = self.edit::<TAG>(node.low, level)?;
        let result = self.node(node.level, with, without)?;
        self.store.remember(key, result);
        Ok(result)
    }
}
