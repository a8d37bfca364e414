//! Termination by objective value: tolfun, stagnation, and lagging far behind a known solution.

use std::collections::VecDeque;

use crate::problem::score::Score;

/// A run is cut off once its recent best exceeds the cut-off by this multiple of its recent range.
const PATIENT_GAP: f64 = 1000.0;

/// Replaces `PATIENT_GAP` under [`CmaCutoff::Eager`] and [`CmaCutoff::Hasty`].
const EAGER_GAP: f64 = 7.0;
/// A hasty run stops once it beats the cut-off by this multiple of its recent range.
const HASTY_LEAD: f64 = 200.0;

/// A cut-off: the best score known from elsewhere. A run that is unlikely to reach it stops early.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CmaCutoff {
    None,
    Patient(Score),
    /// Stops the run at a smaller gap than `Patient` does.
    Eager(Score),
    /// As `Eager`, and also stops a run that is well ahead, since a local search follows.
    Hasty(Score),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::algorithm) enum Stop {
    /// tolfun: the range of the recent values is within the tolerance.
    TolFun,
    /// tolx, stagnation, an ill-conditioned or overflowed C, or a hand-over to a local search.
    Exhausted,
    CutOff,
}

#[derive(Clone, Debug)]
pub(in crate::algorithm) struct Termination {
    pub cutoff: CmaCutoff,
    /// The best score of each recent generation.
    pub history: VecDeque<Score>,
    /// The best score so far.
    pub best: Score,
    /// The best median of a generation so far.
    pub best_median: Score,
    /// The generations since `best` or `best_median` improved.
    pub stagnation: u64,
}

impl Termination {
    pub fn new(cutoff: CmaCutoff) -> Self {
        Self {
            cutoff,
            history: VecDeque::new(),
            best: Score::WORST,
            best_median: Score::WORST,
            stagnation: 0,
        }
    }

    /// Takes the scores of a generation in `dim` variables, best first.
    pub fn check(&mut self, ranked: &[Score], dim: usize, tolfun: f64) -> Option<Stop> {
        let (lambda, first) = (ranked.len(), ranked[0]);
        self.stagnation += 1;
        let median = ranked[lambda / 2];
        for (best, score) in [(&mut self.best, first), (&mut self.best_median, median)] {
            if score.beats(*best) {
                (*best, self.stagnation) = (score, 0);
            }
        }
        self.history.push_back(first);
        if self.history.len() <= 10 + 10 * dim / lambda {
            return None;
        }
        self.history.pop_front();
        let recent = || self.history.iter().chain([&ranked[lambda / 4]]);
        let (low, range) = extent(recent().map(|score| score.value));
        let (violation, violation_range) = extent(recent().map(|score| score.violation));
        let is_settled = violation_range <= violation / PATIENT_GAP;
        let is_behind = |cutoff: Score, times: f64| match cutoff.violation > 0.0 {
            true => violation - cutoff.violation > PATIENT_GAP * violation_range,
            false => is_settled && low - cutoff.value > times * range,
        };
        let (is_lost, is_won) = match self.cutoff {
            CmaCutoff::None => (false, false),
            CmaCutoff::Patient(cutoff) => (is_behind(cutoff, PATIENT_GAP), false),
            CmaCutoff::Eager(cutoff) => (is_behind(cutoff, EAGER_GAP), false),
            CmaCutoff::Hasty(cutoff) => {
                let is_ahead = cutoff.value - low > HASTY_LEAD * range;
                let is_feasible = cutoff.violation == 0.0 && violation == 0.0;
                (is_behind(cutoff, EAGER_GAP), is_ahead && is_feasible)
            }
        };
        if is_lost {
            return Some(Stop::CutOff);
        }
        if is_won || self.stagnation >= (120 + 30 * dim / lambda) as u64 {
            return Some(Stop::Exhausted);
        }
        (is_settled && range <= tolfun).then_some(Stop::TolFun)
    }
}

/// The minimum and the range of `numbers`. The range is 0 if none is finite.
fn extent(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    let ends = (f64::INFINITY, f64::NEG_INFINITY);
    let (low, high) = numbers.fold(ends, |(low, high), each| (low.min(each), high.max(each)));
    (low, (high - low).max(0.0))
}
