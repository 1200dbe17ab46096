//! The whole way from one output of a circuit to its diagram.

use std::time::{Duration, Instant};

use crate::bdd::build::Problem;
use crate::bdd::race::{Rules, Winner, race};
use crate::circuit::graph::{Graph, Kind};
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
        let diagram = self.build(graph, root, start, u64::MAX, budget)?;
        Ok(diagram.expect("steps without limit do not run out"))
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
        Ok(self.build(graph, rest, start, most_steps, budget)?.map(Joint))
    }

    fn build(
        &self,
        graph: Graph,
        root: Literal,
        start: Instant,
        most_steps: u64,
        budget: &Budget,
    ) -> Result<Option<Diagram>, Stop> {
        let gates = graph.vertices.iter().filter(|vertex| !vertex.arguments.is_empty()).count();
        let (graph, root) = simplify(graph, root, budget)?;
        let modules = split(&graph, root);
        drop(graph);
        let simplifying = start.elapsed();
        budget.begin(modules.iter().map(Module::size).sum());
        let levels = modules.iter().map(|module| module.variables.len()).max().unwrap_or(0);
        let built =
            stack::deep(levels, || build_all(self.elements(), &modules, most_steps, budget))?;
        let Some(mut diagram) = built else { return Ok(None) };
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
        Ok(Some(diagram))
    }
}

/// Several outputs that were built together.
#[derive(Clone, Debug)]
pub struct Joint(Diagram);

impl Joint {
    /// The diagram of the output at this place in the list. Its stats are those of the whole build.
    pub fn output(&self, place: usize) -> Diagram {
        self.0.restricted(self.0.elements, |chooser| chooser == place)
    }
}

/// Variables from `elements` on choose among outputs.
fn build_all(
    elements: usize,
    modules: &[Module],
    most_steps: u64,
    budget: &Budget,
) -> Result<Option<Diagram>, Stop> {
    let mut diagram = Diagram::empty(elements);
    // For each module, the first chooser that it reads.
    let mut choosers: Vec<u32> = Vec::new();
    let (mut lease, mut done) = (budget.lease(), 0);
    for (turn, module) in modules.iter().enumerate() {
        budget.check_turn(turn)?;
        let constant = |source: &Source| match *source {
            Source::Element(_) => None,
            Source::Module(part) => diagram.parts[part as usize].constant(),
        };
        let constants: Vec<_> = module.variables.iter().map(constant).collect();
        let problem = Problem { module, constants: &constants };
        let rank = |source: &Source| match *source {
            Source::Element(element) => element.checked_sub(elements as u32).unwrap_or(u32::MAX),
            Source::Module(part) => choosers[part as usize],
        };
        let ranks: Vec<_> = module.variables.iter().map(rank).collect();
        choosers.push(ranks.iter().copied().min().unwrap_or(u32::MAX));
        let rules =
            Rules { ranks: &ranks, most_steps: most_steps.saturating_sub(diagram.stats.steps) };
        let Some(Winner { build, root, steps }) =
            race(problem, rules, budget, |taken| budget.reach(done + taken))?
        else {
            return Ok(None);
        };
        diagram.stats.steps += steps;
        diagram.stats.lost_steps += steps - build.bdd.store.steps();
        let mut roots = [root];
        let nodes = build.bdd.store.freeze(&mut roots)?;
        lease.resize(lease.bytes() + size_of_val(&nodes[..]))?;
        diagram.append(module, &build.plan.order, &nodes, roots[0]);
        done += module.size();
        budget.reach(done);
    }
    Ok(Some(diagram))
}
