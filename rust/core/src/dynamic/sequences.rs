//! The minimal cut sequences: orders of failures that fail the top, no part of which does.
//!
//! Only what fails by itself is listed. A sequence counts if some order of simultaneous failures,
//! and some throw of each pdep's coin, lets it fail the top.

use rustc_hash::FxHashSet;

use super::Tree;
use super::relevance::Relevance;
use super::state::{Cell, Status};
use crate::{Budget, Stop};

type Walk = (Vec<u32>, Vec<Cell>);

fn holds(sequence: &[u32], part: &[u32]) -> bool {
    let mut events = sequence.iter();
    part.iter().all(|wanted| events.any(|own| own == wanted))
}

impl Tree {
    /// The states after one step, each with the event that has failed by itself in it, if any.
    fn steps(&self, state: &[Cell]) -> Vec<(Option<usize>, Vec<Cell>)> {
        let (mut at_once, mut in_time) = (Vec::new(), Vec::new());
        for (place, (node, &own)) in self.nodes.iter().zip(state).enumerate() {
            let Some(event) = node.event().filter(|_| own.is_working()) else { continue };
            let mut next = state.to_vec();
            if !self.fail(place, state, &mut next) {
                continue;
            }
            if let Some([withstands, _]) = event.shock(own, state) {
                let is_own = !own.is_thrown() && !event.is_thrown_on_trigger;
                at_once.push((is_own.then_some(place), next));
                at_once.extend((withstands > 0.0).then(|| (None, self.spared(place, state))));
            } else if event.rate_at(own) > 0.0 {
                in_time.push((Some(place), next));
            }
        }
        if at_once.is_empty() { in_time } else { at_once }
    }

    /// Those of up to `longest` failures, shortest first; and the length up to which that is all of
    /// them, if there may be longer ones. It stops sooner where a length takes over `most` walks.
    pub fn sequences(
        &self,
        longest: usize,
        most: usize,
        budget: &Budget,
    ) -> Result<(Vec<Vec<u32>>, Option<usize>), Stop> {
        let (mut found, mut relevance) = (Vec::<Vec<u32>>::new(), Relevance::default());
        let mut pending: Vec<Walk> =
            self.start().into_iter().map(|own| (Vec::new(), own)).collect();
        let mut lease = budget.lease();
        for length in 0..=longest {
            let (mut seen, mut longer, mut new) = (FxHashSet::default(), Vec::new(), Vec::new());
            while let Some((sequence, mut state)) = pending.pop() {
                budget.check_turn(16 * seen.len() + 15)?;
                if state[self.top].status() == Status::Safe
                    || found.iter().any(|own| holds(&sequence, own))
                {
                    continue;
                }
                if state[self.top].has_failed() {
                    new.push(sequence);
                    continue;
                }
                relevance.forget(self, &mut state);
                if !seen.insert((sequence.clone(), state.clone())) {
                    continue;
                }
                if seen.len() > most && length > 0 {
                    return Ok((found, Some(length - 1)));
                }
                for (event, next) in self.steps(&state) {
                    let own = sequence.iter().copied().chain(event.map(|own| own as u32)).collect();
                    let list = if event.is_some() { &mut longer } else { &mut pending };
                    // Past `most`, the next length will not be finished anyway.
                    list.extend((event.is_none() || list.len() <= 8 * most).then_some((own, next)));
                }
                lease.resize(
                    (seen.len() + longer.len()) * (size_of_val(&state[..]) + 4 * length + 96),
                )?;
            }
            new.sort_unstable();
            new.dedup();
            found.extend(new);
            if longer.is_empty() || longer.len() > 8 * most {
                return Ok((found, (!longer.is_empty()).then_some(length)));
            }
            pending = longer;
        }
        Ok((found, Some(longest)))
    }
}
