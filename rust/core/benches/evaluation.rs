//! Times the evaluation of one diagram inside Rust, for `benches/test_evaluation.py`.
//!
//! Standard input holds a circuit: a line with the number of elements, the output's literal and the
//! greatest probability of failure; then a line for each gate with its connective, its threshold
//! and its literals. The output is one JSON object of seconds per point.

use std::hint::black_box;
use std::time::Instant;

use logiprob_core::{Budget, Chance, Circuit, Column, Connective, Gate, Literal};

fn gate(line: &str) -> Gate {
    let mut words = line.split_whitespace();
    let (name, mut numbers) = (words.next().unwrap(), words.map(|word| word.parse().unwrap()));
    let connective = match (name, numbers.next().unwrap()) {
        ("and", _) => Connective::And,
        ("or", _) => Connective::Or,
        ("xor", _) => Connective::Xor,
        ("atleast", threshold) => Connective::AtLeast(threshold),
        _ => Connective::Equation,
    };
    Gate { connective, arguments: numbers.map(Literal).collect() }
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

fn main() {
    let text = std::io::read_to_string(std::io::stdin()).unwrap();
    let mut lines = text.lines();
    let head: Vec<f64> =
        lines.next().unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
    let (width, output, most) = (head[0] as usize, Literal(head[1] as u32), head[2]);
    let budget = &Budget::unlimited();
    let diagram =
        Circuit::new(width, lines.map(gate).collect()).unwrap().compile(output, budget).unwrap();
    let tape = diagram.tape(true, budget).unwrap();

    let points = (200_000_000 / diagram.nodes()).next_multiple_of(256);
    let rng = &mut fastrand::Rng::with_seed(1);
    let matrix: Vec<_> = (0..points * width).map(|_| most * rng.f64()).collect();
    let columns: Vec<_> = (0..width).map(Column::Fails).collect();
    let rows = matrix.chunks(width).take(points / 16);
    let singles: Vec<Vec<Chance>> =
        rows.map(|row| row.iter().map(|&q| [1.0 - q, q]).collect()).collect();

    // The four are timed in turn, and each keeps its best, so that all meet the same load.
    let mut best = [f64::INFINITY; 4];
    for _ in 0..9 {
        let batch = |threads| {
            seconds(|| tape.over_rows(&matrix, width, &columns, threads, budget)) / points as f64
        };
        let single = |work: &dyn Fn(&[Chance])| {
            seconds(|| singles.iter().for_each(|row| work(row))) / singles.len() as f64
        };
        let times = [
            single(&|row| _ = black_box(diagram.probability(row, budget))),
            single(&|row| _ = black_box(diagram.birnbaum(row, budget))),
            batch(1),
            batch(2),
        ];
        best = [0, 1, 2, 3].map(|place| best[place].min(times[place]));
    }
    let ([single, birnbaum, one, two], nodes) = (best, diagram.nodes());
    println!(
        r#"{{"nodes": {nodes}, "single": {single}, "birnbaum": {birnbaum}, "batch": {one}, "threads": {two}}}"#
    );
}
