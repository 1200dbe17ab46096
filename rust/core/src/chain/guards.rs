//! Which rules may fire in a state, by one look-up for each variable.
//!
//! Most conditions are conjunctions that compare variables with whole numbers. Those numbers cut a
//! variable's values into intervals, and each interval has the set of the rules that it allows.

use super::explore::Rule;
use crate::expression::{Formula, MAX_COUNT, Step};

/// The most words of one variable's sets. Conditions on a variable that needs more are evaluated.
const MAX_WORDS: usize = 1 << 14;

/// A variable against a number. `passes` is for a value below it, at it, and above it.
#[derive(Clone, Copy)]
struct Comparison {
    variable: usize,
    number: f64,
    passes: [bool; 3],
}

impl Comparison {
    fn holds(self, value: f64) -> bool {
        self.passes[usize::from(value >= self.number) + usize::from(value > self.number)]
    }
}

/// What is known of a part of a condition.
enum Part {
    Whole(f64),
    Variable(usize),
    /// It starts with these comparisons, and with `true` it has nothing else. Later ones do not
    /// count, since what comes before them may have a fault that must be found.
    Conjunction(Vec<Comparison>, bool),
}

const UNKNOWN: Part = Part::Conjunction(Vec::new(), false);

fn compared(name: &str, operands: &[Part]) -> Part {
    let [below, at, above] = match name {
        "lt" => [true, false, false],
        "le" => [true, true, false],
        "eq" => [false, true, false],
        "ne" => [true, false, true],
        "ge" => [false, true, true],
        "gt" => [false, false, true],
        _ => return UNKNOWN,
    };
    let (variable, number, passes) = match *operands {
        [Part::Variable(variable), Part::Whole(number)] => (variable, number, [below, at, above]),
        [Part::Whole(number), Part::Variable(variable)] => (variable, number, [above, at, below]),
        _ => return UNKNOWN,
    };
    Part::Conjunction(vec![Comparison { variable, number, passes }], true)
}

/// The comparisons that a conjunction starts with, and whether it has nothing else.
fn conjoined(operands: Vec<Part>) -> (Vec<Comparison>, bool) {
    let mut all = Vec::new();
    for operand in operands {
        match operand {
            Part::Whole(number) if number != 0.0 => {}
            Part::Conjunction(more, is_complete) => {
                all.extend(more);
                if !is_complete {
                    return (all, false);
                }
            }
            _ => return (all, false),
        }
    }
    (all, true)
}

fn comparisons(condition: &Formula) -> (Vec<Comparison>, bool) {
    let mut parts = Vec::new();
    for step in condition.steps() {
        let part = match step {
            Step::Constant(number) => match number.whole() {
                Some(whole) if whole == number.value() && whole.abs() <= MAX_COUNT => {
                    Part::Whole(whole)
                }
                _ => UNKNOWN,
            },
            Step::Variable(variable) => Part::Variable(variable),
            Step::Apply("all", count) => {
                let (all, is_complete) = conjoined(parts.split_off(parts.len() - count));
                Part::Conjunction(all, is_complete)
            }
            Step::Apply(name, count) => compared(name, &parts.split_off(parts.len() - count)),
        };
        parts.push(part);
    }
    conjoined(parts)
}

/// The intervals of one variable.
struct Table {
    variable: usize,
    /// Where each but the first starts.
    starts: Vec<f64>,
    /// For each, a bit for each rule that it allows.
    allowed: Vec<u64>,
}

pub(super) struct Guards {
    tables: Vec<Table>,
    /// A bit for each rule.
    all: Vec<u64>,
    /// Whether the tables alone decide each rule's condition.
    pub is_decided: Vec<bool>,
}

impl Guards {
    pub fn new(rules: &[Rule], variables: usize) -> Guards {
        let words = rules.len().div_ceil(64);
        let mut guards = Guards { tables: vec![], all: vec![0; words], is_decided: vec![] };
        let mut by_variable = vec![Vec::new(); variables];
        for (place, rule) in rules.iter().enumerate() {
            let (found, is_complete) = comparisons(&rule.when);
            found.into_iter().for_each(|each| by_variable[each.variable].push((place, each)));
            guards.all[place / 64] |= 1 << (place % 64);
            guards.is_decided.push(is_complete);
        }
        for (variable, own) in by_variable.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            let mut starts: Vec<_> =
                own.iter().flat_map(|(_, each)| [each.number, each.number + 1.0]).collect();
            starts.sort_by(f64::total_cmp);
            starts.dedup();
            if starts.len() * words > MAX_WORDS {
                own.iter().for_each(|&(place, _)| guards.is_decided[place] = false);
                continue;
            }
            let mut allowed = guards.all.repeat(starts.len() + 1);
            let values = [starts[0] - 1.0].into_iter().chain(starts.iter().copied());
            for (set, value) in allowed.chunks_mut(words).zip(values) {
                for (place, _) in own.iter().filter(|(_, each)| !each.holds(value)) {
                    set[place / 64] &= !(1 << (place % 64));
                }
            }
            guards.tables.push(Table { variable, starts, allowed });
        }
        guards
    }

    /// The places of the rules that the tables allow in a state, in order. `set` is room to work in.
    #[inline(always)]
    pub fn candidates<'a>(
        &self,
        state: &[f64],
        set: &'a mut Vec<u64>,
    ) -> impl Iterator<Item = usize> + use<'a> {
        set.clone_from(&self.all);
        for table in &self.tables {
            let interval = table.starts.partition_point(|&start| start <= state[table.variable]);
            let allowed = &table.allowed[interval * set.len()..];
            set.iter_mut().zip(allowed).for_each(|(word, allowed)| *word &= allowed);
        }
        let mut word = 0;
        std::iter::from_fn(move || {
            while *set.get(word)? == 0 {
                word += 1;
            }
            let bit = set[word].trailing_zeros() as usize;
            set[word] &= !(1 << bit);
            Some(64 * word + bit)
        })
    }
}
