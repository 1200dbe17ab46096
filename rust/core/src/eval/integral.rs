//! The mean time to failure: the integral of a survival curve that is evaluated on the diagram.
//!
//! Rates may differ by many orders of magnitude, so the variable of integration is ln t. A scan in
//! unit steps finds where the curve matters. As the curve never rises, the scan also bounds the
//! integral over each step. The steps that those bounds leave in doubt go to an adaptive
//! Clenshaw-Curtis rule, whose nodes include the ends of a step, so that no sudden drop is missed.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::Tape;
use crate::law::Law;
use crate::{Budget, Stop};

/// The relative error allowed to one panel. The estimate is that of the cruder of two rules.
const TOLERANCE: f64 = 1e-12;
const ORDER: usize = 16;
pub(super) const NODES: usize = ORDER + 1;
const MAX_PANELS: usize = 100_000;
const PANELS_AT_ONCE: usize = 4096;
/// The range of ln t in which floats are normal.
const LIMIT: i32 = 700;

/// The area under a survival curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MeanLife {
    /// It is this, to a relative 1e-9.
    Finite(f64),
    /// The curve never falls below this probability, which is above 0.
    Immortal(f64),
    /// The curve falls too slowly, or too unevenly, for the integral to converge.
    Divergent,
}

/// The weights of the Clenshaw-Curtis rule with `order + 1` nodes, on an interval of length 1.
fn weights(order: usize) -> Vec<f64> {
    let weight = |node: usize| {
        let term = |j: usize| {
            let factor = if 2 * j == order { 1.0 } else { 2.0 };
            factor / (4 * j * j - 1) as f64 * ((2 * j * node) as f64 * PI / order as f64).cos()
        };
        let factor = if node.is_multiple_of(order) { 0.5 } else { 1.0 };
        factor / order as f64 * (1.0 - (1..=order / 2).map(term).sum::<f64>())
    };
    (0..=order).map(weight).collect()
}

/// A span of the variable of integration, which stands for so many that are alike.
#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub from: f64,
    pub to: f64,
    pub repeats: f64,
}

impl Panel {
    pub fn length(&self) -> f64 {
        (self.to - self.from) * self.repeats
    }
}

/// That rule, and the one on every other node, whose difference estimates the error.
pub(super) struct Quadrature {
    places: [f64; NODES],
    weights: [Vec<f64>; 2],
}

impl Quadrature {
    pub fn get() -> &'static Quadrature {
        static RULE: LazyLock<Quadrature> = LazyLock::new(|| {
            let place = |node: usize| (1.0 - (node as f64 * PI / ORDER as f64).cos()) / 2.0;
            let weights = [ORDER, ORDER / 2].map(weights);
            Quadrature { places: std::array::from_fn(place), weights }
        });
        &RULE
    }

    /// The nodes of a panel, each with its weight in the fine rule.
    pub fn points(&self, panel: Panel) -> impl Iterator<Item = (f64, f64)> {
        let weights = self.weights[0].iter().map(move |weight| weight * panel.length());
        self.nodes(panel.from, panel.to).into_iter().zip(weights)
    }

    pub fn nodes(&self, from: f64, to: f64) -> [f64; NODES] {
        self.places.map(|place| if place == 1.0 { to } else { from + place * (to - from) })
    }

    /// The mean of the heights at the nodes, by the fine rule and by the coarse one.
    pub fn means(&self, heights: &[f64]) -> [f64; 2] {
        [0, 1].map(|rule| {
            let pairs = self.weights[rule].iter().zip(heights.iter().step_by(rule + 1));
            pairs.map(|(weight, height)| weight * height).sum()
        })
    }
}

type Survival<'a> = dyn Fn(&[f64]) -> Result<Vec<f64>, Stop> + 'a;

/// The curve at whole values of ln t, in rising order: from where it has hardly left `start`, to
/// where it is 0 or floats end.
fn scan(survival: &Survival, start: f64) -> Result<Vec<(f64, f64)>, Stop> {
    let sample = |first: i32| {
        let logs = (first..first + ORDER as i32).map(f64::from);
        let values = survival(&logs.clone().map(f64::exp).collect::<Vec<_>>())?;
        Ok::<_, Stop>(logs.zip(values).collect::<Vec<_>>())
    };
    let mut points = sample(0)?;
    while let Some(&(log, value)) = points.last()
        && value > 0.0
        && (log as i32) < LIMIT - ORDER as i32
    {
        points.extend(sample(log as i32 + 1)?);
    }
    while let (log, value) = points[0]
        && (start - value) * log.exp() > TOLERANCE * least_area(&points)
        && log as i32 > ORDER as i32 - LIMIT
    {
        points.splice(..0, sample(log as i32 - ORDER as i32)?);
    }
    Ok(points)
}

