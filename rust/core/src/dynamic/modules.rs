//! The smallest independent parts of a tree that hold its dynamic vertices.
//!
//! A vertex heads a module if no edge leaves the vertices that a depth-first walk finds below it,
//! and none enters them from elsewhere (Dutuit and Rauzy, 1996). Here edges may form cycles.

/// A part whose time of failure is all that the rest can see of it.
#[derive(Debug, PartialEq, Eq)]
pub struct Module {
    /// Its top.
    pub head: u32,
    /// Where it is only a part of an and or an or, the places of its inputs there.
    pub places: Option<Vec<usize>>,
}

const UNSEEN: usize = usize::MAX;

/// The vertices under a root, numbered as a depth-first walk meets them.
struct Walk {
    vertices: Vec<u32>,
    numbers: Vec<usize>,
    parents: Vec<usize>,
    /// The last number in each subtree.
    ends: Vec<usize>,
}

impl Walk {
    fn new(edges: &[Vec<u32>], root: u32) -> Walk {
        let (mut vertices, mut parents) = (Vec::new(), Vec::new());
        let (mut numbers, mut pending) = (vec![UNSEEN; edges.len()], vec![(root, 0)]);
        while let Some((vertex, parent)) = pending.pop() {
            if numbers[vertex as usize] == UNSEEN {
                numbers[vertex as usize] = vertices.len();
                pending
                    .extend(edges[vertex as usize].iter().rev().map(|&own| (own, vertices.len())));
                vertices.push(vertex);
                parents.push(parent);
            }
        }
        let mut ends: Vec<_> = (0..vertices.len()).collect();
        (1..ends.len())
            .rev()
            .for_each(|own| ends[parents[own]] = ends[parents[own]].max(ends[own]));
        Walk { vertices, numbers, parents, ends }
    }

    fn targets<'a>(&'a self, edges: &'a [Vec<u32>], own: usize) -> impl Iterator<Item = usize> {
        edges[self.vertices[own] as usize].iter().map(|&target| self.numbers[target as usize])
    }

    fn heads(&self, edges: &[Vec<u32>]) -> Vec<bool> {
        let widen = |span: &mut [usize; 2], [low, high]: [usize; 2]| {
            *span = [span[0].min(low), span[1].max(high)];
        };
        // The numbers that each subtree touches, and those that read each vertex.
        let mut touched: Vec<_> = (0..self.vertices.len()).map(|own| [own; 2]).collect();
        let mut readers = touched.clone();
        for (own, span) in touched.iter_mut().enumerate() {
            for target in self.targets(edges, own) {
                widen(span, [target; 2]);
                widen(&mut readers[target], [own; 2]);
            }
        }
        for own in (1..touched.len()).rev() {
            for span in [touched[own], readers[own]] {
                widen(&mut touched[self.parents[own]], span);
            }
        }
        touched.iter().enumerate().map(|(own, &span)| span == [own, self.ends[own]]).collect()
    }

    /// For each vertex below a head, the first of those that it hangs together with; or None if
    /// one of them reads the head.
    fn components(&self, edges: &[Vec<u32>], head: usize) -> Option<Vec<usize>> {
        fn root(links: &mut [usize], mut own: usize) -> usize {
            while links[own] != own {
                links[own] = links[links[own]];
                own = links[own];
            }
            own
        }
        let mut links: Vec<_> = (0..=self.ends[head] - head).collect();
        for own in 1..links.len() {
            for target in self.targets(edges, head + own) {
                let ends = [own, (target != head).then(|| target - head)?];
                let [a, b] = ends.map(|end| root(&mut links, end));
                links[a.max(b)] = a.min(b);
            }
        }
        Some((0..links.len()).map(|own| root(&mut links, own)).collect())
    }
}

/// `edges` lead from each vertex to all that can change it. Only an and or an or `can_split`.
pub fn modules(
    edges: &[Vec<u32>],
    root: u32,
    is_dynamic: &[bool],
    can_split: &[bool],
) -> Vec<Module> {
    let walk = Walk::new(edges, root);
    let (heads, count) = (walk.heads(edges), walk.vertices.len());
    let (mut nearest, mut held) = (Vec::with_capacity(count), vec![Vec::new(); count]);
    for own in 0..count {
        nearest.push(if heads[own] { own } else { nearest[walk.parents[own]] });
        if is_dynamic[walk.vertices[own] as usize] {
            held[nearest[own]].push(own);
        }
    }
    let (mut found, mut is_inside) = (Vec::new(), vec![false; count]);
    for own in (0..count).filter(|&own| !held[own].is_empty()) {
        if is_inside[own] {
            continue;
        }
        let head = walk.vertices[own];
        let Some(parts) = can_split[head as usize].then(|| walk.components(edges, own)).flatten()
        else {
            is_inside[own..=walk.ends[own]].fill(true);
            found.push(Module { head, places: None });
            continue;
        };
        let mut dynamic: Vec<_> = held[own].iter().map(|&vertex| parts[vertex - own]).collect();
        dynamic.sort_unstable();
        dynamic.dedup();
        let mut places = vec![Vec::new(); dynamic.len()];
        for (place, target) in walk.targets(edges, own).enumerate() {
            if let Ok(part) = dynamic.binary_search(&parts[target - own]) {
                places[part].push(place);
            }
        }
        found.extend(places.into_iter().map(|places| Module { head, places: Some(places) }));
        for (offset, part) in parts.iter().enumerate() {
            is_inside[own + offset] = dynamic.binary_search(part).is_ok();
        }
    }
    found
}
