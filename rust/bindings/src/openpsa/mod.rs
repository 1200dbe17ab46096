//! The parts of the Open-PSA reader that meet every tag of a large model.
//!
//! Python subclasses `Checker` and `Names`, to record faults and to explain missing names.

mod formulas;
mod names;
mod tags;

pub use formulas::FormulaReader;
pub use names::{Definition, Names, Space};
pub use tags::{Checker, OWN_NOTE, label_of, own_notes};
