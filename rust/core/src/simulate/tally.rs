//! What runs add up to.

/// The mission is divided into this many periods, for curves and forecasts.
pub const PERIODS: usize = 100;

/// Of a number that each run gives: the runs where it is not 0, its sum, its squares and its most.
pub type Moments = [f64; 4];

pub(super) fn note(moments: &mut Moments, value: f64) {
    merge(moments, &[f64::from(value != 0.0), value, value * value, value]);
}

fn merge(moments: &mut Moments, other: &Moments) {
    (0..3).for_each(|place| moments[place] += other[place]);
    moments[3] = moments[3].max(other[3]);
}

/// What has happened to one output.
#[derive(Clone, Debug)]
pub struct Record {
    /// Its failures, its restorations, and the fractions of the mission that it is down and up.
    pub moments: [Moments; 4],
    /// The runs that end with it down.
    pub down_at_end: u64,
    /// The runs in which it is down under the chances of a snapshot.
    pub down_in_snapshot: u64,
    /// In each period: the first failures of runs, and all failures.
    pub periods: Vec<[u64; 2]>,
}

/// What has happened in some runs.
#[derive(Clone, Debug)]
pub struct Tally {
    /// For each output.
    pub outputs: Vec<Record>,
    /// For each element: its failures, its repairs and its preventive replacements.
    pub elements: Vec<[Moments; 3]>,
}

impl Tally {
    pub(super) fn new(outputs: usize, elements: usize) -> Tally {
        let periods = vec![[0; 2]; PERIODS];
        let record =
            Record { moments: Default::default(), down_at_end: 0, down_in_snapshot: 0, periods };
        Tally { outputs: vec![record; outputs], elements: vec![Default::default(); elements] }
    }

    pub(super) fn add(&mut self, other: &Tally) {
        for (own, other) in self.outputs.iter_mut().zip(&other.outputs) {
            own.moments.iter_mut().zip(&other.moments).for_each(|(own, other)| merge(own, other));
            own.down_at_end += other.down_at_end;
            own.down_in_snapshot += other.down_in_snapshot;
            let counts = own.periods.iter_mut().flatten().zip(other.periods.iter().flatten());
            counts.for_each(|(own, other)| *own += other);
        }
        let pairs = self.elements.iter_mut().flatten().zip(other.elements.iter().flatten());
        pairs.for_each(|(own, other)| merge(own, other));
    }
}

/// One output during one run.
#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    is_down: bool,
    since: f64,
    failures: u64,
    /// Hours down and up.
    spans: [f64; 2],
}

impl Watch {
    pub fn see(&mut self, is_up: bool, time: f64, horizon: f64, record: &mut Record) {
        if is_up == self.is_down {
            self.spans[usize::from(!self.is_down)] += time - self.since;
            (self.is_down, self.since) = (!is_up, time);
            if !is_up {
                let period = ((time / horizon * PERIODS as f64) as usize).min(PERIODS - 1);
                record.periods[period][0] += u64::from(self.failures == 0);
                record.periods[period][1] += 1;
                self.failures += 1;
            }
        }
    }

    pub fn end(mut self, horizon: f64, record: &mut Record) {
        self.spans[usize::from(!self.is_down)] += horizon - self.since;
        let [down, up] = if horizon > 0.0 {
            self.spans.map(|span| span / horizon)
        } else {
            [self.is_down, !self.is_down].map(f64::from)
        };
        let values =
            [self.failures as f64, (self.failures - u64::from(self.is_down)) as f64, down, up];
        record.moments.iter_mut().zip(values).for_each(|(moments, value)| note(moments, value));
        record.down_at_end += u64::from(self.is_down);
    }
}
