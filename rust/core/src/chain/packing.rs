//! A numbered set of states, each packed into a few words.
//!
//! Variables have no declared ranges. Each has a field that just holds the values seen so far; when
//! one outgrows it, the field widens and all the states are packed anew.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::store::pages;
use crate::{Budget, Stop};

/// A variable's least value and its place in the words.
#[derive(Clone, Copy, Debug)]
struct Field {
    least: i64,
    bits: u32,
    word: usize,
    shift: u32,
}

impl Field {
    #[inline(always)]
    fn holds(self, value: i64) -> bool {
        (value - self.least) as u64 >> self.bits == 0
    }

    #[inline(always)]
    fn read(self, words: &[u64]) -> i64 {
        self.least + (words[self.word] >> self.shift & ((1 << self.bits) - 1)) as i64
    }

    #[inline(always)]
    fn write(self, words: &mut [u64], value: i64) {
        let cleared = words[self.word] & !(((1 << self.bits) - 1) << self.shift);
        words[self.word] = cleared | ((value - self.least) as u64) << self.shift;
    }
}

#[derive(Debug)]
pub(super) struct StateSet {
    fields: Vec<Field>,
    width: usize,
    words: Vec<u64>,
    /// Half of a state's hash, beside its number plus one.
    table: Vec<u64>,
}

/// Lays the fields out, and gives the number of words. Bit 0 of the first marks a state that has no
/// values, and that no lookup finds.
fn lay_out(fields: &mut [Field]) -> usize {
    let (mut word, mut shift) = (0, 1);
    for field in fields {
        if shift + field.bits > 64 {
            (word, shift) = (word + 1, 0);
        }
        (field.word, field.shift) = (word, shift);
        shift += field.bits;
    }
    word + 1
}

impl StateSet {
    /// An empty set whose fields hold these values.
    pub fn around(values: &[f64]) -> StateSet {
        let mut fields: Vec<_> = values
            .iter()
            .map(|&v| Field {
                least: (v as i64).min(0).max(v as i64 - 1),
                bits: 1,
                word: 0,
                shift: 0,
            })
            .collect();
        StateSet { width: lay_out(&mut fields), fields, words: Vec::new(), table: vec![0; 64] }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub fn bytes(&self) -> usize {
        8 * (self.words.capacity() + 2 * self.table.len())
    }

    /// The variable whose values span most.
    pub fn widest(&self) -> usize {
        (0..self.fields.len()).rev().max_by_key(|&variable| self.fields[variable].bits).unwrap_or(0)
    }

    #[inline(always)]
    pub fn read(&self, state: usize, values: &mut [f64]) {
        let words = &self.words[state * self.width..][..self.width];
        values
            .iter_mut()
            .zip(&self.fields)
            .for_each(|(value, field)| *value = field.read(words) as f64);
    }

    /// Packs into `key` the state that is `from` with these changes, if they fit their fields.
    #[inline(always)]
    pub fn pack(&self, from: Option<usize>, changes: &[(usize, f64)], key: &mut Vec<u64>) -> bool {
        key.clear();
        match from {
            Some(state) => {
                // A state is a word or two, for which a call to copy memory is slow.
                self.words[state * self.width..][..self.width]
                    .iter()
                    .for_each(|&word| key.push(word));
            }
            None => key.resize(self.width, 0),
        }
        changes.iter().all(|&(variable, value)| {
            let (field, value) = (self.fields[variable], value as i64);
            field.holds(value) && {
                field.write(key, value);
                true
            }
        })
    }

    /// The state with this key, or else the slot where it belongs and its hash.
    #[inline(always)]
    pub fn find(&self, key: &[u64]) -> Result<u32, (usize, u64)> {
        let hash =
            key.iter().fold(0u64, |hash, &word| FxBuildHasher.hash_one(hash ^ word ^ word >> 29));
        let mut at = hash as usize & (self.table.len() - 1);
        while self.table[at] != 0 {
            let state = self.table[at] as u32 - 1;
            if self.table[at] >> 32 == hash >> 32
                && self.words[state as usize * self.width..].iter().zip(key).all(|(a, b)| a == b)
            {
                return Ok(state);
            }
            at = (at + 1) & (self.table.len() - 1);
        }
        Err((at, hash))
    }

    /// Adds a state that [`Self::find`] has just missed.
    pub fn add(
        &mut self,
        key: &[u64],
        (at, hash): (usize, u64),
        budget: &Budget,
    ) -> Result<u32, Stop> {
        self.words.extend(key);
        self.table[at] = hash >> 32 << 32 | self.len() as u64;
        if 2 * self.len() > self.table.len() {
            self.index(2 * self.table.len(), budget)?;
        }
        Ok(self.len() as u32 - 1)
    }

    /// Adds a state that has no values.
    pub fn add_blank(&mut self) -> u32 {
        self.words.extend((0..self.width).map(|word| u64::from(word == 0)));
        self.len() as u32 - 1
    }

    fn index(&mut self, size: usize, budget: &Budget) -> Result<(), Stop> {
        self.table = pages::filled(0, size)?;
        for state in 0..self.len() {
            budget.check_turn(state)?;
            if let Err((at, hash)) = self.find(&self.words[state * self.width..][..self.width]) {
                self.table[at] = hash >> 32 << 32 | (state as u64 + 1);
            }
        }
        Ok(())
    }

    /// Makes room for these values. A field grows by half its bits, so it grows only a few times.
    #[cold]
    pub fn widen(&mut self, changes: &[(usize, f64)], budget: &Budget) -> Result<(), Stop> {
        let (old, old_width) = (self.fields.clone(), self.width);
        for &(variable, value) in changes {
            let field = &mut self.fields[variable];
            while !field.holds(value as i64) {
                let bits = field.bits + (field.bits / 2).clamp(1, 4);
                field.least -=
                    if (value as i64) < field.least { (1 << bits) - (1 << field.bits) } else { 0 };
                field.bits = bits;
            }
        }
        self.width = lay_out(&mut self.fields);
        let mut words = pages::filled(0, self.words.len() / old_width * self.width)?;
        for (turn, (from, to)) in
            self.words.chunks(old_width).zip(words.chunks_mut(self.width)).enumerate()
        {
            budget.check_turn(turn)?;
            to[0] = from[0] & 1;
            old.iter().zip(&self.fields).for_each(|(old, new)| new.write(to, old.read(from)));
        }
        self.words = words;
        self.index(self.table.len(), budget)
    }
}
