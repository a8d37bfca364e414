//! Several populations in one run.

use adepbx::algorithm::{De, Jade, LShade};
use adepbx::suite::Classic;
use adepbx::{Device, Goal, Island, Migration, Optimizer, Problem};

use crate::{BOWL, devices, square};

#[test]
fn islands_of_different_algorithms_and_sizes_share_a_dispatch_and_a_budget() {
    for device in devices() {
        let islands = [
            Island::new(),
            Island::new().algorithm(Jade::default()).population(31),
            Island::new().algorithm(LShade::default()),
        ];
        let optimizer = Optimizer::new(Classic::Rastrigin.problem(8).unwrap())
            .device(device)
            .islands_of(islands);
        let outcome = optimizer
            .migration(Migration::Ring, 7)
            .seed(1)
            .max_evaluations(60_001)
            .history(true)
            .minimize()
            .unwrap();
        assert_eq!(outcome.best_run().history()[0].population, 100 + 31 + 144);
        assert_eq!(
            (outcome.evaluations(), outcome.cost().dispatches),
            (60_001, outcome.best_run().generations() + 1)
        );
        assert!(outcome.value() < 1e-4);
    }
}

/// The generation in which each of four islands first holds the starting point, which is optimal.
fn arrivals(migration: Option<Migration>) -> Vec<Option<usize>> {
    // With F = 0 and Cr = 1 a trial is a copy of a member of its island.
    let copying = De::default().scale_factor(0.0).crossover_rate(1.0);
    let optimizer = Optimizer::new(Problem::ask_tell(square(-1.0..=1.0)))
        .algorithm(copying)
        .population(4)
        .islands(4);
    let optimizer = migration
        .into_iter()
        .fold(optimizer, |optimizer, migration| {
            optimizer.migration(migration, 3)
        });
    let mut session = optimizer
        .start_point([0.3, 0.0])
        .seed(1)
        .max_generations(9)
        .session(Goal::Minimize)
        .unwrap();
    let (mut arrivals, mut generation) = (vec![None; 4], 0);
    while let Some(points) = session.ask().unwrap() {
        let values: Vec<_> = points.chunks(2).map(BOWL.1).collect();
        for (arrival, island) in arrivals.iter_mut().zip(values.chunks(4)) {
            *arrival = arrival.or(island.contains(&0.0).then_some(generation));
        }
        session.tell(&values).unwrap();
        generation += 1;
    }
    arrivals
}

#[test]
fn a_best_point_travels_one_island_round_the_ring_at_each_interval() {
    assert_eq!(arrivals(None), [Some(0), None, None, None]);
    let ring = arrivals(Some(Migration::Ring));
    assert!(
        matches!(ring[..], [Some(0), Some(4..=6), Some(7..=9), None]),
        "{ring:?}"
    );
}

#[test]
fn stalled_islands_restart_and_the_run_keeps_its_best() {
    for device in devices() {
        let run = |islands, device: &Device| {
            let optimizer = Optimizer::new(Classic::Rastrigin.problem(3).unwrap())
                .device(device.clone())
                .population(8);
            optimizer
                .islands(islands)
                .runs(20)
                .seed(1)
                .max_generations(4000)
                .history(true)
                .minimize()
                .unwrap()
        };
        // Eight individuals nearly always collapse on a local minimum, and two such populations
        // are little better unless they start again.
        let solved = |outcome: &adepbx::Outcome| {
            outcome
                .runs()
                .iter()
                .filter(|run| run.solution().value() < 0.5)
                .count()
        };
        let (single, pair) = (run(1, &device), run(2, &device));
        assert!(
            solved(&single) <= 6 && solved(&pair) >= 16,
            "{} and {}",
            solved(&single),
            solved(&pair)
        );
        assert!(
            pair.runs()
                .iter()
                .all(|run| run.history().is_sorted_by(|a, b| a.value >= b.value))
        );
        assert!(
            pair.runs()
                .iter()
                .all(|run| run.history().last().unwrap().value == run.solution().value())
        );
    }
}

#[test]
fn an_island_that_still_improves_is_not_restarted_however_wide_the_bounds() {
    let problem = Classic::Sphere
        .problem(2)
        .unwrap()
        .with_bounds(square(-1e9..=1e9))
        .unwrap();
    let optimizer = || {
        Optimizer::new(problem.clone())
            .device(Device::Cpu)
            .islands(2)
            .seed(1)
            .max_generations(500)
    };
    assert!(optimizer().minimize().unwrap().value() < 1e-30);
    assert_eq!(
        optimizer()
            .stop_on_collapse(1e-12)
            .minimize()
            .unwrap()
            .stop_reason(),
        adepbx::StopReason::Collapse
    );
}
