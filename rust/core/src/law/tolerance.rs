//! Elements that are a parameter, and have failed where |value - nominal| >= tolerance.

use std::f64::consts::SQRT_2;

use super::description::{Invalid, Keys};
use crate::Chance;
use crate::expression::Real;

/// The chances to lie within the tolerance and outside it.
pub(super) fn chance(keys: &Keys) -> Result<Chance, Invalid> {
    let (nominal, tolerance) = (keys.real("nominal")?, keys.real("tolerance")?);
    let ends = [nominal - tolerance, nominal + tolerance];
    // At each end, the chances to lie above it and below it.
    let mut sides = [[0.0; 2]; 2];
    if let Ok(external) = keys.external() {
        external.fill("chances", &ends.map(Real::value), &mut sides)?;
    } else if let (Some(low), Some(high)) = (keys.get("low"), keys.get("high")) {
        if low >= high {
            return Err(Invalid::Rule("low must be under high"));
        }
        let part = |end: Real| ((end - low) / (high - low)).max(Real::ZERO).min(Real::ONE);
        sides = ends.map(part).map(|below| [below.complement(), below.value()]);
    } else {
        let (mean, deviation) = (keys.get("mean").unwrap_or(nominal), keys.real("deviation")?);
        let scores = ends.map(|end| ((end - mean) / deviation).value() / SQRT_2);
        sides = scores.map(|z| [libm::erfc(z) / 2.0, libm::erfc(-z) / 2.0]);
    }
    let [[above_low, below], [above, below_high]] = sides;
    let within = if below_high < above_low { below_high - below } else { above_low - above };
    Ok([within.max(0.0), (below + above).min(1.0)])
}
