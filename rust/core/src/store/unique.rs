//! The hash table that finds a node by its contents: open addressing with linear probing.
//!
//! A slot holds 32 bits of hash beside the node's index. A probe therefore reads no node but the
//! one that matches, and growing reads none at all.

use super::pages;
use crate::Stop;

pub(super) struct Unique {
    slots: Vec<u64>,
    /// A hash shifted right by this is its home slot.
    shift: u32,
    len: usize,
}

impl Unique {
    pub const SLOT_BYTES: usize = size_of::<u64>();

    /// `size` must be a power of two, at least 2.
    pub fn new(size: usize) -> Result<Self, Stop> {
        Ok(Unique { slots: pages::filled(0, size)?, shift: 32 - size.ilog2(), len: 0 })
    }

    pub fn size(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    pub fn is_crowded(&self) -> bool {
        self.len * 8 >= self.slots.len() * 5
    }

    /// The index with this hash that `matches`, or else the slot where it belongs.
    #[inline(always)]
    pub fn find(&self, hash: u32, matches: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut at = (hash >> self.shift) as usize;
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err(at);
            }
            if (slot >> 32) as u32 == hash && matches(slot as u32) {
                return Ok(slot as u32);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// Fills the slot that [`Self::find`] named. Index 0, the terminal, is never stored.
    #[inline(always)]
    pub fn fill(&mut self, at: usize, hash: u32, index: u32) {
        self.slots[at] = u64::from(hash) << 32 | u64::from(index);
        self.len += 1;
    }

    /// Adds an index that is known to be absent.
    pub fn add(&mut self, hash: u32, index: u32) {
        if let Err(at) = self.find(hash, |_| false) {
            self.fill(at, hash, index);
        }
    }

    pub fn double(&mut self) -> Result<(), Stop> {
        let mut larger = Unique::new(2 * self.size())?;
        for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
            larger.add((slot >> 32) as u32, slot as u32);
        }
        *self = larger;
        Ok(())
    }

    pub fn clear(&mut self) {
        self.slots.fill(0);
        self.len = 0;
    }
}
