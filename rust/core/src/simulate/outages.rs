//! An element with tests of its own kind, or with several kinds of failure, as a series of outages.

use fastrand::Rng;

use crate::law::{Channel, Curve, Hidden, Law, just_before};
use crate::sample::unit;

const NEVER: Outage = [f64::INFINITY; 2];

/// Its start and its end.
type Outage = [f64; 2];

/// The kinds of failure of a law, unless one life and one repair in turn make it up.
pub fn channel_of(law: &Law) -> Option<Channel> {
    match &law.curve {
        Curve::Channel(channel) => Some(Channel::clone(channel)),
        &Curve::Tested(tested) if tested.test.is_some() => {
            let hidden = vec![Hidden { tested, later: Vec::new() }];
            Some(Channel { detected: 0.0, mttr: 0.0, lasting: 0.0, hidden })
        }
        _ => None,
    }
}

fn wait(rate: f64, stream: &mut Rng) -> f64 {
    if rate > 0.0 { -libm::log(unit(stream.u64(..))) / rate } else { f64::INFINITY }
}

fn happens(probability: f64, stream: &mut Rng) -> bool {
    probability > 0.0 && unit(stream.u64(..)) < probability
}

/// The start of a test, by its number among those of all series; infinite if not before `horizon`.
fn start_of(hidden: &Hidden, test: usize, horizon: f64) -> f64 {
    let (round, series) = (test / (hidden.later.len() + 1), test % (hidden.later.len() + 1));
    let first = series.checked_sub(1).map_or(hidden.tested.first, |own| hidden.later[own]);
    let start = first + round as f64 * hidden.tested.interval;
    if start < just_before(horizon) { start } else { f64::INFINITY }
}

/// The next outage of a kind that works at `now`. `next` is the number of its next test.
fn hidden_outage(
    own: &Hidden,
    mut now: f64,
    next: &mut usize,
    horizon: f64,
    rng: &mut Rng,
) -> Outage {
    let (tested, test) = (own.tested, own.tested.test());
    let start = |number: usize| start_of(own, number, horizon);
    let failure = loop {
        let failure = now + wait(tested.rate, rng);
        if tested.test.is_none() && failure < horizon {
            *next += (*next..).take_while(|&number| start(number) < failure).count();
        }
        if failure <= start(*next) || tested.test.is_none() {
            break failure;
        }
        let (begin, is_out) = (start(*next), !test.available && test.duration > 0.0);
        if happens(test.failure, rng) {
            // A test that takes no time fails it before it restores anything else.
            break if test.duration > 0.0 { begin } else { just_before(begin) };
        }
        let within = wait(test.rate, rng);
        if within < test.duration {
            break if is_out { begin } else { begin + within };
        }
        (now, *next) = (begin + test.duration, *next + 1);
        if is_out {
            return [begin, now];
        }
    };
    if failure > horizon {
        return NEVER;
    }
    while start(*next).is_finite() {
        let end_of_test = start(*next) + test.duration;
        *next += 1;
        if happens(test.coverage, rng) {
            let end = end_of_test + wait(tested.repair_rate, rng);
            *next += (*next..).take_while(|&number| start(number) < just_before(end)).count();
            if !happens(test.bad_restart, rng) {
                return [failure, end];
            }
        }
    }
    [failure, f64::INFINITY]
}

/// One channel in one run.
pub(super) struct Outages<'a> {
    channel: &'a Channel,
    horizon: f64,
    /// The next outage of each kind: the detected, the lasting and the hidden ones.
    coming: Vec<Outage>,
    /// The number of the next test of each hidden kind.
    tests: Vec<usize>,
}

impl<'a> Outages<'a> {
    pub fn new(channel: &'a Channel, horizon: f64) -> Self {
        let hidden = channel.hidden.len();
        Outages { channel, horizon, coming: vec![NEVER; 2 + hidden], tests: vec![0; hidden] }
    }

    fn draw(&mut self, kind: usize, now: f64, stream: &mut Rng) {
        let channel = self.channel;
        self.coming[kind] = match kind.checked_sub(2) {
            Some(own) => {
                hidden_outage(&channel.hidden[own], now, &mut self.tests[own], self.horizon, stream)
            }
            None if kind == 0 => {
                let start = now + wait(channel.detected, stream);
                [start, start + wait(1.0 / channel.mttr, stream)]
            }
            None => [now + wait(channel.lasting, stream), f64::INFINITY],
        };
    }

    pub fn start(&mut self, stream: &mut Rng) {
        self.tests.fill(0);
        (0..self.coming.len()).for_each(|kind| self.draw(kind, 0.0, stream));
    }

    /// When the next outage of any kind starts.
    pub fn next_failure(&self) -> f64 {
        self.coming.iter().map(|outage| outage[0]).fold(f64::INFINITY, f64::min)
    }

    /// The end of the outages that have started by `now`, if there are any. Others follow them.
    pub fn end_of_started(&mut self, now: f64, stream: &mut Rng) -> Option<f64> {
        let mut latest = None;
        for kind in 0..self.coming.len() {
            if let [start, end] = self.coming[kind]
                && start <= now
            {
                latest = Some(end.max(latest.unwrap_or(now)));
                self.coming[kind] = NEVER;
                if end <= self.horizon {
                    self.draw(kind, end, stream);
                }
            }
        }
        latest
    }
}
