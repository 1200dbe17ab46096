//! The powers of time that numbers have, and the rules by which they combine.
//!
//! A number without a unit may stand for hours, for a rate per hour or for neither. So a dimension
//! is the one that units state, and a parameter without a unit leaves it unsure.

/// What the units of a formula make of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension {
    /// Of time: 1 for a time, -1 for a rate.
    pub power: i32,
    /// Whether nothing in the formula can hide another power.
    pub is_sure: bool,
}

/// What a quantity of this power of time is called in a message.
pub fn dimension_name(power: i32) -> String {
    match power {
        1 => "a time".into(),
        0 => "a plain number".into(),
        -1 => "a rate".into(),
        _ => format!("time to the power {power}"),
    }
}

impl Dimension {
    /// That of a numeral, a count or a truth.
    pub const PLAIN: Dimension = Dimension { power: 0, is_sure: true };
    /// That of a parameter without a unit.
    pub const HIDDEN: Dimension = Dimension { power: 0, is_sure: false };

    fn is_stated(self) -> bool {
        self.is_sure && self.power != 0
    }

    /// That of a product, or with a `sign` of -1 that of a quotient.
    pub(super) fn times(self, other: Dimension, sign: i32) -> Dimension {
        let power = self.power.saturating_add(other.power.saturating_mul(sign));
        Dimension { power, is_sure: self.is_sure && other.is_sure }
    }

    pub(super) fn raised_to(self, exponent: Option<f64>) -> Dimension {
        let power = self.power.saturating_mul(exponent.unwrap_or(0.0) as i32);
        Dimension { power, is_sure: self == Dimension::PLAIN }
    }

    pub(super) fn with_unit(self, unit: Dimension) -> Result<Dimension, String> {
        match unit.power {
            0 => Ok(self),
            _ if self.is_stated() => Err("a unit follows a number that has one already".into()),
            _ => Ok(unit),
        }
    }

    /// That of a sum. A bare term is in hours, and leaves the sum unsure.
    pub(super) fn plus(self, other: Dimension) -> Result<Dimension, String> {
        let power = Dimension::common("cannot add", &[self, other])?.power;
        Ok(Dimension { power, is_sure: self == other && self.is_sure })
    }

    /// That of one of some alternatives. `refusal` starts the message if they differ.
    pub(super) fn common(refusal: &str, all: &[Dimension]) -> Result<Dimension, String> {
        let mut stated = all.iter().filter(|each| each.is_stated());
        let Some(&first) = stated.next() else {
            let power = all.iter().map(|each| each.power).find(|&power| power != 0).unwrap_or(0);
            return Ok(Dimension { power, is_sure: all.iter().all(|each| each.is_sure) });
        };
        match stated.find(|other| other.power != first.power) {
            None => Ok(first),
            Some(other) => {
                let names = [first.power, other.power].map(dimension_name);
                Err(format!("{refusal} {} and {}", names[0], names[1]))
            }
        }
    }
}
