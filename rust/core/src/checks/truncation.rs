//! Sets within a limit, their sums and their bounds, against the diagram.

use std::sync::Arc;

use fastrand::Rng;

use super::numbers::assert_close;
use super::random::Sample;
use super::sets::sorted;
use crate::{Budget, Family, Limit, Listing, Sought};

fn within(family: &Family, limit: Limit, each: &[f64]) -> Family {
    let budget = Budget::unlimited();
    let likely = family.with_probability_at_least(each, limit.probability, &budget).unwrap();
    likely.with_order_at_most(limit.order.unwrap_or(each.len()), &budget).unwrap()
}

fn listed(family: Family) -> Vec<Vec<u32>> {
    sorted(Listing::new(Arc::new(family)))
}

#[test]
fn truncated_sets_are_complete_and_their_bounds_hold() {
    let (budget, mut dropped, mut tight) = (Budget::unlimited(), 0, 0);
    let tangled = (0..400).map(|seed| (seed, Sample::tangled(&mut Rng::with_seed(seed))));
    for (seed, sample) in Sample::many(12000).chain(tangled) {
        let (rng, circuit) = (&mut Rng::with_seed(seed), sample.circuit());
        let choices = [0.0, 1.0, 0.1, 0.1, 0.01, 0.01, 1e-4, 0.37];
        let each: Vec<_> = (0..sample.elements).map(|_| rng.choice(choices).unwrap()).collect();
        let order = Some(rng.usize(0..5)).filter(|_| rng.bool());
        let limit = Limit {
            order,
            probability: rng.choice([0.0, 0.0, 1.0, 0.1, 1e-2, 1e-3, 1e-6]).unwrap(),
        };
        let (working, value) = (rng.bool(), rng.bool());
        let sought = Sought { working, value, limit, probabilities: &each };
        let found = circuit
            .modules(sample.output, &[], &budget)
            .unwrap()
            .truncated(sought, &budget)
            .unwrap();

        let diagram = circuit.compile(sample.output, &budget).unwrap();
        let whole = diagram.minimal_sets(working, value, &budget).unwrap();
        assert_eq!(
            listed(within(&found.family, limit, &each)),
            listed(within(&whole, limit, &each)),
            "seed {seed}"
        );
        if found.is_complete {
            assert_eq!(found.family.count(&budget), whole.count(&budget), "seed {seed}");
        }
        let chances: Vec<_> =
            each.iter().map(|&p| if working { [p, 1.0 - p] } else { [1.0 - p, p] }).collect();
        let (exact, [low, high]) =
            (diagram.probability(&chances, &budget).unwrap()[usize::from(!value)], found.range);
        assert!(low <= exact && exact <= high, "seed {seed}: {low:e}, {exact:e}, {high:e}");
        dropped += usize::from(!found.is_complete);
        tight += usize::from(!found.is_complete && low < high && high < 1.5 * low);
    }
    assert!(dropped > 2000 && tight > 200, "{dropped}, {tight}");
    assert_eq!(budget.used(), 0);
}

#[test]
fn sums_match_those_over_the_list() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(2000) {
        let (rng, diagram) =
            (&mut Rng::with_seed(seed), sample.circuit().compile(sample.output, &budget));
        let family = diagram.unwrap().minimal_sets(false, rng.bool(), &budget).unwrap();
        let choices = [0.0, 1.0, 0.9, 0.3, 0.07, 1e-3, 1e-20];
        let each: Vec<_> = (0..sample.elements).map(|_| rng.choice(choices).unwrap()).collect();
        let sets = listed(family.clone());
        let product = |set: &[u32], but: usize| -> f64 {
            set.iter().filter(|&&e| e as usize != but).map(|&e| each[e as usize]).product()
        };
        let sum: f64 = sets.iter().map(|set| product(set, usize::MAX)).sum();
        assert_close(family.rare_event_sum(&each, &budget).unwrap(), sum, 1e-13 * sum, seed);
        for (element, found) in
            family.rare_event_slopes(&each, &budget).unwrap().into_iter().enumerate()
        {
            let holding = sets.iter().filter(|set| set.contains(&(element as u32)));
            let slope: f64 = holding.map(|set| product(set, element)).sum();
            assert_close(found, slope, 1e-13 * slope, seed);
        }
        let bound =
            -sets.iter().map(|set| (-product(set, usize::MAX)).ln_1p()).sum::<f64>().exp_m1();
        assert_close(
            Arc::new(family).min_cut_upper_bound(&each, &budget).unwrap(),
            bound,
            1e-13 * bound,
            seed,
        );
    }
}
