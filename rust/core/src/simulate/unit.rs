//! An element in operation, from its law and its maintenance.

use crate::Stop;
use crate::law::{Curve, Law};

/// The logarithms of the least and the greatest cumulative hazard of a tabulated law.
const TABULATED: [f64; 2] = [-37.0, 3.61];
const TABLE_STEPS: u32 = 8192;

/// The law of a life or of a repair, in hours.
#[derive(Clone, Debug)]
pub enum Duration {
    /// Always this long.
    Fixed(f64),
    /// As long as a life under this curve.
    Life(Curve),
    /// The times at which the logarithm of the hazard passes even steps of `TABULATED`.
    Table(Vec<f64>),
}

impl Duration {
    /// A life under a law. One that the caller computes is asked for once, as a table.
    pub fn of(law: &Law) -> Result<Duration, Stop> {
        let Curve::Foreign(external) = &law.curve else {
            return Ok(Duration::Life(law.curve.clone()));
        };
        let [least, most] = TABULATED;
        let hazard =
            |step| (least + (most - least) * f64::from(step) / f64::from(TABLE_STEPS)).exp();
        let hazards: Vec<_> = (0..=TABLE_STEPS).map(hazard).collect();
        external.numbers("times_at_hazards", &hazards).map(Duration::Table)
    }

    /// The time that is outlasted with this chance.
    pub(super) fn draw(&self, chance: f64) -> f64 {
        match self {
            Duration::Fixed(hours) => *hours,
            Duration::Life(curve) => curve.draw(chance),
            Duration::Table(times) => {
                let ([least, most], log_hazard) = (TABULATED, libm::log(-libm::log(chance)));
                let place = (log_hazard - least) / (most - least) * (times.len() - 1) as f64;
                let below = (place as usize).min(times.len() - 2);
                times[below]
                    + (place - below as f64).clamp(0.0, 1.0) * (times[below + 1] - times[below])
            }
        }
    }
}

/// What is done about an element, in place of what its own law says.
#[derive(Clone, Debug)]
pub struct MaintenancePolicy {
    /// Its repair.
    pub repair: Option<Duration>,
    /// The time of the first and their interval, if only inspections show its failures.
    pub inspections: Option<[f64; 2]>,
    /// At this age it is replaced, unless a failure has been found. It may be infinite.
    pub replacement_age: f64,
    /// How long that keeps it out of service. It takes no crew.
    pub replacement_time: f64,
    /// The pool of crews that serves it, first come first served; with none it never waits.
    pub pool: Option<usize>,
}

/// An element that fails, and what is done about it. Each repair or replacement makes it new.
#[derive(Clone, Debug)]
pub struct Unit {
    /// The probability that it starts failed.
    pub(super) initial: f64,
    pub(super) life: Duration,
    pub(super) policy: MaintenancePolicy,
    /// While one of these has failed, it cannot. Its life must then be exponential.
    pub(super) rivals: Vec<usize>,
}

impl Unit {
    /// Why a law cannot be simulated, in words that follow the element's name.
    pub fn refusal(law: &Law) -> Option<&'static str> {
        match &law.curve {
            _ if law.is_part() => Some("is in a group that needs split = \"rate\""),
            Curve::Timed(_) => Some("is given by a formula of the time"),
            _ => None,
        }
    }

    /// The element of a law that is not refused.
    pub fn new(law: &Law, mut policy: MaintenancePolicy, rivals: Vec<usize>) -> Result<Unit, Stop> {
        let own_repair = match law.repair_time() {
            Some(0.0) => Some(Duration::Fixed(0.0)),
            Some(f64::INFINITY) | None => policy.inspections.map(|_| Duration::Fixed(0.0)),
            Some(mttr) => Some(Duration::Life(Curve::Exponential { rate: 1.0 / mttr })),
        };
        policy.repair = policy.repair.or(own_repair);
        if let Curve::Tested(tested) = law.curve {
            policy.inspections = policy.inspections.or(Some([tested.first, tested.interval]));
        }
        let life = Duration::of(law)?;
        // A table has its failures before time 0 as lives of no length.
        let initial = if law.is_external() { 0.0 } else { law.at(0.0)?[1] };
        Ok(Unit { initial, life, policy, rivals })
    }
}
