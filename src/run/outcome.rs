//! What a finished session found.

use super::{Cost, Progress, Snapshot, StopReason};
use crate::engine::gpu::DeviceInfo;
use crate::problem::{Precision, Solution};
use crate::support::error::{Error, Result};

/// The results of every run, and how they were made. The shortcuts describe the best run.
#[derive(Clone, Debug)]
pub struct Outcome {
    runs: Vec<RunOutcome>,
    best: usize,
    seed: u64,
    precision: Precision,
    device: DeviceInfo,
    cost: Cost,
}

/// The result of one run.
#[derive(Clone, Debug, PartialEq)]
pub struct RunOutcome {
    solution: Solution,
    evaluations: u64,
    generations: u64,
    stop_reason: StopReason,
    history: Vec<Snapshot>,
    collapsed_early: bool,
    groups: Option<Vec<Vec<usize>>>,
    front: Vec<Solution>,
    minima: Vec<Solution>,
    minima_incomplete: bool,
}

impl Outcome {
    pub(super) fn new(progress: &Progress, device: DeviceInfo, cost: Cost) -> Result<Self> {
        let config = progress.config;
        let evaluations = progress.evaluations();
        let numbered = progress
            .all()
            .enumerate()
            .filter(|(_, run)| run.best().is_number());
        let best = numbered.min_by_key(|(_, run)| run.best().key());
        let (best, _) = best.ok_or(Error::NoFiniteValue { evaluations })?;
        let runs = progress.all().map(|run| {
            let found = run.best_known.clone()?;
            let mut solution = config.solution(found.position, found.score);
            if let Some(estimate) = &run.estimate {
                solution =
                    solution.with_constraints(config.space.constraints, &estimate.constraints);
                solution.standard_error = estimate.standard_error();
            }
            let minima = run.islands[0].minima();
            let (first, front) = run.islands[0].front(config, run.best());
            Some(RunOutcome {
                solution: solution.with_objectives(&first, config.space.goal),
                front,
                collapsed_early: run.collapsed_early(config),
                minima: minima
                    .into_iter()
                    .map(|spot| config.solution(spot.position, spot.score))
                    .collect(),
                minima_incomplete: run.islands[0].lacks_minima(),
                groups: run.groups().map(<[_]>::to_vec),
                evaluations: run.spent.evaluations,
                generations: run.spent.generations,
                stop_reason: run.stage.reason()?,
                history: run.history.clone(),
            })
        });
        Ok(Self {
            runs: runs
                .collect::<Option<_>>()
                .ok_or(Error::NoFiniteValue { evaluations })?,
            best,
            seed: config.seed,
            precision: config.space.precision,
            device,
            cost,
        })
    }

    /// Each run, in order.
    pub fn runs(&self) -> &[RunOutcome] {
        &self.runs
    }

    /// The run that found the best point.
    pub fn best_run(&self) -> &RunOutcome {
        &self.runs[self.best]
    }

    /// The best point. If the constraints were never met it is the least violating one.
    pub fn solution(&self) -> &Solution {
        self.best_run().solution()
    }

    /// The best value.
    pub fn value(&self) -> f64 {
        self.solution().value()
    }

    /// Where it was found.
    pub fn position(&self) -> &[f64] {
        self.solution().position()
    }

    /// Why the best run ended.
    pub fn stop_reason(&self) -> StopReason {
        self.best_run().stop_reason
    }

    /// The evaluations of all runs together.
    pub fn evaluations(&self) -> u64 {
        self.runs.iter().map(RunOutcome::evaluations).sum()
    }

    /// The seed, whether given or drawn. On the same device it repeats these results.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The precision that was used.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The device that was used.
    pub fn device(&self) -> &DeviceInfo {
        &self.device
    }

    /// The time, dispatches, traffic and memory.
    pub fn cost(&self) -> &Cost {
        &self.cost
    }
}

impl RunOutcome {
    /// The best point of the run.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// With several objectives, an evenly spread set of feasible points of which none dominates
    /// another, from the best first objective to the worst. See [`Solution::values`].
    ///
    /// It has [`front_size`](crate::Optimizer::front_size) points unless fewer were found, and the
    /// [`solution`](Self::solution) is the first. It is empty with one objective, or if no point
    /// was feasible.
    pub fn front(&self) -> &[Solution] {
        &self.front
    }

    /// The evaluations made, the first population and any local search included.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The generations made after the first population.
    pub fn generations(&self) -> u64 {
        self.generations
    }

    /// Why it ended.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// Whether its one population had shrunk to a point with half of the budget still to go, and so
    /// spent the rest on one minimum, which may be a local one. [`Auto`](crate::algorithm::Auto)
    /// and islands start afresh instead.
    pub fn collapsed_early(&self) -> bool {
        self.collapsed_early
    }

    /// The groups of variables that [`Auto`](crate::algorithm::Auto) found: the value is a sum with
    /// one term for each, to within rounding at the points that it tried. A variable that acts alone
    /// is a group of one.
    ///
    /// `None` if the run ended before it knew, with constraints, or where noise or rounding hid them.
    pub fn groups(&self) -> Option<&[Vec<usize>]> {
        self.groups.as_deref()
    }

    /// The distinct minima, best first, if the run [looked for them](crate::Optimizer::minima) or
    /// [tracked](crate::Optimizer::track) them. All are feasible. One that the budget ended on the way
    /// to is not listed, so the [solution](Self::solution) can be better than the first.
    pub fn minima(&self) -> &[Solution] {
        &self.minima
    }

    /// Whether the run [looked for every minimum](crate::Optimizer::minima) and its
    /// [list](Self::minima) is probably incomplete: the list still grew in the second half of the
    /// evaluations, or it is empty, or it has reached its limit of 10 000.
    ///
    /// `false` is no proof, since a very small basin may never have been sampled.
    pub fn minima_incomplete(&self) -> bool {
        self.minima_incomplete
    }

    /// One entry for each generation, and one more if a local search came last. Empty unless
    /// [`Optimizer::history`](crate::Optimizer::history) was set.
    pub fn history(&self) -> &[Snapshot] {
        &self.history
    }
}
