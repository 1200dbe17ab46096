//! Random samples that depend only on a seed and a place, and so not on how the work is divided.

mod special;

use std::collections::BTreeMap;
use std::hint::select_unpredictable;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use special::{Shaped, gamma_chances, normal_quantile, normal_quantiles};

/// Scrambles the bits of a number (the finalizer of SplitMix64).
fn scrambled(mut x: u64) -> u64 {
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// The seed of one of the streams that a seed stands for.
pub(crate) fn derived(seed: u64, stream: u64) -> u64 {
    scrambled(
        scrambled(seed).wrapping_add(stream.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)),
    )
}

/// A number strictly between 0 and 1.
pub(crate) fn unit(bits: u64) -> f64 {
    ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// One coordinate of the points `places` of a Latin hypercube of `total` points (McKay, 1979).
///
/// The permutation of the strata is never stored: it is a Feistel network on a near-square grid,
/// applied again to whatever falls beyond the last stratum.
pub fn hypercube(seed: u64, dimension: u64, total: u64, places: std::ops::Range<u64>) -> Vec<f64> {
    let key = derived(seed, dimension);
    let rows = total.isqrt().max(1);
    let columns = total.div_ceil(rows);
    // Each round shifts every column, or every row, around by an amount of its own.
    let shifts: [Vec<u64>; 4] = std::array::from_fn(|round| {
        let (count, size) = if round % 2 == 0 { (columns, rows) } else { (rows, columns) };
        let key = derived(!key, round as u64);
        (0..count).map(|line| ((scrambled(line ^ key) >> 32) * size) >> 32).collect()
    });
    let around =
        |sum: u64, size: u64| select_unpredictable(sum < size, sum, sum.wrapping_sub(size));
    let (mut next, width) = ([places.start / columns, places.start % columns], 1.0 / total as f64);
    let point = |place: u64| {
        let [mut row, mut column] = next;
        next = if column + 1 < columns { [row, column + 1] } else { [row + 1, 0] };
        loop {
            for pair in shifts.chunks_exact(2) {
                row = around(row + pair[0][column as usize], rows);
                column = around(column + pair[1][row as usize], columns);
            }
            if row * columns + column < total {
                let stratum = (row * columns + column) as i64 as f64;
                let within = unit(scrambled(key.wrapping_add(place)));
                return ((stratum + within) * width).min(1.0 - f64::EPSILON);
            }
        }
    };
    (places.start..places.end.min(total)).map(point).collect()
}

const NODES: usize = 261;
const STEP: f64 = 0.05;

/// All the tables are forgotten when there are more.
const TABLES_KEPT: usize = 4096;

/// The quantiles of one law, interpolated in the normal score to about six digits.
#[derive(Debug)]
pub(crate) struct Quantiles {
    law: Shaped,
    /// Each is worked out exactly, when it is first needed.
    nodes: Vec<OnceLock<f64>>,
}

impl Quantiles {
    /// The table of a law, which all its draws share.
    pub fn of(law: Shaped) -> Arc<Quantiles> {
        static TABLES: Mutex<BTreeMap<[u64; 2], Arc<Quantiles>>> = Mutex::new(BTreeMap::new());
        let shapes = match law {
            Shaped::Gamma(shape) => [shape, 0.0],
            Shaped::Beta(a, b) => [a, b],
        };
        let mut tables = TABLES.lock().unwrap_or_else(PoisonError::into_inner);
        if tables.len() > TABLES_KEPT {
            tables.clear();
        }
        let new = || Arc::new(Quantiles { law, nodes: vec![OnceLock::new(); NODES] });
        Arc::clone(tables.entry(shapes.map(f64::to_bits)).or_insert_with(new))
    }

    fn node(&self, node: usize) -> f64 {
        let score = (node as f64 - (NODES / 2) as f64) * STEP;
        *self.nodes[node]
            .get_or_init(|| self.law.unbounded_quantile(special::normal_chances(score)))
    }

    /// The value that has the chance `p` below it.
    pub fn at(&self, p: f64) -> f64 {
        let place = normal_quantile(p) / STEP + (NODES / 2) as f64;
        let (node, t) = (place as usize, place.fract());
        let around = || [node - 1, node, node + 1, node + 2].map(|node| self.node(node));
        match (1..NODES - 2).contains(&node).then(around) {
            // Where the third difference is large, the law is too skew for a cubic.
            Some([a, b, c, d]) if (d - a - 3.0 * (c - b)).abs() < 1e-3 => {
                let outer = t * (t - 1.0) * (d * (t + 1.0) - a * (t - 2.0)) / 6.0;
                self.law.bounded(outer + (t + 1.0) * (t - 2.0) * (b * (t - 1.0) - c * t) / 2.0)
            }
            _ => self.law.quantile(p),
        }
    }
}
