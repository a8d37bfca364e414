//! What each algorithm is known to do, and known not to, at the size of the paper's experiment.

use adepbx::suite::{Data, Suite};
use adepbx::{Algorithm, Device, Optimizer, Precision};

use crate::gpu;

/// The median error of three runs on a generated instance of a CEC 2005 function.
fn median_error(device: &Device, algorithm: &str, function: usize) -> f64 {
    let problem = Suite::Cec2005
        .problem(function, 30, &Data::Instance(1))
        .unwrap();
    let optimizer = Optimizer::new(problem)
        .algorithm(algorithm.parse::<Algorithm>().unwrap())
        .device(device.clone());
    let outcome = optimizer
        .precision(Precision::F64)
        .runs(3)
        .seed(1)
        .target_error(1e-8)
        .minimize()
        .unwrap();
    let mut errors: Vec<_> = outcome
        .runs()
        .iter()
        .map(|run| run.solution().error().unwrap())
        .collect();
    errors.sort_by(f64::total_cmp);
    errors[1]
}

fn assert_signatures(device: Device) {
    let solved = 0.0..=1e-8;
    for (algorithm, function, expected) in [
        // Separable Rastrigin rewards a low Cr, which these three learn and the others lack.
        ("jade", 9, solved.clone()),
        ("jde", 9, solved.clone()),
        ("sade", 9, solved.clone()),
        ("adepbx", 9, 3.0..=40.0),
        ("de", 9, 60.0..=220.0),
        // On the sphere, plain DE converges and the greedy form stops short.
        ("de", 1, solved.clone()),
        ("de-target-to-best", 1, 1.0..=1e5),
        ("adepbx", 2, solved.clone()),
        // Its quasi-Newton search solves the ellipsoid of condition 1e6, as does L-SHADE's archive.
        ("dms-l-pso", 3, 0.0..=1e-5),
        ("l-shade", 3, 0.0..=1e-2),
        ("l-srtde", 10, 0.0..=12.0),
    ] {
        let error = median_error(&device, algorithm, function);
        assert!(
            expected.contains(&error),
            "{algorithm} on F{function}: {error}"
        );
    }
}

#[test]
fn each_algorithm_shows_its_signature_on_the_native_engine() {
    assert_signatures(Device::Cpu);
}

#[test]
fn f64_each_algorithm_shows_its_signature_on_the_gpu() {
    assert_signatures(gpu().into());
}
