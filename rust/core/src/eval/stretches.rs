//! A mission, cut into stretches over which every law is smooth.
//!
//! A rule of quadrature sees a rate only at its nodes, and would miss a failure that is sure to come
//! within a short time. The probability to have failed only rises, so in it nothing can hide.

use super::integral::{NODES, Panel, Quadrature};
use crate::law::{Curve, Law, just_after};
use crate::{Budget, Stop};

/// Of a law's whole change in the mission: what may be left unresolved.
const TOLERANCE: f64 = 1e-7;
/// A stretch that is this short beside its time, and still not smooth, is a step.
const INSTANT: f64 = 1e-13;
const MAX_STRETCHES: usize = 100_000;

pub(super) struct Stretches {
    /// In rising order, from the start of the mission to its end.
    ends: Vec<f64>,
    /// Those stretches in which some law takes a step.
    pub steps: Vec<(f64, f64)>,
}

/// The parts of a curve that no test has a hand in.
fn untested(curve: &Curve) -> Vec<Curve> {
    match curve {
        Curve::Channel(channel) => channel.untested().collect(),
        _ if curve.tests().is_empty() => vec![curve.clone()],
        _ => Vec::new(),
    }
}

impl Stretches {
    /// None if there would be too many. Tests are left to the caller, who knows their times.
    pub fn new<'a>(
        laws: impl Iterator<Item = &'a Law>,
        horizon: f64,
        budget: &Budget,
    ) -> Result<Option<Stretches>, Stop> {
        let mut found = Stretches { ends: vec![just_after(0.0), horizon], steps: Vec::new() };
        // The chances at a constant rate are smooth wherever those at a higher one are.
        let (mut fastest, mut curves) = (0.0, Vec::new());
        for curve in laws.filter(|law| !law.is_timeless()).flat_map(|law| untested(&law.curve)) {
            match curve {
                Curve::Exponential { rate } if rate * horizon < 1.0 => fastest = rate.max(fastest),
                curve if curves.last() != Some(&curve) => curves.push(curve),
                _ => {}
            }
        }
        for curve in curves.iter().chain([&Curve::Exponential { rate: fastest }]) {
            if !found.resolve(curve, horizon, Quadrature::get(), budget)? {
                return Ok(None);
            }
        }
        found.ends.sort_by(f64::total_cmp);
        found.ends.dedup();
        found.steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.steps.dedup();
        Ok(Some(found))
    }

    fn resolve(
        &mut self,
        curve: &Curve,
        horizon: f64,
        quadrature: &Quadrature,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let (first, last) = (curve.at(self.ends[0])?, curve.at(horizon)?);
        let side = usize::from(first[1] < first[0]);
        let (change, size) = ((last[side] - first[side]).abs(), last[side].max(first[side]));
        let (mut open, mut chances) = (vec![(self.ends[0], horizon)], [[0.0; 2]; NODES]);
        for _ in 0..MAX_STRETCHES {
            let Some((from, to)) = open.pop() else { return Ok(true) };
            budget.check()?;
            curve.fill(&quadrature.nodes(from, to), &mut chances)?;
            let [fine, coarse] = quadrature.means(&chances.map(|chance| chance[side]));
            if (fine - coarse).abs() <= TOLERANCE * change + 1e-13 * size {
                continue;
            }
            if to - from <= INSTANT * to {
                self.steps.push((from, to));
            } else {
                self.ends.push(from.midpoint(to));
                open.extend([(from, from.midpoint(to)), (from.midpoint(to), to)]);
            }
        }
        Ok(false)
    }

    /// The one that holds a time.
    pub fn around(&self, time: f64) -> (f64, f64) {
        let next = self.ends.partition_point(|&end| end <= time).clamp(1, self.ends.len() - 1);
        (self.ends[next - 1], self.ends[next])
    }

    /// The parts of a panel that lie in one stretch each, but for the steps.
    pub fn split(&self, Panel { mut from, to, repeats }: Panel, parts: &mut Vec<Panel>) {
        while from < to {
            let (start, end) = self.around(from);
            if self.steps.binary_search_by(|step| step.0.total_cmp(&start)).is_err() {
                parts.push(Panel { from, to: end.min(to), repeats });
            }
            from = end;
        }
    }
}
