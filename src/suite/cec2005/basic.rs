//! F1 to F14, each of which is one shifted, and perhaps rotated, basic function.

use std::f64::consts::TAU;

use super::Inputs;
use crate::suite::function::{Basic, Matrix, Sum, Term};
use crate::support::error::Result;

const COEFFICIENTS: (f64, f64) = (-100.0, 100.0);

pub(super) fn function(number: usize, inputs: &Inputs) -> Result<Sum<f64>> {
    // A generated instance draws the shift o from `range`, and M with this condition number.
    let shifted = |basic, range, condition| -> Result<_> {
        let mut term = Term::new(basic, inputs.dim, inputs.line(0, range)?);
        term.matrix = inputs.matrices(&[condition])?.pop();
        Ok(term)
    };
    let mut term = match number {
        1 => shifted(Basic::Sphere, (-90.0, 90.0), 1.0),
        2 | 4 => shifted(Basic::Schwefel12, (-90.0, 90.0), 1.0),
        3 => shifted(Basic::Elliptic, (-90.0, 90.0), 1.0),
        5 => schwefel_206(inputs),
        6 => shifted(Basic::Rosenbrock, (-90.0, 90.0), 1.0),
        7 => shifted(Basic::Griewank, (-600.0, 0.0), 3.0),
        8 => shifted(Basic::Ackley, (-20.0, 20.0), 100.0),
        9 | 10 => shifted(Basic::Rastrigin, (-4.5, 4.5), 2.0),
        11 => shifted(Basic::Weierstrass, (-0.4, 0.4), 5.0),
        12 => schwefel_213(inputs),
        13 => shifted(Basic::GriewankRosenbrock, (-1.0, 1.0), 1.0),
        _ => shifted(Basic::Scaffer, (-90.0, 90.0), 3.0),
    }?;
    if number == 8 {
        let odd = term.shift.iter_mut().step_by(2);
        odd.for_each(|o| *o = -32.0);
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
        ..Term::new(Basic::MaxAbs, dim, optimum)
    })
}

/// Schwefel's problem 2.13. With `h = (x - α) / 2`, `P (sin α - sin x) + Q (cos α - cos x)` equals
/// `2 (P sin α + Q cos α) sin² h + 2 (Q sin α - P cos α) sin h cos h`, which has no cancellation.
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
        ..Term::new(Basic::Sphere, dim, optimum)
    })
}
