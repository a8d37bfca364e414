//! Classic DE: Storn and Price, "Differential Evolution: A Simple and Efficient Heuristic for
//! Global Optimization over Continuous Spaces" (1997).

use serde::{Deserialize, Serialize};

use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{Context, Footprint, Method, Plan, Standing, Strategy};
use crate::algorithm::{Traits, Variation};
use crate::support::error::{Result, check_range};

macro_rules! classic {
    ($(#[$doc:meta])+ $name:ident, $variation:ident) => {
        $(#[$doc])+
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            scale_factor: f64,
            crossover_rate: f64,
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    scale_factor: 0.5,
                    crossover_rate: 0.9,
                }
            }
        }

        impl $name {
            setters! {
                /// F, from 0 to 2. The default is 0.5.
                scale_factor: f64,
                /// Cr, from 0 to 1. The default is 0.9.
                crossover_rate: f64,
            }
        }

        impl Method for $name {
            fn check(&self, _: usize) -> Result<()> {
                check_range("scale_factor", self.scale_factor, 0.0..=2.0)?;
                check_range("crossover_rate", self.crossover_rate, 0.0..=1.0)
            }

            fn start(&self, _: usize) -> crate::algorithm::State {
                crate::algorithm::State::$name(State {
                    scale_factor: self.scale_factor,
                    crossover_rate: self.crossover_rate,
                })
            }

            fn traits(&self, _: usize) -> Traits {
                Traits::of(Variation::$variation)
            }

            fn footprint(&self, size: usize) -> Footprint {
                Footprint::plain(size)
            }
        }
    };
}

classic! {
    /// DE/rand/1/bin with fixed parameters.
    De, Rand
}

classic! {
    /// DE/target-to-best/1/bin with fixed parameters.
    DeTargetToBest, TargetToBest
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) scale_factor: f64,
    pub(crate) crossover_rate: f64,
}

impl Strategy for State {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0)
    }

    fn plan(&mut self, context: &Context, _: &Standing, _: &mut Vec<u32>) -> Plan {
        Plan {
            scale_factor: self.scale_factor as f32,
            crossover_rate: self.crossover_rate as f32,
            ..Plan::steady(context)
        }
    }

    fn means(&self) -> Option<(f64, f64)> {
        Some((self.scale_factor, self.crossover_rate))
    }
}
