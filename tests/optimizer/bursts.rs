//! Many generations in a submission.

use std::ops::ControlFlow;

use adepbx::algorithm::Jade;
use adepbx::suite::Classic;
use adepbx::{
    Algorithm, Bounds, Device, Evaluator, Goal, Island, Migration, Optimizer, Outcome, Problem,
    StopReason,
};

use crate::checkpoints::in_pieces;
use crate::{gpu, untimed_gpu};

fn sphere(dim: usize) -> Optimizer<'static> {
    let optimizer = Optimizer::new(Classic::Sphere.problem(dim).unwrap()).device(untimed_gpu());
    optimizer.seed(4).history(true)
}

/// The least sum of three variables on the unit sphere is −√3.
fn on_a_sphere(separate: bool) -> Problem<'static> {
    let miss = "x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 1.0";
    let constraint = match separate {
        true => format!("fn equalities(x: Point) -> array<Real, 1> {{ return array({miss}); }}"),
        false => format!("fn violation(x: Point) -> Real {{ return abs({miss}) - 1e-4; }}"),
    };
    let objective = "fn objective(x: Point) -> Real { return x[0] + x[1] + x[2]; }";
    let bounds = Bounds::uniform(3, -2.0..=2.0).unwrap();
    Problem::wgsl(format!("{objective}\n{constraint}"), bounds)
}

fn constrained(separate: bool) -> Optimizer<'static> {
    let optimizer = Optimizer::new(on_a_sphere(separate)).device(untimed_gpu());
    optimizer.seed(4).history(true)
}

fn stepped(optimizer: Optimizer) -> Outcome {
    let mut session = optimizer.session(Goal::Minimize).unwrap();
    while session.step().unwrap() {}
    session.outcome().unwrap()
}

#[test]
fn the_bits_do_not_depend_on_how_generations_are_submitted() {
    let mixed = || {
        [
            Island::new(),
            Island::new().algorithm(Jade::default()).population(9),
        ]
    };
    let cases: [&dyn Fn() -> Optimizer<'static>; 11] = [
        &|| {
            constrained(true)
                .burst(9)
                .max_evaluations(12_345)
                .polish(true)
        },
        &|| constrained(false).burst(5).target(-1.73).runs(9),
        &|| {
            let optimizer = constrained(true).burst(6).islands_of(mixed());
            optimizer
                .migration(Migration::Ring, 31)
                .max_generations(300)
        },
        &|| sphere(5).max_evaluations(12_345),
        &|| sphere(5).burst(5).max_generations(77).polish(true).runs(3),
        &|| sphere(3).target(1e-6).runs(20),
        &|| {
            sphere(3)
                .target_error(1e-3)
                .runs(4)
                .max_generations(60)
                .polish(true)
        },
        &|| sphere(2).stop_on_collapse(1e-5).runs(3),
        &|| sphere(2).population(8).stop_on_stagnation(7).runs(12),
        &|| {
            sphere(2)
                .islands_of(mixed())
                .population(6)
                .migration(Migration::Random, 31)
                .max_generations(500)
        },
        &|| {
            sphere(2)
                .islands(5)
                .population(5)
                .burst(1000)
                .max_evaluations(20_011)
                .runs(2)
        },
    ];
    for (number, case) in cases.into_iter().enumerate() {
        let (ahead, single) = (case().minimize().unwrap(), stepped(case()));
        assert!(ahead.runs() == single.runs(), "case {number}");
        assert_eq!(
            ahead.cost().dispatches,
            single.cost().dispatches,
            "case {number}"
        );
        assert!(
            ahead.cost().round_trips < single.cost().round_trips,
            "case {number}"
        );
    }
}

#[test]
fn the_default_burst_saves_round_trips() {
    let optimizer = || sphere(2).population(8).max_generations(96);
    let trips = |optimizer: Optimizer| optimizer.minimize().unwrap().cost().round_trips;
    assert_eq!(trips(optimizer().burst(1)), 98);
    assert!(trips(optimizer()) < 48);
}

#[test]
fn large_and_constrained_populations_make_many_evaluations_a_round_trip() {
    let large = [constrained(true), constrained(false)].map(|each| each.population(4096));
    for optimizer in large.into_iter().chain([sphere(3).population(8192)]) {
        let outcome = optimizer.max_generations(100).minimize().unwrap();
        let (cost, evaluations) = (outcome.cost(), outcome.evaluations());
        assert!(evaluations > 20_000 * cost.round_trips, "{cost:?}");
        assert!(cost.bytes_moved < 2 * evaluations, "{cost:?}");
        assert!(cost.dispatches <= 103, "{cost:?}");
    }
}

#[test]
fn a_large_batch_takes_one_dispatch_a_generation_and_changes_no_run() {
    let optimizer = || sphere(2).population(32).max_generations(70);
    let batch = optimizer().runs(2048).minimize().unwrap();
    assert_eq!(batch.cost().dispatches, 71);
    assert!(batch.cost().round_trips < 71);
    for run in [0, 1234, 2047] {
        let alone = optimizer().first_run(run as u64).minimize().unwrap();
        assert_eq!(batch.runs()[run], alone.runs()[0]);
    }
}

