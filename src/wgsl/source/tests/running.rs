use super::{evaluate, objective, prepared, value};
use crate::problem::Precision::{self, F32, F64};
use crate::wgsl::source::limits::{BRACE_DEPTH, BRACKET_DEPTH, MAX_DECLARATIONS, MAX_DEPTH};

#[track_caller]
fn assert_close(precision: Precision, source: &str, point: [f64; 2], expected: f64) {
    let found = value(precision, source, point);
    let tolerance = 8.0 * precision.epsilon() * expected.abs();
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} for {expected} from {source}"
    );
}

const CLASHING: &str = "
    diagnostic(off, derivative_uniformity);
    const PI = 3.0;
    const x = 5.0;
    const xy = 7.0;
    const off = 0;
    const size = 16;
    const compute = 1;
    const position = 0;
    const COLUMNS = 1.0;
    struct params { @size(size) PI: Real, user_foo: Real, f32_sin: Real }
    struct Varying { @builtin(position) position: vec4<f32> }
    alias Vector = vec2<Real>;
    var<private> pairs: Real = 11.0;
    fn real_sin(a: Real) -> Real { return a + 100.0; }
    fn min(a: Real, b: Real) -> Real { return a + b; }
    fn cos(a: Real) -> Real { return 1000.0; }
    fn foo() -> Real { return 13.0; }
    fn user_foo() -> Real { return 17.0; }
    fn bar() -> Real { return 19.0; }
    @diagnostic(off, derivative_uniformity)
    fn random(trial: params) -> Real { return trial.PI + trial . /* */ user_foo + trial.f32_sin; }
    fn größe() -> Real { return step(0.0, pairs); }
    fn objective(p: Point) -> Real {
        let v = Vector(p[0], p[1]);
        let user_bar = v.xy.x * x + xy;
        let f32_sin = 0.0 * p[0];
        let f64_sin = f32_sin;
        let step = sin(f64_sin) + größe();
        return user_bar + bar() + foo() + user_foo() + min(p[0], p[1]) + cos(p[0]) + step
            + real_sin(pairs) + random(params(PI, COLUMNS, 2.0));
    }
    @compute @workgroup_size(compute) fn main() { pairs = sin(pairs); workgroupBarrier(); }
    @fragment fn shade(in: Varying) -> @location(0) vec4<f32> { return dpdx(in.position); }
";
const CLASHING_VALUE: f64 = 17.0 + 19.0 + 13.0 + 17.0 + 5.0 + 1000.0 + 1.0 + 111.0 + 6.0;

#[test]
fn no_name_collides_with_the_library() {
    assert_eq!(value(F32, CLASHING, [2.0, 3.0]), CLASHING_VALUE);
}

#[test]
fn f64_no_name_collides_with_the_library() {
    assert_eq!(value(F64, CLASHING, [2.0, 3.0]), CLASHING_VALUE);
}

#[test]
fn marks_line_endings_and_comments_are_harmless() {
    let source = "\u{feff}/* a /* nested */ fn term */\r\nfn objective(x: Point) -> Real {\r\n\
        return x[0]/**/- -x[1] // ends at a lone return\r* 2.e0 + .5;\r\n}; // no line break";
    assert_eq!(value(F32, source, [2.0, 3.0]), 8.5);
}

fn assert_calls_reach_the_library(precision: Precision) {
    let (a, b) = (5e9_f64 as f32 as f64, -3.0_f64);
    let cases = [
        ("cos(x[0])", a.cos()),
        ("(sin /* gap */ ((x[0])))", a.sin()),
        ("pow(x[1], 5)", -243.0),
        ("pow(2.0, x[1],)", 0.125),
        ("exp(sin(log(-x[1])))", (-b).ln().sin().exp()),
        ("cos(vec2(x[1], x[0])).y", a.cos()),
        ("pow(vec3(x[1]), vec3(2.0, 0.0, -1.0)).z", 1.0 / b),
        ("atan2(vec4(x[0], 0, 0, x[1]), vec4(-x[1])).w", b.atan2(-b)),
        ("tanh(x[0]) + tanh(vec2(x[0])).x", 2.0),
        ("sin(1e22)", libm::sin(1e22)),
        (
            "sin(Real(1.25)) * sqrt(Real(DIM))",
            1.25_f64.sin() * 2_f64.sqrt(),
        ),
        ("pow(Real(-2.0), 3.0)", -8.0),
        ("pow(-3.0, 5.0) + pow(0.0, 0.0)", -242.0),
    ];
    for (expression, expected) in cases {
        assert_close(
            precision,
            &objective(&format!("return {expression};")),
            [a, b],
            expected,
        );
    }
}

