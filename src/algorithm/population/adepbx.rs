//! ADEpBX: Islam, Ghosh, Roy and Das, "Adaptive Differential Evolution with p-Best Crossover for
//! Continuous Global Optimization". Equation numbers are the paper's.
//!
//! The donor is x_i + F_i·(x_b − x_i + x_r1 − x_r2), where b is the best of q random individuals.
//! It is crossed with one of the p best. F_i ~ Cauchy(F_m, 0.1) and Cr_i ~ Normal(Cr_m, 0.1). The
//! host adapts F_m and Cr_m and schedules p. The power mean departs from the printed equations.

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::group_best;
use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    CauchyParameters, Context, Feedback, Footprint, Fraction, Method, Plan, Standing, Strategy,
};
use crate::algorithm::common::stream::Purpose;
use crate::algorithm::{Traits, Variation};
use crate::support::error::{Result, check_range};

/// Adaptive differential evolution with p-best crossover, the default algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Adepbx {
    q: Option<usize>,
    scale_factor: f64,
    crossover_rate: f64,
}

impl Default for Adepbx {
    fn default() -> Self {
        Self {
            q: None,
            scale_factor: 0.5,
            crossover_rate: 0.7,
        }
    }
}

impl Adepbx {
    setters! {
        /// Each mutation is drawn toward the best of `q` random individuals. The default is a
        /// quarter of the population.
        q: usize,
        /// F_m at the start. The default is 0.5.
        scale_factor: f64,
        /// Cr_m at the start. The default is 0.7.
        crossover_rate: f64,
    }

    fn group(&self, size: usize) -> usize {
        self.q.unwrap_or(size / 4)
    }

    pub(crate) fn has_q(&self) -> bool {
        self.q.is_some()
    }

    pub(crate) fn state(&self, size: usize) -> State {
        State {
            group: self.group(size),
            scale_factor: self.scale_factor,
            crossover_rate: self.crossover_rate,
            ranks: Default::default(),
        }
    }
}

impl Method for Adepbx {
    fn check(&self, size: usize) -> Result<()> {
        check_range("q", self.group(size), 1..=size)?;
        check_range("scale_factor", self.scale_factor, 0.0..=1.0)?;
        check_range("crossover_rate", self.crossover_rate, 0.0..=1.0)
    }

    fn start(&self, size: usize) -> crate::algorithm::State {
        crate::algorithm::State::Adepbx(self.state(size))
    }

    fn traits(&self, _: usize) -> Traits {
        Traits::of(Variation::Adepbx)
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            lookup: 2 * group_best::depth(size, self.group(size)),
            ..Footprint::plain(size)
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    /// The tournament size q.
    pub(crate) group: usize,
    /// F_m, the location of F.
    pub(crate) scale_factor: f64,
    /// Cr_m, the mean of Cr.
    pub(crate) crossover_rate: f64,
    /// The alias table for the rank of the best of q.
    pub(crate) ranks: std::sync::OnceLock<std::sync::Arc<Vec<[u32; 2]>>>,
}

impl State {
    pub(super) fn ranks(&self, size: usize) -> &[[u32; 2]] {
        self.ranks
            .get_or_init(|| group_best::shared_aliases(size, self.group))
    }

    /// Moves F_m (equations 9 and 10) and Cr_m (13) toward the power means of the successful F and
    /// Cr. `jitter` holds four draws of |Z|, for a standard normal Z.
    fn update(&mut self, feedback: &Feedback, jitter: [f64; 4]) {
        let [f_sum, successes, f_powers, cr_powers] = feedback.tally.real_sums();
        if successes == 0.0 {
            return;
        }
        // The power mean (Σ x^1.5 / n)^(1/1.5). Equations 11 and 14 misplace a bracket.
        let power_mean = |powers: f64| libm::pow(powers / successes, 1.0 / 1.5);
        let mean_f = f_sum / feedback.tally.evaluated as f64;
        let weight = if mean_f < 0.85 { 0.9 } else { 0.85 };
        self.scale_factor = (weight + 0.01 * jitter[0]) * self.scale_factor
            + 0.1 * (1.0 + 0.01 * jitter[1]) * power_mean(f_powers);
        self.crossover_rate = (0.9 + 0.001 * jitter[2]) * self.crossover_rate
            + 0.1 * (1.0 + 0.001 * jitter[3]) * power_mean(cr_powers);
    }
}

impl Strategy for State {
    fn need(&self, context: &Context) -> Need {
        let sorted = self.ranks(context.size).len();
        Need::new(sorted, elite_size(context.size, context.progress))
    }