/// Under a penalty the best point can leave the population, so it must be caught in passing.
#[test]
fn a_penalised_burst_returns_the_best_point_with_its_own_score() {
    for separate in [true, false] {
        let optimizer = || constrained(separate).population(1024).max_generations(200);
        let mut evaluator = Evaluator::new(&on_a_sphere(separate), gpu(), None).unwrap();
        for generation in [1, 7, 16, 17, 45, 200] {
            let stopping = optimizer().runs(9).on_generation(move |progress| {
                match progress.generation() < generation {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                }
            });
            for run in stopping.minimize().unwrap().runs() {
                let found = run.solution();
                let again = &evaluator.evaluate(found.position()).unwrap()[0];
                assert_eq!(found.value(), again.value());
                assert!((found.violation() - again.violation()).abs() < 1e-6);
                let mut feasible = run.history().iter().filter(|it| it.violation == 0.0);
                assert!(feasible.all(|it| it.value >= found.value()));
                assert!(generation < 200 || (found.value() + 3f64.sqrt()).abs() < 1e-3);
            }
        }
    }
}

#[test]
fn a_penalised_burst_resumes_bit_for_bit() {
    for device in [untimed_gpu().into(), Device::Cpu] {
        let optimizer = || {
            let optimizer = constrained(true).device(device.clone()).population(200);
            optimizer.burst(8).max_generations(100)
        };
        let folder = tempfile::tempdir().unwrap();
        let (resumed, pieces) = in_pieces(&folder.path().join("run"), 27, optimizer);
        assert!(pieces > 2);
        assert_eq!(resumed.runs(), optimizer().minimize().unwrap().runs());
    }
}

#[test]
fn the_means_of_a_burst_are_used_one_burst_later() {
    let history = |burst| {
        let optimizer = sphere(8)
            .device(Device::Cpu)
            .burst(burst)
            .max_generations(40);
        optimizer.minimize().unwrap().best_run().history().to_vec()
    };
    let (lagging, never) = (history(6), history(1000));
    assert_eq!(lagging[..=12], never[..=12]);
    assert_ne!(lagging[13], never[13]);
    assert!(
        lagging
            .windows(2)
            .all(|pair| pair[0].scale_factor != pair[1].scale_factor)
    );
}

#[test]
fn the_default_follows_the_engine_and_the_populations() {
    let is_default = |burst, optimizer: &dyn Fn() -> Optimizer<'static>| {
        let [unset, set] = [optimizer(), optimizer().burst(burst)]
            .map(|each| each.max_generations(52).minimize().unwrap());
        unset.runs() == set.runs()
    };
    assert!(is_default(24, &|| sphere(9)) && !is_default(1, &|| sphere(9)));
    assert!(is_default(24, &|| sphere(2).population(4096)));
    assert!(is_default(12, &|| sphere(2).population(8192)));
    assert!(is_default(1, &|| sphere(2).population(16_385)));
    assert!(is_default(8, &|| constrained(true).population(1024)));
    assert!(is_default(1, &|| constrained(true).population(1023)));
    assert!(is_default(1, &|| sphere(9).device(Device::Cpu)));
    let shade = || sphere(3).algorithm("l-shade".parse::<Algorithm>().unwrap());
    assert!(is_default(1, &shade) && is_default(24, &shade));
    let error = sphere(2).burst(0).minimize().unwrap_err();
    assert_eq!(error.to_string(), "burst: must be from 1 to 1048576; got 0");
}

#[test]
fn a_callback_stops_at_any_generation_and_the_run_resumes_from_there() {
    let optimizer = || sphere(6).max_generations(90);
    let whole = optimizer().minimize().unwrap();
    for generation in [1, 13, 24, 25, 61] {
        let folder = tempfile::tempdir().unwrap();
        let saved = || {
            optimizer()
                .checkpoint(folder.path().join("run"))
                .resume(true)
        };
        let stopping = saved().on_generation(move |progress| match progress.generation() {
            now if now == generation => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
        let mut session = stopping.session(Goal::Minimize).unwrap();
        let stopped = session.run().unwrap();
        assert_eq!(stopped.stop_reason(), StopReason::Interrupted);
        assert_eq!(
            stopped.best_run().history(),
            &whole.best_run().history()[..=generation as usize]
        );
        let population = session.population(0).unwrap();
        assert!(population.contains(stopped.solution()));
        assert!(
            population
                .iter()
                .all(|each| each.value() >= stopped.value())
        );

        let mut session = saved().session(Goal::Minimize).unwrap();
        assert_eq!(session.progress().generation(), generation);
        assert!(session.run().unwrap().runs() == whole.runs());
    }
}

/// On a software adapter one thread takes many individuals, whose loops count toward one cap.
#[test]
fn a_long_loop_is_right_in_a_burst() {
    let source = "fn objective(x: Point) -> Real {
        var sum: Real = 0.0;
        for (var i = 0u; i < 20000u; i++) { sum += f32(x[0] + f32(i) > 9999.5); }
        return sum;
    }";
    let optimizer = Optimizer::new(Problem::wgsl(
        source,
        Bounds::uniform(1, 0.0..=0.1).unwrap(),
    ));
    let outcome = optimizer
        .device(gpu())
        .population(300)
        .max_generations(3)
        .minimize()
        .unwrap();
    assert_eq!((outcome.value(), outcome.evaluations()), (10_000.0, 1200));
}

#[test]
fn the_adapter_passes_its_own_check() {
    let check = gpu().check();
    assert!(
        check.passed() && check.to_string().contains("round trip"),
        "{check}"
    );
}

#[test]
fn the_default_burst_does_not_let_a_small_population_collapse() {
    // With a burst of 24, half of these runs end above 0.5.
    let problem = adepbx::suite::Classic::Sphere.problem(10).unwrap();
    let optimizer = Optimizer::new(problem).device(crate::gpu()).population(16);
    let optimizer = optimizer.islands(2).runs(40).seed(1).max_generations(200);
    let outcome = optimizer.minimize().unwrap();
    let runs = outcome.runs().iter();
    let solved = runs.filter(|run| run.solution().value() < 0.5).count();
    assert!(solved >= 36, "{solved}");
}
