//! The WGSL form against the native one, in teams of every size.
//! A team is the invocations that share one evaluation.

use super::forms::{function, native, shader};
use super::*;
use crate::problem::Precision::{self, F32, F64};

/// Weierstrass's function amplifies rounding errors, and an ill-conditioned matrix does so again.
fn tolerance(name: &str, precision: Precision) -> f64 {
    let number = name
        .strip_prefix("cec2005:")
        .map(|text| text.parse().unwrap());
    match (precision, number) {
        (F64, Some(22 | 24 | 25)) => 1e-8,
        (F64, Some(11 | 15..)) => 1e-10,
        (F64, _) => 1e-12,
        (F32, Some(22 | 24 | 25)) => 1e-2,
        (F32, Some(11 | 15..)) => 1e-3,
        (F32, _) => 1e-4,
    }
}

/// Also checks that neither form is low at huge points, and that both are zero at the optimum.
fn compare(case: &Case, precision: Precision, team: usize) {
    let (name, function) = (&case.problem.name, function(&case.problem));
    let ordinary = [case.anywhere(6), case.near(1e-2, 3), case.near(1e-5, 3)].concat();
    let sizes = [1e-3 / precision.epsilon().powi(2), precision.largest()];
    let huge = sizes.map(|size| case.draw((-0.5 * size, 0.5 * size), 2));
    let points = [ordinary.clone(), case.near(0.0, 1), huge.concat()].concat();
    let expected = native(function, precision, 0.7, &points);
    let got = shader(function, precision, team, 0.7, &points);
    let context = format!("{name} in {precision}, team {team}: {got:?} against {expected:?}");

    let count = ordinary.len();
    // Schwefel's first-order terms cancel only to rounding, which shows close to its optimum.
    let compared = if name == "schwefel" { count - 3 } else { count };
    let difference = worst_difference(&got[..compared], &expected[..compared]);
    assert!(
        difference < tolerance(name, precision),
        "{difference:e} for {context}"
    );
    assert_eq!(got[count], 0.0, "{context}");
    if name != "schwefel" {
        let least = expected[..6].iter().copied().fold(f64::INFINITY, f64::min);
        let mut far = got[count + 1..].iter().chain(&expected[count + 1..]);
        assert!(
            far.all(|&error| error.is_nan() || error > 0.1 * least),
            "{context}"
        );
    }
}

fn compare_all(precision: Precision, dim: usize, teams: [usize; 3]) {
    let cases = Case::all(dim, 200, &INSTANCE);
    for (case, team) in cases.iter().zip(teams.into_iter().cycle()) {
        compare(case, precision, team);
    }
}

#[test]
fn the_forms_agree_in_f32() {
    compare_all(F32, 13, [1, 2, 64]);
}

#[test]
fn f64_forms_agree() {
    compare_all(F64, 7, [64, 1, 2]);
}

#[test]
fn every_team_size_gives_the_same_values() {
    // A product, an open chain, a ring and a running sum, in slices of unequal length.
    let mut cases = vec![Case::classic(Classic::Griewank, 70)];
    cases.extend([6, 13, 2].map(|number| Case::cec(Suite::Cec2005, number, 70, &INSTANCE)));
    for case in &cases {
        for team in [1, 2, 4, 8, 16, 32] {
            compare(case, F32, team);
        }
    }
}

#[test]
fn a_team_keeps_the_sign_of_griewanks_product() {
    let case = Case::classic(Classic::Griewank, 9);
    let (function, points) = (function(&case.problem), case.draw((-4.0, 4.0), 32));
    let expected = native(function, F64, 0.0, &points);
    assert!(worst_difference(&shader(function, F32, 4, 0.0, &points), &expected) < 1e-5);
}

#[test]
fn f64_one_thread_stays_under_the_loop_cap_at_the_largest_dimensions() {
    let small = [(12, 1000), (21, 500), (2, 65_536)].map(|size| (Suite::Cec2005, size));
    for (suite, (number, dim)) in small.into_iter().chain([(Suite::Cec2010, (16, 10_000))]) {
        let case = Case::cec(suite, number, dim, &INSTANCE);
        let (function, points) = (function(&case.problem), case.anywhere(1));
        let got = shader(function, F64, 1, 0.0, &points);
        let difference = worst_difference(&got, &native(function, F64, 0.0, &points));
        assert!(difference < 1e-10, "{suite}:{number}: {difference:e}");
    }
}
