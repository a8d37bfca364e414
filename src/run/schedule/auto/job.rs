//! One of the searches whose points the host draws for `auto`. Many can share a generation.
//!
//! A job passes through up to three phases: a sample or a basin hop, CMA-ES, and a local search. An arm is
//! one method in `auto`'s portfolio. The record is the best score of any job that has ended.

use super::hop::Hop;
use super::monitor::SearchMonitor;
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::algorithm::common::sampler::{Sampler, Told};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::host_search::HostSearch;
use crate::algorithm::{Survival, cma};
use crate::engine::SearchSpace;
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::{Point, Score, Scores};
use crate::run::config::Config;
use crate::run::config::arms::Arm;

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub arm: Arm,
    pub phase: Phase,
    pub stream: Stream,
    /// The best point so far, once there is one.
    pub best: Option<Point>,
    pub evaluations: u64,
    /// The count of `evaluations` at which the phase is ended or paused.
    pub turn_end: u64,
    /// The evaluations that its arm has been charged for it, partly in advance.
    pub charged: f64,
    /// Whether it only fills batches, which costs its arm nothing.
    pub fills: bool,
    /// Whether it started independently of the best point, and has yet to report where it ended.
    pub is_independent: bool,
    pub asked: Asked,
}

#[derive(Clone, Debug)]
pub(crate) enum Phase {
    /// Uniform points. If a run of CMA-ES is given, there are λ, and it starts from their best.
    Sample(Option<Box<cma::State>>),
    Hop(Hop),
    Cma(Box<CmaPhase>),
    Local(Box<LocalPhase>),
}

#[derive(Clone, Debug)]
pub(crate) struct CmaPhase {
    pub state: cma::State,
    /// It penalises nothing until the first generation has been seen.
    pub penalty: Option<AdaptivePenalty>,
    pub generations: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct LocalPhase {
    pub search: HostSearch,
    pub monitor: SearchMonitor,
    /// The job's evaluations before this phase.
    pub began: u64,
}

/// The job's points in the generation under way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Asked {
    /// The row of the first.
    pub first: usize,
    pub points: Vec<f64>,
}

/// The points in an average step of a local search: a gradient, or part of a line search.
pub(super) fn local_size(dim: usize) -> usize {
    dim / 2 + 1
}

impl Phase {
    pub fn cma(state: cma::State, config: &Config) -> Self {
        let penalises = config.lineup.survival == Survival::Penalised;
        Self::Cma(Box::new(CmaPhase {
            state,
            penalty: penalises.then(AdaptivePenalty::default),
            generations: 0,
        }))
    }
}

impl Job {
    pub fn score(&self) -> Score {
        self.best.as_ref().map_or(Score::WORST, |best| best.score)
    }

    /// The points that it takes in a usual generation.
    pub fn size(&self, dim: usize) -> usize {
        match &self.phase {
            Phase::Sample(None) | Phase::Hop(_) | Phase::Local(_) => local_size(dim),
            Phase::Sample(Some(state)) => state.lambda(),
            Phase::Cma(phase) => phase.state.lambda(),
        }
    }

    /// Whether the phase has converged, or is not worth going on with.
    pub fn has_stopped(&mut self, space: &SearchSpace, record: Score) -> bool {
        match &mut self.phase {
            Phase::Sample(next) => next
                .as_ref()
                .is_some_and(|it| self.evaluations >= it.lambda() as u64),
            Phase::Hop(_) => false,
            Phase::Cma(phase) => phase.state.is_over(),
            Phase::Local(phase) => {
                let (search, next) = (phase.search.searcher_mut(), &mut self.asked.points);
                let is_over = search.ask(&space.variables, space.precision, 1, next) == 0;
                next.clear();
                is_over || (phase.monitor).gives_up(space, search.best(), record, self.evaluations)
            }
        }
    }

