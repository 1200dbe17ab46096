//! The numerator of the Fussell-Vesely measure: for each element, the exact probability that some
//! minimal set which holds it occurs.
//!
//! Each such union gets a BDD, within its own module. A module's sets join its parent's
//! independently, so the probabilities multiply on the way down.

use rustc_hash::FxHashMap;

use super::EMPTY;
use crate::bdd::{Bdd, Weighed};
use crate::circuit::modules::Source;
use crate::eval::tidy;
use crate::store::{Edge, Halt, Node};
use crate::{Budget, Chance, Diagram, Stop, stack};

struct Unions<'a> {
    sets: &'a [Node],
    bdd: Bdd<'a>,
    /// For each family so far, the function that says that one of its sets has occurred.
    any: Vec<Edge>,
    /// A level's variable is true when it has occurred.
    weighed: Weighed,
}

impl Unions<'_> {
    fn any(&self, family: Edge) -> Edge {
        if family == EMPTY { Edge::FALSE } else { self.any[family.index()] }
    }

    fn join(&mut self, level: u32, with: Edge, without: Edge) -> Result<Edge, Halt> {
        let either = self.bdd.or(with, without)?;
        Ok(self.bdd.decide(level, either, without)?)
    }

    /// That some set of `family` holds the item at `level`, and all its other items have occurred.
    fn holding(
        &mut self,
        family: Edge,
        level: u32,
        known: &mut FxHashMap<Edge, Edge>,
    ) -> Result<Edge, Halt> {
        let node = self.sets[family.index()];
        if node.level >= level {
            return Ok(if node.level == level { self.any(node.high) } else { Edge::FALSE });
        }
        if let Some(&function) = known.get(&family) {
            return Ok(function);
        }
        self.bdd.store.step()?;
        let (with, without) =
            (self.holding(node.high, level, known)?, self.holding(node.low, level, known)?);
        let function = self.join(node.level, with, without)?;
        known.insert(family, function);
        Ok(function)
    }

    fn chance(&mut self, function: Edge) -> Result<Chance, Stop> {
        self.weighed.chance(&mut self.bdd, function)
    }
}

impl Diagram {
    /// For each element, the probability that all the elements of some minimal cut that holds it
    /// have failed. The cuts are those that give the function `value`.
    ///
    /// # Panics
    /// Unless there is one chance for each element of the circuit.
    pub fn cut_unions(
        &self,
        value: bool,
        elements: &[Chance],
        budget: &Budget,
    ) -> Result<Vec<f64>, Stop> {
        let (sets, roots) = self.minimal_parts(false, value, budget)?;
        let mut within = vec![0.0; self.variables.len()];
        budget.begin(self.variables.len());
        stack::deep(2 * self.depth(), || {
            let (bdd, weighed) = (Bdd::new(budget)?, Weighed::new(Vec::new()));
            let mut unions = Unions { sets: &sets, bdd, any: vec![Edge::TRUE], weighed };
            let (mut occurs, mut live) = (Vec::new(), 1 << 18);
            for (part, &root) in self.parts.iter().zip(&roots) {
                unions.weighed.levels.extend(self.variables[part.levels.clone()].iter().map(|v| {
                    match v.source {
                        Source::Element(element) => {
                            [elements[element as usize][1], elements[element as usize][0]]
                        }
                        Source::Module(inner) => occurs[inner as usize],
                    }
                }));
                for node in sets.iter().take(root.index() + 1).skip(unions.any.len()) {
                    let function =
                        unions.join(node.level, unions.any(node.high), unions.any(node.low))?;
                    unions.any.push(function);
                }
                occurs.push(unions.chance(unions.any(root))?);
                for level in part.levels.clone() {
                    let function = unions.holding(root, level as u32, &mut FxHashMap::default())?;
                    within[level] = unions.chance(function)?[0];
                    budget.reach(level);
                    if unions.bdd.store.len() > 4 * live {
                        unions.weighed.collect(
                            &mut unions.bdd,
                            &mut unions.any.iter_mut().collect::<Vec<_>>(),
                        )?;
                        live = live.max(unions.bdd.store.len());
                    }
                }
            }
            Ok(())
        })?;
        let others = self.chain(1.0, 0.0, |outer, level| outer * within[level]);
        Ok(others.iter().zip(elements).map(|(others, [_, failed])| tidy(others * failed)).collect())
    }
}
