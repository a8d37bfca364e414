//! The search distribution N(m, σ²C) of CMA-ES, and its update from a ranked generation.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::covariance::Covariance;
use super::rates::Rates;
use crate::algorithm::common::stream::Stream;

#[derive(Clone, Debug)]
pub(in crate::algorithm) struct Gaussian {
    pub lambda: usize,
    pub mean: Vec<f64>,
    pub sigma: f64,
    pub cov: Covariance,
    /// The evolution paths: p_σ accumulates the mean's moves as draws z, and p_c as steps y.
    pub p_sigma: Vec<f64>,
    pub p_c: Vec<f64>,
    pub generation: u64,
    pub(super) offspring: Offspring,
}

/// The current generation, with a column for each point: draws z ~ N(0, I) and steps y ~ N(0, C).
#[derive(Clone, Debug, Default)]
pub(super) struct Offspring {
    rates: Rates,
    draws: DMatrix<f64>,
    steps: DMatrix<f64>,
}

impl Gaussian {
    pub fn new(lambda: usize, mean: Vec<f64>, cov: Covariance) -> Self {
        Self {
            lambda,
            sigma: 1.0,
            cov,
            p_sigma: vec![0.0; mean.len()],
            p_c: vec![0.0; mean.len()],
            mean,
            generation: 0,
            offspring: Offspring::default(),
        }
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let lists = [&self.mean, &self.p_sigma, &self.p_c];
        self.cov.is_consistent(dim) && lists.iter().all(|list| list.len() == dim)
    }

    pub fn deviation(&self, index: usize) -> f64 {
        self.sigma * self.cov.deviations[index]
    }

    /// Rescales one coordinate of C and p_c, and keeps the correlations.
    pub fn set_deviation(&mut self, index: usize, deviation: f64) {
        self.p_c[index] *= deviation / self.deviation(index);
        self.cov.deviations[index] = deviation / self.sigma;
    }

    pub fn mu_eff(&self) -> f64 {
        self.offspring.rates.mu_eff
    }

    pub fn draw(&mut self, stream: Stream) {
        let (dim, offspring) = (self.mean.len(), &mut self.offspring);
        if offspring.rates.weights.is_empty() {
            offspring.rates = Rates::new(dim, self.lambda, self.cov.is_full());
        }
        let draws = stream.generator().sample_iter(StandardNormal);
        offspring.draws =
            DMatrix::from_vec(dim, self.lambda, draws.take(dim * self.lambda).collect());
        offspring.steps = self.cov.steps(&offspring.draws);
    }

    /// The coordinates m + σy of offspring `index`.
    pub fn point(&self, index: usize) -> impl Iterator<Item = f64> {
        let step = &self.offspring.steps.as_slice()[index * self.mean.len()..];
        let pairs = self.mean.iter().zip(step);
        pairs.map(|(mean, step)| mean + self.sigma * step)
    }

    /// Updates m, the evolution paths, σ and C. `order` lists the offspring, best first.
    pub fn update(&mut self, order: &[usize]) {
        let rates = &self.offspring.rates;
        let draws = std::mem::take(&mut self.offspring.draws);
        let steps = std::mem::take(&mut self.offspring.steps);
        let dim = self.mean.len() as f64;
        let mut parents = DVector::zeros(self.lambda);
        let mut weights = vec![0.0; self.lambda];
        for (&index, &weight) in order.iter().zip(&rates.weights) {
            parents[index] = weight.max(0.0);
            weights[index] = rates.c_mu * weight;
            if weight < 0.0 {
                // Scaling a negative weight by n / ‖z‖² bounds the variance that its draw removes.
                weights[index] /= draws.column(index).norm_squared() / dim;
            }
        }
        let (mean_draw, mean_step) = (&draws * &parents, steps * &parents);
        let moves = self.mean.iter_mut().zip(&mean_step);
        moves.for_each(|(mean, step)| *mean += self.sigma * step);
        self.generation += 1;

        // γ is the variance per coordinate that a path has by now under random selection.
        let gamma = |c: f64| 1.0 - libm::pow(1.0 - c, 2.0 * self.generation as f64);
        let cumulate = |path: &mut [f64], c: f64, moved: &DVector<f64>, h: bool| {
            let gain = (c * (2.0 - c) * rates.mu_eff).sqrt() * f64::from(h);
            let pairs = path.iter_mut().zip(moved);
            pairs.for_each(|(p, moved)| *p = (1.0 - c) * *p + gain * moved);
        };
        cumulate(&mut self.p_sigma, rates.c_sigma, &mean_draw, true);
        let squared: f64 = self.p_sigma.iter().map(|each| each * each).sum();
        // h_σ stalls p_c while ‖p_σ‖ is large, so that C does not grow when it is σ that should.
        let h_sigma = squared / gamma(rates.c_sigma) < dim * (2.0 + 4.0 / (dim + 1.0));
        cumulate(&mut self.p_c, rates.c_c, &mean_step, h_sigma);
        // Cumulative step-size adaptation (CSA) compares ‖p_σ‖ with χ_n = E‖N(0, I)‖.
        let chi_n = dim.sqrt() * (1.0 - 1.0 / (4.0 * dim) + 1.0 / (21.0 * dim * dim));
        let excess = squared.sqrt() / chi_n - gamma(rates.c_sigma).sqrt();
        self.sigma *= libm::exp((rates.c_sigma / rates.d_sigma * excess).min(1.0));

        // The rank-μ update has the weights c_μ w_i. The rank-one update adds p_c with weight c_1.
        let mut draws = draws.insert_column(self.lambda, 0.0);
        draws.set_column(self.lambda, &self.cov.whiten(&self.p_c));
        weights.push(rates.c_1);
        let decay = rates.c_mu * rates.weights.iter().sum::<f64>() + rates.c_1 * gamma(rates.c_c);
        let rate = rates.c_1 + rates.c_mu;
        self.cov.update(&draws, &weights, decay, rate);
    }
}
