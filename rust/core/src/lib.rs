//! Exact reliability analysis on decision diagrams.
//!
//! A [`Circuit`] states Boolean equations over elements. Compiling one of its outputs gives a
//! [`Diagram`], from which come probabilities and [`Family`]s of minimal sets.
//!
//! ```
//! use logiprob_core::{Budget, Circuit, Connective, Gate, Literal};
//!
//! // a & (b | c), where the elements are nodes 1 to 3 and the gates are nodes 4 and 5.
//! let [a, b, c, either, top] = [1, 2, 3, 4, 5].map(Literal::of);
//! let gates = vec![
//!     Gate { connective: Connective::Or, arguments: vec![b, c] },
//!     Gate { connective: Connective::And, arguments: vec![a, either] },
//! ];
//! let budget = Budget::unlimited();
//! let diagram = Circuit::new(3, gates)?.compile(top, &budget)?;
//!
//! assert_eq!(diagram.probability(&[[0.5, 0.5]; 3], &budget)?, [0.375, 0.625]);
//! let cuts = diagram.minimal_sets(false, false, &budget)?;
//! assert_eq!(cuts.count(&budget)?, 2u32.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bdd;
mod bounds;
mod budget;
pub mod capacity;
pub mod chain;
#[cfg(test)]
mod checks;
mod circuit;
mod compile;
mod components;
pub mod dynamic;
mod elimination;
mod eval;
pub mod expression;
mod forms;
pub mod front;
pub mod law;
pub mod sample;
pub mod simulate;
mod stack;
mod store;
mod truncation;
mod twofold;
mod words;
mod zdd;

pub use bdd::Kernel;
pub use bounds::Bounds;
pub use budget::{Budget, Stop, Workers};
pub use circuit::modules::{Influence, Source};
pub use circuit::{Circuit, Connective, Cycle, Gate, Literal, Malformed};
pub use compile::{CompileError, Joint, Solved, Stats};
pub use components::components;
pub use elimination::{Slope, eliminate_piece};
pub use eval::{Chance, Change, Column, Composite, Diagram, MeanLife, Tape};
pub use eval::{Crossing, Effect, Mission, Samples, Uncounted};
pub use forms::{Monomials, Orthogonalization, Polynomial};
pub use truncation::{Limit, Limited, Sought, Truncated};
pub use zdd::{Family, Listing, Ranking, Substitution, Weights};
