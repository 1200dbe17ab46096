//! Dynamic fault trees.

use std::sync::Arc;

use logiprob_core::dynamic::{self as core, Event, Kind};
use logiprob_core::law::Curve;
use logiprob_core::simulate::{DynamicUnits, MaintenancePolicy, Unit};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::chain::{Chain, Vector};
use crate::laws::Law;
use crate::watch::Limits;

/// A node as Python states it. Only an event has a law.
#[derive(FromPyObject)]
pub struct Node<'py> {
    kind: String,
    inputs: Vec<u32>,
    least: usize,
    woken_by: Option<u32>,
    triggers: Vec<u32>,
    law: Option<PyRef<'py, Law>>,
    dormancy: f64,
}

/// An event's chance to start, its rate and its phases.
type Numbers = ([f64; 2], f64, u16);

/// Those of a law that a chain can follow.
fn phases_of(law: &Law) -> Option<Numbers> {
    match law.own.curve {
        Curve::Constant(chance) => Some((chance, 0.0, 1)),
        Curve::Exponential { rate } => Some(([1.0, 0.0], rate, 1)),
        Curve::Demand { initial, rate } => Some((initial, rate, 1)),
        Curve::Erlang { shape, rate } if shape <= core::MAX_COUNT as f64 => {
            Some(([1.0, 0.0], rate, shape as u16))
        }
        _ => None,
    }
}

/// Those of a law that a simulation can follow, in which an event ages at the rate 1.
fn ageing(law: &Law) -> Option<Numbers> {
    let is_life = matches!(
        law.own.curve,
        Curve::Erlang { .. } | Curve::Weibull { .. } | Curve::Lognormal { .. } | Curve::Foreign(_)
    );
    let is_repaired = matches!(law.own.curve, Curve::Repairable { .. } | Curve::Steady { .. });
    (is_life || is_repaired || phases_of(law).is_some()).then_some(([1.0, 0.0], 1.0, 1))
}

fn tree_of(
    nodes: Vec<Node>,
    top: usize,
    numbers: fn(&Law) -> Option<Numbers>,
) -> PyResult<core::Tree> {
    let nodes: Option<_> = nodes.into_iter().map(|own| own.for_core(numbers)).collect();
    let tree = nodes.and_then(|nodes| core::Tree::new(nodes, top));
    tree.ok_or_else(|| PyValueError::new_err("not a dynamic tree"))
}

/// A module whose events are each repaired as their own laws say.
pub fn in_operation(nodes: Vec<Node>, top: usize) -> PyResult<DynamicUnits> {
    let policy = MaintenancePolicy {
        repair: None,
        inspections: None,
        replacement_age: f64::INFINITY,
        replacement_time: 0.0,
        pool: None,
    };
    let unit = |law: &PyRef<Law>| law.explain(Unit::new(&law.own, policy.clone(), Vec::new()));
    let units =
        nodes.iter().map(|own| own.law.as_ref().map(unit).transpose()).collect::<PyResult<_>>()?;
    Ok(DynamicUnits { tree: tree_of(nodes, top, ageing)?, units })
}

impl Node<'_> {
    fn for_core(self, numbers: fn(&Law) -> Option<Numbers>) -> Option<core::Node> {
        let is_strict = self.kind.ends_with("-excl");
        let kind = match self.kind.trim_end_matches("-excl") {
            own @ ("event" | "coin") => {
                let (coin, rate, phases) = numbers(self.law.as_ref()?)?;
                let (dormant_rate, triggers) = (rate * self.dormancy, self.triggers);
                let is_thrown_on_trigger = own == "coin";
                Kind::Event(Event {
                    rate,
                    dormant_rate,
                    phases,
                    coin,
                    triggers,
                    is_thrown_on_trigger,
                })
            }
            "vote" => Kind::Vote(self.least),
            "pand" => Kind::PriorityAnd { is_strict },
            "por" => Kind::PriorityOr { is_strict },
            "csp" | "wsp" | "hsp" => Kind::Spare,
            "seq" => Kind::Sequence,
            "mutex" => Kind::Exclusion,
            _ => return None,
        };
        Some(core::Node { kind, inputs: self.inputs, woken_by: self.woken_by })
    }
}

/// One dynamic module with its numbers.
#[pyclass(frozen, module = "logiprob._core")]
pub struct DynamicTree(Arc<core::Tree>);

#[pymethods]
impl DynamicTree {
    #[new]
    fn new(nodes: Vec<Node>, top: usize) -> PyResult<Self> {
        Ok(DynamicTree(Arc::new(tree_of(nodes, top, phases_of)?)))
    }

    /// Whether an event may have this law in a chain, and in a simulation.
    #[staticmethod]
    fn takes(law: &Law) -> (bool, bool) {
        (phases_of(law).is_some(), ageing(law).is_some())
    }

    /// Equal for two that are the same, node by node.
    fn identity(&self) -> String {
        format!("{:?}", self.0)
    }

    /// `horizon` has the steps to follow, and whether one more is fatal.
    fn explore(
        &self,
        py: Python<'_>,
        horizon: Option<(u32, bool)>,
        limits: &Limits,
    ) -> PyResult<Option<Course>> {
        let tree = Arc::clone(&self.0);
        let horizon = horizon.map(|(steps, is_fatal)| core::Horizon { steps, is_fatal });
        let course = limits.run(py, move |budget| tree.explore(horizon, budget))?;
        Ok(course.map(|own| Course(Arc::new(own))))
    }

    fn sequences(
        &self,
        py: Python<'_>,
        longest: usize,
        most: usize,
        limits: &Limits,
    ) -> PyResult<(Vec<Vec<u32>>, Option<usize>)> {
        let tree = Arc::clone(&self.0);
        limits.run(py, move |budget| tree.sequences(longest, most, budget))
    }
}

/// All that can happen to a dynamic module.
#[pyclass(frozen, module = "logiprob._core")]
pub struct Course(Arc<core::Course>);

#[pymethods]
impl Course {
    #[getter]
    fn states(&self) -> usize {
        self.0.states
    }

    #[getter]
    fn is_partial(&self) -> bool {
        self.0.is_partial
    }

    /// The chain, its initial distribution and the states that are up; None if order decides.
    fn process(
        &self,
        py: Python<'_>,
        limits: &Limits,
    ) -> PyResult<Option<(Chain, Vector, Vector)>> {
        let course = Arc::clone(&self.0);
        Ok(limits.run(py, move |budget| course.chain(budget))?.map(|(chain, initial)| {
            let up = (0..chain.states()).map(|state| f64::from(state > 0)).collect();
            (Chain(Arc::new(chain)), Vector::new(initial), Vector(up))
        }))
    }

    fn extreme(
        &self,
        py: Python<'_>,
        time: f64,
        is_greatest: bool,
        limits: &Limits,
    ) -> PyResult<(f64, f64)> {
        let course = Arc::clone(&self.0);
        limits.run(py, move |budget| course.extreme(time, is_greatest, budget)).map(Into::into)
    }
}

/// The head of each dynamic module under `root`, and the places of its inputs if it has only some.
#[pyfunction]
pub fn dynamic_modules(
    edges: Vec<Vec<u32>>,
    root: u32,
    is_dynamic: Vec<bool>,
    can_split: Vec<bool>,
) -> Vec<(u32, Option<Vec<usize>>)> {
    let found = core::modules(&edges, root, &is_dynamic, &can_split);
    found.into_iter().map(|own| (own.head, own.places)).collect()
}
