//! A matrix that multiplies a row vector from the right.

use multiversion::multiversion;

use super::math::splat;
use crate::problem::lanes::{Lanes, Real};

/// The number of columns computed together. Five fill AVX2's registers in f64, and five divides the
/// usual dimensions of the organisers' data.
pub(super) const PANEL: usize = 5;

/// Stored as panels of [`PANEL`] columns, row after row, padded with zeros.
#[derive(Clone)]
pub(crate) struct Matrix<R> {
    rows: usize,
    panels: Vec<[R; PANEL]>,
}

impl Matrix<f64> {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut panels = vec![[0.0; PANEL]; rows * columns.div_ceil(PANEL)];
        for row in 0..rows {
            for column in 0..columns {
                panels[column / PANEL * rows + row][column % PANEL] = entry(row, column);
            }
        }
        Self { rows, panels }
    }

    pub fn square(rows: &[Vec<f64>]) -> Self {
        Self::new(rows.len(), rows.len(), |row, column| rows[row][column])
    }

    pub(super) fn entry(&self, row: usize, column: usize) -> f64 {
        self.panels[column / PANEL * self.rows + row][column % PANEL]
    }

    pub(super) fn cast<R: Real>(&self) -> Matrix<R> {
        Matrix {
            rows: self.rows,
            panels: self.panels.iter().map(|row| row.map(R::of)).collect(),
        }
    }
}

/// Writes `input · matrix` to `output`, which must be padded to whole panels.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
pub(super) fn multiply<R: Real>(input: &[Lanes<R>], matrix: &Matrix<R>, output: &mut [Lanes<R>]) {
    let panels = matrix.panels.chunks_exact(matrix.rows);
    for (panel, output) in panels.zip(output.as_chunks_mut::<PANEL>().0) {
        let mut sums = [splat(0.0); PANEL];
        for (&input, row) in input.iter().zip(panel) {
            for (sum, &entry) in sums.iter_mut().zip(row) {
                *sum += input * Lanes::splat(entry);
            }
        }
        *output = sums;
    }
}
