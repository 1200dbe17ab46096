//! The computed cache: a direct-mapped, lossy memory of recent operations.

use super::{Edge, pages};
use crate::Stop;

/// Two operands, and a third operand or the tag of an operation.
pub(crate) type Key = [u32; 3];

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Entry {
    key: Key,
    result: Edge,
}

/// Operations on a terminal are answered before the cache, so no real key is all zeros.
const VACANT: Entry = Entry { key: [0; 3], result: Edge(0) };

pub(super) struct Cache {
    entries: Vec<Entry>,
}

impl Cache {
    pub const ENTRY_BYTES: usize = size_of::<Entry>();

    /// `size` must be a power of two.
    pub fn new(size: usize) -> Result<Self, Stop> {
        Ok(Cache { entries: pages::filled(VACANT, size)? })
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Nodes that differ only in their last bits were made together and are visited together, so
    /// their keys get neighbouring slots, and one miss in the processor's cache serves several.
    #[inline(always)]
    fn slot(&self, [a, b, c]: Key) -> usize {
        let far = (u64::from(a >> 3) << 32 | u64::from(b)) ^ u64::from(c).rotate_left(19);
        let mixed = far.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32;
        (mixed as usize ^ (a as usize >> 1 & 3) ^ (a as usize & 1) << 2) & (self.entries.len() - 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, key: Key) {
        pages::prefetch(&self.entries, self.slot(key));
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Edge> {
        let entry = &self.entries[self.slot(key)];
        (entry.key == key).then_some(entry.result)
    }

    #[inline(always)]
    pub fn put(&mut self, key: Key, result: Edge) {
        let slot = self.slot(key);
        self.entries[slot] = Entry { key, result };
    }

    /// Doubles the size in place. An entry either stays or moves to the new half.
    pub fn double(&mut self) -> Result<(), Stop> {
        let old = self.entries.len();
        pages::reserve(&mut self.entries, 2 * old)?;
        // The copy in the wrong half is never looked up, and is overwritten in time.
        self.entries.extend_from_within(..old);
        Ok(())
    }

    pub fn clear(&mut self) {
        self.entries.fill(VACANT);
    }
}
