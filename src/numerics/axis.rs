//! A variable as a coordinate of order 1, whatever its range and scale, and the box transformation.

use super::space::Space;

/// The box transformation is quadratic within this fraction of the starting range from a bound.
const MARGIN: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub variable: usize,
    /// What the coordinate is multiplied by: a power of two, so that no digit is lost. On a
    /// logarithmic scale it is only the variable's sign.
    pub unit: f64,
    /// The starting box's width, as a coordinate.
    pub width: f64,
    /// `lower` and `upper` are the bounds as coordinates. An integer's range is ½ wider each way.
    pub lower: f64,
    pub upper: f64,
}

impl Axis {
    /// `None` for a fixed variable.
    pub fn new(space: Space, index: usize) -> Option<Self> {
        let variable = space.variables[index];
        let pad = if variable.integer { 0.5 } else { 0.0 };
        let half = variable.start_upper / 2.0 - variable.start_lower / 2.0 + pad;
        let unit = match variable.logarithmic {
            true => variable.lower.signum(),
            false if half > 0.0 => libm::scalbn(1.0, libm::ilogb(half)),
            false => libm::scalbn(1.0, libm::ilogb(space.scale(index, variable.start_lower))),
        };
        let mut axis = Self {
            variable: index,
            unit,
            width: 0.0,
            lower: 0.0,
            upper: 0.0,
        };
        let at = |value| axis.coordinate(space, value);
        let (lower, upper) = (at(variable.lower - pad), at(variable.upper + pad));
        let width = at(variable.start_upper + pad) - at(variable.start_lower - pad);
        axis.width = match width > 0.0 {
            true => width,
            false => (upper - lower).min(1.0),
        };
        // The limit keeps `fold` from overflowing.
        (axis.lower, axis.upper) = (lower.max(-1e300), upper.min(1e300));
        (variable.lower < variable.upper).then_some(axis)
    }

    pub fn coordinate(self, space: Space, value: f64) -> f64 {
        match space.variables[self.variable].logarithmic {
            true => self.unit * libm::log(value.abs()),
            false => value / self.unit,
        }
    }

    /// Converts `coordinate` to the variable's own units, at the nearest value that it may take.
    #[inline]
    pub fn value(self, space: Space, coordinate: f64) -> f64 {
        let variable = &space.variables[self.variable];
        match variable.integer || variable.logarithmic || coordinate.is_nan() {
            true => self.unusual_value(space, coordinate),
            false => space.snap(self.variable, self.unit * coordinate),
        }
    }

    /// Not inlined, or the compiler would round every value in case it is an integer.
    #[inline(never)]
    fn unusual_value(self, space: Space, coordinate: f64) -> f64 {
        let variable = &space.variables[self.variable];
        let value = match variable.logarithmic {
            _ if coordinate.is_nan() => variable.start_lower,
            true => self.unit * libm::exp(self.unit * coordinate),
            false => self.unit * coordinate,
        };
        match variable.integer {
            true => space.snap(self.variable, value.round() + 0.0),
            false => space.snap(self.variable, value),
        }
    }

    /// The value at this `share` of the starting box.
    pub fn value_at(self, space: Space, share: f64) -> f64 {
        let variable = space.variables[self.variable];
        let pad = if variable.integer { 0.5 } else { 0.0 };
        let start = self.coordinate(space, variable.start_lower - pad);
        self.value(space, start + self.width * share)
    }

    /// The least change of the coordinate that changes the variable, near `coordinate`.
    pub fn grain(self, space: Space, coordinate: f64) -> f64 {
        let (variable, epsilon) = (space.variables[self.variable], space.precision.epsilon());
        match (variable.integer, variable.logarithmic) {
            (true, true) => self.value(space, coordinate).abs().recip(),
            (true, false) => self.unit.recip(),
            (false, true) => epsilon.max(f64::EPSILON * coordinate.abs()),
            (false, false) => epsilon * coordinate.abs(),
        }
    }

    /// An integer has no margin, since the objective is already flat within ½ of its bound.
    #[inline]
    fn margin(self, space: Space) -> f64 {
        MARGIN * self.width * f64::from(!space.variables[self.variable].integer)
    }

    /// The box transformation: reflects any number into the bounds, linearly inside and
    /// quadratically near a bound, so that an optimum on a bound is a smooth minimum.
    #[inline]
    pub fn fold(self, space: Space, free: f64) -> f64 {
        let margin = self.margin(space);
        if (self.lower + margin..=self.upper - margin).contains(&free) {
            return free;
        }
        let (low, high) = (self.lower - margin, self.upper + margin);
        let period = 2.0 * (high - low);
        // Measured from the nearer turning point, since the other may be too far away to subtract.
        let from_low = free < self.lower + margin;
        let mut depth = (free - if from_low { low } else { high }).abs();
        if depth > period {
            depth = libm::fmod(depth, period);
        }
        depth = depth.min(period - depth);
        let crosses = depth > period / 4.0;
        depth = if crosses { period / 2.0 - depth } else { depth };
        let inside = match depth < 2.0 * margin {
            true => depth * depth / (4.0 * margin),
            false => depth - margin,
        };
        match from_low != crosses {
            true => self.lower + inside,
            false => self.upper - inside,
        }
    }

    /// A number that [folds](Self::fold) to `coordinate`.
    pub fn unfold(self, space: Space, coordinate: f64) -> f64 {
        let margin = self.margin(space);
        let inverse = |inside: f64| 2.0 * (margin * inside.max(0.0)).sqrt() - margin;
        if coordinate < self.lower + margin {
            self.lower + inverse(coordinate - self.lower)
        } else if coordinate > self.upper - margin {
            self.upper - inverse(self.upper - coordinate)
        } else {
            coordinate
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Bounds, Precision};

    #[test]
    fn folding_is_continuous_stays_inside_and_is_undone() {
        let bounds = Bounds::new([-3.0..=7.0, -1e308..=1e308, 1e-9..=1.0, -50.0..=-2.0]).unwrap();
        let variables = bounds.with_logarithmic([2, 3]).unwrap().variables;
        let space = Space::new(&variables, Precision::F64);
        for axis in (0..4).map(|index| Axis::new(space, index).unwrap()) {
            let free = |step: i32| axis.lower + axis.width * f64::from(step) / 100.0;
            for step in -700..700 {
                let [here, next] = [step, step + 1].map(|step| axis.fold(space, free(step)));
                assert!((axis.lower..=axis.upper).contains(&here));
                assert!((here - next).abs() <= 0.0101 * axis.width);
                let back = axis.coordinate(space, axis.value(space, here));
                assert!((axis.fold(space, axis.unfold(space, back)) - here).abs() < 1e-13);
            }
        }
    }
}
