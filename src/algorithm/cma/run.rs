//! One CMA-ES run over some of the variables, from its start to its termination.
//!
//! Bounds are handled by mirroring ([`Axis::fold`]), and integers by a floor on their deviations.

use super::CmaEs;
use super::covariance::Covariance;
use super::gaussian::Gaussian;
use super::termination::{CmaCutoff, Stop, Termination};
use crate::algorithm::common::penalty::AdaptivePenalty;
use crate::algorithm::common::stream::Stream;
use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::problem::score::Score;

/// The largest standard deviation, as a fraction of the bounds. Beyond it, mirror images overlap.
const MAX_DEVIATION: f64 = 1.0 / 3.0;

/// tolx as a fraction of the starting range. It matters near 0; elsewhere the precision decides.
const TOLX: f64 = 1e-20;

/// An integer's deviation is kept above min(this, μ_eff / n) steps, so that it still mutates.
const INTEGER_FLOOR: f64 = 0.2;

/// As conditioncov: a run stops once [`Covariance::min_pivot`] is below this value.
const MIN_PIVOT: f64 = 1e-13;

/// [`CmaRun::widen`] resets C if its narrowest direction is below this fraction of the spread.
const MIN_KEPT_WIDTH: f64 = 1e-4;

/// The initial settings of a CMA-ES run: λ, σ₀ and the cut-off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RunConfig {
    pub size: usize,
    /// σ₀, as a fraction of each starting range.
    pub step_size: f64,
    pub cutoff: CmaCutoff,
}

#[derive(Clone, Debug)]
pub(in crate::algorithm) struct CmaRun {
    pub axes: Vec<Axis>,
    pub gaussian: Gaussian,
    pub termination: Termination,
    pub stop: Option<Stop>,
}

impl CmaRun {
    /// Starts at `centre`, which holds every variable. `axes`, the ones searched, must not be
    /// empty.
    pub fn new(
        settings: &CmaEs,
        run_config: RunConfig,
        space: Space,
        axes: Vec<Axis>,
        centre: &[f64],
    ) -> Self {
        let deviation = |axis: &Axis| {
            (run_config.step_size * axis.width).max(least_deviation(space, axis, centre))
        };
        let deviations = axes.iter().map(deviation);
        let cov = Covariance::new(deviations.collect(), axes.len() <= settings.diagonal_above);
        Self {
            gaussian: Gaussian::new(run_config.size, unfolded(space, &axes, centre), cov),
            axes,
            termination: Termination::new(run_config.cutoff),
            stop: None,
        }
    }

    pub fn size(&self) -> usize {
        self.gaussian.lambda
    }

    /// The root mean square of the standard deviations, as fractions of the ranges. An integer's
    /// counts as 0 once it is at most one step.
    pub fn spread(&self, space: Space) -> f64 {
        let share = |(index, axis): (usize, &Axis)| {
            let deviation = self.gaussian.deviation(index);
            let is_held = space.variables[axis.variable].integer
                && deviation <= axis.grain(space, self.gaussian.mean[index]);
            if is_held { 0.0 } else { deviation / axis.width }
        };
        let shares = self.axes.iter().enumerate().map(share);
        (shares.map(|share| share * share).sum::<f64>() / self.axes.len() as f64).sqrt()
    }

    /// Restarts at `centre` with the given [spread](Self::spread). C is only rescaled, unless it is
    /// too narrow to find a minimum that has moved sideways.
    pub fn widen(&mut self, space: Space, centre: &[f64], spread: f64) {
        let (own, mut cov) = (self.spread(space), self.gaussian.cov.clone());
        if own.is_normal() && self.narrowest() > MIN_KEPT_WIDTH * own {
            let factor = self.gaussian.sigma * spread / own;
            cov.deviations.iter_mut().for_each(|d| *d *= factor);
        } else {
            let deviations = self.axes.iter().map(|axis| spread * axis.width);
            cov = Covariance::new(deviations.collect(), cov.is_full());
        }
        for (deviation, axis) in cov.deviations.iter_mut().zip(&self.axes) {
            *deviation = deviation.max(least_deviation(space, axis, centre));
        }
        self.gaussian = Gaussian::new(self.size(), unfolded(space, &self.axes, centre), cov);
    }

