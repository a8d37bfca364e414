//! A k-d tree over points in the space of the objectives.
//!
//! A node at height h holds `LEAF << h` consecutive entries, so it needs no links.

use std::cmp::Ordering;
use std::ops::Range;

const LEAF: usize = 8;

/// A point's finite objectives, padded with zeros to length `M`.
#[derive(Clone, Copy)]
pub(super) struct Entry<const M: usize> {
    pub values: [f64; M],
    pub row: u32,
}

/// The bounding box of some entries.
#[derive(Clone, Copy)]
pub(super) struct BoundingBox<const M: usize> {
    pub low: [f64; M],
    pub high: [f64; M],
}

impl<const M: usize> BoundingBox<M> {
    fn join(self, other: Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| self.low[axis].min(other.low[axis])),
            high: std::array::from_fn(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn around(entries: &[Entry<M>]) -> Option<Self> {
        let each = entries.iter().map(|entry| Self {
            low: entry.values,
            high: entry.values,
        });
        each.reduce(Self::join)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub height: usize,
    pub index: usize,
}

impl Node {
    /// The node at `height` that holds entry `place`.
    pub fn above(place: usize, height: usize) -> Self {
        let index = (place / LEAF) >> height;
        Self { height, index }
    }
}

/// The callbacks of a tree search.
pub(super) trait Visitor<const M: usize> {
    /// Whether to search inside `node`.
    fn enters(&mut self, node: Node, bounds: &BoundingBox<M>) -> bool;
    fn visit(&mut self, places: Range<usize>);
}

pub(super) struct KdTree<const M: usize> {
    /// The nodes at each height.
    pub levels: Vec<Vec<BoundingBox<M>>>,
    len: usize,
}

impl<const M: usize> KdTree<M> {
    /// Sorts the entries into tree order, in which close points tend to be adjacent and each
    /// follows all that dominate it. Among duplicates, the later row comes first.
    pub fn new(entries: &mut [Entry<M>], objectives: usize) -> Self {
        arrange(entries, 0, objectives);
        let leaves = entries.chunks(LEAF).filter_map(BoundingBox::around);
        let mut levels = vec![leaves.collect::<Vec<_>>()];
        while let Some(below) = levels.last().filter(|below| below.len() > 1) {
            let pairs = below.chunks(2);
            let above = pairs.map(|pair| pair[0].join(pair[pair.len() - 1]));
            levels.push(above.collect());
        }
        let len = entries.len();
        Self { levels, len }
    }

    /// Searches outward from entry `place`, and opens at most `nodes` nodes.
    pub fn search(&self, place: usize, mut nodes: usize, visitor: &mut impl Visitor<M>) {
        visitor.visit(self.places(place / LEAF));
        for height in 0..self.levels.len() - 1 {
            let index = Node::above(place, height).index ^ 1;
            self.descend(Node { height, index }, place, &mut nodes, visitor);
        }
    }

    #[inline]
    fn descend(&self, node: Node, from: usize, nodes: &mut usize, visitor: &mut impl Visitor<M>) {
        let bounds = self.levels[node.height].get(node.index);
        if *nodes > 0 && bounds.is_some_and(|bounds| visitor.enters(node, bounds)) {
            self.open(node, from, nodes, visitor);
        }
    }

    fn open(&self, node: Node, from: usize, nodes: &mut usize, visitor: &mut impl Visitor<M>) {
        *nodes -= 1;
        let Some(height) = node.height.checked_sub(1) else {
            return visitor.visit(self.places(node.index));
        };
        let nearer = usize::from(node.index < Node::above(from, node.height).index);
        for index in [nearer, 1 - nearer].map(|side| 2 * node.index + side) {
            self.descend(Node { height, index }, from, nodes, visitor);
        }
    }

    fn places(&self, leaf: usize) -> Range<usize> {
        leaf * LEAF..self.len.min((leaf + 1) * LEAF)
    }
}

/// Splits on the axes in rotation, so the tree does not depend on the objectives' scales.
fn arrange<const M: usize>(entries: &mut [Entry<M>], axis: usize, objectives: usize) {
    if entries.len() <= LEAF {
        return entries.sort_unstable_by(lexicographic);
    }
    let middle = entries.len().next_power_of_two() / 2;
    entries.select_nth_unstable_by(middle, |a, b| {
        let (first, second) = (a.values[axis], b.values[axis]);
        match first == second {
            true => lexicographic(a, b),
            false if first < second => Ordering::Less,
            false => Ordering::Greater,
        }
    });
    let (before, after) = entries.split_at_mut(middle);
    for half in [before, after] {
        arrange(half, (axis + 1) % objectives, objectives);
    }
}

pub(super) fn lexicographic<const M: usize>(a: &Entry<M>, b: &Entry<M>) -> Ordering {
    let by_values = a.values.partial_cmp(&b.values).unwrap_or(Ordering::Equal);
    by_values.then(b.row.cmp(&a.row))
}
