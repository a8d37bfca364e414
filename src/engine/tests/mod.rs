//! The operators, seen in the trials that each engine makes from a population built to show them.

mod operators;

use std::sync::OnceLock;

use super::*;
use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::common::strategy::{Context, Fraction, Plan, Standing};
use crate::algorithm::common::stream::Stream;
use crate::algorithm::{Algorithm, RepairRule};
use crate::problem::score::Scores;
use crate::problem::{Bounds, Goal, Precision, Problem};

pub(crate) fn gpu() -> Device {
    static GPU: OnceLock<gpu::Gpu> = OnceLock::new();
    GPU.get_or_init(|| gpu::Gpu::best().expect("these tests need an adapter"))
        .clone()
        .into()
}

/// The adapter with the kernels for software adapters, and with those for hardware GPUs.
pub(crate) fn forms() -> [Device; 2] {
    [false, true].map(|acts_as_hardware| match gpu() {
        Device::Gpu(mut gpu) => {
            gpu.acts_as_hardware = acts_as_hardware;
            gpu.into()
        }
        other => other,
    })
}

fn engines() -> [Device; 2] {
    [gpu(), Device::Cpu]
}

/// The trials of `repeats` independent generations from `rows`, each with its individual's index.
///
/// Individual i has rank i, and a score so bad that every trial replaces it.
fn trials(
    device: &Device,
    algorithm: impl Into<Algorithm>,
    rows: &[Vec<f64>],
    repeats: usize,
    adjust: impl Fn(&mut Plan),
) -> Vec<(usize, Vec<f64>)> {
    let (size, dim) = (rows.len(), rows[0].len());
    let method = algorithm.into().method().unwrap();
    let bounds = Bounds::uniform(dim, -1e3..=1e3).unwrap();
    let problem = match device {
        Device::Cpu => Problem::from_fn(|_| 0.0, bounds.clone()),
        _ => Problem::wgsl(
            "fn objective(x: Point) -> Real { return 0.0; }",
            bounds.clone(),
        ),
    };
    let variation = method.traits(dim).variation.unwrap();
    let workload = Workload {
        regions: vec![Region {
            individuals: size,
            footprint: method.footprint(size),
        }],
        runs: repeats,
        variations: vec![variation],
        ..Workload::default()
    };
    let (precision, goal) = (Precision::F32, Goal::Minimize);
    let space = SearchSpace::new(&bounds, None, precision, Default::default(), goal).unwrap();
    let load = Load {
        individuals: size,
        bursts: false,
    };
    let builder = EngineBuilder::new(&problem, device, Some(precision), load).unwrap();
    let mut engine = builder.engines(&workload, &space, 1).unwrap().remove(0);

    let scalars: Vec<_> = (1..=size).map(|rank| rank as f64).collect();
    let scores = Scores::all(&scalars, false);
    let epoch = Stream::new(1);
    let context = Context {
        size,
        first_size: size,
        generation: 0,
        progress: Fraction::new(0, 1),
        epoch,
    };
    let mut state = method.start(size);
    let ranking = Ranking::exact(scores, state.strategy().need(&context));
    let mut step = Step {
        lookup: ranking.order.clone(),
        ..Step::default()
    };
    let mut plan = state.strategy_mut().plan(
        &context,
        &Standing {
            ranking: &ranking,
            scores,
            penalty: Default::default(),
        },
        &mut step.lookup,
    );
    (plan.lookup, plan.elite) = (ranking.order.len() as u32, ranking.need.elite as u32);
    (plan.fresh, plan.extra_rows) = (1, size as u32);
    adjust(&mut plan);
    for region in 0..repeats {
        let old = Place { region, page: 0 };
        let stream = epoch.child(region as u64);
        let task = Task {
            old,
            new: Place { page: 1, ..old },
            variation: Some(variation),
            given: 0,
            trials: size,
            repair: RepairRule::Midpoint,
            stream,
            plan,
            cutoff: None,
        };
        step.row_writes.push((old.span(0, size), rows.concat()));
        step.scalar_writes
            .push((old.span(0, size), scalars.clone()));
        step.row_reads.push(task.new.span(0, size));
        step.push(task);
    }
    let readback = engine.run(&step).unwrap();
    let made = Vec::from_iter(step.row_reads.iter().flat_map(|&span| readback.rows(span)));
    (0..size)
        .cycle()
        .zip(made.chunks(dim).map(<[f64]>::to_vec))
        .collect()
}

/// Asserts that counts fit a distribution, by a chi-squared test at a significance of 1e-6.
fn assert_fits(counts: &[usize], law: &[f64]) {
    let total = counts.iter().sum::<usize>() as f64;
    let (mut statistic, mut bins) = (0.0, 0.0f64);
    for (&count, &chance) in counts.iter().zip(law) {
        if chance == 0.0 {
            assert_eq!(count, 0, "{counts:?}");
        } else {
            statistic += (count as f64 - total * chance).powi(2) / (total * chance);
            bins += 1.0;
        }
    }
    // Wilson and Hilferty's approximation of the quantile.
    let spread = 2.0 / (9.0 * (bins - 1.0));
    let limit = (bins - 1.0) * (1.0 - spread + 4.753 * spread.sqrt()).powi(3);
    assert!(statistic < limit, "{statistic} against {limit}: {counts:?}");
}
