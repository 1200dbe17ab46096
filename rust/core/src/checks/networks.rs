//! Networks of every kind, reduced and swept, against plain simulation.

use fastrand::Rng;

use super::random::Sample;
use crate::{Budget, Connective, Literal};

const ELEMENTS: usize = 11;

/// Vertex 0 is a source. Some links and vertices share an element, and some never fail.
fn network(rng: &mut Rng) -> Sample {
    let mut sample = Sample { elements: ELEMENTS, gates: Vec::new(), output: Literal::TRUE };
    let count = rng.usize(3..=9);
    let at: Vec<_> = (0..count).map(|_| sample.add(Connective::Equation, vec![])).collect();
    let [one_way, failing, needing, perfect, sources] =
        [0.3, 0.5, 0.3, 0.3, 0.2].map(|share| if rng.u8(0..3) == 0 { share } else { 0.0 });
    let mut elements = (1..=ELEMENTS).cycle().map(Literal::of);
    let mut ways = vec![Vec::new(); count];
    for link in 1..count + rng.usize(0..=8) {
        let ends = if link < count {
            [rng.usize(0..link), link]
        } else {
            [(); 2].map(|()| rng.usize(0..count))
        };
        let element = elements.next().filter(|_| rng.f64() >= perfect);
        for [from, to] in
            [ends, [ends[1], ends[0]]].into_iter().take(if rng.f64() < one_way { 1 } else { 2 })
        {
            ways[to].push(
                element.map_or(at[from], |own| sample.add(Connective::And, vec![own, at[from]])),
            );
        }
    }
    for (vertex, mut ways) in ways.into_iter().enumerate() {
        ways.extend(elements.next().filter(|_| rng.f64() < sources));
        let mut needs = Vec::from_iter(elements.next().filter(|_| rng.f64() < failing));
        if vertex > 0 {
            let threshold = 1 + u32::from(rng.f64() < needing / 3.0);
            needs.push(sample.add(Connective::AtLeast(threshold), ways));
            needs.extend(rng.choice(&at).filter(|_| rng.f64() < needing));
        }
        sample.gates[vertex].arguments = vec![sample.add(Connective::And, needs)];
    }
    let share = [0.0, 0.4, 1.0][rng.usize(0..3)];
    let mut terminals = vec![at[count - 1]];
    terminals.extend(at.iter().filter(|_| rng.f64() < share));
    for terminal in terminals.iter_mut().filter(|_| one_way > 0.0 && rng.clone().bool()) {
        let backed = vec![*terminal, elements.next().unwrap()];
        *terminal = sample.add(Connective::Or, backed);
    }
    let connective = [Connective::Or, Connective::AtLeast(2)].get(rng.usize(0..8)).copied();
    sample.output = sample.add(connective.unwrap_or(Connective::And), terminals);
    sample
}

#[test]
fn networks_match_simulation() {
    for seed in 0..3000 {
        let sample = network(&mut Rng::with_seed(seed));
        let diagram = sample.circuit().compile(sample.output, &Budget::unlimited()).unwrap();
        for (state, expected) in sample.truth_table().into_iter().enumerate() {
            assert_eq!(diagram.value(|element| state >> element & 1 == 1), expected, "seed {seed}");
        }
    }
}
