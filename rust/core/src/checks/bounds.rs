//! Starved bounds hold the exact probability, and the cuts that come with them are minimal cuts.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;

use super::random::Sample;
use crate::{Budget, Listing};

#[test]
fn bounds_are_sound_and_tighten() {
    let budget = Budget::unlimited();
    let (mut starved, mut cuts_found) = (0, 0);
    for (seed, sample) in Sample::many(3000) {
        let rng = &mut Rng::with_seed(seed);
        let scale = [1.0, 0.1, 1e-4][rng.usize(0..3)];
        let failed: Vec<_> = (0..sample.elements).map(|_| scale * rng.f64()).collect();
        let chances: Vec<_> = failed.iter().map(|&q| [1.0 - q, q]).collect();
        let (circuit, value) = (sample.circuit(), rng.bool());
        let diagram = circuit.compile(sample.output, &budget).unwrap();
        let exact = diagram.probability(&chances, &budget).unwrap();
        let cuts: HashSet<_> =
            Listing::new(Arc::new(diagram.minimal_sets(false, value, &budget).unwrap())).collect();
        let mut before = [[0.0, 1.0]; 2];
        for steps in [8, 16, 32, 64, 128, 256, 1024, u64::MAX] {
            let bounds = circuit.bounds(sample.output, &chances, steps, &budget).unwrap();
            for (side, [low, high]) in bounds.range.into_iter().enumerate() {
                assert!(
                    low <= exact[side] && exact[side] <= high,
                    "seed {seed}: {low:e}, {exact:?}, {high:e}"
                );
                assert!(before[side][0] <= low && high <= before[side][1], "seed {seed}");
                assert!(steps < u64::MAX || high - low <= 1e-8 * high + 1e-290, "seed {seed}");
                starved += usize::from(high - low > 1e-6 * high && high - low < 1.0);
            }
            before = bounds.range;
            let found = bounds.dominant_cuts(value, &failed, 5, &budget).unwrap();
            assert!(found.iter().all(|cut| cuts.contains(cut)), "seed {seed}");
            cuts_found += found.len();
        }
    }
    assert!(starved > 500 && cuts_found > 5000, "{starved}, {cuts_found}");
}
