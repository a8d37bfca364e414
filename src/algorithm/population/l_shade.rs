//! L-SHADE: Tanabe and Fukunaga, "Improving the Search Performance of SHADE Using Linear
//! Population Size Reduction" (2014), with the settings of the authors' corrected release.
//!
//! Individual k of a new generation descends from the k-th best of the old, so the worst drop out
//! when the population shrinks.
//! Auxiliary values are the numbers that an engine stores after a population's scores.

use serde::{Deserialize, Serialize};

use super::success::{lehmer_mean, reduced_size};
use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    Context, Feedback, Footprint, Method, Plan, Standing, Strategy, cauchy_floor,
};
use crate::algorithm::{MIN_POPULATION, Traits, Variation};
use crate::support::error::{Result, check_range};

/// An individual's auxiliary values: its F (0 if it did not succeed), its Cr and its improvement.
const AUX: usize = 3;

/// L-SHADE: JADE with a memory of successful parameters and a population that shrinks to 4.
///
/// Its default first population is 18 for each variable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LShade {
    memory_size: usize,
    elite_share: f64,
    archive_rate: f64,
}

impl Default for LShade {
    fn default() -> Self {
        Self {
            memory_size: 5,
            elite_share: 0.11,
            archive_rate: 1.4,
        }
    }
}

impl LShade {
    setters! {
        /// H, the remembered pairs of F and Cr. The default is 5.
        memory_size: usize,
        /// p, the share of the population that mutation is drawn toward. The default is 0.11.
        elite_share: f64,
        /// The archive's size, as a multiple of the population's, up to 3. The default is 1.4.
        archive_rate: f64,
    }

    fn archive_size(&self, size: usize) -> usize {
        (self.archive_rate * size as f64).round() as usize
    }
}

impl Method for LShade {
    fn check(&self, _: usize) -> Result<()> {
        check_range("memory_size", self.memory_size, 1..=1000)?;
        check_range("elite_share", self.elite_share, 0.0..=1.0)?;
        check_range("archive_rate", self.archive_rate, 0.0..=3.0)
    }

    fn start(&self, _: usize) -> crate::algorithm::State {
        crate::algorithm::State::LShade(State {
            settings: self.clone(),
            memory: vec![(0.5, Some(0.5)); self.memory_size],
            next_slot: 0,
        })
    }

    fn traits(&self, dim: usize) -> Traits {
        Traits {
            population: (18 * dim).max(MIN_POPULATION),
            shrinks: true,
            ..Traits::of(Variation::Shade)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            rows: size + self.archive_size(size),
            scored: size,
            aux: AUX * size + self.archive_size(size),
            reported_aux: AUX,
            lookup: 3 * self.memory_size,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) settings: LShade,
    /// The success history (M_F, M_Cr). `None` is the terminal value, which makes Cr exactly 0.
    pub(crate) memory: Vec<(f64, Option<f64>)>,
    pub(crate) next_slot: usize,
}

impl Strategy for State {
    fn need(&self, context: &Context) -> Need {
        let size = reduced_size(context);
        let elite = (self.settings.elite_share * size as f64).round() as usize;
        Need::new(size, elite.max(2)).with_scores()
    }

    fn plan(&mut self, context: &Context, standing: &Standing, lookup: &mut Vec<u32>) -> Plan {
        for &(scale, rate) in &self.memory {
            // A mean of −1 is so far below zero that every Cr is clipped to 0.
            let rate = rate.unwrap_or(-1.0);
            lookup.extend([scale as f32, cauchy_floor(scale), rate as f32].map(f32::to_bits));
        }
        let size = standing.ranking.need.sorted;
        let plan = Plan {
            size: size as u32,
            entries: self.memory.len() as u32,
            ..Plan::default()
        };
        let [old, new] = [context.size, size].map(|size| self.settings.archive_size(size));
        plan.with_archive(context, old, new)
    }

    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        let aux = &feedback.aux.as_chunks::<AUX>().0[..context.size];
        let successes = aux.iter().filter(|[scale, ..]| *scale > 0.0);
        if let Some(scale) = lehmer_mean(successes.clone().map(|&[scale, _, gain]| (scale, gain))) {
            let rate = lehmer_mean(successes.map(|&[_, rate, gain]| (rate, gain)));
            self.memory[self.next_slot] = (scale, rate);
            self.next_slot = (self.next_slot + 1) % self.memory.len();
        }
    }

    fn means(&self) -> Option<(f64, f64)> {
        let sums = self.memory.iter().fold((0.0, 0.0), |sums, slot| {
            (sums.0 + slot.0, sums.1 + slot.1.unwrap_or(0.0))
        });
        let count = self.memory.len() as f64;
        Some((sums.0 / count, sums.1 / count))
    }
}
