//! Capacities: numbers that depend on Boolean inputs, and the decisions that tell their values.
//!
//! Equal partial results share their decisions, so a sum costs its units times its distinct values.
//! No input is taken to be independent of another: the decisions become gates of a circuit.

use rustc_hash::FxHashMap;

use crate::expression::Real;

/// Numbers that differ by a smaller part of themselves are the same.
const ROUNDING: f64 = 1e-14;
/// Values that one call may look at, and that all capacities together may hold.
const MAX_WORK: usize = 30_000_000;
const MAX_VALUES: usize = 5_000_000;
const MAX_DECISIONS: usize = 1_000_000;
const MAX_DEPTH: usize = 2000;

/// There are too many values or decisions, or a value is not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// How two capacities combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Operation {
    Sum,
    Least,
    Greatest,
}

impl Operation {
    fn of(self, a: Real, b: Real) -> Real {
        match self {
            Operation::Sum if are_same(a, -b) => Real::ZERO,
            Operation::Sum => a + b,
            Operation::Least if a.value() <= b.value() => a,
            Operation::Greatest if a.value() >= b.value() => a,
            _ => b,
        }
    }
}

fn are_same(a: Real, b: Real) -> bool {
    (a.value() - b.value()).abs() <= ROUNDING * a.value().abs()
}

/// What a rise can do to a truth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    /// Make it true, but never false.
    Rising,
    /// Make it false, but never true.
    Falling,
    /// Either.
    Mixed,
}

impl Trend {
    fn reversed(self) -> Trend {
        match self {
            Trend::Rising => Trend::Falling,
            Trend::Falling => Trend::Rising,
            Trend::Mixed => Trend::Mixed,
        }
    }
}

/// The result `high` where an input is true, and else `low`. The leaves are the first results, and
/// the decisions follow them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the type describes its fields")]
pub struct Decision {
    pub input: usize,
    pub high: usize,
    pub low: usize,
    /// Of the result, as the input rises from false to true.
    pub trend: Trend,
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Constant,
    Choice { input: usize, high: usize, low: usize },
    Multiple(usize, Real),
    Combined(Operation, usize, usize),
}

/// Some capacities, by their numbers. Each may read those before it.
#[derive(Debug, Default)]
pub struct Capacities {
    nodes: Vec<Node>,
    values: Vec<Vec<Real>>,
    held: usize,
}

impl Capacities {
    /// Those that one can take if its inputs are independent, in rising order.
    pub fn values(&self, capacity: usize) -> &[Real] {
        &self.values[capacity]
    }

    fn add(&mut self, node: Node, mut values: Vec<Real>) -> Result<usize, TooLarge> {
        values.sort_by(|a, b| a.value().total_cmp(&b.value()));
        values.dedup_by(|later, earlier| are_same(*later, *earlier));
        values.shrink_to_fit();
        if self.held + values.len() > MAX_VALUES || values.iter().any(|x| !x.value().is_finite()) {
            return Err(TooLarge);
        }
        self.held += values.len();
        self.nodes.push(node);
        self.values.push(values);
        Ok(self.nodes.len() - 1)
    }

    /// Adds one that has this value.
    pub fn constant(&mut self, value: Real) -> Result<usize, TooLarge> {
        self.add(Node::Constant, vec![value])
    }

    /// Adds one that is `high` while an input is true, and else `low`.
    pub fn choice(&mut self, input: usize, high: usize, low: usize) -> Result<usize, TooLarge> {
        self.add(Node::Choice { input, high, low }, [self.values(high), self.values(low)].concat())
    }

    /// Adds a multiple of one.
    pub fn multiple(&mut self, capacity: usize, factor: Real) -> Result<usize, TooLarge> {
        let values = self.values(capacity).iter().map(|&value| value * factor).collect();
        self.add(Node::Multiple(capacity, factor), values)
    }

    /// Adds what two make together.
    pub fn combined(&mut self, how: Operation, a: usize, b: usize) -> Result<usize, TooLarge> {
        // The inputs of the second are decided anew for each value of the first.
        let (a, b) = if self.values(a).len() >= self.values(b).len() { (a, b) } else { (b, a) };
        let (first, second) = (self.values(a), self.values(b));
        let values = if how == Operation::Sum {
            if first.len() * second.len() > MAX_VALUES {
                return Err(TooLarge);
            }
            second.iter().flat_map(|&y| first.iter().map(move |&x| how.of(x, y))).collect()
        } else {
            let end = |own: &[Real]| own[if how == Operation::Least { own.len() - 1 } else { 0 }];
            let bound = how.of(end(first), end(second));
            first.iter().chain(second).map(|&value| how.of(value, bound)).collect()
        };
        self.add(Node::Combined(how, a, b), values)
    }

