//! Failure laws: what is known of one element over a mission, and under repair for ever.

mod curve;
mod description;
mod group;
mod tested;
mod tolerance;
mod trials;

pub use curve::Curve;
use curve::renewal;
pub use description::{Caller, Description, External, Invalid, Key, Range};
pub use group::Group;
pub use tested::{Test, Tested};
pub use trials::{Drawn, Faulty, Uncertain, draw_chances, draw_numbers};

use crate::{Chance, Stop};

/// A law that reads the time is looked at so often, and at its crossings, to see if it recovers.
const LOOKS: u32 = 1024;
/// More tests than this are not followed one by one.
pub const MAX_INSTANTS: usize = 1_000_000;

/// One of the curves that a law may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// For the probability at a time.
    Mission,
    /// The same, where it is the chance not yet to have failed.
    Life,
    /// For the availability in the long run.
    Steady,
    /// For the availability at a time.
    Point,
}

/// What a group has made of an element's law.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Whole,
    /// A fraction of its probability of failure.
    CommonCause,
    /// A mode of an exclusive group: its chance and its failures per hour in the long run.
    Mode(Option<(Chance, f64)>),
}

/// The law of one variable of a circuit.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    /// The chance of the failure of which this is all or a part.
    pub curve: Curve,
    /// The mean time to repair, which serves the indices of repair whatever the curve is.
    pub mttr: Option<f64>,
    /// The part of that failure which is this variable's, and the part that leaves it working.
    /// Whatever else there is counts as known not to have happened. The whole is `[1, 0]`.
    share: [f64; 2],
    part: Part,
}

impl From<Curve> for Law {
    #[inline(always)]
    fn from(curve: Curve) -> Law {
        Law { curve, mttr: None, share: [1.0, 0.0], part: Part::Whole }
    }
}

impl Law {
    /// This variable's chance, given that of the whole failure.
    #[inline(always)]
    fn shared(&self, chance: Chance) -> Chance {
        let [own, rest] = self.share;
        if self.share == [1.0, 0.0] {
            return chance;
        }
        let (p, q) = (chance[0] + rest * chance[1], own * chance[1]);
        if p + q > 0.0 { [p / (p + q), q / (p + q)] } else { [1.0, 0.0] }
    }

    /// Writes the chance at each of `times` to `chances`.
    ///
    /// # Panics
    /// If the caller answers with another number of chances than there is room for.
    pub fn fill(&self, times: &[f64], chances: &mut [Chance]) -> Result<(), Stop> {
        self.curve.fill(times, chances)?;
        if self.share != [1.0, 0.0] {
            chances.iter_mut().for_each(|chance| *chance = self.shared(*chance));
        }
        Ok(())
    }

    /// The chance at one time.
    #[inline(always)]
    pub fn at(&self, time: f64) -> Result<Chance, Stop> {
        Ok(self.shared(self.curve.at(time)?))
    }

    /// Whether it keeps its state for ever.
    pub fn is_constant(&self) -> bool {
        matches!(self.curve, Curve::Constant(_))
    }

    /// Whether its chance is the same at all times.
    pub fn is_timeless(&self) -> bool {
        matches!(self.curve, Curve::Constant(_) | Curve::Steady { .. })
    }

    /// Whether it is only a part of a failure that has a curve of its own.
    pub fn is_part(&self) -> bool {
        self.share != [1.0, 0.0] && !self.is_constant()
    }

    /// Whether the caller is asked for it, which is slow.
    pub fn is_external(&self) -> bool {
        matches!(self.curve, Curve::Foreign(_) | Curve::Model { .. })
    }

    /// The mean time to repair, from whichever key gives it.
    pub fn repair_time(&self) -> Option<f64> {
        match self.curve {
            Curve::Repairable { repair_rate, .. } | Curve::Tested(Tested { repair_rate, .. }) => {
                Some(self.mttr.unwrap_or(1.0 / repair_rate))
            }
            _ => self.mttr,
        }
    }

