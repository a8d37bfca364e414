//! Strictly convex quadratic programs.
//!
//! Goldfarb and Idnani, "A numerically stable dual method for solving strictly convex quadratic
//! programs", 1983.

use super::{add_multiple, are_finite, dot, magnitude};

/// The squared sine below which a normal counts as lying in the span of the active ones.
const DEPENDENT: f64 = 1e-20;
/// A violation this small beside the step is rounding.
const ROUNDING: f64 = 1e-13;

/// `lower <= normal · step <= upper`, for a normal of about unit length.
pub(super) struct Limit {
    pub normal: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

pub(super) struct Solution {
    pub step: Vec<f64>,
    /// One for each limit: positive at its upper end, negative at its lower end.
    pub multipliers: Vec<f64>,
}

struct Active {
    limit: usize,
    sign: f64,
    multiplier: f64,
    /// The normal in the basis. Together these columns are an upper triangle.
    column: Vec<f64>,
}

/// Directions that are orthonormal under `matrix`, unless it is not positive definite.
pub(super) fn conjugate_basis(matrix: &[f64], dim: usize) -> Option<Vec<Vec<f64>>> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for (index, row) in matrix.chunks(dim).enumerate() {
        let (mut direction, mut pivot) = (unit(dim, index), row[index]);
        for earlier in &basis {
            let overlap = dot(earlier, row);
            add_multiple(&mut direction, -overlap, earlier);
            pivot -= overlap * overlap;
        }
        if !(pivot > 1e-14 * row[index].abs() && pivot.is_finite()) {
            return None;
        }
        let length = pivot.sqrt();
        basis.push(direction.iter().map(|entry| entry / length).collect());
    }
    Some(basis)
}

pub(super) fn unit(dim: usize, index: usize) -> Vec<f64> {
    (0..dim).map(|other| f64::from(other == index)).collect()
}

/// The minimum for the Hessian that `basis` is conjugate to, unless the limits conflict.
pub(super) fn solve(
    mut basis: Vec<Vec<f64>>,
    gradient: &[f64],
    limits: &[Limit],
) -> Option<Solution> {
    let dim = basis.len();
    let mut step = vec![0.0; dim];
    for direction in &basis {
        add_multiple(&mut step, -dot(direction, gradient), direction);
    }
    let mut active: Vec<Active> = Vec::new();
    for _ in 0..20 * dim + 100 {
        let Some((limit, sign, mut excess)) = most_violated(limits, &active, &step) else {
            let mut multipliers = vec![0.0; limits.len()];
            for entry in &active {
                multipliers[entry.limit] = entry.sign * entry.multiplier;
            }
            let is_usable = are_finite(&step) && are_finite(&multipliers);
            return is_usable.then_some(Solution { step, multipliers });
        };
        let mut multiplier = 0.0;
        loop {
            let (count, normal) = (active.len(), &limits[limit].normal);
            let mut column: Vec<_> = basis.iter().map(|b| sign * dot(b, normal)).collect();
            let free = dot(&column[count..], &column[count..]);
            let is_independent = free > DEPENDENT * dot(&column, &column);
            let rates = back_substitute(&active, &column);
            let blocking = (0..count)
                .filter(|&index| rates[index] > 0.0)
                .map(|index| (index, (active[index].multiplier / rates[index]).max(0.0)))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|&(_, length)| !is_independent || length < excess / free);
            let length = match blocking {
                Some((_, length)) => length,
                None if is_independent => excess / free,
                None => return None,
            };
            multiplier += length;
            for (entry, rate) in active.iter_mut().zip(rates) {
                entry.multiplier -= length * rate;
            }
            if is_independent {
                for (direction, share) in basis.iter().zip(&column).skip(count) {
                    add_multiple(&mut step, -length * share, direction);
                }
                excess -= length * free;
            }
            if let Some((index, _)) = blocking {
                release(&mut basis, &mut active, index);
                continue;
            }
            for index in (count..dim - 1).rev() {
                let turn = rotate_basis(&mut basis, index, &column);
                rotate(&mut column, index, turn);
            }
            active.push(Active {
                limit,
                sign,
                multiplier,
                column,
            });
            break;
        }
    }
    None
}

/// The index, side and excess of the inactive limit that `step` breaks most.
fn most_violated(limits: &[Limit], active: &[Active], step: &[f64]) -> Option<(usize, f64, f64)> {
    let (mut worst, mut most) = (None, ROUNDING * magnitude(step));
    for (index, limit) in limits.iter().enumerate() {
        let height = dot(&limit.normal, step);
        for (sign, excess) in [(1.0, height - limit.upper), (-1.0, limit.lower - height)] {
            if excess > most && active.iter().all(|entry| entry.limit != index) {
                (worst, most) = (Some((index, sign, excess)), excess);
            }
        }
    }
    worst
}

/// How fast each active multiplier falls as that of `column` rises.
fn back_substitute(active: &[Active], column: &[f64]) -> Vec<f64> {
    let mut rates = column[..active.len()].to_vec();
    for (index, entry) in active.iter().enumerate().rev() {
        let rate = rates[index] / entry.column[index];
        rates[index] = rate;
        add_multiple(&mut rates[..index], -rate, &entry.column);
    }
    rates
}

fn release(basis: &mut [Vec<f64>], active: &mut Vec<Active>, released: usize) {
    active.remove(released);
    for index in released..active.len() {
        let turn = rotate_basis(basis, index, &active[index].column);
        for entry in &mut active[index..] {
            rotate(&mut entry.column, index, turn);
        }
    }
}

/// Applies and returns the Givens rotation that clears `column[index + 1]`.
fn rotate_basis(basis: &mut [Vec<f64>], index: usize, column: &[f64]) -> (f64, f64) {
    if column[index + 1] == 0.0 {
        return (1.0, 0.0);
    }
    let length = libm::hypot(column[index], column[index + 1]);
    let (cosine, sine) = (column[index] / length, column[index + 1] / length);
    let (before, after) = basis.split_at_mut(index + 1);
    for (a, b) in before[index].iter_mut().zip(&mut after[0]) {
        (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
    }
    (cosine, sine)
}

fn rotate(column: &mut [f64], index: usize, (cosine, sine): (f64, f64)) {
    let (a, b) = (column[index], column[index + 1]);
    (column[index], column[index + 1]) = (cosine * a + sine * b, cosine * b - sine * a);
}
