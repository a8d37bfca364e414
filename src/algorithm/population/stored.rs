//! The states of ADEpBX and its rivals as a checkpoint holds them.

use super::{adepbx, de, l_shade, l_srtde, sade, tries};
use crate::algorithm::{DmsLPso, Jade, Jde, LShade, Sade};
use crate::support::stored::{stored, stored_as_serde};

stored_as_serde! { DmsLPso, Jade, Jde, LShade, Sade }

stored! {
    AdepbxState(adepbx::State, without ranks) {
        group: usize, scale_factor: f64, crossover_rate: f64,
    }
    Tries(tries::Tries) { pooled: AdepbxState, stages: u64, length: u64, fewest: usize }
    DeState(de::State) { scale_factor: f64, crossover_rate: f64 }
    SadeState(sade::State) {
        settings: Sade, rand_chance: f64, crossover_rate: f64, trials: [f64; 2],
        successes: [f64; 2], rate_sum: f64, rate_count: f64,
    }
    ShadeState(l_shade::State) {
        settings: LShade, memory: Vec<(f64, Option<f64>)>, next_slot: usize,
    }
    SrtdeState(l_srtde::State) {
        rank_pressure: f64, memory: Vec<f64>, next_slot: usize, success_rate: f64,
        accepted: Vec<u32>, ring_place: usize,
    }
}
