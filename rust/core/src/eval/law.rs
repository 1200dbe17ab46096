//! Failure laws: the chance that an element works at a time.
//!
//! Each law computes both probabilities directly, so the smaller keeps its relative precision.

use std::sync::Arc;

use super::Chance;
use crate::Stop;

/// A law that the caller computes: it gives the chance at each of some times.
pub type External = Arc<dyn Fn(&[f64]) -> Result<Vec<Chance>, Stop> + Send + Sync>;

/// The chance to work as a function of time. Times and rates must not be negative.
#[derive(Clone)]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Curve {
    /// The same at all times.
    Constant(Chance),
    /// Fails at a constant rate.
    Exponential { rate: f64 },
    /// Survives with probability exp(-((t - shift) / scale)^shape), and surely until `shift`.
    Weibull { scale: f64, shape: f64, shift: f64 },
    /// The logarithm of its life is normal, with mean ln(median) and deviation `sigma`.
    Lognormal { median: f64, sigma: f64 },
    /// Fails and is repaired at constant rates, from the chance `initial` at time 0.
    Repairable { rate: f64, repair_rate: f64, initial: Chance },
    /// Fails unseen at a constant rate. Tests at `first`, `first + interval`, ... start a repair,
    /// which takes no time if its rate is infinite. At the time of a test it is not yet tested.
    Tested { rate: f64, repair_rate: f64, first: f64, interval: f64 },
    /// The same, under tests that take time and are not perfect.
    Inspected { rate: f64, repair_rate: f64, first: f64, interval: f64, test: Test },
    /// Computed by the caller.
    External(External),
}

/// What a periodic test does to an element that is not under repair as it starts.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    /// The failure rate during the test.
    pub rate: f64,
    /// The probability that its start fails the element.
    pub failure: f64,
    /// How long it takes; no longer than the interval.
    pub duration: f64,
    /// Whether the element does its job meanwhile.
    pub available: bool,
    /// The probability that it finds a failure, whose repair starts as it ends.
    pub coverage: f64,
    /// The probability that a repair leaves the element failed, unseen.
    pub bad_restart: f64,
}

/// The law of one variable of a circuit.
#[derive(Clone)]
pub struct Law {
    /// The chance of the failure of which this is all or a part.
    pub curve: Curve,
    /// The part of that failure which is this variable's, and the part that leaves it working.
    /// Whatever else there is counts as known not to have happened. The whole is `[1, 0]`.
    pub share: [f64; 2],
}

impl From<Curve> for Law {
    fn from(curve: Curve) -> Law {
        Law { curve, share: [1.0, 0.0] }
    }
}

/// The chance to have survived a cumulative hazard.
fn survival(hazard: f64) -> Chance {
    if hazard < 0.5 {
        let failed = -(-hazard).exp_m1();
        [1.0 - failed, failed]
    } else {
        let works = (-hazard).exp();
        [works, 1.0 - works]
    }
}

/// Survival at a constant rate. A rate of 0 is survived even for ever.
fn exponential(rate: f64, time: f64) -> Chance {
    survival(if rate == 0.0 { 0.0 } else { rate * time })
}

/// The chance `then[0]` where `first` holds, and `then[1]` where it does not.
fn mix(first: Chance, then: [Chance; 2]) -> Chance {
    [0, 1].map(|side| first[0] * then[0][side] + first[1] * then[1][side])
}

/// The chance to work, `time` after a repair began, if a new failure would go unseen.
fn after_repair(rate: f64, repair_rate: f64, time: f64) -> Chance {
    let (life, repair) = (exponential(rate, time), exponential(repair_rate, time));
    if repair_rate == f64::INFINITY {
        return life;
    }
    let gap = (repair_rate - rate).abs();
    let span = if gap == 0.0 { time } else { exponential(gap, time)[1] / gap };
    let works = repair_rate * span * life[0].max(repair[0]);
    if works < 0.5 {
        return [works, 1.0 - works];
    }
    [works, repair[0] + (repair_rate * life[1] - rate * repair[1]) / (repair_rate - rate)]
}

fn tested(rate: f64, repair_rate: f64, first: f64, interval: f64, time: f64) -> Chance {
    if time <= first {
        return exponential(rate, time);
    }
    let over = |span| [exponential(rate, span), after_repair(rate, repair_rate, span)];
    let (mut left, since) = periods(first, interval, time);
    let (mut chance, mut period) = (exponential(rate, first), over(interval));
    while left > 0 {
        if left % 2 == 1 {
            chance = mix(chance, period);
        }
        // Scaling each row to sum to 1 keeps repeated squaring from compounding its rounding.
        period = period.map(|row| mix(row, period)).map(|[p, q]| [p / (p + q), q / (p + q)]);
        left /= 2;
    }
    mix(chance, over(since))
}

