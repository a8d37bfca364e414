//! Objectives and bounds that trip optimizers up.

use adepbx::suite::Classic;
use adepbx::{Bounds, Error, Evaluator, Goal, Optimizer, Precision, Problem, Repair, StopReason};

use crate::{BOWL, Setup, Twin, everywhere, gpu, square};

#[test]
fn nan_on_half_the_box_is_never_the_best() {
    everywhere(|setup| {
        let root: Twin = ("sqrt(x[0]) + x[1] * x[1]", |x| x[0].sqrt() + x[1] * x[1]);
        let outcome = setup
            .optimizer(root, square(-1.0..=1.0))
            .minimize()
            .unwrap();
        assert!(
            outcome.value() < 1e-2 && outcome.position()[0] >= 0.0,
            "{:?}",
            outcome.solution()
        );
    });
}

/// NaN for negative x[0], and otherwise infinite with the sign of x[1].
const NO_NUMBER: Twin = ("sqrt(x[0]) * 3e38 * x[0] * x[1]", |x| {
    x[0].sqrt() * x[1] * f64::INFINITY
});

#[test]
fn nan_or_infinity_everywhere_is_a_prompt_error() {
    everywhere(|setup| {
        for first in [-20.0..=-10.0, 10.0..=20.0] {
            let optimizer = setup.optimizer(NO_NUMBER, Bounds::new([first, 10.0..=20.0]).unwrap());
            let error = optimizer.max_evaluations(1_000_000).minimize().unwrap_err();
            assert!(
                matches!(
                    error,
                    Error::NoFiniteValue {
                        evaluations: ..30_000,
                        ..
                    }
                ),
                "{error}"
            );
            assert!(error.to_string().contains("no finite value"));
        }
    });
}

#[test]
fn minus_infinity_stops_the_run_as_unbounded() {
    everywhere(|setup| {
        let outcome = setup
            .optimizer(NO_NUMBER, Bounds::new([10.0..=20.0, -20.0..=20.0]).unwrap())
            .minimize()
            .unwrap();
        assert_eq!(
            (outcome.stop_reason(), outcome.value()),
            (StopReason::Unbounded, f64::NEG_INFINITY)
        );
        assert!(outcome.position()[1] < 0.0);
    });
}

#[test]
fn a_plateau_is_not_taken_for_convergence() {
    let well: Twin = ("min(1.0, 400.0 * (x[0] * x[0] + x[1] * x[1]))", |x| {
        (400.0 * (x[0] * x[0] + x[1] * x[1])).min(1.0)
    });
    everywhere(|setup| {
        let flat = setup
            .optimizer(well, square(1.0..=2.0))
            .history(true)
            .minimize()
            .unwrap();
        assert_eq!(
            (flat.stop_reason(), flat.value()),
            (StopReason::Evaluations, 1.0)
        );
        let means = flat
            .best_run()
            .history()
            .iter()
            .flat_map(|entry| [entry.scale_factor, entry.crossover_rate]);
        assert!(means.flatten().all(f64::is_finite));
        let found = setup
            .optimizer(well, square(-0.5..=0.5))
            .runs(5)
            .minimize()
            .unwrap();
        assert!(found.value() < 1e-6);
    });
}

#[test]
fn stop_rules_depend_on_neither_offset_nor_scale() {
    // The third and fourth variables are fixed: they are the scale and the offset.
    let family: Twin = ("(abs(x[0] - 0.3) + abs(x[1] - 0.2)) * x[2] + x[3]", |x| {
        ((x[0] - 0.3).abs() + (x[1] - 0.2).abs()) * x[2] + x[3]
    });
    everywhere(|setup| {
        let optimizer = |scale: f64, offset: f64| {
            setup.optimizer(
                family,
                Bounds::new([-1.0..=1.0, -1.0..=1.0, scale..=scale, offset..=offset]).unwrap(),
            )
        };
        for (scale, offset) in [(1.0, 1000.0), (1e-20, 0.0)] {
            assert_eq!(
                optimizer(scale, offset).minimize().unwrap().stop_reason(),
                StopReason::Evaluations
            );
        }
        // A power of two changes no comparison, so nothing at all may differ.
        let [plain, tiny] = [1.0, 2f64.powi(-30)].map(|scale| {
            let outcome = optimizer(scale, 0.0)
                .stop_on_stagnation(15)
                .stop_on_collapse(1e-3)
                .minimize()
                .unwrap();
            (
                outcome.stop_reason(),
                outcome.best_run().generations(),
                outcome.position()[..2].to_vec(),
            )
        });
        assert_eq!(plain, tiny);
    });
}

#[test]
fn a_variable_with_equal_bounds_stays_exactly_there() {
    everywhere(|setup| {
        let outcome = setup
            .optimizer(BOWL, Bounds::new([1.0..=1.0, 0.0..=2.0]).unwrap())
            .minimize()
            .unwrap();
        assert_eq!(outcome.position()[0], 1.0);
        assert!(outcome.position()[1] < 1e-2);
    });
}

