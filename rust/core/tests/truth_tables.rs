//! Every Boolean function of up to four variables, against its truth table.

use std::sync::Arc;

use logiprob_core::{Budget, Circuit, Connective, Diagram, Gate, Listing, Literal};

/// The function whose value in state s is bit s of `table`: an or of its true states, or an xor of
/// products (its Reed-Muller form).
fn compile(variables: usize, table: u32, as_xor: bool) -> Diagram {
    let states = 0..1usize << variables;
    let holds = |state: usize| table >> state & 1 == 1;
    let mut gates = Vec::new();
    for state in states.clone() {
        let below = states.clone().filter(|&other| other & state == other && holds(other));
        if if as_xor { below.count() % 2 == 1 } else { holds(state) } {
            let literals =
                (0..variables).map(|v| Literal::of(1 + v).negated_if(state >> v & 1 == 0));
            let arguments = literals.filter(|literal| !as_xor || !literal.is_negated()).collect();
            gates.push(Gate { connective: Connective::And, arguments });
        }
    }
    let arguments = (0..gates.len()).map(|gate| Literal::of(1 + variables + gate)).collect();
    gates.push(Gate {
        connective: if as_xor { Connective::Xor } else { Connective::Or },
        arguments,
    });
    let top = Literal::of(variables + gates.len());
    Circuit::new(variables, gates).unwrap().compile(top, &Budget::unlimited()).unwrap()
}

fn check(variables: usize, table: u32, diagram: &Diagram) {
    let budget = Budget::unlimited();
    let states = 0..1usize << variables;
    let holds = |state: usize| table >> state & 1 == 1;
    // Sums of products of these are exact in floating point.
    let chances = &[[0.5, 0.5], [0.25, 0.75], [0.875, 0.125], [0.0625, 0.9375]][..variables];
    let mut expected = [0.0, 0.0];
    for state in states.clone() {
        assert_eq!(diagram.value(|v| state >> v & 1 == 1), holds(state), "{table:#x}");
        let weight: f64 = (0..variables).map(|v| chances[v][1 - (state >> v & 1)]).product();
        expected[usize::from(!holds(state))] += weight;
    }
    assert_eq!(diagram.probability(chances, &budget).unwrap(), expected, "{table:#x}");
    for working in [true, false] {
        let hits =
            |set: usize| holds(if working { set } else { set ^ (states.end - 1) }) == working;
        let is_minimal = |set: usize| (0..set).all(|other| other & set != other || !hits(other));
        let expected: Vec<_> = states.clone().filter(|&set| hits(set) && is_minimal(set)).collect();
        let family = Arc::new(diagram.minimal_sets(working, working, &budget).unwrap());
        let masks = Listing::new(family).map(|set| set.iter().map(|&v| 1usize << v).sum::<usize>());
        let mut found: Vec<_> = masks.collect();
        found.sort_unstable();
        assert_eq!(found, expected, "{table:#x}");
    }
}

fn check_all(as_xor: bool) {
    for variables in 0..=4 {
        for table in 0..1 << (1 << variables) {
            check(variables, table, &compile(variables, table, as_xor));
        }
    }
}

#[test]
fn as_an_or_of_states() {
    check_all(false);
}

#[test]
fn as_an_xor_of_products() {
    check_all(true);
}
