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

    /// Whether a false input is sure to leave every state as it is, and to settle none.
    fn is_idle_if_false(&self) -> bool {
        false
    }

    /// Adds the successor of a state to `words`, and tells if it settles the outcome.
    fn apply(&self, state: &[Self::Word], input: bool, words: &mut Vec<Self::Word>)
    -> Option<Code>;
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
    /// A slot holds a state's code, which is never 0, and part of its hash in the bits above that.
    table: Vec<u32>,
}

pub(super) struct States<R: Rule> {
    rules: Vec<R>,
    list: List<R>,
    /// The successors of each half. Their memory serves level after level.
    halves: [Distinct<R>; 2],
    /// Whether the table of the first half is that of `list`.
    is_indexed: bool,
    threads: usize,
}

impl<R: Rule> States<R> {
    /// The one state in which nothing is decided, which is this many zeros.
    pub fn initial(rules: Vec<R>, words: usize) -> Self {
        let (mut list, halves) =
            (List::new(), [(); 2].map(|()| Distinct { list: List::new(), table: vec![] }));
        list.push(&vec![R::Word::default(); words]);
        States { rules, list, halves, is_indexed: false, threads: 0 }
    }
}

/// Each state has two successors, so this keeps the table of those at most 2/3 full, and their
/// codes below its size.
fn table_size(states: usize) -> usize {
    (3 * states).next_power_of_two()
}

impl<R: Rule> Level for States<R> {
    fn retain(&mut self, keep: &dyn Fn(usize) -> bool) {
        let all = std::mem::replace(&mut self.list, List::new());
        self.is_indexed = false;
        (0..all.len())
            .filter(|&state| keep(state))
            .for_each(|state| self.list.push(all.get(state)));
    }

    fn scratch_bytes(&self) -> usize {
        let held = self.halves.iter().map(|half| half.list.bytes() + 4 * half.table.capacity());
        let (bytes, states) = (self.list.bytes(), self.list.len());
        held.sum::<usize>().max(3 * bytes + 6 * table_size(states)) + bytes + 8 * states
    }

    fn advance(
        &mut self,
        level: usize,
        known: Option<bool>,
        store: &mut Store,
    ) -> Result<Vec<[Code; 2]>, Halt> {
        let states = self.list.len();
        let mut codes = pages::filled([CUT_OFF; 2], states)?;
        let has_table = std::mem::take(&mut self.is_indexed)
            && self.halves[0].table.len() >= table_size(states);
        if has_table && known.is_none() && self.rules[level].is_idle_if_false() {
            self.extend(level, &mut codes, store.budget())?;
        } else {
            self.replace(level, known, &mut codes, store.budget())?;
        }
        std::mem::swap(&mut self.list, &mut self.halves[0].list);
        self.is_indexed = true;
        store.add_steps(2 * R::STEPS * states as u64);
        Ok(codes)
    }
}

impl<R: Rule> States<R> {
    /// Makes the next level where each state is its own successor if the input is false. The states
    /// keep their codes and their table, and only the other successors are looked up.
    fn extend(
        &mut self,
        level: usize,
        codes: &mut [[Code; 2]],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (list, next) = (&self.list, &mut self.halves[0]);
        next.list.clear();
        pages::reserve(&mut next.list.words, (2 * list.words.len()).next_power_of_two())?;
        next.list.words.extend_from_slice(&list.words);
        next.list.bounds.clone_from(&list.bounds);
        (2..).zip(&mut *codes).for_each(|(own, codes)| codes[1] = own);
        next.add_successors((list, 0), &self.rules[level], &[true], codes, budget)
    }

    /// Makes the next level anew.
    fn replace(
        &mut self,
        level: usize,
        known: Option<bool>,
        codes: &mut [[Code; 2]],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (list, rule) = (&self.list, &self.rules[level]);
        let inputs = known.map_or([true, false], |known| [known; 2]);
        let (states, is_large) = (list.len(), list.len() * R::STEPS as usize > WORTH_A_THREAD);
        let split = if is_large || cfg!(test) { states.div_ceil(2) } else { states };
        if is_large && self.threads == 0 {
            self.threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(2);
        }
        let ([first, second], results) = (&mut self.halves, codes.split_at_mut(split));
        let jobs = Mutex::new([(first, 0, results.0), (second, split, results.1)].into_iter());
        stack::together(if is_large { self.threads } else { 1 }, 0, || {
            while let Some((next, start, codes)) = jobs.lock().ok().and_then(|mut jobs| jobs.next())
            {
                next.clear(states - start, list.words.len() / states.max(1))?;
                next.add_successors((list, start), rule, &inputs, codes, budget)?;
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
        Ok(())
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
        let (mut at, tag) = (hash as usize & mask, (hash >> 32) as u32 & !(mask as u32));
        while self.table[at] != 0 {
            // The bits above the code vanish if the hashes agree.
            let code = self.table[at] ^ tag;
            if code as usize <= mask && self.list.get(code as usize - 2) == state {
                return code;
            }
            at = (at + 1) & mask;
        }
        let code = self.list.len() as Code + 2;
        self.list.push(state);
        self.table[at] = tag | code;
        code
    }

    /// Fills in the `codes` of the states from `first` on, one for each of the `inputs`.
    fn add_successors(
        &mut self,
        (states, first): (&List<R>, usize),
        rule: &R,
        inputs: &[bool],
        codes: &mut [[Code; 2]],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mut successors, mut hashes) = (List::<R>::new(), [0; BATCH]);
        // The cases of a batch that are not settled.
        let mut open = [(0, 0); BATCH];
        for (turn, codes) in codes.chunks_mut(BATCH / 2).enumerate() {
            budget.check_turn(16 * turn + 15)?;
            successors.clear();
            let (pairs, mut count) = (codes.len(), 0);
            for (side, &input) in inputs.iter().enumerate() {
                for (place, codes) in codes.iter_mut().enumerate() {
                    let state = states.get(first + turn * (BATCH / 2) + place);
                    let settled = rule.apply(state, input, &mut successors.words);
                    successors.close();
                    codes[side] = settled.unwrap_or(CUT_OFF);
                    open[count % BATCH] = (place, side);
                    count += usize::from(settled.is_none());
                }
            }
            let successor = |(place, side): (usize, usize)| successors.get(side * pairs + place);
            for (hash, &case) in hashes.iter_mut().zip(&open[..count]) {
                *hash = self.expect(successor(case));
            }
            for (&hash, &case @ (place, side)) in hashes.iter().zip(&open[..count]) {
                codes[place][side] = self.find_or_add(successor(case), hash);
            }
        }
        Ok(())
    }
}