/// The largest rectangle under the curve, which is a lower bound of its area.
fn least_area(points: &[(f64, f64)]) -> f64 {
    points.iter().map(|(log, value)| log.exp() * value).fold(0.0, f64::max)
}

fn integrate(survival: &Survival) -> Result<MeanLife, Stop> {
    let ends = survival(&[0.0, f64::INFINITY])?;
    if ends[1] > 0.0 {
        return Ok(MeanLife::Immortal(ends[1]));
    }
    let points = scan(survival, ends[0])?;
    let allowed = TOLERANCE * least_area(&points);
    // Where the curve was rounded to 0 it may still have been as high as the least float.
    let end = points.iter().find(|(_, value)| *value == 0.0).unwrap_or(&points[points.len() - 1]);
    if ends[0] > 0.0 && end.0.exp() * end.1.max(f64::MIN_POSITIVE) > allowed {
        return Ok(MeanLife::Divergent);
    }
    let mut area = points[0].0.exp() * (ends[0] + points[0].1) / 2.0;
    let mut panels = Vec::new();
    for pair in points.windows(2) {
        let ((from, high), (to, low)) = (pair[0], pair[1]);
        let width = to.exp() - from.exp();
        if width * (high - low) <= allowed {
            area += width * (high + low) / 2.0;
        } else {
            panels.push(Panel { from, to, repeats: 1.0 });
        }
    }
    let heights = |logs: &[f64]| {
        let times: Vec<_> = logs.iter().map(|log| log.exp()).collect();
        Ok(survival(&times)?.iter().zip(&times).map(|(value, time)| value * time).collect())
    };
    let rest = integrate_panels(panels, |_| allowed, heights)?;
    Ok(rest.map_or(MeanLife::Divergent, |(rest, _)| MeanLife::Finite(area + rest)))
}

/// The integral of `heights` over some panels, each of which is halved until two rules agree on it.
///
/// `allowed` gives the error that one may have, from the area found so far. The panels that come
/// with the integral are those on which the rules have agreed.
pub(super) fn integrate_panels(
    mut panels: Vec<Panel>,
    allowed: impl Fn(f64) -> f64,
    mut heights: impl FnMut(&[f64]) -> Result<Vec<f64>, Stop>,
) -> Result<Option<(f64, Vec<Panel>)>, Stop> {
    let quadrature = Quadrature::get();
    let (mut area, mut done, mut left) = (0.0, Vec::new(), MAX_PANELS + 16 * panels.len());
    while !panels.is_empty() {
        let Some(fewer) = left.checked_sub(panels.len()) else { return Ok(None) };
        let mut estimates = Vec::new();
        for some in panels.chunks(PANELS_AT_ONCE) {
            let nodes = some.iter().flat_map(|panel| quadrature.nodes(panel.from, panel.to));
            let heights = heights(&nodes.collect::<Vec<_>>())?;
            for (panel, heights) in some.iter().zip(heights.chunks(NODES)) {
                estimates.push(quadrature.means(heights).map(|mean| panel.length() * mean));
            }
        }
        let allowed = allowed(area + estimates.iter().map(|[fine, _]| fine).sum::<f64>());
        for (panel, [fine, coarse]) in std::mem::take(&mut panels).into_iter().zip(estimates) {
            if (fine - coarse).abs() <= allowed {
                area += fine;
                done.push(panel);
            } else {
                let middle = panel.from.midpoint(panel.to);
                panels.extend([Panel { to: middle, ..panel }, Panel { from: middle, ..panel }]);
            }
        }
        left = fewer;
    }
    Ok(Some((area, done)))
}

impl Tape {
    /// The integral of the probability over all time. The probability must never rise with time.
    pub fn mean_life(
        &self,
        laws: &[Law],
        threads: usize,
        budget: &Budget,
    ) -> Result<MeanLife, Stop> {
        integrate(&|times| self.over_times(laws, times, threads, budget))
    }
}