    /// Why it has no such curve, in words that follow the element's name.
    pub fn lacks(&self, aspect: Aspect) -> Result<Option<&'static str>, Stop> {
        use Aspect::{Life, Mission, Point, Steady};
        Ok(Some(match (aspect, &self.curve, self.part) {
            (Mission, ..) | (_, Curve::Constant(_), _) => return Ok(None),
            (_, Curve::Timed(_), _) => "is given by a formula of the time",
            (Life, Curve::Tested(_), _) => "is restored by its tests",
            (Life, curve, _) if curve.is_repaired() => "is repaired during the mission",
            (Life, _, Part::CommonCause) => {
                "has a common cause that splits its probability; a life needs split = \"rate\""
            }
            (Life, ..) | (Steady, _, Part::Mode(Some(_))) => return Ok(None),
            (_, _, Part::Mode(None)) => "is in an exclusive group that lacks an mttr",
            (_, _, Part::Mode(_)) => {
                "is in an exclusive group, whose availability is known only in the long run"
            }
            (Steady, Curve::Tested(_), _) => "is tested periodically, so it never settles",
            (Steady, Curve::Repairable { repair_rate: 0.0, .. }, _) => "is never repaired",
            (_, Curve::Model { has_repair: false, .. }, _) => "is a state model with no \"up\"",
            (_, Curve::Model { .. }, _) => return Ok(None),
            _ if self.repair_time().is_none() => "has no mttr",
            _ if self.curve.rate().is_some() => return Ok(None),
            (Point, ..) => "does not fail at a constant rate",
            _ if self.curve.mean_life()?.is_normal() => return Ok(None),
            _ => "has no finite mean life from time 0",
        }))
    }

    /// Its chance and its failures per hour under repair for ever, if it does not lack them.
    ///
    /// Lives and repairs in turn have a steady availability, whatever their distributions.
    pub fn long_run(&self) -> Result<(Chance, f64), Stop> {
        let (chance, frequency) = match (&self.curve, self.part) {
            (_, Part::Mode(Some(long_run))) => return Ok(long_run),
            (Curve::Constant(chance), _) => (*chance, 0.0),
            (Curve::Model { external, .. }, _) => {
                let numbers = external.numbers("long_run", &[])?;
                ([numbers[0], numbers[1]], numbers[2])
            }
            (curve, _) => {
                let (life, mttr) = (curve.mean_life()?, self.repair_time().unwrap_or(f64::NAN));
                (renewal(life, mttr), 1.0 / (life + mttr))
            }
        };
        Ok((self.shared(chance), frequency * self.share[0]))
    }

    /// The law whose curve is this aspect of it. One that lacks the aspect surely works.
    pub fn under(&self, aspect: Aspect) -> Result<Law, Stop> {
        if self.lacks(aspect)?.is_some() {
            return Ok(Curve::Constant([1.0, 0.0]).into());
        }
        let mut law = self.clone();
        match (aspect, &mut law.curve) {
            (Aspect::Steady, _) => return Ok(Curve::Constant(self.long_run()?.0).into()),
            (Aspect::Point, Curve::Model { is_availability, .. }) => *is_availability = true,
            (Aspect::Point, Curve::Repairable { .. } | Curve::Steady { .. } | Curve::Tested(_)) => {
            }
            (Aspect::Point, curve) => match (curve.rate(), self.mttr) {
                (Some(rate), Some(0.0)) => *curve = Curve::Steady { rate, mttr: 0.0 },
                (Some(rate), Some(mttr)) => {
                    let initial = curve.at(0.0)?;
                    *curve = Curve::Repairable { rate, repair_rate: 1.0 / mttr, initial };
                }
                _ => {}
            },
            (Aspect::Mission | Aspect::Life, _) => {}
        }
        Ok(law)
    }

    /// Whether it can work again after a failure, before `horizon`. A periodic formula is taken to.
    pub fn is_restored(&self, horizon: f64) -> Result<bool, Stop> {
        Ok(match &self.curve {
            Curve::Timed(description) => {
                let even = (1..=LOOKS).map(|look| f64::from(look) / f64::from(LOOKS));
                let early = (11..=60).rev().map(|halvings| 0.5f64.powi(halvings));
                let mut times: Vec<_> = early.chain(even).map(|share| share * horizon).collect();
                let mut formulas = description.keys.iter().map(|key| &key.formula);
                if description.names_repair() || !formulas.all(|f| f.add_crossings(&mut times)) {
                    return Ok(true);
                }
                let mut chances = vec![[0.0; 2]; times.len()];
                self.fill(&times, &mut chances)?;
                chances.windows(2).any(|pair| pair[1][1] < pair[0][1] * (1.0 - 1e-12))
            }
            curve => curve.is_repaired(),
        })
    }

    /// Its failures and its restorations per hour, in a stretch over which it is smooth.
    pub(crate) fn intensities(&self, time: f64, (from, to): (f64, f64)) -> Result<[f64; 2], Stop> {
        let whole = match (&self.curve, self.curve.rate()) {
            (Curve::Constant(_), _) => [0.0; 2],
            (Curve::Tested(tested), _) => tested.intensities(time),
            (curve, Some(rate)) => {
                let [works, failed] = curve.at(time)?;
                match curve {
                    Curve::Repairable { repair_rate, .. } => [rate * works, repair_rate * failed],
                    Curve::Steady { .. } => [rate * works; 2],
                    _ => [rate * works, 0.0],
                }
            }
            // The density of any other life, by a central difference of its smaller side.
            (curve, None) => {
                let step = (1e-5 * (to - from)).max(4.0 * f64::EPSILON * time);
                let times = [(time - step).max(from), (time + step).min(to)];
                let mut ends = [[0.0; 2]; 2];
                curve.fill(&times, &mut ends)?;
                let side = usize::from(ends[0][1] < ends[0][0]);
                [(ends[1][side] - ends[0][side]).abs() / (times[1] - times[0]), 0.0]
            }
        };
        Ok(whole.map(|intensity| intensity * self.share[0]))
    }

    /// Its chance at `time`, once a test that takes no time has had the chance to fail it.
    pub(crate) fn within_test(&self, time: f64) -> Result<Chance, Stop> {
        let [works, failed] = self.curve.at(time)?;
        let lost =
            if let Curve::Tested(own) = self.curve { own.instant_failure(time) } else { 0.0 };
        Ok(self.shared([works * (1.0 - lost), failed + works * lost]))
    }

    /// Its chance once the tests at `time` have started or ended.
    pub(crate) fn after_test(&self, time: f64) -> Result<Chance, Stop> {
        let jumps = matches!(self.curve, Curve::Tested(own) if own.jumps_at(time));
        self.at(if jumps { just_after(time) } else { time })
    }
}

/// The times before `horizon` at which some law jumps, in rising order; None if they are too many.
pub fn instants<'a>(laws: impl Iterator<Item = &'a Law>, horizon: f64) -> Option<Vec<f64>> {
    let (mut tests, mut times) = (Vec::new(), Vec::new());
    for law in laws {
        match &law.curve {
            Curve::Tested(tested) => tests.push(*tested),
            Curve::Timed(own) => {
                tests.extend(own.keys.iter().flat_map(|k| k.formula.periodic_tests()))
            }
            _ => {}
        }
    }
    let schedule = |own: &Tested| [own.first, own.interval, own.test.map_or(0.0, |t| t.duration)];
    tests.sort_by_key(|own| schedule(own).map(f64::to_bits));
    tests.dedup_by_key(|own| schedule(own));
    for tested in tests {
        times.extend(tested.instants(just_before(horizon)).take(MAX_INSTANTS + 1));
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= 4.0 * f64::EPSILON * *later);
        if times.len() > MAX_INSTANTS {
            return None;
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
