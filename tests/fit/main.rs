//! Fitting formulas to tables.
#![cfg(feature = "fit")]

#[cfg(feature = "cli")]
mod command;
mod formulas;
mod results;
mod search;
mod standard_errors;

use adepbx::fit::{Fit, FitOutcome};
use adepbx::{Table, TableReader};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

/// `rows` rows of `x` from 0 to 10 and of `y`, which has normal noise.
fn data(rows: usize, noise: f64, y: impl Fn(f64) -> f64) -> Table {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let values = (0..rows).flat_map(|row| {
        let (x, draw): (_, f64) = (
            10.0 * row as f64 / (rows - 1) as f64,
            StandardNormal.sample(&mut generator),
        );
        [x, y(x) + noise * draw]
    });
    Table::new(2, values.collect())
        .unwrap()
        .with_names(["x", "y"])
        .unwrap()
}

fn file(name: &str) -> Table {
    let path = format!("{}/tests/fixtures/fits/{name}", env!("CARGO_MANIFEST_DIR"));
    TableReader::new().read(path).unwrap()
}

fn fit(model: &str, parameters: &str) -> Fit {
    let parameters = parameters.split(' ').map(|text| text.parse().unwrap());
    parameters.fold(Fit::new(model), Fit::parameter).seed(1)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found / expected - 1.0).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

const LINE: (&str, &str) = ("y = a + b*x", "a=-100:100 b=-100:100");

fn values(outcome: &FitOutcome) -> Vec<f64> {
    outcome.parameters.iter().map(|each| each.value).collect()
}

#[track_caller]
fn assert_warns(outcome: &FitOutcome, words: &str) {
    assert!(
        outcome
            .warnings
            .iter()
            .any(|warning| warning.contains(words)),
        "{:?}",
        outcome.warnings
    );
}
