//! Sampling the runs' convergence curves, in memory that does not grow with the budget.

use super::cell::{Curve, Curves};
use super::settings::Settings;
use super::{Run, Summary};
use crate::{Outcome, RunOutcome, Snapshot};

/// The number of points on a curve, evenly spaced over the budget.
const CURVE_POINTS: u128 = 100;

pub(super) struct Tracer {
    checkpoints: Vec<u64>,
    /// The evaluation counts at which runs are sampled, ascending. They include the checkpoints.
    marks: Vec<u64>,
    accuracy: Option<f64>,
    population: usize,
    traces: Vec<Trace>,
}

#[derive(Clone, Default)]
struct Trace {
    /// For each mark that the run has passed, the last snapshot at or before that mark.
    passed: Vec<Option<Snapshot>>,
    latest: Option<Snapshot>,
    evaluations_to_accuracy: Option<u64>,
}

impl Trace {
    /// A run that ended before the mark keeps its last state.
    fn at(&self, mark: usize) -> Option<Snapshot> {
        self.passed.get(mark).copied().unwrap_or(self.latest)
    }
}

impl Tracer {
    pub fn new(settings: &Settings, function: usize) -> Self {
        let checkpoints = settings.checkpoints();
        let part = |index| (u128::from(settings.evaluations) * index / CURVE_POINTS) as u64;
        let mut marks: Vec<_> = (1..CURVE_POINTS).map(part).collect();
        marks.extend(&checkpoints);
        marks.sort_unstable();
        marks.dedup();
        Self {
            checkpoints,
            marks,
            accuracy: settings.suite.accuracy(function),
            population: 0,
            traces: vec![Trace::default(); settings.runs],
        }
    }

    /// Must be called after every generation.
    pub fn observe(&mut self, snapshots: impl Iterator<Item = Snapshot>) {
        for (trace, snapshot) in self.traces.iter_mut().zip(snapshots) {
            let is_behind = |&mark: &u64| mark < snapshot.evaluations;
            while self.marks.get(trace.passed.len()).is_some_and(is_behind) {
                trace.passed.push(trace.latest);
            }
            let levels = snapshot.error.zip(self.accuracy);
            if levels.is_some_and(|(error, accuracy)| error <= accuracy) {
                trace
                    .evaluations_to_accuracy
                    .get_or_insert(snapshot.evaluations);
            }
            self.population = self.population.max(snapshot.population);
            trace.latest = Some(snapshot).filter(|snapshot| snapshot.evaluations > 0);
        }
    }

    pub fn runs(&self, outcome: &Outcome) -> Vec<Run> {
        let mark = |checkpoint: &u64| self.marks.partition_point(|mark| mark < checkpoint);
        let run = |(trace, run): (&Trace, &RunOutcome)| Run {
            error: run.solution().error().unwrap_or(f64::NAN),
            evaluations: run.evaluations(),
            generations: run.generations(),
            stop: run.stop_reason(),
            evaluations_to_accuracy: trace.evaluations_to_accuracy,
            checkpoint_errors: (self.checkpoints.iter())
                .map(|checkpoint| trace.at(mark(checkpoint))?.error)
                .collect(),
        };
        self.traces.iter().zip(outcome.runs()).map(run).collect()
    }

    pub fn curves(&self) -> Curves {
        // A run that has ended still has an error, but no longer adapts.
        let adapting = |read: fn(Snapshot) -> Option<f64>| {
            self.curve(|trace, mark| {
                let going = trace.latest?.evaluations >= self.marks[mark];
                trace.at(mark).filter(|_| going).and_then(read)
            })
        };
        Curves {
            error: self.curve(|trace, mark| trace.at(mark)?.error),
            scale_factor: adapting(|snapshot| snapshot.scale_factor),
            crossover_rate: adapting(|snapshot| snapshot.crossover_rate),
            elite: adapting(|snapshot| snapshot.elite.map(|count| count as f64)),
            population: self.population,
        }
    }

    fn curve(&self, read: impl Fn(&Trace, usize) -> Option<f64>) -> Curve {
        let point = |(mark, &evaluations): (usize, &u64)| {
            let summary = Summary::of(self.traces.iter().filter_map(|trace| read(trace, mark)));
            let quartiles = [
                summary.lower_quartile,
                summary.median,
                summary.upper_quartile,
            ];
            (summary.count > 0).then_some((evaluations, quartiles))
        };
        self.marks.iter().enumerate().filter_map(point).collect()
    }
}
