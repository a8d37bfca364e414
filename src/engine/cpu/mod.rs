//! The native engine: the twin of the shaders, with threads and SIMD.

mod engine;
mod gene;
mod generation;
mod job;
mod logarithmic;
mod member;
mod objective;
mod pass;
mod random;
mod source;
mod store;
mod survival;
mod trial;
mod variation;

use std::sync::Arc;

use super::{Engine, SearchSpace, Workload};
use crate::problem::lanes::LANES;
use crate::problem::{Objective, Precision, Problem};
use crate::wgsl::native::NativeSource;
use engine::CpuEngine;
use objective::Evaluation;

pub(super) fn engine<'a>(
    problem: &Problem<'a>,
    source: Option<Arc<NativeSource>>,
    workload: &Workload,
    space: &SearchSpace,
) -> Box<dyn Engine + 'a> {
    match space.precision {
        Precision::F32 => {
            let evaluation = Evaluation::new(problem, source, |function| function.native_f32());
            Box::new(CpuEngine::new(evaluation, workload, space))
        }
        Precision::F64 => {
            let evaluation = Evaluation::new(problem, source, |function| function.native_f64());
            Box::new(CpuEngine::new(evaluation, workload, space))
        }
    }
}

/// The bytes that an engine takes for the populations of `workload`.
pub(super) fn memory(workload: &Workload, space: &SearchSpace, problem: &Problem) -> u64 {
    let stride = space.dim().next_multiple_of(LANES);
    let exchanges = matches!(
        problem.objective,
        Objective::Batch(_) | Objective::AskTell { .. }
    );
    let keeps_members = exchanges
        || matches!(problem.objective, Objective::Wgsl(_))
        || workload
            .variations
            .iter()
            .copied()
            .any(variation::has_state);
    let each = usize::from(keeps_members) * size_of::<member::Member>()
        + usize::from(exchanges)
            * 8
            * (space.dim() + space.objectives.max(1) + space.constraints.count().max(1));
    workload.total(|region| {
        let numbers = region.footprint.rows * stride + region.scalars(space.constrained);
        2 * numbers * space.precision.bytes() + region.individuals * each
    })
}
