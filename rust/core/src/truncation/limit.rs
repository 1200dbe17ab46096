//! The limits on a set, as two small whole numbers.

/// Which sets are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The most elements that one may have.
    pub order: Option<usize>,
    /// The least that the product of its elements' probabilities may be; 0 for no limit.
    pub probability: f64,
}

/// A set's order, and its weight: a multiple of the negative logarithm of its probability.
///
/// Weights are rounded down, so a few sets beyond the limit are kept, and none within it is lost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Cost([i16; 2]);

/// The weight of the limit on probability. Coarser weights let more results be reused.
const LIMIT_WEIGHT: f64 = 1000.0;

impl Cost {
    pub const ZERO: Cost = Cost([0; 2]);
    pub const ENDLESS: Cost = Cost([i16::MAX; 2]);
    /// As a limit.
    pub const NOTHING_FITS: Cost = Cost([-1; 2]);

    /// The least that `count` of these cost together: their sum if they are `apart`, or else the last.
    pub fn of_cheapest(
        costs: impl Iterator<Item = Cost> + Clone,
        count: usize,
        apart: bool,
    ) -> Cost {
        Cost([0, 1].map(|part| {
            let mut all: Vec<_> = costs.clone().map(|cost| cost.0[part]).collect();
            all.sort_unstable();
            let join = if apart { i16::saturating_add } else { i16::max };
            all.into_iter().take(count).fold(0, join)
        }))
    }

    #[inline(always)]
    fn each(self, other: Cost, operation: impl Fn(i16, i16) -> i16) -> Cost {
        Cost([operation(self.0[0], other.0[0]), operation(self.0[1], other.0[1])])
    }

    #[inline(always)]
    pub fn plus(self, other: Cost) -> Cost {
        self.each(other, i16::saturating_add)
    }

    #[inline(always)]
    pub fn minus(self, other: Cost) -> Cost {
        self.each(other, i16::saturating_sub)
    }

    #[inline(always)]
    pub fn least(self, other: Cost) -> Cost {
        self.each(other, i16::min)
    }

    #[inline(always)]
    pub fn greatest(self, other: Cost) -> Cost {
        self.each(other, i16::max)
    }

    /// Whether its order or its weight is the greater.
    #[inline(always)]
    pub fn exceeds(self, other: Cost) -> bool {
        self.0[0] > other.0[0] || self.0[1] > other.0[1]
    }

    pub fn code(self) -> u32 {
        u32::from(self.0[0] as u16) << 16 | u32::from(self.0[1] as u16)
    }
}

impl Limit {
    pub(super) const NONE: Limit = Limit { order: None, probability: 0.0 };

    /// An order too great for a cost prunes nothing.
    fn small_order(self) -> Option<i16> {
        self.order.and_then(|order| i16::try_from(order).ok()).filter(|&order| order < i16::MAX)
    }

    pub(super) fn cost(self) -> Cost {
        Cost([self.small_order().unwrap_or(0), LIMIT_WEIGHT as i16])
    }

    /// That of one element with this probability.
    pub(super) fn cost_of(self, probability: f64) -> Cost {
        // The margin covers the products that count as reaching the limit, though a little below it.
        let weight = LIMIT_WEIGHT * probability.ln() / (self.probability.ln() - 1e-9);
        let weight = if self.probability > 0.0 { weight as i16 } else { 0 };
        Cost([i16::from(self.small_order().is_some()), weight])
    }
}
