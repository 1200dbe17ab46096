//! Rewrites that keep a graph's function and make its diagram cheaper, mostly by exposing modules.
//!
//! Each is stated for and; through negations it serves or as well.

use rustc_hash::FxHashMap;

use super::Literal;
use super::graph::{Graph, Kind};
use super::loops::reduce_loops;
use crate::{Budget, Stop};

/// Gives `None` where it sees at once that it would change nothing.
type Rewrite = fn(&Graph, Literal) -> Option<(Graph, Literal)>;

pub(crate) const REWRITES: [Rewrite; 5] = [assume, merge, factor, merge, group];
const MAX_ROUNDS: usize = 12;

/// Applies all the rewrites until the graph stops shrinking.
pub(crate) fn simplify(
    mut graph: Graph,
    mut root: Literal,
    budget: &Budget,
) -> Result<(Graph, Literal), Stop> {
    (graph, root) = merge(&graph, root).unwrap_or((graph, root));
    (graph, root) = reduce_loops(graph, root, budget)?;
    let mut size = usize::MAX;
    for _ in 0..MAX_ROUNDS {
        for rewrite in REWRITES {
            budget.check()?;
            (graph, root) = rewrite(&graph, root).unwrap_or((graph, root));
        }
        let before = std::mem::replace(&mut size, graph.fanouts(root).iter().sum::<u32>() as usize);
        if size >= before {
            break;
        }
    }
    Ok((graph, root))
}

fn is_and(graph: &Graph, literal: Literal) -> bool {
    !literal.is_negated() && graph[literal].kind == Kind::And
}

/// `a & (b & c)` becomes `a & b & c`, where nothing else reads `b & c`.
fn merge(graph: &Graph, root: Literal) -> Option<(Graph, Literal)> {
    let fanouts = graph.fanouts(root);
    let mut absorbed = vec![false; graph.len()];
    for (vertex, _) in graph.vertices.iter().zip(&fanouts).filter(|(_, fanout)| **fanout > 0) {
        for &argument in vertex.arguments.iter().filter(|_| vertex.kind == Kind::And) {
            absorbed[argument.node()] = is_and(graph, argument) && fanouts[argument.node()] == 1;
        }
    }
    if !absorbed.contains(&true) {
        return None;
    }
    Some(graph.rebuild(root, |new, node, images| {
        let vertex = &graph.vertices[node];
        if absorbed[node] {
            return Literal::TRUE;
        }
        if vertex.kind != Kind::And {
            return new.copy(vertex, images);
        }
        let (mut pending, mut arguments) = (vertex.arguments.clone(), Vec::new());
        while let Some(argument) = pending.pop() {
            if absorbed[argument.node()] {
                pending.extend(&graph[argument].arguments);
            } else {
                arguments.push(argument.through(images));
            }
        }
        new.and(arguments)
    }))
}

/// `a & f(a)` becomes `a & f(true)`, where every reader of `f` has `a` beside or above it.
///
/// A vertex assumes only literals that come before it. The first false argument of a gate thus
/// keeps its value, and with it the gate does.
fn assume(graph: &Graph, root: Literal) -> Option<(Graph, Literal)> {
    /// Keeps the time linear. Assuming less is always sound.
    const MAX_ASSUMED: usize = 256;
    let fanouts = graph.fanouts(root);
    let mut assumed: Vec<Option<Vec<Literal>>> = vec![None; graph.len()];
    let mut settled = vec![Vec::new(); graph.len()];
    for (node, vertex) in graph.vertices.iter().enumerate().rev().filter(|(n, _)| fanouts[*n] > 0) {
        let mut known = assumed[node].take().unwrap_or_default();
        for (place, argument) in vertex.arguments.iter().enumerate() {
            if known.binary_search(argument).is_ok() {
                settled[node].push((place, Literal::TRUE));
            } else if known.binary_search(&!*argument).is_ok() {
                settled[node].push((place, Literal::FALSE));
            }
        }
        for &argument in &vertex.arguments {
            if !graph[argument].arguments.is_empty() {
                let earlier = &known[..known.partition_point(|l| l.node() < argument.node())];
                match &mut assumed[argument.node()] {
                    Some(common) => common.retain(|literal| earlier.binary_search(literal).is_ok()),
                    first => *first = Some(earlier.to_vec()),
                }
            }
            // Arguments are sorted, so this one comes before all those still to be visited.
            if vertex.kind == Kind::And
                && fanouts[argument.node()] > 1
                && known.len() < MAX_ASSUMED
                && let Err(place) = known.binary_search(&argument)
            {
                known.insert(place, argument);
            }
        }
    }
    if settled.iter().all(Vec::is_empty) {
        return None;
    }
    Some(graph.rebuild(root, |new, node, images| {
        let vertex = &graph.vertices[node];
        let mut arguments: Vec<_> = vertex.arguments.iter().map(|a| a.through(images)).collect();
        settled[node].iter().for_each(|&(place, value)| arguments[place] = value);
        new.add(&vertex.kind, arguments)
    }))
}

