//! Sums over a table.

use adepbx::{Bounds, Optimizer, Precision, Problem, Table, wgpu};
use rand::{RngExt, SeedableRng};

use crate::app::App;
use crate::buffers::population;
use crate::{assert_close, assert_refused, bowl_problem, start};

/// Noisy points around a line, in numbers that f32 holds exactly.
fn points(rows: usize, intercept: f32, slope: f32) -> Table {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(rows as u64);
    let values = (0..rows).flat_map(|_| {
        let x: f32 = random.random_range(-1.0..1.0);
        [x, intercept + slope * x + random.random_range(-0.01..0.01)]
    });
    Table::new(2, values.map(f64::from).collect()).unwrap()
}

/// The twin of `line.wgsl`, summed in f64.
fn squares(table: &Table, x: &[f64]) -> f64 {
    let rows = table.values().chunks(2);
    rows.map(|row| (x[0] + x[1] * row[0] - row[1]).powi(2))
        .sum()
}

fn fit(app: &App, table: &Table) -> Optimizer<'static> {
    let bounds = Bounds::uniform(2, -5.0..=5.0).unwrap();
    let problem = Problem::wgsl(include_str!("line.wgsl"), bounds);
    app.optimizer(problem.with_table(table.clone()))
}

fn check_sums(app: &App, rows: usize, precision: Precision, tolerance: f64) {
    let table = points(rows, 20.0, -2.0);
    let mut session = start(fit(app, &table).population(9).precision(precision));
    for _ in 0..2 {
        session.step().unwrap();
        let individuals = population(app, &session, 0, 2);
        assert_eq!(individuals.len(), 9);
        for each in individuals {
            assert_close(each.value, squares(&table, &each.position), tolerance);
        }
    }
}

#[test]
fn a_million_rows_sum_to_within_four_epsilons_in_f32() {
    let tolerance = 4.0 * f64::from(f32::EPSILON);
    check_sums(&App::new(), 1_000_000, Precision::F32, tolerance);
}

#[test]
fn every_row_of_a_short_table_counts_once() {
    let app = App::new();
    for rows in [1, 63, 65] {
        check_sums(&app, rows, Precision::F32, 1e-6);
    }
}

#[test]
fn f64_sums_match_the_hosts() {
    let app = App::open(wgpu::Limits::default(), Precision::F64);
    check_sums(&app, 10_001, Precision::F64, 1e-12);
}

#[test]
fn a_new_table_of_any_length_is_fitted_from_where_the_population_stands() {
    let app = App::new();
    let mut session = start(fit(&app, &points(200, 1.0, 2.0)).max_generations(100));
    session.step().unwrap();
    for rows in [3, 5000, 70] {
        session.poll().unwrap();
        let table = points(rows, -3.0, 0.5);
        session.set_table(table.clone()).unwrap();
        session.step().unwrap();
        let individuals = population(&app, &session, 0, 2);
        assert_eq!(individuals.len(), 65);
        for each in individuals {
            assert_close(each.value, squares(&table, &each.position), 1e-5);
        }
    }
    let outcome = session.run().unwrap();
    assert_close(outcome.position()[0], -3.0, 0.01);
    assert_close(outcome.position()[1], 0.5, 0.01);
}

#[test]
fn a_table_that_does_not_suit_the_session_is_refused() {
    let app = App::new();
    let table = points(10, 1.0, 2.0);
    let mut session = start(fit(&app, &table));
    let wider = Table::new(3, vec![0.0; 3]).unwrap();
    assert_refused(session.set_table(wider), "2 columns; got 3");
    let huge = Table::new(2, vec![0.0, 1e300]).unwrap();
    assert_refused(session.set_table(huge), "too large for f32");
    let outcome = session.run().unwrap();
    assert_close(outcome.value(), squares(&table, outcome.position()), 1e-5);

    let mut session = start(app.optimizer(bowl_problem()));
    assert_refused(session.set_table(table), "without one");
}
