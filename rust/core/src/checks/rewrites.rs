//! Each rewrite keeps the function, and modules are found and are independent.

use super::random::Sample;
use crate::circuit::graph::{Graph, Kind};
use crate::circuit::modules::{Source, split};
use crate::circuit::rewrite::{REWRITES, simplify};
use crate::{Budget, Literal};

fn truth_table(graph: &Graph, root: Literal, elements: usize) -> Vec<bool> {
    let value = |state: usize| {
        let mut values: Vec<bool> = Vec::new();
        for vertex in &graph.vertices {
            let holds =
                vertex.arguments.iter().filter(|a| values[a.node()] != a.is_negated()).count();
            values.push(match vertex.kind {
                Kind::True => true,
                Kind::Variable(element) => state >> element & 1 == 1,
                Kind::And => holds == vertex.arguments.len(),
                Kind::Xor => holds % 2 == 1,
                Kind::AtLeast(threshold) => holds >= threshold as usize,
                Kind::Loop(_) | Kind::Member(_) => unreachable!("the sample is acyclic"),
            });
        }
        values[root.node()] != root.is_negated()
    };
    (0..1 << elements).map(value).collect()
}

#[test]
fn each_rewrite_keeps_the_function_in_any_sequence() {
    for seed in 0..6000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let sample = Sample::acyclic(rng);
        let expected = sample.truth_table();
        let (mut graph, mut root) = sample.circuit().normalize(sample.output, &[]).unwrap();
        for _ in 0..4 {
            let which = rng.usize(0..REWRITES.len());
            (graph, root) = REWRITES[which](&graph, root).unwrap_or((graph, root));
            assert_eq!(
                truth_table(&graph, root, sample.elements),
                expected,
                "seed {seed}, {which}"
            );
        }
    }
}

#[test]
fn no_element_or_module_is_read_by_two_modules() {
    for (seed, sample) in Sample::many(3000) {
        let (graph, root) = sample.circuit().normalize(sample.output, &[]).unwrap();
        let (graph, root) = simplify(graph, root, &Budget::unlimited()).unwrap();
        let sources: Vec<_> = split(&graph, root).into_iter().flat_map(|m| m.variables).collect();
        let repeated = (0..sources.len()).any(|place| sources[..place].contains(&sources[place]));
        assert!(!repeated, "seed {seed}");
    }
}

#[test]
fn interleaved_arguments_are_sorted_into_their_modules() {
    // (a | b) & (d | e) & (a | c) & (d | f), which is one function of a, b, c and one of d, e, f.
    let mut graph = Graph::new();
    let [a, b, c, d, e, f] = [0, 1, 2, 3, 4, 5].map(|i| graph.add(&Kind::Variable(i), vec![]));
    let clauses = [[a, b], [d, e], [a, c], [d, f]].map(|pair| graph.or(pair.to_vec()));
    let root = graph.and(clauses.to_vec());
    let found: Vec<_> = split(&graph, root).into_iter().map(|module| module.variables).collect();
    assert_eq!(found.len(), 3);
    assert!(found.contains(&[0, 1, 2].map(Source::Element).to_vec()));
    assert!(found.contains(&[3, 4, 5].map(Source::Element).to_vec()));
}
