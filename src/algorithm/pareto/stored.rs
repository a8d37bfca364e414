//! A front's search as a checkpoint holds it.

use crate::algorithm::population::stored::AdepbxState;
use crate::support::stored::stored;

stored! {
    State(super::State) {
        means: AdepbxState, objectives: usize, success_rates: [f64; 2], penalty: Option<Penalty>,
        kept: Vec<u32>, order: Vec<u32>, elite: usize, harvest as pareto_set: ParetoSet,
    }
    Penalty(super::Penalty) { half_spans: Vec<f64> }
    ParetoSet(super::ParetoSet) {
        fetched: usize, rows: Vec<u32>, positions: Vec<f64>, values: Vec<f64>,
    }
}
