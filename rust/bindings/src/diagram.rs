//! Compiled diagrams.

use std::sync::Arc;

use logiprob_core::{self as core, Budget, Chance, Source, Stop};
use num_bigint::BigInt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyFloat};

use crate::family::Family;
use crate::forms::Polynomial;
use crate::laws::Chances;
use crate::tape::Tape;
use crate::watch::Limits;

/// One Boolean function of the elements.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Diagram(pub Arc<core::Diagram>);

/// Whether a node decides a module, the number of that module or of an element, and two edges.
type Decision = (bool, u32, u32, u32);

pub fn words_of(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

pub fn bytes_of(words: Vec<u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

/// The elements that have any influence, each with whether it raises and whether it lowers.
pub fn influential(influences: Vec<core::Influence>) -> Vec<(u32, (bool, bool))> {
    let all = (0..).zip(influences).map(|(element, own)| (element, (own.raises, own.lowers)));
    all.filter(|(_, (raises, lowers))| raises | lowers).collect()
}

pub fn stats_dict(
    py: Python<'_>,
    stats: core::Stats,
    nodes: usize,
    products: f64,
) -> PyResult<Bound<'_, PyDict>> {
    let counts = [
        ("gates", stats.gates as u64),
        ("simplified_gates", stats.simplified_gates as u64),
        ("modules", stats.modules as u64),
        ("largest_module_variables", stats.largest_module_variables as u64),
        ("nodes", nodes as u64),
        ("largest_module_nodes", stats.largest_module_nodes as u64),
        ("steps", stats.steps),
        ("lost_steps", stats.lost_steps),
        ("peak_memory", stats.peak_memory as u64),
        ("eliminated_modules", stats.eliminated_modules as u64),
        ("elimination_products", products as u64),
    ];
    let dict = counts.into_py_dict(py)?;
    dict.set_item("simplifying_seconds", stats.simplifying.as_secs_f64())?;
    dict.set_item("building_seconds", stats.building.as_secs_f64())?;
    Ok(dict)
}

impl Diagram {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        work: impl FnOnce(&core::Diagram, &Budget) -> Result<T, Stop> + Send + 'static,
    ) -> PyResult<T> {
        let diagram = Arc::clone(&self.0);
        limits.run(py, move |budget| work(&diagram, budget))
    }
}

#[pymethods]
impl Diagram {
    #[new]
    fn new(bytes: &[u8]) -> PyResult<Self> {
        let diagram = core::Diagram::from_words(&words_of(bytes));
        Ok(Diagram(Arc::new(diagram.ok_or_else(|| PyValueError::new_err("not a diagram"))?)))
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (bytes_of(self.0.to_words()),)
    }

    #[getter]
    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    fn given(&self, py: Python<'_>, known: Vec<(u32, bool)>, limits: &Limits) -> PyResult<Self> {
        let given = self.run(py, limits, move |diagram, _| Ok(diagram.given(&known)))?;
        Ok(Diagram(Arc::new(given)))
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        stats_dict(
            py,
            core::Stats { modules: self.0.modules(), ..self.0.stats() },
            self.0.nodes(),
            0.0,
        )
    }

    #[getter]
    fn constant(&self) -> Option<bool> {
        self.0.constant()
    }

    fn order(&self, py: Python<'_>) -> Vec<u32> {
        py.detach(|| self.0.order())
    }

    fn probability(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<(f64, f64)> {
        let (diagram, chances) = (Arc::clone(&self.0), Arc::clone(&chances.0));
        let work = move |budget: &_| diagram.probability(&chances, budget);
        Ok(limits.run_sized(py, self.0.nodes(), work)?.into())
    }

    fn birnbaum<'py>(
        &self,
        py: Python<'py>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<Vec<Bound<'py, PyFloat>>> {
        let chances = Arc::clone(&chances.0);
        let slopes = self.run(py, limits, move |own, budget| own.birnbaum(&chances, budget))?;
        // One output of many reads few of the elements.
        let zero = PyFloat::new(py, 0.0);
        let float = |x: f64| if x.to_bits() == 0 { zero.clone() } else { PyFloat::new(py, x) };
        Ok(slopes.into_iter().map(float).collect())
    }

    fn conditionals(
        &self,
        py: Python<'_>,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<Vec<[Chance; 2]>> {
        let chances = Arc::clone(&chances.0);
        self.run(py, limits, move |diagram, budget| diagram.conditionals(&chances, budget))
    }

    fn cut_unions(
        &self,
        py: Python<'_>,
        value: bool,
        chances: &Chances,
        limits: &Limits,
    ) -> PyResult<Vec<f64>> {
        let chances = Arc::clone(&chances.0);
        self.run(py, limits, move |diagram, budget| diagram.cut_unions(value, &chances, budget))
    }

    fn influential(&self, py: Python<'_>, limits: &Limits) -> PyResult<Vec<(u32, (bool, bool))>> {
        self.run(py, limits, core::Diagram::influences).map(influential)
    }

    /// The joint chance of its values, true before false, as the elements go between two chances.
    fn change(
        &self,
        py: Python<'_>,
        before: &Chances,
        after: &Chances,
        limits: &Limits,
    ) -> PyResult<core::Change> {
        let (before, after) = (Arc::clone(&before.0), Arc::clone(&after.0));
        self.run(py, limits, move |diagram, budget| diagram.change(&before, &after, budget))
    }

    fn tape(&self, py: Python<'_>, value: bool, limits: &Limits) -> PyResult<Tape> {
        Ok(Tape(Arc::new(
            self.run(py, limits, move |diagram, budget| diagram.tape(value, budget))?,
        )))
    }

    fn minimal_sets(
        &self,
        py: Python<'_>,
        working: bool,
        value: bool,
        limits: &Limits,
    ) -> PyResult<Family> {
        self.run(py, limits, move |diagram, budget| diagram.minimal_sets(working, value, budget))
            .map(Family::from)
    }

    fn prime_implicants(&self, py: Python<'_>, limits: &Limits) -> PyResult<Family> {
        self.run(py, limits, core::Diagram::prime_implicants).map(Family::from)
    }

    fn orthogonal_form(&self, py: Python<'_>, limits: &Limits) -> PyResult<Family> {
        self.run(py, limits, core::Diagram::orthogonal_form).map(Family::from)
    }

    fn polynomial(&self, py: Python<'_>, limits: &Limits) -> PyResult<Polynomial> {
        self.run(py, limits, core::Diagram::polynomial).map(Polynomial)
    }

    fn identical_polynomial(
        &self,
        py: Python<'_>,
        limits: &Limits,
    ) -> PyResult<Vec<(usize, BigInt)>> {
        self.run(py, limits, core::Diagram::identical_polynomial)
    }

    fn decisions(&self) -> (Vec<Decision>, Vec<u32>) {
        let decisions = self.0.decisions().map(|(source, high, low)| match source {
            Source::Element(element) => (false, element, high, low),
            Source::Module(module) => (true, module, high, low),
        });
        (decisions.collect(), self.0.roots().collect())
    }
}
