//! The groups and their searches as a checkpoint holds them.

use super::{grouping, line_search, subproblem};
use crate::algorithm::CmaEs;
use crate::algorithm::cma::stored::{Axis, CmaRun};
use crate::support::stored::{stored, stored_enums};

stored! {
    Coevolution(super::Coevolution, without turns) {
        settings: CmaEs, width: usize, room as capacity: usize, shared as context: Vec<f64>,
        first_value: f64, value: f64, tolerance: f64, grouping: Option<Box<Grouping>>,
        groups: Vec<Vec<usize>>, parts: Vec<Subproblem>, cursor: usize, evaluations: u64,
        wake_at: u64,
    }
    Grouping(grouping::Grouping) {
        near: Vec<f64>, far: Vec<f64>, level as f_base: f64, magnitude: f64,
        groups: Vec<Vec<usize>>, rest: Vec<usize>, phase: Phase, values: Vec<f64>,
    }
    Halves(grouping::Halves) { ends: Vec<usize>, joining: Vec<usize> }
    Subproblem(subproblem::Subproblem) {
        search as solver: Solver, pay as contribution: f64, missed: u32,
    }
    GroupCma(subproblem::GroupCma) {
        descent as run: CmaRun, level as offset: f64, rounding: f64, confirmations: u32,
    }
    BrentStep(line_search::BrentStep) {
        axis: Axis, samples: Vec<LinePoint>, next: Option<f64>, idle: u32, patience: u32,
    }
    LinePoint(line_search::LinePoint) { place as x: f64, rise as delta: f64, rounding: f64 }
}

stored_enums! {
    Phase(grouping::Phase) {
        "screening" => Screening, "growing" => Growing(halves: Halves), "checking" => Checking,
    }
    Solver(subproblem::Solver) {
        "line" => Line(line: BrentStep), "group" => Group(group: Box<GroupCma>),
    }
}
