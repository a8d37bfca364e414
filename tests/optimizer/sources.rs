//! A user's WGSL gives the same values on both engines.

use adepbx::{
    Bounds, Device, DeviceKind, Error, Evaluator, Goal, Optimizer, Precision, Problem, Table,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::{gpu, square};

/// Compares the engines at `points`, to a `tolerance` of each number's size or of 1.
fn assert_agree(
    problem: &Problem,
    precision: Precision,
    points: &[f64],
    tolerance: f64,
    label: &str,
) {
    let [shader, native] = [gpu().into(), Device::Cpu].map(|device| {
        let evaluator = Evaluator::new(problem, device, Some(precision));
        let mut evaluator = evaluator
            .unwrap_or_else(|error| panic!("{error}\n{label}"))
            .seed(1);
        evaluator.evaluate(points).unwrap()
    });
    for (ours, theirs) in shader.iter().zip(&native) {
        let [a, b] = [ours, theirs].map(|each| {
            [
                &[each.value(), each.violation()],
                each.equalities(),
                each.inequalities(),
            ]
            .concat()
        });
        let close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= tolerance * a.abs().max(1.0);
        assert!(
            a.len() == b.len() && a.iter().zip(&b).all(close),
            "{ours:?} and {theirs:?}\n{label}"
        );
    }
}

fn assert_files_agree(precision: Precision, tolerance: f64) {
    let mut generator = Pcg64Mcg::seed_from_u64(1);
    let mut draws = |count| {
        (0..count)
            .map(|_| generator.random_range(0.1..2.0))
            .collect::<Vec<f64>>()
    };
    let table = Table::new(2, draws(6000)).unwrap();
    let fenced = concat!(
        include_str!("../embedding/bowl.wgsl"),
        include_str!("../embedding/fence.wgsl")
    );
    let random =
        "fn objective(x: Point) -> Real { return x[0] * uniform_random() + normal_random(); }
        fn equalities(x: Point) -> array<Real, 1> { return array<Real, 1>(uniform_random()); }";
    let residual = "fn residual(x: Point, row: Row) -> Real { return x[0] * row[0] - row[1]; }
        fn inequalities(x: Point) -> array<Real, 2> { return array<Real, 2>(x[0] - 1.0, x[1]); }";
    for (source, dim) in [
        (
            include_str!("../../examples/pressure_vessel/vessel.wgsl"),
            4,
        ),
        (include_str!("../../examples/fit_model/peak.wgsl"), 5),
        (include_str!("../../examples/quick_start/ackley.wgsl"), 70),
        (
            include_str!("../../examples/custom_objective/antenna.wgsl"),
            8,
        ),
        (include_str!("../../examples/lennard_jones/energy.wgsl"), 39),
        (include_str!("../embedding/line.wgsl"), 2),
        (fenced, 5),
        (random, 1),
        (residual, 2),
    ] {
        let mut problem = Problem::wgsl(source, Bounds::uniform(dim, 0.0..=2.0).unwrap());
        if source.contains("row: Row") {
            problem = problem.with_table(table.clone());
        }
        assert_agree(&problem, precision, &draws(70 * dim), tolerance, source);
    }
}

#[test]
fn the_examples_agree() {
    assert_files_agree(Precision::F32, 1e-4);
}

#[test]
fn f64_examples_agree() {
    assert_files_agree(Precision::F64, 1e-12);
}

/// Writes programs whose branches depend only on whole numbers, so that rounding cannot part the engines.
struct Writer(Pcg64Mcg, usize);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.random_range(0..choices.len())]
    }

    /// Replaces R by a real, U by a whole number, C by a condition, S by a statement and # by a new number.
    fn expand(&mut self, template: &str, depth: u32) -> String {
        self.1 += 1;
        let number = self.1.to_string();
        let part = |piece: &str| {
            let choices: &[&str] = match (piece, depth) {
                ("R", 0) => &[
                    "a",
                    "b",
                    "v.y",
                    "x[1]",
                    "list[2]",
                    "pair.first",
                    "shared_real",
                ],
                ("R", _) => &[
                    "( R + R )",
                    "( R - R )",
                    "( R * sin( R ))",
                    "min( R , R )",
                    "select( R , R , C )",
                    "x[ U % DIM]",
                    "list[ U % 4u]",
                    "v[ U % 3u]",
                    "Real( U % 7u)",
                    "dot(v, vec3( R , b, a)) * 0.1",
                    "sqrt(1.0 + abs( R ))",
                    "exp(cos( R ))",
                    "atan2( R , 2.0)",
                    "(mat2x2( R , a, b, 1.0) * v.zx).y * 0.1",
                    "pick(list, U )",
                    "tanh( R )",
                    "log(2.0 + abs( R ))",
                ],
                ("U", 0) => &["n", "m", "pair.second", "u32(x[0] * 8.0)", "(3u + m)"],
                ("U", _) => &[
                    "( U + U )",
                    "( U * U )",
                    "( U ^ U )",
                    "( U >> ( U % 32u))",
                    "( U / ( U | 1u))",
                    "countOneBits( U )",
                    "u32( C )",
                    "bitcast<u32>(bitcast<i32>( U ) >> 3u)",
                    "max( U , U )",
                ],
                ("C", 0) => &["(n % 2u == 0u)", "(m > 5u)", "(x[2] < 0.5)"],
                ("C", _) => &[
                    "( U < U )",
                    "( C && C )",
                    "( C || C )",
                    "!( C )",
                    "( U % 3u == 0u)",
                ],
                ("S", 0) => &["a += 0.25;", "m += 1u;", "n = n * 3u + 1u;"],
                ("S", _) => &[
                    "a = sin( R );",
                    "b = cos( R );",
                    "n = U ;",
                    "m = U % 11u;",
                    "list[ U % 4u] = sin( R );",
                    "v[ U % 3u] = cos( R );",
                    "pair = Pair(sin( R ), U );",
                    "bump(&a, U );",
                    "if C { S S } else { S }",
                    "if C { S return R ; }",
                    "for (var i# = 0u; i# < 3u; i# ++) { S if C { continue; } m += i# ; S }",
                    "for (var i# = U % 4u; i# < 4u; i# ++) { S if C { break; } S }",
                    "switch U % 4u { case 0u: { S } case 1u, 2u: { if C { break; } S } default: { S } }",
                    "{ let old# = list; S b = old# [ U % 4u]; }",
                ],
                _ => return piece.replace('#', &number),
            };
            let chosen = self.pick(choices);
            self.expand(chosen, depth.saturating_sub(1))
        };
        template.split(' ').map(part).collect::<Vec<_>>().join(" ")
    }

    fn source(&mut self) -> String {
        format!(
            "struct Pair {{ first: Real, second: u32 }}
            var<private> shared_real: Real = 0.5;
            fn bump(place: ptr<function, Real>, by: u32) {{ if by % 2u == 0u {{ return; }} *place *= -0.5; shared_real += 0.125; }}
            fn pick(values: array<Real, 4>, from_: u32) -> Real {{
                for (var k = from_ % 4u; k < 4u; k++) {{ if (k + from_) % 3u == 0u {{ return values[k]; }} }}
                return 0.25;
            }}
            fn objective(x: Point) -> Real {{
                var a = x[0]; var b: Real = 0.5; var n = u32(x[1] * 64.0); var m = 2u;
                var v = vec3(x[2], x[3], 0.5); var list = array<Real, 4>(1.0, x[0], 0.5, x[3]); var pair = Pair(0.25, 1u);
                {}
                return a + b + v.x + v.y + v.z + list[0] + list[1] + list[2] + list[3] + pair.first + shared_real + Real((n + m + pair.second) % 16u);
            }}",
            self.expand("S S S S S S", 3)
        )
    }
}

