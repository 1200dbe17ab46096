//! Derivatives, conditional probabilities, unions of cuts and batches, against sums over all states.

use fastrand::Rng;

use super::random::Sample;
use super::sets::minimal;
use crate::{Budget, Chance, Column, Influence};

pub fn chances(rng: &mut Rng, count: usize) -> Vec<Chance> {
    let mut chance = |_| {
        let small =
            [0.0, 1e-12, 1e-9, 1e-4, 0.1, 0.37, 1.0][rng.usize(0..7)] * (0.5 + rng.f64() / 2.0);
        if rng.u8(0..4) == 0 { [small, 1.0 - small] } else { [1.0 - small, small] }
    };
    (0..count).map(&mut chance).collect()
}

/// The probability of the states that `hold`.
pub fn mass(chances: &[Chance], hold: impl Fn(usize) -> bool) -> f64 {
    let weight = |state: usize| {
        (0..chances.len()).map(|e| chances[e][1 - (state >> e & 1)]).product::<f64>()
    };
    (0..1 << chances.len()).filter(|&state| hold(state)).map(weight).sum()
}

pub fn assert_close(found: f64, expected: f64, tolerance: f64, seed: u64) {
    assert!((found - expected).abs() <= tolerance, "seed {seed}: {found:e} is not {expected:e}");
}

#[test]
fn each_elements_numbers_match_enumeration() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(3000) {
        let (table, chances) =
            (sample.truth_table(), chances(&mut Rng::with_seed(seed), sample.elements));
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        let birnbaum = diagram.birnbaum(&chances, &budget).unwrap();
        let conditionals = diagram.conditionals(&chances, &budget).unwrap();
        let influences = diagram.influences(&budget).unwrap();
        let unions = diagram.cut_unions(false, &chances, &budget).unwrap();
        let cuts = minimal(sample.elements, |failed| !table[failed ^ (table.len() - 1)]);
        for (element, bit) in (0..sample.elements).map(|element| (element, 1 << element)) {
            let raised = |state: usize| table[state | bit] && !table[state & !bit];
            let lowered = |state: usize| !table[state | bit] && table[state & !bit];
            let (raises, lowers) = ((0..table.len()).any(raised), (0..table.len()).any(lowered));
            assert_eq!(influences[element], Influence { raises, lowers }, "seed {seed}");
            let (up, down) = (mass(&chances, raised), mass(&chances, lowered));
            assert_close(birnbaum[element], up - down, 2e-9 * (up + down), seed);
            for (given, forced) in [(0, bit), (1, 0)] {
                for (side, value) in [true, false].into_iter().enumerate() {
                    let expected = mass(&chances, |state| table[state & !bit | forced] == value);
                    assert_close(
                        conditionals[element][given][side],
                        expected,
                        1e-13 * expected,
                        seed,
                    );
                }
            }
            let own = cuts.iter().filter(|cut| cut.contains(&(element as u32)));
            let expected = mass(&chances, |state| {
                own.clone().any(|cut| cut.iter().all(|e| state >> e & 1 == 0))
            });
            assert_close(unions[element], expected, 1e-13 * expected, seed);
        }
    }
}

#[test]
fn batches_equal_single_points_to_the_last_bit() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(2000) {
        let (rng, width) = (&mut Rng::with_seed(seed), sample.elements);
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        let rows = if seed % 200 == 0 { 300_000 } else { rng.usize(0..40) };
        let matrix: Vec<_> = (0..rows * width).map(|_| rng.f64()).collect();
        let column =
            |e| [Column::Works(e), Column::Fails(e), Column::Fixed([0.3, 0.7])][rng.usize(0..3)];
        let columns: Vec<_> = (0..width).map(column).collect();
        let value = rng.bool();
        let found =
            diagram.tape(value, &budget).unwrap().over_rows(&matrix, width, &columns, 3, &budget);
        let single = |row: &[f64]| {
            let chances = columns.iter().map(|&column| match column {
                Column::Works(place) => [row[place], 1.0 - row[place]],
                Column::Fails(place) => [1.0 - row[place], row[place]],
                Column::Fixed(chance) => chance,
            });
            diagram.probability(&chances.collect::<Vec<_>>(), &budget).unwrap()[usize::from(!value)]
        };
        assert!(found.unwrap().into_iter().eq(matrix.chunks(width).map(single)), "seed {seed}");
    }
}
