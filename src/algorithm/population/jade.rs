//! JADE: Zhang and Sanderson, "JADE: Adaptive Differential Evolution with Optional External
//! Archive" (2009). The mutation is current-to-pbest/1. Threads fill the archive in parallel, so
//! it has its own eviction rule, which `shaders/variation/archive.wgsl` gives.

use serde::{Deserialize, Serialize};

use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    CauchyParameters, Context, Feedback, Footprint, Method, Plan, Standing, Strategy,
};
use crate::algorithm::{Traits, Variation};
use crate::support::error::{Result, check_range};

/// JADE: mutation toward one of the best, with adaptive F and Cr and an archive of beaten parents.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Jade {
    archive: bool,
    elite_share: f64,
    learning_rate: f64,
    scale_factor: f64,
    crossover_rate: f64,
}

impl Default for Jade {
    fn default() -> Self {
        Self {
            archive: true,
            elite_share: 0.05,
            learning_rate: 0.1,
            scale_factor: 0.5,
            crossover_rate: 0.5,
        }
    }
}

impl Jade {
    setters! {
        /// Whether beaten parents, as many as the population, also serve as partners. The default
        /// is true.
        archive: bool,
        /// p, the share of the population that mutation is drawn toward. The default is 0.05.
        elite_share: f64,
        /// c, how far the means move toward each generation's successes. The default is 0.1.
        learning_rate: f64,
        /// μ_F, the location of F, at the start. The default is 0.5.
        scale_factor: f64,
        /// μ_Cr, the mean of Cr, at the start. The default is 0.5.
        crossover_rate: f64,
    }

    fn archive_size(&self, size: usize) -> usize {
        usize::from(self.archive) * size
    }
}

impl Method for Jade {
    fn check(&self, _: usize) -> Result<()> {
        check_range("elite_share", self.elite_share, 0.0..=1.0)?;
        check_range("learning_rate", self.learning_rate, 0.0..=1.0)?;
        check_range("scale_factor", self.scale_factor, 0.0..=1.0)?;
        check_range("crossover_rate", self.crossover_rate, 0.0..=1.0)
    }

    fn start(&self, _: usize) -> crate::algorithm::State {
        crate::algorithm::State::Jade(self.clone())
    }

    fn traits(&self, _: usize) -> Traits {
        Traits::of(Variation::Jade)
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            rows: size + self.archive_size(size),
            aux: self.archive_size(size),
            ..Footprint::plain(size)
        }
    }
}

/// The state is a copy of the settings, in which μ_F and μ_Cr adapt.
impl Strategy for Jade {
    fn need(&self, context: &Context) -> Need {
        let p = (self.elite_share * context.size as f64).round() as usize;
        Need::new(1, p.max(1))
    }

    fn plan(&mut self, context: &Context, _: &Standing, _: &mut Vec<u32>) -> Plan {
        let archive = self.archive_size(context.size);
        Plan {
            scale_factor: self.scale_factor as f32,
            crossover_rate: self.crossover_rate as f32,
            ..Plan::steady(context).with_archive(context, archive, archive)
        }
        .with_parameters(CauchyParameters::around(self.scale_factor))
    }

    /// μ_F moves toward the Lehmer mean ΣF² / ΣF of the successes, and μ_Cr toward their mean Cr.
    fn adapt(&mut self, _: &Context, feedback: &Feedback) {
        let [successes, f_sum, f_squares, cr_sum] = feedback.tally.real_sums();
        if f_sum > 0.0 {
            self.scale_factor += self.learning_rate * (f_squares / f_sum - self.scale_factor);
            self.crossover_rate += self.learning_rate * (cr_sum / successes - self.crossover_rate);
        }
    }

    fn means(&self) -> Option<(f64, f64)> {
        Some((self.scale_factor, self.crossover_rate))
    }
}
