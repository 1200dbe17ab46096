//! The module `logiprob._core`. It converts values, releases the GIL and maps errors.

mod automaton;
mod bounds;
mod capacity;
mod chain;
mod circuit;
mod composite;
mod diagram;
mod dynamic;
mod expression;
mod family;
mod forms;
mod laws;
mod logic;
mod mission;
mod openpsa;
mod sample;
mod simulate;
mod tape;
mod toml_text;
mod trials;
mod truncation;
mod watch;
mod xml_tag;
mod xml_text;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        automaton::{RuleFault, StateSpace, explore},
        bounds::Bounds,
        capacity::Capacities,
        chain::{Chain, Vector},
        circuit::{Circuit, Joint, components},
        composite::{Composite, eliminate_piece},
        diagram::Diagram,
        dynamic::{Course, DynamicTree, dynamic_modules},
        expression::{Formula, dimension_name, distribution_names, function_names, takes},
        family::{Family, Listing, Ranking},
        forms::{Monomials, Orthogonalization, Pieces, Polynomial},
        laws::{Chances, Description, Group, Law, Laws, NoLaw},
        logic::{Gates, parse_logic},
        mission::{CutMeans, Mission},
        openpsa::{Checker, Definition, FormulaReader, Names, Space, label_of, own_notes},
        sample::{beaten, dominators, hypercube, quantile},
        simulate::Operation,
        tape::Tape,
        toml_text::parse_toml,
        trials::{Drawn, FaultyTrial, Trials},
        truncation::Truncated,
        watch::{Exhausted, Limits},
        xml_tag::Tag,
        xml_text::parse_xml,
    };

    #[pymodule_export]
    const OWN_NOTE: &str = crate::openpsa::OWN_NOTE;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
