//! Monte Carlo simulation of operation, event by event, on the circuit itself: it needs no diagram.
//!
//! A run depends only on the seed and its number, and runs are added up in a fixed order.

mod plant;
mod tally;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::chain::{Automaton, ExploreError};
use crate::circuit::live::Wiring;
use crate::sample::{derived, normal_quantile};
use crate::{Budget, Circuit, Literal, Stop, stack};
use plant::Plant;
pub use tally::{Moments, PERIODS, Record, Tally};

/// The runs of one call are split into this many blocks, however many threads there are.
const BLOCKS: u64 = 16;
/// The logarithms of the least and the greatest cumulative hazard of a tabulated law.
pub const TABULATED: [f64; 2] = [-37.0, 3.61];

/// The law of a life or of a repair, in hours.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the fields are those of `Curve`")]
pub enum Duration {
    Fixed(f64),
    Exponential {
        rate: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
        shift: f64,
    },
    Lognormal {
        median: f64,
        sigma: f64,
    },
    /// Two times or more, at which the logarithm of the hazard passes even steps of [`TABULATED`].
    Table(Vec<f64>),
}

impl Duration {
    /// The time that is outlasted with this chance.
    fn draw(&self, chance: f64) -> f64 {
        let hazard = || -libm::log(chance);
        match *self {
            Duration::Fixed(hours) => hours,
            Duration::Exponential { rate } => hazard() / rate,
            Duration::Weibull { scale, shape, shift } => {
                shift + scale * libm::pow(hazard(), 1.0 / shape)
            }
            Duration::Lognormal { median, sigma } => {
                median * libm::exp(-sigma * normal_quantile(chance))
            }
            Duration::Table(ref times) => {
                let [least, most] = TABULATED;
                let place =
                    (libm::log(hazard()) - least) / (most - least) * (times.len() - 1) as f64;
                let below = (place as usize).min(times.len() - 2);
                times[below]
                    + (place - below as f64).clamp(0.0, 1.0) * (times[below + 1] - times[below])
            }
        }
    }
}

/// An element that fails, and what is done about it. Each repair or replacement makes it new.
#[derive(Clone, Debug)]
pub struct Care {
    /// The probability that it starts failed.
    pub initial: f64,
    /// Its life.
    pub life: Duration,
    /// Its repair, if it gets any.
    pub repair: Option<Duration>,
    /// The time of the first and their interval, if only inspections show its failures.
    pub inspections: Option<[f64; 2]>,
    /// At this age it is replaced, unless a failure has been found. It may be infinite.
    pub replacement_age: f64,
    /// How long that keeps it out of service. It takes no crew.
    pub replacement_time: f64,
    /// The pool of crews that serves it, first come first served; with none it never waits.
    pub pool: Option<usize>,
    /// While one of these has failed, it cannot. Its life must then be exponential.
    pub rivals: Vec<usize>,
}

/// How one element of the circuit behaves.
#[derive(Clone, Debug)]
pub enum Process {
    /// No output reads it.
    Absent,
    /// By its laws.
    Unit(Care),
    /// It works while this automaton is up.
    Model(Automaton),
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
