//! The part of a chain that decides when it first fails.

use super::Chain;
use crate::components::for_each_component;
use crate::{Budget, Stop};

/// The working states that can be reached without a failure, and then one for all failures.
#[derive(Debug)]
pub struct Stopped {
    /// The rates between them. The last state is never left.
    pub chain: Chain,
    /// The probability of each at time 0.
    pub initial: Vec<f64>,
}

impl Chain {
    /// What is left of it if the first state that is not `up` is the last.
    pub fn stopped_at_failure(
        &self,
        initial: &[f64],
        up: &[bool],
        budget: &Budget,
    ) -> Result<Stopped, Stop> {
        let states = self.states();
        let _lease = budget.reserve::<u8>(self.bytes() + 48 * states)?;
        let starts = (0..states).filter(|&state| up[state] && initial[state] > 0.0);
        let successor =
            |state, k| self.successor(state, k).map(|to| if up[to] { to } else { state });
        let mut kept = Vec::new();
        for_each_component(states, starts, successor, budget, |members| kept.extend(members))?;
        kept.sort_unstable();
        let no_restart = vec![0.0; states];
        let chain = self.within(&kept, Some(&no_restart), &mut vec![u32::MAX; states], budget)?;
        let failed = (0..states).filter(|&state| !up[state]).fold(0.0, |sum, s| sum + initial[s]);
        let initial = kept.iter().map(|&state| initial[state as usize]).chain([failed]).collect();
        Ok(Stopped { chain, initial })
    }
}
