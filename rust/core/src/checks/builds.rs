//! Diagrams equal their truth tables, whatever the plan and however a build is interrupted.

use super::random::Sample;
use crate::bdd::build::{Build, Plan, Problem};
use crate::circuit::modules::{Source, split};
use crate::circuit::order;
use crate::store::Halt;
use crate::{Budget, Diagram, Literal};

fn truth_table(diagram: &Diagram, elements: usize) -> Vec<bool> {
    (0..1usize << elements)
        .map(|state| diagram.value(|element| state >> element & 1 == 1))
        .collect()
}

#[test]
fn compiled_functions_match_simulation() {
    for (seed, sample) in Sample::many(8000) {
        let diagram = sample.circuit().compile(sample.output, &Budget::unlimited()).unwrap();
        let table = sample.truth_table();
        assert_eq!(truth_table(&diagram, sample.elements), table, "seed {seed}");
        let matters =
            |&e: &u32| (0..table.len()).any(|state| table[state] != table[state ^ 1 << e]);
        let support: Vec<_> = (0..sample.elements as u32).filter(matters).collect();
        let mut found = diagram.order();
        found.sort_unstable();
        assert_eq!(found, support, "seed {seed}");
        assert_eq!(diagram.constant(), support.is_empty().then_some(table[0]), "seed {seed}");
    }
}

#[test]
fn any_plan_survives_pauses_and_collections() {
    let budget = Budget::unlimited();
    for (seed, sample) in Sample::many(4000) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (graph, root) = sample.circuit().normalize(sample.output, &[]).unwrap();
        let mut diagram = Diagram::empty(sample.elements);
        for module in &split(&graph, root) {
            let mut orders = order::rivals(module);
            orders.extend([order::first(module), order::first(module)]);
            rng.shuffle(orders.last_mut().unwrap());
            let plan = Plan { order: rng.choice(orders).unwrap(), iterate: rng.u8(0..4) == 0 };
            let mut sorted = plan.order.clone();
            sorted.sort_unstable();
            assert!(sorted.into_iter().eq(0..module.variables.len() as u32), "seed {seed}");
            let constants = module.variables.iter().map(|source| match *source {
                Source::Element(_) => None,
                Source::Module(part) => diagram.parts[part as usize].constant(),
            });
            let constants: Vec<_> = constants.collect();
            let mut build =
                Build::new(Problem { module, constants: &constants }, plan, &budget).unwrap();
            let mut quota = 1;
            let root = loop {
                match build.run(quota) {
                    Ok(root) => break root,
                    Err(halt) => assert_eq!(halt, Halt::Quota),
                }
                build.collect().unwrap();
                quota += 2 + quota / 8;
            };
            let order = build.plan.order.clone();
            let (nodes, root) = build.freeze(root).unwrap();
            diagram.append(module, &order, &nodes, root);
        }
        assert_eq!(truth_table(&diagram, sample.elements), sample.truth_table(), "seed {seed}");
    }
    assert_eq!(budget.used(), 0);
}

#[test]
fn outputs_built_together_equal_those_built_alone() {
    let budget = Budget::unlimited();
    for (seed, mut sample) in Sample::many(2000) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (circuit, nodes) = (sample.circuit(), sample.circuit().nodes());
        let others = (0..rng.usize(0..5)).map(|_| Literal(rng.u32(0..2 * nodes as u32)));
        let outputs: Vec<_> = others.chain([sample.output]).collect();
        let joint = circuit.join(&outputs, &[], u64::MAX, &budget).unwrap().unwrap();
        let chances: Vec<_> =
            (0..sample.elements).map(|_| rng.f64()).map(|p| [p, 1.0 - p]).collect();
        for (place, &output) in outputs.iter().enumerate() {
            sample.output = output;
            let both = [joint.output(place), circuit.compile(output, &budget).unwrap()];
            assert_eq!(truth_table(&both[0], sample.elements), sample.truth_table(), "seed {seed}");
            let [together, alone] = both.each_ref().map(|diagram| {
                let cuts = diagram.minimal_sets(false, rng.clone().bool(), &budget).unwrap();
                (diagram.order().len(), diagram.constant(), cuts.count(&budget).unwrap())
            });
            assert_eq!(together, alone, "seed {seed}");
            let [together, alone] =
                both.map(|diagram| diagram.probability(&chances, &budget).unwrap()[0]);
            assert!((together - alone).abs() < 1e-14, "seed {seed}");
        }
    }
}
