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

/// The value of a source of one variable at 2, on each engine.
fn values_at_two(source: &str, precision: Precision) -> [Result<f64, Error>; 2] {
    let problem = Problem::wgsl(source, Bounds::uniform(1, 0.0..=4.0).unwrap());
    [gpu().into(), Device::Cpu].map(|device| {
        let mut evaluator = Evaluator::new(&problem, device, Some(precision))?;
        Ok(evaluator.evaluate(&[2.0])?[0].value())
    })
}

#[track_caller]
fn assert_value(source: &str, precision: Precision, expected: f64) {
    let tolerance = if precision == Precision::F64 {
        1e-13
    } else {
        1e-5
    };
    for value in values_at_two(source, precision) {
        let value = value.unwrap_or_else(|error| panic!("{error}\n{source}"));
        assert!(
            (value / expected - 1.0).abs() < tolerance,
            "{value}, not {expected}\n{source}"
        );
    }
}

#[test]
fn a_function_whose_end_cannot_be_reached_needs_no_last_return() {
    let newton = "var r = a;
        loop { let next = 0.5 * (r + a / r); if abs(next - r) < 1e-6 { return next; } r = next; }";
    for body in [
        newton,
        "for (;;) { return sqrt(a); }",
        "if a < 0.0 { return 0.0; } else { loop { loop { break; } return sqrt(a); } }",
        "loop { switch u32(a) { case 0u, 1u: { break; } default: { return sqrt(a); } } }",
        "return sqrt(a); let unused = a;",
    ] {
        let source = format!(
            "alias Root = Real; struct Pair {{ first: Real }}
            fn root(a: Real) -> Root {{ {body} }}
            fn pair(a: Real) -> Pair {{ loop {{ return Pair(root(a)); }} }}
            fn objective(x: Point) -> Real {{ loop {{ return pair(x[0]).first; }} }}"
        );
        assert_value(&source, Precision::F32, 2_f64.sqrt());
    }
}

/// Each `#` is an abstract number in one source, and a `Real` in another.
const CONSTANT_CALLS: [(&str, &str, f64); 16] = [
    ("mix(#0.1, #0.7, #0.3)", "", 0.28),
    ("mix(#1, #11, #0.3)", "", 4.0),
    ("2.0 * mix(mix(#0.1, #0.7, #0.3), TENTH, 0.5)", "", 0.38),
    (
        "sqrt(smoothstep(#0, #1, TENTH))",
        "",
        0.167_332_005_306_815_1,
    ),
    ("mix(vec2(#0.1), vec2(#0.7, #0.2), #0.3)", ".y", 0.13),
    (
        "smoothstep(vec3(#0.0), vec3(#1.0), vec3(#0.1))",
        ".z",
        0.028,
    ),
    ("ldexp(#0.1, 2)", "", 0.4),
    ("modf(#1.1).fract", "", 0.1),
    ("frexp(#0.1).fract", "", 0.8),
    ("distance(vec2(#0.3, #0.4), vec2(#0.0))", "", 0.5),
    ("reflect(vec2(#0.1, #0.3), vec2(#0.0, #1.0))", ".y", -0.3),
    (
        "refract(vec2(#0.6, -#0.8), vec2(#0.0, #1.0), #0.1)",
        ".x",
        0.06,
    ),
    (
        "faceForward(vec2(#0.1), vec2(#1.0), vec2(#1.0))",
        ".x",
        -0.1,
    ),
    ("determinant(mat2x2(#0.1, #0.2, #0.3, #0.4))", "", -0.02),
    ("transpose(mat2x2(#0.1, #0.2, #0.3, #0.4))", "[0].y", 0.3),
    ("abs(vec2(-#0.1))", ".x", 0.1),
];

fn assert_constant_calls_run(precision: Precision) {
    for (call, part, expected) in CONSTANT_CALLS {
        let pieces: Vec<_> = call.split('#').collect();
        let concrete = pieces[1..]
            .iter()
            .fold(pieces[0].to_owned(), |text, piece| {
                let (number, rest) = piece.split_at(piece.find([',', ')']).unwrap());
                format!("{text}Real({number}){rest}")
            });
        let [plain, typed] = [pieces.concat(), concrete];
        let source = format!(
            "const TENTH = 0.1; const A = {plain}; const B = {typed};
            fn objective(x: Point) -> Real {{
                const c = {plain}; const d = {typed};
                return x[0] * (A{part} + B{part} + c{part} + d{part} + {plain}{part} + {typed}{part});
            }}"
        );
        assert_value(&source, precision, 12.0 * expected);
    }
    let others = "const BITS = extractBits(55u, 1u, 3u); const ONE = bitcast<f32>(0x3f800000u);
        const HALVES = unpack2x16float(pack2x16float(vec2(0.5))); const k = mix(0.0, 8.0, 0.5);
        const LIST: array<Real, 2> = array(k, mix(1.0, 3.0, 0.5));
        fn twice(k: Real) -> Real { return 2.0 * k; }
        fn objective(x: Point) -> Real {
            var sum = twice(k) + LIST[1];
            for (var k = 0u; k < BITS; k++) { sum += Real(k); }
            { let k = k + 1.0; sum += k; }
            return sum + k + Real(ONE + HALVES.y);
        }";
    assert_value(others, precision, 8.0 + 2.0 + 3.0 + 5.0 + 4.0 + 1.5);
    let narrow = "fn objective(x: Point) -> Real { return Real(f32(x[0]) * mix(1.0, 2.0, 0.5)); }";
    assert_value(narrow, precision, 3.0);
    let folded = "var<private> five = distance(vec2(3.0, 4.0), vec2(0.0));
        fn objective(x: Point) -> Real { return Real(five); }";
    assert_value(folded, precision, 5.0);
}

