//! Batches past a device's limits give the results that they would give within them.

use std::time::Duration;

use adepbx::algorithm::Auto;
use adepbx::suite::Classic;
use adepbx::wgpu::Limits;
use adepbx::{Algorithm, Error, Gpu, Optimizer, Outcome};

use crate::{devices, gpu, gpu_with};

fn rastrigin(gpu: Gpu, dim: usize, size: usize) -> Optimizer<'static> {
    let optimizer = Optimizer::new(Classic::Rastrigin.problem(dim).unwrap()).device(gpu);
    optimizer
        .population(size)
        .seed(9)
        .max_generations(8)
        .history(true)
}

#[track_caller]
fn assert_same(left: &Outcome, right: &Outcome) {
    assert!(
        left.runs() == right.runs(),
        "{:?} against {:?}",
        left.solution(),
        right.solution()
    );
}

#[test]
fn a_population_spread_over_several_bindings_and_a_grid_of_workgroups_is_unchanged() {
    let limits = Limits {
        max_storage_buffer_binding_size: 1 << 19,
        max_compute_workgroups_per_dimension: 7,
        ..Limits::default()
    };
    for (name, dim, size) in [
        ("adepbx", 30, 5003),
        ("jade", 30, 3001),
        ("adepbx", 200, 301),
    ] {
        let [roomy, cramped] = [gpu(), gpu_with(limits.clone())].map(|gpu| {
            rastrigin(gpu, dim, size)
                .algorithm(name.parse::<Algorithm>().unwrap())
                .minimize()
                .unwrap()
        });
        assert_same(&roomy, &cramped);
        assert_eq!(cramped.cost().dispatches, 9);
    }
}

#[test]
fn samples_that_outgrow_one_buffer_are_refused_with_a_size_that_runs() {
    let gpu = gpu_with(Limits {
        max_storage_buffer_binding_size: 1 << 20,
        max_buffer_size: 1 << 20,
        ..Limits::default()
    });
    let run = |size| {
        let optimizer = rastrigin(gpu.clone(), 32, size).islands(100);
        optimizer
            .stop_on_collapse(1e-9)
            .max_generations(12)
            .minimize()
    };
    let Err(Error::TooLarge {
        largest, reason, ..
    }) = run(100)
    else {
        panic!("not refused for its size");
    };
    assert!(reason.contains("read back"), "{reason}");
    assert_eq!(run(largest).unwrap().best_run().generations(), 12);
}

#[test]
fn more_than_65_535_workgroups_take_one_dispatch() {
    let optimizer = |runs| {
        rastrigin(gpu_with(Limits::default()), 2, 4)
            .max_generations(1)
            .runs(runs)
    };
    // A batch this large is worked as two halves, each of which is past the limit.
    let outcome = optimizer(140_000).minimize().unwrap();
    assert_eq!(outcome.cost().dispatches, 2 * 2);
    assert_eq!(
        outcome.runs()[139_999],
        optimizer(1).first_run(139_999).minimize().unwrap().runs()[0]
    );
}

#[test]
fn a_generation_split_into_short_submissions_is_unchanged() {
    let whole = rastrigin(gpu(), 8, 20_000).minimize().unwrap();
    let split = rastrigin(gpu().with_submission_limit(Some(Duration::ZERO)), 8, 20_000)
        .minimize()
        .unwrap();
    assert_same(&whole, &split);
    assert!(split.cost().dispatches > 10 * whole.cost().dispatches);
}

#[test]
fn overlapping_two_halves_of_a_batch_changes_no_run() {
    let together = rastrigin(gpu(), 4, 17_000).runs(5).minimize().unwrap();
    let alone = rastrigin(gpu(), 4, 17_000).first_run(3).minimize().unwrap();
    assert_eq!(together.cost().dispatches, 2 * 9);
    assert_eq!(together.runs()[3], alone.runs()[0]);
}

#[test]
fn the_largest_dimension_runs_on_both_engines() {
    let [shader, native] = devices().map(|device| {
        rastrigin(gpu(), 65_536, 8)
            .device(device)
            .max_generations(2)
            .minimize()
            .unwrap()
    });
    assert!((shader.value() / native.value() - 1.0).abs() < 1e-3);
    assert!(shader.value() < shader.best_run().history()[0].value);
}

#[test]
fn a_wgsl_objective_of_the_most_variables_is_right() {
    let source = "fn weighted(y: Point, i: u32) -> Real { return y[i] * Real(i % 3u); }
    fn objective(x: Point) -> Real {
        var sum: Real = 0.0;
        for (var i = 0u; i < DIM; i++) { sum += weighted(x, i); }
        return sum;
    }";
    let problem = adepbx::Problem::wgsl(source, adepbx::Bounds::uniform(4096, 1.0..=2.0).unwrap());
    let outcome = Optimizer::new(problem)
        .device(gpu())
        .max_generations(2)
        .minimize()
        .unwrap();
    let expected: f64 = outcome
        .position()
        .iter()
        .zip([0.0, 1.0, 2.0].iter().cycle())
        .map(|(x, weight)| x * weight)
        .sum();
    assert!((outcome.value() / expected - 1.0).abs() < 1e-5);
}

#[test]
fn f64_waves_are_right_far_from_the_origin() {
    let problem = Classic::Ackley.problem(2).unwrap();
    for device in devices() {
        let mut evaluator =
            adepbx::Evaluator::new(&problem, device, Some(adepbx::Precision::F64)).unwrap();
        // The cosines are 0 and -1, and the bowl has long reached 20.
        let value = evaluator
            .evaluate(&[300_000_000.25, -33_554_433.5])
            .unwrap()[0]
            .value();
        assert!((value - (20.0 + 1f64.exp() - (-0.5f64).exp())).abs() < 1e-12);
    }
}

#[test]
fn what_auto_reads_back_does_not_grow_with_its_budget() {
    let [usual, vast] = [300_000, 1_000_000_000].map(|budget| {
        let optimizer = Optimizer::new(Classic::Rastrigin.problem(10).unwrap()).device(gpu());
        let optimizer = optimizer
            .algorithm(Auto::default())
            .seed(1)
            .max_generations(20);
        optimizer
            .max_evaluations(budget)
            .minimize()
            .unwrap()
            .cost()
            .bytes_moved
    });
    assert!(vast < 2 * usual, "{vast} against {usual}");
}