    /// Appends at most `room` points to the generation. CMA-ES adds all of its λ, or none.
    pub fn ask(&mut self, space: &SearchSpace, room: usize, generation: &mut Vec<f64>) {
        let (stream, points) = (self.stream.child(self.evaluations), &mut self.asked.points);
        points.clear();
        match &mut self.phase {
            _ if room == 0 => {}
            Phase::Sample(next) => {
                let (unit_box, mut generator) = (UnitBox::new(space.numeric()), stream.generator());
                let size = next.as_ref().map_or(self.turn_end, |it| it.lambda() as u64);
                let left = size.saturating_sub(self.evaluations);
                (0..left.min(room as u64)).for_each(|_| unit_box.draw(&mut generator, points));
            }
            Phase::Hop(hop) => {
                let (left, mut generator) = (
                    self.turn_end.saturating_sub(self.evaluations),
                    stream.generator(),
                );
                (0..left.min(room as u64))
                    .for_each(|_| hop.draw(space.numeric(), &mut generator, points));
            }
            Phase::Cma(phase) if phase.state.lambda() > room => {}
            Phase::Cma(phase) => phase.state.propose(space.numeric(), stream, points),
            Phase::Local(phase) => {
                (phase.search.searcher_mut()).ask(&space.variables, space.precision, room, points);
            }
        }
        self.asked.first = generation.len() / space.dim();
        generation.extend_from_slice(points);
    }

    /// Takes its part of the generation's `scores` and `constraints`. The run may still make
    /// `remaining` evaluations.
    pub fn tell(
        &mut self,
        space: &SearchSpace,
        scores: Scores,
        constraints: &[f64],
        remaining: u64,
    ) {
        let (dim, first) = (space.dim(), self.asked.first);
        let (count, each) = (self.asked.points.len() / dim, space.constraints.count());
        if count == 0 {
            return;
        }
        let scores = scores.part(first, first + count);
        let values = &constraints[first * each..][..count * each];
        self.evaluations += count as u64;
        let told = self.asked.points.chunks(dim).zip(scores.iter());
        if let Some((position, score)) = told.min_by_key(|(_, score)| score.key())
            && self
                .best
                .as_ref()
                .is_none_or(|best| score.beats(best.score))
        {
            let position = position.to_vec();
            self.best = Some(Point { position, score });
        }
        self.asked.points.clear();
        match &mut self.phase {
            Phase::Sample(_) | Phase::Hop(_) => {}
            Phase::Cma(phase) => {
                let told = Told {
                    scores,
                    penalty: phase.penalty.unwrap_or_default(),
                    values,
                    constraints: space.constraints,
                };
                phase.state.learn(space.numeric(), told);
                let progress =
                    self.evaluations as f64 / (self.evaluations as f64 + remaining as f64);
                phase.penalty = match phase.generations {
                    0 if phase.penalty.is_some() => AdaptivePenalty::begin(scores),
                    _ => phase.penalty.and_then(|last| last.next(scores, progress)),
                };
                phase.generations += 1;
            }
            Phase::Local(phase) => {
                let (search, scores) = (phase.search.searcher_mut(), Vec::from_iter(scores.iter()));
                search.tell(&space.variables, space.precision, &scores, values);
            }
        }
    }

    /// Whether a loaded job can safely go on in `dim` variables and at most `capacity` rows.
    pub fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        let has_best = self.best.as_ref().is_none_or(|it| it.position.len() == dim);
        has_best
            && match &self.phase {
                Phase::Sample(next) => next.iter().all(|it| it.is_consistent(dim, capacity)),
                Phase::Hop(hop) => {
                    hop.from.len() == dim && hop.variables.iter().all(|&it| it < dim)
                }
                Phase::Cma(phase) => {
                    phase.state.is_consistent(dim, capacity) && phase.state.has_begun()
                }
                Phase::Local(phase) => phase.search.searcher().is_consistent(dim),
            }
    }
}
