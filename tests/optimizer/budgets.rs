//! Budgets, stop rules, seeds and starts.

use std::ops::ControlFlow;
use std::time::Duration;

use adepbx::suite::Classic;
use adepbx::{Bounds, Goal, Initialization, Optimizer, Problem, StopReason};

use crate::{BOWL, devices, everywhere, gpu, square};

#[test]
fn a_budget_is_never_exceeded_and_zero_generations_return_the_best_first_point() {
    everywhere(|setup| {
        let optimizer = || {
            let optimizer = setup.optimizer(BOWL, square(-1.0..=1.0)).history(true);
            if setup.takes_a_population() {
                optimizer.population(100)
            } else {
                optimizer
            }
        };
        let outcome = optimizer().max_evaluations(250).minimize().unwrap();
        // A last local search may end before it has used its part.
        let searches = matches!(setup.algorithm.name(), "dms-l-pso" | "auto");
        assert!(
            outcome.evaluations() == 250
                || (searches && (237..250).contains(&outcome.evaluations()))
        );
        let first = optimizer().max_generations(0).minimize().unwrap();
        assert_eq!(
            (first.best_run().generations(), first.stop_reason()),
            (0, StopReason::Generations)
        );
        assert!(
            !setup.takes_a_population()
                || (first.evaluations(), first.value())
                    == (100, outcome.best_run().history()[0].value)
        );
    });
}

#[test]
fn a_generation_takes_one_dispatch_for_the_whole_batch() {
    everywhere(|setup| {
        // Fewer generations than come before any local search.
        let mut session = setup
            .optimizer(BOWL, square(-1.0..=1.0))
            .runs(3)
            .session(Goal::Minimize)
            .unwrap();
        for _ in 0..=12 {
            session.step().unwrap();
        }
        session.stop().unwrap();
        let outcome = session.run().unwrap();
        assert_eq!(
            (outcome.best_run().generations(), outcome.cost().dispatches),
            (12, 13)
        );
    });
}

#[test]
fn a_seed_gives_the_same_bits_whatever_shares_the_batch() {
    everywhere(|setup| {
        let optimizer = || {
            setup
                .on(Classic::Rastrigin.problem(5).unwrap())
                .max_evaluations(12_000)
                .history(true)
        };
        let many = optimizer().runs(11).minimize().unwrap();
        let few = optimizer().first_run(8).runs(2).minimize().unwrap();
        assert!(few.runs() == &many.runs()[8..10]);
        assert!(many.runs()[0] != many.runs()[1]);
    });
}

#[test]
fn unseeded_runs_differ_and_each_repeats_from_the_seed_that_it_reports() {
    for device in devices() {
        let optimizer = || {
            Optimizer::new(Classic::Ackley.problem(6).unwrap())
                .device(device.clone())
                .max_generations(5)
        };
        let [first, second] = [(); 2].map(|()| optimizer().minimize().unwrap());
        assert!(first.seed() != second.seed() && first.position() != second.position());
        assert_eq!(
            optimizer().seed(first.seed()).minimize().unwrap().runs(),
            first.runs()
        );
    }
}

#[test]
fn a_target_stops_each_run_on_its_own() {
    everywhere(|setup| {
        let outcome = setup
            .optimizer(BOWL, square(-1.0..=1.0))
            .runs(3)
            .target(1e-4)
            .history(true)
            .minimize()
            .unwrap();
        for run in outcome.runs() {
            let (_, earlier) = run.history().split_last().unwrap();
            assert_eq!(run.stop_reason(), StopReason::Target);
            assert!(
                run.solution().value() <= 1e-4 && earlier.iter().all(|entry| entry.value > 1e-4)
            );
        }
    });
}

#[test]
fn stagnation_and_collapse_stop_a_run_when_asked() {
    everywhere(|setup| {
        let optimizer = || {
            setup
                .optimizer(BOWL, square(0.5..=1.0))
                .max_evaluations(1_000_000)
        };
        let stagnant = optimizer()
            .stop_on_stagnation(20)
            .history(true)
            .minimize()
            .unwrap();
        let (history, last) = (
            stagnant.best_run().history(),
            stagnant.best_run().generations() as usize,
        );
        assert_eq!(stagnant.stop_reason(), StopReason::Stagnation);
        assert_eq!(history[last - 19].value, history[last].value);
        assert_eq!(
            optimizer()
                .stop_on_collapse(0.05)
                .minimize()
                .unwrap()
                .stop_reason(),
            StopReason::Collapse
        );
    });
}

