//! The laws that come to repeat themselves with the tests, and the times at which they are alike.
//!
//! Where some other law ages, each period must be integrated. But those that repeat, which are most
//! of the work, need working out only in one.

use super::integral::NODES;
use super::tape::LANES;
use crate::law::{Law, Tested};

/// A common period is sought up to this many of the longest interval.
const MAX_MULTIPLE: u32 = 64;
/// In units of the rounding of a time: times that are the same, times that sort as one, and the
/// shortest panel in which no such difference can matter.
const SAME: f64 = 64.0;
const NEAR: f64 = 1e4;
const LONG: f64 = 1e9;

pub(super) struct Cycle {
    /// From this time on, the laws that `repeat` do so.
    pub settled: f64,
    pub period: f64,
    /// For each element.
    pub repeat: Vec<bool>,
    rounding: f64,
}

/// Some times in an order in which those of one phase come together.
pub(super) struct Arranged<'a> {
    cycle: Option<&'a Cycle>,
    /// The place that each time had.
    places: Vec<usize>,
    pub times: Vec<f64>,
    /// For each, a time at which the laws that repeat are the same.
    early: Vec<f64>,
}

impl Cycle {
    /// None unless the tests have a period, and some laws repeat with it several times.
    pub fn of(laws: &[Law], read: &[usize], tests: &[Tested], horizon: f64) -> Option<Cycle> {
        let longest = tests.iter().map(|own| own.interval).reduce(f64::max)?;
        let is_common = |period: &f64| {
            let mut counts = tests.iter().map(|own| period / own.interval);
            counts.all(|count| (count - count.round()).abs() <= 4.0 * f64::EPSILON * count)
        };
        let period = (1..=MAX_MULTIPLE).map(|n| longest * f64::from(n)).find(is_common)?;
        let (mut settled, mut repeat) = (0.0, vec![false; laws.len()]);
        for &element in read {
            let own = laws[element].curve.settles(horizon);
            if let Some(own) = own.filter(|own| own + 4.0 * period < horizon) {
                (settled, repeat[element]) = (own.max(settled), true);
            }
        }
        let rounding = f64::EPSILON * horizon;
        (4.0 * period < horizon).then_some(Cycle { settled, period, repeat, rounding })
    }

    /// It starts at no round part of the period, so that no test lies where it turns over.
    fn phase(&self, time: f64) -> f64 {
        (time + self.period / std::f64::consts::PI) % self.period
    }

    /// What sorts the times of one phase together.
    pub fn key(&self, time: f64) -> u64 {
        (self.phase(time) / (NEAR * self.rounding)) as u64
    }

    /// Whether the laws that repeat are the same at two times.
    pub fn are_alike(&self, first: f64, second: f64) -> bool {
        let gap = (self.phase(first) - self.phase(second)).abs();
        first.min(second) > self.settled && gap <= SAME * self.rounding
    }
}

impl<'a> Arranged<'a> {
    /// With a cycle, `times` must be the nodes of whole panels.
    pub fn new(times: &[f64], cycle: Option<&'a Cycle>) -> Self {
        let (mut places, mut early) = (Vec::new(), Vec::new());
        if let Some(cycle) = cycle {
            let ends = |panel: usize| [times[panel * NODES], times[(panel + 1) * NODES - 1]];
            let mut panels: Vec<_> = (0..times.len() / NODES).collect();
            panels.sort_by_key(|&panel| ends(panel).map(|time| cycle.key(time)));
            while let Some(&first) = panels.get(places.len() / NODES) {
                let ([from, to], rest) = (ends(first), &panels[places.len() / NODES..]);
                let is_alike = |&&other: &&usize| {
                    let [start, end] = ends(other);
                    let is_long = to - from > LONG * cycle.rounding;
                    is_long && cycle.are_alike(from, start) && cycle.are_alike(to, end)
                };
                let alike = &rest[..1 + rest[1..].iter().take_while(is_alike).count()];
                for node in 0..NODES {
                    places.extend(alike.iter().map(|panel| panel * NODES + node));
                    early.resize(places.len(), times[first * NODES + node]);
                }
            }
        } else {
            places.extend(0..times.len());
        }
        Arranged { cycle, times: places.iter().map(|&place| times[place]).collect(), places, early }
    }

    /// The times that an element follows; None if it is as it was at the lanes before `first`.
    pub fn for_element(&self, element: usize, first: usize) -> Option<&[f64]> {
        if !self.cycle.is_some_and(|cycle| cycle.repeat[element]) {
            return Some(&self.times);
        }
        let both = &self.early[first.saturating_sub(LANES)..self.early.len().min(first + LANES)];
        let is_new = first == 0 || both.iter().any(|&time| time != both[0]);
        is_new.then_some(&self.early)
    }

    /// The values at its times, in the order that those had.
    pub fn restored(&self, values: &[f64]) -> Vec<f64> {
        let mut restored = vec![0.0; values.len()];
        self.places.iter().zip(values).for_each(|(&place, &value)| restored[place] = value);
        restored
    }
}
