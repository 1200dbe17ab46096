//! Times the bare kernel on a list of conjunctions, for `benches/test_kernel.py`.
//!
//! Standard input holds the number of variables, and then two literals on each line. Node 0 is
//! true, the variables follow from the top level down, and each line makes the next node. The
//! output is the seconds taken and the size of the last node's diagram.

use std::time::Instant;

use logiprob_core::{Budget, Kernel};

fn main() {
    let text = std::io::read_to_string(std::io::stdin()).unwrap();
    let numbers: Vec<u32> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let (budget, start) = (Budget::unlimited(), Instant::now());
    let mut kernel = Kernel::new(&budget).unwrap();
    let mut nodes = vec![0];
    nodes.extend((0..numbers[0]).map(|level| kernel.variable(level).unwrap()));
    for pair in numbers[1..].chunks_exact(2) {
        let [f, g] = [pair[0], pair[1]].map(|literal| nodes[literal as usize / 2] ^ literal & 1);
        nodes.push(kernel.and(f, g).unwrap());
    }
    let seconds = start.elapsed().as_secs_f64();
    println!("{seconds} {}", kernel.into_size(nodes[nodes.len() - 1]).unwrap());
}
