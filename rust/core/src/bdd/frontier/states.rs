//! The distinct states of one level of a sweep, and the step to the next level.

use std::hash::{BuildHasher, Hash};
use std::num::NonZero;
use std::sync::Mutex;

use rustc_hash::FxBuildHasher;

use crate::store::{Halt, Store, pages};
use crate::{Budget, Stop, stack};

/// Where a decision leads: the target is reached, cannot be reached, or else state `code - 2`.
pub(super) type Code = u32;
pub(super) const REACHED: Code = 0;
pub(super) const CUT_OFF: Code = 1;

/// What a state is a list of.
pub(super) trait Word: Copy + Eq + Hash + Default + Send + Sync + 'static {}

impl<W: Copy + Eq + Hash + Default + Send + Sync + 'static> Word for W {}

/// What one level does to a state.
pub(super) trait Rule: Send + Sync + 'static {
    type Word: Word;
    /// The length of every state, or 0 if it is not known in advance.
    const WORDS: usize;
    /// The steps of a diagram that one decision counts as.
    const STEPS: u64;

    /// Changes the state that `words` end with from `start` on, and tells if that settles the outcome.
    fn apply(&self, words: &mut Vec<Self::Word>, start: usize, input: bool) -> Option<Code>;
}

/// The states of a level, whatever their kind.
pub(super) trait Level: Send {
    /// Bytes that [`Self::advance`] may need while it runs.
    fn scratch_bytes(&self) -> usize;

    /// Forgets the states, numbered from 0, that are not to be kept.
    fn retain(&mut self, keep: &dyn Fn(usize) -> bool);

    /// Moves on from `level` to the next, and gives for each state where its input leads if true and if
    /// false; a `known` input has its value in both cases. If it halts, the level is as it was.
    fn advance(
        &mut self,
        level: usize,
        known: Option<bool>,
        store: &mut Store,
    ) -> Result<Vec<[Code; 2]>, Halt>;
}

/// A level of more steps than this is expanded in two halves, side by side.
const WORTH_A_THREAD: usize = 1 << 15;
/// States are looked up in batches, so that their slots in the table load side by side.
const BATCH: usize = 32;

/// States one after another.
struct List<R: Rule> {
    words: Vec<R::Word>,
    /// Where each starts and the last ends, unless they have one known length.
    bounds: Vec<usize>,
}

impl<R: Rule> List<R> {
    fn new() -> Self {
        List { words: Vec::new(), bounds: vec![0] }
    }

    fn clear(&mut self) {
        self.words.clear();
        self.bounds.truncate(1);
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.words.len().checked_div(R::WORDS).unwrap_or(self.bounds.len() - 1)
    }

    #[inline(always)]
    fn get(&self, state: usize) -> &[R::Word] {
        match R::WORDS {
            0 => &self.words[self.bounds[state]..self.bounds[state + 1]],
            length => &self.words[state * length..][..length],
        }
    }

    /// Makes a state of the words since the last.
    #[inline(always)]
    fn close(&mut self) {
        if R::WORDS == 0 {
            self.bounds.push(self.words.len());
        }
    }

    #[inline(always)]
    fn push(&mut self, state: &[R::Word]) {
        self.words.extend_from_slice(state);
        self.close();
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.bounds[..])
    }
}

/// Distinct states, numbered as they were first met.
struct Distinct<R: Rule> {
    list: List<R>,
    /// A slot holds half of a state's hash beside its code, which is never 0.
    table: Vec<u64>,
}

pub(super) struct States<R: Rule> {
    rules: Vec<R>,
    list: List<R>,
    /// The successors of each half. Their memory serves level after level.
    halves: [Distinct<R>; 2],
    threads: usize,
}

impl<R: Rule> States<R> {
    /// The one state in which nothing is decided, which is this many zeros.
    pub fn initial(rules: Vec<R>, words: usize) -> Self {
        let (mut list, halves) =
            (List::new(), [(); 2].map(|()| Distinct { list: List::new(), table: vec![] }));
        list.push(&vec![R::Word::default(); words]);
        States { rules, list, halves, threads: 0 }
    }
}

/// Each state has two successors, so this keeps the table of those at most 2/3 full.
fn table_size(states: usize) -> usize {
    (3 * states).next_power_of_two()
}

impl<R: Rule> Level for States<R> {
    fn retain(&mut self, keep: &dyn Fn(usize) -> bool) {
        let all = std::mem::replace(&mut self.list, List::new());
        (0..all.len())
            .filter(|&state| keep(state))
            .for_each(|state| self.list.push(all.get(state)));
    }

