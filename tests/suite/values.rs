//! The built-in functions' values, on both engines.

use std::f64::consts::{E, TAU};
use std::sync::LazyLock;

use adepbx::suite::{Classic, Data, Suite};
use adepbx::{Device, Evaluator, Gpu, Precision, Problem};

static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::best().expect("shader tests need an adapter"));

fn gpu() -> Device {
    Device::Gpu(GPU.clone())
}

/// The `k`-th of a fixed family of points that are spread over the starting box.
fn formula_point(problem: &Problem, k: usize) -> Vec<f64> {
    let ranges = (1..).zip(problem.bounds().start_box());
    let place = |j: usize| ((389 * j + 577 * k) % 1009) as f64;
    ranges
        .map(|(j, range)| range.start() + (range.end() - range.start()) * place(j) / 1009.0)
        .collect()
}

fn values(
    problem: &Problem,
    device: Device,
    precision: Precision,
    points: &[Vec<f64>],
) -> Vec<f64> {
    let quiet = problem.clone().without_noise();
    let mut evaluator = Evaluator::new(&quiet, device, Some(precision)).unwrap();
    let solutions = evaluator.evaluate(&points.concat()).unwrap();
    solutions.iter().map(|solution| solution.value()).collect()
}

fn assert_close(problem: &Problem, got: &[f64], expected: &[f64], tolerance: f64) {
    let (name, dim) = (problem.name(), problem.bounds().dim());
    assert_eq!(got.len(), expected.len());
    for (got, expected) in got.iter().zip(expected) {
        let difference = (got - expected).abs() / expected.abs().max(1.0);
        assert!(
            difference < tolerance,
            "{name} in {dim} variables: {got} against {expected}"
        );
    }
}

fn textbook(classic: Classic, x: &[f64]) -> f64 {
    let sum = |term: fn(f64) -> f64| x.iter().map(|&x| term(x)).sum::<f64>();
    let (squares, cosines, dim) = (sum(|x| x * x), sum(|x| (TAU * x).cos()), x.len() as f64);
    let valley = |x: &[f64]| 100.0 * (x[0] * x[0] - x[1]).powi(2) + (x[0] - 1.0).powi(2);
    let slow_cosines = (1..).zip(x).map(|(i, x)| (x / f64::from(i).sqrt()).cos());
    match classic {
        Classic::Sphere => squares,
        Classic::Rosenbrock => x.windows(2).map(valley).sum(),
        Classic::Rastrigin => squares + 10.0 * (dim - cosines),
        Classic::Ackley => {
            20.0 + E - 20.0 * (-0.2 * (squares / dim).sqrt()).exp() - (cosines / dim).exp()
        }
        Classic::Griewank => 1.0 + squares / 4000.0 - slow_cosines.product::<f64>(),
        Classic::Schwefel => 418.9828872724337 * dim - sum(|x| x * x.abs().sqrt().sin()),
        _ => panic!("{classic} has no formula here"),
    }
}

fn check_classics(device: fn() -> Device, precision: Precision, dims: &[usize]) {
    for &classic in Classic::ALL {
        for &dim in dims {
            let least = if classic == Classic::Rosenbrock { 2 } else { 1 };
            let problem = classic.problem(dim.max(least)).unwrap();
            let scaled = |k: usize| {
                let point = formula_point(&problem, k).into_iter();
                point
                    .map(|x| f64::from(x as f32 / [1.0, 100.0][k % 2]))
                    .collect()
            };
            let points: Vec<Vec<_>> = (1..=9).map(scaled).collect();
            let expected: Vec<_> = points.iter().map(|x| textbook(classic, x)).collect();
            let got = values(&problem, device(), precision, &points);
            let tolerance = if precision == Precision::F32 {
                1e-4
            } else {
                1e-11
            };
            assert_close(&problem, &got, &expected, tolerance);
        }
    }
}

