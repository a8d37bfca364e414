//! What an algorithm does on the host, and what it tells an engine to do.
//! The lookup is the array of words, such as rankings, that the host sends with a generation.
//! Auxiliary values are numbers stored after the scores, such as each individual's F and Cr. The
//! elite is the p best.

use std::f32::consts::TAU;

use bytemuck::{Pod, bytes_of, bytes_of_mut};
use rand::RngExt;

use super::penalty::AdaptivePenalty;
use super::ranking::{Need, Ranking};
use super::stream::{Purpose, Stream};
use crate::algorithm::{State, Traits};
use crate::problem::score::Scores;
use crate::support::error::Result;

/// The most local searches after one generation. They run one after another.
pub(crate) const MAX_SEARCHES: usize = 64;

/// An algorithm's settings.
pub(crate) trait Method: Send + Sync {
    /// Checks the settings for a population of `size`.
    fn check(&self, size: usize) -> Result<()>;
    fn start(&self, size: usize) -> State;
    fn traits(&self, dim: usize) -> Traits;

    /// The memory of a population of `size`. It must not allocate: `size` may be absurd.
    fn footprint(&self, size: usize) -> Footprint;
}

/// One population's adaptive state. Each generation calls `need`, `plan` and `adapt` in turn.
pub(crate) trait Strategy {
    /// How much of the ranking the coming generation reads.
    fn need(&self, context: &Context) -> Need;

    /// Plans the coming generation. Words that it pushes to `lookup` start at `Plan::lookup`.
    fn plan(&mut self, context: &Context, _standing: &Standing, _lookup: &mut Vec<u32>) -> Plan {
        Plan::steady(context)
    }

    /// Sees the initial population. Its auxiliary values are valid only with several objectives.
    fn initialised(&mut self, _context: &Context, _feedback: &Feedback) {}

    /// Learns from the generation just made.
    fn adapt(&mut self, _context: &Context, _feedback: &Feedback) {}

    /// F_m and Cr_m, the means of F and Cr, where the algorithm has them.
    fn means(&self) -> Option<(f64, f64)> {
        None
    }

    /// The individuals that get a local search before the coming generation, each with its budget.
    fn refinements(&self, _context: &Context, _standing: &Standing) -> Vec<(u32, u64)> {
        Vec::new()
    }
}

/// The memory that one generation of a population takes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Footprint {
    /// Rows of positions. The individuals come first.
    pub rows: usize,
    /// How many of the first rows have a score.
    pub scored: usize,
    /// The number of auxiliary values, which the variation keeps after the scores.
    pub aux: usize,
    /// How many auxiliary values of each individual the host reads. They come first.
    pub reported_aux: usize,
    /// The most words that `plan` pushes.
    pub lookup: usize,
}

impl Footprint {
    /// A row and a score for each individual, and nothing else.
    pub fn plain(size: usize) -> Self {
        Self {
            rows: size,
            scored: size,
            ..Self::default()
        }
    }
}

/// Declares an algorithm's parameters: up to four numbers, with a twin in its shader.
macro_rules! parameters {
    ($name:ident { $($(#[$doc:meta])* $field:ident),+ $(,)? }) => {
        #[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        pub(crate) struct $name { $($(#[$doc])* pub $field: f32),+ }
    };
}
pub(crate) use parameters;

parameters!(CauchyParameters { cauchy_floor });

impl CauchyParameters {
    pub fn around(location: f64) -> Self {
        let cauchy_floor = cauchy_floor(location);
        Self { cauchy_floor }
    }
}

/// How much of a budget is spent, kept as a ratio so that schedules round exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fraction {
    pub done: u64,
    pub total: u64,
}

impl Fraction {
    pub fn new(done: u64, total: u64) -> Self {
        match done < total {
            true => Self { done, total },
            false => Self { done: 1, total: 1 },
        }
    }

    pub fn max(self, other: Self) -> Self {
        let is_behind = other.as_f64() > self.as_f64();
        if is_behind { other } else { self }
    }

    pub fn as_f64(self) -> f64 {
        self.done as f64 / self.total as f64
    }
}

/// A population's progress in its epoch, which is the time between two restarts.
pub(crate) struct Context {
    /// N, the current population size.
    pub size: usize,
    /// The population size at the start of the epoch.
    pub first_size: usize,
    /// The generations already made.
    pub generation: u64,
    pub progress: Fraction,
    /// The random stream of this epoch.
    pub epoch: Stream,
}

impl Context {
    /// A generator for this generation and purpose.
    pub fn generator(&self, purpose: Purpose) -> rand_pcg::Pcg64Mcg {
        self.epoch
            .child(self.generation)
            .branch(purpose)
            .generator()
    }

    /// Whether the generation is a positive multiple of `period`. A period of 0 gives false.
    pub fn follows(&self, period: u64) -> bool {
        self.generation > 0 && self.generation.is_multiple_of(period)
    }

    /// A stream that changes every `length` generations.
    pub fn period(&self, length: u64) -> Stream {
        let periods = self.epoch.branch(Purpose::Period);
        periods.child(self.generation / length)
    }
}

/// What the host knows of the current generation.
pub(crate) struct Standing<'a> {
    pub ranking: &'a Ranking,
    /// The scores, valid only if the [`Need`] asked for them.
    pub scores: Scores<'a>,
    pub penalty: AdaptivePenalty,
}

impl Standing<'_> {
    /// The sort key by which the ranking orders a row.
    pub fn key(&self, row: u32) -> (u64, u64) {
        self.penalty.apply(self.scores.get(row as usize)).key()
    }
}

