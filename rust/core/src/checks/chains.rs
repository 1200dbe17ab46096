//! The solvers of chains agree with each other, and with closed forms.

use fastrand::Rng;

use crate::Budget;
use crate::chain::{Chain, Method, Stepping, Stopped};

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

/// Independent units that each go from good to upset and back, and from good to lost.
/// The chain, and each unit's own.
fn units(rates: &[[f64; 3]]) -> (Chain, Vec<Chain>) {
    let of_unit = |[upset, back, lost]: [f64; 3]| [(0, 1, upset), (1, 0, back), (0, 2, lost)];
    let (states, mut transitions) = (3u32.pow(rates.len() as u32), Vec::new());
    for state in 0..states {
        for (unit, &rates) in (0..).zip(rates) {
            let place = 3u32.pow(unit);
            let ways = of_unit(rates).into_iter().filter(|way| way.0 == state / place % 3);
            transitions
                .extend(ways.map(|(a, b, rate)| (state, state - a * place + b * place, rate)));
        }
    }
    let chain = |states, all: &[_]| Chain::new(states, all, &Budget::unlimited()).unwrap();
    (chain(states as usize, &transitions), rates.iter().map(|&r| chain(3, &of_unit(r))).collect())
}

/// The probability of each state of independent units, given those of each unit.
fn product(units: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    units.fold(vec![1.0], |all, unit| {
        unit.iter().flat_map(|own| all.iter().map(move |others| own * others)).collect()
    })
}

fn first_of(states: usize) -> Vec<f64> {
    (0..states).map(|state| f64::from(state == 0)).collect()
}

#[test]
fn implicit_steps_through_many_stages_give_the_product_of_independent_units() {
    let budget = Budget::unlimited();
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let mut rates = || [-1.0, 3.0, -3.0].map(|most| 10f64.powf(most - 2.0 * rng.f64()));
        let (chain, units) = units(&[(); 6].map(|()| rates()));
        let time = [10f64.powi(seed as i32)];
        let alone = |unit: &Chain| {
            let method = Some(Stepping::Squaring);
            unit.transient_by(&first_of(3), &time, &[], method, &budget).unwrap().last
        };
        let expected = product(units.iter().map(alone));
        let rare: Vec<_> = expected.iter().map(|&p| f64::from(p < 1e-12)).collect();
        let found = chain
            .transient_by(&first_of(729), &time, &[&rare], Some(Stepping::Implicit), &budget)
            .unwrap();
        assert_close(&found.last, &expected, 0.0, 3e-10, seed);
        assert_close(&found.at[0], &[crate::chain::dot(&expected, &rare)], 1e-9, 1e-29, seed);
    }
}

#[test]
fn iteration_proves_the_product_of_independent_queues() {
    let (budget, length) = (Budget::unlimited(), 9u32);
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let rates = [(); 3].map(|()| (10f64.powf(-3.0 * rng.f64()), 1.0 + rng.f64()));
        let mut transitions = Vec::new();
        for state in 0..length.pow(3) {
            for (place, (arrival, service)) in [1, length, length * length].into_iter().zip(rates) {
                if state / place % length > 0 {
                    transitions.push((state - place, state, arrival));
                    transitions.push((state, state - place, service));
                }
            }
        }
        let geometric = |(arrival, service): (f64, f64)| {
            let terms = (0..length as i32).map(|k| (arrival / service).powi(k));
            terms.clone().map(|term| term / terms.clone().sum::<f64>()).collect()
        };
        let chain = Chain::new(729, &transitions, &budget).unwrap();
        let found = chain.long_run_by(&first_of(729), Method::Iteration, &budget).unwrap();
        assert_close(&found, &product(rates.into_iter().map(geometric)), 2e-10, 1e-40, seed);
    }
}

#[test]
fn stopping_drops_states_and_keeps_the_chance_of_failure() {
    let budget = Budget::unlimited();
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (chain, initial) = random_chain(rng, 3.0);
        let up: Vec<_> = initial.iter().map(|_| rng.u8(0..4) > 0).collect();
        let (offsets, targets, rates) = chain.rows();
        let ways = (0..chain.states()).filter(|&state| up[state]).flat_map(|state| {
            (offsets[state]..offsets[state + 1]).map(move |k| (state as u32, targets[k], rates[k]))
        });
        let whole = Chain::new(chain.states(), &ways.collect::<Vec<_>>(), &budget).unwrap();
        let down: Vec<_> = up.iter().map(|&is_up| f64::from(!is_up)).collect();
        let expected = whole.transient(&initial, &[20.0], &[&down], &budget).unwrap().at[0][0];
        let Stopped { chain, initial } = chain.stopped_at_failure(&initial, &up, &budget).unwrap();
        let found = chain.transient(&initial, &[20.0], &[], &budget).unwrap().last;
        assert_close(&found[found.len() - 1..], &[expected], 1e-12, 0.0, seed);
        assert!(chain.states() <= 1 + up.iter().filter(|&&is_up| is_up).count());
    }
}

#[test]
fn implicit_steps_keep_the_rare_states_that_lead_to_a_later_failure() {
    let (budget, phases) = (Budget::unlimited(), 100);
    let onward: Vec<_> = (0..phases).map(|state| (state, state + 1, 1.0)).collect();
    let chain = Chain::new(phases as usize + 1, &onward, &budget).unwrap();
    let mut failed = first_of(chain.states());
    failed.reverse();
    let times = [10.0, 20.0, 30.0, 40.0];
    let method = Some(Stepping::Implicit);
    let found = chain.transient_by(&first_of(chain.states()), &times, &[&failed], method, &budget);
    let poisson_tail = times.map(|time: f64| {
        let terms = (1..400).scan((-time).exp(), |term, k| {
            *term *= time / f64::from(k);
            Some(*term)
        });
        terms.skip(phases as usize - 1).sum()
    });
    assert_close(&found.unwrap().at.concat(), &poisson_tail, 1e-9, 1e-29, 0);
}
