//! Which ways a function can really move when an element comes to work.
//!
//! The gates settle this for most variables. For one that they read both ways, the children of its
//! nodes are compared.

use rustc_hash::FxHashSet;

use super::Diagram;
use crate::bdd::cofactors;
use crate::budget::Lease;
use crate::circuit::modules::Influence;
use crate::store::{Edge, pages};
use crate::{Budget, Stop, stack};

struct Comparison<'a> {
    diagram: &'a Diagram,
    proved: FxHashSet<(Edge, Edge)>,
    budget: &'a Budget,
    lease: Lease<'a>,
}

impl Comparison<'_> {
    fn implies(&mut self, a: Edge, b: Edge) -> Result<bool, Stop> {
        if a == b || a == Edge::FALSE || b == Edge::TRUE || self.proved.contains(&(a, b)) {
            return Ok(true);
        }
        if a.is_terminal() || b.is_terminal() {
            return Ok(false);
        }
        let (a_node, b_node) = (self.diagram.nodes[a.index()], self.diagram.nodes[b.index()]);
        let level = a_node.level.min(b_node.level);
        let ((a1, a0), (b1, b0)) = (cofactors(a, a_node, level), cofactors(b, b_node, level));
        if !(self.implies(a1, b1)? && self.implies(a0, b0)?) {
            return Ok(false);
        }
        self.budget.check_turn(self.proved.len())?;
        self.lease.resize(32 * self.proved.len())?;
        self.proved.insert((a, b));
        Ok(true)
    }
}

impl Diagram {
    /// For each element, whether its coming to work can make the function true, and can make it false.
    pub fn influences(&self, budget: &Budget) -> Result<Vec<Influence>, Stop> {
        let mut found = vec![Influence::default(); self.variables.len()];
        let mut reached = pages::filled(false, 2 * self.nodes.len())?;
        self.parts.iter().for_each(|part| reached[part.root.0 as usize] = true);
        stack::deep(self.depth(), || {
            let (proved, lease) = (FxHashSet::default(), budget.lease());
            let mut comparison = Comparison { diagram: self, proved, budget, lease };
            for code in (2..reached.len()).rev() {
                budget.check_turn(code)?;
                if !reached[code] {
                    continue;
                }
                let [high, low] = self.children(Edge(code as u32));
                (reached[high.0 as usize], reached[low.0 as usize]) = (true, true);
                let level = self.nodes[code / 2].level as usize;
                let (possible, found) = (self.variables[level].influence, &mut found[level]);
                if possible.raises && possible.lowers {
                    found.raises = found.raises || !comparison.implies(high, low)?;
                    found.lowers = found.lowers || !comparison.implies(low, high)?;
                } else {
                    *found = possible;
                }
            }
            Ok(())
        })?;
        Ok(self.chain(Influence::RAISES, Influence::default(), |outer, level| {
            outer.after(found[level])
        }))
    }
}
