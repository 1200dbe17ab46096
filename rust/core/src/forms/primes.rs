//! All prime implicants of any function (Coudert and Madre, 1992).
//!
//! The primes without a variable are those of the conjunction of its cofactors. Each other prime of
//! a cofactor gains the variable's literal. A module's literal stands for the primes of the module
//! or of its negation.

use crate::bdd::{Bdd, cofactors};
use crate::circuit::modules::{Influence, Source};
use crate::store::{Edge, Halt};
use crate::zdd::algebra::Zdd;
use crate::zdd::{BASE, EMPTY, Item};
use crate::{Budget, Diagram, Family, Stop, stack};

struct Search<'a> {
    diagram: &'a Diagram,
    bdd: Bdd<'a>,
    /// Its level 2l is the plain literal of the diagram's level l, and 2l + 1 the negated one.
    zdd: Zdd<'a>,
    /// Whether the part being searched is wanted false.
    negated: bool,
    found: Vec<Option<Edge>>,
}

impl Search<'_> {
    fn primes(&mut self, f: Edge) -> Result<Edge, Halt> {
        if f.is_terminal() {
            return Ok(if f == Edge::TRUE { BASE } else { EMPTY });
        }
        if let Some(&Some(primes)) = self.found.get(f.0 as usize) {
            return Ok(primes);
        }
        self.zdd.store.step()?;
        let node = self.bdd.store.node(f);
        let (high, low) = cofactors(f, node, node.level);
        let both =
            match self.diagram.variables[node.level as usize].influence.negated_if(self.negated) {
                Influence { lowers: false, .. } => low,
                Influence { raises: false, .. } => high,
                _ => self.bdd.and(high, low)?,
            };
        let common = self.primes(both)?;
        let mut primes = common;
        for (literal, cofactor) in [(2 * node.level + 1, low), (2 * node.level, high)] {
            let all = self.primes(cofactor)?;
            let own = self.zdd.difference(all, common)?;
            primes = self.zdd.node(literal, own, primes)?;
        }
        if self.found.len() <= f.0 as usize {
            let (old, new) = (self.found.len(), 2 * self.bdd.store.len());
            self.bdd
                .store
                .recharge(old * size_of::<Option<Edge>>(), new * size_of::<Option<Edge>>())?;
            self.found.resize(new, None);
        }
        self.found[f.0 as usize] = Some(primes);
        Ok(primes)
    }
}

impl Diagram {
    /// The prime implicants of the function, as sets of literals.
    pub fn prime_implicants(&self, budget: &Budget) -> Result<Family, Stop> {
        budget.begin(0);
        stack::deep(4 * self.depth(), || {
            let (bdd, zdd) = (Bdd::new(budget)?, Zdd::new(budget)?);
            let mut search = Search { diagram: self, bdd, zdd, negated: false, found: Vec::new() };
            // The nodes are distinct and children come first, so each keeps its index.
            for &node in &self.nodes[1..] {
                search.bdd.store.step()?;
                search.bdd.store.intern(node)?;
            }
            // The primes of each part, and of its negation, where they can be needed.
            let mut roots = vec![EMPTY; 2 * self.parts.len()];
            let mut wanted = vec![Influence::RAISES; self.parts.len()];
            for (index, part) in self.parts.iter().enumerate().rev() {
                for variable in &self.variables[part.levels.clone()] {
                    if let Source::Module(inner) = variable.source {
                        wanted[inner as usize] = wanted[index].after(variable.influence);
                    }
                }
            }
            for (index, (part, wanted)) in self.parts.iter().zip(wanted).enumerate() {
                for (negated, _) in
                    [(false, wanted.raises), (true, wanted.lowers)].into_iter().filter(|w| w.1)
                {
                    search.negated = negated;
                    roots[2 * index + usize::from(negated)] =
                        search.primes(part.root.negated_if(negated))?;
                }
            }
            let nodes = search.zdd.store.freeze(&mut roots)?;
            let item = |literal: u32| match self.variables[literal as usize / 2].source {
                Source::Element(element) => Item::Element(2 * element + literal % 2),
                Source::Module(part) => Item::Family(roots[(2 * part + literal % 2) as usize]),
            };
            Ok(Family::labelled(nodes, item, roots[roots.len() - 2], 2 * self.variables.len()))
        })
    }
}
