//! The expected number of times that a function leaves a value during a mission.
//!
//! It has taken the value that often, and once more if it ends with it. Counting the departures and
//! not the arrivals needs no work for a monotone function without repair, which has none.
//!
//! Between tests, the rate of departure is the sum over the elements of the probability that one
//! is critical times its intensity. At a test, or at a step of a law, it jumps.

use super::integral::{NODES, integrate_panels};
use super::pairs::{Change, Pairs, one_way};
use super::stretches::Stretches;
use super::{Chance, Diagram};
use crate::circuit::modules::Influence;
use crate::law::{Law, instants, just_after, just_before};
use crate::{Budget, Stop};

/// A time, in hours, so short that two elements never change within it.
const MOMENT: f64 = 1e-30;

struct Mission<'a> {
    diagram: &'a Diagram,
    laws: &'a [Law],
    /// Where the value that is left stands in a [`Chance`].
    side: usize,
    /// The elements that the function reads, and whether a failure and a repair of each can end it.
    elements: Vec<(usize, [bool; 2])>,
    pairs: Option<Pairs<'a>>,
    budget: &'a Budget,
}

impl Mission<'_> {
    fn chances(&self, of: impl Fn(&Law) -> Result<Chance, Stop>) -> Result<Vec<Chance>, Stop> {
        self.budget.check()?;
        self.laws.iter().map(of).collect()
    }

    /// The probability that it leaves the value, on the product of the diagram with itself.
    fn leaves(&mut self, changes: &[Change]) -> Result<f64, Stop> {
        let varies = |element: usize| !self.laws[element].is_constant();
        let pairs = match &self.pairs {
            Some(pairs) => pairs,
            None => self.pairs.insert(Pairs::new(self.diagram, varies, self.budget)?),
        };
        Ok(pairs.change(changes)?[self.side][1 - self.side])
    }

    fn rate(&mut self, time: f64, stretch: (f64, f64)) -> Result<f64, Stop> {
        let (chances, mut flows) = (self.chances(|law| law.at(time))?, Vec::new());
        for &(element, [by_failure, by_repair]) in &self.elements {
            let law = &self.laws[element];
            if by_failure || law.curve.is_repaired() {
                let [failing, restoring] = law.intensities(time, stretch)?;
                let own = [failing * f64::from(by_failure), restoring * f64::from(by_repair)];
                flows.extend((own != [0.0; 2]).then_some((element, own, by_failure && by_repair)));
            }
        }
        if flows.is_empty() {
            return Ok(0.0);
        }
        if flows.iter().all(|&(.., is_binate)| !is_binate) {
            let slopes = self.diagram.birnbaum(&chances, self.budget)?;
            return Ok(flows.iter().map(|(e, own, _)| slopes[*e].abs() * (own[0] + own[1])).sum());
        }
        let mut changes: Vec<_> = chances.iter().map(|&[p, q]| [[p, 0.0], [0.0, q]]).collect();
        for (element, [failing, restoring], _) in flows {
            (changes[element][0][1], changes[element][1][0]) =
                (failing * MOMENT, restoring * MOMENT);
        }
        Ok(self.leaves(&changes)? / MOMENT)
    }

    /// The probability that it leaves the value as the elements jump between these chances.
    fn jump(&mut self, before: &[Chance], after: &[Chance]) -> Result<f64, Stop> {
        let changes: Vec<_> = before.iter().zip(after).map(|(a, b)| one_way(*a, *b)).collect();
        let (mut can_end, mut can_begin) = (false, false);
        for &(element, ends) in &self.elements {
            let moves = [changes[element][0][1] > 0.0, changes[element][1][0] > 0.0];
            can_end |= moves[0] && ends[0] || moves[1] && ends[1];
            can_begin |= moves[0] && ends[1] || moves[1] && ends[0];
        }
        if can_end && !can_begin {
            let [first, second] =
                [before, after].map(|at| self.diagram.probability(at, self.budget));
            return Ok(one_way(first?, second?)[self.side][1 - self.side]);
        }
        if can_end { self.leaves(&changes) } else { Ok(0.0) }
    }

    fn at_step(&mut self, (from, to): (f64, f64)) -> Result<f64, Stop> {
        let before = self.chances(|law| law.at(from))?;
        let after = self.chances(|law| law.at(if law.curve.is_repaired() { from } else { to }))?;
        self.jump(&before, &after)
    }

    fn at_test(&mut self, time: f64) -> Result<f64, Stop> {
        let before = self.chances(|law| law.at(time))?;
        let within = self.chances(|law| law.within_test(time))?;
        let after = self.chances(|law| law.after_test(time))?;
        Ok(self.jump(&before, &within)? + self.jump(&within, &after)?)
    }
}

