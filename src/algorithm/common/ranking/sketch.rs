//! Ranking a large population without reading its scores. `shaders/ranking/host.wgsl` is the twin.
//!
//! Selection is elitist and the elite never grows, so the new top ranks lie within the last
//! generation's [`Cutoff`]. The dispatch lists the *candidates* inside it, which gives the top
//! ranks exactly. A large elite is not listed: its members are drawn by rejection sampling against
//! a [`Threshold`], found from a histogram of the keys' distances below the last threshold.
//! Whenever a sketch does not settle the ranking, the scores are read instead.
//! The elite is the p best, and a key is an integer that orders like a score.

use std::hint::select_unpredictable;

use super::exact::KthKey;
use super::{Need, Ranking};
use crate::problem::Precision;
use crate::problem::score::{Score, Scores};

/// Up to this size the scores are always read and the elite is exact.
pub(crate) const EXACT_LIMIT: usize = 16_384;

/// An elite of at least N / `REJECTION_SHARE` is drawn by rejection sampling.
const REJECTION_SHARE: usize = 16;

/// The histogram has 2^`BIN_BITS` bins for each doubling of the distance.
const BIN_BITS: u32 = 8;

/// The key of a NaN or an infeasible point.
const UNRANKED: u64 = u64::MAX;

/// The elite as a rule: keys below `key`, and a key equal to it with chance `tie_share / 2^32`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Threshold {
    pub key: u64,
    pub tie_share: u32,
}

/// The last listed individual, and the capacity of the next list of candidates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cutoff {
    pub key: u64,
    pub index: u32,
    pub capacity: u32,
}

/// A sketch: the candidates and the histogram that a dispatch reports in place of the scores.
#[derive(Default)]
pub(crate) struct Sketch {
    /// How many individuals were inside the cutoff.
    pub count: usize,
    /// Their keys and indices in any order, or nothing if they exceeded the capacity.
    pub candidates: Vec<(u64, u32)>,
    pub histogram: Vec<u32>,
}

/// The number of bins in a histogram.
pub(crate) fn bins(precision: Precision) -> usize {
    (8 * precision.bytes() + 1 - BIN_BITS as usize) << BIN_BITS
}

/// The most candidates that a dispatch may list.
pub(crate) fn max_capacity(size: usize) -> usize {
    size / 4
}

impl Need {
    fn by_rejection(self, size: usize) -> bool {
        self.elite * REJECTION_SHARE >= size
    }

    fn listed(self, size: usize) -> usize {
        match self.by_rejection(size) {
            true => self.sorted,
            false => self.sorted.max(self.elite),
        }
    }

    fn suits_a_sketch(self, size: usize) -> bool {
        size > EXACT_LIMIT && !self.scores && self.sorted * REJECTION_SHARE < size
    }
}

impl Ranking {
    /// Ranks from the scores, in a form that lets the next generation be sketched if it can be.
    ///
    /// `last_candidates` is the count of the last sketch, if there was one.
    pub fn for_sketching(
        scores: Scores,
        need: Need,
        precision: Precision,
        last_candidates: usize,
    ) -> Self {
        let size = scores.len();
        let key_at = |index: usize| device_key(scores.get(index), precision);
        if !need.suits_a_sketch(size) {
            return Self::exact(scores, need);
        }
        let listed = need.listed(size);
        let mut keys: Vec<_> = (0..size).map(key_at).collect();
        // Where a sketch suits, the sorted ranks are fewer than an elite drawn by rejection.
        let within = need.elite.max(listed);
        let outer = KthKey::new(&mut keys, within);
        if outer.key == UNRANKED {
            drop(keys);
            return Self::exact(scores, need);
        }
        let threshold = need.by_rejection(size).then(|| {
            let is_tied = |&&key: &&u64| key == outer.key;
            let left_out = keys[within..].iter().filter(is_tied).count();
            Threshold::splitting(outer.key, outer.ties, outer.ties + left_out)
        });
        let mut edge = KthKey::new(&mut keys[..within], listed);
        drop(keys);
        let keyed = (0..size).map(|index| (key_at(index), index as u32));
        let mut top: Vec<_> = keyed
            .filter(|&(key, _)| key <= edge.key && edge.admits(key))
            .collect();
        top.sort_unstable();
        let (key, index) = top[listed - 1];
        let capacity = capacity_for(last_candidates.max(2 * listed), size);
        let order: Vec<_> = top.iter().map(|entry| entry.1).collect();
        Self {
            need,
            best: scores.get(order[0] as usize),
            best_index: order[0],
            order,
            threshold,
            cutoff: Some(Cutoff {
                key,
                index,
                capacity,
            }),
        }
    }

