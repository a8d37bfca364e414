//! F1 to F14: one block each.

use std::f64::consts::TAU;

use super::Inputs;
use crate::suite::function::{Block, Matrix, Sum, Term};
use crate::support::error::Result;

const COEFFICIENTS: (f64, f64) = (-100.0, 100.0);

pub(super) fn function(number: usize, inputs: &Inputs) -> Result<Sum<f64>> {
    // An instance's optimum lies in the range, and its matrix has the condition number.
    let shifted = |block, range, condition| -> Result<_> {
        let mut term = Term::new(block, inputs.dim, inputs.line(0, range)?);
        term.matrix = inputs.matrices(&[condition])?.pop();
        Ok(term)
    };
    let mut term = match number {
        1 => shifted(Block::Sphere, (-90.0, 90.0), 1.0),
        2 | 4 => shifted(Block::Prefix, (-90.0, 90.0), 1.0),
        3 => shifted(Block::Elliptic, (-90.0, 90.0), 1.0),
        5 => schwefel_206(inputs),
        6 => shifted(Block::Rosenbrock, (-90.0, 90.0), 1.0),
        7 => shifted(Block::Griewank, (-600.0, 0.0), 3.0),
        8 => shifted(Block::Ackley, (-20.0, 20.0), 100.0),
        9 | 10 => shifted(Block::Rastrigin, (-4.5, 4.5), 2.0),
        11 => shifted(Block::Weierstrass, (-0.4, 0.4), 5.0),
        12 => schwefel_213(inputs),
        13 => shifted(Block::GriewankRosenbrock, (-1.0, 1.0), 1.0),
        _ => shifted(Block::Scaffer, (-90.0, 90.0), 3.0),
    }?;
    if number == 8 {
        term.shift
            .iter_mut()
            .step_by(2)
            .for_each(|odd| *odd = -32.0);
    }
    let noise = if number == 4 { 0.4 } else { 0.0 };
    Ok(Sum {
        noise,
        ..Sum::of(term)
    })
}

fn schwefel_206(inputs: &Inputs) -> Result<Term<f64>> {
    let dim = inputs.dim;
    let mut optimum = inputs.line(0, (-9.0, 9.0))?;
    optimum[..dim.div_ceil(4)].fill(-100.0);
    optimum[3 * dim / 4 - 1..].fill(100.0);
    let lines = inputs.lines(1, dim, COEFFICIENTS)?;
    Ok(Term {
        matrix: Some(Matrix::new(dim, dim, |row, column| lines[column][row])),
        ..Term::new(Block::Largest, dim, optimum)
    })
}

/// With `h` half of `x - α`, `P (sin α - sin x) + Q (cos α - cos x)` is
/// `2 (P sin α + Q cos α) sin² h + 2 (Q sin α - P cos α) sin h cos h`, where nothing cancels.
fn schwefel_213(inputs: &Inputs) -> Result<Term<f64>> {
    let dim = inputs.dim;
    let sines = inputs.lines(0, dim, COEFFICIENTS)?;
    let cosines = inputs.lines(100, dim, COEFFICIENTS)?;
    let optimum = inputs.line(200, (-3.0, 3.0))?;
    let angles: Vec<_> = optimum.iter().map(|&angle| libm::sincos(angle)).collect();
    let matrix = Matrix::new(2 * dim, dim, |row, column| {
        let (sine, cosine) = angles[row % dim];
        let (p, q) = (sines[column][row % dim], cosines[column][row % dim]);
        match row < dim {
            true => 2.0 * (p * sine + q * cosine),
            false => 2.0 * (q * sine - p * cosine),
        }
    });
    Ok(Term {
        scale: 1.0 / TAU,
        harmonic: true,
        matrix: Some(matrix),
        ..Term::new(Block::Sphere, dim, optimum)
    })
}
