//! A function as independent modules, each of which is given to the race and then put with the rest.

use std::time::Instant;

use super::{Solved, Stats};
use crate::bdd::build::Problem;
use crate::bdd::race::{Finish, Rival, Rules, race};
use crate::circuit::graph::Graph;
use crate::circuit::modules::{Module, Source, split};
use crate::circuit::rewrite::simplify;
use crate::elimination::{Elimination, Search};
use crate::eval::{Engine, Piece, Variable};
use crate::store::{Edge, Node, pages};
use crate::{Budget, Composite, Diagram, Literal, Stop, stack};

/// What the diagrams race against.
pub(super) enum Against<'a> {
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

impl Done {
    /// Its decision nodes.
    fn nodes(&self) -> usize {
        match self {
            Done::Built { nodes, .. } => nodes.len() - 1,
            Done::Eliminated(_) => 0,
        }
    }
}

/// A function as independent modules. Variables from `elements` on choose among outputs.
pub(crate) struct Modules {
    pub elements: usize,
    pub list: Vec<Module>,
    pub stats: Stats,
}

impl Modules {
    pub(super) fn new(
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

    pub(super) fn build(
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
        done.map(|done| self.assembled(done, stats)).transpose()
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
                (Finish::Built(mut build, root), _) => {
                    stats.lost_steps -= build.bdd.store.steps();
                    let order = std::mem::take(&mut build.plan.order);
                    let (nodes, root) = build.freeze(root)?;
                    lease.resize(lease.bytes() + size_of_val(&nodes[..]))?;
                    stats.largest_module_nodes = stats.largest_module_nodes.max(nodes.len() - 1);
                    Done::Built { order, nodes, root }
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

    fn assembled(&self, done: Vec<Done>, stats: Stats) -> Result<Solved, Stop> {
        let (mut diagram, mut pieces) =
            (Diagram { stats, ..Diagram::empty(self.elements) }, Vec::new());
        let count = 1 + done.iter().map(Done::nodes).sum::<usize>();
        for (module, done) in self.list.iter().zip(done) {
            let engine = match done {
                Done::Built { order, nodes, root } if stats.eliminated_modules == 0 => {
                    if diagram.parts.is_empty() {
                        // The first part's nodes keep their numbers, and need no copy.
                        diagram.append(module, &order, &nodes[..1], root);
                        (diagram.parts[0].nodes.end, diagram.nodes) = (nodes.len(), nodes);
                        pages::reserve(&mut diagram.nodes, count)?;
                    } else {
                        diagram.append(module, &order, &nodes, root);
                    }
                    continue;
                }
                Done::Built { order, nodes, root } => {
                    Engine::Diagram(Diagram::of_module(module, &order, &nodes, root))
                }
                Done::Eliminated(elimination) => Engine::Elimination(*elimination),
            };
            pieces.push(Piece { variables: Variable::all_of(module), engine });
        }
        Ok(match pieces.is_empty() {
            true => Solved::Diagram(diagram),
            false => Solved::Composite(Composite { elements: self.elements, pieces, stats }),
        })
    }
}
