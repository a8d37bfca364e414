//! The recombination weights and learning rates of Akimoto and Hansen, "Diagonal Acceleration for
//! Covariance Matrix Adaptation Evolution Strategies" (2020), for a full or a diagonal covariance.

#[derive(Clone, Debug, Default)]
pub(super) struct Rates {
    /// The weights w_i, by rank. The positive ones sum to 1; the negative ones make CMA active.
    pub weights: Vec<f64>,
    /// The variance effective selection mass μ_eff = 1 / Σ w_i², over the positive weights.
    pub mu_eff: f64,
    /// CSA: the learning rate c_σ of the evolution path p_σ, and the damping d_σ.
    pub c_sigma: f64,
    pub d_sigma: f64,
    /// Learning rates: c_c of the path p_c, c_1 of the rank-one update, c_μ of the rank-μ update.
    pub c_c: f64,
    pub c_1: f64,
    pub c_mu: f64,
}

impl Rates {
    pub fn new(dim: usize, size: usize, full: bool) -> Self {
        let (n, lambda) = (dim as f64, size as f64);
        let raw = |rank: usize| libm::log((lambda + 1.0) / (2 * rank) as f64);
        let raw: Vec<_> = (1..=size).map(raw).collect();
        let (better, worse) = raw.split_at(size / 2);
        let [(sum_pos, mu_eff), (sum_neg, mu_eff_neg)] = [better, worse].map(|half| {
            let sum = half.iter().sum::<f64>().abs();
            let squares: f64 = half.iter().map(|w| w * w).sum();
            (sum, sum * sum / squares)
        });
        let dof_per_row = if full { (n + 1.0) / 2.0 } else { 1.0 };
        let c_1 = (2.0 * (dof_per_row + 1.0) * libm::pow(n + 1.0, 0.75) + mu_eff / 2.0).recip();
        let mu_prime = mu_eff + mu_eff.recip() - 2.0 + lambda / (2.0 * lambda + 10.0);
        let c_mu = (mu_prime * c_1).min(1.0 - c_1);
        let alpha_neg = (1.0 + c_1 / c_mu).min(1.0 + 2.0 * mu_eff_neg / (mu_eff + 2.0));
        let c_sigma = (mu_eff + 2.0) / (n + mu_eff + 5.0);
        let better = better.iter().map(|w| w / sum_pos);
        let worse = worse.iter().map(|w| w * alpha_neg / sum_neg);
        Self {
            weights: better.chain(worse).collect(),
            mu_eff,
            c_sigma,
            d_sigma: 1.0 + c_sigma + 2.0 * (((mu_eff - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            c_c: (mu_eff * c_1).sqrt() / 2.0,
            c_1,
            c_mu,
        }
    }
}
