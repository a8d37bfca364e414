//! Tests that look at whole populations, which the public interface does not show.

mod sketch;
mod twins;

use super::*;
use crate::engine::Step;

/// The rows and the scalars of each island of the first run, extra rows and notes included.
fn contents(session: &mut Session) -> Vec<(Vec<f64>, Vec<f64>)> {
    let (rules, cohort) = (&session.rules, &mut session.cohorts[0]);
    let read = |island: &crate::run::population::Population| {
        let region = rules.batch.region(island.region);
        let rows = island.place().span(0, region.shape.rows);
        let scalars = island
            .place()
            .span(0, region.scalars(rules.space.constrained));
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
