//! Strictly convex quadratic programs (QP), by a dual active set method.
//!
//! Goldfarb and Idnani, "A numerically stable dual method for solving strictly convex quadratic
//! programs", 1983.

use super::{add_multiple, are_finite, dot, max_norm};

/// The squared sine below which a normal counts as lying in the span of the active ones.
const DEPENDENT: f64 = 1e-20;
/// A violation below this fraction of the step's norm is rounding error.
const ROUNDING: f64 = 1e-13;

/// `lower <= normal · step <= upper`, for a normal of about unit length.
#[derive(Default)]
pub(super) struct LinearConstraint {
    pub normal: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

pub(super) struct Solution {
    pub step: Vec<f64>,
    /// One for each constraint: positive at its upper end, negative at its lower end.
    pub multipliers: Vec<f64>,
}

/// A member of the active set.
struct Active {
    constraint: usize,
    sign: f64,
    multiplier: f64,
    /// The normal in the basis J. Together these columns are the upper triangular R.
    column: Vec<f64>,
}

/// The columns of J = L⁻ᵀ, where `matrix` = LLᵀ. `None` unless `matrix` is positive definite.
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

/// Minimises gᵀd + dᵀBd / 2, given the [`conjugate_basis`] of B. `None` if the constraints are
/// inconsistent, or the method does not converge.
pub(super) fn solve(
    mut basis: Vec<Vec<f64>>,
    gradient: &[f64],
    constraints: &[LinearConstraint],
) -> Option<Solution> {
    let dim = basis.len();
    let mut step = vec![0.0; dim];
    for direction in &basis {
        add_multiple(&mut step, -dot(direction, gradient), direction);
    }
    let mut active: Vec<Active> = Vec::new();
    for _ in 0..20 * dim + 100 {
        let Some((constraint, sign, mut excess)) = most_violated(constraints, &active, &step)
        else {
            let mut multipliers = vec![0.0; constraints.len()];
            for entry in &active {
                multipliers[entry.constraint] = entry.sign * entry.multiplier;
            }
            let is_usable = are_finite(&step) && are_finite(&multipliers);
            return is_usable.then_some(Solution { step, multipliers });
        };
        let mut multiplier = 0.0;
        loop {
            let (count, normal) = (active.len(), &constraints[constraint].normal);
            let mut column: Vec<_> = basis.iter().map(|b| sign * dot(b, normal)).collect();
            let free = dot(&column[count..], &column[count..]);
            let is_independent = free > DEPENDENT * dot(&column, &column);
            let rates = back_substitute(&active, &column);
            // A partial step ends when an active multiplier is zero, and drops its constraint.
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
                drop_constraint(&mut basis, &mut active, index);
                continue;
            }
            for index in (count..dim - 1).rev() {
                let rotation = rotate_basis(&mut basis, index, &column);
                rotate(&mut column, index, rotation);
            }
            active.push(Active {
                constraint,
                sign,
                multiplier,
                column,
            });
            break;
        }
    }
    None
}

/// The index, side and violation of the inactive constraint that `step` violates most.
fn most_violated(
    constraints: &[LinearConstraint],
    active: &[Active],
    step: &[f64],
) -> Option<(usize, f64, f64)> {
    let (mut worst, mut most) = (None, ROUNDING * max_norm(step));
    for (index, constraint) in constraints.iter().enumerate() {
        let height = dot(&constraint.normal, step);
        for (sign, excess) in [
            (1.0, height - constraint.upper),
            (-1.0, constraint.lower - height),
        ] {
            if excess > most && active.iter().all(|entry| entry.constraint != index) {
                (worst, most) = (Some((index, sign, excess)), excess);
            }
        }
    }
    worst
}

/// r = R⁻¹·`column`: the rate at which each active multiplier falls as the entering one rises.
fn back_substitute(active: &[Active], column: &[f64]) -> Vec<f64> {
    let mut rates = column[..active.len()].to_vec();
    for (index, entry) in active.iter().enumerate().rev() {
        let rate = rates[index] / entry.column[index];
        rates[index] = rate;
        add_multiple(&mut rates[..index], -rate, &entry.column);
    }
    rates
}

/// Drops a constraint from the active set, and makes R triangular again.
fn drop_constraint(basis: &mut [Vec<f64>], active: &mut Vec<Active>, dropped: usize) {
    active.remove(dropped);
    for index in dropped..active.len() {
        let rotation = rotate_basis(basis, index, &active[index].column);
        for entry in &mut active[index..] {
            rotate(&mut entry.column, index, rotation);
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
