//! The states of a linear cycle: a matrix of bits that says which vertices lead to which, along the
//! open arcs that have been decided.

use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr, Not};

use super::schedule::{Schedule, Stage};
use super::states::{CUT_OFF, Code, Level, REACHED, Rule, States, Word};

/// A row of a state: the narrowest integer that has a bit for each column.
trait Row: Word + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn from_bits(bits: u64) -> Self;
}

macro_rules! rows {
    ($($integer:ty),*) => {$(
        impl Row for $integer {
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}
rows!(u16, u32, u64);

/// With `ROWS` above 0, every state has that many rows, and the loops over them become vector code.
struct Reach<R, const ROWS: usize>(Stage, PhantomData<R>);

impl<R: Row, const ROWS: usize> Rule for Reach<R, ROWS> {
    type Word = R;
    const WORDS: usize = ROWS;
    const STEPS: u64 = 1;

    #[inline(always)]
    fn apply(&self, state: &[R], input: bool, words: &mut Vec<R>) -> Option<Code> {
        let start = words.len();
        words.extend_from_slice(state);
        let (stage, none, target) = (&self.0, R::default(), R::from_bits(1));
        let state = if ROWS > 0 { &mut words[start..][..ROWS] } else { &mut words[start..] };
        for &(row, column) in &stage.entering {
            state[row] = state[row] | R::from_bits(1 << column);
        }
        for (column, row) in stage.arcs(input) {
            let (start, onward) = (R::from_bits(column), state[row]);
            state.iter_mut().for_each(|r| *r = *r | if *r & start != none { onward } else { none });
        }
        if state[0] & target != none {
            return Some(REACHED);
        }
        stage.leaving_rows.iter().for_each(|&row| state[row] = none);
        // States merge when they forget what cannot matter: ways to a vertex that the source already
        // reaches, and all else that a vertex leads to once it leads to the target.
        let fed = state[0] & !R::from_bits(stage.leaving_columns);
        let kept = !(fed | R::from_bits(stage.leaving_columns));
        let mut any = none;
        for row in state.iter_mut() {
            *row = if *row & target != none { target } else { *row & kept };
            any = any | *row;
        }
        state[0] = fed;
        let is_hopeless =
            (fed == none && !stage.source_waits) || (any & target == none && stage.needed & 1 == 1);
        is_hopeless.then_some(CUT_OFF)
    }
}

fn states<R: Row, const ROWS: usize>(Schedule { stages, rows, .. }: Schedule) -> Box<dyn Level> {
    let rules = stages.into_iter().map(|stage| Reach::<R, ROWS>(stage, PhantomData));
    Box::new(States::initial(rules.collect(), rows.max(ROWS)))
}

/// The first level of the sweep, for arcs that have one start each.
pub(super) fn first_level(schedule: Schedule) -> Box<dyn Level> {
    match (schedule.rows, schedule.columns) {
        (..=8, ..=16) => states::<u16, 8>(schedule),
        (..=16, ..=16) => states::<u16, 16>(schedule),
        (_, ..=32) => states::<u32, 0>(schedule),
        _ => states::<u64, 0>(schedule),
    }
}
