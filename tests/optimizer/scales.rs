//! Variables on a logarithmic scale.

use adepbx::{Bounds, Goal, Initialization, Optimizer, Problem, Repair};

use crate::{Setup, Twin, devices, everywhere};

/// Least at (3e-9, -2e7, 0.25), which a linear search of these ranges would hardly find.
const DECADES: Twin = (
    "pow(log(x[0] / 3e-9), 2.0) + pow(log(x[1] / -2e7), 2.0) + (x[2] - 0.25) * (x[2] - 0.25)",
    |x| (x[0] / 3e-9).ln().powi(2) + (x[1] / -2e7).ln().powi(2) + (x[2] - 0.25).powi(2),
);

fn decades() -> Bounds {
    let bounds = Bounds::new([1e-25..=1e25, -1e20..=-1e-20, -1.0..=1.0]).unwrap();
    bounds.with_logarithmic([0, 1]).unwrap()
}

#[test]
fn every_algorithm_searches_across_fifty_decades() {
    everywhere(|setup| {
        let outcome = setup.optimizer(DECADES, decades()).minimize().unwrap();
        for (found, least) in outcome.position().iter().zip([3e-9, -2e7, 0.25]) {
            assert!(
                (found / least - 1.0).abs() < 1e-2,
                "{:?}",
                outcome.solution()
            );
        }
    });
}

#[test]
fn a_first_population_fills_each_decade_alike_and_keeps_its_start() {
    for device in devices() {
        let setup = Setup {
            algorithm: Default::default(),
            device,
        };
        for initialization in [Initialization::Uniform, Initialization::LatinHypercube] {
            let optimizer = setup
                .optimizer(DECADES, decades())
                .population(5000)
                .start_point([0.5, -4.0, 0.0]);
            let mut session = optimizer
                .initialization(initialization)
                .session(Goal::Minimize)
                .unwrap();
            session.step().unwrap();
            let population = session.population(0).unwrap();
            assert_eq!(population[0].position(), [0.5, -4.0, 0.0]);
            let mut counts = [0; 5];
            for point in &population {
                counts[((point.position()[0].log10() + 25.0) / 10.0) as usize] += 1;
            }
            // Five standard deviations.
            assert!(
                counts.iter().all(|count| (860..1140).contains(count)),
                "{counts:?}"
            );
        }
    }
}

#[test]
fn every_repair_keeps_the_sign_and_whole_numbers_stay_whole() {
    let downhill: Twin = ("log(x[0]) - log(x[1])", |x| x[0].ln() - x[1].ln());
    let bounds = Bounds::new([1e-3..=1.0, 1.0..=1e6])
        .unwrap()
        .with_integers([1])
        .unwrap();
    for device in devices() {
        let setup = Setup {
            algorithm: Default::default(),
            device,
        };
        for repair in [Repair::Midpoint, Repair::Redraw, Repair::Clip, Repair::None] {
            let optimizer =
                setup.optimizer(downhill, bounds.clone().with_logarithmic([0, 1]).unwrap());
            let outcome = optimizer.repair(repair).minimize().unwrap();
            let &[small, large] = outcome.position() else {
                unreachable!()
            };
            assert!(
                small > 0.0 && small < 1.01e-3 && large > 0.99e6 && large.fract() == 0.0,
                "{small} {large}"
            );
            assert_eq!(small >= 1e-3 && large <= 1e6, repair != Repair::None);
        }
    }
}

#[test]
fn a_range_that_reaches_zero_is_refused() {
    for range in [0.0..=1.0, -1.0..=1.0, -1.0..=0.0] {
        let error = Bounds::new([1.0..=2.0, range])
            .unwrap()
            .with_logarithmic([0, 1])
            .unwrap_err();
        assert!(error.to_string().contains("must not reach zero"), "{error}");
    }
    assert!(
        decades()
            .with_logarithmic([3])
            .unwrap_err()
            .to_string()
            .contains("got 3")
    );
    let tiny = Bounds::new([1e-50..=1.0])
        .unwrap()
        .with_logarithmic([0])
        .unwrap();
    let optimizer =
        Optimizer::new(Problem::from_fn(|x| x[0], tiny)).precision(adepbx::Precision::F32);
    assert!(
        optimizer
            .minimize()
            .unwrap_err()
            .to_string()
            .contains("use f64")
    );
}
