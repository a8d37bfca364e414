//! jDE: Brest, Greiner, Bošković, Mernik and Žumer, "Self-Adapting Control Parameters in
//! Differential Evolution" (2006).
//! Auxiliary values are the numbers that an engine stores after a population's scores.

use serde::{Deserialize, Serialize};

use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    Context, Footprint, Method, Plan, Standing, Strategy, parameters,
};
use crate::algorithm::{Traits, Variation};
use crate::support::error::{Result, check_range};

/// jDE: DE/rand/1/bin in which each individual carries its own F and Cr.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Jde {
    scale_factor: f64,
    crossover_rate: f64,
    scale_renewal: f64,
    rate_renewal: f64,
    min_scale_factor: f64,
    max_scale_factor: f64,
}

impl Default for Jde {
    fn default() -> Self {
        Self {
            scale_factor: 0.5,
            crossover_rate: 0.9,
            scale_renewal: 0.1,
            rate_renewal: 0.1,
            min_scale_factor: 0.1,
            max_scale_factor: 1.0,
        }
    }
}

impl Jde {
    setters! {
        /// Every individual's F at the start. The default is 0.5.
        scale_factor: f64,
        /// Every individual's Cr at the start. The default is 0.9.
        crossover_rate: f64,
        /// τ1, the chance that a trial has a new F. The default is 0.1.
        scale_renewal: f64,
        /// τ2, the chance that a trial has a new Cr. The default is 0.1.
        rate_renewal: f64,
        /// The least new F. The default is 0.1.
        min_scale_factor: f64,
        /// The greatest new F. The default is 1.
        max_scale_factor: f64,
    }
}

impl Method for Jde {
    fn check(&self, _: usize) -> Result<()> {
        check_range("scale_factor", self.scale_factor, 0.0..=2.0)?;
        check_range("crossover_rate", self.crossover_rate, 0.0..=1.0)?;
        check_range("scale_renewal", self.scale_renewal, 0.0..=1.0)?;
        check_range("rate_renewal", self.rate_renewal, 0.0..=1.0)?;
        check_range("max_scale_factor", self.max_scale_factor, 0.0..=2.0)?;
        let allowed = 0.0..=self.max_scale_factor;
        check_range("min_scale_factor", self.min_scale_factor, allowed)
    }

    fn start(&self, _: usize) -> crate::algorithm::State {
        crate::algorithm::State::Jde(self.clone())
    }

    fn traits(&self, _: usize) -> Traits {
        Traits::of(Variation::Jde)
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            aux: 2 * size,
            ..Footprint::plain(size)
        }
    }
}

parameters!(JdeParameters {
    scale_renewal,
    rate_renewal,
    least_scale,
    scale_range
});

/// F and Cr self-adapt in each individual's auxiliary values, so the host adapts nothing.
impl Strategy for Jde {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0)
    }

    fn plan(&mut self, context: &Context, _: &Standing, _: &mut Vec<u32>) -> Plan {
        Plan {
            scale_factor: self.scale_factor as f32,
            crossover_rate: self.crossover_rate as f32,
            ..Plan::steady(context)
        }
        .with_parameters(JdeParameters {
            scale_renewal: self.scale_renewal as f32,
            rate_renewal: self.rate_renewal as f32,
            least_scale: self.min_scale_factor as f32,
            scale_range: (self.max_scale_factor - self.min_scale_factor) as f32,
        })
    }
}
