//! The population where it lies on the device.

use adepbx::{Goal, Precision, Session, wgpu};

use crate::app::App;
use crate::{
    DIM, assert_close, assert_same, bowl, bowl_problem, cube, fence, fenced_problem, start,
};

pub struct Individual {
    pub position: Vec<f64>,
    pub value: f64,
    pub violation: Option<f64>,
}

/// Reads a run's population by the documented layout.
pub fn population(app: &App, session: &Session, run: usize, dim: usize) -> Vec<Individual> {
    let mut individuals = Vec::new();
    for points in session.population_buffers(run) {
        let stride = points.position_stride as usize;
        assert_eq!(stride, dim.next_multiple_of(4));
        assert_eq!(points.first_position % 4, 0);
        let positions = app.read(&points.positions, session.precision());
        let values = app.read(&points.values, session.precision());
        let rows = positions[points.first_position as usize..].chunks(stride);
        let scores = values[points.first_value as usize..].chunks(points.value_stride as usize);
        for (row, score) in rows.zip(scores).take(points.count as usize) {
            assert!(row[dim..].iter().all(|&padding| padding == 0.0));
            individuals.push(Individual {
                position: row[..dim].to_vec(),
                value: score[0],
                violation: score.get(1).copied(),
            });
        }
    }
    individuals
}

/// Checks every value against the objective, and the least of them against the run's own.
fn check_bowl(app: &App, session: &Session, run: usize, size: usize) -> Vec<Individual> {
    let individuals = population(app, session, run, DIM);
    assert_eq!(individuals.len(), size);
    let tolerance = match session.precision() {
        Precision::F32 => 1e-6,
        _ => 1e-14,
    };
    for individual in &individuals {
        assert_close(individual.value, bowl(&individual.position), tolerance);
    }
    let least = individuals.iter().map(|each| each.value).reduce(f64::min);
    let reported = session.progress().runs().nth(run).map(|run| run.value);
    assert_eq!(least, reported);
    individuals
}

fn check_layout(precision: Precision) {
    let app = App::open(wgpu::Limits::default(), precision);
    let optimizer = app.optimizer(bowl_problem()).precision(precision);
    let mut session = start(optimizer.runs(3));
    app.frame(&mut session).unwrap();
    for _ in 0..3 {
        // The next generation has run by now, and must have left these places alone.
        app.frame(&mut session).unwrap();
        check_bowl(&app, &session, 1, 65);
    }
    let outcome = session.run().unwrap();
    for (run, result) in outcome.runs().iter().enumerate() {
        let individuals = check_bowl(&app, &session, run, 65);
        let best = result.solution().position();
        assert!(individuals.iter().any(|each| each.position == best));
    }
    assert!(session.population_buffers(3).is_empty());
}

#[test]
fn the_buffers_hold_each_runs_points_and_values() {
    check_layout(Precision::F32);
}

#[test]
fn f64_buffers_hold_each_runs_points_and_values() {
    check_layout(Precision::F64);
}

#[test]
fn there_are_no_points_until_a_first_population_has_arrived() {
    let app = App::new();
    let mut session = start(app.optimizer(bowl_problem()));
    assert!(session.population_buffers(0).is_empty());
    session.step().unwrap();
    session.reevaluate();
    assert_eq!(population(&app, &session, 0, DIM).len(), 65);
    session.restart(cube()).unwrap();
    assert!(session.population_buffers(0).is_empty());
}

#[test]
fn violations_follow_the_values_which_are_negated_when_maximising() {
    let app = App::new();
    let optimizer = app.optimizer(fenced_problem());
    let mut session = optimizer.session(Goal::Maximize).unwrap();
    session.step().unwrap();
    let individuals = population(&app, &session, 0, DIM);
    assert_eq!(individuals.len(), 65);
    for each in individuals {
        assert_close(-each.value, bowl(&each.position), 1e-6);
        let violation = fence(&each.position).max(0.0);
        assert_close(each.violation.unwrap(), violation, 1e-6);
    }
}

#[test]
fn a_population_larger_than_a_binding_comes_in_parts_and_runs_the_same() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 16,
        ..Default::default()
    };
    let (narrow, wide) = (App::open(limits, Precision::F32), App::new());
    let optimizer = |app: &App| app.optimizer(bowl_problem()).population(3001);
    let mut session = start(optimizer(&narrow));
    for _ in 0..2 {
        session.step().unwrap();
        assert!(session.population_buffers(0).len() > 1);
        check_bowl(&narrow, &session, 0, 3001);
    }
    let expected = optimizer(&wide).minimize().unwrap();
    assert_same(&session.run().unwrap(), &expected);
}