    fn plan(&mut self, context: &Context, _: &Standing, lookup: &mut Vec<u32>) -> Plan {
        let ranks = self.ranks(context.size);
        lookup.extend_from_slice(ranks.as_flattened());
        Plan {
            entries: ranks.len() as u32,
            scale_factor: self.scale_factor as f32,
            crossover_rate: self.crossover_rate as f32,
            ..Plan::steady(context)
        }
        .with_parameters(CauchyParameters::around(self.scale_factor))
    }

    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        let mut generator = context.generator(Purpose::Adapting);
        let jitter = std::array::from_fn(|_| generator.sample::<f64, _>(StandardNormal).abs());
        self.update(feedback, jitter);
    }

    fn means(&self) -> Option<(f64, f64)> {
        Some((self.scale_factor, self.crossover_rate))
    }
}

/// p = ⌈N/2·(1 − g/G)⌉ + 1 (equation 15), where g/G is `progress`.
pub(crate) fn elite_size(size: usize, progress: Fraction) -> usize {
    let left = size as u128 * u128::from(progress.total - progress.done);
    left.div_ceil(2 * u128::from(progress.total)) as usize + 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithm::common::strategy::Tally;

    /// The means after ten trials with a mean F of `mean_scale`, of which `successes` succeeded.
    fn means_after(mean_scale: f64, successes: &[(f64, f64)]) -> (f64, f64) {
        let sums = [
            10.0 * mean_scale,
            successes.len() as f64,
            successes.iter().map(|pair| pair.0.powf(1.5)).sum(),
            successes.iter().map(|pair| pair.1.powf(1.5)).sum(),
        ];
        let sums = sums.map(|sum| (sum * f64::from(Tally::UNIT)).round() as u64);
        let tally = Tally {
            evaluated: 10,
            sums,
        };
        let mut state = Adepbx::default().state(10);
        state.update(
            &Feedback {
                tally,
                scores: crate::problem::score::Scores::first(0, &[], false),
                aux: &[],
            },
            [1.0, 2.0, 0.5, 3.0],
        );
        state.means().unwrap()
    }

    // M(0.25, 1) = 0.5625^(2/3) = 0.681420, and M(0.04, 0.64) = 0.26^(2/3) = 0.407364.
    const SUCCESSES: [(f64, f64); 2] = [(0.25, 0.04), (1.0, 0.64)];

    #[test]
    fn equations_9_and_13_give_the_worked_values() {
        let (scale, rate) = means_after(0.84, &SUCCESSES);
        assert!((scale - (0.91 * 0.5 + 0.102 * 0.681420)).abs() < 1e-6);
        assert!((rate - (0.9005 * 0.7 + 0.1003 * 0.407364)).abs() < 1e-6);
    }

    #[test]
    fn equation_10_takes_over_when_the_mean_of_all_scale_factors_is_high() {
        let (scale, _) = means_after(0.86, &SUCCESSES);
        assert!((scale - (0.86 * 0.5 + 0.102 * 0.681420)).abs() < 1e-6);
    }

    #[test]
    fn the_means_stay_without_a_success() {
        assert_eq!(means_after(0.5, &[]), (0.5, 0.7));
    }

    #[test]
    fn equation_15_gives_the_worked_values() {
        let p = |size, done, total| elite_size(size, Fraction::new(done, total));
        assert_eq!(p(100, 0, 3000), 51);
        assert_eq!(p(100, 300, 3000), 46);
        assert_eq!(p(100, 1499, 3000), 27);
        assert_eq!(p(100, 2999, 3000), 2);
        assert_eq!(p(100, 3000, 3000), 1);
        assert_eq!(p(5, 0, 10), 4);
    }
}
