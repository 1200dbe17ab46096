//! Minimal sets, their counts, their ranking and their limits, against plain enumeration.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::random::Sample;
use crate::{Budget, Family, Listing, Ranking, Weights};

/// The minimal masks that `hits`, as sorted lists of their bits.
pub fn minimal(bits: usize, hits: impl Fn(usize) -> bool) -> Vec<Vec<u32>> {
    let mut kept: Vec<usize> = Vec::new();
    for mask in (0..1 << bits).filter(|&mask| hits(mask)) {
        if kept.iter().all(|&smaller| smaller & mask != smaller) {
            kept.push(mask);
        }
    }
    sorted(kept.iter().map(|mask| (0..bits as u32).filter(|bit| mask >> bit & 1 == 1).collect()))
}

pub fn sorted(sets: impl IntoIterator<Item = Vec<u32>>) -> Vec<Vec<u32>> {
    let mut sets: Vec<_> = sets.into_iter().collect();
    sets.sort();
    sets
}

pub fn assert_holds(family: &Family, expected: &[Vec<u32>], seed: u64) {
    let budget = Budget::unlimited();
    assert_eq!(sorted(Listing::new(Arc::new(family.clone()))), expected, "seed {seed}");
    assert_eq!(family.count(&budget).unwrap(), expected.len().into(), "seed {seed}");
    let mut by_order = BTreeMap::new();
    expected.iter().for_each(|set| *by_order.entry(set.len()).or_insert(0u32) += 1);
    let by_order: Vec<_> =
        by_order.into_iter().map(|(order, count)| (order, count.into())).collect();
    assert_eq!(family.count_by_order(&budget).unwrap(), by_order, "seed {seed}");
}

#[test]
fn minimal_sets_match_enumeration() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(5000) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        let (table, working, value) = (sample.truth_table(), rng.bool(), rng.bool());
        let flip = if working { 0 } else { table.len() - 1 };
        let expected = minimal(sample.elements, |mask| table[mask ^ flip] == value);
        let family = diagram.minimal_sets(working, value, &budget).unwrap();
        assert_holds(&family, &expected, seed);

        let choices = [0.0, 1.0, 0.1, 0.1, 0.01, 0.5, 0.37];
        let each: Vec<_> = (0..sample.elements).map(|_| rng.choice(choices).unwrap()).collect();
        let product = |set: &Vec<u32>| set.iter().map(|&e| each[e as usize]).product::<f64>();
        let ranking = Ranking::new(Arc::new(family.clone()), Weights::probability(&each), &budget);
        let ranked = ranking.unwrap().take(usize::MAX, &budget).unwrap();
        let falls = |pair: &[Vec<u32>]| product(&pair[0]) >= product(&pair[1]) * (1.0 - 1e-12);
        assert!(ranked.windows(2).all(falls), "seed {seed}");
        assert_eq!(sorted(ranked), expected, "seed {seed}");

        let order = rng.usize(0..5);
        let short = sorted(expected.iter().filter(|set| set.len() <= order).cloned());
        assert_holds(&family.with_order_at_most(order, &budget).unwrap(), &short, seed);
        let least = rng.choice([0.0, 1.0, 0.1, 0.01, 1e-3, 0.02]).unwrap();
        let likely =
            sorted(expected.iter().filter(|set| product(set) >= least * 0.999_999).cloned());
        assert_holds(
            &family.with_probability_at_least(&each, least, &budget).unwrap(),
            &likely,
            seed,
        );
    }
}