    /// The next generation's ranking, if its sketch settles it.
    pub fn follow(
        &self,
        sketch: &mut Sketch,
        need: Need,
        size: usize,
        precision: Precision,
    ) -> Option<Self> {
        let listed = need.listed(size);
        if !need.suits_a_sketch(size) || sketch.candidates.len() < listed {
            return None;
        }
        let threshold = match need.by_rejection(size) {
            true => Some(self.threshold?.lower(&sketch.histogram, need.elite)?),
            false => None,
        };
        let &mut (key, index) = sketch.candidates.select_nth_unstable(listed - 1).1;
        let top = &mut sketch.candidates[..listed];
        // The device lists them in no fixed order, and results must not depend on it.
        top.sort_unstable();
        let capacity = capacity_for(sketch.count, size);
        Some(Self {
            need,
            order: top.iter().map(|candidate| candidate.1).collect(),
            best_index: top[0].1,
            best: Score {
                value: value_of(top[0].0, precision),
                violation: 0.0,
            },
            threshold,
            cutoff: Some(Cutoff {
                key,
                index,
                capacity,
            }),
        })
    }
}

fn capacity_for(last_candidates: usize, size: usize) -> u32 {
    (last_candidates + last_candidates / 2 + size / 128).min(max_capacity(size)) as u32
}

impl Threshold {
    /// Admits `wanted` of the `tied` individuals at `key`.
    fn splitting(key: u64, wanted: usize, tied: usize) -> Self {
        let tie_share = (wanted as f64 / tied as f64 * 4_294_967_296.0) as u32;
        Self { key, tie_share }
    }

    /// The threshold that admits `elite` individuals to within 1%, if the bins are fine enough.
    fn lower(self, histogram: &[u32], elite: usize) -> Option<Self> {
        let close = |count: usize| count.abs_diff(elite) * 100 <= elite;
        let edge = |bin: usize| self.key.saturating_sub(least_distance(bin));
        let whole = |bin: usize| Self::splitting(edge(bin), 1, 1);
        let mut below = 0;
        for (bin, &count) in histogram.iter().enumerate().rev() {
            let through = below + count as usize;
            if through >= elite {
                return if bin < 2 << BIN_BITS {
                    // These bins hold a single key each.
                    Some(Self::splitting(edge(bin), elite - below, count as usize))
                } else if close(through) {
                    Some(whole(bin))
                } else {
                    close(below).then(|| whole(bin + 1))
                };
            }
            below = through;
        }
        close(below).then(|| whole(0))
    }
}

/// The least distance below the threshold that falls in `bin`.
pub(super) fn least_distance(bin: usize) -> u64 {
    let shift = (bin >> BIN_BITS).saturating_sub(1);
    ((bin - (shift << BIN_BITS)) as u64) << shift
}

fn sign_bit(precision: Precision) -> u64 {
    1 << (8 * precision.bytes() - 1)
}

/// `rank_key` of `shaders/score.wgsl`, except that the last key is [`UNRANKED`] at any precision.
#[inline]
pub(crate) fn device_key(score: Score, precision: Precision) -> u64 {
    let magnitude = match precision {
        Precision::F32 => (score.value.abs() as f32).to_bits().into(),
        Precision::F64 => score.value.abs().to_bits(),
    };
    let sign = sign_bit(precision);
    let ranked = !score.value.is_nan() & (score.violation == 0.0);
    let key = select_unpredictable(score.value < 0.0, sign - magnitude, sign + magnitude);
    if ranked { key } else { UNRANKED }
}

fn value_of(key: u64, precision: Precision) -> f64 {
    let bits = key.abs_diff(sign_bit(precision));
    let magnitude = match precision {
        Precision::F32 => f32::from_bits(bits as u32).into(),
        Precision::F64 => f64::from_bits(bits),
    };
    let is_negative = key < sign_bit(precision);
    if is_negative { -magnitude } else { magnitude }
}
