//! L-SRTDE: Stanovov and Semenkin, "Success Rate-based Adaptive Differential Evolution L-SRTDE for
//! CEC 2024 Competition". *Top* is the best N so far, and *newest* a ring of accepted trials.
//!
//! This is a synchronous variant: the original updates its ring after every trial, and this one
//! after every generation. A generation's rows are three blocks of N: *top*, *newest* and the
//! trials. The host decides which old rows form the next two sets, and the dispatch gathers them.
//! Auxiliary values are the numbers that an engine stores after a population's scores. The lookup
//! is the array of words, such as rankings, that the host sends with a generation.

use serde::{Deserialize, Serialize};

use super::success::{lehmer_mean, reduced_size};
use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    Context, Feedback, Footprint, Method, Plan, Standing, Strategy, parameters,
};
use crate::algorithm::{RepairRule, Traits, Variation};
use crate::support::error::{Result, check_range};

/// A trial's auxiliary values: its realised Cr (0 if it was not accepted) and its improvement.
const AUX: usize = 2;

/// L-SRTDE: sets F from the success rate, and keeps the newest individuals as well as the best.
///
/// Its default first population is 20 for each variable, which shrinks to 4, and its default
/// repair is `redraw`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LSrtde {
    memory_size: usize,
    rank_pressure: f64,
}

impl Default for LSrtde {
    fn default() -> Self {
        Self {
            memory_size: 5,
            rank_pressure: 3.0,
        }
    }
}

impl LSrtde {
    setters! {
        /// H, the size of the memory of Cr. The default is 5.
        memory_size: usize,
        /// k in the weight e^(−k·rank/N) of a partner from the newest. The default is 3.
        rank_pressure: f64,
    }
}

impl Method for LSrtde {
    fn check(&self, _: usize) -> Result<()> {
        check_range("memory_size", self.memory_size, 1..=1000)?;
        check_range("rank_pressure", self.rank_pressure, 0.1..=20.0)
    }

    fn start(&self, _: usize) -> crate::algorithm::State {
        crate::algorithm::State::LSrtde(State {
            rank_pressure: self.rank_pressure,
            memory: vec![1.0; self.memory_size],
            next_slot: 0,
            success_rate: 0.5,
            accepted: Vec::new(),
            ring_place: 0,
        })
    }

    fn traits(&self, dim: usize) -> Traits {
        Traits {
            population: 20 * dim,
            repair: RepairRule::Redraw,
            shrinks: true,
            ..Traits::of(Variation::Srtde)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            rows: 3 * size,
            scored: 3 * size,
            aux: AUX * size,
            reported_aux: AUX,
            lookup: 3 * size + self.memory_size,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) rank_pressure: f64,
    pub(crate) memory: Vec<f64>,
    pub(crate) next_slot: usize,
    pub(crate) success_rate: f64,
    /// The rows of the last generation's accepted trials.
    pub(crate) accepted: Vec<u32>,
    /// The place in *newest* that the next accepted trial takes.
    pub(crate) ring_place: usize,
}

impl State {
    fn scale_factor(&self) -> f64 {
        0.4 + 0.25 * libm::tanh(5.0 * self.success_rate)
    }

    /// The old rows that make up *newest*, in ring order, once the accepted trials have entered.
    fn ring(&mut self, context: &Context) -> Vec<u32> {
        let is_first = context.generation == 0;
        let first = if is_first { 0 } else { context.size as u32 };
        let mut ring: Vec<_> = (first..).take(context.size).collect();
        for &row in &self.accepted {
            ring[self.ring_place % context.size] = row;
            self.ring_place = self.ring_place % context.size + 1;
        }
        ring
    }
}

parameters!(SrtdeParameters {
    /// p, the number of the best in *top* from which x_pbest is drawn.
    guides,
    /// 1 − e^(−k) and N / k, for the inverse distribution function of the rank of partner r1.
    rank_mass,
    rank_scale
});

impl Strategy for State {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0).with_scores()
    }

    /// The lookup holds *top* by rank, *newest* in ring order, *newest* by rank, then the memory.
    fn plan(&mut self, context: &Context, standing: &Standing, lookup: &mut Vec<u32>) -> Plan {
        let size = reduced_size(context);
        let keyed = |row: u32| (standing.key(row), row);
        let mut top: Vec<_> = (0..context.size as u32)
            .chain(self.accepted.iter().copied())
            .map(keyed)
            .collect();
        // The old top is already in order, which this sort makes use of.
        top.sort();
        let ring = self.ring(context);
        let mut ranked: Vec<_> = ring.iter().copied().map(keyed).collect();
        ranked.sort_unstable();
        let last = ranked[size - 1];

        lookup.extend(top[..size].iter().map(|entry| entry.1));
        lookup.extend(ring.into_iter().filter(|&row| keyed(row) <= last));
        lookup.extend(ranked[..size].iter().map(|entry| entry.1));
        lookup.extend(self.memory.iter().map(|&rate| (rate as f32).to_bits()));
        let elite = (0.7 * size as f64 * libm::exp(-7.0 * self.success_rate)).floor();
        Plan {
            size: size as u32,
            first_slot: 2 * size as u32,
            entries: self.memory.len() as u32,
            scale_factor: self.scale_factor() as f32,
            ..Plan::default()
        }
        .with_parameters(SrtdeParameters {
            guides: elite.max(2.0) as f32,
            rank_mass: -libm::expm1(-self.rank_pressure) as f32,
            rank_scale: (size as f64 / self.rank_pressure) as f32,
        })
    }

    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        let aux = &feedback.aux.as_chunks::<AUX>().0[..context.size];
        let rows = (2 * context.size as u32..).zip(aux);
        // A trial with no value enters only if it lowered the violation. NaN is never worse than
        // NaN, so such trials would otherwise take over the ring.
        let has_value = |row: u32| feedback.scores.get(row as usize).is_number();
        self.accepted = rows
            .filter(|&(row, &[share, gain])| share > 0.0 && (has_value(row) || gain > 0.0))
            .map(|(row, _)| row)
            .collect();
        self.success_rate = self.accepted.len() as f64 / context.size as f64;
        let successes = aux.iter().filter(|[share, _]| *share > 0.0);
        if let Some(rate) = lehmer_mean(successes.map(|&[share, gain]| (share, gain))) {
            self.memory[self.next_slot] = self.memory[self.next_slot].midpoint(rate);
            self.next_slot = (self.next_slot + 1) % self.memory.len();
        }
    }

    fn means(&self) -> Option<(f64, f64)> {
        let mean_cr = self.memory.iter().sum::<f64>() / self.memory.len() as f64;
        Some((self.scale_factor(), mean_cr))
    }
}
