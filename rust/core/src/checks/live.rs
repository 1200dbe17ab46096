//! Values that are kept up to date equal those worked out afresh, and diagrams survive as words.

use super::random::Sample;
use crate::circuit::live::{Live, Wiring};
use crate::{Budget, Diagram};

#[test]
fn a_live_circuit_follows_its_truth_table() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(2000) {
        let (circuit, table) = (sample.circuit(), sample.truth_table());
        let diagram = circuit.compile(sample.output, &budget).unwrap();
        let diagram = Diagram::from_words(&diagram.to_words()).unwrap();
        let wiring = Wiring::new(&circuit, &[sample.output], &budget).unwrap();
        let (mut live, mut state) = (Live::new(&wiring), table.len() - 1);
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..60 {
            assert_eq!(live.holds(sample.output), table[state], "seed {seed}");
            assert_eq!(diagram.value(|e| state >> e & 1 == 1), table[state], "seed {seed}");
            for _ in 0..rng.usize(1..3) {
                let element = rng.usize(0..sample.elements);
                state ^= 1 << element;
                live.set(element, state >> element & 1 == 1);
            }
            live.settle();
        }
    }
}
