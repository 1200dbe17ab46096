//! Variable orders read off a module's structure. Each is a list of its variables, top first.
//!
//! No one rule suits every model: on industrial trees each of these is the best on some, and tens
//! of times worse than the best on others. So they are raced against each other.

use rustc_hash::FxHashMap;

use super::graph::Kind;
use super::modules::Module;
use super::network::Network;

/// The order to try first. It puts what is near the root on top, so a long chain of gates costs
/// linear time.
pub(crate) fn first(module: &Module) -> Vec<u32> {
    if module.gates.iter().all(|gate| module.gates.len() == 1 && gate.kind == Kind::And) {
        return (0..module.variables.len() as u32).collect();
    }
    depth_first(module, &heights(module))
}

/// Other orders, unlike the first and each other as far as the module allows.
pub(crate) fn rivals(module: &Module) -> Vec<Vec<u32>> {
    let negated = |keys: Vec<f64>| keys.into_iter().map(|key| -key).collect::<Vec<_>>();
    let tall = depth_first(module, &negated(heights(module)));
    let busy = depth_first(module, &negated(flows(module, &vec![false; module.nodes()])));
    let mut orders = Vec::new();
    // The remaining rules see a loop as one flat gate, and would scatter its inputs.
    if module.has_loop() {
        orders.push(beside_members(module, &tall));
    } else {
        orders.extend(by_weight(module));
        orders.extend([force_order(module, &tall, 30), force_order(module, &busy, 8)]);
    }
    orders.extend([tall, busy]);
    if has_tapped_chain(module) {
        orders.push(first(module).into_iter().rev().collect());
    }
    orders
}

/// Whether a long chain of gates is also read part of the way down, from far above, as the modes of
/// an exclusive group are. Its links share their nodes only if its first variable is the lowest,
/// and every walk puts that on top.
fn has_tapped_chain(module: &Module) -> bool {
    const FAR: f64 = 50.0;
    let height = heights(module);
    (module.first_gate()..module.nodes()).any(|gate| {
        let mut read = module.arguments(gate).iter().map(|argument| height[argument.node()]);
        read.any(|own| own >= FAR && own + FAR <= height[gate])
    })
}

/// For each node, the longest path below it. The size of its formula, and then how often it is
/// read, add fractions that break ties, so that the order as written matters little.
fn heights(module: &Module) -> Vec<f64> {
    let (mut height, mut size) = (vec![0.0; module.nodes()], vec![1.0f64; module.nodes()]);
    let mut readers = vec![0.0; module.nodes()];
    for node in module.first_gate()..module.nodes() {
        for child in module.arguments(node).iter().map(|argument| argument.node()) {
            height[node] = f64::max(height[node], height[child] + 1.0);
            size[node] = (size[node] + size[child]).min(1e40);
            readers[child] += 1.0;
        }
    }
    (0..module.nodes()).map(|n| height[n] + size[n].ln() * 1e-2 + readers[n] * 1e-6).collect()
}

/// What reaches each node when the root has 1 and each gate shares what it has among those of its
/// arguments that are not `gone`.
fn flows(module: &Module, gone: &[bool]) -> Vec<f64> {
    let mut flow = vec![0.0; module.nodes()];
    flow[module.root.node()] = 1.0;
    for node in (module.first_gate()..module.nodes()).rev().filter(|&node| !gone[node]) {
        let children = module.arguments(node).iter().map(|a| a.node()).filter(|&n| !gone[n]);
        let share = flow[node] / children.clone().count() as f64;
        children.for_each(|child| flow[child] += share);
    }
    flow
}

/// The variables as a depth-first walk meets them, taking arguments of low key first.
fn depth_first(module: &Module, keys: &[f64]) -> Vec<u32> {
    let mut seen = vec![false; module.nodes()];
    let (mut stack, mut order) = (vec![module.root.node()], Vec::new());
    while let Some(node) = stack.pop() {
        if node == 0 || std::mem::replace(&mut seen[node], true) {
            continue;
        }
        let Some(gate) = module.gate(node) else {
            order.push(node as u32 - 1);
            continue;
        };
        let mut children: Vec<_> = gate.arguments.iter().map(|argument| argument.node()).collect();
        // The inputs of a loop stand in the order that suits its sweep.
        if !matches!(gate.kind, Kind::Loop(_)) {
            children.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        }
        stack.extend(children.into_iter().rev());
    }
    order
}

