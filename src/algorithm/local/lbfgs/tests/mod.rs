//! The search on problems with known answers.

mod contract;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::*;
use crate::problem::Bounds;
use Precision::{F32, F64};

fn feasible(value: f64) -> Score {
    Score {
        value,
        violation: 0.0,
    }
}

fn cube(dim: usize, edge: f64, precision: Precision) -> Vec<Variable> {
    Bounds::uniform(dim, -edge..=edge)
        .unwrap()
        .resolve(precision)
        .unwrap()
}

fn draw(seed: u64, dim: usize, edge: f64) -> Vec<f64> {
    let mut random = Pcg64::seed_from_u64(seed);
    (0..dim)
        .map(|_| F32.round(random.random_range(-edge..edge)))
        .collect()
}

fn rosenbrock(x: &[f64]) -> f64 {
    let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1.0).powi(2);
    x.windows(2).map(term).sum()
}

/// A rotated ellipsoid of condition 1e6 around `centre`, as CEC 2005 F3 is.
fn ellipsoid(seed: u64, centre: Vec<f64>) -> impl Fn(&[f64]) -> f64 {
    let (dim, mut random) = (centre.len(), Pcg64::seed_from_u64(seed));
    let mut axes: Vec<Vec<f64>> = Vec::new();
    for _ in 0..dim {
        let mut axis: Vec<f64> = (0..dim).map(|_| random.sample(StandardNormal)).collect();
        for other in &axes {
            let overlap = dot(&axis, other);
            axis.iter_mut()
                .zip(other)
                .for_each(|(a, b)| *a -= overlap * b);
        }
        let length = dot(&axis, &axis).sqrt();
        axes.push(axis.iter().map(|value| value / length).collect());
    }
    let weight = move |index: usize| libm::pow(1e6, index as f64 / (dim - 1) as f64);
    let weights: Vec<_> = (0..dim).map(weight).collect();
    move |x| {
        let offset: Vec<_> = x
            .iter()
            .zip(&centre)
            .map(|(x, centre)| x - centre)
            .collect();
        let terms = axes.iter().zip(&weights);
        terms
            .map(|(axis, weight)| weight * dot(axis, &offset).powi(2))
            .sum()
    }
}

/// The best point, its score and the number of evaluations.
fn refine(
    variables: &[Variable],
    precision: Precision,
    start: Vec<f64>,
    budget: u64,
    mut objective: impl FnMut(&[f64]) -> Score,
) -> (Vec<f64>, Score, usize) {
    let mut search = Lbfgs::new(start.clone(), objective(&start), budget);
    let (mut points, mut evaluations) = (Vec::new(), 0);
    while search.ask(variables, precision, 64, &mut points) > 0 {
        let scores: Vec<_> = points.chunks(start.len()).map(&mut objective).collect();
        search.tell(variables, precision, &scores, &[]);
        evaluations += scores.len();
        points.clear();
    }
    (search.best().0.to_vec(), search.best().1, evaluations)
}

/// The least value found in the cube of half-width `edge`.
fn minimum(
    precision: Precision,
    edge: f64,
    start: Vec<f64>,
    budget: u64,
    objective: impl Fn(&[f64]) -> f64,
) -> f64 {
    let variables = cube(start.len(), edge, precision);
    let score = |x: &[f64]| feasible(precision.round(objective(x)));
    refine(&variables, precision, start, budget, score).1.value
}

fn distance_squared(x: &[f64], centre: f64) -> f64 {
    x.iter().map(|x| (x - centre).powi(2)).sum()
}

#[test]
fn an_ill_conditioned_ellipsoid_converges_deeply() {
    for seed in 0..10 {
        let objective = ellipsoid(seed, draw(100 + seed, 30, 80.0));
        let start = draw(200 + seed, 30, 100.0);
        let value = minimum(F64, 100.0, start.clone(), 4000, &objective);
        assert!(value < 1e-12, "f64, seed {seed}: {value}");
        let value = minimum(F32, 100.0, start, 10_000, &objective);
        assert!(value < 1e-2, "f32, seed {seed}: {value}");
    }
}

#[test]
fn rosenbrock_is_solved_at_any_scale_and_offset() {
    for (scale, offset) in [
        (1.0, 0.0),
        (1e-20, 0.0),
        (1e-200, 0.0),
        (1e200, 0.0),
        (1.0, 1000.0),
    ] {
        let value = minimum(F64, 5.0, vec![0.0; 30], 7000, |x| {
            scale * rosenbrock(x) + offset
        });
        assert!(
            (value - offset) / scale < 1e-10,
            "{scale} {offset}: {value}"
        );
    }
}

#[test]
fn one_gradient_and_one_line_solve_a_sphere() {
    let value = minimum(F64, 5.0, draw(0, 30, 4.0), 34, |x| dot(x, x));
    assert!(value < 1e-10, "{value}");
}

#[test]
fn an_optimum_on_many_bounds_is_found_from_every_start() {
    let objective = ellipsoid(0, draw(1, 30, 150.0));
    let from = |seed| minimum(F64, 100.0, draw(seed, 30, 100.0), 15_000, &objective);
    let values: Vec<_> = (2..8).map(from).collect();
    let agrees = |value: &f64| (value / values[0] - 1.0).abs() < 1e-9;
    assert!(values[0] > 1.0 && values.iter().all(agrees), "{values:?}");
}

