//! How `auto` fills batches, races its tries, and what it saves.

use std::sync::Mutex;

use adepbx::algorithm::Auto;
use adepbx::suite::Classic;
use adepbx::{Bounds, Device, Goal, Optimizer, Precision, Problem, StopReason};

use crate::{devices, gpu};

fn auto(problem: Problem) -> Optimizer {
    Optimizer::new(problem).algorithm(Auto::default()).seed(1)
}

/// A kinked valley across the axes, which only CMA-ES follows.
fn valley(x: &[f64]) -> f64 {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let terms = x.iter().zip(1..);
    terms
        .map(|(x, weight)| f64::from(weight) * (x - 2.0 * mean + 1.0).abs())
        .sum()
}

/// The best value, and the size of each batch that the objective was called with.
fn batches(batch_size: usize, evaluations: u64) -> (f64, Vec<usize>) {
    let sizes = Mutex::new(Vec::new());
    let objective = |points: &[f64], values: &mut [f64]| {
        sizes.lock().unwrap().push(values.len());
        let pairs = values.iter_mut().zip(points.chunks(8));
        pairs.for_each(|(value, x)| *value = valley(x));
    };
    let problem = Problem::from_batch_fn(objective, Bounds::uniform(8, -5.0..=5.0).unwrap());
    let optimizer = auto(problem).batch_size(batch_size);
    let value = optimizer
        .max_evaluations(evaluations)
        .minimize()
        .unwrap()
        .value();
    (value, sizes.into_inner().unwrap())
}

#[test]
fn a_pool_of_any_size_is_kept_busy() {
    for workers in [2, 7, 32, 200] {
        let (value, sizes) = batches(workers, 150 * workers.max(32) as u64);
        let rounds: usize = sizes.iter().map(|size| size.div_ceil(workers)).sum();
        let busy = sizes.iter().sum::<usize>() as f64 / (rounds * workers) as f64;
        assert!(busy > 0.9 && value < 0.009, "{workers}: {busy}, {value}");
    }
}

#[test]
fn a_budget_of_a_few_batches_fills_them() {
    let (_, sizes) = batches(64, 640);
    assert!(sizes.len() <= 12, "{sizes:?}");
}

#[test]
fn a_large_batch_is_full_in_every_generation_and_still_has_cma_es() {
    let (value, sizes) = batches(2048, 2_000_000);
    let full = sizes.iter().filter(|&&size| size >= 2048).count();
    assert!(10 * full > 9 * sizes.len(), "{full} of {}", sizes.len());
    assert!(value < 1e-6, "{value}");
}

#[test]
fn a_batch_size_out_of_range_is_refused_and_one_above_the_budget_keeps_to_it() {
    let sphere = || auto(Classic::Sphere.problem(3).unwrap()).max_evaluations(500);
    for size in [0, usize::MAX] {
        let error = sphere()
            .batch_size(size)
            .minimize()
            .unwrap_err()
            .to_string();
        assert!(error.contains("batch size") && error.contains(&size.to_string()));
    }
    let outcome = sphere().batch_size(1 << 24).minimize().unwrap();
    assert_eq!(outcome.evaluations(), 500);
}

#[test]
fn a_gpu_spends_a_small_budget_as_the_cpu_does() {
    let on_gpu = || auto(Classic::Rastrigin.problem(4).unwrap()).device(gpu());
    let [default, single] = [on_gpu(), on_gpu().batch_size(1)].map(|optimizer| {
        let optimizer = optimizer.max_evaluations(300_000).max_generations(150);
        optimizer.minimize().unwrap()
    });
    assert_eq!(default.runs(), single.runs());
}

#[test]
fn what_the_host_reads_of_a_race_does_not_grow_with_its_tries() {
    let [few, many] = [1 << 15, 1 << 17].map(|batch_size| {
        // The race starts after 20 generations, and its first stage has 22.
        let [early, late] = [24, 32].map(|generations| {
            let optimizer = auto(Classic::Rastrigin.problem(2).unwrap()).device(gpu());
            let optimizer = optimizer.batch_size(batch_size).max_evaluations(1 << 30);
            let outcome = optimizer.max_generations(generations).minimize().unwrap();
            outcome.cost().bytes_moved
        });
        (late - early) / 8
    });
    // The scores of the further tries alone would take 390 000 bytes.
    assert!(many < few + 40_000, "{many} against {few}");
}

