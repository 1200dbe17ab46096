//! The two engines agree on random circuits, whatever the tree and the slices.

use std::sync::Arc;

use fastrand::Rng;

use super::factors::Factors;
use super::greedy::least_fill;
use super::{Elimination, eliminate_piece};
use crate::bdd::build::Problem;
use crate::checks::numbers::{assert_close, chances};
use crate::checks::random::Sample;
use crate::circuit::modules::{Module, split};
use crate::eval::{Engine, Piece, Variable};
use crate::{Budget, Column, Composite, Stats};

/// A tree that has been stirred, and cut into up to eight slices.
fn at_random(module: &Module, rng: &mut Rng) -> Option<Elimination> {
    let (constants, budget) = (vec![None; module.variables.len()], Budget::unlimited());
    let factors = Factors::of(Problem { module, constants: &constants })?;
    let mut tree = least_fill(&factors, rng, &budget).unwrap().0?;
    tree.settled = rng.choice([tree.leaves, tree.settled])?;
    tree.anneal(rng.usize(0..20), [2.0, 4.0], rng, &budget).unwrap();
    for _ in 0..rng.usize(0..4) {
        tree.best_to_fix(&factors).into_iter().for_each(|index| tree.fix(index));
    }
    (tree.width() < 18).then(|| Elimination::new(factors, tree, None))
}

/// The sample with every module summed out, unless one is trivial or too wide.
fn eliminated(sample: &Sample, rng: &mut Rng) -> Option<Composite> {
    let (graph, root) = sample.circuit().normalize(sample.output, &[])?;
    let piece = |module: &Module| {
        let engine = Engine::Elimination(at_random(module, rng)?);
        Some(Piece { variables: Variable::all_of(module), engine })
    };
    let pieces = split(&graph, root).iter().map(piece).collect::<Option<_>>()?;
    Some(Composite { elements: sample.elements, pieces, stats: Stats::default() })
}

fn samples() -> impl Iterator<Item = (u64, Sample, Composite)> {
    (0..1500).filter_map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let sample = if seed % 10 == 0 { Sample::tangled(rng) } else { Sample::acyclic(rng) };
        eliminated(&sample, rng).map(|composite| (seed, sample, composite))
    })
}

#[test]
fn elimination_equals_the_diagram() {
    let (budget, mut tiny, mut doubtful) = (Budget::unlimited(), 0, 0);
    for (seed, sample, composite) in samples() {
        let mut chances = chances(&mut Rng::with_seed(seed), sample.elements);
        if seed % 3 == 0 {
            chances.fill([1.0, 1e-21]);
        }
        let diagram = sample.circuit().compile(sample.output, &budget).unwrap();
        let mut expected = diagram.conditionals(&chances, &budget).unwrap().concat();
        let mut found = composite.conditionals(&chances, &budget).unwrap().concat();
        expected.push(diagram.probability(&chances, &budget).unwrap());
        found.push(composite.probability(&chances, &budget).unwrap());
        for (found, expected) in found.concat().into_iter().zip(expected.concat()) {
            assert_close(found, expected, 1e-12 * expected, seed);
            tiny += usize::from(expected > 0.0 && expected < 1e-40);
        }
        let influences = diagram.influences(&budget).unwrap();
        let slopes = diagram.birnbaum(&chances, &budget).unwrap().into_iter().zip(&influences);
        for (found, (expected, own)) in
            composite.birnbaum(&chances, &budget).unwrap().into_iter().zip(slopes)
        {
            let of_both_signs = if own.raises && own.lowers { 1e-15 } else { 0.0 };
            assert_close(
                found.value,
                expected,
                found.error + 2e-9 * expected.abs() + of_both_signs,
                seed,
            );
            doubtful += usize::from(found.error > 0.0);
        }
        for (found, own) in composite.influences(&budget).unwrap().into_iter().zip(influences) {
            assert!(found.raises >= own.raises && found.lowers >= own.lowers, "seed {seed}");
        }
    }
    assert!(tiny > 300 && doubtful > 0, "{tiny}, {doubtful}");
    assert_eq!(budget.used(), 0);
}

#[test]
fn many_points_workers_and_copies_give_the_same() {
    let here = Budget::unlimited();
    let elsewhere = Budget::unlimited().with_workers(Box::new(|words, count| {
        (0..count)
            .map(|piece| eliminate_piece(&words, piece, &Budget::unlimited()).unwrap())
            .collect()
    }));
    for (seed, sample, composite) in samples().step_by(3) {
        let (rng, count) = (&mut Rng::with_seed(seed), sample.elements);
        let copy = Composite::from_words(&composite.to_words()).unwrap();
        let chances = chances(rng, count);
        assert_eq!(
            copy.birnbaum(&chances, &elsewhere),
            composite.birnbaum(&chances, &here),
            "seed {seed}"
        );

        let (value, diagram) =
            (rng.bool(), sample.circuit().compile(sample.output, &here).unwrap());
        let matrix: Vec<_> = (0..count * rng.usize(1..22)).map(|_| rng.f64().powi(9)).collect();
        let columns: Vec<_> = (0..count).map(Column::Fails).collect();
        let [found, expected] = [Arc::new(copy).tape(value), diagram.tape(value, &here).unwrap()]
            .map(|tape| tape.over_rows(&matrix, count, &columns, 2, &here).unwrap());
        for (found, expected) in found.into_iter().zip(expected) {
            assert_close(found, expected, 1e-12 * expected, seed);
        }
    }
}
