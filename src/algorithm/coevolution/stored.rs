//! The groups and their searches as a checkpoint holds them.

use super::{grouping, line, part};
use crate::algorithm::CmaEs;
use crate::algorithm::cma::stored::{Axis, Descent};
use crate::support::stored::{stored, stored_enums};

stored! {
    Cooperation(super::Cooperation, without turns) {
        settings: CmaEs, width: usize, room: usize, shared: Vec<f64>, first_value: f64, value: f64,
        tolerance: f64, grouping: Option<Box<Grouping>>, groups: Vec<Vec<usize>>, parts: Vec<Part>,
        cursor: usize, evaluations: u64, wake_at: u64,
    }
    Grouping(grouping::Grouping) {
        near: Vec<f64>, far: Vec<f64>, level: f64, magnitude: f64, groups: Vec<Vec<usize>>,
        rest: Vec<usize>, phase: Phase, values: Vec<f64>,
    }
    Halves(grouping::Halves) { ends: Vec<usize>, joining: Vec<usize> }
    Part(part::Part) { search: Search, pay: f64, missed: u32 }
    Group(part::Group) { descent: Descent, level: f64, rounding: f64, confirmations: u32 }
    Line(line::Line) {
        axis: Axis, samples: Vec<Sample>, next: Option<f64>, idle: u32, patience: u32,
    }
    Sample(line::Sample) { place: f64, rise: f64, rounding: f64 }
}

stored_enums! {
    Phase(grouping::Phase) {
        "screening" => Screening, "growing" => Growing(halves: Halves), "checking" => Checking,
    }
    Search(part::Search) { "line" => Line(line: Line), "group" => Group(group: Box<Group>) }
}
