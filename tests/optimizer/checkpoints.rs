//! Stopping and taking up again.

use std::ops::ControlFlow;
use std::path::Path;

use adepbx::algorithm::Auto;
use adepbx::suite::{Classic, Data, Suite};
use adepbx::{Algorithm, Device, Island, Migration, Optimizer, Outcome, Precision, StopReason};

use crate::{devices, everywhere, gpu};

/// Runs to the end, interrupting and resuming after every `every` calls of the callback.
pub fn in_pieces(
    path: &Path,
    every: usize,
    optimizer: impl Fn() -> Optimizer<'static>,
) -> (Outcome, usize) {
    for pieces in 1.. {
        let mut calls = 0;
        let optimizer = optimizer()
            .checkpoint(path)
            .resume(true)
            .on_generation(move |_| {
                calls += 1;
                if calls == every {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
        let outcome = optimizer.minimize().unwrap();
        if outcome
            .runs()
            .iter()
            .all(|run| run.stop_reason() != StopReason::Interrupted)
        {
            return (outcome, pieces);
        }
    }
    unreachable!()
}

#[test]
fn a_resumed_run_equals_the_uninterrupted_one() {
    everywhere(|setup| {
        let folder = tempfile::tempdir().unwrap();
        let noisy = Suite::Cec2005.problem(4, 5, &Data::Instance(1)).unwrap();
        let optimizer = || {
            setup
                .on(noisy.clone())
                .runs(2)
                .max_evaluations(12_000)
                .polish(true)
                .history(true)
        };
        let every = if matches!(setup.device, Device::Cpu) {
            3
        } else {
            53
        };
        let (resumed, pieces) = in_pieces(&folder.path().join("run"), every, optimizer);
        assert!(pieces > 2 && resumed.runs() == optimizer().minimize().unwrap().runs());
    });
}

#[test]
fn sketched_rankings_overlapped_batches_and_migration_resume_too() {
    let folder = tempfile::tempdir().unwrap();
    let optimizer = || {
        let optimizer = Optimizer::new(Classic::Rastrigin.problem(4).unwrap())
            .device(gpu())
            .seed(1)
            .runs(2);
        optimizer
            .population(17_000)
            .islands(2)
            .migration(Migration::Ring, 6)
            .max_generations(20)
    };
    let (resumed, _) = in_pieces(&folder.path().join("run"), 4, optimizer);
    assert_eq!(resumed.runs(), optimizer().minimize().unwrap().runs());
}

fn stop_at(generation: u64, optimizer: Optimizer<'static>) -> Outcome {
    let stop = move |progress: &adepbx::Progress| match progress.generation() >= generation {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    optimizer.on_generation(stop).minimize().unwrap()
}

#[test]
fn a_checkpoint_opens_on_the_other_engine_and_supplies_its_seed() {
    let [shader, native] = devices();
    for (from, to, size) in [
        (&shader, &native, 17_000),
        (&native, &shader, 17_000),
        (&shader, &native, 50),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let optimizer = |device: &Device| {
            let optimizer = Optimizer::new(Classic::Sphere.problem(3).unwrap())
                .device(device.clone())
                .population(size);
            optimizer
                .max_generations(40)
                .history(true)
                .checkpoint(folder.path().join("run"))
        };
        let first = stop_at(10, optimizer(from));
        let second = optimizer(to).resume(true).minimize().unwrap();
        assert_eq!(
            (second.seed(), second.evaluations()),
            (first.seed(), 41 * size as u64)
        );
        assert_eq!(
            second.best_run().history()[..=10],
            *first.best_run().history()
        );
        assert!(second.value() < 1e-3 * first.value());
    }
}

#[test]
fn the_cost_carries_over_a_resume_and_starts_again_at_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let optimizer = || {
        let optimizer = Optimizer::new(Classic::Sphere.problem(2).unwrap()).device(gpu());
        optimizer
            .max_generations(9)
            .checkpoint(folder.path().join("run"))
            .resume(true)
    };
    let first = optimizer().minimize().unwrap();
    let mut session = optimizer().session(adepbx::Goal::Minimize).unwrap();
    let resumed = session.run().unwrap();
    assert_eq!(resumed.cost().dispatches, 10);
    assert!((1..=first.cost().bytes_moved).contains(&resumed.cost().bytes_moved));
    assert!(!resumed.cost().host_time.is_zero() && !resumed.cost().device_time.is_zero());
    session.reseed(2);
    assert_eq!(session.run().unwrap().cost().dispatches, 10);
}

#[test]
fn a_truncated_altered_or_mismatched_checkpoint_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let on = |function, dim, instance| {
        let problem = Suite::Cec2005
            .problem(function, dim, &Data::Instance(instance))
            .unwrap();
        Optimizer::new(problem)
            .device(Device::Cpu)
            .seed(1)
            .max_generations(9)
            .checkpoint(&path)
            .resume(true)
    };
    stop_at(3, on(1, 4, 1));
    let whole = std::fs::read(&path).unwrap();
    let assert_refused = |bytes: &[u8], optimizer: Optimizer, cause: &str| {
        std::fs::write(&path, bytes).unwrap();
        let error = optimizer.minimize().unwrap_err();
        assert!(
            error.is_bad_input() && error.to_string().contains(cause),
            "{error}"
        );
        assert_eq!(std::fs::read(&path).unwrap(), bytes);
    };
    for length in [0, 5, 20, whole.len() / 2, whole.len() - 1] {
        assert_refused(&whole[..length], on(1, 4, 1), "truncated");
    }
    for (place, cause) in [
        (0, "not an adepbx"),
        (9, "version"),
        (40, "checksum"),
        (whole.len() - 9, "checksum"),
    ] {
        let mut altered = whole.clone();
        altered[place] ^= 1;
        assert_refused(&altered, on(1, 4, 1), cause);
    }
    assert_refused(&whole, on(2, 4, 1), "was cec2005:1 and is now cec2005:2");
    assert_refused(&whole, on(1, 5, 1), "dim was 4 and is now 5");
    assert_refused(&whole, on(1, 4, 2), "instance");
    assert_refused(&whole, on(1, 4, 1).seed(2), "seed was 1 and is now 2");
    assert_refused(
        &whole,
        on(1, 4, 1).population(50),
        "population was not set and is now 50",
    );
    assert_refused(
        &whole,
        on(1, 4, 1).precision(Precision::F32),
        "precision was f64",
    );
    assert_refused(
        &whole,
        on(1, 4, 1).algorithm(adepbx::algorithm::Auto::default()),
        "algorithm was adepbx (q ",
    );
    assert_refused(&whole, on(1, 4, 1).resume(false), "already exists");

    std::fs::remove_file(&path).unwrap();
    stop_at(3, on(4, 4, 1));
    let quiet = Suite::Cec2005
        .problem(4, 4, &Data::Instance(1))
        .unwrap()
        .without_noise();
    let optimizer = Optimizer::new(quiet)
        .max_generations(9)
        .checkpoint(&path)
        .resume(true);
    assert_refused(
        &std::fs::read(&path).unwrap(),
        optimizer,
        "the noise was on",
    );
}

/// The runs that the stored fixtures were made from.
fn fixtures() -> [(&'static str, Optimizer<'static>); 2] {
    let optimizer = || {
        let optimizer = Optimizer::new(Classic::Rosenbrock.problem(2).unwrap()).device(Device::Cpu);
        optimizer.seed(1).max_evaluations(6000)
    };
    let single = Algorithm::all()
        .into_iter()
        .take(9)
        .map(|algorithm| Island::new().algorithm(algorithm));
    let islands = optimizer()
        .islands_of(single)
        .population(6)
        .migration(Migration::Ring, 4)
        .history(true);
    [
        ("islands", islands),
        (
            "auto",
            optimizer()
                .algorithm(Auto::default())
                .precision(Precision::F64),
        ),
    ]
}

#[test]
fn checkpoints_of_format_1_still_resume() {
    for (name, optimizer) in fixtures() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        std::fs::copy(
            format!("tests/fixtures/checkpoints/v1-{name}.adepbx"),
            &path,
        )
        .unwrap();
        let mut session = optimizer
            .checkpoint(path)
            .resume(true)
            .session(adepbx::Goal::Minimize)
            .unwrap();
        let (evaluations, value) = (session.progress().evaluations(), session.progress().value());
        assert!(session.is_resumed() && (1..3000).contains(&evaluations));
        let outcome = session.run().unwrap();
        assert!(outcome.value() <= value && outcome.value() < 1e-2 && outcome.evaluations() > 5000);
    }
}
