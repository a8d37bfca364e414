//! Scores, penalties and rankings as a checkpoint holds them.

use super::ranking::{self, sketch};
use super::{given, penalty, repair::Repair, stream};
use crate::problem::{Goal, Precision, constraints, score};
use crate::support::stored::{Loaded, Stored, stored, stored_as_serde};

stored_as_serde! { Repair, Goal, Precision }

stored! {
    Score(score::Score) { value: f64, violation: f64 }
    Point(score::Point) { position: Vec<f64>, score: Score }
    Constraints(constraints::Constraints) {
        equalities: usize, inequalities: usize, tolerance: f64, separate: bool,
    }
    AdaptivePenalty(penalty::AdaptivePenalty) { slack: f64, penalty: f64, leader as best: Score }
    Ranking(ranking::Ranking) {
        need: Need, order: Vec<u32>, best: Score, best_index: u32,
        threshold: Option<Threshold>, cutoff: Option<Cutoff>,
    }
    Given(given::Given, without points) { has_begun: bool }
    Need(ranking::Need) { sorted: usize, elite: usize, scores: bool }
    Threshold(sketch::Threshold) { key: u64, tie_share: u32 }
    Cutoff(sketch::Cutoff) { key: u64, index: u32, room as capacity: u32 }
}

impl Stored<stream::Stream> for u64 {
    fn store(live: &stream::Stream, out: &mut Vec<u8>) {
        Self::store(&live.0, out);
    }

    fn load(input: &mut &[u8]) -> Loaded<stream::Stream> {
        Self::load(input).map(stream::Stream)
    }
}
