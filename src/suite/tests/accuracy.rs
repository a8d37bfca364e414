//! Measures the table of f32's accuracy in docs/benchmarks.md.

use super::forms::{function, native, shader};
use super::*;
use crate::problem::Precision::{F32, F64};

const POINTS: usize = 64;

#[test]
#[ignore = "needs `adepbx data fetch`"]
fn f32_errors_are_within_half_a_percent_of_f64() {
    println!("\n| function | anywhere | near the optimum |\n| --- | --- | --- |");
    let mut worst = Vec::new();
    for case in Case::all(30, 1000, &Data::Cache) {
        let mut points = [case.anywhere(POINTS), case.near(1e-3, POINTS)].concat();
        points.iter_mut().flatten().for_each(|x| *x = F32.round(*x));
        let function = function(&case.problem);
        let expected = native(function, F64, 0.0, &points);
        let forms = [
            native(function, F32, 0.0, &points),
            shader(function, F32, 1, 0.0, &points),
        ];
        let [anywhere, near] = [0..POINTS, POINTS..2 * POINTS].map(|half| {
            let got = forms.each_ref().map(|form| &form[half.clone()]);
            worst_difference(&got.concat(), &expected[half].repeat(2))
        });
        println!("| {} | {anywhere:.0e} | {near:.0e} |", case.problem.name);
        worst.extend([anywhere, near]);
    }
    assert!(worst.iter().all(|&difference| difference < 0.005));
}