#[test]
fn native_classics_match_their_textbook_formulas() {
    for precision in [Precision::F32, Precision::F64] {
        check_classics(|| Device::Cpu, precision, &[1, 3, 33, 3001]);
    }
}

#[test]
fn classic_shaders_match_their_textbook_formulas() {
    check_classics(gpu, Precision::F32, &[1, 3001]);
}

#[test]
fn f64_classic_shaders_match_their_textbook_formulas() {
    check_classics(gpu, Precision::F64, &[33]);
}

#[test]
fn f64_engines_agree_on_large_instances() {
    let small = [(10, 345), (13, 65_536), (23, 135)].map(|size| (Suite::Cec2005, size));
    for (suite, (number, dim)) in small.into_iter().chain([(Suite::Cec2010, (11, 10_000))]) {
        let problem = suite.problem(number, dim, &Data::Instance(3)).unwrap();
        let points = [1, 2].map(|k| formula_point(&problem, k));
        let [got, expected] =
            [gpu(), Device::Cpu].map(|device| values(&problem, device, Precision::F64, &points));
        assert_close(&problem, &got, &expected, 1e-11);
    }
}

/// Recorded from this code, to show if a change or another machine alters what a seed means.
#[test]
fn instances_never_change() {
    let value = |suite: Suite, number, dim, seed| {
        let problem = suite.problem(number, dim, &Data::Instance(seed)).unwrap();
        values(
            &problem,
            Device::Cpu,
            Precision::F64,
            &[formula_point(&problem, 1)],
        )[0]
    };
    let got = [
        value(Suite::Cec2005, 12, 9, 0),
        value(Suite::Cec2005, 24, 9, 7),
        value(Suite::Cec2005, 24, 9, u64::MAX),
        value(Suite::Cec2010, 10, 200, 7),
    ];
    let recorded = [
        375270.2013154661,
        2660.299768746928,
        1827.3916998623652,
        5302.164220996721,
    ];
    assert_eq!(got, recorded);
}

/// Checks each function against its rows of `function,dim,k,value`, for the dimensions wanted.
fn check_formula_points(suite: Suite, device: fn() -> Device, dims: &[usize]) {
    let table = match suite {
        Suite::Cec2005 => include_str!("cec2005_formula_points.csv"),
        _ => include_str!("cec2010_formula_points.csv"),
    };
    let parse = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = table.lines().skip(1).map(parse).collect();
    for number in 1..=suite.function_count() {
        // docs/benchmarks.md explains these.
        let tolerance = match (suite, number) {
            (Suite::Cec2005, 22 | 24 | 25) => 1e-8,
            (Suite::Cec2005, _) => 1e-11,
            _ => 3e-7,
        };
        for &dim in dims {
            let problem = suite.problem(number, dim, &Data::Cache).unwrap();
            let rows = rows
                .iter()
                .filter(|row| row[..2] == [number as f64, dim as f64]);
            let pairs = rows.map(|row| (formula_point(&problem, row[2] as usize), row[3]));
            let (points, expected): (Vec<_>, Vec<_>) = pairs.unzip();
            assert_eq!(points.len(), 2);
            let got = values(&problem, device(), Precision::F64, &points);
            assert_close(&problem, &got, &expected, tolerance);
        }
    }
}

#[test]
#[ignore = "needs `adepbx data fetch`"]
fn native_suites_match_the_organisers_values() {
    check_formula_points(Suite::Cec2005, || Device::Cpu, &[10, 30, 50]);
    check_formula_points(Suite::Cec2010, || Device::Cpu, &[1000]);
}

#[test]
#[ignore = "needs `adepbx data fetch`"]
fn f64_cec2005_shaders_match_the_organisers_values() {
    check_formula_points(Suite::Cec2005, gpu, &[30]);
}

#[test]
#[ignore = "needs `adepbx data fetch`"]
fn f64_cec2010_shaders_match_the_organisers_values() {
    check_formula_points(Suite::Cec2010, gpu, &[1000]);
}
