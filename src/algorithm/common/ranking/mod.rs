//! Which individuals are the best, to the depth that a generation needs.
//! A sketch is a summary of a large population's scores, enough to rank it.

mod exact;
pub(crate) mod sketch;
#[cfg(test)]
mod tests;

use crate::problem::score::Score;

/// How much of the ranking a generation reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Need {
    /// How many of the best are needed in sorted order. At least 1.
    pub sorted: usize,
    /// How many of the best are needed as an unordered set: the elite, or the p best.
    pub elite: usize,
    /// Whether the host reads the scores themselves.
    pub scores: bool,
}

impl Need {
    pub fn new(sorted: usize, elite: usize) -> Self {
        Self {
            sorted,
            elite,
            scores: false,
        }
    }

    pub fn with_scores(mut self) -> Self {
        self.scores = true;
        self
    }
}

/// A population's ranking. Of equal scores, the lower index ranks first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ranking {
    pub need: Need,
    /// The `need.sorted` best in order, then the rest of the elite unless there is a `threshold`.
    /// If the device ranks, it holds only the best.
    pub order: Vec<u32>,
    /// The best by the raw scores. That is `order[0]`, unless an adaptive penalty is in force.
    pub best: Score,
    pub best_index: u32,
    /// Stands for an elite too large to list.
    pub threshold: Option<sketch::Threshold>,
    /// Present when the next ranking can be made from a sketch.
    pub cutoff: Option<sketch::Cutoff>,
}
