//! The unit box: coordinates and distances in which every starting range has length 1.

use rand::RngExt;

use super::axis::Axis;
use super::space::Space;

pub(crate) struct UnitBox<'a> {
    pub space: Space<'a>,
    /// One for each variable that is not fixed.
    pub axes: Vec<Axis>,
}

impl<'a> UnitBox<'a> {
    pub fn new(space: Space<'a>) -> Self {
        let axes = (0..space.variables.len()).filter_map(|index| Axis::new(space, index));
        let axes = axes.collect();
        Self { space, axes }
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    /// Appends a point drawn uniformly from the starting box.
    pub fn draw(&self, generator: &mut impl RngExt, points: &mut Vec<f64>) {
        let start = points.len();
        points.extend(self.space.variables.iter().map(|variable| variable.lower));
        for axis in &self.axes {
            points[start + axis.variable] = axis.value_at(self.space, generator.random());
        }
    }

    /// Appends given points, brought inside the bounds in case those have changed.
    pub fn admit(&self, given: impl Iterator<Item = f64>, points: &mut Vec<f64>) {
        let indices = (0..self.space.variables.len()).cycle();
        let snap = |(index, value)| self.space.snap(index, value);
        points.extend(indices.zip(given).map(snap));
    }

    /// `point`, with each integer one step nearer to that of `goal`.
    pub fn step_toward(&self, point: &[f64], goal: &[f64]) -> Vec<f64> {
        let each = point.iter().zip(goal).zip(self.space.variables);
        each.map(|((own, goal), variable)| {
            own + f64::from(variable.integer) * (goal - own).clamp(-1.0, 1.0)
        })
        .collect()
    }

    /// The coordinates of `point`, each divided by the width of its starting range.
    pub fn place(&self, point: &[f64]) -> Vec<f64> {
        let share = |axis: &Axis| axis.coordinate(self.space, point[axis.variable]) / axis.width;
        self.axes.iter().map(share).collect()
    }

    pub fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        let square = |axis: &Axis| {
            let [from, to] =
                [from, to].map(|point| axis.coordinate(self.space, point[axis.variable]));
            (from - to) / axis.width * ((from - to) / axis.width)
        };
        self.axes.iter().map(square).sum::<f64>().sqrt()
    }

    /// The `count` nearest neighbours of point `index` among the points before it in `places`, as
    /// (distance, index), nearest first. `places` holds the results of [`place`](Self::place).
    pub fn nearest(&self, places: &[f64], index: usize, count: usize) -> Vec<(f64, usize)> {
        let (mut near, dim) = (Vec::<(f64, usize)>::new(), self.dim());
        if count == 0 || dim == 0 {
            return near;
        }
        let (own, mut reach) = (&places[index * dim..][..dim], f64::INFINITY);
        for (other, place) in places.chunks_exact(dim).take(index).enumerate() {
            let square = squared_distance(own, place);
            if square < reach {
                let rank = near.partition_point(|&(known, _)| known <= square);
                near.insert(rank, (square, other));
                near.truncate(count);
                reach = near.get(count - 1).map_or(reach, |&(last, _)| last);
            }
        }
        near.iter_mut().for_each(|each| each.0 = each.0.sqrt());
        near
    }
}

/// The squared distance, summed in four SIMD lanes: it dominates the nearest-neighbour search.
fn squared_distance(from: &[f64], to: &[f64]) -> f64 {
    let square = |(a, b): (&f64, &f64)| (a - b) * (a - b);
    let ((from, from_rest), (to, to_rest)) = (from.as_chunks::<4>(), to.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (from, to) in from.iter().zip(to) {
        for (lane, pair) in lanes.iter_mut().zip(from.iter().zip(to)) {
            *lane += square(pair);
        }
    }
    let rest = from_rest.iter().zip(to_rest).map(square);
    lanes.into_iter().chain(rest).sum()
}
