//! Means over a mission, integrated piece by piece between the tests.

use std::sync::Arc;

use super::Tape;
use super::cycle::{Arranged, Cycle};
use super::integral::{NODES, Panel, Quadrature, integrate_panels};
use super::schedule::Schedule;
use super::stretches::Stretches;
use crate::law::Law;
use crate::{Budget, Stop};

/// Of an integral, shared among the spans between tests. The estimate is that of the cruder rule.
const TOLERANCE: f64 = 2e-9;
/// They narrow the time at which a level is passed to a part in 10¹² of a panel.
const BISECTIONS: usize = 40;

/// Some times, and their weights.
type Rule = (Vec<f64>, Vec<f64>);

/// The laws of the elements, and a span of time cut into panels over which they are smooth.
pub struct Mission {
    pub(super) laws: Arc<[Law]>,
    /// The elements whose laws the panels follow.
    pub(super) read: Vec<usize>,
    pub(super) horizon: f64,
    /// Each time at which a test starts or ends, and how many alike it stands for.
    pub(super) tests: Vec<(f64, f64)>,
    pub(super) stretches: Stretches,
    /// That of the laws which repeat, if some other does not.
    pub(super) cycle: Option<Cycle>,
    panels: Vec<Panel>,
}

impl Mission {
    /// None if there are too many tests or steps. `horizon` must be above 0.
    pub fn new(
        laws: Arc<[Law]>,
        read: Vec<usize>,
        horizon: f64,
        budget: &Budget,
    ) -> Result<Option<Mission>, Stop> {
        let Some(Schedule { tests, panels: spans, cycle }) = Schedule::new(&laws, &read, horizon)
        else {
            return Ok(None);
        };
        let own = || read.iter().map(|&element| &laws[element]);
        let Some(stretches) = Stretches::new(own(), horizon, budget)? else { return Ok(None) };
        let cycle = cycle.filter(|_| !own().any(Law::is_external));
        let mut panels = Vec::new();
        spans.into_iter().for_each(|span| stretches.split(span, &mut panels));
        Ok(Some(Mission { laws, read, horizon, tests, stretches, cycle, panels }))
    }

    /// The fewest times at which an integral looks.
    pub fn points(&self) -> usize {
        self.panels.len() * NODES
    }

    /// An integral that is to be added to `known`, and its panels; None if it does not converge.
    pub(super) fn integral(
        &self,
        known: f64,
        heights: impl FnMut(&[f64]) -> Result<Vec<f64>, Stop>,
    ) -> Result<Option<(f64, Vec<Panel>)>, Stop> {
        let share = TOLERANCE / (self.tests.len() + 1) as f64;
        integrate_panels(self.panels.clone(), |area| share * (known + area), heights)
    }

    /// The times and the weights that give the mean of a curve, and of those that are like it.
    pub(super) fn rule_for(
        &self,
        heights: impl FnMut(&[f64]) -> Result<Vec<f64>, Stop>,
    ) -> Result<Option<Rule>, Stop> {
        Ok(self.integral(0.0, heights)?.map(|(_, panels)| {
            let points = panels.into_iter().flat_map(|panel| Quadrature::get().points(panel));
            points.map(|(time, weight)| (time, weight / self.horizon)).unzip()
        }))
    }

    /// The mean of the probability that a tape gives; None if the integral does not converge.
    pub fn mean(&self, tape: &Tape, threads: usize, budget: &Budget) -> Result<Option<f64>, Stop> {
        let found = self.integral(0.0, |times| {
            if self.cycle.is_none() {
                return tape.over_times(&self.laws, times, threads, budget);
            }
            tape.along(
                &Arranged::new(times, self.cycle.as_ref()),
                false,
                budget,
                |element, (times, first), chances, _| {
                    self.laws[element].fill(&times[first..][..chances.len()], chances)
                },
            )
        });
        Ok(found?.map(|(area, _)| (area / self.horizon).min(1.0)))
    }

    /// The part of the mission in which it lies below the first of some rising levels, between
    /// each two of them, and at or above the last.
    pub fn time_between(
        &self,
        tape: &Tape,
        levels: &[f64],
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let heights = |times: &[f64]| tape.over_times(&self.laws, times, 1, budget);
        let Some((_, panels)) = self.integral(0.0, heights)? else { return Ok(None) };
        let band = |height: &f64| levels.partition_point(|level| level <= height);
        let nodes = panels.iter().flat_map(|own| Quadrature::get().nodes(own.from, own.to));
        let times: Vec<_> = nodes.collect();
        let bands: Vec<_> = heights(&times)?.iter().map(band).collect();
        let between = |node: usize| {
            let span = Panel { from: times[node], to: times[node + 1], ..panels[node / NODES] };
            (span, [bands[node], bands[node + 1]])
        };
        let mut open: Vec<_> =
            (0..times.len()).filter(|node| node % NODES < NODES - 1).map(between).collect();
        let mut lengths = vec![0.0; levels.len() + 1];
        for _ in 0..BISECTIONS {
            let ends_alike = |(_, [first, last]): &mut (Panel, [usize; 2])| first == last;
            open.extract_if(.., ends_alike)
                .for_each(|(own, ends)| lengths[ends[0]] += own.length());
            let middles: Vec<_> = open.iter().map(|(own, _)| own.from.midpoint(own.to)).collect();
            let found = heights(&middles)?;
            let halves = |((own, [first, last]), (&middle, height)): ((Panel, [usize; 2]), _)| {
                let (early, late) = (Panel { to: middle, ..own }, Panel { from: middle, ..own });
                [(early, [first, band(height)]), (late, [band(height), last])]
            };
            open = open.into_iter().zip(middles.iter().zip(&found)).flat_map(halves).collect();
        }
        let whole: f64 = lengths.iter().sum();
        Ok(Some(lengths.iter().map(|length| length / whole).collect()))
    }
}
