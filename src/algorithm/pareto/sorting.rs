//! Non-dominated sort. Unlike NSGA-II's, it compares no list of pairs: a point's rank is one more
//! than the highest rank among the points that dominate it, and a k-d tree finds that rank.
//! An entry is one point's objectives with its row number.

use std::ops::Range;

use super::kd_tree::{BoundingBox, Entry, KdTree, Node, Visitor};

/// Weak Pareto dominance: `a` is worse than `b` in no objective.
#[inline]
fn weakly_dominates<const M: usize>(a: &[f64; M], b: &[f64; M]) -> bool {
    (0..M).fold(true, |all, axis| all & (a[axis] <= b[axis]))
}

/// Puts the entries in k-d tree order and returns their non-dominated ranks, from 1. A duplicate
/// counts as dominated. A rank may be too low if its search needs to open more than `nodes` nodes.
pub(super) fn non_dominated_sort<const M: usize>(
    entries: &mut [Entry<M>],
    objectives: usize,
    nodes: usize,
) -> Vec<u32> {
    let tree = KdTree::new(entries, objectives);
    let levels = tree.levels.iter();
    let mut search = HighestRank {
        entries,
        ranks: Vec::with_capacity(entries.len()),
        of_nodes: levels.map(|level| vec![0; level.len()]).collect(),
        point: [0.0; M],
        found: 0,
    };
    for (place, entry) in entries.iter().enumerate() {
        (search.point, search.found) = (entry.values, 0);
        tree.search(place, nodes, &mut search);
        let rank = search.found + 1;
        search.ranks.push(rank);
        for (height, level) in search.of_nodes.iter_mut().enumerate() {
            let highest = &mut level[Node::above(place, height).index];
            if *highest >= rank {
                break;
            }
            *highest = rank;
        }
    }
    search.ranks
}

/// Finds the highest rank among the earlier entries that weakly dominate a point.
struct HighestRank<'a, const M: usize> {
    entries: &'a [Entry<M>],
    ranks: Vec<u32>,
    /// The highest rank so far within each node.
    of_nodes: Vec<Vec<u32>>,
    point: [f64; M],
    found: u32,
}

impl<const M: usize> Visitor<M> for HighestRank<'_, M> {
    #[inline]
    fn enters(&mut self, node: Node, bounds: &BoundingBox<M>) -> bool {
        let highest = self.of_nodes[node.height][node.index];
        let matters = (highest > self.found) & weakly_dominates(&bounds.low, &self.point);
        if matters && weakly_dominates(&bounds.high, &self.point) {
            self.found = highest;
            return false;
        }
        matters
    }

    #[inline]
    fn visit(&mut self, places: Range<usize>) {
        let ranks = &self.ranks[places.start..];
        for (entry, &rank) in self.entries[places].iter().zip(ranks) {
            let counts = weakly_dominates(&entry.values, &self.point);
            self.found = self.found.max(rank * u32::from(counts));
        }
    }
}
