//! Monte Carlo simulation of operation, event by event, on the circuit itself: it needs no diagram.
//!
//! A run depends only on the seed and its number, and runs are added up in a fixed order.

mod dynamic;
mod outages;
mod plant;
mod tally;
mod unit;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::chain::{Automaton, ExploreError};
use crate::circuit::live::Wiring;
use crate::law::Channel;
use crate::sample::derived;
use crate::{Budget, Circuit, Literal, Stop, stack};
pub use dynamic::DynamicUnits;
pub use outages::channel_of;
use plant::Plant;
pub use tally::{Moments, PERIODS, Record, Tally};
pub use unit::{Duration, MaintenancePolicy, Unit};

/// The runs of one call are split into this many blocks, however many threads there are.
const BLOCKS: u64 = 16;
/// How one element of the circuit behaves.
#[derive(Clone, Debug)]
pub enum Process {
    /// No output reads it.
    Absent,
    /// By its laws.
    Unit(Unit),
    /// By its own tests and repairs, which no plan changes.
    Channel(Channel),
    /// It works while this automaton is up.
    Model(Automaton),
    /// It works while the top of this dynamic module has not failed.
    Dynamic(DynamicUnits),
}

/// A system in operation.
#[derive(Clone, Debug)]
pub struct Operation {
    /// Its logic, which must have no cycle through a negation.
    pub circuit: Arc<Circuit>,
    /// Each is true while all is well.
    pub outputs: Vec<Literal>,
    /// One for each element.
    pub processes: Vec<Process>,
    /// The size of each pool.
    pub crews: Vec<usize>,
    /// Each run also draws one state in which the elements have failed with these chances.
    pub snapshot: Vec<f64>,
    /// The length of a run.
    pub horizon: f64,
}

/// Why a simulation ended early.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// The state model of this element is at fault.
    Model(usize, ExploreError),
    /// The budget ended the work.
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

impl Operation {
    /// The tally of the runs of these numbers.
    ///
    /// # Panics
    /// If it names an element, a literal or a pool that is not there.
    pub fn simulate(
        &self,
        seed: u64,
        runs: Range<u64>,
        threads: usize,
        budget: &Budget,
    ) -> Result<Tally, Halt> {
        let wiring = Wiring::new(&self.circuit, &self.outputs, budget)?;
        let empty = Tally::new(self.outputs.len(), self.processes.len());
        let size = (runs.end - runs.start).div_ceil(BLOCKS);
        let (next, blocks) =
            (AtomicU64::new(0), Mutex::new(vec![Ok(empty.clone()); BLOCKS as usize]));
        stack::together(threads.clamp(1, BLOCKS as usize), 0, || {
            while let block @ ..BLOCKS = next.fetch_add(1, Ordering::Relaxed) {
                let (first, mut tally) = (runs.start + block * size, empty.clone());
                let mut plant = Plant::new(self, &wiring);
                let outcome = (first..runs.end.min(first + size)).try_for_each(|run| {
                    budget.check_turn(64 * (run - first) as usize + 63)?;
                    plant.run(derived(seed, run), &mut tally, budget)
                });
                blocks.lock().unwrap_or_else(PoisonError::into_inner)[block as usize] =
                    outcome.map(|()| tally);
            }
            Ok(())
        })?;
        let blocks = blocks.into_inner().unwrap_or_else(PoisonError::into_inner);
        blocks.into_iter().try_fold(empty, |mut whole, block| {
            whole.add(&block?);
            Ok(whole)
        })
    }
}
