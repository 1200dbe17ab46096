//! The tests of a mission, and the spans between them.
//!
//! Once every law has settled, one period of the tests stands for all that follow it.

use super::cycle::Cycle;
use super::integral::Panel;
use crate::law::{Law, Tested, instants, just_after, just_before};

/// Each panel after a test is so many times as long as all those before it.
const GROWTH: f64 = 4.0;

pub(super) struct Schedule {
    /// Each time at which a test starts or ends, and how many alike it stands for.
    pub tests: Vec<(f64, f64)>,
    /// Those after a test start short, so that a quick repair cannot hide in one.
    pub panels: Vec<Panel>,
    /// That of the laws which repeat, if some other does not.
    pub cycle: Option<Cycle>,
}

/// The start, one period that repeats, and the rest. They meet far from any test.
fn windows(
    &Cycle { settled, period, .. }: &Cycle,
    tests: &[Tested],
    horizon: f64,
) -> Option<[Panel; 3]> {
    let end = settled + period;
    let times = [vec![settled], instants(tests.to_vec(), (settled, end))?, vec![end]].concat();
    let widest = times.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    let from = widest[0].midpoint(widest[1]);
    let repeats = ((horizon - from) / period).floor();
    Some([
        Panel { from: 0.0, to: from, repeats: 1.0 },
        Panel { from, to: from + period, repeats },
        Panel { from: from + repeats * period, to: horizon, repeats: 1.0 },
    ])
}

impl Schedule {
    /// None if there are too many tests, or too many steps in formulas of the time.
    pub fn new(all: &[Law], read: &[usize], horizon: f64) -> Option<Schedule> {
        let laws: Vec<_> = read.iter().map(|&element| &all[element]).collect();
        let tests: Vec<_> = laws.iter().flat_map(|law| law.curve.tests()).collect();
        let quickest = tests.iter().map(Tested::quickest).fold(f64::INFINITY, f64::min);
        let crossings = laws.iter().map(|law| law.curve.crossings(horizon));
        let crossings = crossings.collect::<Option<Vec<_>>>()?.concat();
        let whole = Panel { from: 0.0, to: horizon, repeats: 1.0 };
        let cycle = Cycle::of(all, read, &tests, horizon);
        let mut schedule = Schedule { tests: Vec::new(), panels: Vec::new(), cycle };
        let of_all = schedule.cycle.take_if(|own| read.iter().all(|&element| own.repeat[element]));
        let windows = of_all.and_then(|cycle| windows(&cycle, &tests, horizon));
        for window in windows.map_or(vec![whole], Vec::from) {
            let mut times = instants(tests.clone(), (window.from, window.to))?;
            schedule.tests.extend(times.iter().map(|&time| (time, window.repeats)));
            times.extend(crossings.iter().chain([&window.from, &window.to]));
            times.sort_by(f64::total_cmp);
            for pair in times.windows(2) {
                let span = Panel { from: just_after(pair[0]), to: just_before(pair[1]), ..window };
                schedule.add(span, quickest.max(f64::EPSILON * horizon));
            }
        }
        Some(schedule)
    }

    fn add(&mut self, mut span: Panel, quickest: f64) {
        while span.to - span.from > GROWTH * quickest {
            let middle = span.from + (span.to - span.from) / GROWTH;
            self.panels.push(Panel { from: middle, ..span });
            span.to = middle;
        }
        if span.from < span.to {
            self.panels.push(span);
        }
    }
}