#[test]
fn infinite_bounds_are_searched_from_a_starting_box() {
    everywhere(|setup| {
        let open = square(f64::NEG_INFINITY..=f64::INFINITY);
        let error = setup.optimizer(BOWL, open.clone()).minimize().unwrap_err();
        assert!(
            error.to_string().contains("variable 0") && error.to_string().contains("starting box")
        );
        // The minimum lies outside this box.
        let outcome = setup
            .optimizer(BOWL, open.with_start_box([0.4..=5.0, -5.0..=5.0]).unwrap())
            .minimize()
            .unwrap();
        assert!(outcome.value() < 1e-4, "{:?}", outcome.solution());
    });
}

fn assert_huge_bounds_work(setup: &Setup, precision: Precision, edge: f64) {
    // x[2] is fixed at the edge, so this is of order 1. The best x[1] is the lower bound.
    let scaled: Twin = (
        "abs(x[0] * 0.0625 / max(x[2] * 0.0625, 1.0) - 0.9) + x[1] * 0.0625 / max(x[2] * 0.0625, 1.0)",
        |x| (x[0] / x[2] - 0.9).abs() + x[1] / x[2],
    );
    let bounds = Bounds::new([-edge..=edge, -edge..=edge, edge..=edge]).unwrap();
    let outcome = setup
        .optimizer(scaled, bounds)
        .precision(precision)
        .minimize()
        .unwrap();
    assert!(
        outcome.value() < -0.98 && outcome.position().iter().take(2).all(|x| x.abs() <= edge),
        "{:?}",
        outcome.solution()
    );
}

#[test]
fn the_widest_f32_bounds_do_not_overflow() {
    everywhere(|setup| assert_huge_bounds_work(setup, Precision::F32, 3e38));
}

#[test]
fn f64_widest_bounds_do_not_overflow() {
    everywhere(|setup| assert_huge_bounds_work(setup, Precision::F64, 1e308));
}

#[test]
fn a_bound_that_f32_cannot_hold_is_respected_as_an_f64() {
    everywhere(|setup| {
        // The nearest f32 to 0.1 is above it, and the nearest to 0.7 below.
        let bounds = Bounds::new([0.1..=1.0, 0.7..=1.0]).unwrap();
        let optimizer = setup.optimizer(("x[0] + x[1]", |x| x[0] + x[1]), bounds);
        let outcome = optimizer.start_point([0.1, 0.7]).minimize().unwrap();
        let x = outcome.position();
        assert!(
            (0.1..0.1 + 1e-7).contains(&x[0]) && (0.7..0.7 + 1e-7).contains(&x[1]),
            "{x:?}"
        );
    });
}

#[test]
fn awkward_sizes_are_correct_and_the_result_evaluates_to_its_value() {
    everywhere(|setup| {
        for (dim, size) in [(1, 4), (3, 63), (33, 65), (3, 257)] {
            // Padding is zero, where the sphere is least: if it leaked, a value would be too low.
            let problem = Classic::Sphere
                .problem(dim)
                .unwrap()
                .with_bounds(Bounds::uniform(dim, 1.0..=2.0).unwrap())
                .unwrap();
            let optimizer = setup.on(problem.clone()).max_evaluations(3000);
            let optimizer = if setup.takes_a_population() {
                optimizer.population(size)
            } else {
                optimizer
            };
            let outcome = optimizer.history(true).minimize().unwrap();
            let (x, history) = (outcome.position(), outcome.best_run().history());
            assert!(x.len() == dim && x.iter().all(|x| (1.0..=2.0).contains(x)));
            assert!(
                outcome.value() < history[0].value
                    && history.is_sorted_by(|a, b| a.value >= b.value)
            );
            let mut evaluator =
                Evaluator::new(&problem, setup.device.clone(), Some(Precision::F32)).unwrap();
            assert_eq!(evaluator.evaluate(x).unwrap()[0].value(), outcome.value());
            assert!((x.iter().map(|x| x * x).sum::<f64>() / outcome.value() - 1.0).abs() < 1e-6);
        }
    });
}

#[test]
fn integer_variables_take_every_whole_number_with_equal_chance() {
    let bounds = Bounds::new([0.0..=1.0, 0.2..=3.7])
        .unwrap()
        .with_integers([0, 1])
        .unwrap();
    everywhere(|setup| {
        let outcome = setup
            .optimizer(("x[0] - x[1]", |x| x[0] - x[1]), bounds.clone())
            .max_evaluations(2000)
            .minimize()
            .unwrap();
        assert_eq!(outcome.position(), [0.0, 3.0]);
        // With one evaluation, each run returns one draw of the first population.
        let draws = setup
            .optimizer(BOWL, bounds.clone())
            .runs(1200)
            .max_evaluations(1)
            .minimize()
            .unwrap();
        for (variable, values) in [(0, &[0.0, 1.0][..]), (1, &[1.0, 2.0, 3.0])] {
            let counts = values.iter().map(|&value| {
                draws
                    .runs()
                    .iter()
                    .filter(|run| run.solution().position()[variable] == value)
                    .count()
            });
            let counts: Vec<_> = counts.collect();
            assert_eq!(counts.iter().sum::<usize>(), 1200);
            assert!(
                counts
                    .iter()
                    .all(|count| count.abs_diff(1200 / values.len()) < 85),
                "{counts:?}"
            );
        }
    });
}

