//! What L-SHADE and L-SRTDE share: linear population size reduction and the weighted Lehmer mean.

use crate::algorithm::MIN_POPULATION;
use crate::algorithm::common::strategy::Context;

/// The size of the coming generation, which falls linearly to [`MIN_POPULATION`] over the budget.
pub(crate) fn reduced_size(context: &Context) -> usize {
    let lost = (context.first_size - MIN_POPULATION) as f64 * context.progress.as_f64();
    (context.first_size - lost.round() as usize).min(context.size)
}

/// The weighted Lehmer mean Σ w·x² / Σ w·x of pairs (x, improvement w), or `None` if it is 0 / 0.
///
/// An improvement that is not finite gets the weight of the largest finite one.
pub(crate) fn lehmer_mean(successes: impl Iterator<Item = (f64, f64)> + Clone) -> Option<f64> {
    let gains = successes.clone().map(|(_, gain)| gain);
    let finite = gains.filter(|gain| gain.is_finite());
    let largest = finite.fold(f64::MIN_POSITIVE, f64::max);
    let (squares, sum) = successes.fold((0.0, 0.0), |(squares, sum), (x, gain)| {
        let weight = match gain.is_finite() {
            true => gain / largest,
            false => 1.0,
        };
        (squares + weight * x * x, sum + weight * x)
    });
    (sum > 0.0).then(|| squares / sum)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_is_weighted_by_improvement_at_any_scale() {
        for scale in [1e-300, 1.0, 5e307] {
            let mean = lehmer_mean([(0.2, scale), (0.8, 3.0 * scale)].into_iter());
            assert!((mean.unwrap() - 1.96 / 2.6).abs() < 1e-15);
        }
        assert_eq!(
            lehmer_mean([(0.5, f64::NAN), (0.5, f64::INFINITY)].into_iter()),
            Some(0.5)
        );
        assert_eq!(lehmer_mean([(0.0, 1.0)].into_iter()), None);
    }
}