#[test]
fn a_slope_ends_exactly_in_the_corner() {
    for precision in [F32, F64] {
        let value = minimum(precision, 2.0, draw(0, 5, 2.0), 200, |x| x.iter().sum());
        assert_eq!(value, -10.0);
    }
}

#[test]
fn unbounded_variables_leave_the_starting_box() {
    for precision in [F32, F64] {
        let bounds = Bounds::uniform(3, f64::NEG_INFINITY..=f64::INFINITY).unwrap();
        let variables = bounds
            .with_start_box([0.0..=1.0])
            .unwrap()
            .resolve(precision)
            .unwrap();
        let objective = |x: &[f64]| feasible(precision.round(distance_squared(x, -5000.0)));
        let (_, score, _) = refine(&variables, precision, vec![0.5; 3], 500, objective);
        assert!(score.value < 1e-6, "{precision}: {score:?}");
        let value = minimum(
            precision,
            precision.largest(),
            vec![-1.0, 2.0],
            1000,
            rosenbrock,
        );
        assert!(value < 1e-10, "{precision}: {value}");
    }
}

#[test]
fn many_variables_converge() {
    let term = |(index, x): (usize, &f64)| (1 + index % 100) as f64 * (x - 1.0).powi(2);
    let objective = |x: &[f64]| x.iter().enumerate().map(term).sum();
    let value = minimum(F64, 5.0, draw(0, 1000, 5.0), 100_000, objective);
    assert!(value < 1e-8, "{value}");
}

#[test]
fn a_budget_below_one_gradient_still_gains() {
    let value = minimum(F64, 5.0, vec![1.0; 65_536], 200, |x| dot(x, x));
    assert!(value < 65_536.0 - 190.0, "{value}");
}

#[test]
fn it_slides_along_a_constraint_on_one_variable() {
    let objective = |x: &[f64]| Score {
        value: distance_squared(x, 2.0),
        violation: (x[0] - 1.0).max(0.0),
    };
    for first in [-3.0, 1.0, 4.0] {
        let (_, score, _) = refine(
            &cube(3, 5.0, F64),
            F64,
            vec![first, 0.0, -1.0],
            2000,
            objective,
        );
        assert!(
            score.violation == 0.0 && score.value < 1.0 + 1e-6,
            "{first}: {score:?}"
        );
    }
}

#[test]
fn an_infeasible_start_descends_the_violation_and_then_the_value() {
    let within = |radius_squared: f64| {
        let objective = |x: &[f64]| Score {
            value: distance_squared(x, 3.1),
            violation: (distance_squared(x, 3.0) - radius_squared).max(0.0),
        };
        refine(&cube(4, 5.0, F64), F64, draw(0, 4, 2.0), 2000, objective).1
    };
    let (possible, impossible) = (within(0.25), within(-1.0));
    assert!(
        possible.violation == 0.0 && possible.value < 1e-12,
        "{possible:?}"
    );
    assert!(impossible.violation < 1.0 + 1e-12, "{impossible:?}");
}

#[test]
fn it_approaches_the_edge_of_a_region_of_nan() {
    for seed in 0..50 {
        let mut start = draw(seed, 2, 1.0);
        start[0] = start[0].abs();
        let value = minimum(F64, 1.0, start, 2000, |x| x[0].sqrt() + x[1] * x[1]);
        assert!(value < 1e-3, "seed {seed}: {value}");
    }
}

#[test]
fn it_stops_by_itself_where_it_cannot_progress() {
    let objectives: [fn(&[f64], f64) -> f64; 8] = [
        |_, _| 1.0,
        |_, _| f64::NAN,
        |_, noise| noise,
        |x, noise| dot(x, x) * (1.0 + noise),
        |x, _| dot(x, x).floor(),
        |x, _| x.iter().map(|x| (x - 1.0).abs()).sum(),
        |x, _| max_norm(x),
        |x, _| if x[0] < -4.0 { f64::NEG_INFINITY } else { x[0] },
    ];
    for (index, objective) in objectives.into_iter().enumerate() {
        for precision in [F32, F64] {
            let mut random = Pcg64::seed_from_u64(0);
            let score = |x: &[f64]| feasible(precision.round(objective(x, random.random())));
            let variables = cube(5, 5.0, precision);
            let (.., evaluations) = refine(&variables, precision, draw(1, 5, 4.0), 100_000, score);
            assert!(
                evaluations < 20_000,
                "{index} in {precision}: {evaluations}"
            );
        }
    }
}

#[test]
fn slight_noise_does_not_hide_the_slope() {
    for seed in 0..10 {
        let mut random = Pcg64::seed_from_u64(seed);
        let objective = |x: &[f64]| feasible(dot(x, x) + 1e-4 * random.random::<f64>());
        let start = draw(100 + seed, 10, 5.0);
        let (x, ..) = refine(&cube(10, 5.0, F64), F64, start, 2000, objective);
        assert!(dot(&x, &x) < 1e-3, "seed {seed}: {x:?}");
    }
}
