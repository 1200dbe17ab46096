//! The distinct states of one level of a sweep, and the step to the next level.

use std::hash::{BuildHasher, Hash};
use std::num::NonZero;
use std::ops::{BitAnd, BitOr, Not};
use std::sync::Mutex;

use rustc_hash::FxBuildHasher;

use super::schedule::Stage;
use crate::store::{Halt, Store, pages};
use crate::{Budget, Stop, stack};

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
    + Sync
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

/// A level of more states than this is expanded in two halves, side by side.
const WORTH_A_THREAD: usize = 4096;
/// States are looked up in batches, so that their slots in the table load side by side.
const BATCH: usize = 32;

/// Distinct states, numbered as they were first met.
///
/// With `ROWS` above 0, every state has that many rows, and the loops over them become vector code.
#[derive(Default)]
struct Distinct<R, const ROWS: usize> {
    rows: usize,
    /// The rows of all the states, one state after another.
    matrix: Vec<R>,
    /// A slot holds half of a state's hash beside its code, which is never 0.
    table: Vec<u64>,
}

pub(super) struct States<R, const ROWS: usize> {
    rows: usize,
    matrix: Vec<R>,
    /// The successors of each half. Their memory serves level after level.
    halves: [Distinct<R, ROWS>; 2],
    threads: usize,
}

impl<R: Row, const ROWS: usize> States<R, ROWS> {
    /// The one state in which nothing is decided.
    pub fn initial(rows: usize) -> Self {
        let rows = rows.max(ROWS);
        let halves = [(); 2].map(|()| Distinct { rows, ..Distinct::default() });
        States { rows, matrix: vec![R::default(); rows], halves, threads: 0 }
    }

    fn len(&self) -> usize {
        self.matrix.len() / self.rows
    }
}

/// Each state has two successors, so this keeps the table of those at most 2/3 full.
fn table_size(states: usize) -> usize {
    (3 * states).next_power_of_two()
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

impl<R: Row, const ROWS: usize> Level for States<R, ROWS> {
    fn retain(&mut self, keep: &dyn Fn(usize) -> bool) {
        let states =
            self.matrix.chunks_exact(self.rows).enumerate().filter(|(state, _)| keep(*state));
        self.matrix = states.flat_map(|(_, rows)| rows).copied().collect();
    }

    fn scratch_bytes(&self) -> usize {
        let held = self
            .halves
            .iter()
            .map(|half| size_of::<R>() * half.matrix.len() + 8 * half.table.capacity());
        held.sum::<usize>().max(3 * size_of_val(&self.matrix[..]) + 12 * table_size(self.len()))
            + size_of_val(&self.matrix[..])
            + 8 * self.len()
    }

    fn advance(
        &mut self,
        stage: &Stage,
        known: Option<bool>,
        store: &mut Store,
    ) -> Result<Vec<[Code; 2]>, Halt> {
        let (states, budget) = (self.len(), store.budget());
        let split = if states > WORTH_A_THREAD || cfg!(test) { states.div_ceil(2) } else { states };
        if states > WORTH_A_THREAD && self.threads == 0 {
            self.threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(2);
        }
        let mut codes = pages::filled([CUT_OFF; 2], states)?;
        let (sources, results) =
            (self.matrix.split_at(split * self.rows), codes.split_at_mut(split));
        let [first, second] = &mut self.halves;
        let jobs = [
            (&mut *first, states, sources.0, results.0),
            (second, states - split, sources.1, results.1),
        ];
        let jobs = Mutex::new(jobs.into_iter());
        stack::together(if states > WORTH_A_THREAD { self.threads } else { 1 }, 0, || {
            while let Some((next, room, sources, codes)) =
                jobs.lock().ok().and_then(|mut jobs| jobs.next())
            {
                next.clear(room)?;
                next.add_successors(sources, stage, known, codes, budget)?;
            }
            Ok(())
        })?;
        drop(jobs);
        // The second half's states join the first's, which numbers them as one thread would have.
        let [first, second] = &mut self.halves;
        let (mut renumbered, mut outcomes) = (vec![REACHED, CUT_OFF], Vec::new());
        for batch in second.matrix.chunks(self.rows * BATCH) {
            outcomes.clear();
            outcomes.extend(batch.chunks_exact(first.rows()).map(|state| first.expect(state)));
            renumbered.extend(
                batch
                    .chunks_exact(first.rows())
                    .zip(&outcomes)
                    .map(|(state, &hash)| first.find_or_add(state, hash)),
            );
        }
        codes[split..]
            .as_flattened_mut()
            .iter_mut()
            .for_each(|code| *code = renumbered[*code as usize]);
        std::mem::swap(&mut self.matrix, &mut first.matrix);
        store.add_steps(2 * states as u64);
        Ok(codes)
    }
}

impl<R: Row, const ROWS: usize> Distinct<R, ROWS> {
    #[inline(always)]
    fn rows(&self) -> usize {
        if ROWS > 0 { ROWS } else { self.rows }
    }

    /// Forgets all, and makes room for the successors of this many states.
    fn clear(&mut self, states: usize) -> Result<(), Stop> {
        self.matrix.clear();
        self.table.clear();
        pages::reserve(&mut self.matrix, (2 * states * self.rows).next_power_of_two())?;
        pages::reserve(&mut self.table, table_size(states))?;
        self.table.resize(table_size(states), 0);
        Ok(())
    }

    /// The hash of a state that will soon be looked up.
    #[inline(always)]
    fn expect(&self, state: &[R]) -> u64 {
        let hash = FxBuildHasher.hash_one(state);
        pages::prefetch(&self.table, hash as usize & (self.table.len() - 1));
        hash
    }

    #[inline(always)]
    fn find_or_add(&mut self, state: &[R], hash: u64) -> Code {
        let (mask, rows) = (self.table.len() - 1, self.rows());
        let mut at = hash as usize & mask;
        while self.table[at] != 0 {
            let code = self.table[at] as Code;
            if self.table[at] >> 32 == hash >> 32
                && self.matrix[(code as usize - 2) * rows..][..rows] == state[..rows]
            {
                return code;
            }
            at = (at + 1) & mask;
        }
        let code = (self.matrix.len() / rows + 2) as Code;
        self.matrix.extend_from_slice(&state[..rows]);
        self.table[at] = hash >> 32 << 32 | u64::from(code);
        code
    }

    fn add_successors(
        &mut self,
        states: &[R],
        stage: &Stage,
        known: Option<bool>,
        codes: &mut [[Code; 2]],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let rows = self.rows();
        let mut successors = vec![R::default(); rows * BATCH.min(2 * codes.len())];
        let mut outcomes = [Ok(CUT_OFF); BATCH];
        for (turn, (batch, codes)) in states
            .chunks(rows * BATCH / 2)
            .zip(codes.as_flattened_mut().chunks_mut(BATCH))
            .enumerate()
        {
            budget.check_turn(turn)?;
            for case in 0..codes.len() {
                let successor = &mut successors[case * rows..][..rows];
                successor.copy_from_slice(&batch[case / 2 * rows..][..rows]);
                outcomes[case] = apply(successor, stage, known.unwrap_or(case % 2 == 0))
                    .ok_or_else(|| self.expect(successor));
            }
            for (case, code) in codes.iter_mut().enumerate() {
                *code = match outcomes[case] {
                    Ok(settled) => settled,
                    Err(hash) => self.find_or_add(&successors[case * rows..][..rows], hash),
                };
            }
        }
        Ok(())
    }
}
