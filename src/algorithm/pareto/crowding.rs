//! Crowding: pruning a front to an even spread by removing its most crowded point, one at a time.
//!
//! This replaces NSGA-II's crowding distance. The gap from a point to another is (d² · a)^⅓, where
//! d is their distance and a is their distance in only the objectives in which the first is better.
//! So of two close points the less converged is removed, as is a point with a very poor trade-off.
//! A point's crowding is Σ gap⁻³ over its least gaps, and lower is better.
//! An entry is one point's objectives with its row number.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::kd_tree::{BoundingBox, Entry, KdTree, Node, Visitor};

/// The number of least gaps in a point's crowding.
const NEIGHBOURS: usize = 3;

/// The most nodes that a neighbour search opens, which bounds its cost with many objectives.
const NODES: usize = 48;

/// A large front is pruned in blocks of this number of neighbouring points, which stay in the
/// cache.
const BLOCK: usize = 1024;

/// The weight of the sum of the objectives in choosing extreme points, so that a point does not
/// become one by gaining less than a thousandth of what it loses.
const AUGMENTATION: f64 = 1e-3;

/// Extreme points within this fraction of each range of one another count as one.
const MIN_SEPARATION: f64 = 0.05;

/// Prunes the entries to `count`, and returns the crowding of each. Extreme points are kept as far
/// as `count` allows. The row `first`, if given, is the extreme point of the first objective.
pub(super) fn prune<const M: usize>(
    entries: &mut Vec<Entry<M>>,
    objectives: usize,
    count: usize,
    first: Option<u32>,
) -> Vec<f32> {
    normalise(entries);
    // In a tree whose points have mostly gone, a search would spend its nodes on empty leaves.
    while entries.len() / 3 > count.max(2 * objectives) {
        let extremes = extremes(entries, objectives, count, first);
        drop_crowded(entries, objectives, entries.len() / 3, &extremes);
    }
    let extremes = extremes(entries, objectives, count, first);
    drop_crowded(entries, objectives, count, &extremes)
}

fn drop_crowded<const M: usize>(
    entries: &mut Vec<Entry<M>>,
    objectives: usize,
    count: usize,
    extremes: &[u32],
) -> Vec<f32> {
    let tree = KdTree::new(entries, objectives);
    let mut alive = vec![true; entries.len()];
    let is_extreme = |place: usize| extremes.contains(&entries[place].row);
    let measure = |place: usize, alive: &[bool]| {
        let mut search = Nearest {
            entries,
            alive,
            place,
            point: entries[place].values,
            gaps: [f64::INFINITY; NEIGHBOURS],
            places: [place as u32; NEIGHBOURS],
        };
        if !is_extreme(place) {
            tree.search(place, NODES, &mut search);
        }
        let crowding: f64 = search.gaps.iter().map(|gap| gap.sqrt().recip()).sum();
        (crowding as f32, search.places)
    };
    let mut known = Vec::from_iter((0..entries.len()).map(|place| measure(place, &alive)));
    // The bits of a non-negative float sort in the same order as its value.
    let key = |place: usize, crowding: f32| u64::from(crowding.to_bits()) << 32 | place as u64;
    let mut excess = entries.len().saturating_sub(count);
    let mut keys = Vec::new();
    while excess > 0 {
        let inner = (0..entries.len()).filter(|place| alive[*place] && !is_extreme(*place));
        keys.clear();
        keys.extend(inner.map(|place| key(place, known[place].0)));
        // Removals only lower crowding, so points still above the floor can go in any order.
        let (floor, block) = match excess > BLOCK {
            true => (
                *keys.clone().select_nth_unstable(keys.len() - excess).1,
                BLOCK,
            ),
            false => (0, keys.len()),
        };
        keys.retain(|&key| key >= floor);
        for near in keys.chunks(block) {
            let mut queue = BinaryHeap::from(near.to_vec());
            while let Some(top) = queue.pop().filter(|&top| top >= floor && excess > 0) {
                let place = top as u32 as usize;
                if known[place].1.iter().all(|&other| alive[other as usize]) {
                    (alive[place], excess) = (false, excess - 1);
                } else {
                    known[place] = measure(place, &alive);
                    queue.push(key(place, known[place].0));
                }
            }
        }
    }
    let mut stays = alive.iter();
    entries.retain(|_| stays.next() == Some(&true));
    let kept = known.iter().zip(alive).filter(|(_, alive)| *alive);
    kept.map(|(known, _)| known.0).collect()
}

