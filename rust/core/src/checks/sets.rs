//! Minimal sets, their counts, their ranking and their limits, against plain enumeration.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::random::Sample;
use crate::{Budget, Family, Listing, Ranking, Substitution, Weights};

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

/// The minimal cuts of a sample, as a family and as a list.
fn cuts_of(sample: &Sample) -> (Family, Vec<Vec<u32>>) {
    let (budget, table) = (Budget::unlimited(), sample.truth_table());
    let value = !table[table.len() - 1];
    let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
    let listed = minimal(sample.elements, |mask| table[mask ^ (table.len() - 1)] == value);
    (diagram.minimal_sets(false, value, &budget).unwrap(), listed)
}

#[test]
fn differences_match_enumeration() {
    let samples: Vec<_> = Sample::many(2000).collect();
    for pair in samples.windows(2) {
        let (seed, budget) = (pair[0].0, Budget::unlimited());
        let rng = &mut fastrand::Rng::with_seed(seed);
        let sides = [&pair[0].1, &pair[usize::from(rng.bool())].1];
        let found = sides.map(cuts_of);
        let numbers = sides.map(|sample| {
            let mut numbers = Vec::from_iter(0..=sample.elements as u32);
            rng.shuffle(&mut numbers);
            numbers.split_off(1)
        });
        let common = |side: usize, set: &[u32]| {
            set.iter().fold(0u64, |mask, &element| mask | 1 << numbers[side][element as usize])
        };
        let families = [0, 1].map(|side| (&found[side].0, &*numbers[side]));
        let only = Family::differences(families, &budget).unwrap();
        for side in 0..2 {
            let others: Vec<_> = found[1 - side].1.iter().map(|s| common(1 - side, s)).collect();
            let own = found[side].1.iter().filter(|set| !others.contains(&common(side, set)));
            assert_holds(&only[side], &sorted(own.cloned()), seed);
        }
    }
}

fn random_rule(rng: &mut fastrand::Rng, elements: u32) -> Substitution {
    let hypothesis = (0..rng.u32(1..3))
        .map(|earlier| {
            let arguments = (0..rng.usize(1..4)).map(|_| rng.u32(..elements + earlier)).collect();
            (rng.usize(0..4), arguments)
        })
        .collect();
    let source = (0..rng.usize(1..3)).map(|_| rng.u32(..elements)).collect();
    let target = (0..rng.usize(0..2)).map(|_| rng.u32(..elements)).collect();
    Substitution { hypothesis, source, target: (rng.u8(..5) > 0).then_some(target) }
}

#[test]
fn substitutions_match_enumeration() {
    for (seed, sample) in Sample::many(2000) {
        let (rng, elements) = (&mut fastrand::Rng::with_seed(seed), sample.elements + 2);
        let rules: Vec<_> = (0..3).map(|_| random_rule(rng, elements as u32)).collect();
        let mask = |set: &[u32]| set.iter().fold(0usize, |mask, element| mask | 1 << element);
        let rewritten = |set: &Vec<u32>| {
            let (mut lost, mut gained) = (0, 0);
            for rule in &rules {
                let mut holds: Vec<_> = (0..elements as u32).map(|e| set.contains(&e)).collect();
                for (least, arguments) in &rule.hypothesis {
                    holds.push(arguments.iter().filter(|&&a| holds[a as usize]).count() >= *least);
                }
                if holds[holds.len() - 1] {
                    lost |= mask(&rule.source);
                    gained |= mask(rule.target.as_ref()?);
                }
            }
            Some(mask(set) & !lost | gained)
        };
        let (family, listed) = cuts_of(&sample);
        let masks: Vec<_> = listed.iter().filter_map(rewritten).collect();
        let found = family.substituted(elements, &rules, &Budget::unlimited()).unwrap();
        assert_holds(&found, &minimal(elements, |own| masks.contains(&own)), seed);
    }
}
