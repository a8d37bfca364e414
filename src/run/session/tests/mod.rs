//! Tests that look at whole populations, which the public interface does not show.
//! A population's scalars are its scores, then its auxiliary values (such as each F and Cr).

mod bursts;
mod sketch;
mod twins;

use super::*;
use crate::engine::Step;
use crate::run::Optimizer;
use crate::run::config::lineup::Lineup;

/// The rows and scalars of each island of the first run, with extra rows and auxiliary values.
fn contents(session: &mut Session) -> Vec<(Vec<f64>, Vec<f64>)> {
    let (config, cohort) = (&session.config, &mut session.cohorts[0]);
    let read = |island: &crate::run::population::Population| {
        let region = config.workload.region(island.region);
        let rows = island.place().span(0, region.footprint.rows);
        let scalars = island
            .place()
            .span(0, region.scalars(config.space.constrained));
        let step = Step {
            row_reads: vec![rows],
            scalar_reads: vec![scalars],
            ..Step::default()
        };
        let readback = cohort.engine.run(&step).unwrap();
        let mut values = Vec::new();
        readback.scalars(scalars, &mut values);
        (readback.rows(rows), values)
    };
    cohort.runs[0].islands.iter().map(read).collect()
}

/// Puts [`contents`] in place of the first run's.
fn overwrite(session: &mut Session, contents: Vec<(Vec<f64>, Vec<f64>)>) {
    let (cohort, mut step) = (&mut session.cohorts[0], Step::default());
    for (island, (rows, scalars)) in cohort.runs[0].islands.iter().zip(contents) {
        let count = rows.len() / session.config.space.dim();
        step.row_writes.push((island.place().span(0, count), rows));
        step.scalar_writes
            .push((island.place().span(0, scalars.len()), scalars));
    }
    cohort.engine.run(&step).unwrap();
}

#[test]
fn a_checkpoint_keeps_the_islands_of_auto_that_it_was_saved_with() {
    let folder = tempfile::tempdir().unwrap();
    let optimizer = |name: &str| {
        let problem = crate::suite::Classic::Rastrigin.problem(3).unwrap();
        let optimizer = Optimizer::new(problem).algorithm(crate::algorithm::Auto::default());
        let optimizer = optimizer.device(crate::Device::Cpu).max_evaluations(9000);
        optimizer
            .seed(1)
            .checkpoint(folder.path().join(name))
            .resume(true)
    };
    // As a release with other constants would have chosen them.
    let retuned = |name| {
        let mut retuned = optimizer(name);
        let shorter = optimizer(name).max_evaluations(200).settings;
        let islands = Lineup::new(&shorter, 3, Default::default(), false)
            .unwrap()
            .auto;
        retuned.settings.auto = islands;
        retuned.session(crate::Goal::Minimize).unwrap()
    };
    let mut first = retuned("halted");
    (0..40).for_each(|_| assert!(first.step().unwrap()));
    first.stop().unwrap();
    let resumed = optimizer("halted").minimize().unwrap();
    assert_eq!(resumed.runs(), retuned("whole").run().unwrap().runs());
    assert_ne!(
        resumed.runs(),
        optimizer("usual").minimize().unwrap().runs()
    );
}
