//! Generated shifts, permutations and matrices, to use in place of the organisers' data.
//!
//! An instance is the same on every machine and in every release, so this file uses only the raw
//! output of a named generator, `libm`, and sums in a fixed order.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

/// The random stream for one named piece of data.
pub(super) struct Stream(Pcg64);

impl Stream {
    pub fn new(seed: u64, name: &str) -> Self {
        let key = Pcg64::seed_from_u64(seed).next_u64();
        let name = u64::from(crc32fast::hash(name.as_bytes()));
        Self(Pcg64::seed_from_u64(key ^ name))
    }

    /// Uniform on `[0, 1)`.
    fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * libm::log(1.0 - self.unit())).sqrt() * libm::cos(TAU * self.unit())
    }

    pub fn uniform(&mut self, len: usize, (lower, upper): (f64, f64)) -> Vec<f64> {
        let draw = |_| lower + (upper - lower) * self.unit();
        (0..len).map(draw).collect()
    }

    /// A random permutation of `0..len`, by the Fisher-Yates shuffle.
    pub fn permutation(&mut self, len: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..len).collect();
        for last in (1..len).rev() {
            order.swap(last, (self.unit() * (last + 1) as f64) as usize);
        }
        order
    }

    /// The rows of `P S Q`, for uniformly random orthogonal `P` and `Q`. The diagonal `S` runs
    /// from 1 to `condition`, log-uniformly in between.
    pub fn matrix(&mut self, size: usize, condition: f64) -> Vec<Vec<f64>> {
        let mut rows = vec![vec![0.0; size]; size];
        for (index, row) in rows.iter_mut().enumerate() {
            row[index] = match index {
                0 => 1.0,
                1 => condition,
                _ => libm::pow(condition, self.unit()),
            };
        }
        self.rotate(&mut rows);
        if condition > 1.0 {
            let column = |index: usize| rows.iter().map(|row| row[index]).collect();
            rows = (0..size).map(column).collect();
            self.rotate(&mut rows);
        }
        rows
    }

    /// Multiplies from the left by a Haar-distributed orthogonal matrix: a product of Householder
    /// reflections, each of which maps axis k to a random direction in the span of axes k and
    /// above.
    fn rotate(&mut self, rows: &mut [Vec<f64>]) {
        for axis in (0..rows.len()).rev() {
            let rows = &mut rows[axis..];
            let mut mirror: Vec<f64> = rows.iter().map(|_| self.normal()).collect();
            mirror[0] -= squared_length(&mirror).sqrt();
            reflect(rows, &mirror);
        }
    }
}

fn squared_length(vector: &[f64]) -> f64 {
    vector.iter().map(|entry| entry * entry).sum()
}

/// Applies the Householder reflection `I - 2 v vᵀ / |v|²`, with v = `mirror`, unless v is zero.
fn reflect(rows: &mut [Vec<f64>], mirror: &[f64]) {
    let length = squared_length(mirror);
    if length == 0.0 {
        return;
    }
    let mut projection = vec![0.0; rows[0].len()];
    for (row, &entry) in rows.iter().zip(mirror) {
        add_multiple(&mut projection, entry, row);
    }
    for (row, &entry) in rows.iter_mut().zip(mirror) {
        add_multiple(row, -2.0 * entry / length, &projection);
    }
}

fn add_multiple(sum: &mut [f64], factor: f64, source: &[f64]) {
    for (sum, source) in sum.iter_mut().zip(source) {
        *sum += factor * source;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gram(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum();
        let line = |a: &Vec<f64>| rows.iter().map(|b| dot(a, b)).collect();
        rows.iter().map(line).collect()
    }

    /// By repeated squaring, which leaves only the largest eigenvalue in the trace.
    fn largest_eigenvalue(mut symmetric: Vec<Vec<f64>>) -> f64 {
        let mut logarithm = 0.0;
        for round in 0..40 {
            let trace: f64 = (0..symmetric.len()).map(|i| symmetric[i][i]).sum();
            logarithm += trace.ln() / 2f64.powi(round);
            symmetric.iter_mut().flatten().for_each(|x| *x /= trace);
            symmetric = gram(&symmetric);
        }
        logarithm.exp()
    }

    #[test]
    fn a_matrix_of_condition_one_is_orthogonal_and_dense() {
        let rows = Stream::new(1, "matrix").matrix(13, 1.0);
        assert!(rows.iter().flatten().all(|&entry| entry != 0.0));
        for (i, line) in gram(&rows).iter().enumerate() {
            for (j, entry) in line.iter().enumerate() {
                assert!((entry - f64::from(i == j)).abs() < 1e-14);
            }
        }
    }

    #[test]
    fn singular_values_run_from_one_to_the_condition_number() {
        for size in [2, 3, 13] {
            let mut squares = gram(&Stream::new(2, "matrix").matrix(size, 5.0));
            assert!((largest_eigenvalue(squares.clone()) - 25.0).abs() < 1e-9);
            for (index, line) in squares.iter_mut().enumerate() {
                line.iter_mut().for_each(|entry| *entry = -*entry);
                line[index] += 25.0;
            }
            assert!((largest_eigenvalue(squares) - 24.0).abs() < 1e-9);
        }
    }
}
