//! Elements that fail unseen, until a periodic test finds them and starts their repair.

use super::curve::{exponential, mix};
use crate::Chance;

/// What a periodic test does to an element that is not under repair as it starts.
#[derive(Clone, Copy, Debug, PartialEq)]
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

/// Tests come at `first`, `first + interval`, and so on. At the time of one it is not yet tested.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the struct describes its fields")]
pub struct Tested {
    pub rate: f64,
    /// It is infinite if a repair takes no time.
    pub repair_rate: f64,
    pub first: f64,
    pub interval: f64,
    /// None if the tests are perfect and take no time.
    pub test: Option<Test>,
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

impl Tested {
    fn test(&self) -> Test {
        let (rate, available) = (self.rate, true);
        let perfect =
            Test { rate, failure: 0.0, duration: 0.0, available, coverage: 1.0, bad_restart: 0.0 };
        self.test.unwrap_or(perfect)
    }

    pub(super) fn at(&self, time: f64) -> Chance {
        if time <= self.first {
            return exponential(self.rate, time);
        }
        if self.test.is_none() {
            return self.under_perfect_tests(time);
        }
        let (condition, since) = self.at_last_test(time);
        let [works, failed, repaired] = advance(condition, &self.after_test_start(since));
        [works, failed + repaired]
    }

    /// Two states are enough here, and need no subtraction.
    fn under_perfect_tests(&self, time: f64) -> Chance {
        let Tested { rate, repair_rate, first, interval, .. } = *self;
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

    fn repairing(&self, span: f64) -> Condition {
        let Tested { rate, repair_rate, .. } = *self;
        let [going_on, over] =
            if repair_rate == f64::INFINITY { [0.0, 1.0] } else { exponential(repair_rate, span) };
        let works = (1.0 - self.test().bad_restart) * after_repair(rate, repair_rate, span)[0];
        [works, (over - works).max(0.0), going_on]
    }

    fn testing(&self, span: f64) -> [Condition; 3] {
        let test = self.test();
        let [works, failed] =
            mix([1.0 - test.failure, test.failure], [exponential(test.rate, span), [0.0, 1.0]]);
        let (missed, found) = (1.0 - test.coverage, test.coverage);
        [[works, missed * failed, found * failed], [0.0, missed, found], self.repairing(span)]
    }

    /// A whole test, and then the rest of `span` in service.
    fn through_test(&self, span: f64) -> [Condition; 3] {
        let duration = self.test().duration;
        let [works, failed] = exponential(self.rate, span - duration);
        let running = [[works, failed, 0.0], [0.0, 1.0, 0.0], self.repairing(span - duration)];
        self.testing(duration).map(|row| advance(row, &running))
    }

    fn after_test_start(&self, since: f64) -> [Condition; 3] {
        if since > self.test().duration {
            return self.through_test(since);
        }
        let mut rows = self.testing(since);
        if !self.test().available {
            rows[0] = [0.0, 1.0, 0.0];
        }
        rows
    }

    /// The condition as the last test before `time` starts, and the time since.
    fn at_last_test(&self, time: f64) -> (Condition, f64) {
        let [works, failed] = exponential(self.rate, self.first);
        let (mut left, since) = periods(self.first, self.interval, time);
        let (mut condition, mut period) = ([works, failed, 0.0], self.through_test(self.interval));
        while left > 0 {
            if left % 2 == 1 {
                condition = advance(condition, &period);
            }
            period = period.map(|row| advance(row, &period));
            left /= 2;
        }
        let duration = self.test().duration;
        // A time within rounding of the end of a test is that end.
        let is_at_end = (since - duration).abs() <= 4.0 * f64::EPSILON * time;
        (condition, if is_at_end && duration > 0.0 { duration } else { since })
    }

    /// Its failures and its restorations per hour, between the instants at which it jumps.
    pub(super) fn intensities(&self, time: f64) -> [f64; 2] {
        if time <= self.first {
            return [self.rate * self.at(time)[0], 0.0];
        }
        let (test, (condition, since)) = (self.test(), self.at_last_test(time));
        let rows = self.after_test_start(since);
        let (failures, under_repair) = if since > test.duration {
            let now = advance(condition, &rows);
            (self.rate * now[0], now[2])
        } else {
            let [tested, repaired] = [0, 2].map(|state| condition[state] * rows[state][0]);
            (test.rate * tested + self.rate * repaired, condition[2] * rows[2][2])
        };
        let repair_rate = if self.repair_rate.is_finite() { self.repair_rate } else { 0.0 };
        [failures, repair_rate * (1.0 - test.bad_restart) * under_repair]
    }

    /// The starts and the ends of its tests before `horizon`, in rising order.
    pub(super) fn instants(self, horizon: f64) -> impl Iterator<Item = f64> {
        let duration = self.test().duration;
        let starts = (0..).map(move |count: u32| self.first + f64::from(count) * self.interval);
        let ends = move |start: f64| [Some(start), (duration > 0.0).then_some(start + duration)];
        starts.flat_map(ends).flatten().take_while(move |&time| time < horizon)
    }

    fn is_due(&self, first: f64, time: f64) -> bool {
        let tests = ((time - first) / self.interval).round().max(0.0);
        (first + tests * self.interval - time).abs() <= 8.0 * f64::EPSILON * time
    }

    /// Whether a test starts or ends at `time`.
    pub(super) fn jumps_at(&self, time: f64) -> bool {
        self.is_due(self.first, time) || self.is_due(self.first + self.test().duration, time)
    }

    /// The probability that a test which takes no time fails it at `time`.
    pub(super) fn instant_failure(&self, time: f64) -> f64 {
        let test = self.test();
        if test.duration == 0.0 && self.is_due(self.first, time) { test.failure } else { 0.0 }
    }
}