#[test]
fn calls_reach_the_library() {
    assert_calls_reach_the_library(F32);
}

#[test]
fn f64_calls_reach_the_library() {
    assert_calls_reach_the_library(F64);
}

#[test]
fn f64_every_built_in_is_redirected_by_its_name() {
    let (a, mut expected) = (0.75_f64, 0.0);
    let cases = [
        ("sin", a.sin()),
        ("cos", a.cos()),
        ("tan", a.tan()),
        ("asin", a.asin()),
        ("acos", a.acos()),
        ("atan", a.atan()),
        ("sinh", a.sinh()),
        ("cosh", a.cosh()),
        ("tanh", a.tanh()),
        ("asinh", a.asinh()),
        ("atanh", a.atanh()),
        ("exp", a.exp()),
        ("exp2", a.exp2()),
        ("log", a.ln()),
        ("log2", a.log2()),
        ("radians", a.to_radians()),
        ("degrees", a.to_degrees()),
    ];
    let mut sum = String::from("acosh(x[1])");
    for (name, term) in cases {
        sum += &format!(" + {name}(x[0])");
        expected += term;
    }
    assert_close(
        F64,
        &objective(&format!("return {sum};")),
        [a, 2.0],
        expected + 2_f64.acosh(),
    );
}

#[test]
fn f64_runs_may_call_f32_functions() {
    let source = objective(
        "return Real(pow(f32(x[0]), 3.0f) + pow(vec2f(f32(x[0])), vec2f(5.0)).x) + pow(x[0], x[1]);",
    );
    assert_eq!(value(F64, &source, [-2.0, 7.0]), -168.0);
}

#[test]
fn f64_rounding_and_remainders_hold_for_large_numbers() {
    let cases = [
        ("return round(x[0]);", 1e10 + 6.0),
        ("return trunc(vec2(-x[0])).y;", -1e10 - 5.0),
        ("return-x[0]%x[1];", -1.75),
        ("return 2 * (x[0] + 1) % (x[1] + 4) % 4 * 3;", 4.5),
        ("return x[0] % (x[0] % 8 % x[1] + 0.25);", 1.75),
        (
            "let vec2 = vec2(x[0], 1); return (vec2 % x[1]).x + (x[0] % vec2).y;",
            2.5,
        ),
        ("var a = x; a[DIM % 2] %= x[1] % 8 + 4; return a[0];", 5.75),
        ("var v = vec3(x[0]); v %= 4.0; return v.z;", 1.75),
        (
            "var a = x[0]; for (; a > x[1]; a %= (x[1])) {} return a;",
            1.75,
        ),
    ];
    for (statements, expected) in cases {
        assert_eq!(
            value(F64, &objective(statements), [1e10 + 5.75, 4.0]),
            expected,
            "{statements}"
        );
    }
}

