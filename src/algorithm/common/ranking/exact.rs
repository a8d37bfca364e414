//! Ranking from all of the scores, in linear time plus the sort of the top ranks.

use super::{Need, Ranking};
use crate::problem::score::{Score, Scores, key};

impl Ranking {
    pub fn exact(scores: Scores, need: Need) -> Self {
        let order = best_indices(scores, need.sorted, need.elite);
        let best = order[0];
        Self {
            order,
            ..Self::of_best(best, scores.get(best as usize), need)
        }
    }

    /// Ranks by the penalised scores. `best` is still the best by the raw scores.
    pub fn penalised(scores: Scores, penalise: impl Fn(Score) -> Score, need: Need) -> Self {
        let (size, sorted) = (scores.len(), need.sorted.clamp(1, scores.len()));
        let key = |index| penalise(scores.get(index)).key();
        let (best_index, best) = scores.best();
        Self {
            order: select(size, sorted, need.elite.clamp(sorted, size), key),
            ..Self::of_best(best_index, best, need)
        }
    }

    /// All that the host knows of a population that the device ranks.
    pub fn of_best(index: u32, best: Score, need: Need) -> Self {
        Self {
            need,
            best,
            best_index: index,
            order: vec![index],
            threshold: None,
            cutoff: None,
        }
    }

    /// Whether the ranking lists all that the generation needs, with no help from a device.
    pub fn is_whole(&self, size: usize) -> bool {
        self.order.len() >= self.need.sorted.max(self.need.elite).min(size)
    }
}

/// The `sorted` best in order, then the rest of the `elite` best in order of index.
fn best_indices(scores: Scores, sorted: usize, elite: usize) -> Vec<u32> {
    let sorted = sorted.clamp(1, scores.len());
    let listed = elite.clamp(sorted, scores.len());
    let size = scores.len();
    match scores.constrained {
        true => select(size, sorted, listed, |index| scores.get(index).key()),
        false => select(size, sorted, listed, |index| key(scores.scalars[index])),
    }
}

fn select<K: Ord + Copy>(
    size: usize,
    sorted: usize,
    listed: usize,
    key: impl Fn(usize) -> K,
) -> Vec<u32> {
    let mut keys: Vec<K> = (0..size).map(&key).collect();
    let mut outer = KthKey::new(&mut keys, listed);
    let mut inner = KthKey::new(&mut keys[..listed], sorted);
    drop(keys);

    // One spare place each, so that the loop can write first and decide afterwards: half of the
    // individuals pass, at random, and a branch would be mispredicted.
    let mut order = vec![0; listed + 1];
    let mut top = vec![(inner.key, 0); sorted + 1];
    let (mut tops, mut tails) = (0, sorted);
    for index in 0..size {
        let key = key(index);
        let (in_top, in_list) = (inner.admits(key), outer.admits(key));
        top[tops] = (key, index as u32);
        order[tails] = index as u32;
        tops += usize::from(in_top);
        tails += usize::from(in_list & !in_top);
    }
    top[..sorted].sort_unstable();
    for (place, (_, index)) in order.iter_mut().zip(&top[..sorted]) {
        *place = *index;
    }
    order.truncate(listed);
    order
}

/// The k-th least key, and how many individuals with exactly that key are among the best k.
pub(super) struct KthKey<K> {
    pub key: K,
    pub ties: usize,
}

impl<K: Ord + Copy> KthKey<K> {
    /// Leaves the `count` least keys at the front.
    pub fn new(keys: &mut [K], count: usize) -> Self {
        let (below, &mut key, _) = keys.select_nth_unstable(count - 1);
        let ties = 1 + below.iter().filter(|&&other| other == key).count();
        Self { key, ties }
    }

    #[inline]
    pub fn admits(&mut self, key: K) -> bool {
        let tied = (key == self.key) & (self.ties > 0);
        self.ties -= usize::from(tied);
        (key < self.key) | tied
    }
}