/// What an engine reports of a generation.
pub(crate) struct Feedback<'a> {
    pub tally: Tally,
    /// The scores and auxiliary values are valid only if the [`Footprint`] reports auxiliary values.
    pub scores: Scores<'a>,
    pub aux: &'a [f64],
}

/// Sums over a population. They are integers, so the order of addition does not matter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub evaluated: u64,
    /// Four sums, of the variation's choice, of numbers in [0, 1] scaled by [`Tally::UNIT`].
    pub sums: [u64; 4],
}

impl Tally {
    /// 2²³, so that the sum over a workgroup of 256 fits in 32 bits.
    pub const UNIT: f32 = 8_388_608.0;

    pub fn real_sums(&self) -> [f64; 4] {
        self.sums.map(|sum| sum as f64 / f64::from(Self::UNIT))
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            evaluated: self.evaluated + other.evaluated,
            sums: std::array::from_fn(|index| self.sums[index] + other.sums[index]),
        }
    }
}

/// One generation's parameters. Twin: `Plan` in `shaders/control.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Plan {
    /// The individuals in the new generation.
    pub size: u32,
    /// The row of the first new individual. The rows before it get scores too.
    pub first_slot: u32,
    /// 1 in the first generation, when the auxiliary values and extra rows hold nothing yet.
    pub fresh: u32,
    /// Where the ranking's order starts in the lookup.
    pub order: u32,
    /// How many entries of the order are sorted.
    pub sorted: u32,
    /// How many entries of the order are the elite, or 0 if the elite is known by its threshold.
    pub elite: u32,
    pub threshold_low: u32,
    pub threshold_high: u32,
    pub tie_share: u32,
    /// Where the algorithm's own words start in the lookup.
    pub lookup: u32,
    /// How many entries the algorithm's own words hold.
    pub entries: u32,
    /// The first row after the individuals.
    pub extra_rows: u32,
    /// The archive's slots in the old generation.
    pub archive_old: u32,
    /// The archive's slots in the new generation.
    pub archive_new: u32,
    /// The slot at which this generation's writes to the archive start.
    pub archive_shift: u32,
    /// The low and high words of a random key that stays the same for several generations.
    pub period_low: u32,
    pub period_high: u32,
    pub scale_factor: f32,
    pub crossover_rate: f32,
    /// The bytes of the algorithm's own struct of parameters.
    pub parameters: [f32; 4],
    /// Where the weights of the individual constraints start in the lookup.
    pub weights: u32,
    /// 1 if each point's constraints are written to the auxiliary values.
    pub keeps_constraints: u32,
    /// The greatest violation that the adaptive penalty applies to.
    pub slack: f32,
    /// The adaptive penalty's coefficient.
    pub penalty: f32,
    /// The index of the best individual by the raw scores.
    pub best: u32,
}

impl Plan {
    pub fn with_parameters<P: Pod>(mut self, parameters: P) -> Self {
        bytes_of_mut(&mut self.parameters)[..size_of::<P>()].copy_from_slice(bytes_of(&parameters));
        self
    }

    #[inline(always)]
    pub fn parameters<P: Pod>(&self) -> P {
        bytemuck::pod_read_unaligned(&bytes_of(&self.parameters)[..size_of::<P>()])
    }

    /// A generation of the same size as the last.
    pub fn steady(context: &Context) -> Self {
        Self {
            size: context.size as u32,
            ..Self::default()
        }
    }

    /// Adds an archive that had `old` slots in the last generation and has `new` in this one.
    pub fn with_archive(self, context: &Context, old: usize, new: usize) -> Self {
        let (mut generator, is_first) = (
            context.generator(Purpose::Planning),
            context.generation == 0,
        );
        Self {
            archive_old: if is_first { 0 } else { old as u32 },
            archive_new: new as u32,
            archive_shift: generator.random_range(0..new.max(1) as u32),
            ..self
        }
    }
}

/// The angle, in turns, at which a Cauchy variate of scale 0.1 around `location` is zero.
///
/// Drawing only above it equals redrawing every F that is not positive, with no loop.
pub(crate) fn cauchy_floor(location: f64) -> f32 {
    -(libm::atan(location / 0.1) as f32) / TAU
}