#[test]
fn the_callback_sees_every_generation_and_can_stop_the_run() {
    for device in devices() {
        let mut seen = Vec::new();
        let optimizer = Optimizer::new(Classic::Sphere.problem(4).unwrap())
            .device(device)
            .max_generations(100);
        let optimizer = optimizer.on_generation(|progress| {
            seen.push((
                progress.generation(),
                progress.evaluations(),
                progress.value(),
                progress.fraction(),
            ));
            if progress.generation() == 7 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let outcome = optimizer.minimize().unwrap();
        assert_eq!(outcome.stop_reason(), StopReason::Interrupted);
        assert_eq!((seen.len(), seen[7]), (8, (7, 800, outcome.value(), 0.07)));
    }
}

#[test]
fn p_follows_the_clock_only_when_time_is_the_sole_budget() {
    let optimizer = || {
        Optimizer::new(Classic::Sphere.problem(4).unwrap())
            .device(gpu())
            .seed(1)
            .history(true)
    };
    let timed = optimizer()
        .max_time(Duration::from_millis(100))
        .minimize()
        .unwrap();
    assert_eq!(timed.stop_reason(), StopReason::Time);
    assert_eq!(timed.best_run().history().last().unwrap().elite, Some(1));
    let guarded = optimizer()
        .max_generations(30)
        .max_time(Duration::from_secs(3600))
        .minimize()
        .unwrap();
    assert_eq!(
        guarded.runs(),
        optimizer().max_generations(30).minimize().unwrap().runs()
    );
}

#[test]
fn the_default_budget_is_the_larger_of_the_two_customs() {
    let spent = |dim, size| {
        let optimizer =
            Optimizer::new(Classic::Sphere.problem(dim).unwrap()).device(adepbx::Device::Cpu);
        let outcome = optimizer.population(size).minimize().unwrap();
        (outcome.evaluations(), outcome.best_run().generations())
    };
    assert_eq!(spent(3, 20), (30_000, 1499));
    assert_eq!(spent(3, 40), (40_040, 1000));
}

#[test]
fn nothing_is_kept_back_for_polishing_when_every_variable_is_an_integer() {
    let bounds = square(-5.0..=5.0).with_integers([0, 1]).unwrap();
    let optimizer = Optimizer::new(Problem::from_fn(|x| x[0] + x[1], bounds));
    let outcome = optimizer.polish(true).max_evaluations(2000).minimize();
    assert_eq!(outcome.unwrap().evaluations(), 2000);
}

#[test]
fn starting_points_enter_the_first_population() {
    everywhere(|setup| {
        let optimizer = setup
            .optimizer(BOWL, square(-100.0..=100.0))
            .initialization(Initialization::LatinHypercube);
        let outcome = optimizer
            .start_population([[50.0, 50.0], [0.25, 0.0]])
            .target(0.01)
            .minimize()
            .unwrap();
        assert_eq!(
            (outcome.position(), outcome.best_run().generations()),
            (&[0.25, 0.0][..], 0)
        );
    });
}

#[test]
fn a_latin_hypercube_has_one_individual_in_each_stratum() {
    let problem = Problem::ask_tell(Bounds::uniform(3, 0.0..=50.0).unwrap());
    let optimizer = Optimizer::new(problem)
        .population(50)
        .seed(1)
        .initialization(Initialization::LatinHypercube);
    let points = optimizer
        .session(Goal::Minimize)
        .unwrap()
        .ask()
        .unwrap()
        .unwrap()
        .to_vec();
    let strata = |variable: usize| {
        points
            .chunks(3)
            .map(|x| x[variable] as usize)
            .collect::<Vec<_>>()
    };
    assert_ne!(strata(0), strata(1));
    for mut column in (0..3).map(strata) {
        column.sort_unstable();
        assert!(column.into_iter().eq(0..50));
    }
}

#[test]
fn the_population_reaches_the_host_and_a_reseeded_session_equals_a_new_one() {
    for device in devices() {
        let optimizer = || {
            Optimizer::new(Classic::Sphere.problem(3).unwrap())
                .device(device.clone())
                .islands(2)
                .max_generations(4)
        };
        let mut session = optimizer().seed(1).session(Goal::Maximize).unwrap();
        assert!(session.population(0).unwrap().is_empty() && session.outcome().is_err());
        session.step().unwrap();
        session.reseed(2);
        let outcome = session.run().unwrap();
        assert_eq!(
            outcome.runs(),
            optimizer().seed(2).maximize().unwrap().runs()
        );
        let population = session.population(0).unwrap();
        assert!(population.len() == 200 && population.contains(outcome.solution()));
        for individual in population {
            let value: f64 = individual.position().iter().map(|x| x * x).sum();
            assert!((individual.value() / value - 1.0).abs() < 1e-6);
        }
        assert!(
            session
                .population(1)
                .unwrap_err()
                .to_string()
                .contains("got 1")
        );
    }
}

#[test]
fn the_point_chosen_among_equal_ones_does_not_depend_on_the_batch() {
    let steps: crate::Twin = ("floor(abs(x[0])) + floor(abs(x[1]))", |x| {
        x[0].abs().floor() + x[1].abs().floor()
    });
    everywhere(|setup| {
        let [alone, among_many] = [1, 9].map(|runs| {
            setup
                .optimizer(steps, square(-50.0..=50.0))
                .runs(runs)
                .max_evaluations(5000)
                .minimize()
                .unwrap()
        });
        assert_eq!(alone.runs()[0], among_many.runs()[0]);
    });
}

#[test]
fn a_budget_that_ends_inside_the_first_population_leaves_no_point_outside_the_bounds() {
    for device in devices() {
        let problem = Classic::Sphere
            .problem(2)
            .unwrap()
            .with_bounds(square(1.0..=2.0))
            .unwrap();
        let mut session = Optimizer::new(problem)
            .device(device)
            .max_evaluations(30)
            .session(Goal::Minimize)
            .unwrap();
        session.run().unwrap();
        let population = session.population(0).unwrap();
        assert!(
            population
                .iter()
                .flat_map(|each| each.position())
                .all(|x| (1.0..=2.0).contains(x))
        );
        assert_eq!(
            population
                .iter()
                .filter(|each| each.value().is_nan())
                .count(),
            70
        );
    }
}
