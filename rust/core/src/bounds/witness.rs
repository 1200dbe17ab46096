//! Dominant cuts of a function that was not built exactly.
//!
//! The most probable cuts of the stand-in are only candidates. Each is tried on the gates
//! themselves, 64 states at a time, and is kept only if it is a cut and no part of it is.

use std::sync::Arc;

use super::Bounds;
use crate::circuit::cycles::at_least;
use crate::circuit::graph::Kind;
use crate::{Budget, Literal, Ranking, Stop, Weights};

/// All the subsets of a candidate are tried up to this order.
const MAX_EXHAUSTIVE: usize = 12;

impl Bounds {
    /// The function's value in 64 states, given the states in which each element works.
    fn simulate(&self, works: impl Fn(u32) -> u64) -> u64 {
        let (mut values, mut solutions) = (Vec::new(), Vec::<(usize, Vec<u64>)>::new());
        let of = |values: &[u64], literal: Literal| {
            if literal.is_negated() { !values[literal.node()] } else { values[literal.node()] }
        };
        for (node, vertex) in self.graph.vertices.iter().enumerate() {
            let operands = vertex.arguments.iter().map(|&argument| of(&values, argument));
            values.push(match &vertex.kind {
                Kind::Variable(element) => works(*element),
                Kind::True | Kind::And => operands.fold(u64::MAX, |all, operand| all & operand),
                Kind::Xor => operands.fold(0, |odd, operand| odd ^ operand),
                Kind::AtLeast(threshold) => at_least(*threshold, operands),
                Kind::Member(member) => {
                    let place =
                        solutions.partition_point(|(at, _)| *at < vertex.arguments[0].node());
                    solutions[place].1[*member as usize]
                }
                Kind::Loop(cycle) => {
                    solutions.push((node, cycle.solve(&operands.collect::<Vec<_>>())));
                    0
                }
            });
        }
        of(&values, self.root)
    }

    /// Whether no failure can take the function away from `value`, as far as the gates show.
    fn is_monotone(&self, value: bool) -> bool {
        let mut signs = vec![[false; 2]; self.graph.len()];
        signs[self.root.node()][usize::from(self.root.is_negated() == value)] = true;
        for (node, vertex) in self.graph.vertices.iter().enumerate().rev() {
            let own = signs[node];
            match vertex.kind {
                Kind::Variable(_) if own[0] => return false,
                Kind::Xor if own != [false; 2] => return false,
                _ => {}
            }
            for argument in &vertex.arguments {
                (0..2).for_each(|sign| {
                    signs[argument.node()][sign ^ usize::from(argument.is_negated())] |= own[sign]
                });
            }
        }
        true
    }

    /// Whether, of the subsets of `set` that `holds` describes, just the first gives `value`.
    fn only_first_fails(
        &self,
        set: &[u32],
        value: bool,
        subsets: usize,
        holds: impl Fn(usize, usize) -> bool,
    ) -> bool {
        (0..subsets).step_by(64).all(|first| {
            let lanes = (subsets - first).min(64);
            let works = |element: u32| match set.binary_search(&element) {
                Ok(place) => {
                    (0..lanes).map(|lane| u64::from(!holds(first + lane, place)) << lane).sum()
                }
                Err(_) => u64::MAX,
            };
            let fails = if value { self.simulate(works) } else { !self.simulate(works) };
            fails & u64::MAX >> (64 - lanes) == u64::from(first == 0)
        })
    }

    /// Up to `count` minimal cuts that give the function `value`, the most probable first, given the
    /// probability that each element has failed. More probable ones may have been missed.
    pub fn dominant_cuts(
        &self,
        value: bool,
        failed: &[f64],
        count: usize,
        budget: &Budget,
    ) -> Result<Vec<Vec<u32>>, Stop> {
        let Some(diagram) = &self.diagram else { return Ok(Vec::new()) };
        let family = Arc::new(diagram.minimal_sets(false, value, budget)?);
        let candidates = Ranking::new(family, Weights::probability(failed), budget)?
            .take(count.saturating_mul(4), budget)?;
        let (is_monotone, mut cuts) = (self.is_monotone(value), Vec::new());
        for set in candidates {
            if cuts.len() == count || budget.check().is_err() {
                break;
            }
            let is_minimal = match set.len() {
                order if is_monotone => {
                    self.only_first_fails(&set, value, order + 1, |subset, place| {
                        subset != place + 1
                    })
                }
                order @ ..=MAX_EXHAUSTIVE => {
                    self.only_first_fails(&set, value, 1 << order, |subset, place| {
                        subset >> place & 1 == 0
                    })
                }
                _ => false,
            };
            cuts.extend(is_minimal.then_some(set));
        }
        Ok(cuts)
    }
}
