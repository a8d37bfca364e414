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

pub(crate) mod cma;
pub(crate) mod coevolution;
pub(crate) mod common;
pub(crate) mod host_search;
mod local;
pub(crate) mod niching;
pub(crate) mod pareto;
mod population;
mod setting;
pub(crate) mod stored;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::support::error::{Error, Result};
pub use cma::CmaEs;
use common::given::Given;
pub use common::repair::Repair;
pub(crate) use common::repair::RepairRule;
use common::sampler::Sampler;
pub(crate) use common::strategy::CauchyParameters;
use common::strategy::{Method, Strategy};
pub(crate) use common::survival::Survival;
use niching::{minima, tracking};
pub(crate) use pareto::FrontParameters;
pub use population::adepbx::Adepbx;
pub use population::de::{De, DeTargetToBest};
pub use population::dms_l_pso::DmsLPso;
pub(crate) use population::dms_l_pso::SwarmParameters;
pub use population::jade::Jade;
pub use population::jde::Jde;
pub(crate) use population::jde::JdeParameters;
pub use population::l_shade::LShade;
pub use population::l_srtde::LSrtde;
pub(crate) use population::l_srtde::SrtdeParameters;
pub use population::sade::Sade;
pub(crate) use population::sade::SadeParameters;
pub(crate) use population::tries::{TRY_SIZE, Tries, TriesMethod, TriesParameters};
use population::{adepbx, de, l_shade, l_srtde, sade};

/// The fewest individuals that leave three distinct partners for each parent.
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
    Shade,
    Srtde,
    Front,
    Tries,
}

macro_rules! algorithms {
    ($($(#[$doc:meta])+ $name:literal => $variant:ident($state:ty),)+) => {
        /// An algorithm with its settings. It parses from, and displays as, its name.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Algorithm {
            $($(#[$doc])+ #[serde(rename = $name)] $variant($variant),)+
            /// A portfolio of the others.
            #[serde(rename = "auto")]
            Auto(Auto),
        }

        /// A population's adaptive state.
        #[derive(Clone, Debug)]
        pub(crate) enum State {
            $($variant($state),)+
            Groups(coevolution::Coevolution),
            Tries(Tries),
            Given(Given),
            Front(pareto::State),
            Minima(Box<minima::Minima>),
            Tracker(Box<tracking::Tracker>),
        }

        $(impl From<$variant> for Algorithm {
            fn from(settings: $variant) -> Self {
                Self::$variant(settings)
            }
        })+

        impl Algorithm {
            /// Every algorithm, with its default settings.
            pub fn all() -> Vec<Self> {
                vec![$($variant::default().into(),)+ Auto::default().into()]
            }

            /// The name that the command line uses.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant(_) => $name,)+ Self::Auto(_) => "auto" }
            }

            /// The algorithm as one population runs it. `None` for `auto`, which is a portfolio of
            /// several.
            pub(crate) fn method(&self) -> Option<Arc<dyn Method>> {
                match self {
                    $(Self::$variant(settings) => Some(Arc::new(settings.clone())),)+
                    Self::Auto(_) => None,
                }
            }
        }

        impl State {
            pub(crate) fn strategy(&self) -> &dyn Strategy {
                match self {
                    $(Self::$variant(state) => state,)+
                    Self::Groups(state) => state,
                    Self::Tries(state) => state,
                    Self::Given(state) => state,
                    Self::Front(state) => state,
                    Self::Minima(state) => &**state,
                    Self::Tracker(state) => &**state,
                }
            }

            pub(crate) fn strategy_mut(&mut self) -> &mut dyn Strategy {
                match self {
                    $(Self::$variant(state) => state,)+
                    Self::Groups(state) => state,
                    Self::Tries(state) => state,
                    Self::Given(state) => state,
                    Self::Front(state) => state,
                    Self::Minima(state) => &mut **state,
                    Self::Tracker(state) => &mut **state,
                }
            }
        }
    };
}

algorithms! {
    /// Adaptive differential evolution with p-best crossover.
    "adepbx" => Adepbx(adepbx::State),
    /// DE/rand/1/bin.
    "de" => De(de::State),
    /// DE/target-to-best/1/bin.
    "de-target-to-best" => DeTargetToBest(de::State),
    /// JADE.
    "jade" => Jade(Jade),
    /// jDE.
    "jde" => Jde(Jde),
    /// SaDE.
    "sade" => Sade(sade::State),
    /// DMS-L-PSO.
    "dms-l-pso" => DmsLPso(DmsLPso),
    /// L-SHADE.
    "l-shade" => LShade(l_shade::State),
    /// L-SRTDE.
    "l-srtde" => LSrtde(l_srtde::State),
    /// CMA-ES with restarts.
    "cma-es" => CmaEs(cma::State),
}

impl State {
    /// The method that draws the points, if the host draws them, as for CMA-ES.
    pub(crate) fn sampler(&self) -> Option<&dyn Sampler> {
        match self {
            Self::CmaEs(state) => Some(state),
            Self::Groups(state) => Some(state),
            Self::Given(state) => Some(state),
            Self::Minima(state) => Some(&**state),
            Self::Tracker(state) => Some(&**state),
            _ => None,
        }
    }

    pub(crate) fn sampler_mut(&mut self) -> Option<&mut dyn Sampler> {
        match self {
            Self::CmaEs(state) => Some(state),
            Self::Groups(state) => Some(state),
            Self::Given(state) => Some(state),
            Self::Minima(state) => Some(&mut **state),
            Self::Tracker(state) => Some(&mut **state),
            _ => None,
        }
    }
}

/// Gives turns to local searches, CMA-ES, searches of [groups of variables](crate::RunOutcome::groups),
/// races of many short tries and differential evolution, and more of them to whichever finds the
/// best points. It runs them side by side to fill a [batch](crate::Optimizer::batch_size). It sets
/// its own islands and populations, and has no settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Auto {}

impl From<Auto> for Algorithm {
    fn from(settings: Auto) -> Self {
        Self::Auto(settings)
    }
}

/// What a run must know of an algorithm whatever the size of its population.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    /// The mutation and crossover that an engine applies. `None` if the host draws the points.
    pub variation: Option<Variation>,
    /// The default population size.
    pub population: usize,
    /// The default bound repair.
    pub repair: RepairRule,
    /// Whether the population falls as the budget is spent.
    pub shrinks: bool,
    /// Whether a plan can be made ahead: it reads neither scores nor ranking, and the population
    /// keeps its size and evaluates every trial.
    pub bursts: bool,
    /// Whether [`Strategy::refinements`] ever asks for a local search.
    pub refines: bool,
    /// Whether a method whose points the host draws is told the values of the constraints.
    pub reads_constraints: bool,
    /// Whether it ranks by the adaptive penalty, where a run has one.
    pub penalises: bool,
    /// The share of the budget kept for a final local search from the best point.
    pub final_share: f64,
}

impl Traits {
    fn of(variation: Variation) -> Self {
        use Variation::{Adepbx, Jade, Jde, Rand, TargetToBest};
        Self {
            variation: Some(variation),
            bursts: matches!(variation, Adepbx | Rand | TargetToBest | Jade | Jde),
            ..Self::sampled()
        }
    }

    fn sampled() -> Self {
        Self {
            variation: None,
            population: 100,
            repair: RepairRule::Midpoint,
            bursts: false,
            shrinks: false,
            refines: false,
            reads_constraints: false,
            penalises: true,
            final_share: 0.0,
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
        crate::support::named::find(&Self::all(), "algorithm", name)
    }
}