const OUTSIDE_CIRCLE: Twin = ("x[0] * x[0] + x[1] * x[1] - 1.0", |x| {
    x[0] * x[0] + x[1] * x[1] - 1.0
});
const SLOPE: Twin = ("x[0] + x[1]", |x| x[0] + x[1]);

#[test]
fn a_constrained_optimum_is_found_and_polishing_keeps_it_feasible() {
    everywhere(|setup| {
        let problem = setup.problem(SLOPE, Some(OUTSIDE_CIRCLE), square(-3.0..=3.0));
        let outcome = setup.on(problem).polish(true).maximize().unwrap();
        assert!(outcome.solution().is_feasible() && OUTSIDE_CIRCLE.1(outcome.position()) < 1e-6);
        assert!(
            (outcome.value() - 2f64.sqrt()).abs() < 1e-2,
            "{:?}",
            outcome.solution()
        );
    });
}

#[test]
fn constraints_that_nothing_meets_give_the_least_violating_point() {
    everywhere(|setup| {
        let problem = setup.problem(SLOPE, Some(OUTSIDE_CIRCLE), square(2.0..=3.0));
        let outcome = setup
            .on(problem)
            .polish(true)
            .target(0.0)
            .maximize()
            .unwrap();
        assert!(
            !outcome.solution().is_feasible() && outcome.stop_reason() == StopReason::Evaluations
        );
        assert!(
            (outcome.solution().violation() - 7.0).abs() < 1e-2,
            "{:?}",
            outcome.solution()
        );
    });
}

#[test]
fn local_refinement_at_a_bound_never_looks_outside_and_never_loses() {
    // Far lower outside the box, so one look there would become the result.
    let cliff: Twin = (
        "select(x[0] + x[1] * x[1], -1e6, x[0] < 1.0 || x[1] > -1.0)",
        |x| {
            if x[0] < 1.0 || x[1] > -1.0 {
                -1e6
            } else {
                x[0] + x[1] * x[1]
            }
        },
    );
    everywhere(|setup| {
        let optimizer = setup.optimizer(cliff, Bounds::new([1.0..=2.0, -2.0..=-1.0]).unwrap());
        let outcome = optimizer
            .max_generations(2)
            .polish(true)
            .minimize()
            .unwrap();
        assert_eq!(
            (outcome.value(), outcome.position()),
            (2.0, &[1.0, -1.0][..])
        );
    });
}

#[test]
fn a_very_long_loop_gives_the_right_value_or_names_the_cap() {
    let source = "fn objective(x: Point) -> Real {
        var count = 0u;
        for (var i = 0u; i < 100000u; i++) { count += u32(x[i % DIM] > 0.0); }
        return Real(count);
    }";
    let optimizer = adepbx::Optimizer::new(Problem::wgsl(source, square(1.0..=2.0))).device(gpu());
    match optimizer.population(4).max_generations(1).minimize() {
        Ok(outcome) => assert_eq!(outcome.value(), 100_000.0),
        Err(error) => assert!(
            matches!(error, Error::LoopCap { .. }) && error.to_string().contains("loop cap"),
            "{error}"
        ),
    }
}

#[test]
fn schwefel_has_no_known_minimum_outside_its_range() {
    let problem = Classic::Schwefel.problem(2).unwrap();
    let wide = problem.clone().with_bounds(square(-1000.0..=0.0)).unwrap();
    let on = |problem: &Problem<'static>| Optimizer::new(problem.clone()).max_generations(3);
    let error = |optimizer: Optimizer| optimizer.minimize().unwrap().solution().error();
    assert!(error(on(&problem)).unwrap() >= 0.0);
    assert_eq!(error(on(&problem).repair(Repair::None)), None);
    assert_eq!((error(on(&wide)), wide.minimum()), (None, None));
    assert!(
        on(&wide)
            .target_error(1e-8)
            .minimize()
            .unwrap_err()
            .is_bad_input()
    );
    let mut evaluator = Evaluator::new(&problem, adepbx::Device::Cpu, None).unwrap();
    let found = evaluator.evaluate(&[1.0, 1.0, 1.0, 713.0]).unwrap();
    assert!(found[0].error().is_some() && found[1].error().is_none());

    let mut session = on(&problem).session(Goal::Minimize).unwrap();
    session.restart(wide.bounds().clone()).unwrap();
    assert_eq!(session.run().unwrap().solution().error(), None);
}
