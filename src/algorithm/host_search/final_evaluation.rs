//! The final evaluation of a run's result: its constraints' values, and under noise its mean.
//!
//! Several candidates are first narrowed to one by successive halving (Karnin, Koren and Somekh,
//! 2013). The winner's mean then comes from new draws, so it has no selection bias.

use crate::algorithm::common::searcher::Searcher;
use crate::problem::constraints::Constraints;
use crate::problem::score::Score;
use crate::problem::{Precision, Variable};

#[derive(Clone, Debug)]
pub(crate) struct FinalEvaluation {
    pub(super) constraints: Constraints,
    /// The most promising first.
    pub(super) candidates: Vec<Estimate>,
    /// The evaluations of each round of halving, and (`last_round`) of the winner afterwards.
    pub(super) round: u64,
    pub(super) last_round: u64,
    /// The evaluations made in this round. The candidates take turns.
    pub(super) told: u64,
}

/// A point with the running means of its draws, and their squared deviations (Welford's method).
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub position: Vec<f64>,
    pub draws: u64,
    pub value: f64,
    pub squares: f64,
    pub constraints: Vec<f64>,
}

impl Estimate {
    fn new(position: Vec<f64>, constraints: Constraints) -> Self {
        Self {
            position,
            draws: 0,
            value: 0.0,
            squares: 0.0,
            constraints: vec![0.0; constraints.count()],
        }
    }

    fn add(&mut self, value: f64, constraints: &[f64]) {
        // A failed evaluation says nothing of the mean.
        if !value.is_finite() {
            return;
        }
        self.draws += 1;
        let (count, before) = (self.draws as f64, self.value);
        let follow = |mean: &mut f64, draw: f64| match mean.is_finite() {
            true => *mean += (draw - *mean) / count,
            false => *mean += draw,
        };
        follow(&mut self.value, value);
        self.squares += (value - before) * (value - self.value);
        for (mean, &draw) in self.constraints.iter_mut().zip(constraints) {
            follow(mean, draw);
        }
    }

    /// The violation is the unweighted sum over the constraints' means.
    pub fn score(&self, constraints: Constraints) -> Score {
        match self.draws {
            0 => Score::WORST,
            _ => Score {
                value: self.value,
                violation: constraints.violation(&self.constraints, |_| 1.0),
            },
        }
    }

    pub fn standard_error(&self) -> Option<f64> {
        let draws = self.draws as f64;
        (self.draws > 1).then(|| (self.squares / (draws - 1.0) / draws).sqrt())
    }
}

impl FinalEvaluation {
    /// Spends `budget` evaluations, half of them on halving, on as many `candidates` as it can.
    pub fn new(mut candidates: Vec<Vec<f64>>, constraints: Constraints, budget: u64) -> Self {
        let rounds = |count: usize| u64::from(count.next_power_of_two().ilog2());
        while candidates.len() as u64 * rounds(candidates.len()) > budget / 2 {
            candidates.pop();
        }
        let rounds = rounds(candidates.len());
        let round = (budget / 2).checked_div(rounds).unwrap_or(0);
        let estimate = |position| Estimate::new(position, constraints);
        Self {
            constraints,
            candidates: candidates.into_iter().map(estimate).collect(),
            round,
            last_round: budget - rounds * round,
            told: 0,
        }
    }

    /// Picks the winner at once, and limits its evaluations to `evaluations`.
    pub fn hurry(&mut self, evaluations: u64) {
        if self.candidates.len() > 1 {
            self.keep(1);
        }
        self.last_round = self.last_round.min(evaluations);
    }

    /// The winner, if it has been evaluated.
    pub fn result(mut self) -> Option<Estimate> {
        self.hurry(0);
        self.candidates.pop().filter(|winner| winner.draws > 0)
    }

    fn keep(&mut self, count: usize) {
        let constraints = self.constraints;
        (self.candidates).sort_by_cached_key(|each| each.score(constraints).key());
        self.candidates.truncate(count);
        self.told = 0;
        if let [winner] = &mut self.candidates[..] {
            *winner = Estimate::new(std::mem::take(&mut winner.position), constraints);
        }
    }

    fn left(&self) -> u64 {
        let racing = self.candidates.len() > 1;
        (if racing { self.round } else { self.last_round }).saturating_sub(self.told)
    }

    fn turn(&self, ahead: usize) -> usize {
        (self.told as usize + ahead) % self.candidates.len()
    }
}

impl Searcher for FinalEvaluation {
    fn ask(&mut self, _: &[Variable], _: Precision, limit: usize, points: &mut Vec<f64>) -> usize {
        let count = self.left().min(limit as u64) as usize;
        points.extend((0..count).flat_map(|ahead| &self.candidates[self.turn(ahead)].position));
        count
    }

    fn tell(&mut self, _: &[Variable], _: Precision, scores: &[Score], constraints: &[f64]) {
        let count = self.constraints.count();
        for (ahead, score) in scores.iter().enumerate() {
            let turn = self.turn(ahead);
            self.candidates[turn].add(score.value, &constraints[ahead * count..][..count]);
        }
        self.told += scores.len() as u64;
        if self.left() == 0 && self.candidates.len() > 1 {
            self.keep(self.candidates.len().div_ceil(2));
        }
    }

    /// The final evaluation only measures, so it has no best point.
    fn best(&self) -> (&[f64], Score) {
        (&[], Score::WORST)
    }

    fn is_consistent(&self, dim: usize) -> bool {
        let fits = |each: &Estimate| each.position.len() == dim;
        !self.candidates.is_empty() && self.candidates.iter().all(fits)
    }
}
