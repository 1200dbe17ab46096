//! The whole way from one output of a circuit to its diagram.

use std::time::{Duration, Instant};

use crate::bdd::build::Problem;
use crate::bdd::race::{Winner, race};
use crate::circuit::modules::{Module, Source, split};
use crate::circuit::rewrite::simplify;
use crate::{Budget, Circuit, Diagram, Literal, Stop, stack};

/// Where a compilation's work went. Its counts are the same on every run, whatever the load.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// The distinct gates under the output.
    pub gates: usize,
    /// The gates that were left to build.
    pub simplified_gates: usize,
    /// The most variables that one module has.
    pub largest_module_variables: usize,
    /// The most nodes that one module has.
    pub largest_module_nodes: usize,
    /// The recursive steps of all the builds.
    pub steps: u64,
    /// Those of them that went into orders which lost their race.
    pub lost_steps: u64,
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
        let start = Instant::now();
        let (graph, root) = self.normalize(output, fixed).ok_or(CompileError::NegatedCycle)?;
        let gates = graph.vertices.iter().filter(|vertex| !vertex.arguments.is_empty()).count();
        let (graph, root) = simplify(graph, root, budget)?;
        let modules = split(&graph, root);
        drop(graph);
        let simplifying = start.elapsed();
        budget.begin(modules.iter().map(Module::size).sum());
        let levels = modules.iter().map(|module| module.variables.len()).max().unwrap_or(0);
        let mut diagram = stack::deep(levels, || build_all(self.elements(), &modules, budget))?;
        diagram.stats = Stats {
            gates,
            simplified_gates: modules.iter().map(|module| module.gates.len()).sum(),
            largest_module_variables: levels,
            largest_module_nodes: diagram
                .parts
                .iter()
                .map(|part| part.nodes.len())
                .max()
                .unwrap_or(0),
            simplifying,
            building: start.elapsed() - simplifying,
            peak_memory: budget.peak(),
            ..diagram.stats
        };
        Ok(diagram)
    }
}

fn build_all(elements: usize, modules: &[Module], budget: &Budget) -> Result<Diagram, Stop> {
    let mut diagram = Diagram::empty(elements);
    let (mut lease, mut done) = (budget.lease(), 0);
    for (turn, module) in modules.iter().enumerate() {
        budget.check_turn(turn)?;
        let constant = |source: &Source| match *source {
            Source::Element(_) => None,
            Source::Module(part) => diagram.parts[part as usize].constant(),
        };
        let constants: Vec<_> = module.variables.iter().map(constant).collect();
        let problem = Problem { module, constants: &constants };
        let Winner { build, root, steps } =
            race(problem, budget, |taken| budget.reach(done + taken))?;
        diagram.stats.steps += steps;
        diagram.stats.lost_steps += steps - build.bdd.store.steps();
        let mut roots = [root];
        let nodes = build.bdd.store.freeze(&mut roots)?;
        lease.resize(lease.bytes() + size_of_val(&nodes[..]))?;
        diagram.append(module, &build.plan.order, &nodes, roots[0]);
        done += module.size();
        budget.reach(done);
    }
    Ok(diagram)
}
