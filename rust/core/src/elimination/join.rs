//! The plan of one join of two tables, as many small products of matrices.
//!
//! A table's entry for some values of its indices lies at the number whose bits they are. A join
//! takes some of its indices into a *tile* that fits the processor's cache, and loops over the
//! rest. Each operand's tile is copied into the order that the product wants, so an operand may
//! have any order of indices, and no table is ever transposed. Two indices of the result are the
//! four lanes of a block.

use super::factors::{Index, is_flag};

/// Stands where a table has too few indices to fill the lanes.
pub(super) const PADDING: Index = Index::MAX - 1;
/// The most blocks in a tile. In the tests, small tables must need loops too.
const TILE: usize = if cfg!(test) { 24 } else { 2048 };

/// The indices of a table, from the lowest bit on.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub indices: Vec<Index>,
    /// Its flags that are *asked*: an entry holds given that the other arguments raise the flag, or
    /// do not. An entry of any other flag holds together with its own arguments' raising it.
    pub asked: Vec<Index>,
}

impl Layout {
    pub fn new(mut indices: Vec<Index>, asked: Vec<Index>) -> Layout {
        indices.resize(indices.len().max(2), PADDING);
        Layout { indices, asked }
    }

    pub fn blocks(&self) -> usize {
        1 << (self.indices.len() - 2)
    }

    /// How far apart the entries of an index's two values lie, or 0 if it has no such index.
    pub fn stride(&self, index: Index) -> usize {
        let place = self.indices.iter().position(|&own| own == index && own != PADDING);
        place.map_or(0, |place| 1 << place)
    }
}

/// The part that an index has in a product of matrices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// Both operands have it, and it is summed out.
    Summed,
    /// Only the second has it.
    Column,
    /// Only the first has it.
    Row,
    /// Both have it, and so has the result.
    Common,
    /// A flag that all three have. The operand that asks it is named, if one does.
    Flag(Option<usize>),
}

impl Role {
    /// The values of the index in the two operands and the result, for each product.
    fn products(self) -> &'static [[usize; 3]] {
        match self {
            Role::Summed => &[[0, 0, 0], [1, 1, 0]],
            Role::Column => &[[0, 0, 0], [0, 1, 1]],
            Role::Row => &[[0, 0, 0], [1, 0, 1]],
            Role::Common => &[[0, 0, 0], [1, 1, 1]],
            Role::Flag(None) => &[[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]],
            Role::Flag(Some(0)) => &[[0, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1]],
            Role::Flag(Some(_)) => &[[0, 0, 0], [1, 1, 0], [0, 1, 1], [1, 1, 1]],
        }
    }

    /// The same inside a tile, where one operand has a third value of a flag: the sum of its two.
    fn products_in_tile(self) -> &'static [[usize; 3]] {
        match self {
            Role::Flag(None) => &[[0, 0, 0], [0, 1, 1], [1, 2, 1]],
            Role::Flag(Some(0)) => &[[0, 0, 0], [1, 1, 0], [1, 2, 1]],
            Role::Flag(Some(_)) => &[[0, 0, 0], [1, 1, 0], [2, 1, 1]],
            _ => self.products(),
        }
    }

    /// How many values it has in the tiles of the two operands and of the result.
    fn values_in_tile(self) -> [usize; 3] {
        let most = |side: usize| self.products_in_tile().iter().map(|own| own[side]).max();
        [0, 1, 2].map(|side| 1 + most(side).unwrap_or(0))
    }
}

/// How an operand's tile is made.
#[derive(Debug)]
pub(super) struct Packing {
    /// The strides of the two indices of the lanes.
    pub lanes: [usize; 2],
    /// For each block, its first entry in the table and its place in the tile, by rising entry.
    pub moves: Vec<[u32; 2]>,
    /// The stride of each flag that has a third value.
    pub sums: Vec<usize>,
    pub blocks: usize,
}

/// One turn of a loop over an index outside the tile.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    /// Entries into the operands, and blocks into the result.
    pub offsets: [usize; 3],
    /// Whether no earlier turn has the same place in the result.
    pub is_first: bool,
}

#[derive(Debug)]
pub(super) struct Join {
    pub packings: [Packing; 2],
    /// From the innermost on.
    pub loops: Vec<Vec<Turn>>,
    /// Where each product of matrices starts in the three tiles.
    pub products: Vec<[u32; 3]>,
    /// The rows, the columns and the depth of such a product.
    pub shape: [usize; 3],
    pub tile_blocks: usize,
}

/// The rows and the columns whose sums are kept in registers.
pub(super) const PANEL: [usize; 2] = [4, 2];

type Part = (Index, Role);

fn parts_of(operands: [&Layout; 2], result: &[Index]) -> Vec<Part> {
    let own = operands[1].indices.iter().filter(|&&index| operands[0].stride(index) == 0);
    let all = operands[0].indices.iter().chain(own).filter(|&&index| index != PADDING);
    let role = |index: Index| match operands.map(|operand| operand.stride(index) > 0) {
        [true, false] => Role::Row,
        [false, _] => Role::Column,
        _ if !result.contains(&index) => Role::Summed,
        _ if !is_flag(index) => Role::Common,
        _ => Role::Flag(operands.iter().position(|operand| operand.asked.contains(&index))),
    };
    all.map(|&index| (index, role(index))).collect()
}

/// Takes the two indices of the lanes out of `parts`. The lowest are the cheapest to load.
fn take_lanes(parts: &mut Vec<Part>) -> [Index; 2] {
    [(); 2].map(|()| {
        let fits = |part: &Part| matches!(part.1, Role::Row | Role::Column | Role::Common);
        parts.iter().position(fits).map_or(PADDING, |place| parts.remove(place).0)
    })
}

