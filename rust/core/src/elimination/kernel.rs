//! The arithmetic of a join, on blocks of four entries.
//!
//! Nothing is subtracted, and every operation is rounded as IEEE 754 says, so the results are the
//! same to the last bit on every processor.

use super::join::{Join, PANEL, Packing};
use crate::twofold::{add_twofold, exact_product};
use crate::{Budget, Stop};

/// Four entries, each the sum of `N` doubles: one as a rule, and two for twice the digits.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Block<const N: usize>(pub [[f64; 4]; N]);

impl<const N: usize> Block<N> {
    pub const ZERO: Self = Block([[0.0; 4]; N]);

    #[inline(always)]
    fn plus(mut self, other: Self) -> Self {
        for lane in 0..4 {
            if N == 1 {
                self.0[0][lane] += other.0[0][lane];
            } else {
                let [own, other] = [self, other].map(|x| [x.0[0][lane], x.0[N - 1][lane]]);
                [self.0[0][lane], self.0[N - 1][lane]] = add_twofold(own, other);
            }
        }
        self
    }

    #[inline(always)]
    fn times(mut self, other: Self) -> Self {
        for lane in 0..4 {
            let (a, b) = (self.0[0][lane], other.0[0][lane]);
            if N == 1 {
                self.0[0][lane] = a * b;
            } else {
                let across = a * other.0[N - 1][lane] + self.0[N - 1][lane] * b;
                let (product, lost) = exact_product(a, b);
                (self.0[0][lane], self.0[N - 1][lane]) = (product, lost + across);
            }
        }
        self
    }
}

/// The entries of a table from `first` on, as the lanes of the given strides take them.
#[inline(always)]
fn gather<const N: usize>(table: &[Block<N>], first: usize, lanes: [usize; 2]) -> Block<N> {
    let places = [first, first + lanes[0], first + lanes[1], first + lanes[0] + lanes[1]];
    let mut block = Block::ZERO;
    for part in 0..N {
        for (lane, place) in block.0[part].iter_mut().zip(places) {
            *lane = table[place / 4].0[part][place % 4];
        }
    }
    block
}

/// The loop is compiled apart for each of the common kinds of `lanes`.
#[inline(always)]
fn copy<const N: usize>(
    moves: &[[u32; 2]],
    lanes: [usize; 2],
    (table, offset): (&[Block<N>], usize),
    tile: &mut [Block<N>],
) {
    for &[from, to] in moves {
        let from = offset + from as usize;
        tile[to as usize] =
            if lanes == [1, 2] { table[from / 4] } else { gather(table, from, lanes) };
    }
}

#[inline(always)]
fn pack<const N: usize>(packing: &Packing, source: (&[Block<N>], usize), tile: &mut [Block<N>]) {
    match packing.lanes {
        [1, 2] => copy(&packing.moves, [1, 2], source, tile),
        [0, 0] => copy(&packing.moves, [0, 0], source, tile),
        lanes => copy(&packing.moves, lanes, source, tile),
    }
    for &stride in &packing.sums {
        for three in tile[..packing.blocks].chunks_exact_mut(3 * stride) {
            let (both, sums) = three.split_at_mut(2 * stride);
            for ((sum, a), b) in sums.iter_mut().zip(&both[..stride]).zip(&both[stride..]) {
                *sum = a.plus(*b);
            }
        }
    }
}

/// Adds the products of two tiles to a third, in panels of `ROWS` by `COLUMNS`.
#[inline(always)]
fn multiply<const N: usize, const ROWS: usize, const COLUMNS: usize>(
    join: &Join,
    [first, second]: &[Vec<Block<N>>; 2],
    result: &mut [Block<N>],
) {
    let [rows, columns, depth] = join.shape;
    let (first, second) = (first.as_chunks::<ROWS>().0, second.as_chunks::<COLUMNS>().0);
    let result = result.as_chunks_mut::<ROWS>().0.as_chunks_mut::<COLUMNS>().0;
    for starts in &join.products {
        let mut panel = starts[2] as usize / (ROWS * COLUMNS);
        for column in 0..columns / COLUMNS {
            let right = &second[starts[1] as usize / COLUMNS + column * depth..][..depth];
            for row in 0..rows / ROWS {
                let left = &first[starts[0] as usize / ROWS + row * depth..][..depth];
                let mut sums = result[panel];
                for (a, b) in left.iter().zip(right) {
                    for j in 0..COLUMNS {
                        for i in 0..ROWS {
                            sums[j][i] = sums[j][i].plus(a[i].times(b[j]));
                        }
                    }
                }
                result[panel] = sums;
                panel += 1;
            }
        }
    }
}

impl Join {
    /// Fills `result`, with the widest instructions that this processor has. `tiles` is room to work.
    pub fn run<const N: usize>(
        &self,
        operands: [&[Block<N>]; 2],
        result: &mut [Block<N>],
        tiles: &mut [Vec<Block<N>>; 2],
        budget: &Budget,
    ) -> Result<(), Stop> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has the two features that the function is compiled for.
            return unsafe { self.run_avx2(operands, result, tiles, budget) };
        }
        self.run_portable(operands, result, tiles, budget)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    fn run_avx2<const N: usize>(
        &self,
        operands: [&[Block<N>]; 2],
        result: &mut [Block<N>],
        tiles: &mut [Vec<Block<N>>; 2],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.run_portable(operands, result, tiles, budget)
    }

    #[inline(always)]
    fn run_portable<const N: usize>(
        &self,
        operands: [&[Block<N>]; 2],
        result: &mut [Block<N>],
        tiles: &mut [Vec<Block<N>>; 2],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mut turns, mut packed) = (vec![0; self.loops.len()], [usize::MAX; 2]);
        loop {
            let (mut offsets, mut is_first) = ([0; 3], true);
            for turn in self.loops.iter().zip(&turns).map(|(all, &turn)| all[turn]) {
                (0..3).for_each(|side| offsets[side] += turn.offsets[side]);
                is_first &= turn.is_first;
            }
            for side in 0..2 {
                if std::mem::replace(&mut packed[side], offsets[side]) != offsets[side] {
                    pack(&self.packings[side], (operands[side], offsets[side]), &mut tiles[side]);
                }
            }
            let tile = &mut result[offsets[2]..][..self.tile_blocks];
            if is_first {
                tile.fill(Block::ZERO);
            }
            match [0, 1].map(|side| self.shape[side].min(PANEL[side])) {
                [1, 1] => multiply::<N, 1, 1>(self, tiles, tile),
                [2, 1] => multiply::<N, 2, 1>(self, tiles, tile),
                [_, 1] => multiply::<N, 4, 1>(self, tiles, tile),
                [1, _] => multiply::<N, 1, 2>(self, tiles, tile),
                [2, _] => multiply::<N, 2, 2>(self, tiles, tile),
                _ => multiply::<N, 4, 2>(self, tiles, tile),
            }
            let unfinished = |&place: &usize| turns[place] + 1 < self.loops[place].len();
            let Some(place) = (0..turns.len()).find(unfinished) else { return Ok(()) };
            turns[..place].fill(0);
            turns[place] += 1;
            if place >= 4 {
                budget.check()?;
            }
        }
    }
}
