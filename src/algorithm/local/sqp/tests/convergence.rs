//! How close the search comes, and how soon.

use super::problems::{Case, cases};
use super::*;

fn run(case: &Case, precision: Precision, budget: u64) -> Run {
    let bounds = case.bounds.iter();
    Run {
        variables: bounds
            .map(|&(a, b)| variable(precision.round(a), precision.round(b)))
            .collect(),
        precision,
        constraints: Constraints {
            equalities: case.equalities,
            inequalities: (case.values)(&case.start).len() - 1 - case.equalities,
            tolerance: if precision == F32 { 1e-4 } else { 1e-9 },
            separate: true,
        },
        budget: budget * (case.start.len() as u64 + 1),
        limit: usize::MAX,
        reloads: false,
    }
}

fn start(case: &Case, precision: Precision) -> Vec<f64> {
    case.start.iter().map(|&x| precision.round(x)).collect()
}

fn is_solved(score: Score, optimum: f64, precision: Precision) -> bool {
    let accuracy = if precision == F32 { 1e-5 } else { 1e-8 };
    score.violation == 0.0 && score.value <= optimum + accuracy * optimum.abs().max(0.01)
}

#[test]
fn known_optima_are_reached_whatever_the_units() {
    for (case, precision) in cases().iter().flat_map(|case| [(case, F32), (case, F64)]) {
        for factor in [1.0, 1e6, 1e-6] {
            let mut run = run(case, precision, 200);
            run.constraints.tolerance /= factor;
            let (score, _) = run.from(&start(case, precision), |x| {
                let mut values = (case.values)(x);
                values[0] *= factor;
                values[1..].iter_mut().for_each(|value| *value /= factor);
                values
            });
            let score = Score {
                value: score.value / factor,
                ..score
            };
            let name = case.name;
            assert!(
                is_solved(score, case.optimum, precision),
                "{name} {precision:?} {factor} {score:?}"
            );
        }
    }
}

#[test]
fn a_short_budget_ends_on_a_feasible_point() {
    for case in cases()
        .iter()
        .filter(|case| ["40", "60", "71"].contains(&case.name))
    {
        let (score, _) = run(case, F32, 10).from(&start(case, F32), case.values);
        assert_eq!(score.violation, 0.0, "{}", case.name);
    }
}

fn summed(precision: Precision, values: fn(&[f64]) -> Vec<f64>) -> (Score, usize) {
    let case = Case {
        name: "summed",
        bounds: vec![(-2.0, 2.0); 3],
        start: vec![0.5, -1.0, 0.25],
        equalities: 0,
        optimum: 0.0,
        values,
    };
    let mut run = run(&case, precision, 1000);
    run.constraints.separate = false;
    let (score, points) = run.from(&case.start, values);
    (score, points.len() / 3)
}

#[test]
fn a_kinked_violation_is_followed() {
    for precision in [F32, F64] {
        let (score, _) = summed(precision, |x| {
            vec![x.iter().sum(), (dot(x, x) - 1.0).abs() - 1e-4]
        });
        assert!(is_solved(score, -3.0003_f64.sqrt(), precision), "{score:?}");
    }
}

#[test]
fn an_impossible_problem_ends_early_near_its_least_violation() {
    for precision in [F32, F64] {
        let (score, evaluations) = summed(precision, |x| vec![x[0], dot(x, x) + 1.0]);
        assert!(
            score.violation < 1.001 && evaluations < 400,
            "{score:?} {evaluations}"
        );
    }
}
