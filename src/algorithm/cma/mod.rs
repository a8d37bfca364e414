//! Active CMA-ES (Hansen and Ostermeier, 2001; Jastrebski and Arnold, 2006), with the restarts of
//! Hansen, "Benchmarking a BI-Population CMA-ES on the BBOB-2009 Function Testbed" (2009).

pub(super) mod descent;
mod gaussian;
mod hop;
mod rates;
mod shape;
pub(crate) mod stored;
pub(super) mod trend;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::Traits;
use super::common::sampler::{Sampler, Told};
use super::common::strategy::{Method, Shape};
use super::common::stream::Stream;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;
use crate::problem::score::Score;
use crate::support::error::{Result, check_range};
use descent::Descent;
pub(crate) use {descent::Launch, trend::Bar};

/// A full covariance of more variables takes over 16 MB, and seconds to renew.
const MAX_FULL: usize = 2048;

/// A small restart's first step is between this share of the usual one and all of it.
const SMALLEST_STEP: f64 = 0.01;

/// CMA-ES: draws each generation from a normal distribution, which learns the shape of the valley.
///
/// Its [population](crate::Optimizer::population) is that of its first descent: 4 + 3·ln D by
/// default. When a descent has converged, the next has twice as many. The host draws the points, in
/// time that grows as D², and the engine evaluates them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CmaEs {
    step_size: f64,
    small_restarts: bool,
    diagonal_above: usize,
}

impl Default for CmaEs {
    fn default() -> Self {
        Self {
            step_size: 0.2,
            small_restarts: true,
            diagonal_above: 200,
        }
    }
}

impl CmaEs {
    setters! {
        /// The first standard deviation, as a share of each starting range. The default is 0.2.
        step_size: f64,
        /// Whether half of the budget goes to restarts with small populations and short steps, which
        /// suit landscapes with no overall slope. The default is true.
        small_restarts: bool,
        /// With more variables than this, at most 2 048, it learns only their scales, in time that
        /// grows as D. The default is 200.
        diagonal_above: usize,
    }

    pub(crate) fn usual_size(dim: usize) -> usize {
        4 + (3.0 * libm::log(dim as f64)) as usize
    }

    /// A descent over the whole starting box.
    pub(crate) fn launch(&self, size: usize, bar: Bar) -> Launch {
        Launch {
            size,
            step_size: self.step_size,
            bar,
        }
    }

    /// A life that begins at the best of its first population.
    pub(crate) fn life(&self, launch: Launch) -> State {
        State {
            settings: self.clone(),
            launch,
            centre: Vec::new(),
            descent: None,
            restarts: Restarts {
                base: launch.size,
                large: launch.size,
                lead: 0.0,
                is_small: false,
            },
        }
    }
}

impl Method for CmaEs {
    fn check(&self, _: usize) -> Result<()> {
        check_range("step_size", self.step_size, 1e-12..=1.0)?;
        check_range("diagonal_above", self.diagonal_above, 0..=MAX_FULL)
    }

    fn start(&self, size: usize) -> super::State {
        super::State::CmaEs(self.life(self.launch(size, Bar::None)))
    }

    fn traits(&self, dim: usize) -> Traits {
        Traits {
            population: Self::usual_size(dim),
            ..Traits::sampled()
        }
    }

    fn shape(&self, size: usize) -> Shape {
        Shape::plain(size)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    settings: CmaEs,
    launch: Launch,
    /// Where the descent began. Empty until then.
    centre: Vec<f64>,
    /// Absent too if every variable is fixed.
    descent: Option<Box<Descent>>,
    restarts: Restarts,
}

#[derive(Clone, Copy, Debug)]
struct Restarts {
    /// The populations of the first descent and of the latest large one.
    base: usize,
    large: usize,
    /// The evaluations that the large descents have had beyond the small ones.
    lead: f64,
    is_small: bool,
}

impl State {
    /// Begins at `centre` instead, with no first population.
    pub fn around(mut self, space: Space, centre: &[f64]) -> Self {
        self.begin(space, centre);
        self
    }

    /// Tells it of the record, as it now stands.
    pub fn raise_bar(&mut self, record: Score) {
        if let Some(descent) = &mut self.descent {
            descent.trend.bar = match descent.trend.bar {
                Bar::Hasty(_) => Bar::Hasty(record),
                _ => Bar::Patient(record),
            };
        }
    }

    pub fn first_step(&self) -> f64 {
        self.launch.step_size
    }

    /// The root mean square of how far it has come, as a share of each range.
    pub fn travel(&self, space: Space) -> f64 {
        self.descent
            .as_ref()
            .map_or(0.0, |descent| descent.distance(space, &self.centre))
    }

    /// The life that follows this one of so many `evaluations`, and its size, which is at most `room`.
    pub fn restart(
        &self,
        evaluations: u64,
        room: usize,
        record: Score,
        stream: Stream,
    ) -> (usize, super::State) {
        let mut restarts = self.restarts;
        restarts.lead += evaluations as f64 * if restarts.is_small { -1.0 } else { 1.0 };
        restarts.is_small = self.settings.small_restarts && restarts.lead > 0.0;
        let mut launch = self.settings.launch(
            restarts.large.saturating_mul(2).min(room),
            Bar::Patient(record),
        );
        if restarts.is_small {
            let [size, step]: [f64; 2] = stream.generator().random();
            let most = (restarts.large as f64 / restarts.base as f64 / 2.0).max(1.0);
            launch.size =
                ((restarts.base as f64 * libm::pow(most, size * size)) as usize).min(room);
            launch.step_size *= libm::pow(SMALLEST_STEP, step);
        } else {
            restarts.large = launch.size;
        }
        let next = Self {
            restarts,
            ..self.settings.life(launch)
        };
        (launch.size, super::State::CmaEs(next))
    }
}

impl Sampler for State {
    fn has_begun(&self) -> bool {
        !self.centre.is_empty()
    }

    fn begin(&mut self, space: Space, leader: &[f64]) {
        let axes = UnitBox::new(space).axes;
        self.centre = leader.to_vec();
        self.descent = (!axes.is_empty()).then(|| {
            Box::new(Descent::new(
                &self.settings,
                self.launch,
                space,
                axes,
                leader,
            ))
        });
    }

    fn propose(&mut self, space: Space, stream: Stream, points: &mut Vec<f64>) {
        match &mut self.descent {
            Some(descent) => descent.propose(space, stream, &self.centre, points),
            None => points.extend(self.centre.repeat(self.launch.size)),
        }
    }

    fn learn(
        &mut self,
        space: Space,
        Told {
            scores, relaxation, ..
        }: Told,
    ) {
        let scores: Vec<_> = scores.iter().collect();
        let least = scores
            .iter()
            .fold(f64::MAX, |least, score| least.min(score.value.abs()));
        if let Some(descent) = &mut self.descent {
            descent.learn(space, &scores, relaxation, space.rounding(least));
        }
    }

    fn is_over(&self) -> bool {
        self.descent
            .as_ref()
            .is_some_and(|descent| descent.ending.is_some())
    }

    fn is_consistent(&self, dim: usize, room: usize) -> bool {
        let Restarts { base, large, .. } = self.restarts;
        let descends = |descent: &Descent| self.has_begun() && descent.is_consistent(dim, room);
        [0, dim].contains(&self.centre.len())
            && [base, large, self.launch.size]
                .iter()
                .all(|size| (4..=room).contains(size))
            && self.descent.as_deref().is_none_or(descends)
    }
}
