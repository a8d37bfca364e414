//! Minima that are narrow in their ranges, and what the search says of its own result.

use std::f64::consts::TAU;

use adepbx::Table;
use rand::{RngExt, SeedableRng};

use crate::{LINE, assert_close, assert_warns, data, file, fit, values};

/// `rows` rows of `x`, at random from 0 to 1 000 and unsorted, and of `y`, which has uniform noise.
fn uneven(seed: u64, rows: usize, noise: f64, y: impl Fn(f64) -> f64) -> Table {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
    let values = (0..rows).flat_map(|_| {
        let x = generator.random_range(0.0..1000.0);
        [x, y(x) + noise * generator.random_range(-1.0..1.0)]
    });
    let table = Table::new(2, values.collect()).unwrap();
    table.with_names(["x", "y"]).unwrap()
}

#[test]
fn a_period_far_below_the_spacing_of_the_rows_is_found() {
    let table = file("sparse_sine.csv");
    let sine = fit(
        "v = A*sin(2*pi*t/P + p) + c",
        "A=0:50 P=1.5:1000 p=-3.2:3.2 c=-20:20",
    );
    for seed in 1..=5 {
        let outcome = sine.clone().seed(seed).run(&table).unwrap();
        assert_close(values(&outcome)[1], 3.52455, 1e-5);
        assert_close(outcome.rss, 510.991, 1e-5);
        assert_eq!(outcome.stop_reason, None);
    }
}

#[test]
fn an_oscillation_is_found_however_its_range_is_given() {
    let period = "y = a*sin(2*pi*x/k + p)";
    let frequency = "y = a*sin(2*pi*x*k + p)";
    for (seed, (model, range, k, truth)) in (1..).zip([
        (period, "k=0:500", 2.7, 2.7),
        (period, "k=1:1e4:log", 1.3, 1.3),
        (frequency, "k=0:2", 1.6, 0.625),
        (frequency, "k=1e-6:2:log", 1.25, 0.8),
    ]) {
        let table = uneven(seed, 40, 1.0, |x| 3.0 * (TAU * x / truth + 1.0).sin());
        let outcome = fit(model, &format!("{range} a=0:50 p=-3.2:3.2")).run(&table);
        assert_close(values(&outcome.unwrap())[0], k, 1e-3);
    }
}

#[test]
fn a_narrow_peak_is_preferred_to_a_wide_hump_that_fits_worse() {
    let peak = |x: f64, centre: f64, width: f64| (-((x - centre) / width).powi(2)).exp();
    let table = uneven(1, 500, 0.1, |x| {
        9.0 * peak(x, 811.0, 3.0) + 0.5 * peak(x, 300.0, 150.0)
    });
    let outcome = fit("y = a*exp(-((x - m)/w)^2)", "m=0:1000 w=0:1000 a=0:100").run(&table);
    assert_close(values(&outcome.unwrap())[0], 811.0, 1e-3);
}

#[test]
fn residuals_with_a_pattern_are_warned_of_in_any_order_of_the_rows() {
    let sine = fit("y = a*sin(x/k)", "a=0:9 k=5:100");
    let with_second = |amplitude: f64| {
        let signal = |x: f64| 3.0 * (x / 9.0).sin() + amplitude * (x / 40.0).sin();
        sine.run(&uneven(1, 100, 0.1, signal)).unwrap()
    };
    assert_warns(&with_second(1.0), "far from noise");
    assert_eq!(with_second(0.0).warnings, [""; 0]);

    // A line has one minimum, so nothing can have been missed.
    let outcome = fit(LINE.0, LINE.1).run(&data(100, 0.1, |x| x * x)).unwrap();
    assert_eq!(outcome.warnings, [""; 0]);
}

#[test]
fn a_period_beyond_the_reach_of_the_scan_is_not_sure() {
    let table = uneven(1, 20, 0.1, |x| (1e9 * x).sin());
    let outcome = fit("y = a*sin(x/k)", "a=0:9 k=0:100").run(&table).unwrap();
    assert_warns(&outcome, "before it was sure");
}

#[test]
fn a_fit_with_nothing_free_says_so() {
    let table = data(11, 0.0, |x| 2.0 + 3.0 * x);
    let outcome = fit(LINE.0, "a=1 b=3").run(&table).unwrap();
    assert_close(outcome.rss, 11.0, 1e-12);
    assert_eq!(
        (outcome.tries, outcome.stop_reason, outcome.warnings.len()),
        (0, None, 1)
    );
    assert_warns(&outcome, "nothing is free");
    assert_warns(&outcome, "a=LO:HI");
}

#[test]
fn the_same_terms_in_another_order_are_no_other_minimum() {
    let table = file("two_lines.csv");
    let lines = |widths: &str| {
        let model = "flux = a*exp(-((wl - m)/s)^2) + b*exp(-((wl - n)/t)^2)";
        let ranges = format!("a=0:1 m=4850:4880 s={widths} b=0:1 n=4850:4880 t={widths}");
        fit(model, &ranges).run(&table).unwrap()
    };
    assert_eq!(lines("0:10").warnings, [""; 0]);
    assert_warns(&lines("-10:10"), "another minimum is just as good");

    let table = data(60, 0.002, |x| {
        0.3 * (-3.0 * x).exp() + 0.7 * (-0.2 * x).exp()
    });
    let mixture = fit("y = f*exp(-j*x) + (1 - f)*exp(-k*x)", "f=0:1 j=0:9 k=0:9");
    assert_eq!(mixture.run(&table).unwrap().warnings, [""; 0]);

    // Here the rates change places too, but `a` changes with them.
    let table = data(60, 0.002, |x| (-0.2 * x).exp() - (-3.0 * x).exp());
    let absorption = fit(
        "y = a*j/(j - k)*(exp(-k*x) - exp(-j*x))",
        "a=0:30 j=0:9 k=0:9",
    );
    assert_warns(
        &absorption.run(&table).unwrap(),
        "another minimum is just as good",
    );
}

#[test]
fn an_oscillation_is_preferred_to_its_aliases() {
    let table = data(21, 0.05, |x| (TAU * x / 3.0).sin());
    for (model, k) in [
        ("y = a*sin(2*pi*x/k)", 3.0),
        ("y = a*sin(2*pi*x*k)", 1.0 / 3.0),
    ] {
        let outcome = fit(model, "k=0:30 a=0:9").run(&table).unwrap();
        assert_close(values(&outcome)[0], k, 0.01);
        assert_eq!(outcome.stop_reason, None);
        assert_warns(&outcome, "another minimum is just as good");
    }
}
