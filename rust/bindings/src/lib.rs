//! The module `logiprob._core`. It converts values, releases the GIL and maps errors.

mod automaton;
mod bounds;
mod chain;
mod circuit;
mod diagram;
mod family;
mod forms;
mod laws;
mod sample;
mod simulate;
mod tape;
mod toml_text;
mod watch;
mod xml_text;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        automaton::{RuleFault, StateSpace, explore},
        bounds::Bounds,
        chain::{Chain, Vector},
        circuit::{Circuit, Joint},
        diagram::Diagram,
        family::{Family, Listing, Ranking},
        forms::{Monomials, Orthogonalization, Pieces, Polynomial},
        laws::{Chances, Laws, chances_over},
        sample::{Quantiles, beaten, dominators, hypercube, normal_quantiles, quantile},
        simulate::Operation,
        tape::Tape,
        toml_text::parse_toml,
        watch::{Exhausted, Limits},
        xml_text::parse_xml,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