/// The spans between tests. Each starts with short panels, in which a quick change cannot hide.
fn panels(tests: &[f64], horizon: f64, quickest: f64) -> Vec<(f64, f64)> {
    let starts = [0.0].iter().chain(tests).map(|&time| just_after(time));
    let ends = tests.iter().chain([&horizon]).map(|&time| just_before(time));
    let mut panels = Vec::new();
    for (start, mut end) in starts.zip(ends).filter(|(start, end)| start < end) {
        while end - start > 16.0 * quickest.max(f64::EPSILON * horizon) {
            let middle = start + (end - start) / 16.0;
            panels.push((middle, std::mem::replace(&mut end, middle)));
        }
        panels.push((start, end));
    }
    panels
}

impl Diagram {
    /// The expected number of times that the function leaves `value` up to `horizon`; None if there
    /// are too many tests, or if the integral does not converge.
    ///
    /// `influences` says how each element moves the function. One that is restored must have
    /// intensities, as a formula of the time does not.
    pub fn departures_from(
        &self,
        value: bool,
        laws: &[Law],
        influences: &[Influence],
        horizon: f64,
        budget: &Budget,
    ) -> Result<Option<f64>, Stop> {
        let ends =
            |Influence { raises, lowers }| if value { [raises, lowers] } else { [lowers, raises] };
        let elements: Vec<_> = influences.iter().copied().map(ends).enumerate().collect();
        let elements: Vec<_> =
            elements.into_iter().filter(|(_, ends)| ends.contains(&true)).collect();
        let read = || elements.iter().map(|&(element, _)| &laws[element]);
        let Some(tests) = instants(read(), horizon) else { return Ok(None) };
        let Some(stretches) = Stretches::new(read(), horizon, budget)? else { return Ok(None) };
        let repaired = read().filter(|law| law.curve.is_repaired());
        let times = repaired.flat_map(|law| [law.repair_time(), law.curve.rate().map(f64::recip)]);
        let quickest = times.flatten().filter(|&time| time > 0.0).fold(f64::INFINITY, f64::min);
        let side = usize::from(!value);
        let mut mission = Mission { diagram: self, laws, side, elements, pairs: None, budget };
        let mut count = 0.0;
        for &time in &tests {
            count += mission.at_test(time)?;
        }
        for &step in &stretches.steps {
            count += mission.at_step(step)?;
        }
        let known =
            count + self.probability(&mission.chances(|law| law.at(horizon))?, budget)?[side];
        let rates = |times: &[f64]| {
            let mut rates = Vec::with_capacity(times.len());
            for panel in times.chunks(NODES) {
                let stretch = stretches.around(panel[0]);
                for &time in panel {
                    rates.push(mission.rate(time, stretch)?);
                }
            }
            Ok(rates)
        };
        let mut parts = Vec::new();
        for panel in panels(&tests, horizon, quickest) {
            stretches.split(panel, &mut parts);
        }
        let allowed = |area: f64| 1e-9 * (known + area);
        Ok(integrate_panels(parts, allowed, rates)?.map(|x| count + x))
    }
}
