//! The properties that each function keeps in a generated instance.

use super::forms::{function, native};
use super::*;
use crate::problem::Precision::{F32, F64};

fn cec2005(number: usize, dim: usize) -> Case {
    Case::cec(Suite::Cec2005, number, dim, &INSTANCE)
}

#[test]
fn the_error_is_zero_at_an_optimum_within_the_bounds_and_positive_around_it() {
    for case in [2, 7]
        .into_iter()
        .flat_map(|dim| Case::all(dim, 100, &INSTANCE))
    {
        let (name, function) = (&case.problem.name, function(&case.problem));
        let mut ranges = case.problem.bounds.ranges().zip(&case.optimum);
        assert!(ranges.all(|(range, best)| range.contains(best)), "{name}");
        for precision in [F32, F64] {
            let error = native(function, precision, 1.0, &case.near(0.0, 1))[0];
            assert_eq!(error, 0.0, "{name} in {precision}");
            for share in [1e-5, 1e-2] {
                let errors = native(function, precision, 1.0, &case.near(share, 16));
                assert!(
                    errors.iter().all(|&error| error > 0.0),
                    "{name}: {errors:?}"
                );
            }
        }
    }
}

#[test]
fn three_optima_lie_on_the_bounds_and_two_outside_the_starting_box() {
    let on_bounds = |number| {
        let case = cec2005(number, 10);
        let pairs = case.problem.bounds.ranges().zip(case.optimum);
        let side = |(range, best): (std::ops::RangeInclusive<f64>, f64)| match best {
            _ if best == *range.start() => '-',
            _ if best == *range.end() => '+',
            _ => '.',
        };
        pairs.map(side).collect::<String>()
    };
    assert_eq!(
        [5, 8, 20].map(on_bounds),
        ["---...++++", "-.-.-.-.-.", ".+.+.+.+.+"]
    );
    for Case { problem, optimum } in [cec2005(7, 10), cec2005(25, 10)] {
        let mut ranges = problem.bounds.ranges();
        assert!(ranges.all(|range| range.end().is_infinite()));
        let mut pairs = problem.bounds.start_box().zip(optimum);
        assert!(pairs.all(|(range, best)| best < *range.start()));
    }
}

#[test]
fn only_four_functions_have_noise() {
    let cases = Case::all(3, 100, &INSTANCE).into_iter();
    let noisy = cases.filter(|case| function(&case.problem).without_noise().is_some());
    let names: Vec<_> = noisy.map(|case| case.problem.name).collect();
    assert_eq!(
        names,
        ["cec2005:4", "cec2005:17", "cec2005:24", "cec2005:25"]
    );
}

#[test]
fn noise_scales_the_error_of_f4_and_f17() {
    for (noisy, quiet, factor) in [(4, 2, 1.8), (17, 16, 1.4)] {
        let (noisy, quiet) = (cec2005(noisy, 5), cec2005(quiet, 5));
        let points = noisy.anywhere(8);
        let got = native(function(&noisy.problem), F64, 2.0, &points);
        let plain = native(function(&quiet.problem), F64, 2.0, &points);
        let expected: Vec<_> = plain.iter().map(|error| error * factor).collect();
        assert!(worst_difference(&got, &expected) < 1e-15);
    }
}

#[test]
fn f24_is_noiseless_when_the_draw_equals_that_of_its_normaliser() {
    let case = cec2005(24, 5);
    let (noisy, points) = (function(&case.problem), case.anywhere(8));
    let quiet = native(&*noisy.without_noise().unwrap(), F64, 3.0, &points);
    let draw = Stream::new(0, "normaliser").normal().abs();
    println!("the normaliser's draw is {draw}");
    assert!(worst_difference(&native(noisy, F64, draw, &points), &quiet) < 1e-14);
    let louder = native(noisy, F64, draw + 1.0, &points);
    let mut pairs = louder.iter().zip(&quiet);
    assert!(pairs.all(|(louder, quiet)| louder > quiet));
}

#[test]
fn a_result_does_not_depend_on_the_other_lanes() {
    // Far from F19's narrow basin, a whole batch skips that component.
    let case = cec2005(19, 7);
    let mut points = case.anywhere(6);
    points.extend([case.optimum.clone(), vec![f64::NAN; 7]]);
    for precision in [F32, F64] {
        let evaluate = |points| native(function(&case.problem), precision, 0.0, points);
        let alone: Vec<_> = points[..7].chunks(1).flat_map(evaluate).collect();
        assert_eq!(evaluate(&points)[..7], alone);
    }
}
