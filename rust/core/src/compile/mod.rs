//! The whole way from one output of a circuit to its diagram, or to whatever gives its numbers.

mod modules;

use std::time::{Duration, Instant};

use crate::circuit::graph::Kind;
use crate::{Budget, Circuit, Composite, Diagram, Literal, Stop};
use modules::Against;
pub(crate) use modules::Modules;

/// Where a compilation's work went. Its counts are the same on every run, whatever the load.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// The distinct gates under the output.
    pub gates: usize,
    /// The gates that were left to build.
    pub simplified_gates: usize,
    /// The independent modules, the whole function being one.
    pub modules: usize,
    /// The most variables that one module has.
    pub largest_module_variables: usize,
    /// The most nodes that one module has.
    pub largest_module_nodes: usize,
    /// The recursive steps of all the builds.
    pub steps: u64,
    /// Those of them that went into orders which lost their race.
    pub lost_steps: u64,
    /// The modules that are summed out, and have no diagram.
    pub eliminated_modules: usize,
    /// The time for rewriting and for finding the modules.
    pub simplifying: Duration,
    /// The time for building their diagrams.
    pub building: Duration,
    /// The most bytes that were charged to the budget at once.
    pub peak_memory: usize,
}

/// Why an output has no diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompileError {
    /// It reads a cycle that has no least solution. [`Circuit::cycles`] names it.
    NegatedCycle,
    /// The budget ended the work.
    Stopped(Stop),
}

impl From<Stop> for CompileError {
    fn from(stop: Stop) -> Self {
        CompileError::Stopped(stop)
    }
}

impl std::fmt::Display for CompileError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            CompileError::NegatedCycle => f.write_str("a cycle passes through a negation"),
            CompileError::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for CompileError {}

impl Circuit {
    /// The diagram of `output`.
    ///
    /// # Panics
    /// If `output` is not a literal of this circuit.
    pub fn compile(&self, output: Literal, budget: &Budget) -> Result<Diagram, CompileError> {
        self.compile_given(output, &[], budget)
    }

    /// The diagram of `output` where each of the `fixed` elements works, or does not, for sure.
    ///
    /// # Panics
    /// If `output` or a fixed element does not belong to this circuit.
    pub fn compile_given(
        &self,
        output: Literal,
        fixed: &[(u32, bool)],
        budget: &Budget,
    ) -> Result<Diagram, CompileError> {
        let diagram = self.compile_within(output, fixed, u64::MAX, budget)?;
        Ok(diagram.expect("steps without limit do not run out"))
    }

    /// The same, or `None` if that takes more than about `most_steps`.
    ///
    /// # Panics
    /// If `output` or a fixed element does not belong to this circuit.
    pub fn compile_within(
        &self,
        output: Literal,
        fixed: &[(u32, bool)],
        most_steps: u64,
        budget: &Budget,
    ) -> Result<Option<Diagram>, CompileError> {
        Ok(self.modules(output, fixed, budget)?.diagram(most_steps, None, budget)?)
    }

    /// What gives the numbers of `output`, with each module left to the engine that costs less.
    ///
    /// # Panics
    /// If `output` or a fixed element does not belong to this circuit.
    pub fn solve(
        &self,
        output: Literal,
        fixed: &[(u32, bool)],
        budget: &Budget,
    ) -> Result<Solved, CompileError> {
        let solved =
            self.modules(output, fixed, budget)?.build(u64::MAX, Against::Elimination, budget)?;
        Ok(solved.expect("steps without limit do not run out"))
    }

    pub(crate) fn modules(
        &self,
        output: Literal,
        fixed: &[(u32, bool)],
        budget: &Budget,
    ) -> Result<Modules, CompileError> {
        let start = Instant::now();
        let (graph, root) = self.normalize(output, fixed).ok_or(CompileError::NegatedCycle)?;
        Ok(Modules::new(self.elements(), graph, root, start, budget)?)
    }

    /// The diagrams of several outputs, for which each gate is built once; or `None` if that takes
    /// more than about `most_steps`.
    ///
    /// They are built as one function, in which further variables above all others choose the output.
    ///
    /// # Panics
    /// If an output or a fixed element does not belong to this circuit.
    pub fn join(
        &self,
        outputs: &[Literal],
        fixed: &[(u32, bool)],
        most_steps: u64,
        budget: &Budget,
    ) -> Result<Option<Joint>, CompileError> {
        let start = Instant::now();
        let (mut graph, roots) =
            self.normalize_all(outputs, fixed).ok_or(CompileError::NegatedCycle)?;
        let mut rest = Literal::FALSE;
        for (place, &root) in roots.iter().enumerate().rev() {
            let chosen = graph.add(&Kind::Variable((self.elements() + place) as u32), vec![]);
            let ways = vec![graph.and(vec![chosen, root]), graph.and(vec![!chosen, rest])];
            rest = graph.or(ways);
        }
        let modules = Modules::new(self.elements(), graph, rest, start, budget)?;
        Ok(modules.diagram(most_steps, None, budget)?.map(Joint))
    }
}

/// What [`Circuit::solve`] gives.
pub enum Solved {
    /// Every module has a diagram.
    Diagram(Diagram),
    /// Some module is summed out.
    Composite(Composite),
}

/// Several outputs that were built together.
#[derive(Clone, Debug)]
pub struct Joint(Diagram);

impl Joint {
    /// The diagram of the output at this place in the list. Its stats are those of the whole build.
    pub fn output(&self, place: usize) -> Diagram {
        let elements = self.0.elements;
        let chooser = |element: u32| (element as usize).checked_sub(elements);
        self.0.restricted(elements, |element| chooser(element).map(|own| own == place))
    }
}
