//! Sorting points into layers: the non-dominated, those that only they dominate, and so on.

use std::ops::Range;

use super::tree::{Entry, Extent, Node, Tree, Visitor};

/// Whether `a` is nowhere worse than `b`.
#[inline]
fn covers<const M: usize>(a: &[f64; M], b: &[f64; M]) -> bool {
    (0..M).fold(true, |all, axis| all & (a[axis] <= b[axis]))
}

/// Puts the entries in a tree's order and gives each its layer, from 1. A repeated point counts as
/// dominated. A search that needs more than so many `nodes` may give too early a layer.
pub(super) fn layers<const M: usize>(
    entries: &mut [Entry<M>],
    objectives: usize,
    nodes: usize,
) -> Vec<u32> {
    let tree = Tree::new(entries, objectives);
    let levels = tree.levels.iter();
    let mut search = Deepest {
        entries,
        layers: Vec::with_capacity(entries.len()),
        of_nodes: levels.map(|level| vec![0; level.len()]).collect(),
        point: [0.0; M],
        found: 0,
    };
    for (place, entry) in entries.iter().enumerate() {
        (search.point, search.found) = (entry.values, 0);
        tree.search(place, nodes, &mut search);
        let layer = search.found + 1;
        search.layers.push(layer);
        for (height, level) in search.of_nodes.iter_mut().enumerate() {
            let deepest = &mut level[Node::above(place, height).index];
            if *deepest >= layer {
                break;
            }
            *deepest = layer;
        }
    }
    search.layers
}

/// Finds the deepest layer among the earlier entries that cover a point.
struct Deepest<'a, const M: usize> {
    entries: &'a [Entry<M>],
    layers: Vec<u32>,
    /// The deepest layer so far within each node.
    of_nodes: Vec<Vec<u32>>,
    point: [f64; M],
    found: u32,
}

impl<const M: usize> Visitor<M> for Deepest<'_, M> {
    #[inline]
    fn enters(&mut self, node: Node, extent: &Extent<M>) -> bool {
        let deepest = self.of_nodes[node.height][node.index];
        let matters = (deepest > self.found) & covers(&extent.low, &self.point);
        if matters && covers(&extent.high, &self.point) {
            self.found = deepest;
            return false;
        }
        matters
    }

    #[inline]
    fn visit(&mut self, places: Range<usize>) {
        for (entry, &layer) in self.entries[places.clone()]
            .iter()
            .zip(&self.layers[places.start..])
        {
            let counts = covers(&entry.values, &self.point);
            self.found = self.found.max(layer * u32::from(counts));
        }
    }
}
