//! Several plans for one module, built side by side until one is done.
//!
//! All plans build the same gates in the same sequence, so the steps that each took to reach a gate
//! can be compared. A plan that has needed h times the steps of the best gets 1/h² of the leader's
//! share of the work, and never under 1/32: a poor start costs little and is never final. Only
//! counted work decides, never the clock, so the winner is the same on any number of cores.
//!
//! Another method, which would make the diagram needless, may run beside them all as a rival.

use std::num::NonZero;
use std::sync::Mutex;

use super::build::{Build, Plan, Problem};
use crate::circuit::graph::{Kind, Vertex};
use crate::circuit::modules::Module;
use crate::circuit::order;
use crate::store::{Edge, Halt};
use crate::{Budget, Stop, stack};

const FIRST_QUOTA: u64 = 1 << 13;
const LEAST_SHARE: f64 = 1.0 / 32.0;
/// Iteration passes no gate until it is done, so it is never seen to be behind. It seldom wins.
const SHARE_OF_ITERATION: f64 = 1.0 / 4.0;

/// How a race has ended.
pub(crate) enum Finish<'a> {
    /// With the finished build and its root.
    Built(Box<Build<'a>>, Edge),
    /// The rival has won.
    Beaten,
    /// Its steps have run out.
    GivenUp,
}

/// Another way to what the diagram is wanted for. Its methods tell whether it has won.
pub(crate) trait Rival: Send {
    /// The steps of the diagram before which it does nothing.
    fn begins_at(&self) -> u64;

    /// Does a little, once the first plan has not been quick and before any other is worked out.
    fn try_early(&mut self) -> Result<bool, Stop> {
        Ok(false)
    }

    /// Does its share of a round, by the end of which the diagram will have taken `steps`. The
    /// leading plan has taken in the part `progress` of the gates' arguments.
    fn keep_up(&mut self, steps: u64, progress: f64) -> Result<bool, Stop>;

    /// Does all that it can, now that the diagram has run out of memory after `steps`.
    fn take_over(&mut self, steps: u64) -> Result<bool, Stop>;
}

/// What all plans must keep to.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    /// For each variable. One of a lower rank stands above one of a higher.
    pub ranks: &'a [u32],
    /// The race is given up after the round in which it passes this many steps.
    pub most_steps: u64,
}

impl Rules<'_> {
    fn applied(&self, mut plan: Plan) -> Plan {
        plan.order.sort_by_key(|&variable| self.ranks[variable as usize]);
        plan
    }
}

/// Builds a module, and gives the steps that all plans did together. `report` is told how many of
/// its gates' arguments have been taken in.
pub(crate) fn race<'a>(
    problem: Problem<'a>,
    rules: Rules,
    mut rival: Option<&mut dyn Rival>,
    budget: &'a Budget,
    report: impl Fn(usize),
) -> Result<(Finish<'a>, u64), Stop> {
    let module = problem.module;
    let mut first = Build::new(
        problem,
        rules.applied(Plan { order: order::first(module), iterate: false }),
        budget,
    )?;
    // Most modules are easy, and are done before any other order has been worked out.
    let mut quota = FIRST_QUOTA + 8 * module.size() as u64;
    match first.run(if module.gates.len() > 1 { quota } else { u64::MAX }) {
        Ok(root) => {
            let steps = first.bdd.store.steps();
            return Ok((Finish::Built(Box::new(first), root), steps));
        }
        Err(Halt::Stop(stop)) => return Err(stop),
        Err(Halt::Quota) => {}
    }
    if rival.as_deref_mut().map_or(Ok(false), Rival::try_early)? {
        return Ok((Finish::Beaten, first.bdd.store.steps()));
    }
    let mut field = vec![first];
    for plan in other_plans(module, &field[0].plan).into_iter().map(|plan| rules.applied(plan)) {
        if field.iter().all(|build| build.plan != plan) {
            field.push(Build::new(problem, plan, budget)?);
        }
    }
    let (mut dropped_steps, mut reached) = (0, 0);
    let mut shares = vec![1.0; field.len()];
    loop {
        let is_alone = field.len() == 1 && rival.is_none();
        let quotas = shares.iter().map(|share| (quota as f64 * share) as u64);
        let quotas: Vec<_> = if is_alone { vec![rules.most_steps] } else { quotas.collect() };
        let mut has_won = Ok(false);
        let planned =
            field.iter().zip(&quotas).map(|(build, &own)| build.bdd.store.steps().max(own));
        let (planned, progress) = (
            planned.fold(dropped_steps, u64::saturating_add),
            reached as f64 / module.size() as f64,
        );
        let turn = rival.as_deref_mut().filter(|rival| planned >= rival.begins_at());
        let turn = turn.map(|rival| || has_won = rival.keep_up(planned, progress));
        let outcomes = run_round(&mut field, &quotas, turn, budget, module.variables.len())?;
        let steps = dropped_steps + field.iter().map(|b| b.bdd.store.steps()).sum::<u64>();
        let finished = (0..field.len()).filter_map(|place| Some((place, outcomes[place].ok()?)));
        if let Some((place, root)) =
            finished.min_by_key(|&(place, _)| field[place].bdd.store.steps())
        {
            return Ok((Finish::Built(Box::new(field.swap_remove(place)), root), steps));
        }
        if has_won? {
            return Ok((Finish::Beaten, steps));
        }
        if steps >= rules.most_steps {
            return Ok((Finish::GivenUp, steps));
        }
        budget.check()?;
        reached = field.iter().map(|build| build.milestones.len()).max().unwrap_or(0);
        report(reached);
        shares = field.iter().map(|build| share(build, &field)).collect();
        if outcomes.contains(&Err(Halt::Stop(Stop::Memory))) {
            // The least promising plan gives up its memory, whichever ran out.
            let promise = |place: usize| (shares[place], field[place].milestones.len());
            let places = (0..field.len()).rev();
            let worst = places.reduce(|a, b| if promise(b) < promise(a) { b } else { a });
            let Some(worst) = worst.filter(|_| field.len() > 1) else {
                drop(field);
                let has_won = rival.map_or(Ok(false), |rival| rival.take_over(steps))?;
                return has_won.then_some((Finish::Beaten, steps)).ok_or(Stop::Memory);
            };
            dropped_steps += field.remove(worst).bdd.store.steps();
            shares.remove(worst);
        } else {
            quota += quota * 2 / 5;
        }
    }
}

