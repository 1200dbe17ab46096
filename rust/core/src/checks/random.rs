//! Random circuits, and their truth tables by plain simulation.

use fastrand::Rng;

use crate::{Circuit, Connective, Gate, Literal};

pub struct Sample {
    pub elements: usize,
    pub gates: Vec<Gate>,
    pub output: Literal,
}

fn pick(rng: &mut Rng, nodes: std::ops::Range<usize>, negations: f64) -> Literal {
    Literal::of(rng.usize(nodes)).negated_if(rng.f64() < negations)
}

fn connective(rng: &mut Rng, count: usize, with_xor: bool) -> Connective {
    match rng.u32(0..12) {
        0 if with_xor => Connective::Xor,
        1 | 2 => Connective::AtLeast(rng.u32(0..=count as u32 + 1).max(rng.u32(0..3))),
        3..=7 => Connective::And,
        _ => Connective::Or,
    }
}

impl Sample {
    /// An acyclic circuit. Arguments are mostly recent nodes, which gives modules and depth.
    pub fn acyclic(rng: &mut Rng) -> Sample {
        let elements = rng.usize(1..=10);
        let negations = [0.0, 0.1, 0.4][rng.usize(0..3)];
        let mut sample = Sample { elements, gates: Vec::new(), output: Literal::TRUE };
        let mut unread: Vec<_> = (1..=elements).collect();
        for _ in 0..rng.usize(1..=18) {
            let (next, count) = (sample.nodes(), rng.usize(2..=4));
            let arguments = (0..count).map(|_| match rng.u32(0..40) {
                0 => pick(rng, 0..1, 0.5),
                1..=22 if !unread.is_empty() => {
                    let node = unread.swap_remove(rng.usize(0..unread.len()));
                    pick(rng, node..node + 1, negations)
                }
                _ => pick(rng, 1..next, negations),
            });
            let arguments = arguments.collect();
            sample.output = sample.add(connective(rng, count, negations > 0.0), arguments);
            unread.push(next);
        }
        sample
    }

    /// Equations that read each other at random, but never negated. Their inputs may be anything.
    pub fn cyclic(rng: &mut Rng) -> Sample {
        let mut sample = Sample::acyclic(rng);
        let inputs = 0..if rng.bool() { sample.elements + 1 } else { sample.nodes() };
        let (first, linear) = (sample.nodes(), rng.bool());
        let equations = first..first + rng.usize(1..=7);
        equations.clone().for_each(|_| _ = sample.add(Connective::Equation, vec![]));
        for equation in equations.clone() {
            let mut terms = Vec::new();
            for _ in 0..rng.usize(1..=3) {
                let (input, peer) =
                    (pick(rng, inputs.clone(), 0.1), pick(rng, equations.clone(), 0.0));
                terms.push(match rng.u32(0..8) {
                    0 | 1 => input,
                    2 => peer,
                    3 => !sample.add(Connective::Or, vec![!input, !peer]),
                    4 if !linear => {
                        let arguments = vec![input, peer, pick(rng, equations.clone(), 0.0)];
                        sample.add(Connective::AtLeast(rng.u32(0..=4)), arguments)
                    }
                    _ => sample.add(Connective::And, vec![input, peer]),
                });
            }
            let mut body = sample.add(Connective::Or, terms);
            if rng.bool() {
                body = sample.add(Connective::And, vec![body, pick(rng, inputs.clone(), 0.1)]);
            }
            sample.gates[equation - sample.elements - 1].arguments = vec![body];
        }
        let arguments = (0..rng.usize(1..=3)).map(|_| pick(rng, first..sample.nodes(), 0.2));
        let arguments: Vec<_> = arguments.collect();
        sample.output = sample.add(connective(rng, arguments.len(), true), arguments);
        sample
    }

    /// An acyclic circuit too large for a truth table, whose gates share many arguments.
    pub fn tangled(rng: &mut Rng) -> Sample {
        let (elements, negations) = (rng.usize(15..=30), [0.0, 0.2][rng.usize(0..2)]);
        let mut sample = Sample { elements, gates: Vec::new(), output: Literal::TRUE };
        let mut layer = 1..sample.nodes();
        for (depth, gates) in [rng.usize(15..40), rng.usize(5..12), 3, 1].into_iter().enumerate() {
            let first = sample.nodes();
            for _ in 0..gates {
                let count = rng.usize(2..=6);
                let arguments = (0..count).map(|_| pick(rng, layer.clone(), negations)).collect();
                let usual = if depth % 2 == 0 { Connective::Or } else { Connective::And };
                let own =
                    if rng.u8(0..5) == 0 { connective(rng, count, negations > 0.0) } else { usual };
                sample.output = sample.add(own, arguments);
            }
            layer = first..sample.nodes();
        }
        sample
    }

    /// One sample of either kind for each seed.
    pub fn many(count: u64) -> impl Iterator<Item = (u64, Sample)> {
        (0..count).map(|seed| {
            let rng = &mut Rng::with_seed(seed);
            (seed, if seed % 2 == 0 { Sample::acyclic(rng) } else { Sample::cyclic(rng) })
        })
    }

    pub fn nodes(&self) -> usize {
        1 + self.elements + self.gates.len()
    }

    pub fn add(&mut self, connective: Connective, arguments: Vec<Literal>) -> Literal {
        self.gates.push(Gate { connective, arguments });
        Literal::of(self.nodes() - 1)
    }

    pub fn circuit(&self) -> Circuit {
        Circuit::new(self.elements, self.gates.clone()).unwrap()
    }

    /// The output in each state, where bit i of a state says that element i works.
    pub fn truth_table(&self) -> Vec<bool> {
        (0..1 << self.elements).map(|state| self.simulate(state)).collect()
    }

    /// Evaluates all gates again and again, with the equations false at first, until none changes.
    fn simulate(&self, state: usize) -> bool {
        let mut values = vec![false; self.nodes()];
        values[0] = true;
        (0..self.elements).for_each(|element| values[1 + element] = state >> element & 1 == 1);
        loop {
            let before = values.clone();
            for equations in [false, true] {
                for (node, gate) in (1 + self.elements..).zip(&self.gates) {
                    let holds =
                        gate.arguments.iter().filter(|a| values[a.node()] != a.is_negated());
                    let holds = holds.count();
                    values[node] = match gate.connective {
                        _ if (gate.connective == Connective::Equation) != equations => continue,
                        Connective::And | Connective::Equation => holds == gate.arguments.len(),
                        Connective::Or => holds > 0,
                        Connective::Xor => holds % 2 == 1,
                        Connective::AtLeast(threshold) => holds >= threshold as usize,
                    };
                }
            }
            if values == before {
                return values[self.output.node()] != self.output.is_negated();
            }
        }
    }
}