/// A walk puts all the inputs of a loop together. Where many of its members are read, the diagram
/// must then remember them all. This moves each other variable next to the members read with it.
fn beside_members(module: &Module, order: &[u32]) -> Vec<u32> {
    let mut level = vec![0.0; module.nodes()];
    (0..).zip(order).for_each(|(place, &variable)| level[1 + variable as usize] = f64::from(place));
    let mut anchor: Vec<Option<f64>> = vec![None; module.nodes()];
    let mut members = FxHashMap::default();
    for (node, gate) in (module.first_gate()..).zip(&module.gates) {
        let children = || gate.arguments.iter().map(|argument| argument.node());
        level[node] = children().map(|child| level[child]).fold(0.0, f64::max);
        match &gate.kind {
            Kind::Loop(cycle) => {
                children().for_each(|input| anchor[input] = Some(level[input]));
                let inputs: Vec<_> = children().map(|input| level[input]).collect();
                members
                    .insert(node, Network::of(cycle, None).map(|network| network.places(&inputs)));
            }
            Kind::Member(member) => {
                anchor[node] = members[&gate.arguments[0].node()]
                    .as_ref()
                    .and_then(|own| own[*member as usize])
            }
            _ => anchor[node] = children().filter_map(|child| anchor[child]).reduce(f64::max),
        }
    }
    for node in (module.first_gate()..module.nodes()).rev() {
        for child in module.arguments(node).iter().map(|argument| argument.node()) {
            anchor[child] = anchor[child].or(anchor[node]);
        }
    }
    let key = |variable: &u32| anchor[1 + *variable as usize].unwrap_or(0.0);
    let mut order = order.to_vec();
    order.sort_by(|a, b| key(a).total_cmp(&key(b)));
    order
}

/// Dynamic weight assignment (Minato, Ishiura and Yajima, 1990): take out the variable with the
/// greatest flow, and repeat. Counting mostly the flow that a variable has *gained* keeps the
/// neighbours of those taken close to them. It is quadratic, so a very large module has none.
fn by_weight(module: &Module) -> Option<Vec<u32>> {
    if module.variables.len() * module.size() > 30_000_000 {
        return None;
    }
    let mut gone = vec![false; module.nodes()];
    let at_first = flows(module, &gone);
    let mut order = Vec::new();
    for _ in &module.variables {
        let flow = flows(module, &gone);
        let score = |node: usize| flow[node] - 0.9 * at_first[node];
        let left = (1..module.first_gate()).rev().filter(|&node| !gone[node]);
        let best = left.max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        gone[best] = true;
        order.push(best as u32 - 1);
        for node in module.first_gate()..module.nodes() {
            gone[node] = module.arguments(node).iter().all(|argument| gone[argument.node()]);
        }
    }
    Some(order)
}

/// FORCE (Aloul, Markov and Sakallah, 2003): each node moves to the mean centre of its gates.
fn force_order(module: &Module, start: &[u32], rounds: usize) -> Vec<u32> {
    let gates = module.first_gate()..module.nodes();
    let children = |gate: usize| module.arguments(gate).iter().map(|argument| argument.node());
    let mut place = vec![0.0; module.nodes()];
    (0..).zip(start).for_each(|(level, &variable)| place[1 + variable as usize] = f64::from(level));
    for gate in gates.clone() {
        place[gate] = children(gate).map(|n| place[n]).sum::<f64>() / children(gate).len() as f64;
    }
    let mut line: Vec<_> = (1..module.nodes()).collect();
    for _ in 0..rounds {
        let mut pull = vec![(0.0, 0.0); module.nodes()];
        for gate in gates.clone() {
            let ends = || children(gate).chain([gate]);
            let centre = ends().map(|n| place[n]).sum::<f64>() / ends().count() as f64;
            ends().for_each(|n| pull[n] = (pull[n].0 + centre, pull[n].1 + 1.0));
        }
        line.sort_by(|&a, &b| (pull[a].0 / pull[a].1).total_cmp(&(pull[b].0 / pull[b].1)));
        (0..).zip(&line).for_each(|(rank, &node)| place[node] = f64::from(rank));
    }
    line.into_iter().filter(|&node| node < gates.start).map(|node| node as u32 - 1).collect()
}
