//! Rust objectives on the native engine.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

use adepbx::suite::{Data, Suite};
use adepbx::{Algorithm, Bounds, Device, Error, Optimizer, Precision, Problem};

use crate::{BOWL, square};

#[test]
fn closures_borrow_and_a_batch_closure_gives_the_same_bits() {
    let centre = vec![0.5, -0.25];
    for algorithm in Algorithm::all() {
        let distance = |x: &[f64]| {
            x.iter()
                .zip(&centre)
                .map(|(x, centre)| (x - centre).abs())
                .sum::<f64>()
        };
        let (calls, mut batched) = (AtomicU64::new(0), 0);
        let each = |x: &[f64]| {
            calls.fetch_add(1, Ordering::Relaxed);
            distance(x)
        };
        let batch = |points: &[f64], values: &mut [f64]| {
            batched += values.len() as u64;
            values
                .iter_mut()
                .zip(points.chunks(2))
                .for_each(|(value, x)| *value = distance(x));
        };
        let problems = [
            Problem::from_fn(each, square(-1.0..=1.0)),
            Problem::from_batch_fn(batch, square(-1.0..=1.0)),
        ];
        let [by_point, by_batch] = problems.map(|problem| {
            let optimizer =
                Optimizer::new(problem.with_violation(|x| x[0] - 0.4)).algorithm(algorithm.clone());
            optimizer
                .seed(2)
                .runs(2)
                .max_evaluations(15_000)
                .minimize()
                .unwrap()
        });
        assert_eq!(by_point.runs(), by_batch.runs(), "{algorithm}");
        assert_eq!(
            (calls.into_inner(), batched),
            (by_point.evaluations(), by_point.evaluations()),
            "{algorithm}"
        );
        assert_eq!(
            (by_point.precision(), by_point.value()),
            (Precision::F64, distance(by_point.position()))
        );
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let problem = Suite::Cec2005.problem(17, 6, &Data::Instance(1)).unwrap();
    for algorithm in Algorithm::all() {
        let [one, five] = [1, 5].map(|threads| {
            let optimizer = Optimizer::new(problem.clone())
                .algorithm(algorithm.clone())
                .device(Device::Cpu);
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| {
                optimizer
                    .seed(4)
                    .runs(3)
                    .max_evaluations(3000)
                    .minimize()
                    .unwrap()
            })
        });
        assert_eq!(one.runs(), five.runs(), "{algorithm}");
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("the model diverged")]
struct Diverged;

#[test]
fn a_closures_own_error_comes_back() {
    let each = |x: &[f64]| {
        if BOWL.1(x) < 1e-6 {
            Err(Diverged)
        } else {
            Ok(BOWL.1(x))
        }
    };
    let batch = |_: &[f64], _: &mut [f64]| Err(Diverged);
    for problem in [
        Problem::try_from_fn(each, square(-1.0..=1.0)),
        Problem::try_from_batch_fn(batch, square(-1.0..=1.0)),
    ] {
        let Err(Error::Objective { source: error, .. }) = Optimizer::new(problem).minimize() else {
            panic!("it should fail")
        };
        assert_eq!(error.downcast_ref(), Some(&Diverged));
    }
}

#[test]
fn a_closure_that_panics_does_not_hang() {
    let problem = Problem::from_fn(
        |x| {
            if x[0] > 0.9 {
                panic!("out of my range")
            } else {
                x[0]
            }
        },
        Bounds::uniform(1, 0.0..=1.0).unwrap(),
    );
    let panic = catch_unwind(AssertUnwindSafe(|| {
        Optimizer::new(problem).population(1000).minimize()
    }))
    .unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"out of my range"));
}
