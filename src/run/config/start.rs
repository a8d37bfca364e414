//! The part of a first population that the host chooses.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};
use strum::{Display, VariantArray};

use crate::algorithm::common::stream::Stream;
use crate::engine::SearchSpace;
use crate::problem::Bounds;
use crate::support::error::{Error, Result};
use crate::support::named::named;

/// How the first population fills the starting box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, VariantArray)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Initialization {
    /// Independent uniform draws, made by the engine.
    Uniform,
    /// Each variable's range is cut into as many strata as there are individuals, and each
    /// stratum gets one. The host draws them.
    LatinHypercube,
}

named!(Initialization, "initialization");

/// The starting points one after another, as the precision holds them.
pub(crate) fn check(points: &[Vec<f64>], bounds: &Bounds, space: &SearchSpace) -> Result<Vec<f64>> {
    let mut values = Vec::with_capacity(points.len() * space.dim());
    for point in points {
        if point.len() != space.dim() {
            let reason = format!("a point needs {} values; got {}", space.dim(), point.len());
            return Err(Error::setting("start", reason));
        }
        let variables = bounds.ranges().zip(&space.variables);
        for (index, (&value, (range, variable))) in point.iter().zip(variables).enumerate() {
            let rule = if !range.contains(&value) {
                format!("lie in [{:?}, {:?}]", range.start(), range.end())
            } else if value.abs() > variable.largest(space.precision) {
                format!("be finite in {}", space.precision)
            } else if variable.integer && value.fract() != 0.0 {
                "be a whole number".into()
            } else {
                values.push(
                    space
                        .precision
                        .round(value)
                        .clamp(variable.lower, variable.upper),
                );
                continue;
            };
            return Err(Error::variable(
                index,
                format!("the start must {rule}; got {value:?}"),
            ));
        }
    }
    Ok(values)
}

/// `count` points, one after another.
pub(crate) fn latin_hypercube(count: usize, space: &SearchSpace, stream: Stream) -> Vec<f64> {
    let mut generator = stream.generator();
    let mut points = vec![0.0; count * space.dim()];
    let mut strata: Vec<_> = (0..count as u32).collect();
    for (index, variable) in space.variables.iter().enumerate() {
        let (lower, upper) = (variable.start_lower, variable.start_upper);
        strata.shuffle(&mut generator);
        for (point, &stratum) in points.chunks_mut(space.dim()).zip(&strata) {
            let share = (f64::from(stratum) + generator.random::<f64>()) / count as f64;
            let value = match variable.integer {
                true if variable.logarithmic => variable.between(lower, upper, share).round(),
                true => lower + (share * (upper - lower + 1.0)).floor(),
                false => space.precision.round(variable.between(lower, upper, share)),
            };
            point[index] = value.clamp(lower, upper);
        }
    }
    points
}