    fn scratch_bytes(&self) -> usize {
        let held = self.halves.iter().map(|half| half.list.bytes() + 8 * half.table.capacity());
        let (bytes, states) = (self.list.bytes(), self.list.len());
        held.sum::<usize>().max(3 * bytes + 12 * table_size(states)) + bytes + 8 * states
    }

    fn advance(
        &mut self,
        level: usize,
        known: Option<bool>,
        store: &mut Store,
    ) -> Result<Vec<[Code; 2]>, Halt> {
        let (list, rule, budget) = (&self.list, &self.rules[level], store.budget());
        let (states, is_large) = (list.len(), list.len() * R::STEPS as usize > WORTH_A_THREAD);
        let split = if is_large || cfg!(test) { states.div_ceil(2) } else { states };
        if is_large && self.threads == 0 {
            self.threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(2);
        }
        let mut codes = pages::filled([CUT_OFF; 2], states)?;
        let ([first, second], results) = (&mut self.halves, codes.split_at_mut(split));
        let jobs = Mutex::new([(first, 0, results.0), (second, split, results.1)].into_iter());
        stack::together(if is_large { self.threads } else { 1 }, 0, || {
            while let Some((next, start, codes)) = jobs.lock().ok().and_then(|mut jobs| jobs.next())
            {
                next.clear(states - start, list.words.len() / states.max(1))?;
                next.add_successors((list, start), rule, known, codes, budget)?;
            }
            Ok(())
        })?;
        drop(jobs);
        // The second half's states join the first's, which numbers them as one thread would have.
        let ([first, second], mut renumbered) = (&mut self.halves, vec![REACHED, CUT_OFF]);
        for start in (0..second.list.len()).step_by(BATCH) {
            let (batch, mut hashes) = (start..second.list.len().min(start + BATCH), [0; BATCH]);
            batch
                .clone()
                .for_each(|state| hashes[state - start] = first.expect(second.list.get(state)));
            renumbered.extend(
                batch.map(|state| first.find_or_add(second.list.get(state), hashes[state - start])),
            );
        }
        codes[split..]
            .as_flattened_mut()
            .iter_mut()
            .for_each(|code| *code = renumbered[*code as usize]);
        std::mem::swap(&mut self.list, &mut first.list);
        store.add_steps(2 * R::STEPS * states as u64);
        Ok(codes)
    }
}

impl<R: Rule> Distinct<R> {
    /// Forgets all, and makes room for the successors of this many states of about this length.
    fn clear(&mut self, states: usize, words: usize) -> Result<(), Stop> {
        self.list.clear();
        self.table.clear();
        pages::reserve(&mut self.list.words, (2 * states * words).next_power_of_two())?;
        pages::reserve(&mut self.table, table_size(states))?;
        self.table.resize(table_size(states), 0);
        Ok(())
    }

    /// The hash of a state that will soon be looked up.
    #[inline(always)]
    fn expect(&self, state: &[R::Word]) -> u64 {
        let hash = FxBuildHasher.hash_one(state);
        pages::prefetch(&self.table, hash as usize & (self.table.len() - 1));
        hash
    }

    #[inline(always)]
    fn find_or_add(&mut self, state: &[R::Word], hash: u64) -> Code {
        let mask = self.table.len() - 1;
        let mut at = hash as usize & mask;
        while self.table[at] != 0 {
            let code = self.table[at] as Code;
            if self.table[at] >> 32 == hash >> 32 && self.list.get(code as usize - 2) == state {
                return code;
            }
            at = (at + 1) & mask;
        }
        let code = self.list.len() as Code + 2;
        self.list.push(state);
        self.table[at] = hash >> 32 << 32 | u64::from(code);
        code
    }

    /// Fills in the `codes` of the states from `first` on.
    fn add_successors(
        &mut self,
        (states, first): (&List<R>, usize),
        rule: &R,
        known: Option<bool>,
        codes: &mut [[Code; 2]],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mut successors, mut outcomes) = (List::<R>::new(), [Ok(CUT_OFF); BATCH]);
        for (turn, codes) in codes.as_flattened_mut().chunks_mut(BATCH).enumerate() {
            budget.check_turn(16 * turn + 15)?;
            successors.clear();
            for (case, outcome) in outcomes[..codes.len()].iter_mut().enumerate() {
                let start = successors.words.len();
                successors.words.extend_from_slice(states.get(first + (turn * BATCH + case) / 2));
                let settled =
                    rule.apply(&mut successors.words, start, known.unwrap_or(case % 2 == 0));
                successors.close();
                *outcome = settled.ok_or_else(|| self.expect(successors.get(case)));
            }
            for (case, code) in codes.iter_mut().enumerate() {
                *code = outcomes[case]
                    .unwrap_or_else(|hash| self.find_or_add(successors.get(case), hash));
            }
        }
        Ok(())
    }
}
