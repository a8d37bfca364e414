//! The expected figures are those of SciPy 1.17.1 (`mannwhitneyu`, `friedmanchisquare`, `rankdata`,
//! `chi2.sf`) and NumPy, with default options.

use super::*;

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    let close = (found - expected).abs() <= 1e-11 * expected.abs();
    assert!(close, "{found:e} is not {expected:e}");
}

#[track_caller]
fn assert_rank_sum(first: &[f64], second: &[f64], statistic: f64, p_value: f64) {
    assert_eq!(rank_sum(first, second).0, statistic);
    assert_close(rank_sum(first, second).1, p_value);
    assert_close(rank_sum(second, first).1, p_value);
}

fn series(count: u32, value: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..count).map(f64::from).map(value).collect()
}

#[test]
fn small_untied_samples_get_the_exact_test() {
    assert_rank_sum(
        &[1.1, 2.2, 3.3, 4.4],
        &[2.5, 5.1, 6.2, 7.3, 8.4],
        2.0,
        0.06349206349206349,
    );
    assert_rank_sum(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0], 0.0, 0.1);
    assert_rank_sum(&[1.0, 4.0], &[2.0, 3.0], 2.0, 1.0);
    assert_rank_sum(
        &series(8, |x| x),
        &series(8, |x| x + 2.5),
        15.0,
        0.08298368298368297,
    );
    let long = [vec![1.5], series(30, |x| x + 3.0)].concat();
    assert_rank_sum(&[1.0, 2.0], &long, 1.0, 0.007575757575757576);
}

#[test]
fn larger_samples_get_the_normal_approximation() {
    assert_rank_sum(
        &series(9, |x| x),
        &series(9, |x| x + 2.5),
        21.0,
        0.0933976745287926,
    );
    assert_rank_sum(
        &series(25, |x| x),
        &series(25, |x| x + 6.5),
        171.0,
        0.006222848471189992,
    );
    assert_rank_sum(
        &series(50, |x| x),
        &series(50, |x| x + 100.0),
        0.0,
        7.066071930388932e-18,
    );
}

#[test]
fn the_rank_sum_test_corrects_for_ties() {
    let first = [0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 5.0];
    let second = [0.0, 2.0, 2.0, 3.0, 3.0, 7.0, 9.0, 9.0];
    assert_rank_sum(&first, &second, 11.5, 0.05887579154098557);
    let first = series(50, |x| (x / 4.0).floor());
    let second = series(50, |x| (x / 3.0).floor() + 2.0);
    assert_rank_sum(&first, &second, 663.0, 5.1047237894271686e-05);
    let mostly_solved = series(25, |x| (x - 19.0).max(0.0));
    assert_rank_sum(&[0.0; 25], &mostly_solved, 250.0, 0.020857024595145424);
    assert_rank_sum(&[1.0; 3], &[1.0; 3], 4.5, 1.0);
}

#[test]
fn friedman_matches_scipy_with_and_without_ties() {
    let check = |rows: &[Vec<f64>], statistic, p_value, means: &[f64]| {
        let test = friedman(rows).unwrap();
        assert_close(test.statistic, statistic);
        assert_close(test.p_value, p_value);
        assert_eq!(mean_ranks(rows), means);
    };
    let untied = [[1, 2, 3], [2, 3, 1], [1, 3, 2], [1, 2, 3], [1, 5, 9]];
    let untied = untied.map(|row| row.map(f64::from).to_vec());
    check(
        &untied,
        4.799999999999997,
        0.09071795328941264,
        &[1.2, 2.4, 2.4],
    );
    let tied = [
        [0, 0, 0, 1],
        [1, 2, 2, 3],
        [5, 4, 4, 9],
        [1, 2, 3, 4],
        [0, 0, 7, 7],
        [2, 1, 3, 8],
    ];
    let tied = tied.map(|row| row.map(f64::from).to_vec());
    let means = [1.75, 1.75, 2.5833333333333335, 3.9166666666666665];
    check(&tied, 13.03846153846155, 0.0045541641128547476, &means);
    let row = |i: u32| series(6, |j| (f64::from(i) * j) % 5.0 + j);
    let large: Vec<_> = (0..25).map(row).collect();
    check(
        &large,
        93.3870967741935,
        1.3042893727293554e-18,
        &[1.0, 2.6, 3.4, 4.4, 5.2, 4.4],
    );
}

#[test]
fn friedman_is_undefined_without_something_to_rank() {
    assert_eq!(friedman(&[vec![1.0, 2.0, 3.0]]), None);
    assert_eq!(friedman(&[vec![1.0], vec![2.0]]), None);
    assert_eq!(friedman(&[vec![1.0; 3], vec![2.0; 3]]), None);
}

#[test]
fn the_chi_squared_tail_matches_scipy() {
    assert_close(tails::chi_squared(0.5, 1), 0.47950012218695337);
    assert_close(tails::chi_squared(10.0, 2), 0.006737946999085468);
    assert_close(tails::chi_squared(7.7, 3), 0.05263626600872372);
    assert_close(tails::chi_squared(120.0, 5), 3.1385797727553017e-24);
    assert_close(tails::chi_squared(30.0, 9), 0.00043872177097947936);
    assert_close(tails::chi_squared(900.0, 1000), 0.9892827619087102);
    assert_eq!(tails::chi_squared(0.0, 4), 1.0);
}

#[test]
fn holm_steps_down_keeps_order_and_caps_at_one() {
    let adjusted = holm(&[0.01, 0.04, 0.03, 0.005, 0.6]);
    for (found, expected) in adjusted.into_iter().zip([0.04, 0.09, 0.09, 0.025, 0.6]) {
        assert_close(found, expected);
    }
    assert_eq!(holm(&[0.7, 0.6]), [1.0, 1.0]);
}

#[test]
fn a_summary_matches_numpy() {
    let summary = Summary::of([3, 1, 4, 1, 5, 9, 2, 6].map(f64::from));
    let Summary {
        best,
        lower_quartile,
        median,
        upper_quartile,
        worst,
        ..
    } = summary;
    assert_eq!(
        [best, lower_quartile, median, upper_quartile, worst],
        [1.0, 1.75, 3.5, 5.25, 9.0]
    );
    assert_eq!(summary.mean, 3.875);
    assert_close(summary.std, 2.748376143938713);
}

#[test]
fn the_quartiles_of_25_runs_are_the_protocols_ranks() {
    let Summary {
        lower_quartile,
        median,
        upper_quartile,
        ..
    } = Summary::of(series(25, |x| 25.0 - x));
    assert_eq!([lower_quartile, median, upper_quartile], [7.0, 13.0, 19.0]);
}

#[test]
fn a_summary_copes_with_equal_tiny_and_non_finite_values() {
    let equal = Summary::of([0.1; 7]);
    assert_eq!((equal.mean, equal.std), (0.1, 0.0));
    assert_close(Summary::of([1e-200, 2e-200, 3e-200]).std, 1e-200);
    assert!(Summary::of([1.0]).std.is_nan());
    let mixed = Summary::of([-f64::NAN, 2.0, f64::INFINITY, 1.0, 3.0]);
    assert_eq!((mixed.best, mixed.median), (1.0, 3.0));
    assert!(mixed.worst.is_nan());
}