/// The indices inside the tile, and those outside.
fn tiled(parts: Vec<Part>, operands: [&Layout; 2]) -> (Vec<Part>, Vec<Part>) {
    // First what makes whole cache lines, then what saves products, then what reuses entries.
    let urgency = |place: usize| {
        let (index, role) = parts[place];
        let rank = parts[..place].iter().filter(|other| other.1 == role).count();
        let is_low = |side: usize, below: usize| (1..below).contains(&operands[side].stride(index));
        match role {
            _ if is_low(0, 32) || is_low(1, 8) => 0,
            Role::Flag(_) => 1,
            Role::Row | Role::Column | Role::Summed if rank < 5 => 2 + rank,
            _ => 7,
        }
    };
    let mut wanted: Vec<_> = (0..parts.len()).collect();
    wanted.sort_by_cached_key(|&place| urgency(place));
    let (mut sizes, mut is_inside) = ([1; 3], vec![false; parts.len()]);
    for place in wanted {
        let values = parts[place].1.values_in_tile();
        let larger = [0, 1, 2].map(|side| sizes[side] * values[side]);
        if larger.iter().all(|&size| size <= TILE) {
            (sizes, is_inside[place]) = (larger, true);
        }
    }
    let mut is_inside = is_inside.into_iter();
    parts.into_iter().partition(|_| is_inside.next() == Some(true))
}

/// Some parts from the lowest digit on, with the stride of each in the tile of one side; and its size.
fn digits(order: &[&[Part]], side: usize) -> (Vec<(Part, usize)>, usize) {
    let mut size = 1;
    let strides = order.iter().copied().flatten().map(|&part| {
        size *= part.1.values_in_tile()[side];
        (part, size / part.1.values_in_tile()[side])
    });
    (strides.collect(), size)
}

fn packing(operand: &Layout, lanes: [Index; 2], order: &[&[Part]], side: usize) -> Packing {
    let (mut digits, blocks) = digits(order, side);
    let threefold = digits.iter().filter(|(part, _)| part.1.values_in_tile()[side] == 3);
    let sums = threefold.map(|&(_, stride)| stride).collect();
    digits.sort_by_key(|(part, _)| operand.stride(part.0));
    let mut moves = vec![[0; 2]];
    for ((index, _), stride) in digits {
        let step = [operand.stride(index) as u32, stride as u32];
        (0..moves.len()).for_each(|k| moves.push([moves[k][0] + step[0], moves[k][1] + step[1]]));
    }
    Packing { lanes: lanes.map(|index| operand.stride(index)), moves, sums, blocks }
}

impl Join {
    /// The join of two tables, the larger first, into one of the indices `result`; and its layout.
    pub fn new(operands: [&Layout; 2], result: &[Index]) -> (Join, Layout) {
        let mut parts = parts_of(operands, result);
        let lanes = take_lanes(&mut parts);
        let (inside, mut outside) = tiled(parts, operands);
        let of_role = |role: Role| -> Vec<_> {
            inside.iter().copied().filter(|part| part.1 == role).collect()
        };
        let [rows, columns, summed] = [Role::Row, Role::Column, Role::Summed].map(of_role);
        let mut shared: Vec<_> = inside.iter().copied().filter(|p| p.1 >= Role::Common).collect();
        shared.sort_by_key(|part| part.1);
        let (near_rows, far_rows) = rows.split_at(rows.len().min(PANEL[0].ilog2() as usize));
        let (near_columns, far_columns) =
            columns.split_at(columns.len().min(PANEL[1].ilog2() as usize));
        let orders: [&[&[Part]]; 3] = [
            &[near_rows, &summed, far_rows, &shared],
            &[near_columns, &summed, far_columns, &shared],
            &[near_rows, near_columns, far_rows, far_columns, &shared],
        ];
        let shape = [&rows, &columns, &summed].map(|parts| 1 << parts.len());
        let mut strides = [shape[0] * shape[2], shape[1] * shape[2], shape[0] * shape[1]];
        let mut products = vec![[0; 3]];
        for (_, role) in &shared {
            let shifted = |values: &[usize; 3], start: [u32; 3]| {
                [0, 1, 2].map(|side| start[side] + (values[side] * strides[side]) as u32)
            };
            let all = role.products_in_tile().iter();
            products = all.flat_map(|v| products.iter().map(|&start| shifted(v, start))).collect();
            (0..3).for_each(|side| strides[side] *= role.values_in_tile()[side]);
        }
        let mut indices = lanes.to_vec();
        indices.extend(orders[2].iter().copied().flatten().map(|part| part.0));
        outside.sort_by_key(|part| part.1);
        indices.extend(outside.iter().filter(|part| part.1 != Role::Summed).map(|part| part.0));
        let asked = operands.iter().flat_map(|operand| &operand.asked);
        let layout = Layout::new(indices, asked.copied().filter(|i| result.contains(i)).collect());
        let turns = |&(index, role): &Part| {
            let strides =
                [operands[0].stride(index), operands[1].stride(index), layout.stride(index) / 4];
            let all = role.products();
            let turn = |(place, values): (usize, &[usize; 3])| Turn {
                offsets: [0, 1, 2].map(|side| values[side] * strides[side]),
                is_first: all[..place].iter().all(|earlier| earlier[2] != values[2]),
            };
            all.iter().enumerate().map(turn).collect()
        };
        let packings = [0, 1].map(|side| packing(operands[side], lanes, orders[side], side));
        let loops = outside.iter().map(turns).collect();
        (Join { packings, loops, products, shape, tile_blocks: strides[2] }, layout)
    }
}
