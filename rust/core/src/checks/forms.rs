//! Prime implicants, orthogonal forms and polynomials, against their definitions.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;

use super::random::Sample;
use super::sets::{assert_holds, sorted};
use crate::{Budget, Listing, Orthogonalization};

fn covers(term: &[u32], state: usize) -> bool {
    term.iter().all(|literal| (state >> (literal / 2) & 1 == 1) == (literal % 2 == 0))
}

fn assert_partitions(terms: &[Vec<u32>], table: &[bool], seed: u64) {
    for (state, &value) in table.iter().enumerate() {
        let holding = terms.iter().filter(|term| covers(term, state)).count();
        assert_eq!(holding, usize::from(value), "seed {seed}");
    }
}

fn small_samples() -> impl Iterator<Item = (u64, Sample)> {
    Sample::many(4000).filter(|(_, sample)| sample.elements <= 7)
}

#[test]
fn prime_implicants_match_enumeration() {
    let budget = Budget::unlimited();
    for (seed, sample) in small_samples() {
        let table = sample.truth_table();
        let implies =
            |term: &[u32]| (0..table.len()).all(|state| table[state] || !covers(term, state));
        let term = |code: u32| {
            let digits =
                (0..sample.elements as u32).map(|element| (element, code / 3u32.pow(element) % 3));
            digits
                .filter(|&(_, digit)| digit < 2)
                .map(|(element, digit)| 2 * element + digit)
                .collect::<Vec<_>>()
        };
        let is_prime = |term: &Vec<u32>| {
            implies(term)
                && (0..term.len()).all(|gap| !implies(&[&term[..gap], &term[gap + 1..]].concat()))
        };
        let expected = sorted((0..3u32.pow(sample.elements as u32)).map(term).filter(is_prime));
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        assert_holds(&diagram.prime_implicants(&budget).unwrap(), &expected, seed);
    }
}

#[test]
fn paths_partition_the_function() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(3000) {
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        let form = Arc::new(diagram.orthogonal_form(&budget).unwrap());
        let terms: Vec<_> = Listing::new(Arc::clone(&form)).collect();
        assert_partitions(&terms, &sample.truth_table(), seed);
        assert_eq!(form.count(&budget).unwrap(), terms.len().into(), "seed {seed}");
    }
}

#[test]
fn any_dnf_is_orthogonalized() {
    let budget = Budget::unlimited();
    for seed in 0..2000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut term = |_| (0..rng.usize(1..6)).map(|_| rng.u32(0..16)).collect::<Vec<_>>();
        let given: Vec<_> = (0..seed % 12).map(&mut term).collect();
        let table: Vec<_> =
            (0..256).map(|state| given.iter().any(|term| covers(term, state))).collect();
        // Spreading the elements out makes the terms span several words.
        let spread =
            |term: &Vec<u32>| term.iter().map(|literal| literal / 2 * 26 + literal % 2).collect();
        let mut form =
            Orthogonalization::new(&given.iter().map(spread).collect::<Vec<_>>(), &budget).unwrap();
        let count = form.clone().count(&budget).unwrap();
        let found = std::iter::from_fn(|| form.next_term(&budget).unwrap());
        let terms: Vec<Vec<_>> =
            found.map(|term| term.iter().map(|l| l / 26 * 2 + l % 2).collect()).collect();
        assert_partitions(&terms, &table, seed);
        assert_eq!(count, terms.len() as u64);
    }
}

#[test]
fn polynomials_match_the_moebius_transform() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(3000) {
        let mut coefficients: Vec<_> = sample.truth_table().into_iter().map(i64::from).collect();
        for bit in (0..sample.elements).map(|element| 1 << element) {
            for mask in (0..coefficients.len()).filter(|mask| mask & bit != 0) {
                coefficients[mask] -= coefficients[mask ^ bit];
            }
        }
        let expected = coefficients.iter().enumerate().filter(|(_, value)| **value != 0);
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        let polynomial = diagram.polynomial(&budget).unwrap();
        let mask =
            |members: Vec<u32>| members.iter().map(|&element| 1usize << element).sum::<usize>();
        let mut found: Vec<_> =
            polynomial.monomials().map(|(value, members)| (mask(members), value)).collect();
        found.sort();
        assert_eq!(polynomial.count(&budget).unwrap(), found.len().into());
        assert!(
            found.into_iter().eq(expected.clone().map(|(mask, &value)| (mask, value.into()))),
            "seed {seed}"
        );

        let mut by_power = BTreeMap::new();
        expected.for_each(|(mask, value)| {
            *by_power.entry(mask.count_ones() as usize).or_insert(0) += value
        });
        let by_power =
            by_power.into_iter().filter(|term| term.1 != 0).map(|(k, v)| (k, BigInt::from(v)));
        assert!(
            diagram.identical_polynomial(&budget).unwrap().into_iter().eq(by_power),
            "seed {seed}"
        );
    }
}
