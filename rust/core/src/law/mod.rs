//! Failure laws: what is known of one element over a mission, and under repair for ever.

mod channel;
mod curve;
mod description;
mod group;
mod modes;
mod process;
mod tested;
mod tolerance;
mod trials;

pub use channel::{Channel, Hidden};
pub use curve::Curve;
use curve::renewal;
pub use description::{Caller, Description, External, Invalid, Key, Range};
pub use group::Group;
pub use modes::Mode;
pub use process::{instants, just_after, just_before};
pub use tested::{Test, Tested};
pub use trials::{Drawn, Faulty, Uncertain, draw_chances, draw_laws, draw_numbers};

use crate::{Chance, Stop};

/// A chance that is within this part of its limit has settled.
const SETTLED: f64 = 1e-11;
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
    /// For the means over the mission: the same where repair is stated, and elsewhere no repair.
    Operation,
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
    /// What it is under repair, if it is a mode of a group in which some have an `mttr`.
    mode: Option<Mode>,
}

impl From<Curve> for Law {
    #[inline(always)]
    fn from(curve: Curve) -> Law {
        Law { curve, mttr: None, share: [1.0, 0.0], part: Part::Whole, mode: None }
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
        use Aspect::{Life, Mission, Operation, Point, Steady};
        Ok(Some(match (aspect, &self.curve, self.part) {
            (Mission, ..) | (_, Curve::Constant(_), _) => return Ok(None),
            (Operation, Curve::Timed(own), _) => return Ok(own.lacks_operation()),
            (Operation, curve, _) if self.mttr.is_some() && curve.rate().is_none() => {
                "is repaired but does not fail at a constant rate, which only simulate can follow"
            }
            (Operation, ..) if self.mode.as_ref().is_some_and(Mode::is_one_of_too_many) => {
                "is in an exclusive group of over 24 modes under repair"
            }
            (Operation, ..) => return Ok(None),
            (_, Curve::Timed(_), _) => "is given by a formula of the time",
            (Life, Curve::Tested(_) | Curve::Channel(_), _) => "is restored by its tests",
            (Life, curve, _) if curve.is_repaired() => "is repaired during the mission",
            (Life, _, Part::CommonCause) => {
                "has a common cause that splits its probability; a life needs split = \"rate\""
            }
            (Life, ..) | (Steady, _, Part::Mode(Some(_))) => return Ok(None),
            (_, _, Part::Mode(None)) => "is in an exclusive group that lacks an mttr",
            (_, _, Part::Mode(_)) => {
                "is in an exclusive group, whose availability is known only in the long run"
            }
            (Steady, Curve::Tested(_) | Curve::Channel(_), _) => {
                "is tested periodically, so it never settles"
            }
            (Steady, Curve::Repairable { repair_rate: 0.0, .. }, _) => "is never repaired",
            (_, Curve::Model { has_repair: false, .. }, _) => "is a state model with no \"up\"",
            (_, Curve::Model { .. } | Curve::Channel(_), _) => return Ok(None),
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
        match (aspect, &self.mode) {
            (Aspect::Mission | Aspect::Life, _) => return Ok(self.clone()),
            (Aspect::Steady, _) => return Ok(Curve::Constant(self.long_run()?.0).into()),
            (_, Some(mode)) => return Ok(Curve::Mode(mode.clone()).into()),
            (Aspect::Point | Aspect::Operation, None) => {}
        }
        let mut law = self.clone();
        match (&mut law.curve, self.mttr) {
            (Curve::Model { has_repair, is_availability, .. }, _) => *is_availability = *has_repair,
            (&mut (Curve::Exponential { rate } | Curve::Demand { rate, .. }), Some(mttr)) => {
                law.curve = Curve::repaired(rate, mttr, self.curve.at(0.0)?);
            }
            _ => {}
        }
        Ok(law)
    }

    /// Whether it can work again after a failure, before `horizon`. A periodic formula is taken to.
    pub fn is_restored(&self, horizon: f64) -> Result<bool, Stop> {
        Ok(match &self.curve {
            Curve::Timed(description) => {
                let Some(times) =
                    description.looks(horizon).filter(|_| !description.names_repair())
                else {
                    return Ok(true);
                };
                let mut chances = vec![[0.0; 2]; times.len()];
                self.fill(&times, &mut chances)?;
                chances.windows(2).any(|pair| pair[1][1] < pair[0][1] * (1.0 - 1e-12))
            }
            curve => curve.is_repaired(),
        })
    }
}
