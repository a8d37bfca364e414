//! Tests of bursts: several generations in one GPU submission, ranked on the device.

use super::contents;
use crate::algorithm::Jade;
use crate::engine::tests::forms;
use crate::{Algorithm, Bounds, Device, Goal, Optimizer, Precision, Problem};

const BOWL: &str =
    "fn objective(x: Point) -> Real { return x[0] * x[0] + abs(x[1]) + x[2] * x[3] - 3.0; }";

const ROUGH: [&str; 5] = [
    "fn objective(x: Point) -> Real { return 7.0; }",
    "fn objective(x: Point) -> Real { return floor(abs(x[0]) + abs(x[1])) * sign(x[2]); }",
    "fn objective(x: Point) -> Real { return sqrt(x[0] - 3.0) + exp(30.0 * x[1]); }",
    "fn objective(x: Point) -> Real { return 1.0 + 1e-7 * x[0]; }",
    "fn objective(x: Point) -> Real { return x[0]; }
     fn violation(x: Point) -> Real { return floor(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]) - 1.0; }",
];

fn optimizer(device: &Device, source: &str, dim: usize, size: usize) -> Optimizer<'static> {
    let problem = Problem::wgsl(source, Bounds::uniform(dim, -5.0..=5.0).unwrap());
    let optimizer = Optimizer::new(problem)
        .device(device.clone())
        .relax_constraints(false)
        .population(size);
    optimizer.seed(2).burst(4).max_generations(12).history(true)
}

/// The results, and the bits of the first run's memory.
fn finish(optimizer: Optimizer, device_ranks: bool) -> (String, Vec<u64>) {
    let mut session = optimizer.session(Goal::Minimize).unwrap();
    assert_eq!(
        session.config.workload.device_top_ranks.is_some(),
        device_ranks
    );
    let outcome = session.run().unwrap();
    let numbers = contents(&mut session)
        .into_iter()
        .flat_map(|(rows, scalars)| [rows, scalars].concat());
    (
        format!("{:?}", outcome.runs()),
        numbers.map(f64::to_bits).collect(),
    )
}

/// One wrong partner would change the population, since the host's ranking is the reference.
fn assert_ranks_as_the_host(precision: Precision, source: &str, size: usize, algorithm: Algorithm) {
    assert_same_either_way(
        &format!("{algorithm}, {size} individuals: {source}"),
        |device| {
            let optimizer = optimizer(device, source, 4, size).precision(precision);
            optimizer.algorithm(algorithm.clone())
        },
    );
}

fn assert_same_either_way(case: &str, optimizer: impl Fn(&Device) -> Optimizer<'static>) {
    for device in forms() {
        let [on_device, on_host] = [true, false].map(|device_ranks| {
            let mut optimizer = optimizer(&device);
            optimizer.settings.host_ranks = !device_ranks;
            finish(optimizer, device_ranks)
        });
        assert!(on_device == on_host, "{case}");
    }
}

#[test]
fn a_dispatch_ranks_exactly_at_every_size() {
    for size in [4, 65, 128, 129, 700, 4096, 9001] {
        assert_ranks_as_the_host(Precision::F32, BOWL, size, Algorithm::default());
    }
    for name in ["de", "de-target-to-best", "jde"] {
        assert_ranks_as_the_host(Precision::F32, BOWL, 301, name.parse().unwrap());
    }
    for size in [50, 2049] {
        assert_ranks_as_the_host(
            Precision::F32,
            BOWL,
            size,
            Jade::default().elite_share(0.9).into(),
        );
    }
}

#[test]
fn a_dispatch_ranks_ties_nans_and_infeasible_points_exactly() {
    for source in ROUGH {
        assert_ranks_as_the_host(Precision::F32, source, 1500, Algorithm::default());
    }
}

#[test]
fn f64_dispatches_rank_exactly() {
    for source in [BOWL, ROUGH[1], ROUGH[3], ROUGH[4]] {
        assert_ranks_as_the_host(Precision::F64, source, 1500, Algorithm::default());
    }
}

