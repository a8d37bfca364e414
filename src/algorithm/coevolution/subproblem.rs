//! The subproblem of one group: a line search for a single variable, and otherwise IPOP-CMA-ES.

use rand::RngExt;

use super::line_search::BrentStep;
use crate::algorithm::CmaEs;
use crate::algorithm::cma::run::CmaRun;
use crate::algorithm::cma::termination::{CmaCutoff, Stop, Termination};
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::algorithm::common::stream::Stream;
use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::problem::score::Score;

/// The weight of the latest generation in the contribution's exponential moving average.
const SMOOTHING: f64 = 0.2;

/// A group is finished once this number of runs in a row have ended at the value it already had.
const CONFIRMATIONS: u32 = 2;

#[derive(Clone, Debug)]
pub(super) struct Subproblem {
    pub solver: Solver,
    /// The recent gain per evaluation, and `missed`, the cycles since this subproblem last sampled.
    pub contribution: f64,
    pub missed: u32,
}

#[derive(Clone, Debug)]
pub(super) enum Solver {
    Line(BrentStep),
    Group(Box<GroupCma>),
}

#[derive(Clone, Debug)]
pub(super) struct GroupCma {
    pub run: CmaRun,
    /// The group's term of the context vector's value, relative to that term when the run began.
    pub offset: f64,
    /// The rounding error of the latest values.
    pub rounding: f64,
    pub confirmations: u32,
}

/// The cut-off is 0, because a run's values are relative to the group's term when the run began.
const CUTOFF: CmaCutoff = CmaCutoff::Patient(feasible(0.0));

const fn feasible(value: f64) -> Score {
    Score {
        value,
        violation: 0.0,
    }
}

impl Subproblem {
    /// `None` for a fixed variable.
    pub fn new(
        settings: &CmaEs,
        space: Space,
        variables: &[usize],
        context: &[f64],
        capacity: usize,
    ) -> Option<Self> {
        let axis = |&index: &usize| Axis::new(space, index);
        let axes: Vec<_> = variables.iter().filter_map(axis).collect();
        let solver = match axes[..] {
            [] => return None,
            [axis] => Solver::Line(BrentStep::new(space, axis, context[axis.variable])),
            _ => {
                let launch =
                    settings.run_config(CmaEs::default_lambda(axes.len()).min(capacity), CUTOFF);
                let run = CmaRun::new(settings, launch, space, axes, context);
                Solver::Group(Box::new(GroupCma {
                    run,
                    offset: 0.0,
                    rounding: 0.0,
                    confirmations: 0,
                }))
            }
        };
        Some(Self {
            solver,
            contribution: 0.0,
            missed: 0,
        })
    }

    pub fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        match &self.solver {
            Solver::Line(line) => line.is_consistent(dim),
            Solver::Group(group) => group.run.is_consistent(dim, capacity),
        }
    }

    /// The number of points that the subproblem proposes at a time.
    pub fn size(&self) -> usize {
        match &self.solver {
            Solver::Line(_) => 1,
            Solver::Group(group) => group.run.size(),
        }
    }

    pub fn is_resting(&self) -> bool {
        match &self.solver {
            Solver::Line(line) => line.is_resting(),
            Solver::Group(group) => group.run.stop.is_some(),
        }
    }

    pub fn propose(
        &mut self,
        space: Space,
        stream: Stream,
        context: &[f64],
        points: &mut Vec<f64>,
    ) {
        match &mut self.solver {
            Solver::Line(line) => {
                let start = points.len();
                points.extend_from_slice(context);
                line.write(space, &mut points[start..]);
            }
            Solver::Group(group) => group.run.propose(space, stream, context, points),
        }
    }

    /// Takes each point's Δf from the context vector, and copies any improvement into that vector.
    pub fn learn(&mut self, space: Space, deltas: &[f64], rounding: f64, context: &mut [f64]) {
        let best = (0..deltas.len()).min_by_key(|&index| feasible(deltas[index]).key());
        let best = best.filter(|&index| deltas[index] < 0.0);
        let gain = best.map_or(0.0, |index| -deltas[index]);
        self.contribution += SMOOTHING * (gain / deltas.len() as f64 - self.contribution);
        match &mut self.solver {
            Solver::Line(line) => {
                best.inspect(|_| line.write(space, context));
                line.learn(space, deltas[0], rounding);
            }
            Solver::Group(group) => {
                best.inspect(|&index| group.run.write(space, index, context));
                let scores =
                    Vec::from_iter(deltas.iter().map(|delta| feasible(group.offset + delta)));
                // The offset is a running sum, which has a rounding error too.
                group.rounding = rounding.max(f64::EPSILON * group.offset.abs());
                (group.run).learn(space, &scores, AdaptivePenalty::default(), group.rounding);
                group.offset -= gain;
            }
        }
    }
}

impl GroupCma {
    /// Resumes or restarts a terminated run, unless the group is finished. `rounding` is as of now.
    pub fn wake(
        &mut self,
        settings: &CmaEs,
        space: Space,
        context: &[f64],
        capacity: usize,
        rounding: f64,
        stream: Stream,
    ) {
        if self.confirmations >= CONFIRMATIONS {
            return;
        }
        let above = self.run.termination.best.value - self.offset;
        // The run met tolfun only because of the rounding error of a value that has since fallen.
        if self.run.stop == Some(Stop::TolFun) && 16.0 * rounding < self.rounding {
            self.run.termination = Termination::new(CUTOFF);
            (self.run.stop, self.offset) = (None, 0.0);
            return;
        }
        let confirms = above.max(-self.offset) <= 1000.0 * self.rounding;
        self.confirmations = if confirms { self.confirmations + 1 } else { 0 };
        if self.confirmations < CONFIRMATIONS {
            let (axes, mut centre) = (std::mem::take(&mut self.run.axes), context.to_vec());
            let mut generator = stream.generator();
            for axis in &axes {
                centre[axis.variable] = axis.value_at(space, generator.random());
            }
            let launch = settings.run_config((2 * self.run.size()).min(capacity), CUTOFF);
            (self.run, self.offset) = (CmaRun::new(settings, launch, space, axes, &centre), 0.0);
        }
    }
}
