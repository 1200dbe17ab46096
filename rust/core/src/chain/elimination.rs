//! The time spent in each state before a chain is left, by elimination without subtraction.
//!
//! This is the method of Grassmann, Taksar and Heyman (1985) in multifrontal form. A state is removed
//! by passing its rates on, and its total rate is always the sum of what is left of its row, so every
//! number keeps its relative precision however stiff the chain.

use super::dissection::{Block, Plan};
use super::kernels::{add_all_scaled, add_scaled, vectorized};
use super::{Chain, flushed};
use crate::budget::Lease;
use crate::store::pages;
use crate::{Budget, Stop};

/// Pivots that are applied together, while their rows are in the processor's cache.
const PANEL: usize = 24;
/// Smaller factors are dropped, so that no product is subnormal.
const NEGLIGIBLE: f64 = 1e-150;
/// A state that is left for good more seldom than this, per step, is beyond what was dropped.
const LEAST_ESCAPE: f64 = 1e-120;

/// One block's rows, and the columns of the rest of its front.
struct Factor {
    /// Right of the diagonal, the probabilities of going on; on it, the total rate; left of it, rates.
    rows: Vec<f64>,
    columns: Vec<f64>,
}

pub(super) struct Factors<'a> {
    plan: &'a Plan,
    factors: Vec<Factor>,
    /// The total rate of each state.
    exits: Vec<f64>,
    /// Whether some state is practically never left, so that only the place of the greatest time
    /// can be trusted.
    pub is_out_of_range: bool,
    _lease: Lease<'a>,
}

/// Eliminates the first `pivots` states of a front. Its last column holds the rates of leaving.
#[inline(always)]
fn eliminate(
    front: &mut [f64],
    width: usize,
    least_rates: &[f64],
    budget: &Budget,
) -> Result<bool, Stop> {
    let (pivots, mut is_out_of_range) = (least_rates.len(), false);
    for first in (0..pivots).step_by(PANEL) {
        let last = pivots.min(first + PANEL);
        for i in first..width - 1 {
            if width > 256 {
                budget.check()?;
            }
            let (above, below) = front.split_at_mut(i * width);
            let row = &mut below[..width];
            // The panel's own columns come first, since they give the rates for the other columns.
            let end = last.min(i);
            let (rates, rest) = row.split_at_mut(end);
            for k in first..end {
                let rate = rates[k];
                if rate >= NEGLIGIBLE {
                    add_scaled(&mut rates[k + 1..], rate, &above[k * width + k + 1..]);
                }
            }
            let terms = (first..end).map(|k| (rates[k], &above[k * width + end..]));
            add_all_scaled(rest, terms.filter(|&(rate, _)| rate >= NEGLIGIBLE));
            if i < last {
                let total: f64 = row[i + 1..].iter().sum();
                is_out_of_range |= total < least_rates[i];
                let total = total.max(least_rates[i]);
                row[i] = total;
                row[i + 1..]
                    .iter_mut()
                    .for_each(|x| *x = if *x < NEGLIGIBLE * total { 0.0 } else { *x / total });
            }
        }
    }
    Ok(is_out_of_range)
}

impl<'a> Factors<'a> {
    /// The factors for the planned states, each of which is also left at the rate `stopping`.
    pub fn new(
        both_ways: [&Chain; 2],
        plan: &'a Plan,
        stopping: f64,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let widest = plan.blocks.iter().map(|block| block.front.len() + 1).max().unwrap_or(0);
        let _lease = budget.reserve::<f64>(plan.bytes() / 8 + 3 * widest * widest)?;
        let exits = both_ways[0].exit_rates().iter().map(|rate| rate + stopping).collect();
        let mut result =
            Factors { plan, factors: Vec::new(), exits, is_out_of_range: false, _lease };
        let mut place = vec![usize::MAX; both_ways[0].states()];
        let mut remainders = vec![Vec::new(); plan.blocks.len()];
        budget.begin(plan.blocks.len());
        for (number, block) in plan.blocks.iter().enumerate() {
            budget.check()?;
            let (size, width, pivots) = (block.front.len(), block.front.len() + 1, block.pivots);
            block.front.iter().enumerate().for_each(|(at, &state)| place[state as usize] = at);
            let (mut front, mut least_rates) = (pages::filled(0.0, size * width)?, Vec::new());
            for (i, state) in block.front[..pivots].iter().map(|&state| state as usize).enumerate()
            {
                for (other, rate) in both_ways[0].row(state) {
                    if place[other] < size {
                        front[i * width + place[other]] += rate;
                    } else if !plan.stages.are_together(state, other) {
                        front[i * width + size] += rate;
                    }
                }
                for (other, rate) in both_ways[1]
                    .row(state)
                    .filter(|&(other, _)| (pivots..size).contains(&place[other]))
                {
                    front[place[other] * width + i] += rate;
                }
                front[i * width + size] += stopping;
                least_rates.push(LEAST_ESCAPE * result.exits[state]);
            }
            for &child in &block.children {
                let passed = plan.blocks[child].front[plan.blocks[child].pivots..].iter();
                let places: Vec<_> =
                    passed.map(|&state| place[state as usize]).chain([size]).collect();
                for (row, &i) in
                    std::mem::take(&mut remainders[child]).chunks(places.len()).zip(&places)
                {
                    row.iter().zip(&places).for_each(|(rate, &j)| front[i * width + j] += rate);
                }
            }
            result.is_out_of_range |= vectorized(
                #[inline(always)]
                || eliminate(&mut front, width, &least_rates, budget),
            )?;
            let (own, rest) = front.split_at(pivots * width);
            remainders[number] =
                rest.chunks(width).flat_map(|row| &row[pivots..]).copied().collect();
            let columns = rest.chunks(width).flat_map(|row| &row[..pivots]).copied().collect();
            result.factors.push(Factor { rows: own.to_vec(), columns });
            block.front.iter().for_each(|&state| place[state as usize] = usize::MAX);
            budget.reach(number);
        }
        Ok(result)
    }

