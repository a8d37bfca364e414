//! A driver that checks the contract on every batch.

mod contract;
mod convergence;
mod problems;

use super::*;
use crate::support::stored::Stored;
use Precision::{F32, F64};

fn variable(lower: f64, upper: f64) -> Variable {
    Variable {
        lower,
        upper,
        start_lower: lower,
        start_upper: upper,
        integer: false,
        logarithmic: false,
    }
}

/// A number in [0, 1) from a linear congruential generator.
fn uniform(state: &mut u64) -> f64 {
    *state = state
        .wrapping_mul(6_364_136_223_846_793_005)
        .wrapping_add(1);
    (*state >> 11) as f64 / (1_u64 << 53) as f64
}

fn score(values: &[f64], constraints: Constraints) -> Score {
    let violations = values[1..]
        .iter()
        .enumerate()
        .map(|(row, &value)| match value {
            _ if value.is_nan() => f64::INFINITY,
            _ if row < constraints.equalities => (value.abs() - constraints.tolerance).max(0.0),
            _ => value.max(0.0),
        });
    let value = values[0];
    let violation = match value < f64::INFINITY {
        true => violations.sum::<f64>() + 0.0,
        false => f64::INFINITY,
    };
    Score { value, violation }
}

struct Run {
    variables: Vec<Variable>,
    precision: Precision,
    constraints: Constraints,
    budget: u64,
    limit: usize,
    reloads: bool,
}

impl Run {
    /// The best score, and every point asked for.
    fn from(&self, start: &[f64], mut values: impl FnMut(&[f64]) -> Vec<f64>) -> (Score, Vec<f64>) {
        let (dim, variables, precision) = (start.len(), &self.variables, self.precision);
        let mut evaluate =
            |x: &[f64]| -> Vec<f64> { values(x).iter().map(|&v| precision.round(v)).collect() };
        let mut best = (start.to_vec(), score(&evaluate(start), self.constraints));
        let mut search = Sqp::new(start.to_vec(), best.1, self.budget, self.constraints);
        let mut points = Vec::new();
        loop {
            let mut batch = Vec::new();
            let count = search.ask(variables, precision, self.limit, &mut batch);
            assert!(count <= self.limit && batch.len() == count * dim);
            assert!(search.is_consistent(dim) && !search.is_consistent(dim + 1));
            assert!(search.best().0 == best.0 && search.best().1.key() == best.1.key());
            if count == 0 {
                assert!((points.len() / dim) as u64 <= self.budget);
                return (best.1, points);
            }
            if self.reloads {
                search = stored::Sqp::load(&mut &stored::Sqp::to_bytes(&search)[..]).unwrap();
            }
            search.ask(variables, precision, self.limit, &mut points);
            assert!(points.ends_with(&batch));
            let (mut scores, mut rows) = (Vec::new(), Vec::new());
            for point in batch.chunks(dim) {
                for ((&x, variable), &origin) in point.iter().zip(variables).zip(start) {
                    assert!((variable.lower..=variable.upper).contains(&x));
                    assert!(precision.round(x) == x && (!variable.integer || x == origin));
                }
                let values = evaluate(point);
                let score = score(&values, self.constraints);
                if score.beats(best.1) {
                    best = (point.to_vec(), score);
                }
                scores.push(score);
                rows.extend_from_slice(&values[1..]);
            }
            search.tell(variables, precision, &scores, &rows);
        }
    }
}
