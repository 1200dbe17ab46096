//! The whole way from one output of a circuit to its diagram.

use crate::bdd::build::Problem;
use crate::bdd::race::{Winner, race};
use crate::circuit::modules::{Module, Source, split};
use crate::circuit::rewrite::simplify;
use crate::{Budget, Circuit, Diagram, Literal, Stop, stack};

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
        let (graph, root) = self.normalize(output, fixed).ok_or(CompileError::NegatedCycle)?;
        let (graph, root) = simplify(graph, root, budget)?;
        let modules = split(&graph, root);
        drop(graph);
        budget.begin(modules.iter().map(Module::size).sum());
        let levels = modules.iter().map(|module| module.variables.len()).max().unwrap_or(0);
        Ok(stack::deep(levels, || build_all(self.elements(), &modules, budget))?)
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
        let mut roots = [root];
        let nodes = build.bdd.store.freeze(&mut roots)?;
        lease.resize(lease.bytes() + size_of_val(&nodes[..]))?;
        diagram.append(module, &build.plan.order, &nodes, roots[0], steps);
        done += module.size();
        budget.reach(done);
    }
    Ok(diagram)
}