#[test]
fn f64_ties_among_the_most_individuals_stay_within_the_loop_cap() {
    for source in [ROUGH[1], ROUGH[4]] {
        assert_same_either_way(source, |device| {
            let optimizer = optimizer(device, source, 4, 16_384).precision(Precision::F64);
            optimizer.relax_constraints(true).max_generations(5)
        });
    }
}

/// An equality; values that are mostly missing; subnormal numbers; and no feasible point, for which
/// the host drops the penalty in the middle of a burst.
const PENALISED: [&str; 4] = [
    "fn objective(x: Point) -> Real { return x[0] + x[1] * x[2]; }
     fn equalities(x: Point) -> array<Real, 1> { return array(x[0] * x[0] + x[1] * x[1] - 1.0); }",
    "fn objective(x: Point) -> Real { return sqrt(x[0] - 3.0) + x[1]; }
     fn violation(x: Point) -> Real { return sqrt(x[2] + 4.0) * floor(abs(x[1])); }",
    "fn objective(x: Point) -> Real { return 1e-38 * x[0]; }
     fn violation(x: Point) -> Real { return 1e-38 * abs(x[0] - x[1]); }",
    "fn objective(x: Point) -> Real { return x[0]; }
     fn violation(x: Point) -> Real { return 50.0 + x[0] * x[0]; }",
];

/// A penalty that differed in one bit would sooner or later select another survivor.
fn assert_penalises_as_the_host(precision: Precision, source: &str, size: usize, name: &str) {
    assert_same_either_way(&format!("{name}, {size} individuals: {source}"), |device| {
        let optimizer = optimizer(device, source, 4, size).precision(precision);
        let optimizer = optimizer.algorithm(name.parse::<Algorithm>().unwrap());
        optimizer
            .relax_constraints(true)
            .burst(7)
            .max_generations(90)
    });
}

#[test]
fn a_dispatch_steers_the_penalty_and_ranks_by_it_as_the_host_does() {
    for source in PENALISED {
        assert_penalises_as_the_host(Precision::F32, source, 301, "adepbx");
    }
    for (size, name) in [(9, "jade"), (100, "de-target-to-best"), (1100, "adepbx")] {
        assert_penalises_as_the_host(Precision::F32, PENALISED[0], size, name);
    }
}

#[test]
fn f64_dispatches_steer_the_penalty_as_the_host_does() {
    for source in &PENALISED[..2] {
        assert_penalises_as_the_host(Precision::F64, source, 301, "adepbx");
    }
}

#[test]
fn a_run_does_not_depend_on_the_form_that_its_batch_gets() {
    let source = "fn objective(x: Point) -> Real { return abs(x[0]) + abs(x[DIM - 1u]); }";
    let [_, card] = forms();
    // Alone the trials fit in workgroup memory, and in the batch they are transposed.
    let [alone, workload] = [1, 150].map(|runs| {
        let optimizer = optimizer(&card, source, 301, 61).algorithm(Jade::default());
        optimizer.runs(runs).max_generations(3).minimize().unwrap()
    });
    assert_eq!(alone.runs()[0], workload.runs()[0]);
}

#[test]
fn the_next_burst_is_queued_while_one_is_read() {
    for device in forms() {
        let Device::Gpu(gpu) = device else {
            panic!("{device:?} is not a GPU");
        };
        // Under a reachable limit, a slow submission would shorten the next burst.
        let device = gpu.with_submission_limit(Some(std::time::Duration::MAX));
        let mut session = optimizer(&device.into(), BOWL, 4, 64)
            .session(Goal::Minimize)
            .unwrap();
        // The initialisation, and the whole of the first burst.
        (0..5).for_each(|_| assert!(session.step_within(usize::MAX).unwrap()));
        assert!(session.cohorts[0].engine.is_ahead());
        assert_eq!(session.cost().round_trips, 2);
    }
}
