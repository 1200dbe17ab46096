//! The substitutions of Open-PSA that rewrite minimal cuts, on the diagram of those.
//!
//! Each rule reads the cut as it was found. So a first pass gives each set a mark for each rule that
//! applies to it, a second takes the sources out, and a third turns the marks into the targets.

use super::algebra::Zdd;
use super::arrangement::{FEW_NODES, Flat, extracted, levels_of, order_keeping};
use super::{EMPTY, Family};
use crate::store::{Edge, Halt};
use crate::{Budget, Stop, stack};

/// A set that meets the hypothesis loses the source and gains the target.
#[derive(Clone, Debug)]
pub struct Substitution {
    /// Votes, of which the last is the hypothesis: how many arguments must hold, and which.
    /// The numbers after those of the elements stand for the earlier votes.
    pub hypothesis: Vec<(usize, Vec<u32>)>,
    /// Elements.
    pub source: Vec<u32>,
    /// Elements, or `None` to drop the set.
    pub target: Option<Vec<u32>>,
}

struct Rewriting<'a> {
    zdd: Zdd<'a>,
    elements: usize,
    /// Of the elements, and then of the marks.
    levels: Vec<u32>,
    sets: Edge,
    live: usize,
}

impl Rewriting<'_> {
    fn meeting(&mut self, hypothesis: &[(usize, Vec<u32>)]) -> Result<Edge, Halt> {
        let mut votes = Vec::new();
        for (least, arguments) in hypothesis {
            // For each count, the sets that meet at least so many of the arguments so far.
            let mut counts = vec![EMPTY; least.min(&(arguments.len() + 1)) + 1];
            counts[0] = self.sets;
            for (place, &argument) in arguments.iter().enumerate() {
                let useful = (counts.len() + place).saturating_sub(arguments.len()).max(1);
                for count in (useful..counts.len()).rev() {
                    let fewer = counts[count - 1];
                    let more = match (argument as usize).checked_sub(self.elements) {
                        Some(vote) => self.zdd.both(fewer, votes[vote])?,
                        None => self.zdd.holding(fewer, self.levels[argument as usize])?,
                    };
                    counts[count] = self.zdd.either(counts[count], more)?;
                }
            }
            votes.extend(counts.last());
        }
        Ok(votes.pop().unwrap_or(EMPTY))
    }

    /// Puts `new` in place of the sets of `old`.
    fn replace(&mut self, old: Edge, new: Edge) -> Result<(), Halt> {
        let rest = self.zdd.difference(self.sets, old)?;
        self.sets = self.zdd.either(rest, new)?;
        if self.zdd.store.len() > 4 * self.live {
            self.zdd.store.collect(&mut [&mut self.sets])?;
            self.live = self.live.max(self.zdd.store.len());
        }
        Ok(())
    }

    fn run(&mut self, rules: &[Substitution]) -> Result<Edge, Halt> {
        let marks = self.levels[self.elements..].to_vec();
        for (rule, &mark) in rules.iter().zip(&marks) {
            let met = self.meeting(&rule.hypothesis)?;
            let marked = if rule.target.is_some() { self.zdd.adding(met, mark)? } else { EMPTY };
            self.replace(met, marked)?;
        }
        for (rule, &mark) in rules.iter().zip(&marks) {
            let marked = self.zdd.holding(self.sets, mark)?;
            let mut new = marked;
            for &element in &rule.source {
                new = self.zdd.erasing(new, self.levels[element as usize])?;
            }
            self.replace(marked, new)?;
        }
        for (rule, &mark) in rules.iter().zip(&marks) {
            let marked = self.zdd.holding(self.sets, mark)?;
            let mut new = self.zdd.erasing(marked, mark)?;
            for &element in rule.target.iter().flatten() {
                new = self.zdd.adding(new, self.levels[element as usize])?;
            }
            self.replace(marked, new)?;
        }
        self.zdd.minimal(self.sets)
    }
}

/// The elements and then the marks, in order. A mark, and a target that is in no set yet, come
/// just below the hypothesis, so that the diagram need not remember it for long.
fn order_with_marks(flat: &Flat, elements: usize, rules: &[Substitution]) -> Vec<usize> {
    let pairs = flat.precedences();
    let mut places = levels_of(&order_keeping(elements, &pairs, &Vec::from_iter(0..elements)));
    let mut is_bound = vec![false; elements];
    for (upper, lower) in pairs {
        (is_bound[upper], is_bound[lower]) = (true, true);
    }
    for rule in rules {
        let read = rule.hypothesis.iter().flat_map(|(_, arguments)| arguments);
        let bound = read.map(|&own| own as usize).filter(|&own| own < elements && is_bound[own]);
        let lowest = bound.map(|element| places[element]).max().unwrap_or(0);
        places.push(lowest);
        for &target in rule.target.iter().flatten().filter(|&&own| !is_bound[own as usize]) {
            places[target as usize] = lowest;
        }
    }
    let mut order = Vec::from_iter(0..places.len());
    order.sort_by_key(|&own| (places[own], is_bound.get(own) != Some(&true)));
    order
}

impl Family {
    /// The minimal sets of what the rules make of these, which are of `elements` elements.
    pub fn substituted(
        &self,
        elements: usize,
        rules: &[Substitution],
        budget: &Budget,
    ) -> Result<Family, Stop> {
        let numbers = Vec::from_iter(0..elements as u32);
        let flat = Flat::new(self, &numbers, budget)?;
        let order = order_with_marks(&flat, elements, rules);
        stack::deep(3 * order.len(), || {
            let (mut zdd, levels) = (Zdd::new(budget)?, levels_of(&order));
            let sets = flat.moved_to(&mut zdd, &levels, None)?;
            let mut rewriting = Rewriting { zdd, elements, levels, sets, live: FEW_NODES };
            let root = rewriting.run(rules)?;
            extracted(&rewriting.zdd, root, |level| order[level as usize] as u32, order.len())
        })
    }
}
