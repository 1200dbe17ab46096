//! The states of a cycle with conjunctions: what follows for the columns from each set of rows.
//!
//! A state is a list of terms. A term says that some columns are true if some rows come to be, and
//! names a column only where those rows are a minimal set for it. So each state has one spelling.

use super::schedule::{Schedule, Stage};
use super::states::{CUT_OFF, Code, Level, REACHED, Rule, States};

/// The rows in its upper half, and the columns in its lower. A term sorts after those of its subsets.
type Term = u64;

const COLUMNS: Term = u32::MAX as Term;
const TARGET: Term = 1;

/// The source's row is always true.
fn row_bit(row: usize) -> Term {
    if row == 0 { 0 } else { 1 << (31 + row) }
}

/// Lets a row be true wherever all of `starts` are, which are one column or two.
#[inline(always)]
fn add_arc(terms: &mut Vec<Term>, first: usize, starts: Term, row: Term) {
    let (end, lower) = (terms.len(), starts & starts.wrapping_neg());
    for place in first..end {
        let one = terms[place];
        if one & (lower | row) != lower {
            continue;
        }
        for partner in if one & starts == starts { place..place + 1 } else { first..end } {
            let both = one | terms[partner];
            if both & (starts | row) != starts {
                continue;
            }
            for follower in first..end {
                if terms[follower] & row != 0 {
                    terms.push((terms[follower] ^ row) | (both & !COLUMNS));
                }
            }
        }
    }
}

/// Brings the terms from `first` on into their one spelling, and gives all the columns that they name.
#[inline(always)]
fn tidy(terms: &mut Vec<Term>, first: usize) -> Term {
    terms[first..].sort_unstable();
    let (mut kept, mut named, mut next) = (first, 0, first);
    while let Some(&term) = terms.get(next) {
        let (rows, mut columns) = (term & !COLUMNS, 0);
        while let Some(&alike) = terms.get(next).filter(|&&other| other & !COLUMNS == rows) {
            (columns, next) = (columns | (alike & COLUMNS), next + 1);
        }
        let outside = !(rows | COLUMNS);
        let known = terms[first..kept]
            .iter()
            .fold(0, |all, &own| all | if own & outside == 0 { own } else { 0 });
        // Nothing else matters once the target is reached.
        columns = if columns & TARGET != 0 { TARGET } else { columns & !known };
        if columns != 0 && known & TARGET == 0 {
            (terms[kept], kept, named) = (rows | columns, kept + 1, named | columns);
        }
    }
    terms.truncate(kept);
    named
}

struct Implications(Stage);

impl Rule for Implications {
    type Word = Term;
    const WORDS: usize = 0;
    const STEPS: u64 = 3;

    #[inline(always)]
    fn apply(&self, state: &[Term], input: bool, terms: &mut Vec<Term>) -> Option<Code> {
        let (stage, first) = (&self.0, terms.len());
        terms.extend_from_slice(state);
        terms.extend(stage.entering.iter().map(|&(row, column)| row_bit(row) | 1 << column));
        for (turn, (starts, row)) in stage.arcs(input).enumerate() {
            if turn >= 2 {
                tidy(terms, first);
            }
            add_arc(terms, first, starts, row_bit(row));
        }
        let gone: Term = stage.leaving_rows.iter().map(|&row| row_bit(row)).sum();
        for term in &mut terms[first..] {
            *term = if *term & gone == 0 { *term & !stage.leaving_columns } else { 0 };
        }
        let named = tidy(terms, first);
        let fed = terms.get(first).copied().filter(|&term| term <= COLUMNS).unwrap_or(0);
        if fed & TARGET != 0 {
            return Some(REACHED);
        }
        // A needed column is left unnamed where its rows reach the target anyway.
        let is_lost = named & TARGET == 0 && named & stage.needed != stage.needed;
        (is_lost || (fed == 0 && !stage.source_waits)).then_some(CUT_OFF)
    }
}

/// The first level of the sweep, unless its frontier is too wide.
pub(super) fn first_level(Schedule { stages, rows, columns }: Schedule) -> Option<Box<dyn Level>> {
    let rules = stages.into_iter().map(Implications).collect();
    (rows <= 33 && columns <= 32).then(|| Box::new(States::initial(rules, 0)) as Box<dyn Level>)
}
