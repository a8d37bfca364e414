//! Zhang and Sanderson, "JADE: Adaptive Differential Evolution with Optional External Archive"
//! (2009). `shaders/variation/archive.wgsl` gives the archive's eviction rule.

use serde::{Deserialize, Serialize};

use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    CauchyParameters, Context, Feedback, Method, Plan, Shape, Standing, Strategy,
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
        /// The centre of F at the start. The default is 0.5.
        scale_factor: f64,
        /// The centre of Cr at the start. The default is 0.5.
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

    fn shape(&self, size: usize) -> Shape {
        Shape {
            rows: size + self.archive_size(size),
            notes: self.archive_size(size),
            ..Shape::plain(size)
        }
    }
}

/// The state is the settings, with their two centres moving.
impl Strategy for Jade {
    fn need(&self, context: &Context) -> Need {
        Need::new(
            1,
            ((self.elite_share * context.size as f64).round() as usize).max(1),
        )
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

    fn adapt(&mut self, _: &Context, feedback: &Feedback) {
        let [successes, scales, squared_scales, rates] = feedback.tally.real_sums();
        if scales > 0.0 {
            self.scale_factor += self.learning_rate * (squared_scales / scales - self.scale_factor);
            self.crossover_rate += self.learning_rate * (rates / successes - self.crossover_rate);
        }
    }

    fn means(&self) -> Option<(f64, f64)> {
        Some((self.scale_factor, self.crossover_rate))
    }
}