fn assert_typed_constants_work(precision: Precision) {
    let source = "
        const HALF_TAU = TAU / 2.0;
        const LIST: Point = array(1.0, 0.0);
        const PI: Real = 3.141592653589793;
        const TAU: Real = 2.0 * PI;
        const ROOT: Real = sqrt(Real(DIM));
        const WAVES: array<Real, 2> = array(sin(ROOT), cos(ROOT));
        @id(7) override gain: Real = 0.1;
        override doubled = gain * 2.0;
        struct Named { TAU: Real }
        fn objective(x: Point) -> Real {
            const LOCAL = PI * 0.25;
            const NEXT: Real = LOCAL + TAU;
            let whole = Real(i32(PI)) + Real(vec2<f32>(vec2<Real>(2.0)).x);
            return HALF_TAU + LIST[1] + Named(TAU).TAU + NEXT + WAVES[u32(x[0])] + exp(doubled) + whole
                + max(1.0, array<Real, 2>(PI, 0.0)[0],) + abs(-PI) + pow(2.0, sqrt(PI));
        }";
    let pi = std::f64::consts::PI;
    let expected = 7.25 * pi + 2_f64.sqrt().cos() + 0.2_f64.exp() + 5.0 + pi.sqrt().exp2();
    assert_close(precision, source, [1.0, 0.0], expected);
}

#[test]
fn typed_constants_and_overrides_can_be_computed_with() {
    assert_typed_constants_work(F32);
}

#[test]
fn f64_typed_constants_and_overrides_can_be_computed_with() {
    assert_typed_constants_work(F64);
}

#[test]
fn term_and_violation_are_callable() {
    let source = "
        fn term(x: Point, row: Row) -> Real { return x[0] * row[COLUMNS - 1]; }
        fn violation(x: array<f32, 2>) -> f32 { return x[1]; }";
    let user = prepared(F32, source, Some(3));
    assert!(user.constraints.count() == 1 && !user.uses_bind_group);
    let call = "user_term(Point(a, b), Row(0, 0, 10)) + user_violation(Point(a, b))";
    assert_eq!(evaluate(F32, &user, call, [2.0, 3.0]), 23.0);
}

#[test]
fn only_reachable_resources_need_a_bind_group() {
    let shared = "
        @group(1) @binding(0) var<storage, read> data: array<Real>;
        var<workgroup> tile: Real;
        fn unused() { tile = 1.0; workgroupBarrier(); }
        fn first() -> Real { return data[0]; }";
    let plain = format!("{shared} {}", objective("return x[0];"));
    let user = prepared(F32, &plain, None);
    assert!(!user.uses_bind_group && user.constraints.count() == 0);
    assert_eq!(value(F32, &plain, [2.0, 3.0]), 2.0);
    for source in [
        format!("{shared} {}", objective("return first();")),
        format!("{shared} {}", objective("return Real(arrayLength(&data));")),
        format!("{plain} fn violation(x: Point) -> Real {{ return first(); }}"),
    ] {
        assert!(prepared(F32, &source, None).uses_bind_group, "{source}");
    }
}

#[test]
fn directives_are_set_apart() {
    let source = format!(
        "// half\nenable f16;\n{}",
        objective("return Real(sin(f16(x[0])));")
    );
    let user = prepared(F32, &source, None);
    assert_eq!(user.directives.trim(), "enable f16;");
    assert!(!user.body.contains("enable"));
}

#[test]
fn sources_at_the_limits_run() {
    let terms = MAX_DEPTH - BRACE_DEPTH - BRACKET_DEPTH - 3;
    let sum = objective(&format!("return 0{};", " + x[0] * x[1]".repeat(terms - 1)));
    assert_eq!(value(F32, &sum, [2.0, 3.0]), 6.0 * (terms - 1) as f64);
    let calls = (MAX_DEPTH - BRACE_DEPTH) / BRACKET_DEPTH - 1;
    let nested = format!("return {}x[0]{};", "abs(".repeat(calls), ")".repeat(calls));
    assert_eq!(value(F32, &objective(&nested), [-2.0, 3.0]), 2.0);
    let last = MAX_DECLARATIONS - 2;
    let chain: String = (0..last)
        .map(|i| format!("const c{i} = c{} + 1;", i + 1))
        .collect();
    let source = format!("{chain} const c{last} = 0; {}", objective("return c0;"));
    assert_eq!(value(F32, &source, [0.0, 0.0]), last as f64);
    let table = format!("const T = array<Real, 2000>({});", "-1.5e-0, ".repeat(2000));
    assert_eq!(
        value(F32, &(table + &objective("return T[1999];")), [0.0, 0.0]),
        -1.5
    );
}
