//! A law as a process in time: how often it fails and is restored, when it jumps, when it repeats.

use super::tested::Course;
use super::{Curve, Law, MAX_INSTANTS, SETTLED, Tested};
use crate::{Chance, Stop};

impl Curve {
    /// Its failures and restorations per hour at this chance, if its rates are constant.
    pub(super) fn steady_intensities(&self, [works, failed]: Chance) -> [f64; 2] {
        let failures = self.rate().unwrap_or(0.0) * works;
        match self {
            Curve::Repairable { repair_rate, .. } => [failures, repair_rate * failed],
            Curve::Steady { .. } => [failures; 2],
            _ => [failures, 0.0],
        }
    }

    /// The density of a life, by a central difference of its smaller side within a smooth stretch.
    fn density(&self, time: f64, (from, to): (f64, f64)) -> Result<f64, Stop> {
        let step = (1e-5 * (to - from)).max(4.0 * f64::EPSILON * time);
        let times = [(time - step).max(from), (time + step).min(to)];
        let mut ends = [[0.0; 2]; 2];
        self.fill(&times, &mut ends)?;
        let side = usize::from(ends[0][1] < ends[0][0]);
        Ok((ends[1][side] - ends[0][side]).abs() / (times[1] - times[0]))
    }

    /// Each series of its tests.
    pub fn tests(&self) -> Vec<Tested> {
        match self {
            Curve::Tested(tested) => vec![*tested],
            Curve::Channel(channel) => {
                let later = channel
                    .hidden
                    .iter()
                    .flat_map(|own| own.later.iter().map(|&first| Tested { first, ..own.tested }));
                channel.hidden.iter().map(|own| own.tested).chain(later).collect()
            }
            Curve::Timed(own) => own.keys.iter().flat_map(|k| k.formula.periodic_tests()).collect(),
            _ => Vec::new(),
        }
    }

    /// A time from which it repeats itself with its tests, or stays the same, up to `horizon`.
    pub(crate) fn settles(&self, horizon: f64) -> Option<f64> {
        match self {
            Curve::Constant(_) | Curve::Steady { .. } => Some(0.0),
            Curve::Repairable { rate, repair_rate, .. } => {
                let least = rate.min(*repair_rate) / (rate + repair_rate);
                (least > 0.0).then(|| -(SETTLED * least).ln() / (rate + repair_rate))
            }
            Curve::Tested(tested) => Course::new(tested, &[]).settles(horizon),
            Curve::Channel(channel) => {
                let hidden = channel.hidden.iter().map(|own| own.course().settles(horizon));
                let mut all = channel.untested().map(|own| own.settles(horizon)).chain(hidden);
                all.try_fold(0.0, |latest, own| Some(own?.max(latest)))
            }
            _ => None,
        }
    }

    /// The times at which a formula of the time takes a step or turns; None if they are not known.
    pub(crate) fn crossings(&self, horizon: f64) -> Option<Vec<f64>> {
        let Curve::Timed(description) = self else { return Some(Vec::new()) };
        let looks = description.looks(horizon)?;
        let pairs = looks.windows(2).filter(|pair| pair[1] <= just_after(pair[0]));
        Some(pairs.map(|pair| pair[0]).collect())
    }
}

impl Law {
    /// Writes its failures and its restorations per hour at each of `times` to `out`.
    ///
    /// `chances` are its own then. `stretch` gives, for the place of a time, a span around it in
    /// which it is smooth. A mode under repair has only its restorations.
    pub(crate) fn fill_intensities(
        &self,
        times: &[f64],
        chances: &[Chance],
        stretch: impl Fn(usize) -> (f64, f64),
        out: &mut [[f64; 2]],
    ) -> Result<(), Stop> {
        let mut whole = Vec::new();
        if self.is_part() {
            whole.resize(times.len(), [0.0; 2]);
            self.curve.fill(times, &mut whole)?;
        }
        let points = times.iter().zip(if self.is_part() { &whole } else { chances });
        match &self.curve {
            Curve::Tested(tested) => {
                let mut course = Course::new(tested, &[]);
                for (out, (&time, chance)) in out.iter_mut().zip(points) {
                    *out = course.intensities(time, chance[0]);
                }
            }
            Curve::Channel(channel) => channel.fill_intensities(times, out)?,
            Curve::Mode(mode) => {
                out.iter_mut().zip(times).for_each(|(out, &t)| *out = [0.0, mode.restoring(t)]);
            }
            Curve::Model { external, is_availability: true, .. } => {
                external.fill("intensities", times, out)?;
            }
            curve if curve.rate().is_some() || self.is_constant() => {
                for (out, (_, &chance)) in out.iter_mut().zip(points) {
                    *out = curve.steady_intensities(chance);
                }
            }
            curve => {
                for (place, (out, &time)) in out.iter_mut().zip(times).enumerate() {
                    *out = [curve.density(time, stretch(place))?, 0.0];
                }
            }
        }
        out.as_flattened_mut().iter_mut().for_each(|intensity| *intensity *= self.share[0]);
        Ok(())
    }

    /// The rate of the failures that diagnostics find at once.
    pub(crate) fn detected_rate(&self) -> f64 {
        if let Curve::Channel(channel) = &self.curve { channel.detected } else { 0.0 }
    }

    /// Its chance at `time`; once a test that takes no time has had the chance to fail it; and once
    /// the tests at that time have started or ended.
    pub(crate) fn through_test(&self, time: f64) -> Result<[Chance; 3], Stop> {
        let [works, failed] = self.curve.at(time)?;
        let lost =
            if let Curve::Tested(own) = self.curve { own.instant_failure(time) } else { 0.0 };
        let within = [works * (1.0 - lost), failed + works * lost];
        let jumps = self.curve.tests().iter().any(|own| own.jumps_at(time));
        let after = if jumps { self.curve.at(just_after(time))? } else { within };
        Ok([[works, failed], within, after].map(|chance| self.shared(chance)))
    }
}

/// The times in a span at which some tests start or end, in rising order; None if too many.
pub fn instants(mut tests: Vec<Tested>, (from, to): (f64, f64)) -> Option<Vec<f64>> {
    let schedule = |own: &Tested| [own.first, own.interval, own.test.map_or(0.0, |t| t.duration)];
    tests.sort_by_key(|own| schedule(own).map(f64::to_bits));
    tests.dedup_by_key(|own| schedule(own));
    let (mut times, series) = (Vec::new(), tests.len());
    for (place, tested) in tests.into_iter().enumerate() {
        if (to - from.max(tested.first)) / tested.interval > MAX_INSTANTS as f64 {
            return None;
        }
        times.extend(tested.instants((from, just_before(to))).take(MAX_INSTANTS + 1));
        if times.len() > 2 * MAX_INSTANTS || place + 1 == series {
            times.sort_by(f64::total_cmp);
            times.dedup_by(|later, earlier| *later - *earlier <= 4.0 * f64::EPSILON * *later);
            if times.len() > MAX_INSTANTS {
                return None;
            }
        }
    }
    Some(times)
}

/// A time that rounding cannot confuse with this one, and at which nothing else has changed.
pub fn just_before(time: f64) -> f64 {
    time * (1.0 - 16.0 * f64::EPSILON)
}

/// The same on its other side.
pub fn just_after(time: f64) -> f64 {
    time * (1.0 + 16.0 * f64::EPSILON) + 1e-200
}
