//! The tails of the distributions that the tests need.

use std::f64::consts::SQRT_2;

/// P(Z > `value`) for a standard normal Z.
pub(super) fn normal(value: f64) -> f64 {
    libm::erfc(value / SQRT_2) / 2.0
}

/// P(χ² > `value`). With integer degrees of freedom the series is finite.
pub(super) fn chi_squared(value: f64, degrees: usize) -> f64 {
    if value <= 0.0 {
        return 1.0;
    }
    let (half, odd) = (value / 2.0, (degrees % 2) as f64);
    let term = |index: usize| {
        let power = index as f64 + odd / 2.0;
        libm::exp(power * libm::log(half) - half - libm::lgamma(power + 1.0))
    };
    let series: f64 = (0..degrees / 2).map(term).sum();
    (odd * libm::erfc(half.sqrt()) + series).min(1.0)
}

/// P(U ≤ `limit`) for the Mann-Whitney U of untied samples of these sizes. The orderings with each
/// U are counted by the coefficients of a Gaussian binomial, built here one factor at a time.
pub(super) fn rank_sum(limit: usize, first: usize, second: usize) -> f64 {
    let (small, large) = (first.min(second), first.max(second));
    let (mut counts, mut orderings) = (vec![0.0; limit + 1], 1.0);
    counts[0] = 1.0;
    for step in 1..=small {
        for index in (large + step..=limit).rev() {
            counts[index] -= counts[index - large - step];
        }
        for index in step..=limit {
            counts[index] += counts[index - step];
        }
        orderings = orderings * (large + step) as f64 / step as f64;
    }
    counts.iter().sum::<f64>() / orderings
}