/// `(a | b) & (a | c)` becomes `a | b & c`, taking the most common literal first. Likewise a
/// literal that all the arguments of a vote share moves out of the vote.
fn factor(graph: &Graph, root: Literal) -> Option<(Graph, Literal)> {
    let fanouts = graph.fanouts(root);
    Some(graph.rebuild(root, |new, node, images| {
        let vertex = &graph.vertices[node];
        let mut arguments: Vec<_> = vertex.arguments.iter().map(|a| a.through(images)).collect();
        match vertex.kind {
            Kind::And => {
                let private = |place: usize| fanouts[vertex.arguments[place].node()] == 1;
                let (mut clauses, mut others) = (Vec::new(), Vec::new());
                for (place, argument) in arguments.into_iter().enumerate() {
                    let is_clause = is_and(new, !argument) && private(place);
                    if is_clause { &mut clauses } else { &mut others }.push(argument);
                }
                others.extend(factor_clauses(new, &clauses));
                new.and(others)
            }
            Kind::AtLeast(threshold) => {
                for negate in [false, true] {
                    let terms: Vec<_> = arguments.iter().map(|a| a.negated_if(negate)).collect();
                    if let Some((mut common, rests)) = split_common(new, &terms) {
                        arguments = rests.iter().map(|rest| rest.negated_if(negate)).collect();
                        common
                            .push(new.add(&Kind::AtLeast(threshold), arguments).negated_if(negate));
                        return new.and(common).negated_if(negate);
                    }
                }
                new.add(&vertex.kind, arguments)
            }
            _ => new.add(&vertex.kind, arguments),
        }
    }))
}

/// The literals that all of these and-gates read, if there are any, and each gate without them.
fn split_common(graph: &mut Graph, terms: &[Literal]) -> Option<(Vec<Literal>, Vec<Literal>)> {
    if !terms.iter().all(|&term| is_and(graph, term)) {
        return None;
    }
    let mut common = graph[terms[0]].arguments.clone();
    for &term in &terms[1..] {
        common.retain(|literal| graph[term].arguments.binary_search(literal).is_ok());
    }
    if common.is_empty() {
        return None;
    }
    let rests = terms.iter().map(|&term| {
        let mut rest = graph[term].arguments.clone();
        rest.retain(|literal| common.binary_search(literal).is_err());
        graph.and(rest)
    });
    let rests = rests.collect();
    Some((common, rests))
}

/// Fewer clauses with the same conjunction. A clause is a negated and-gate.
fn factor_clauses(graph: &mut Graph, clauses: &[Literal]) -> Vec<Literal> {
    if clauses.len() < 2 {
        return clauses.to_vec();
    }
    let mut holders: FxHashMap<Literal, Vec<usize>> = FxHashMap::default();
    for (place, &clause) in clauses.iter().enumerate() {
        graph[clause].arguments.iter().for_each(|&l| holders.entry(l).or_default().push(place));
    }
    let mut holders: Vec<_> = holders.into_iter().filter(|(_, places)| places.len() > 1).collect();
    holders.sort_unstable_by_key(|(literal, places)| std::cmp::Reverse((places.len(), *literal)));
    let (mut taken, mut result) = (vec![false; clauses.len()], Vec::new());
    for (_, mut places) in holders {
        places.retain(|&place| !taken[place]);
        let terms: Vec<_> = places.iter().map(|&place| !clauses[place]).collect();
        if terms.len() > 1
            && let Some((mut common, rests)) = split_common(graph, &terms)
        {
            places.iter().for_each(|&place| taken[place] = true);
            common.push(graph.or(rests));
            result.push(!graph.and(common));
        }
    }
    result.extend(clauses.iter().zip(taken).filter(|(_, taken)| !taken).map(|(clause, _)| clause));
    result
}

/// Literals that are always read together, by several and-gates, become one gate.
fn group(graph: &Graph, root: Literal) -> Option<(Graph, Literal)> {
    let fanouts = graph.fanouts(root);
    let mut readers = vec![Vec::new(); 2 * graph.len()];
    for (node, vertex) in graph.vertices.iter().enumerate() {
        if fanouts[node] > 0 && vertex.kind == Kind::And {
            vertex.arguments.iter().for_each(|a| readers[a.0 as usize].push(node as u32));
        }
    }
    let mut classes: FxHashMap<&[u32], u32> = FxHashMap::default();
    let class: Vec<Option<u32>> = (0..)
        .zip(&readers)
        .map(|(code, readers)| {
            let shared = readers.len() > 1;
            shared.then(|| *classes.entry(readers).or_insert(code))
        })
        .collect();
    if classes.len() == class.iter().flatten().count() {
        return None;
    }
    Some(graph.rebuild(root, |new, node, images| {
        let vertex = &graph.vertices[node];
        if vertex.kind != Kind::And {
            return new.copy(vertex, images);
        }
        new.and_by_classes(&vertex.arguments, images, |argument| class[argument.0 as usize])
    }))
}

impl Graph {
    /// The and of the images of `arguments`, with those of each class under a gate of their own.
    pub(super) fn and_by_classes(
        &mut self,
        arguments: &[Literal],
        images: &[Literal],
        class: impl Fn(Literal) -> Option<u32>,
    ) -> Literal {
        let mut sorted: Vec<_> = arguments.iter().map(|&a| (class(a), a.through(images))).collect();
        sorted.sort_unstable();
        let runs = sorted.chunk_by(|a, b| a.0.is_some() && a.0 == b.0);
        let parts = runs.map(|run| match run {
            [(_, only)] => *only,
            _ => self.and(run.iter().map(|&(_, image)| image).collect()),
        });
        let parts = parts.collect();
        self.and(parts)
    }
}
