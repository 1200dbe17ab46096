//! What is usually estimated from a list of cuts: sums over the sets' probabilities.

use std::sync::Arc;

use super::{EMPTY, Family, Item, Ranking, Weights};
use crate::store::Edge;
use crate::{Budget, Stop};

/// Sets more probable than this are taken one by one. The series of the others then converges fast.
const LIKELY: f64 = 1.0 / 16.0;
const POWERS: i32 = 14;
/// With a greater sum, the min-cut upper bound is 1 to the last digit.
const SURE: f64 = 40.0;

fn of(sums: &[f64], family: Edge) -> f64 {
    if family == EMPTY { 0.0 } else { sums[family.index()] }
}

fn of_item(item: Item, sums: &[f64], element: impl Fn(usize) -> f64) -> f64 {
    match item {
        Item::Element(number) => element(number as usize),
        Item::Family(inner) => of(sums, inner),
    }
}

/// A product in which 0 times a sum that has overflowed is 0.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Family {
    /// For each node, the sum over its sets of the product of their elements' numbers.
    fn sums(&self, element: impl Fn(usize) -> f64, budget: &Budget) -> Result<Vec<f64>, Stop> {
        let _lease = budget.reserve::<[f64; 3]>(self.nodes.len())?;
        let mut sums = vec![1.0];
        for (turn, &node) in self.nodes.iter().enumerate().skip(1) {
            budget.check_turn(turn)?;
            let with = times(of_item(Item::of(node), &sums, &element), of(&sums, node.high));
            sums.push(with + of(&sums, node.low));
        }
        Ok(sums)
    }

    /// The sum of the sets' probabilities, given that of each element.
    pub fn rare_event_sum(&self, elements: &[f64], budget: &Budget) -> Result<f64, Stop> {
        Ok(of(&self.sums(|element| elements[element], budget)?, self.root))
    }

    /// One less the product of the sets' complements, from the series of its logarithm.
    pub fn min_cut_upper_bound(
        self: Arc<Self>,
        elements: &[f64],
        budget: &Budget,
    ) -> Result<f64, Stop> {
        let mut exponent = self.rare_event_sum(elements, budget)?;
        if exponent > SURE {
            return Ok(1.0);
        }
        for power in 2..=POWERS {
            let term = of(&self.sums(|element| elements[element].powi(power), budget)?, self.root);
            exponent += term / f64::from(power);
            if term <= f64::EPSILON * exponent {
                return Ok(-(-exponent).exp_m1());
            }
        }
        let mut ranking = Ranking::new(self, Weights::probability(elements), budget)?;
        for set in ranking.take((SURE / LIKELY) as usize, budget)? {
            let own: f64 = set.iter().map(|&element| elements[element as usize]).product();
            if own > LIKELY {
                let taken: f64 = (1..=POWERS).map(|power| own.powi(power) / f64::from(power)).sum();
                exponent += -(-own).ln_1p() - taken;
            }
        }
        Ok(-(-exponent).exp_m1())
    }

    /// For each element, the derivative of [`Self::rare_event_sum`] by its probability.
    pub fn rare_event_slopes(&self, elements: &[f64], budget: &Budget) -> Result<Vec<f64>, Stop> {
        let sums = self.sums(|element| elements[element], budget)?;
        let (mut reach, mut slopes) = (vec![0.0; sums.len()], vec![0.0; elements.len()]);
        reach[self.root.index()] = 1.0;
        for (index, &node) in self.nodes.iter().enumerate().skip(1).rev() {
            budget.check_turn(index)?;
            let (item, own) = (Item::of(node), reach[index]);
            reach[node.low.index()] += own;
            reach[node.high.index()] +=
                times(own, of_item(item, &sums, |element| elements[element]));
            *match item {
                Item::Element(element) => &mut slopes[element as usize],
                Item::Family(inner) => &mut reach[inner.index()],
            } += times(own, of(&sums, node.high));
        }
        Ok(slopes)
    }
}