#[test]
fn one_of_the_deepest_among_many_funnels_is_found() {
    // Each of 40 rugged funnels is as wide as the others, and only their depths differ.
    let funnels = |x: &[f64]| {
        let funnel = |number: u32| {
            let offsets = x.iter().zip(1..).map(|(x, axis)| {
                let centre = 4.0 * f64::from(number * number * axis + 7 * axis * axis).sin();
                (x - centre).abs()
            });
            let (sum, most) = offsets.fold((0.0, 0.0), |(sum, most), it| (sum + it, it.max(most)));
            0.1 * f64::from(number) + most + 0.3 * sum + 0.4 * (9.0 * sum).sin().abs()
        };
        (0..40).map(funnel).fold(f64::INFINITY, f64::min)
    };
    let problem = Problem::from_fn(funnels, Bounds::uniform(6, -5.0..=5.0).unwrap());
    let outcome = auto(problem).runs(4).max_evaluations(60_000).target(0.35);
    let outcome = outcome.minimize().unwrap();
    let values = Vec::from_iter(outcome.runs().iter().map(|run| run.solution().value()));
    assert!(values.iter().all(|&value| value <= 0.35), "{values:?}");
}

#[test]
fn a_small_budget_goes_to_a_local_search_at_once() {
    // An ellipsoid across the axes, with a condition of 1e6.
    let ellipsoid = |x: &[f64]| {
        let mean = x.iter().sum::<f64>() / 10.0;
        let terms = x.iter().zip(0..);
        terms
            .map(|(x, index)| 1e6_f64.powf(f64::from(index) / 9.0) * (x - 2.0 * mean + 1.0).powi(2))
            .sum()
    };
    let problem = Problem::from_fn(ellipsoid, Bounds::uniform(10, -5.0..=5.0).unwrap());
    let outcome = auto(problem)
        .runs(5)
        .max_evaluations(1000)
        .minimize()
        .unwrap();
    assert!(
        outcome
            .runs()
            .iter()
            .all(|run| run.solution().value() < 1e-5)
    );
}

#[test]
fn searches_side_by_side_resume_to_the_same_bits_and_with_another_batch_size() {
    let folder = tempfile::tempdir().unwrap();
    for (device, batch_size) in devices().into_iter().zip([1100, 24]) {
        let path = folder.path().join(batch_size.to_string());
        let optimizer = || {
            let optimizer = auto(Classic::Schwefel.problem(3).unwrap()).device(device.clone());
            optimizer.max_evaluations(120 * batch_size as u64)
        };
        let whole = optimizer().batch_size(batch_size).minimize().unwrap();
        let saving = || optimizer().checkpoint(&path).resume(true);
        // The file supplies the batch size after the first session.
        let mut session = saving()
            .batch_size(batch_size)
            .session(Goal::Minimize)
            .unwrap();
        for _ in 0..3 {
            for _ in 0..23 {
                session.step().unwrap();
            }
            session.stop().unwrap();
            session = saving().session(Goal::Minimize).unwrap();
        }
        let copy = folder.path().join("copy");
        std::fs::copy(&path, &copy).unwrap();
        assert_eq!(session.run().unwrap().runs(), whole.runs());
        let other = optimizer().checkpoint(copy).resume(true).batch_size(5000);
        assert_eq!(
            other.minimize().unwrap().stop_reason(),
            StopReason::Evaluations
        );
    }
}

#[test]
fn a_checkpoint_holds_only_the_memory_in_use() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let optimizer = auto(Classic::Rosenbrock.problem(60).unwrap()).device(Device::Cpu);
    let optimizer = optimizer
        .precision(Precision::F64)
        .max_evaluations(1_000_000_000);
    optimizer
        .max_generations(200)
        .checkpoint(&path)
        .minimize()
        .unwrap();
    let bytes = std::fs::metadata(path).unwrap().len();
    assert!(bytes < 1 << 20, "{bytes}");
}
