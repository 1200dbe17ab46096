//! The solvers of chains agree with each other, and with closed forms.

use fastrand::Rng;

use crate::Budget;
use crate::chain::{Chain, Method, Stepping};

/// Sparse and random, so that it often has several closed classes.
fn random_chain(rng: &mut Rng, decades: f64) -> (Chain, Vec<f64>) {
    let states = rng.u32(2..70);
    let mut transition =
        |_| (rng.u32(0..states), rng.u32(0..states), 10f64.powf(-decades * rng.f64()));
    let transitions: Vec<_> =
        (0..states * [1, 2, 4][states as usize % 3]).map(&mut transition).collect();
    let mut initial = vec![0.0; states as usize];
    (0..4).for_each(|_| initial[rng.usize(0..states as usize)] += 0.25);
    (Chain::new(states as usize, &transitions, &Budget::unlimited()).unwrap(), initial)
}

fn assert_close(found: &[f64], expected: &[f64], relative: f64, absolute: f64, seed: u64) {
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found - expected).abs() <= relative * expected + absolute,
            "seed {seed}: {found:e}, {expected:e}"
        );
    }
}

#[test]
fn the_long_run_is_the_limit_in_time_and_iteration_is_right_or_refuses() {
    let (budget, mut proved) = (Budget::unlimited(), 0);
    for seed in 0..300 {
        let (chain, initial) =
            random_chain(&mut Rng::with_seed(seed), [1.0, 9.0][seed as usize % 2]);
        let direct = chain.long_run(&initial, &budget).unwrap();
        let limit = chain
            .transient_by(&initial, &[1e70], &[], Some(Stepping::Squaring), &budget)
            .unwrap()
            .last;
        assert_close(&direct, &limit, 1e-11, 1e-100, seed);
        if let Ok(iterated) = chain.long_run_by(&initial, Method::Iteration, &budget) {
            assert_close(&iterated, &direct, 1e-9, 1e-39, seed);
            proved += 1;
        }
    }
    assert!((150..300).contains(&proved), "{proved}");
}

#[test]
fn the_three_transient_methods_agree() {
    let budget = Budget::unlimited();
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let is_stiff = seed % 2 == 1;
        let (chain, initial) = random_chain(rng, if is_stiff { 9.0 } else { 1.0 });
        let weights: Vec<_> = initial.iter().map(|_| f64::from(rng.u8(0..4) == 0)).collect();
        let times = [if is_stiff { 3e3 } else { 1e5 }, 0.0, 0.7, 40.0, 0.7, 1e8];
        let solve = |method, count| {
            chain
                .transient_by(&initial, &times[..count], &[&weights], Some(method), &budget)
                .unwrap()
        };
        let expected = solve(Stepping::Squaring, 6);
        for found in [solve(Stepping::Uniformization, 5), solve(Stepping::Implicit, 6)] {
            assert_close(&found.at.concat(), &expected.at.concat(), 2e-9, 1e-28, seed);
            assert_close(
                &found.accumulated.concat(),
                &expected.accumulated.concat(),
                2e-9,
                1e-20,
                seed,
            );
        }
    }
}

#[test]
fn a_drift_of_thousands_of_decades_does_not_overflow() {
    let (budget, last) = (Budget::unlimited(), 3000);
    let steps = (0..last).flat_map(|state| [(state, state + 1, 100.0), (state + 1, state, 1.0)]);
    let chain = Chain::new(last as usize + 1, &steps.collect::<Vec<_>>(), &budget).unwrap();
    let initial: Vec<_> = (0..=last).map(|state| f64::from(state == 0)).collect();
    let mut found = chain.long_run(&initial, &budget).unwrap();
    found.reverse();
    let geometric: Vec<_> = (0..50).map(|k| 0.99 * 0.01f64.powi(k)).collect();
    assert_close(&found, &geometric, 1e-12, 0.0, 0);
}
