//! The L-BFGS inverse Hessian H, held as correction pairs: steps s and changes of gradient y.
//!
//! Up to a few hundred variables it keeps several pairs for each variable, far more than is usual.
//! That does as well as dense BFGS, and still lets H₀ = γ·I follow the latest curvature.

use std::collections::VecDeque;

use super::{Style, are_finite, dot, max_norm};

/// The history size m is `PAIRS_PER_VARIABLE`·D, but within `MIN_PAIRS` and `MAX_NUMBERS` / D.
const MAX_NUMBERS: usize = 1 << 18;
const MIN_PAIRS: usize = 8;
const PAIRS_PER_VARIABLE: usize = 4;
/// The curvature condition: a pair is used only if sᵀy of its normalised vectors exceeds this.
const MIN_CURVATURE: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Oldest first.
    pub pairs: VecDeque<Pair>,
    /// The last step, until the gradient at its end is known.
    pub last_step: Option<LastStep>,
}

#[derive(Clone, Debug)]
pub(super) struct LastStep {
    pub displacement: Vec<f64>,
    pub gradient_before: Vec<f64>,
    /// The decrease in merit.
    pub decrease: f64,
}

/// s and y are divided by their max norms, so that their products never overflow.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub s: Vec<f64>,
    pub y: Vec<f64>,
    /// ‖s‖∞ / ‖y‖∞ before s and y were normalised.
    pub ratio: f64,
}

impl Memory {
    pub fn is_consistent(&self, dim: usize) -> bool {
        let fits = |pair: &Pair| are_finite(&pair.s, dim) && are_finite(&pair.y, dim);
        let step_fits =
            |last: &LastStep| last.displacement.len() == dim && last.gradient_before.len() == dim;
        self.pairs.iter().all(fits) && self.last_step.iter().all(step_fits)
    }

    /// Adds the pair of the last step, given the gradient at its end.
    pub fn update(&mut self, gradient: &[f64]) {
        let Some(last) = self.last_step.take() else {
            return;
        };
        let change = gradient.iter().zip(&last.gradient_before);
        let (y, y_norm) = normalised(change.map(|(new, old)| new - old).collect());
        let (s, s_norm) = normalised(last.displacement);
        let (ratio, dim) = (s_norm / y_norm, gradient.len());
        if ratio.is_normal() && dot(&s, &y) > MIN_CURVATURE {
            let m = (PAIRS_PER_VARIABLE * dim).min(MAX_NUMBERS / dim);
            if self.pairs.len() >= m.max(MIN_PAIRS) {
                self.pairs.pop_front();
            }
            self.pairs.push_back(Pair { s, y, ratio });
        }
    }

    /// γ = sᵀy / yᵀy of the latest pair.
    pub fn gamma(&self) -> Option<f64> {
        let Pair { s, y, ratio } = self.pairs.back()?;
        Some(ratio * dot(s, y) / dot(y, y))
    }

    /// The direction −H·g in the `free` variables, by the L-BFGS two-loop recursion. `None` if no
    /// pair meets the curvature condition in those variables.
    pub fn two_loop_recursion(
        &self,
        gradient: &[f64],
        free: &[usize],
        style: Style,
    ) -> Option<Vec<f64>> {
        let dot = |a: &[f64], b: &[f64]| free.iter().map(|&i| a[i] * b[i]).sum::<f64>();
        let add = |sum: &mut [f64], weight: f64, term: &[f64]| {
            free.iter().for_each(|&i| sum[i] += weight * term[i]);
        };
        let (mut q, mut used) = (vec![0.0; gradient.len()], Vec::new());
        add(&mut q, -1.0, gradient);
        for pair in self.pairs.iter().rev() {
            let sy = dot(&pair.s, &pair.y);
            if sy > MIN_CURVATURE {
                let alpha = dot(&pair.s, &q) / sy;
                add(&mut q, -alpha, &pair.y);
                used.push((pair, sy, alpha));
            }
        }
        let &(latest, sy, _) = used.first()?;
        let gamma = match style {
            Style::Precise => latest.ratio * sy / dot(&latest.y, &latest.y),
            // The greatest sᵀs / sᵀy.
            _ => (used
                .iter()
                .map(|(pair, sy, _)| pair.ratio * dot(&pair.s, &pair.s) / sy))
            .fold(0.0, f64::max),
        };
        q.iter_mut().for_each(|value| *value *= gamma);
        for &(pair, sy, alpha) in used.iter().rev() {
            let beta = dot(&pair.y, &q) / sy;
            add(&mut q, pair.ratio * alpha - beta, &pair.s);
        }
        Some(q)
    }
}

/// The vector divided by its max norm, and that norm.
pub(super) fn normalised(mut values: Vec<f64>) -> (Vec<f64>, f64) {
    let size = max_norm(&values);
    values.iter_mut().for_each(|value| *value /= size);
    (values, size)
}
