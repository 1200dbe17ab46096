//! The times at which a formula of the time can turn, so that a search for dips does not miss one.
//!
//! A narrow window or peak lies where some part changes its sign or its truth, or takes a step.

use super::{Formula, Node};

const MAX_PARTS: usize = 1000;
const MAX_TIMES: usize = 100_000;

/// What stays the same between two crossings of a part.
fn phase(part: &Node, time: f64) -> Option<f64> {
    let value = part.value(&[time]).ok()?.value();
    match part {
        Node::Apply(operation, _) if ["floor", "ceil"].contains(&operation.name()) => Some(value),
        _ => Some(if value == 0.0 { 0.0 } else { value.signum() }),
    }
}

/// Adds the neighbouring times on both sides of each crossing that `times` reveal.
fn add_crossings_of(part: &Node, times: &mut Vec<f64>) {
    let points: Vec<_> = times.iter().map(|&time| (time, phase(part, time))).collect();
    let mut spans: Vec<_> = points.windows(2).map(|pair| (pair[0], pair[1])).collect();
    while let Some((from, to)) = spans.pop()
        && times.len() <= MAX_TIMES
    {
        let middle = from.0.midpoint(to.0);
        if from.1 == to.1 {
            continue;
        } else if middle == from.0 || middle == to.0 {
            times.extend([from.0, to.0]);
        } else {
            let middle = (middle, phase(part, middle));
            spans.extend([(from, middle), (middle, to)]);
        }
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
}

impl Formula {
    /// Adds its crossings to some rising times, unless it is periodic or they are too many.
    pub(crate) fn add_crossings(&self, times: &mut Vec<f64>) -> bool {
        let mut are_known = self.size <= MAX_PARTS;
        self.node.walk(&mut |part| {
            if are_known && let Node::Apply(operation, _) = part {
                add_crossings_of(part, times);
                let is_periodic =
                    ["rem", "modulo", "sin", "cos", "tan"].contains(&operation.name());
                are_known = !is_periodic && times.len() <= MAX_TIMES;
            }
        });
        are_known
    }
}