fn assert_generated_agree(precision: Precision, count: u64, tolerance: f64) {
    for seed in 0..count {
        let mut writer = Writer(
            Pcg64Mcg::seed_from_u64(seed + 1000 * precision.bytes() as u64),
            0,
        );
        let source = writer.source();
        let points: Vec<_> = (0..4 * 70).map(|_| writer.0.random()).collect();
        let problem = Problem::wgsl(&source, Bounds::uniform(4, 0.0..=1.0).unwrap());
        assert_agree(&problem, precision, &points, tolerance, &source);
    }
}

#[test]
fn generated_sources_agree() {
    assert_generated_agree(Precision::F32, 40, 1e-4);
}

#[test]
fn f64_generated_sources_agree() {
    assert_generated_agree(Precision::F64, 10, 1e-11);
}

#[test]
fn a_long_loop_is_right_natively_and_an_endless_one_is_an_error() {
    let run = |end: &str| {
        let source = format!(
            "fn objective(x: Point) -> Real {{ var n = 0u; while {end} {{ n++; }} return Real(n); }}"
        );
        let optimizer =
            Optimizer::new(Problem::wgsl(source, square(1.0..=2.0))).device(Device::Cpu);
        optimizer.population(4).max_generations(0).minimize()
    };
    assert_eq!(run("n < 1000000u").unwrap().value(), 1e6);
    assert!(matches!(run("x[0] > 0.0"), Err(Error::EndlessLoop { .. })));
}

#[test]
fn a_small_problem_runs_natively_and_takes_a_new_table() {
    let source = "fn residual(x: Point, row: Row) -> Real { return x[0] - row[0]; }";
    let table = |value| Table::new(1, vec![value; 3]).unwrap();
    let problem =
        Problem::wgsl(source, Bounds::uniform(1, 0.0..=9.0).unwrap()).with_table(table(2.0));
    let mut session = Optimizer::new(problem)
        .max_generations(99)
        .session(Goal::Minimize)
        .unwrap();
    assert_eq!(session.device().kind, DeviceKind::Cpu);
    assert_eq!(session.run().unwrap().position(), [2.0]);
    session.set_table(table(5.0)).unwrap();
    session.restart(session.bounds().clone()).unwrap();
    assert_eq!(session.run().unwrap().position(), [5.0]);
    assert!(
        session
            .set_table(table(1e99))
            .unwrap_err()
            .to_string()
            .contains("too large for f32")
    );
}