/// Scales each objective to run from 0 to 1. Halves cannot overflow.
fn normalise<const M: usize>(entries: &mut [Entry<M>]) {
    let Some(BoundingBox { low, high }) = BoundingBox::around(entries) else {
        return;
    };
    for entry in entries {
        entry.values = std::array::from_fn(|axis| {
            let width = high[axis] / 2.0 - low[axis] / 2.0;
            (entry.values[axis] / 2.0 - low[axis] / 2.0) / width.max(f64::MIN_POSITIVE)
        });
    }
}

/// The extreme points: the rows that minimise each objective, then the sum of all but one. The
/// corners of a triangular front are of the second kind, and those of an inverted one of the first.
fn extremes<const M: usize>(
    entries: &[Entry<M>],
    objectives: usize,
    count: usize,
    first: Option<u32>,
) -> Vec<u32> {
    let least = |axis: usize, own: f64, all: f64| {
        let cost =
            |entry: &Entry<M>| own * entry.values[axis] + all * entry.values.iter().sum::<f64>();
        entries.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))
    };
    let in_one = (0..objectives).map(|axis| match first.filter(|_| axis == 0) {
        Some(row) => entries.iter().find(|entry| entry.row == row),
        None => least(axis, 1.0, AUGMENTATION),
    });
    let corners = if objectives > 2 { objectives } else { 0 };
    let in_others = (0..corners).map(|axis| least(axis, -1.0, 1.0 + AUGMENTATION));
    let mut extremes: Vec<&Entry<M>> = Vec::new();
    for extreme in in_one.chain(in_others).flatten() {
        let is_apart = |other: &&Entry<M>| {
            (0..M).any(|axis| (extreme.values[axis] - other.values[axis]).abs() > MIN_SEPARATION)
        };
        if extremes.iter().all(is_apart) {
            extremes.push(extreme);
        }
    }
    let capacity = count.min(objectives.max(count / 2));
    extremes
        .iter()
        .take(capacity)
        .map(|extreme| extreme.row)
        .collect()
}

struct Nearest<'a, const M: usize> {
    entries: &'a [Entry<M>],
    alive: &'a [bool],
    place: usize,
    point: [f64; M],
    /// The sixth powers of the least gaps, ascending, and `places`, the entries at those gaps.
    gaps: [f64; NEIGHBOURS],
    places: [u32; NEIGHBOURS],
}

impl<const M: usize> Nearest<'_, M> {
    /// The sixth power of the least gap to any point of a box.
    #[inline]
    fn gap(&self, low: &[f64; M], high: &[f64; M]) -> f64 {
        let (mut ahead, mut behind) = (0.0, 0.0);
        let positive = |x: f64| if x > 0.0 { x } else { 0.0 };
        for axis in 0..M {
            ahead += positive(low[axis] - self.point[axis]).powi(2);
            behind += positive(self.point[axis] - high[axis]).powi(2);
        }
        ahead * (ahead + behind).powi(2)
    }
}

impl<const M: usize> Visitor<M> for Nearest<'_, M> {
    #[inline]
    fn enters(&mut self, _: Node, bounds: &BoundingBox<M>) -> bool {
        self.gap(&bounds.low, &bounds.high) < self.gaps[NEIGHBOURS - 1]
    }

    #[inline]
    fn visit(&mut self, places: Range<usize>) {
        for place in places {
            let values = &self.entries[place].values;
            let gap = self.gap(values, values);
            if (gap < self.gaps[NEIGHBOURS - 1]) & self.alive[place] & (place != self.place) {
                let mut slot = NEIGHBOURS - 1;
                while slot > 0 && gap < self.gaps[slot - 1] {
                    self.gaps[slot] = self.gaps[slot - 1];
                    self.places[slot] = self.places[slot - 1];
                    slot -= 1;
                }
                (self.gaps[slot], self.places[slot]) = (gap, place as u32);
            }
        }
    }
}
