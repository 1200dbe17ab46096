//! A module's diagram under one variable order, gate by gate. A build can pause and go on.

use super::Bdd;
use super::combine::Combination;
use super::fixpoint::Fixpoint;
use super::frontier::Sweep;
use crate::circuit::Literal;
use crate::circuit::graph::Kind;
use crate::circuit::modules::Module;
use crate::store::{Edge, Halt, Node};
use crate::{Budget, Stop};

/// Garbage is left alone below this many nodes: collecting it also empties the cache.
const FIRST_COLLECTION: usize = 1 << 22;

/// One way to build a module.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Plan {
    /// The variable at each level.
    pub order: Vec<u32>,
    /// Whether to solve all cycles by iteration.
    pub iterate: bool,
}

/// A module, and the value of each of its variables that has turned out to be constant.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub module: &'a Module,
    pub constants: &'a [Option<bool>],
}

enum Task<'a> {
    Gate(Combination),
    Iteration(usize, Fixpoint<'a>),
    Sweep(Sweep),
}

/// What is known of a loop that is still read.
struct Solution {
    node: usize,
    inputs: Vec<Edge>,
    members: Option<Vec<Edge>>,
}

pub(crate) struct Build<'a> {
    module: &'a Module,
    pub plan: Plan,
    pub bdd: Bdd<'a>,
    /// The function of each node built so far; true once no later gate reads it.
    values: Vec<Edge>,
    solutions: Vec<Solution>,
    last_reader: Vec<u32>,
    task: Option<Task<'a>>,
    /// The nodes of the module's function, if a sweep has made them outside the store.
    swept: Option<Vec<Node>>,
    collect_at: usize,
    /// The steps done by the time that each argument of each gate had been taken in.
    pub milestones: Vec<u64>,
    arguments_done: usize,
}

impl<'a> Build<'a> {
    pub fn new(problem: Problem<'a>, plan: Plan, budget: &'a Budget) -> Result<Self, Stop> {
        let Problem { module, constants } = problem;
        let mut bdd = Bdd::new(budget)?;
        let mut values = vec![Edge::TRUE; module.first_gate()];
        for (level, &variable) in (0..).zip(&plan.order) {
            values[1 + variable as usize] = match constants[variable as usize] {
                Some(value) => Edge::FALSE.negated_if(value),
                None => bdd.variable(level)?,
            };
        }
        Ok(Build {
            module,
            plan,
            bdd,
            values,
            solutions: Vec::new(),
            last_reader: module.last_readers(),
            task: None,
            swept: None,
            collect_at: FIRST_COLLECTION,
            milestones: Vec::new(),
            arguments_done: 0,
        })
    }

    /// Builds on until the module's function is known or `quota` steps have been done in all.
    pub fn run(&mut self, quota: u64) -> Result<Edge, Halt> {
        self.bdd.store.set_quota(quota);
        while self.values.len() < self.module.nodes() {
            // A sweep leaves next to no garbage.
            if self.bdd.store.len() >= self.collect_at && !matches!(self.task, Some(Task::Sweep(_)))
            {
                self.collect()?;
            }
            match self.step() {
                Err(Halt::Stop(Stop::Memory)) => {
                    self.collect()?;
                    self.step()?;
                }
                outcome => outcome?,
            }
        }
        Ok(self.value(self.module.root))
    }

    /// Gives up a finished build for the nodes under its `root`, children first, and that root.
    pub fn freeze(self, root: Edge) -> Result<(Vec<Node>, Edge), Stop> {
        let mut roots = [root];
        let nodes = self.swept.map_or_else(|| self.bdd.store.freeze(&mut roots), Ok)?;
        Ok((nodes, roots[0]))
    }

    fn value(&self, literal: Literal) -> Edge {
        self.values[literal.node()].negated_if(literal.is_negated())
    }

