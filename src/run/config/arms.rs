//! The methods that `auto` chooses among, and the populations that they get.
//!
//! A checkpoint holds its run's arms, so the constants here can be tuned without touching a file.
//! An arm is one such method, and an epoch is its population's time between two restarts.

use crate::algorithm::{Adepbx, Algorithm, CmaEs, Jade, LShade, LSrtde, MIN_POPULATION};

/// The customary budget of the CEC benchmarks, in evaluations for each variable.
const USUAL_BUDGET: f64 = 10_000.0;

/// The evaluations per variable that populations are sized for, if the run has no budget.
const OPEN_BUDGET: f64 = 1e6;

/// L-SHADE and L-SRTDE start with N = `Arm::usual_size` · r^k, where r is the evaluations per
/// variable until their next restart, over `USUAL_BUDGET`. These are k for r < 1 and for r ≥ 1.
const SIZE_POWERS: [f64; 2] = [0.5, 2.0 / 3.0];

/// A shrinking population starts with at least `FEWEST_INDIVIDUALS`, but no N exceeds its budget /
/// `FEWEST_GENERATIONS`.
const FEWEST_INDIVIDUALS: f64 = 40.0;
const FEWEST_GENERATIONS: f64 = 20.0;

/// CMA-ES may grow to λ = min(budget / `CMA_GENERATIONS`, `MAX_LAMBDA`).
const CMA_GENERATIONS: f64 = 100.0;
const MAX_LAMBDA: f64 = 16_384.0;

/// No population holds more coordinates than this, so the portfolio fits any device.
const MAX_NUMBERS: f64 = 2e6;

/// On a GPU a generation has at least min(`GPU_SHARE` · budget, `GPU_WIDTH`) individuals.
const GPU_SHARE: f64 = 1.0 / 5000.0;
const GPU_WIDTH: f64 = 4096.0;

/// One method's place in the portfolio.
#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub algorithm: Algorithm,
    pub role: Role,
    /// The largest population that it will have.
    pub capacity: usize,
    /// Its claim on the budget, before its results count.
    pub weight: f64,
    /// N for a budget of `USUAL_BUDGET` if the population shrinks, and otherwise the first N.
    pub usual_size: f64,
    /// The evaluations for each variable that its first turn is expected to take.
    pub first_turn: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// Multistart: a few generations of CMA-ES from a random point, and then a local search.
    Multistart,
    /// Basin hopping: a jump from the best point in a few variables, and then a local search.
    Hop,
    /// Cooperative coevolution: finds the groups of variables, and searches them side by side.
    Groups,
    /// IPOP-CMA-ES over the whole box.
    Wide,
    /// IPOP-CMA-ES around the best point, with σ₀ adapted to the spacing of the minima there.
    Near,
    /// Differential evolution in ever longer epochs, with a population that grows with their length.
    Shrinking,
    /// Differential evolution in many epochs with the same population size.
    Steady,
}

fn budget(dim: usize, evaluations: Option<u64>) -> f64 {
    evaluations.map_or(OPEN_BUDGET * dim as f64, |total| total as f64)
}

/// The fewest individuals that are worth a generation on a GPU, with this budget.
pub(crate) fn gpu_width(dim: usize, evaluations: Option<u64>) -> usize {
    (GPU_SHARE * budget(dim, evaluations)).clamp(1.0, GPU_WIDTH) as usize
}

/// The first arm can hold `starts` starting points, up to the largest capacity of any arm.
pub(crate) fn arms(dim: usize, evaluations: Option<u64>, starts: usize) -> Vec<Arm> {
    use Role::{Groups, Hop, Multistart, Near, Shrinking, Steady, Wide};
    let (budget, width) = (budget(dim, evaluations), gpu_width(dim, evaluations) as f64);
    let (variables, small) = (dim as f64, CmaEs::default_lambda(dim) as f64);
    let arm = |algorithm: Algorithm, role, weight, usual_size: f64, first_turn| {
        let mut arm = Arm {
            algorithm,
            role,
            capacity: 0,
            weight,
            usual_size,
            first_turn,
        };
        let largest = match role {
            Multistart | Hop => usual_size,
            Steady => usual_size.max(width),
            Groups | Wide | Near => (budget / CMA_GENERATIONS).clamp(usual_size, MAX_LAMBDA),
            Shrinking => arm.shrinking_size(dim, budget).max(width),
        };
        let most = (budget / FEWEST_GENERATIONS).min(MAX_NUMBERS / variables);
        arm.capacity = (largest.min(most) as usize).max(MIN_POPULATION);
        arm
    };
    let cma = || Algorithm::from(CmaEs::default());
    // Changes about one variable at a time, which problems that are nearly separable reward.
    let coordinatewise = Jade::default().crossover_rate(0.0).learning_rate(0.01);
    let coordinatewise = coordinatewise.archive(false).elite_share(0.3);
    // A covariance takes D² evaluations to learn, so methods that need none gain on it as D grows.
    // A weight is `few` up to D = 10 and `many` from D = 30, and linear in between.
    let between =
        |few: f64, many: f64| few + (many - few) * ((variables - 10.0) / 20.0).clamp(0.0, 1.0);
    let mut arms = vec![
        arm(cma(), Multistart, 1.8, small, 100.0),
        arm(cma(), Groups, 50.0, small, 200.0),
        arm(cma(), Wide, 4.0, small, 500.0),
        arm(cma(), Near, 6.0, 3.0 * small, 500.0),
        arm(
            LSrtde::default().into(),
            Shrinking,
            between(0.6, 10.0),
            20.0 * variables,
            800.0,
        ),
        arm(
            LShade::default().into(),
            Shrinking,
            between(1.2, 2.6),
            18.0 * variables,
            800.0,
        ),
        arm(
            coordinatewise.into(),
            Steady,
            between(0.6, 1.0),
            20.0,
            400.0,
        ),
        arm(
            Adepbx::default().into(),
            Steady,
            between(0.3, 0.5),
            100.0,
            1000.0,
        ),
        arm(cma(), Hop, between(1.5, 0.5), 8.0, 100.0),
    ];
    let most = arms.iter().fold(0, |most, arm| arm.capacity.max(most));
    arms[0].capacity = arms[0].capacity.max(starts.min(most));
    arms
}

impl Arm {
    /// The initial N of a population that has `evaluations` to spend before it restarts.
    pub fn shrinking_size(&self, dim: usize, evaluations: f64) -> f64 {
        let length = evaluations / dim as f64 / USUAL_BUDGET;
        let size = self.usual_size * libm::pow(length, SIZE_POWERS[usize::from(length >= 1.0)]);
        size.max(FEWEST_INDIVIDUALS)
            .min(evaluations / FEWEST_GENERATIONS)
    }
}
