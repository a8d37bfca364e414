//! The algorithms and their settings.
//!
//! ```
//! use adepbx::algorithm::{Adepbx, Algorithm};
//!
//! let typed = Algorithm::from(Adepbx::default().q(10));
//! let parsed = "adepbx".parse::<Algorithm>()?.with_setting("q", "10")?;
//! assert_eq!(typed, parsed);
//! # Ok::<(), adepbx::Error>(())
//! ```

/// Writes a builder method for each field.
macro_rules! setters {
    ($($(#[$doc:meta])+ $field:ident: $type:ty,)+) => {
        $($(#[$doc])+
        #[must_use]
        pub fn $field(mut self, $field: $type) -> Self {
            self.$field = $field.into();
            self
        })+
    };
}

mod adepbx;
mod de;
mod dms_l_pso;
mod group_best;
mod jade;
mod jde;
pub(crate) mod quasi_newton;
pub(crate) mod ranking;
mod repair;
mod sade;
mod setting;
pub(crate) mod strategy;
pub(crate) mod stream;

use serde::{Deserialize, Serialize};

pub use self::adepbx::Adepbx;
use crate::error::{Error, Result};
pub use de::{De, DeTargetToBest};
pub use dms_l_pso::DmsLPso;
pub use jade::Jade;
pub use jde::Jde;
pub(crate) use repair::Mend;
pub use repair::Repair;
pub use sade::Sade;
use strategy::{Method, Shape, Strategy};

/// The fewest individuals that leave three distinct partners for each target.
pub(crate) const MIN_POPULATION: usize = 4;

/// How trials are made: each has a file in `shaders/variation` and in `engine/cpu/variation`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Variation {
    Adepbx = 1,
    Rand,
    TargetToBest,
    Jade,
    Jde,
    Sade,
    Swarm,
}

macro_rules! algorithms {
    ($($(#[$doc:meta])+ $name:literal => $variant:ident,)+) => {
        /// An algorithm with its settings. It parses from, and displays as, its name.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Algorithm {
            $($(#[$doc])+ #[serde(rename = $name)] $variant($variant),)+
        }

        /// A population's adaptive state.
        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub(crate) enum State {
            $(#[serde(rename = $name)] $variant(<$variant as Method>::State),)+
        }

        $(impl From<$variant> for Algorithm {
            fn from(settings: $variant) -> Self {
                Self::$variant(settings)
            }
        })+

        impl Algorithm {
            /// Every algorithm, with its default settings.
            pub fn all() -> Vec<Self> {
                vec![$($variant::default().into()),+]
            }

            /// The name that the command line uses.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant(_) => $name),+ }
            }

            /// The population that it uses in `dim` dimensions unless told otherwise.
            pub fn default_population(&self, dim: usize) -> usize {
                match self { $(Self::$variant(method) => method.default_population(dim)),+ }
            }

            pub(crate) fn check(&self, size: usize) -> Result<()> {
                match self { $(Self::$variant(method) => method.check(size)),+ }
            }

            pub(crate) fn start(&self, size: usize) -> State {
                match self { $(Self::$variant(method) => State::$variant(method.start(size))),+ }
            }

            pub(crate) fn shape(&self, size: usize) -> Shape {
                match self { $(Self::$variant(method) => method.shape(size)),+ }
            }

            pub(crate) fn traits(&self) -> Traits {
                match self { $(Self::$variant(method) => Traits::of(method)),+ }
            }
        }

        impl State {
            pub(crate) fn strategy(&self) -> &dyn Strategy {
                match self { $(Self::$variant(state) => state),+ }
            }

            pub(crate) fn strategy_mut(&mut self) -> &mut dyn Strategy {
                match self { $(Self::$variant(state) => state),+ }
            }
        }
    };
}

algorithms! {
    /// Adaptive differential evolution with p-best crossover.
    "adepbx" => Adepbx,
    /// DE/rand/1/bin.
    "de" => De,
    /// DE/target-to-best/1/bin.
    "de-target-to-best" => DeTargetToBest,
    /// JADE.
    "jade" => Jade,
    /// jDE.
    "jde" => Jde,
    /// SaDE.
    "sade" => Sade,
    /// DMS-L-PSO.
    "dms-l-pso" => DmsLPso,
}

/// What a run must know of an algorithm whatever the size of its population.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    pub variation: Variation,
    pub repair: Mend,
    pub refines: bool,
    pub final_share: f64,
}

impl Traits {
    fn of(method: &impl Method) -> Self {
        Self {
            variation: method.variation(),
            repair: method.default_repair(),
            refines: method.refines(),
            final_share: method.final_share(),
        }
    }
}

impl Default for Algorithm {
    fn default() -> Self {
        Adepbx::default().into()
    }
}

impl std::fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

impl std::str::FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::all().into_iter().find(|each| each.name() == name);
        found.ok_or_else(|| {
            let names: Vec<_> = Self::all().iter().map(Self::name).collect();
            let reason = format!("must be one of {}; got {name:?}", names.join(", "));
            Error::setting("algorithm", reason)
        })
    }
}