/// The whole intervals from the first test to a later `time`, and the time since the last test.
fn periods(first: f64, interval: f64, time: f64) -> (u64, f64) {
    // A time within rounding of a test is that test's time.
    let periods = (time - first) / interval * (1.0 - 4.0 * f64::EPSILON * time / (time - first));
    let whole = (periods.ceil() - 1.0).max(0.0);
    (whole as u64, whole.mul_add(-interval, time - first).clamp(0.0, interval))
}

/// The chances to work, to have failed unseen, and to be under repair.
type Condition = [f64; 3];

fn advance(from: Condition, by: &[Condition; 3]) -> Condition {
    let to = [0, 1, 2].map(|to| (0..3).map(|state| from[state] * by[state][to]).sum::<f64>());
    to.map(|part| part / to.iter().sum::<f64>())
}

fn inspected(rates: [f64; 2], first: f64, interval: f64, test: &Test, time: f64) -> Chance {
    let [rate, repair_rate] = rates;
    let [works, failed] = exponential(rate, time.min(first));
    if time <= first {
        return [works, failed];
    }
    let repairing = |span: f64| {
        let [going_on, over] =
            if repair_rate == f64::INFINITY { [0.0, 1.0] } else { exponential(repair_rate, span) };
        let works = (1.0 - test.bad_restart) * after_repair(rate, repair_rate, span)[0];
        [works, (over - works).max(0.0), going_on]
    };
    let running = |span| {
        let [works, failed] = exponential(rate, span);
        [[works, failed, 0.0], [0.0, 1.0, 0.0], repairing(span)]
    };
    let testing = |span| {
        let [works, failed] =
            mix([1.0 - test.failure, test.failure], [exponential(test.rate, span), [0.0, 1.0]]);
        let (missed, found) = (1.0 - test.coverage, test.coverage);
        [[works, missed * failed, found * failed], [0.0, missed, found], repairing(span)]
    };
    let up_to =
        |span: f64| testing(test.duration).map(|row| advance(row, &running(span - test.duration)));
    let (mut left, since) = periods(first, interval, time);
    let (mut condition, mut period) = ([works, failed, 0.0], up_to(interval));
    while left > 0 {
        if left % 2 == 1 {
            condition = advance(condition, &period);
        }
        period = period.map(|row| advance(row, &period));
        left /= 2;
    }
    let mut last = if since > test.duration { up_to(since) } else { testing(since) };
    if since <= test.duration && !test.available {
        last[0] = [0.0, 1.0, 0.0];
    }
    let [works, failed, repaired] = advance(condition, &last);
    [works, failed + repaired]
}

impl Curve {
    fn fill(&self, times: &[f64], chances: &mut [Chance]) -> Result<(), Stop> {
        fn each(times: &[f64], chances: &mut [Chance], at: impl Fn(f64) -> Chance) {
            chances.iter_mut().zip(times).for_each(|(chance, &time)| *chance = at(time));
        }
        match *self {
            Curve::Constant(chance) => chances.fill(chance),
            Curve::Exponential { rate } => each(times, chances, |time| exponential(rate, time)),
            Curve::Weibull { scale, shape, shift } => {
                each(times, chances, |time| {
                    survival(((time - shift).max(0.0) / scale).powf(shape))
                });
            }
            Curve::Lognormal { median, sigma } => each(times, chances, |time| {
                let z = (time / median).ln() / (sigma * std::f64::consts::SQRT_2);
                [libm::erfc(z) / 2.0, libm::erfc(-z) / 2.0]
            }),
            Curve::Repairable { rate, repair_rate, initial } => {
                let both = rate + repair_rate;
                let steady = if both == 0.0 { initial } else { [repair_rate / both, rate / both] };
                each(times, chances, |time| mix(exponential(both, time), [initial, steady]));
            }
            Curve::Tested { rate, repair_rate, first, interval } => {
                each(times, chances, |time| tested(rate, repair_rate, first, interval, time));
            }
            Curve::Inspected { rate, repair_rate, first, interval, ref test } => {
                each(times, chances, |time| {
                    inspected([rate, repair_rate], first, interval, test, time)
                });
            }
            Curve::External(ref compute) => chances.copy_from_slice(&compute(times)?),
        }
        Ok(())
    }
}

impl Law {
    /// Writes the chance at each of `times` to `chances`.
    ///
    /// # Panics
    /// If an external law gives another number of chances than there is room for.
    pub fn fill(&self, times: &[f64], chances: &mut [Chance]) -> Result<(), Stop> {
        self.curve.fill(times, chances)?;
        let [own, rest] = self.share;
        if self.share != [1.0, 0.0] {
            for chance in chances {
                let (p, q) = (chance[0] + rest * chance[1], own * chance[1]);
                *chance = if p + q > 0.0 { [p / (p + q), q / (p + q)] } else { [1.0, 0.0] };
            }
        }
        Ok(())
    }

    /// The chance at one time.
    pub fn at(&self, time: f64) -> Result<Chance, Stop> {
        let mut chance = [[0.0; 2]];
        self.fill(&[time], &mut chance)?;
        Ok(chance[0])
    }
}