fn other_plans(module: &Module, first: &Plan) -> Vec<Plan> {
    let mut plans: Vec<_> =
        order::rivals(module).into_iter().map(|order| Plan { order, iterate: false }).collect();
    // A sweep takes its inputs as independent, and conjunctions multiply its states. Iteration can
    // then be far cheaper.
    let is_doubtful = |gate: &Vertex| {
        let is_entangled = || gate.arguments.iter().any(|own| module.gate(own.node()).is_some());
        matches!(&gate.kind, Kind::Loop(cycle) if !cycle.is_linear() || is_entangled())
    };
    if module.gates.iter().any(is_doubtful) {
        plans.push(Plan { order: first.order.clone(), iterate: true });
    }
    plans
}

/// The part of the leader's work that this build may do.
fn share(build: &Build, field: &[Build]) -> f64 {
    let behind = |steps: u64, milestone: usize| {
        let best = field.iter().filter_map(|other| other.milestones.get(milestone)).min();
        best.map_or(1.0, |&best| (steps + FIRST_QUOTA) as f64 / (best + FIRST_QUOTA) as f64)
    };
    let reached = build.milestones.len();
    let at_last = build.milestones.last().map_or(1.0, |&steps| behind(steps, reached - 1));
    let at_next = behind(build.bdd.store.steps(), reached);
    let most = if build.plan.iterate { SHARE_OF_ITERATION } else { 1.0 };
    at_last.max(at_next).powi(-2).clamp(LEAST_SHARE, most)
}

/// Runs each build up to its quota, and the rival's turn, on as many threads as help.
fn run_round(
    field: &mut [Build],
    quotas: &[u64],
    turn: Option<impl FnOnce() + Send>,
    budget: &Budget,
    levels: usize,
) -> Result<Vec<Result<Edge, Halt>>, Stop> {
    let mut outcomes = vec![Err(Halt::Quota); field.len()];
    let mut jobs = Vec::new();
    for ((build, &quota), outcome) in field.iter_mut().zip(quotas).zip(&mut outcomes) {
        if let Some(work) = quota.checked_sub(build.bdd.store.steps()).filter(|&work| work > 0) {
            jobs.push((work, quota, build, outcome));
        }
    }
    // The longest job is taken first, from the end.
    jobs.sort_by_key(|(work, ..)| *work);
    let (spare, all_work) = (budget.available(), jobs.iter().map(|job| job.0 as f64).sum::<f64>());
    for (work, _, build, _) in &mut jobs {
        let allowance = (spare as f64 * (*work as f64 / all_work)) as usize;
        build.bdd.store.set_cap(build.bdd.store.bytes().saturating_add(allowance));
    }
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let threads = cores.min(jobs.len() + usize::from(turn.is_some()));
    let (jobs, turn) = (Mutex::new(jobs), Mutex::new(turn));
    stack::together(threads, levels, || {
        if let Some(turn) = turn.lock().ok().and_then(|mut turn| turn.take()) {
            turn();
        }
        while let Some((_, quota, build, outcome)) =
            jobs.lock().ok().and_then(|mut jobs| jobs.pop())
        {
            *outcome = build.run(quota);
        }
        Ok(())
    })?;
    drop(jobs);
    Ok(outcomes)
}