    fn step(&mut self) -> Result<(), Halt> {
        self.bdd.store.step()?;
        let mut taken = 0;
        let value = match &mut self.task {
            None => self.start(),
            Some(Task::Gate(combination)) => {
                let value = combination.step(&mut self.bdd)?;
                taken = combination.taken();
                value
            }
            Some(Task::Sweep(sweep)) => sweep.step(&mut self.bdd)?,
            Some(Task::Iteration(place, fixpoint)) => {
                if let Some(members) = fixpoint.step(&mut self.bdd)? {
                    self.solutions[*place].members = Some(members);
                    self.task = None;
                }
                None
            }
        };
        if let Some(value) = value {
            self.arguments_done += self.module.arguments(self.values.len()).len();
            self.values.push(value);
            taken = 0;
            if let Some(Task::Sweep(sweep)) = self.task.take() {
                self.swept = sweep.into_nodes();
            }
        }
        self.milestones.resize(self.arguments_done + taken, self.bdd.store.steps());
        Ok(())
    }

    /// Takes up the next gate, and gives its value if that needs no work.
    fn start(&mut self) -> Option<Edge> {
        let node = self.values.len();
        let gate = self.module.gate(node)?;
        let operands: Vec<_> =
            gate.arguments.iter().map(|&argument| self.value(argument)).collect();
        for argument in gate.arguments.iter().filter(|a| self.last_reader[a.node()] == node as u32)
        {
            self.values[argument.node()] = Edge::TRUE;
        }
        self.task = Some(Task::Gate(match gate.kind {
            Kind::And => Combination::at_least(&self.bdd, operands.len(), operands),
            Kind::AtLeast(threshold) => {
                Combination::at_least(&self.bdd, threshold as usize, operands)
            }
            Kind::Xor => Combination::xor(&self.bdd, operands),
            Kind::Loop(_) => {
                self.solutions.push(Solution { node, inputs: operands, members: None });
                return Some(Edge::TRUE);
            }
            Kind::Member(member) => {
                return self.start_member(node, member as usize);
            }
            Kind::True | Kind::Variable(_) => unreachable!("a module's leaves are not gates"),
        }));
        None
    }

    fn start_member(&mut self, node: usize, member: usize) -> Option<Edge> {
        let is_last = node + 1 == self.module.nodes() && node == self.module.root.node();
        let (cycle, node) = self.module.loop_of(node);
        let place = self.solutions.partition_point(|solution| solution.node < node);
        let Solution { inputs, members, .. } = &self.solutions[place];
        if let Some(members) = members {
            return Some(members[member]);
        }
        let may_sweep = !self.plan.iterate;
        self.task =
            Some(match may_sweep.then(|| Sweep::new(&self.bdd, cycle, member, inputs)).flatten() {
                Some(mut sweep) => {
                    if is_last {
                        sweep.be_last(&self.bdd);
                    }
                    Task::Sweep(sweep)
                }
                None => Task::Iteration(place, Fixpoint::new(cycle, inputs.clone())),
            });
        None
    }

    /// Frees the nodes that the rest of the build does not need.
    pub fn collect(&mut self) -> Result<(), Stop> {
        if self.swept.is_some() {
            return Ok(());
        }
        let next = self.values.len() as u32;
        let mut roots: Vec<_> = self.values.iter_mut().collect();
        for solution in self.solutions.iter_mut().filter(|s| self.last_reader[s.node] >= next) {
            roots.extend(solution.inputs.iter_mut().chain(solution.members.iter_mut().flatten()));
        }
        match &mut self.task {
            Some(Task::Gate(combination)) => roots.extend(combination.roots()),
            Some(Task::Iteration(_, fixpoint)) => roots.extend(fixpoint.roots()),
            Some(Task::Sweep(sweep)) => roots.extend(sweep.roots()),
            None => {}
        }
        self.bdd.store.collect(&mut roots)?;
        self.collect_at = self.collect_at.max(3 * self.bdd.store.len());
        Ok(())
    }
}
