//! Thinning a layer to an even spread, by dropping its most crowded point again and again.
//!
//! The gap from a point to another is a geometric mean: two parts their distance, and one part the
//! distance in just those objectives in which the point is the better. So of two near points the
//! one that lags goes, as does a point that gains next to nothing at a great cost. A point's
//! crowding is the sum of the inverse cubes of its least gaps.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::tree::{Entry, Extent, Node, Tree, Visitor};

/// The nearest points that make up a point's crowding.
const NEIGHBOURS: usize = 3;

/// The most nodes that a search for them opens, which bounds its cost with many objectives.
const NODES: usize = 48;

/// A large layer is thinned so many neighbours at a time, which stay in the cache.
const STRETCH: usize = 1024;

/// The share of every objective that counts in choosing a layer's ends, so that a point does not
/// become one by gaining less than a thousandth of what it loses.
const TRADE: f64 = 1e-3;

/// Ends within this share of each range are one corner, which needs one point.
const APART: f64 = 0.05;

/// Leaves `count` of the entries, and returns how crowded each is.
///
/// The ends of the layer stay, as far as there is room. The row `first` stands for the first of them.
pub(super) fn thin<const M: usize>(
    entries: &mut Vec<Entry<M>>,
    objectives: usize,
    count: usize,
    first: Option<u32>,
) -> Vec<f32> {
    normalise(entries);
    // In a tree whose points have mostly gone, a search would spend its nodes on empty leaves.
    while entries.len() / 3 > count.max(2 * objectives) {
        let ends = ends(entries, objectives, count, first);
        drop_crowded(entries, objectives, entries.len() / 3, &ends);
    }
    let ends = ends(entries, objectives, count, first);
    drop_crowded(entries, objectives, count, &ends)
}

fn drop_crowded<const M: usize>(
    entries: &mut Vec<Entry<M>>,
    objectives: usize,
    count: usize,
    ends: &[u32],
) -> Vec<f32> {
    let tree = Tree::new(entries, objectives);
    let mut alive = vec![true; entries.len()];
    let is_end = |place: usize| ends.contains(&entries[place].row);
    let measure = |place: usize, alive: &[bool]| {
        let mut search = Nearest {
            entries,
            alive,
            place,
            point: entries[place].values,
            gaps: [f64::INFINITY; NEIGHBOURS],
            places: [place as u32; NEIGHBOURS],
        };
        if !is_end(place) {
            tree.search(place, NODES, &mut search);
        }
        let crowding: f64 = search.gaps.iter().map(|gap| gap.sqrt().recip()).sum();
        (crowding as f32, search.places)
    };
    let mut known: Vec<_> = (0..entries.len())
        .map(|place| measure(place, &alive))
        .collect();
    // The bits of a float that is not negative order as it does.
    let key = |place: usize, crowding: f32| u64::from(crowding.to_bits()) << 32 | place as u64;
    let mut excess = entries.len().saturating_sub(count);
    let mut keys = Vec::new();
    while excess > 0 {
        let inner = (0..entries.len()).filter(|place| alive[*place] && !is_end(*place));
        keys.clear();
        keys.extend(inner.map(|place| key(place, known[place].0)));
        // Crowding only falls as points go, so all that stay above the floor will go in any order.
        let (floor, stretch) = match excess > STRETCH {
            true => (
                *keys.clone().select_nth_unstable(keys.len() - excess).1,
                STRETCH,
            ),
            false => (0, keys.len()),
        };
        keys.retain(|&key| key >= floor);
        for near in keys.chunks(stretch) {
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
    let Some(Extent { low, high }) = Extent::around(entries) else {
        return;
    };
    for entry in entries {
        entry.values = std::array::from_fn(|axis| {
            let width = high[axis] / 2.0 - low[axis] / 2.0;
            (entry.values[axis] / 2.0 - low[axis] / 2.0) / width.max(f64::MIN_POSITIVE)
        });
    }
}

/// The rows of the least in each objective, and then of the least in all but one. A front that is
/// a triangle has its corners among the second kind, or if it is upside down among the first.
fn ends<const M: usize>(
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
        None => least(axis, 1.0, TRADE),
    });
    let corners = if objectives > 2 { objectives } else { 0 };
    let in_others = (0..corners).map(|axis| least(axis, -1.0, 1.0 + TRADE));
    let mut ends: Vec<&Entry<M>> = Vec::new();
    for end in in_one.chain(in_others).flatten() {
        let is_apart = |other: &&Entry<M>| {
            (0..M).any(|axis| (end.values[axis] - other.values[axis]).abs() > APART)
        };
        if ends.iter().all(is_apart) {
            ends.push(end);
        }
    }
    let room = count.min(objectives.max(count / 2));
    ends.iter().take(room).map(|end| end.row).collect()
}

struct Nearest<'a, const M: usize> {
    entries: &'a [Entry<M>],
    alive: &'a [bool],
    place: usize,
    point: [f64; M],
    /// The sixth powers of the least gaps, in order, and whom they are to.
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
    fn enters(&mut self, _: Node, extent: &Extent<M>) -> bool {
        self.gap(&extent.low, &extent.high) < self.gaps[NEIGHBOURS - 1]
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