#[test]
fn built_in_functions_of_constants_run() {
    assert_constant_calls_run(Precision::F32);
}

#[test]
fn f64_built_in_functions_of_constants_run_with_all_their_digits() {
    assert_constant_calls_run(Precision::F64);
}

#[test]
fn a_refusal_says_what_to_write_and_blames_arrays_only_if_they_are_the_cause() {
    let arrays = "spell both";
    for (declarations, advice) in [
        (
            "fn f(a: Real) -> Real { if a > 0.0 { return a; } }",
            "`f` can end without",
        ),
        (
            "fn f(a: Real) -> Real { loop { if a > 0.0 { break; } return a; } }",
            "`f` can end without",
        ),
        (
            "fn f(a: Real) -> Real { while true { return a; } }",
            "`f` can end without",
        ),
        (
            "var<private> a: Real = mix(0.0, 1.0, 0.5);",
            "write the number itself",
        ),
        (
            "const N = u32(mix(2.0, 4.0, 0.5)); alias A = array<Real, N>;",
            "write the number itself",
        ),
        (
            "const A = array(mix(0.0, 1.0, 0.5), 1.0);",
            "this constant's type; write it",
        ),
        ("fn f() -> Real { return 1u; }", "return"),
        (
            "alias R = f32; fn f(a: array<R, 1>) -> Point { return a; }",
            arrays,
        ),
    ] {
        let source = format!("{declarations} fn objective(x: Point) -> Real {{ return x[0]; }}");
        for value in values_at_two(&source, Precision::F32) {
            let message = value.expect_err(&source).to_string();
            assert!(message.contains(advice), "{message}");
            assert_eq!(message.contains(arrays), advice == arrays, "{message}");
        }
    }
}

#[test]
fn an_uncalled_function_that_resembles_a_hook_is_warned_of() {
    let warnings = |functions: &str| {
        let source = format!("fn objective(x: Point) -> Real {{ return x[0]; }} {functions}");
        Problem::wgsl(source, square(0.0..=1.0)).warnings()
    };
    let function = |name: &str| format!("fn {name}(x: Point) -> Real {{ return x[0]; }}");
    for (hook, names) in [
        (
            "inequalities",
            "inequality Inequalities inequalites in_equalities ineq ineqConstraints constraints constraint2 contraints my_constraint",
        ),
        (
            "equalities",
            "equality equalites eqaulities eq eq_constraints",
        ),
        ("violation", "constraint_violation is_feasible penalty"),
        ("objectives", "objectives"),
        ("objective", "objective2"),
        ("residual", "residuals"),
    ] {
        for name in names.split(' ') {
            let [warning] = &warnings(&function(name))[..] else {
                panic!("{name}")
            };
            let names_hook = [format!("`fn {hook}("), format!("hook `{hook}`")]
                .iter()
                .any(|it| warning.contains(it));
            assert!(
                warning.contains(&format!("`{name}`")) && names_hook,
                "{warning}"
            );
        }
    }
    let overruled = warnings(&(function("violation") + &function("equalities")));
    assert!(matches!(&overruled[..], [warning] if warning.contains("calls `equalities`")));

    let ordinary = "norm perm lerp quality constants equation rotation sequence gradient inequalities violation";
    for name in ordinary.split(' ') {
        assert_eq!(warnings(&function(name)), [""; 0]);
    }
    for helpers in [
        "fn eq(a: Real, b: Real) -> bool { return a == b; }",
        "fn constrain(a: Real) -> Real { return saturate(a); }",
        "fn constraint(x: Point) -> Real { return x[0]; }
        fn violation(x: Point) -> Real { return constraint(x); }",
        "fn",
    ] {
        assert_eq!(warnings(helpers), [""; 0]);
    }
}
