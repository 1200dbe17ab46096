//! The whole way from one output of a circuit to its diagram, or to whatever gives its numbers.

use std::time::{Duration, Instant};

use crate::bdd::build::Problem;
use crate::bdd::race::{Finish, Rival, Rules, race};
use crate::circuit::graph::{Graph, Kind};
use crate::circuit::modules::{Module, Source, split};
use crate::circuit::rewrite::simplify;
use crate::elimination::{Elimination, Search};
use crate::eval::{Engine, Piece, Variable};
use crate::store::{Edge, Node};
use crate::{Budget, Circuit, Composite, Diagram, Literal, Stop, stack};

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

/// What the diagrams race against.
enum Against<'a> {
    /// The elimination of their own module.
    Elimination,
    /// What would make them all needless, if anything.
    Rival(Option<&'a mut dyn Rival>),
}

/// What has become of a module.
enum Done {
    Built { order: Vec<u32>, nodes: Vec<Node>, root: Edge },
    Eliminated(Box<Elimination>),
}

/// A function as independent modules. Variables from `elements` on choose among outputs.
pub(crate) struct Modules {
    pub elements: usize,
    pub list: Vec<Module>,
    pub stats: Stats,
}

impl Modules {
    fn new(
        elements: usize,
        graph: Graph,
        root: Literal,
        start: Instant,
        budget: &Budget,
    ) -> Result<Modules, Stop> {
        let gates = graph.vertices.iter().filter(|vertex| !vertex.arguments.is_empty()).count();
        let (graph, root) = simplify(graph, root, budget)?;
        let list = split(&graph, root);
        let stats = Stats {
            gates,
            modules: list.len(),
            simplified_gates: list.iter().map(|module| module.gates.len()).sum(),
            largest_module_variables: list.iter().map(|own| own.variables.len()).max().unwrap_or(0),
            simplifying: start.elapsed(),
            ..Stats::default()
        };
        Ok(Modules { elements, list, stats })
    }

    /// The most variables that one has.
    pub fn levels(&self) -> usize {
        self.stats.largest_module_variables
    }

    /// The diagram, unless it takes more than about `most_steps` or the rival wins.
    pub fn diagram(
        &self,
        most_steps: u64,
        rival: Option<&mut dyn Rival>,
        budget: &Budget,
    ) -> Result<Option<Diagram>, Stop> {
        match self.build(most_steps, Against::Rival(rival), budget)? {
            Some(Solved::Diagram(diagram)) => Ok(Some(diagram)),
            _ => Ok(None),
        }
    }

    fn build(
        &self,
        most_steps: u64,
        against: Against,
        budget: &Budget,
    ) -> Result<Option<Solved>, Stop> {
        let (start, mut stats) = (Instant::now(), self.stats);
        budget.begin(self.list.iter().map(Module::size).sum());
        let done =
            stack::deep(self.levels(), || self.race_all(most_steps, against, &mut stats, budget))?;
        (stats.building, stats.peak_memory) = (start.elapsed(), budget.peak());
        Ok(done.map(|done| self.assembled(done, stats)))
    }

    fn race_all(
        &self,
        most_steps: u64,
        mut against: Against,
        stats: &mut Stats,
        budget: &Budget,
    ) -> Result<Option<Vec<Done>>, Stop> {
        // For each module, the first chooser that it reads.
        let (mut choosers, mut done) = (Vec::<u32>::new(), Vec::new());
        let (mut lease, mut arguments) = (budget.lease(), 0);
        for (turn, module) in self.list.iter().enumerate() {
            budget.check_turn(turn)?;
            let constant = |source: &Source| match *source {
                Source::Module(part) => match done[part as usize] {
                    Done::Built { root, .. } if root.is_terminal() => Some(root == Edge::TRUE),
                    _ => None,
                },
                Source::Element(_) => None,
            };
            let constants: Vec<_> = module.variables.iter().map(constant).collect();
            let problem = Problem { module, constants: &constants };
            let rank = |source: &Source| match *source {
                Source::Element(element) => {
                    element.checked_sub(self.elements as u32).unwrap_or(u32::MAX)
                }
                Source::Module(part) => choosers[part as usize],
            };
            let ranks: Vec<_> = module.variables.iter().map(rank).collect();
            choosers.push(ranks.iter().copied().min().unwrap_or(u32::MAX));
            let rules = Rules { ranks: &ranks, most_steps: most_steps.saturating_sub(stats.steps) };
            let mut search = Search::new(problem, budget);
            let rival: Option<&mut dyn Rival> = match &mut against {
                Against::Elimination if module.has_loop() => None,
                Against::Elimination => Some(&mut search),
                Against::Rival(rival) => rival.as_mut().map(|rival| &mut **rival as &mut dyn Rival),
            };
            let (finish, steps) =
                race(problem, rules, rival, budget, |own| budget.reach(arguments + own))?;
            (stats.steps, stats.lost_steps) = (stats.steps + steps, stats.lost_steps + steps);
            done.push(match (finish, search.into_elimination()) {
                (Finish::Built(build, root), _) => {
                    stats.lost_steps -= build.bdd.store.steps();
                    let mut roots = [root];
                    let nodes = build.bdd.store.freeze(&mut roots)?;
                    lease.resize(lease.bytes() + size_of_val(&nodes[..]))?;
                    stats.largest_module_nodes = stats.largest_module_nodes.max(nodes.len() - 1);
                    Done::Built { order: build.plan.order, nodes, root: roots[0] }
                }
                (Finish::Beaten, Some(elimination)) => {
                    stats.eliminated_modules += 1;
                    Done::Eliminated(Box::new(elimination))
                }
                _ => return Ok(None),
            });
            arguments += module.size();
            budget.reach(arguments);
        }
        Ok(Some(done))
    }

    fn assembled(&self, done: Vec<Done>, stats: Stats) -> Solved {
        let (mut diagram, mut pieces) =
            (Diagram { stats, ..Diagram::empty(self.elements) }, Vec::new());
        for (module, done) in self.list.iter().zip(done) {
            let engine = match done {
                Done::Built { order, nodes, root } if stats.eliminated_modules == 0 => {
                    diagram.append(module, &order, &nodes, root);
                    continue;
                }
                Done::Built { order, nodes, root } => {
                    Engine::Diagram(Diagram::of_module(module, &order, &nodes, root))
                }
                Done::Eliminated(elimination) => Engine::Elimination(*elimination),
            };
            pieces.push(Piece { variables: Variable::all_of(module), engine });
        }
        match pieces.is_empty() {
            true => Solved::Diagram(diagram),
            false => Solved::Composite(Composite { elements: self.elements, pieces, stats }),
        }
    }
}
