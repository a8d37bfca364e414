//! The algorithms' states as a checkpoint holds them.

use super::ranking::{self, sketch};
use super::{Algorithm, DmsLPso, Jade, Jde, LShade, Repair, Sade};
use super::{adepbx, de, host_search, l_shade, l_srtde, quasi_newton, sade, stream};
use crate::problem::{Goal, Precision, score};
use crate::stored::{Stored, as_they_are, stored, stored_enums};

as_they_are! { Algorithm, DmsLPso, Jade, Jde, LShade, Sade, Repair, Goal, Precision }

stored! {
    Score(score::Score) { value: f64, violation: f64 }
    AdepbxState(adepbx::State, without ranks) {
        group: usize, scale_factor: f64, crossover_rate: f64,
    }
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
    Ranking(ranking::Ranking) {
        need: Need, order: Vec<u32>, best: Score, threshold: Option<Threshold>,
        cutoff: Option<Cutoff>,
    }
    Need(ranking::Need) { sorted: usize, elite: usize, scores: bool }
    Threshold(sketch::Threshold) { key: u64, tie_share: u32 }
    Cutoff(sketch::Cutoff) { key: u64, index: u32, room: u32 }
}

stored_enums! {
    State(super::State) {
        Adepbx(state: AdepbxState), De(state: DeState), DeTargetToBest(state: DeState),
        Jade(state: Jade), Jde(state: Jde), Sade(state: SadeState), DmsLPso(state: DmsLPso),
        LShade(state: ShadeState), LSrtde(state: SrtdeState),
    }
    HostMethod(host_search::HostMethod) { QuasiNewton }
    HostSearch(host_search::HostSearch) { QuasiNewton(search: quasi_newton::stored::Search) }
}

impl Stored<stream::Stream> for u64 {
    fn store(live: &stream::Stream) -> Self {
        live.0
    }

    fn load(self) -> stream::Stream {
        stream::Stream(self)
    }
}
