//! The distinct states of one level of a sweep, and the step to the next level.

use std::hash::{BuildHasher, Hash};
use std::ops::{BitAnd, BitOr, Not};

use rustc_hash::FxBuildHasher;

use super::schedule::Stage;
use crate::store::{Halt, Store, pages};

/// Where a decision leads: the target is reached, cannot be reached, or else state `code - 2`.
pub(super) type Code = u32;
const REACHED: Code = 0;
const CUT_OFF: Code = 1;

/// A row of a state: the narrowest integer that has a bit for each column.
pub(super) trait Row:
    Copy
    + Eq
    + Hash
    + Default
    + Send
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
{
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

/// The states of a level, whatever the width of their rows.
pub(super) trait Level: Send {
    /// Bytes that [`Self::advance`] may need while it runs.
    fn scratch_bytes(&self) -> usize;

    /// Forgets the states, numbered from 0, that are not to be kept.
    fn retain(&mut self, keep: &dyn Fn(usize) -> bool);

    /// Moves on to the next level, and gives for each state where its input leads if true and if
    /// false; a `known` input has its value in both cases. If it halts, the level is as it was.
    fn advance(
        &mut self,
        stage: &Stage,
        known: Option<bool>,
        store: &mut Store,
    ) -> Result<Vec<[Code; 2]>, Halt>;
}

pub(super) struct States<R> {
    rows: usize,
    /// The rows of all the states, one state after another.
    matrix: Vec<R>,
}

impl<R: Row> States<R> {
    /// The one state in which nothing is decided.
    pub fn initial(rows: usize) -> Self {
        States { rows, matrix: vec![R::default(); rows] }
    }

    fn len(&self) -> usize {
        self.matrix.len() / self.rows
    }

    /// Each state has two successors, so this keeps the next level's table at most 2/3 full.
    fn table_size(&self) -> usize {
        (3 * self.len()).next_power_of_two()
    }
}

/// Applies a stage to a state, and tells if that settles the outcome.
#[inline(always)]
fn apply<R: Row>(state: &mut [R], stage: &Stage, input: bool) -> Option<Code> {
    let (none, target) = (R::default(), R::from_bits(1));
    for &(row, column) in &stage.entering {
        state[row] = state[row] | R::from_bits(1 << column);
    }
    let opened = if input { &stage.opened[..] } else { &[] };
    for &(column, row) in opened.iter().chain(&stage.open) {
        let (start, onward) = (R::from_bits(1 << column), state[row]);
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
    let hopeless =
        (fed == none && !stage.source_waits) || (any & target == none && !stage.target_waits);
    hopeless.then_some(CUT_OFF)
}

impl<R: Row> Level for States<R> {
    fn retain(&mut self, keep: &dyn Fn(usize) -> bool) {
        let states =
            self.matrix.chunks_exact(self.rows).enumerate().filter(|(state, _)| keep(*state));
        self.matrix = states.flat_map(|(_, rows)| rows).copied().collect();
    }

    fn scratch_bytes(&self) -> usize {
        3 * size_of_val(&self.matrix[..]) + 8 * (self.table_size() + self.len())
    }

    fn advance(
        &mut self,
        stage: &Stage,
        known: Option<bool>,
        store: &mut Store,
    ) -> Result<Vec<[Code; 2]>, Halt> {
        /// Successors are made in batches, so that their slots in the table load side by side.
        const BATCH: usize = 16;
        let rows = self.rows;
        // A slot holds half of a state's hash beside its code, which is never 0.
        let mut table = pages::filled(0u64, self.table_size())?;
        let mask = table.len() - 1;
        let (mut next, mut codes) = (Vec::new(), Vec::new());
        pages::reserve(&mut next, 2 * self.matrix.len())?;
        pages::reserve(&mut codes, self.len())?;
        let mut successors = vec![R::default(); 2 * rows * BATCH.min(self.len())];
        let mut outcomes = Vec::new();
        for batch in self.matrix.chunks(rows * BATCH) {
            outcomes.clear();
            let cases = batch.chunks_exact(rows).flat_map(|state| [(state, true), (state, false)]);
            for ((state, input), successor) in cases.zip(successors.chunks_exact_mut(rows)) {
                store.step()?;
                successor.copy_from_slice(state);
                outcomes.push(apply(successor, stage, known.unwrap_or(input)).ok_or_else(|| {
                    let hash = FxBuildHasher.hash_one(&*successor);
                    pages::prefetch(&table, hash as usize & mask);
                    hash
                }));
            }
            let mut found =
                outcomes.iter().zip(successors.chunks_exact(rows)).map(|(outcome, state)| {
                    outcome.unwrap_or_else(|hash| find_or_add(&mut table, &mut next, state, hash))
                });
            while let (Some(high), Some(low)) = (found.next(), found.next()) {
                codes.push([high, low]);
            }
        }
        self.matrix = next;
        Ok(codes)
    }
}

#[inline(always)]
fn find_or_add<R: Row>(table: &mut [u64], matrix: &mut Vec<R>, state: &[R], hash: u64) -> Code {
    let mask = table.len() - 1;
    let mut at = hash as usize & mask;
    while table[at] != 0 {
        let code = table[at] as Code;
        if table[at] >> 32 == hash >> 32
            && matrix[(code as usize - 2) * state.len()..].starts_with(state)
        {
            return code;
        }
        at = (at + 1) & mask;
    }
    let code = (matrix.len() / state.len() + 2) as Code;
    matrix.extend_from_slice(state);
    table[at] = hash >> 32 << 32 | u64::from(code);
    code
}