    /// The decisions that lead to `results[i]` where a capacity has its i-th value, and the result
    /// that is the whole. All of `results` are below `leaves`, and follow `trend`.
    pub fn decisions(
        &self,
        capacity: usize,
        results: Vec<usize>,
        leaves: usize,
        trend: Trend,
    ) -> Result<(Vec<Decision>, usize), TooLarge> {
        let (decisions, known) = (Vec::new(), FxHashMap::default());
        let mut tree = Decisions { capacities: self, leaves, decisions, known, work: 0 };
        let top = tree.of(capacity, results, trend, 0)?;
        Ok((tree.decisions, top))
    }

    /// The place of the nearest of a capacity's values.
    fn place(&self, capacity: usize, value: Real) -> usize {
        let (values, sought) = (self.values(capacity), value.value());
        let above = values.partition_point(|own| own.value() < sought).min(values.len() - 1);
        let below = above.saturating_sub(1);
        if sought - values[below].value() < values[above].value() - sought { below } else { above }
    }
}

struct Decisions<'a> {
    capacities: &'a Capacities,
    leaves: usize,
    decisions: Vec<Decision>,
    known: FxHashMap<[usize; 3], usize>,
    work: usize,
}

impl Decisions<'_> {
    fn of(
        &mut self,
        mut capacity: usize,
        mut results: Vec<usize>,
        mut trend: Trend,
        depth: usize,
    ) -> Result<usize, TooLarge> {
        let all = self.capacities;
        loop {
            self.work += results.len();
            if self.work > MAX_WORK || self.decisions.len() > MAX_DECISIONS || depth > MAX_DEPTH {
                return Err(TooLarge);
            }
            if results.iter().all(|&result| result == results[0]) {
                return Ok(results[0]);
            }
            let through = |part: usize, change: &dyn Fn(Real) -> Real| -> Vec<usize> {
                all.values(part).iter().map(|&x| results[all.place(capacity, change(x))]).collect()
            };
            match all.nodes[capacity] {
                Node::Constant => return Ok(results[0]),
                Node::Choice { input, high, low } => {
                    let own = self.trend_of_choice(high, low, trend);
                    let high = self.of(high, through(high, &|x| x), trend, depth + 1)?;
                    let low = self.of(low, through(low, &|x| x), trend, depth + 1)?;
                    return Ok(self.decided(Decision { input, high, low, trend: own }));
                }
                Node::Multiple(part, factor) => {
                    trend = if factor.value() < 0.0 { trend.reversed() } else { trend };
                    (results, capacity) = (through(part, &|x| x * factor), part);
                }
                Node::Combined(how, first, second) => {
                    let (mut found, mut last, mut result) = (Vec::new(), Vec::new(), 0);
                    for &x in all.values(first) {
                        let row = through(second, &|y| how.of(x, y));
                        if row != last {
                            result = self.of(second, row.clone(), trend, depth + 1)?;
                            last = row;
                        }
                        self.work += last.len();
                        if self.work > MAX_WORK {
                            return Err(TooLarge);
                        }
                        found.push(result);
                    }
                    (results, capacity) = (found, first);
                }
            }
        }
    }

    fn trend_of_choice(&self, high: usize, low: usize, trend: Trend) -> Trend {
        let is_above = |a: usize, b: usize| {
            let least = self.capacities.values(a)[0].value();
            self.capacities.values(b).last().is_some_and(|most| most.value() <= least)
        };
        if is_above(high, low) {
            trend
        } else if is_above(low, high) {
            trend.reversed()
        } else {
            Trend::Mixed
        }
    }

    fn decided(&mut self, decision: Decision) -> usize {
        if decision.high == decision.low {
            return decision.high;
        }
        *self.known.entry([decision.input, decision.high, decision.low]).or_insert_with(|| {
            self.decisions.push(decision);
            self.leaves + self.decisions.len() - 1
        })
    }
}