    /// Turns the amounts that start in each state into the time that they spend in each.
    pub fn solve(&self, amounts: &mut [f64], budget: &Budget) -> Result<(), Stop> {
        let (stages, blocks) = (&self.plan.stages, &self.plan.blocks);
        let (mut local, mut first) = (Vec::new(), 0);
        vectorized(
            #[inline(always)]
            || {
                for (turn, members) in stages.members().enumerate() {
                    budget.check_turn(turn)?;
                    for state in members.iter().map(|&state| state as usize) {
                        amounts[state] += stages.inflow(state, amounts);
                    }
                    if let &[state] = members {
                        let state = state as usize;
                        amounts[state] = flushed(amounts[state] / self.exits[state]);
                        continue;
                    }
                    let (mut end, mut left) = (first, members.len());
                    while left > 0 {
                        budget.check_turn(end)?;
                        pass_on(&blocks[end], &self.factors[end], amounts, &mut local);
                        left -= blocks[end].pivots;
                        end += 1;
                    }
                    for place in (first..end).rev() {
                        budget.check_turn(place)?;
                        self.find_times(&blocks[place], &self.factors[place], amounts, &mut local);
                    }
                    first = end;
                }
                Ok(())
            },
        )
    }

    /// Turns what reaches a block's own states into their times, given those of the later states.
    #[inline(always)]
    fn find_times(
        &self,
        block: &Block,
        factor: &Factor,
        amounts: &mut [f64],
        local: &mut Vec<f64>,
    ) {
        let (own, later) = block.front.split_at(block.pivots);
        local.clear();
        local.extend(own.iter().map(|&state| amounts[state as usize]));
        let times = later.iter().map(|&state| amounts[state as usize]);
        add_all_scaled(local, times.zip(factor.columns.chunks(block.pivots)));
        for (k, row) in factor.rows.chunks(block.front.len() + 1).enumerate().rev() {
            local[k] = flushed(local[k] / row[k]);
            if self.is_out_of_range && local[k] > 1e100 {
                let scale = 1.0 / local[k];
                amounts
                    .iter_mut()
                    .chain(local.iter_mut())
                    .for_each(|value| *value = flushed(*value * scale));
            }
            let time = local[k];
            add_scaled(&mut local[..k], time, row);
        }
        own.iter().zip(&*local).for_each(|(&state, &time)| amounts[state as usize] = time);
    }
}

/// Adds what reaches each of a block's own states to the later states that it goes on to.
#[inline(always)]
fn pass_on(block: &Block, factor: &Factor, amounts: &mut [f64], local: &mut Vec<f64>) {
    local.clear();
    local.extend(block.front.iter().map(|&state| amounts[state as usize]));
    let (own, later) = local.split_at_mut(block.pivots);
    let rows = factor.rows.chunks(block.front.len() + 1);
    for (k, row) in rows.clone().enumerate() {
        let amount = own[k];
        if amount >= NEGLIGIBLE {
            add_scaled(&mut own[k + 1..], amount, &row[k + 1..]);
        }
    }
    let terms = own.iter().zip(rows).map(|(&amount, row)| (amount, &row[block.pivots..]));
    add_all_scaled(later, terms.filter(|&(amount, _)| amount >= NEGLIGIBLE));
    block.front.iter().zip(&*local).for_each(|(&state, &amount)| amounts[state as usize] = amount);
}
