//! The perturbations of monotonic basin hopping (Leary, 2000). A local search or CMA-ES follows.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use crate::numerics::axis::Axis;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;

/// A jump's length is log-uniform between these shares of each range.
const JUMP_RANGE: [f64; 2] = [0.06, 0.8];

/// The probability that one more variable jumps, so their number is geometric.
const EXTRA_PROBABILITY: f64 = 0.4;

/// Jumps from a point in a few of its variables.
#[derive(Clone, Debug)]
pub(crate) struct Hop {
    pub from: Vec<f64>,
    pub variables: Vec<usize>,
}

impl Hop {
    /// Hop `number`. The variables take turns to jump, so that none waits long.
    pub fn new(space: Space, from: &[f64], number: u64, generator: &mut impl RngExt) -> Self {
        let axes = UnitBox::new(space).axes;
        let mut variables = Vec::from_iter(axes.iter().map(|axis| axis.variable));
        if let Some(first) = number.checked_rem(variables.len() as u64) {
            variables.swap(0, first as usize);
            variables[1..].shuffle(generator);
            let extra = (0..).take_while(|_| generator.random_bool(EXTRA_PROBABILITY));
            variables.truncate(1 + extra.count());
        }
        let from = from.to_vec();
        Self { from, variables }
    }

    /// Appends a landing point.
    pub fn draw(&self, space: Space, generator: &mut impl RngExt, points: &mut Vec<f64>) {
        let start = points.len();
        points.extend_from_slice(&self.from);
        let [least, most] = JUMP_RANGE;
        for axis in self.variables.iter().filter_map(|&it| Axis::new(space, it)) {
            let length = least * libm::pow(most / least, generator.random());
            let share = if generator.random() { length } else { -length };
            shift(space, &axis, share, &mut points[start..]);
        }
    }
}

/// `from`, with a normal step in every variable whose deviation is `share` of its range.
pub(super) fn scattered(
    space: Space,
    from: &[f64],
    share: f64,
    generator: &mut impl RngExt,
) -> Vec<f64> {
    let mut point = from.to_vec();
    for axis in &UnitBox::new(space).axes {
        let step: f64 = generator.sample(StandardNormal);
        shift(space, axis, share * step, &mut point);
    }
    point
}

/// Moves one variable by `share` of its range, or the other way if that would leave the bounds.
fn shift(space: Space, axis: &Axis, share: f64, point: &mut [f64]) {
    let (from, offset) = (
        axis.coordinate(space, point[axis.variable]),
        share * axis.width,
    );
    let fits = (axis.lower..=axis.upper).contains(&(from + offset));
    point[axis.variable] = axis.value(space, if fits { from + offset } else { from - offset });
}