    /// An estimate of the deviation in the narrowest direction, as a fraction of the ranges.
    pub fn narrowest(&self) -> f64 {
        let axes = self.axes.iter().enumerate();
        let shares = axes.map(|(index, axis)| self.gaussian.deviation(index) / axis.width);
        shares.fold(f64::INFINITY, f64::min) * self.gaussian.cov.min_pivot()
    }

    /// The root mean square offset of the mean from `point`, as fractions of the ranges.
    pub fn distance(&self, space: Space, point: &[f64]) -> f64 {
        let square = |(axis, &mean): (&Axis, &f64)| {
            let share = (axis.fold(space, mean) - axis.coordinate(space, point[axis.variable]))
                / axis.width;
            share * share
        };
        let squares = self.axes.iter().zip(&self.gaussian.mean).map(square);
        (squares.sum::<f64>() / self.axes.len() as f64).sqrt()
    }

    pub fn is_consistent(&self, dim: usize, capacity: usize) -> bool {
        !self.axes.is_empty()
            && self.axes.iter().all(|axis| axis.variable < dim)
            && (4..=capacity).contains(&self.size())
            && self.gaussian.is_consistent(self.axes.len())
    }

    /// Appends a generation. The variables that are not searched are copied from `base`.
    pub fn propose(&mut self, space: Space, stream: Stream, base: &[f64], points: &mut Vec<f64>) {
        self.gaussian.draw(stream);
        for index in 0..self.size() {
            let start = points.len();
            points.extend_from_slice(base);
            self.write(space, index, &mut points[start..]);
        }
    }

    /// Sets the searched variables of `point` to those of offspring `index`.
    pub fn write(&self, space: Space, index: usize, point: &mut [f64]) {
        for (axis, free) in self.axes.iter().zip(self.gaussian.point(index)) {
            point[axis.variable] = axis.value(space, axis.fold(space, free));
        }
    }

    /// Ranks the offspring by their penalised scores, updates the distribution and tests
    /// termination.
    pub fn learn(&mut self, space: Space, scores: &[Score], penalty: AdaptivePenalty, tolfun: f64) {
        let mut order: Vec<_> = (0..scores.len()).collect();
        order.sort_by_key(|&index| penalty.apply(scores[index]).key());
        self.gaussian.update(&order);
        let ranked: Vec<_> = order.iter().map(|&index| scores[index]).collect();
        let stop = self.termination.check(&ranked, self.axes.len(), tolfun);
        let is_done = !self.limit_deviations(space) || self.gaussian.cov.min_pivot() < MIN_PIVOT;
        let exhausted = is_done.then_some(Stop::Exhausted);
        self.stop = self.stop.or(exhausted).or(stop);
    }

    /// Clamps the deviations. Returns false on overflow, or if every real variable has met tolx.
    fn limit_deviations(&mut self, space: Space) -> bool {
        let floor = INTEGER_FLOOR.min(self.gaussian.mu_eff() / self.axes.len() as f64);
        let (mut reals, mut moves, mut is_finite) = (false, false, true);
        for (index, axis) in self.axes.iter().enumerate() {
            let (mean, deviation) = (self.gaussian.mean[index], self.gaussian.deviation(index));
            let grain = axis.grain(space, mean);
            let integer = space.variables[axis.variable].integer;
            let least = if integer { floor * grain } else { 0.0 };
            let limited = deviation
                .min(MAX_DEVIATION * (axis.upper - axis.lower))
                .max(least);
            if limited != deviation {
                self.gaussian.set_deviation(index, limited);
            }
            reals |= !integer;
            moves |= !integer && deviation > grain.max(TOLX * axis.width);
            is_finite &= mean.is_finite() && deviation.is_normal();
        }
        is_finite && (moves || !reals)
    }
}

/// The least initial deviation: half a step for an integer, so that it can reach its neighbours.
fn least_deviation(space: Space, axis: &Axis, centre: &[f64]) -> f64 {
    match space.variables[axis.variable].integer {
        true => axis.grain(space, axis.coordinate(space, centre[axis.variable])) / 2.0,
        false => 0.0,
    }
}

fn unfolded(space: Space, axes: &[Axis], point: &[f64]) -> Vec<f64> {
    let free = |axis: &Axis| axis.unfold(space, axis.coordinate(space, point[axis.variable]));
    axes.iter().map(free).collect()
}
