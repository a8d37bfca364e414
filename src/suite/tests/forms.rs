//! Evaluates a function natively or in WGSL, with a chosen team size and noise value.
//! A team is the invocations that share one evaluation.

use std::sync::Mutex;

use crate::engine::gpu::math::probe;
use crate::problem::function::{Function, NativeFunction};
use crate::problem::lanes::{LANES, Lanes, Real};
use crate::problem::{Objective, Precision, Problem};
use crate::wgsl::math::library;

/// On OpenGL, wgpu panics when a thread waits six seconds for another to finish compiling.
static ADAPTER: Mutex<()> = Mutex::new(());

pub fn function<'a>(problem: &'a Problem) -> &'a dyn Function {
    match &problem.objective {
        Objective::Function(function) => &**function,
        _ => panic!("{} is not built in", problem.name),
    }
}

pub fn native(
    function: &dyn Function,
    precision: Precision,
    noise: f64,
    points: &[Vec<f64>],
) -> Vec<f64> {
    match precision {
        Precision::F32 => in_lanes(&*function.native_f32(), noise, points),
        Precision::F64 => in_lanes(&*function.native_f64(), noise, points),
    }
}

fn in_lanes<R: Real>(
    function: &dyn NativeFunction<R>,
    noise: f64,
    points: &[Vec<f64>],
) -> Vec<f64> {
    // Stale scratch space must not reach a result.
    let mut scratch = vec![Lanes::splat(R::of(f64::NAN)); 100];
    let batches = points.chunks(LANES).flat_map(|batch| {
        let gene =
            |index: usize| std::array::from_fn(|lane| R::of(batch[lane % batch.len()][index]));
        let x: Vec<_> = (0..batch[0].len()).map(gene).map(Lanes).collect();
        function
            .evaluate(&x, Lanes::splat(R::of(noise)), &mut scratch)
            .0
    });
    batches.take(points.len()).map(Into::into).collect()
}

/// With a team of up to `team` threads, which is a power of two and at most 64.
pub fn shader(
    function: &dyn Function,
    precision: Precision,
    team: usize,
    noise: f64,
    points: &[Vec<f64>],
) -> Vec<f64> {
    let shader = function.shader(precision);
    let team = team.min(shader.parts.next_power_of_two());
    let (count, dim) = (points.len(), points[0].len());
    let source = format!(
        "const DIM = {dim}u; const CHUNKS = (DIM + 3u) / 4u; const TEAM = {team}u;
        const ON_CARD = false;
        const POINTS = {count}u; const NOISE = {noise:?};\n{}{}{}",
        library(precision),
        shader.source,
        include_str!("team.wgsl"),
    );
    let mut pairs = Vec::new();
    for numbers in points.iter().chain([&shader.constants]) {
        pairs.extend(numbers.iter().map(|&number| [0.0, number]));
        pairs.resize(pairs.len().next_multiple_of(4), [0.0; 2]);
    }
    // There is a thread for each pair.
    pairs.resize(pairs.len().max(count * team), [0.0; 2]);
    let _turn = ADAPTER.lock();
    probe::run(precision, &source, &pairs)[..count].to_vec()
}
