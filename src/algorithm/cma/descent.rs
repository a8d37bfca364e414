//! One run of CMA-ES, in some of the variables, from its start until it has converged.

use super::CmaEs;
use super::gaussian::Gaussian;
use super::shape::Shape;
use super::trend::{Bar, Ending, Trend};
use crate::algorithm::common::penalty::Relaxation;
use crate::algorithm::common::stream::Stream;
use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::problem::score::Score;

/// No deviation exceeds this share of the bounds, beyond which the mirrored images blur together.
const WIDEST: f64 = 1.0 / 3.0;

/// Near zero, where the precision sets no limit, a deviation of this share of the range has converged.
const FINEST: f64 = 1e-20;

/// An integer's deviation is kept at up to this share of a step, so that it still moves now and then.
const INTEGER_FLOOR: f64 = 0.2;

/// A covariance factor that is thinner than this has lost its last digits.
const THINNEST: f64 = 1e-13;

/// A shape whose narrowest direction is below this share of its spread is not kept when it is widened.
const KEPT_THINNESS: f64 = 1e-4;

/// What a descent begins with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Launch {
    pub size: usize,
    /// The first standard deviation, as a share of each starting range.
    pub step_size: f64,
    pub bar: Bar,
}

#[derive(Clone, Debug)]
pub(in crate::algorithm) struct Descent {
    pub axes: Vec<Axis>,
    pub gaussian: Gaussian,
    pub trend: Trend,
    pub ending: Option<Ending>,
}

impl Descent {
    /// Around `centre`, which has every variable. There is at least one axis.
    pub fn new(
        settings: &CmaEs,
        launch: Launch,
        space: Space,
        axes: Vec<Axis>,
        centre: &[f64],
    ) -> Self {
        let deviations = axes
            .iter()
            .map(|axis| (launch.step_size * axis.width).max(least_deviation(space, axis, centre)));
        let shape = Shape::new(deviations.collect(), axes.len() <= settings.diagonal_above);
        Self {
            gaussian: Gaussian::new(launch.size, unfolded(space, &axes, centre), shape),
            axes,
            trend: Trend::new(launch.bar),
            ending: None,
        }
    }

    pub fn size(&self) -> usize {
        self.gaussian.size
    }

    /// The root mean square of its deviations, as shares of the ranges. An integer's does not count
    /// once it is down to a step.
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

    /// Starts again around `centre`, with this [spread](Self::spread) and the shape that it has, unless
    /// that is too thin to find a minimum that has moved sideways.
    pub fn widen(&mut self, space: Space, centre: &[f64], spread: f64) {
        let shares = self
            .axes
            .iter()
            .enumerate()
            .map(|(index, axis)| self.gaussian.deviation(index) / axis.width);
        let (own, least) = (self.spread(space), shares.fold(f64::INFINITY, f64::min));
        let mut shape = self.gaussian.shape.clone();
        if own.is_normal() && least * shape.thinness() > KEPT_THINNESS * own {
            let factor = self.gaussian.step_size * spread / own;
            shape
                .deviations
                .iter_mut()
                .for_each(|deviation| *deviation *= factor);
        } else {
            shape = Shape::new(
                self.axes.iter().map(|axis| spread * axis.width).collect(),
                shape.is_full(),
            );
        }
        for (deviation, axis) in shape.deviations.iter_mut().zip(&self.axes) {
            *deviation = deviation.max(least_deviation(space, axis, centre));
        }
        self.gaussian = Gaussian::new(self.size(), unfolded(space, &self.axes, centre), shape);
    }

    /// The root mean square of its mean's distances from `point`, as shares of the ranges.
    pub fn distance(&self, space: Space, point: &[f64]) -> f64 {
        let square = |(axis, &mean): (&Axis, &f64)| {
            let share = (axis.fold(space, mean) - axis.coordinate(space, point[axis.variable]))
                / axis.width;
            share * share
        };
        let squares = self.axes.iter().zip(&self.gaussian.mean).map(square);
        (squares.sum::<f64>() / self.axes.len() as f64).sqrt()
    }

    pub fn is_consistent(&self, dim: usize, room: usize) -> bool {
        !self.axes.is_empty()
            && self.axes.iter().all(|axis| axis.variable < dim)
            && (4..=room).contains(&self.size())
            && self.gaussian.is_consistent(self.axes.len())
    }

    /// Appends a generation, with its other variables as in `context`.
    pub fn propose(
        &mut self,
        space: Space,
        stream: Stream,
        context: &[f64],
        points: &mut Vec<f64>,
    ) {
        self.gaussian.draw(stream);
        for index in 0..self.size() {
            let start = points.len();
            points.extend_from_slice(context);
            self.write(space, index, &mut points[start..]);
        }
    }

    /// Sets its variables in `point` to those of one that it has just proposed.
    pub fn write(&self, space: Space, index: usize, point: &mut [f64]) {
        for (axis, free) in self.axes.iter().zip(self.gaussian.point(index)) {
            point[axis.variable] = axis.value(space, axis.fold(space, free));
        }
    }

    /// `rounding` is the uncertainty of a value.
    pub fn learn(&mut self, space: Space, scores: &[Score], relaxation: Relaxation, rounding: f64) {
        let mut order: Vec<_> = (0..scores.len()).collect();
        order.sort_by_key(|&index| relaxation.apply(scores[index]).key());
        self.gaussian.update(&order);
        let ranked: Vec<_> = order.iter().map(|&index| scores[index]).collect();
        let ending = self.trend.follow(&ranked, self.axes.len(), rounding);
        let is_spent = !self.limit_deviations(space) || self.gaussian.shape.thinness() < THINNEST;
        self.ending = self.ending.or(is_spent.then_some(Ending::Spent)).or(ending);
    }

    /// Returns whether some variable still moves, and none has overflowed.
    fn limit_deviations(&mut self, space: Space) -> bool {
        let floor = INTEGER_FLOOR.min(self.gaussian.mass() / self.axes.len() as f64);
        let (mut reals, mut moves, mut is_finite) = (false, false, true);
        for (index, axis) in self.axes.iter().enumerate() {
            let (mean, deviation) = (self.gaussian.mean[index], self.gaussian.deviation(index));
            let grain = axis.grain(space, mean);
            let integer = space.variables[axis.variable].integer;
            let least = if integer { floor * grain } else { 0.0 };
            let limited = deviation.min(WIDEST * (axis.upper - axis.lower)).max(least);
            if limited != deviation {
                self.gaussian.set_deviation(index, limited);
            }
            reals |= !integer;
            moves |= !integer && deviation > grain.max(FINEST * axis.width);
            is_finite &= mean.is_finite() && deviation.is_normal();
        }
        is_finite && (moves || !reals)
    }
}

/// At the start of a descent, an integer must be able to reach its neighbours.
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
