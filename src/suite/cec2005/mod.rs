//! The CEC 2005 suite: Suganthan, Hansen, Liang, Deb, Chen, Auger and Tiwari, "Problem Definitions
//! and Evaluation Criteria for the CEC 2005 Special Session on Real-Parameter Optimization".
//! The loop cap is Mesa's limit of 65 535 loop iterations for each invocation.

mod basic;
mod hybrid;
mod inputs;

use std::f64::consts::PI;

use super::{Data, check_instance_dim, uncovered_dim};
use crate::problem::{Bounds, MAX_DIM, Problem};
use crate::support::error::Result;
use inputs::Inputs;
#[cfg(feature = "fetch")]
pub(super) use inputs::cached_files;

const BIASES: [i16; 25] = [
    -450, -450, -450, -450, -310, 390, -180, -140, -330, -330, 90, -460, -130, -300, 120, 120, 120,
    10, 10, 10, 360, 360, 360, 260, 260,
];

pub(super) fn problem(
    name: String,
    number: usize,
    dim: usize,
    data: &Data,
) -> Result<Problem<'static>> {
    match (data, dim) {
        (Data::Instance(_), _) => check_instance_dim(&name, dim, max_dim(number))?,
        (_, 10 | 30 | 50) | (Data::Directory(_), 2) => {}
        _ => {
            let covered = "10, 30 or 50 (with --data-dir, also 2)";
            return Err(uncovered_dim(&name, dim, covered));
        }
    }
    let inputs = Inputs::new(number, dim, data)?;
    let (bounds, bias) = (bounds(number, dim)?, BIASES[number - 1].into());
    Ok(match number {
        ..=14 => Problem::built_in(name, basic::function(number, &inputs)?, bounds, bias, true),
        _ => Problem::built_in(name, hybrid::function(number, &inputs)?, bounds, bias, true),
    })
}

/// The largest D at which one thread's matrix products stay under the drivers' loop cap.
fn max_dim(number: usize) -> usize {
    match number {
        1 | 2 | 4 | 6 | 9 | 13 => MAX_DIM,
        ..=14 => 1000,
        _ => 500,
    }
}

fn bounds(number: usize, dim: usize) -> Result<Bounds> {
    let range = match number {
        1..=6 | 14 => -100.0..=100.0,
        7 => 0.0..=600.0,
        8 => -32.0..=32.0,
        11 => -0.5..=0.5,
        12 => -PI..=PI,
        13 => -3.0..=1.0,
        25 => 2.0..=5.0,
        _ => -5.0..=5.0,
    };
    match number {
        7 | 25 => Bounds::uniform(dim, f64::NEG_INFINITY..=f64::INFINITY)?.with_start_box([range]),
        _ => Bounds::uniform(dim, range),
    }
}

#[cfg(test)]
pub(super) fn optimum(number: usize, dim: usize, data: &Data) -> Result<Vec<f64>> {
    let inputs = Inputs::new(number, dim, data)?;
    let term = match number {
        ..=14 => basic::function(number, &inputs)?.rest.unwrap(),
        _ => hybrid::function(number, &inputs)?.components.remove(0).term,
    };
    Ok(term.shift)
}
