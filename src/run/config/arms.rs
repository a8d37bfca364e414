//! The methods that `auto` chooses among (arms), and the populations (islands) that they get.
//!
//! A checkpoint holds its run's islands, so the constants here can be tuned without touching a file.

use std::sync::Arc;

use strum::VariantArray;

use crate::algorithm::common::given::Given;
use crate::algorithm::common::strategy::Method;
use crate::algorithm::{Algorithm, CmaEs, LShade, LSrtde, MIN_POPULATION, TRY_SIZE, TriesMethod};

/// The customary budget of the CEC benchmarks, in evaluations for each variable.
const USUAL_BUDGET: f64 = 10_000.0;

/// The evaluations per variable that populations are sized for, if only time or generations limit
/// the run.
const OPEN_BUDGET: f64 = 1e6;

/// Differential evolution starts with N = 20·D·r^k, where r is the evaluations per variable until
/// its next restart, over `USUAL_BUDGET`. These are k for r < 1 and for r ≥ 1.
const SIZE_POWERS: [f64; 2] = [0.5, 2.0 / 3.0];

/// Differential evolution starts with at least `FEWEST_INDIVIDUALS`, but no N exceeds its budget /
/// `FEWEST_GENERATIONS`.
const FEWEST_INDIVIDUALS: f64 = 40.0;
const FEWEST_GENERATIONS: f64 = 20.0;

/// CMA-ES may grow to λ = min(budget / `CMA_GENERATIONS`, `MAX_LAMBDA`).
const CMA_GENERATIONS: f64 = 100.0;
const MAX_LAMBDA: f64 = 16_384.0;

/// The most tries of a race, unless the batch size needs more. A race with more individuals than
/// budget / `RACE_GENERATIONS` would leave too little to its winners.
const MAX_TRIES: usize = 128;
const RACE_GENERATIONS: f64 = 70.0;

/// No population holds more coordinates than this, so the portfolio fits any device.
const MAX_NUMBERS: f64 = 2e6;

/// The host draws up to this many points to fill a batch.
pub(crate) const HOST_WIDTH: usize = 256;

/// A GPU's default batch size leaves `GPU_BATCHES` batches in the budget. It is at most
/// `MAX_GPU_BATCH`, and is 1, as on the CPU, where it would be below `MIN_GPU_BATCH`.
const GPU_BATCHES: f64 = 5000.0;
const MIN_GPU_BATCH: usize = 64;
const MAX_GPU_BATCH: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, VariantArray)]
pub(crate) enum Arm {
    /// A local search from the best of a few random points.
    Multistart,
    /// Basin hopping: a jump from the best point in a few variables, and then a local search.
    Hop,
    /// Cooperative coevolution: finds the groups of variables, and searches them side by side.
    Groups,
    /// IPOP-CMA-ES over the whole box.
    Wide,
    /// IPOP-CMA-ES around the best point, with σ₀ adapted to the spacing of the minima there.
    Near,
    /// A race of many short tries of ADEpBX, whose winners go on with CMA-ES.
    Race,
    /// Differential evolution in ever longer epochs, with a population that grows with their length.
    LSrtde,
    LShade,
}

/// One of `auto`'s populations.
#[derive(Clone, Debug)]
pub(crate) struct AutoIsland {
    pub role: Role,
    /// The largest population that it will have.
    pub capacity: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Role {
    /// The points of all the runs of CMA-ES and the local searches.
    Host,
    Groups,
    Race,
    LSrtde,
    LShade,
    /// A population from a checkpoint of an earlier `auto`. It ends its epoch, and starts no other.
    Retired(Algorithm),
}

impl Role {
    /// The arm that has this population to itself.
    pub fn arm(&self) -> Option<Arm> {
        match self {
            Self::Groups => Some(Arm::Groups),
            Self::Race => Some(Arm::Race),
            Self::LSrtde => Some(Arm::LSrtde),
            Self::LShade => Some(Arm::LShade),
            Self::Host | Self::Retired(_) => None,
        }
    }

    pub fn method(&self) -> Option<Arc<dyn Method>> {
        Some(match self {
            Self::Host => Arc::new(Given::default()),
            Self::Groups => Arc::new(CmaEs::default()),
            Self::Race => Arc::new(TriesMethod),
            Self::LSrtde => Arc::new(LSrtde::default()),
            Self::LShade => Arc::new(LShade::default()),
            Self::Retired(algorithm) => return algorithm.method(),
        })
    }
}

fn budget(dim: usize, evaluations: Option<u64>) -> f64 {
    evaluations.map_or(OPEN_BUDGET * dim as f64, |total| total as f64)
}

pub(crate) fn gpu_batch_size(dim: usize, evaluations: Option<u64>) -> usize {
    match (budget(dim, evaluations) / GPU_BATCHES) as usize {
        ..MIN_GPU_BATCH => 1,
        size => size.min(MAX_GPU_BATCH),
    }
}

/// The first island can hold `starts` starting points, up to a 20th of the budget.
pub(crate) fn islands(
    dim: usize,
    evaluations: Option<u64>,
    starts: usize,
    batch_size: usize,
) -> Vec<AutoIsland> {
    let budget = budget(dim, evaluations);
    let most = (MAX_NUMBERS / dim as f64).min(budget) as usize;
    let lasting = |size: usize| size.min((budget / FEWEST_GENERATIONS) as usize);
    let lambda = (budget / CMA_GENERATIONS).min(MAX_LAMBDA) as usize;
    let lambda = lambda.max(3 * CmaEs::default_lambda(dim));
    // A central difference takes 2·D points.
    let (searches, filled) = ((2 * dim).min((1 << 18) / dim), batch_size.min(HOST_WIDTH));
    let race = (MAX_TRIES * TRY_SIZE).min((budget / RACE_GENERATIONS) as usize);
    let shrinking = shrinking_size(dim, budget) as usize;
    let sizes = [
        (
            Role::Host,
            lasting((lambda + searches + filled).max(starts)).max(filled),
        ),
        (Role::Groups, lasting(lambda)),
        (Role::Race, lasting(race.max(batch_size))),
        (Role::LSrtde, shrinking),
        (Role::LShade, shrinking),
    ];
    let island = |(role, size): (Role, usize)| AutoIsland {
        role,
        capacity: size.min(most).max(MIN_POPULATION),
    };
    sizes.map(island).into()
}

/// The initial N of differential evolution that has `evaluations` to spend before it restarts.
pub(crate) fn shrinking_size(dim: usize, evaluations: f64) -> f64 {
    let length = evaluations / dim as f64 / USUAL_BUDGET;
    let size = 20.0 * dim as f64 * libm::pow(length, SIZE_POWERS[usize::from(length >= 1.0)]);
    size.max(FEWEST_INDIVIDUALS)
        .min(evaluations / FEWEST_GENERATIONS)
}
