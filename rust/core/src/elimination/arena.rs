//! Places in one array for tables whose lifetimes are known, by first fit.

use std::ops::Range;

/// The gaps between the tables that are alive, in rising order, and the greatest end so far.
#[derive(Default)]
pub(super) struct Arena {
    gaps: Vec<Range<usize>>,
    end: usize,
    pub size: usize,
}

impl Arena {
    pub fn take(&mut self, length: usize) -> Range<usize> {
        let Some(place) = self.gaps.iter().position(|gap| gap.len() >= length) else {
            self.end += length;
            self.size = self.size.max(self.end);
            return self.end - length..self.end;
        };
        let start = self.gaps[place].start;
        self.gaps[place].start += length;
        if self.gaps[place].is_empty() {
            self.gaps.remove(place);
        }
        start..start + length
    }

    pub fn give_back(&mut self, mut range: Range<usize>) {
        let mut place = self.gaps.partition_point(|gap| gap.start < range.start);
        if self.gaps.get(place).is_some_and(|gap| gap.start == range.end) {
            range.end = self.gaps.remove(place).end;
        }
        if place > 0 && self.gaps[place - 1].end == range.start {
            place -= 1;
            range.start = self.gaps.remove(place).start;
        }
        if range.end == self.end {
            self.end = range.start;
        } else {
            self.gaps.insert(place, range);
        }
    }
}
