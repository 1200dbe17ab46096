//! Boolean operations on reduced ordered BDDs with complement edges (Brace, Rudell and Bryant,
//! 1990). A node's high edge is never complemented, which makes each function's edge unique.

use crate::store::{Edge, Halt, Key, Node, Store};
use crate::{Budget, Stop};

const AND: u32 = u32::MAX;
const XOR: u32 = u32::MAX - 1;

/// A store whose edges are Boolean functions. Operations recurse once for each level.
pub(crate) struct Bdd<'a> {
    pub store: Store<'a>,
}

/// Ordering the operands lets both spellings of a commutative operation share an entry.
#[inline(always)]
fn commutative(f: Edge, g: Edge, tag: u32) -> Key {
    [f.max(g).0, f.min(g).0, tag]
}

#[inline(always)]
pub(crate) fn trivial_and(f: Edge, g: Edge) -> Option<Edge> {
    let (older, younger) = (f.min(g), f.max(g));
    if older == Edge::TRUE || f == g {
        Some(younger)
    } else if older == Edge::FALSE || f == !g {
        Some(Edge::FALSE)
    } else {
        None
    }
}

/// The function `edge`, whose top is `node`, with the variable at `level` true and false.
#[inline(always)]
pub(crate) fn cofactors(edge: Edge, node: Node, level: u32) -> (Edge, Edge) {
    if node.level == level {
        (node.high.negated_if(edge.is_negated()), node.low.negated_if(edge.is_negated()))
    } else {
        (edge, edge)
    }
}

impl<'a> Bdd<'a> {
    pub fn new(budget: &'a Budget) -> Result<Self, Stop> {
        Ok(Bdd { store: Store::new(budget)? })
    }

    /// The level of the first variable that `f` reads.
    pub fn level(&self, f: Edge) -> u32 {
        self.store.node(f).level
    }

    pub fn variable(&mut self, level: u32) -> Result<Edge, Stop> {
        self.decide(level, Edge::TRUE, Edge::FALSE)
    }

    /// `high` if the variable at `level` is true, else `low`. Both must lie below `level`.
    #[inline(always)]
    pub fn decide(&mut self, level: u32, high: Edge, low: Edge) -> Result<Edge, Stop> {
        if high == low {
            return Ok(high);
        }
        let flip = high.is_negated();
        let node = Node { level, high: high.negated_if(flip), low: low.negated_if(flip) };
        Ok(self.store.intern(node)?.negated_if(flip))
    }

    #[inline(always)]
    pub fn and(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        if let Some(result) = trivial_and(f, g) {
            return Ok(result);
        }
        let key = commutative(f, g, AND);
        match self.store.cached(key) {
            Some(result) => Ok(result),
            None => self.expand_and(Edge(key[0]), Edge(key[1])),
        }
    }

    fn expand_and(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        let (f_node, g_node) = (self.store.node(f), self.store.node(g));
        let level = f_node.level.min(g_node.level);
        let ((f1, f0), (g1, g0)) = (cofactors(f, f_node, level), cofactors(g, g_node, level));
        // All the loads of both branches overlap, in place of waiting for each in turn.
        self.store.prefetch(commutative(f1, g1, AND));
        self.store.prefetch(commutative(f0, g0, AND));
        self.store.step()?;
        let (high, low) = (self.and(f1, g1)?, self.and(f0, g0)?);
        let result = if (high, low) == (f1, f0) {
            f
        } else if (high, low) == (g1, g0) {
            g
        } else {
            self.decide(level, high, low)?
        };
        self.store.remember([f.0, g.0, AND], result);
        Ok(result)
    }

    pub fn or(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        Ok(!self.and(!f, !g)?)
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> Result<Edge, Halt> {
        // Complements commute with xor, so only plain operands are computed.
        let flip = f.is_negated() != g.is_negated();
        let key = commutative(Edge::to(f.index()), Edge::to(g.index()), XOR);
        let (f, g) = (Edge(key[0]), Edge(key[1]));
        if f == g {
            return Ok(Edge::FALSE.negated_if(flip));
        }
        if g == Edge::TRUE {
            return Ok((!f).negated_if(flip));
        }
        if let Some(result) = self.store.cached(key) {
            return Ok(result.negated_if(flip));
        }
        self.store.step()?;
        let (f_node, g_node) = (self.store.node(f), self.store.node(g));
        let level = f_node.level.min(g_node.level);
        let ((f1, f0), (g1, g0)) = (cofactors(f, f_node, level), cofactors(g, g_node, level));
        let (high, low) = (self.xor(f1, g1)?, self.xor(f0, g0)?);
        let result = self.decide(level, high, low)?;
        self.store.remember(key, result);
        Ok(result.negated_if(flip))
    }

    /// [`Self::ite`], with a short cut for an `f` that is one variable above `g` and `h`.
    #[inline(always)]
    pub fn select(&mut self, f: Edge, g: Edge, h: Edge) -> Result<Edge, Halt> {
        let top = self.store.node(f);
        let is_variable = top.high.is_terminal() && top.low.is_terminal();
        if is_variable && top.level < self.level(g).min(self.level(h)) {
            let (high, low) = if f.is_negated() { (h, g) } else { (g, h) };
            return Ok(self.decide(top.level, high, low)?);
        }
        self.ite(f, g, h)
    }

    /// If `f` then `g` else `h`.
    pub fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Result<Edge, Halt> {
        let (f, g, h) = if f.is_negated() { (!f, h, g) } else { (f, g, h) };
        if f == Edge::TRUE || g == h {
            return Ok(g);
        }
        if g == Edge::TRUE || g == f {
            return self.or(f, h);
        }
        if g == Edge::FALSE || g == !f {
            return self.and(!f, h);
        }
        if h == Edge::FALSE || h == f {
            return self.and(f, g);
        }
        if h == Edge::TRUE || h == !f {
            return self.or(!f, g);
        }
        let flip = g.is_negated();
        let (g, h) = (g.negated_if(flip), h.negated_if(flip));
        let key = [f.0, g.0, h.0];
        if let Some(result) = self.store.cached(key) {
            return Ok(result.negated_if(flip));
        }
        self.store.step()?;
        let [f_node, g_node, h_node] = [f, g, h].map(|edge| self.store.node(edge));
        let level = f_node.level.min(g_node.level).min(h_node.level);
        let (f1, f0) = cofactors(f, f_node, level);
        let ((g1, g0), (h1, h0)) = (cofactors(g, g_node, level), cofactors(h, h_node, level));
        let (high, low) = (self.ite(f1, g1, h1)?, self.ite(f0, g0, h0)?);
        let result = self.decide(level, high, low)?;
        self.store.remember(key, result);
        Ok(result.negated_if(flip))
    }
}
