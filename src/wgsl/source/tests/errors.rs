use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{objective, prepare};
use crate::problem::Precision::{self, F32, F64};
use crate::support::error::Error;
use crate::wgsl::source::limits::MAX_BYTES;

/// `§` marks where the error must point, and is not part of the source.
#[track_caller]
fn assert_refused_with(precision: Precision, columns: Option<usize>, marked: &str, expected: &str) {
    let source = marked.replace('§', "");
    let error = prepare("model.wgsl", &source, precision, 2, columns).expect_err(marked);

    let Error::Shader {
        file,
        line,
        column,
        reason,
    } = error
    else {
        panic!("{error}");
    };
    assert_eq!(file, "model.wgsl");
    assert!(reason.contains(expected), "{reason}");
    if let Some((before, _)) = marked.trim_start_matches('\u{feff}').split_once('§') {
        let left = before.rsplit('\n').next().unwrap().chars().count();
        assert_eq!(
            (line, column),
            (before.split('\n').count(), left + 1),
            "{reason}"
        );
    }
}

#[track_caller]
fn assert_refused(marked: &str, expected: &str) {
    assert_refused_with(F32, None, marked, expected);
}

fn beside_objective(declarations: &str) -> String {
    format!("{declarations}\n{}", objective("return x[0];"))
}

#[test]
fn a_typo_shows_its_own_line_and_column() {
    let source =
        "\u{feff}// größe\r\nfn objective(x: Point) -> Real {\r\n  /* π */ return §y[0];\r\n}";
    assert_refused(source, "`y`");
    assert_refused(source, "|   /* π */ return y[0];\n  |                  ^");
    assert_refused("\u{feff}const a = §;", "expected expression");
    assert_refused(
        "enable f16;\nfn objective(x: Point) -> Real { return x[0]§}",
        "expected `;`",
    );
    assert_refused("fn objective(x: Point) -> Real { return x[0]§;", "expected");
    assert_refused(&beside_objective("const a = 1; §/* /* */"), "never closed");
}

#[test]
fn a_validation_error_gives_its_causes() {
    let source = objective("let n = u32(x[0]);\n return §x[0] * n;");
    assert_refused(&source, "Multiply");
    let source = objective("var sum = 0.0;\n return §sum * x[0];");
    assert_refused_with(F64, None, &source, "let a: Real = 1.0");
    let source = objective("var sum = 0.0;\n sum += x[0]; return sum;");
    assert_refused_with(F64, None, &source, "let a: Real = 1.0");
}

#[test]
fn arrays_that_the_compiler_tells_apart_are_explained() {
    let source = objective("let a = array(1.0f, 2.0f); let §p: Point = a; return p[0];");
    assert_refused(&source, "spell both `array<Real, N>`");
}

#[test]
fn library_names_are_invisible() {
    assert_refused(&objective("return §real_sin(x[0]);"), "real_sin");
    assert_refused(&objective("return §Vector(x[0]).x;"), "Vector");
    assert_refused(&objective("return Real(§COLUMNS);"), "COLUMNS");
}

#[test]
fn a_missing_hook_suggests_the_signature() {
    let wanted = "fn objective(x: Point) -> Real";
    assert_refused("§", wanted);
    assert_refused("§const objective = 1.0;", wanted);
    assert_refused(
        "fn §Objectve(x: Point) -> Real { return 0; }",
        "is `Objectve` meant",
    );
    let source = beside_objective("fn §violations(x: Point) -> Real { return 0; }");
    assert_refused(&source, "fn violation(x: Point) -> Real");
    assert_refused_with(F32, Some(3), "§", "fn term(x: Point, row: Row) -> Real");
}

#[test]
fn a_mistyped_hook_suggests_the_signature() {
    let wanted = "fn objective(x: Point) -> Real";
    for source in [
        "fn §objective(x: Point) {}",
        "fn §objective(x: array<Real, 3>) -> Real { return 0; }",
        "fn §objective(x: ptr<function, Point>) -> Real { return 0; }",
        "fn §objective(x: Point, y: Real) -> Real { return 0; }",
        "@compute @workgroup_size(1) fn §objective() {}",
    ] {
        assert_refused(source, wanted);
    }
    let narrow = "fn §objective(x: array<f32, DIM>) -> f32 { return 0; }";
    assert_refused_with(F64, None, narrow, "`Real` is f64");
    let source = beside_objective("fn §violation(x: Point) -> bool { return true; }");
    assert_refused(&source, "fn violation(x: Point) -> Real");
    let source = "fn §term(x: Point) -> Real { return 0; }";
    assert_refused_with(F32, Some(3), source, "row: Row");
}

#[test]
fn term_and_table_go_together() {
    let term = "fn §term(x: Point, row: Row) -> Real { return 0; }";
    assert_refused(term, "no table was given");
    assert_refused_with(F32, Some(3), &beside_objective(term), "both");
    let source = "fn §objective(x: Point) -> Real { return 0; }";
    assert_refused_with(F32, Some(3), source, "a table was given");
}

#[test]
fn supplied_names_cannot_be_redefined() {
    for source in [
        "alias §Real = f32;",
        "const §DIM = 3;",
        "struct §Point { a: f32 }",
        "var<private> §array: u32;",
    ] {
        assert_refused(&beside_objective(source), "already supplied");
    }
    assert_refused_with(F32, Some(3), "alias §Row = u32;", "already supplied");
}

#[test]
fn what_a_kernel_cannot_host_is_refused() {
    let source = beside_objective("const a = 1;\n@group(0) @binding(0) §var<uniform> data: vec4f;");
    assert_refused(&source, "got @group(0)");
    let source = format!(
        "const a = 1; §var<workgroup> tile: Real;{}",
        objective("return tile;")
    );
    assert_refused(&source, "workgroup");
    let wait = "fn wait() { loop { if true { §workgroupBarrier(); } break; } }";
    assert_refused(&(objective("wait(); return 0;") + wait), "barrier");
    assert_refused(&objective("return §subgroupAdd(x[0]);"), "subgroup");
    assert_refused(&objective("return dpdx(x[0]);"), "compute shader");
    assert_refused(&beside_objective("@id(0) override §gain: Real;"), "default");
    let twice = "@group(1) @binding(0) var<uniform> a: vec4f;\n@group(1) @binding(0) §var<uniform> b: vec4f;";
    assert_refused(
        &format!("{twice}{}", objective("return a.x + b.x;")),
        "conflict",
    );
}

#[test]
fn wide_types_need_a_wide_run() {
    assert_refused(
        &objective("return Real(§f64(x[0]));"),
        "set the precision to f64",
    );
    assert_refused(
        &objective("return Real(§1.5lf);"),
        "set the precision to f64",
    );
}

#[test]
fn wide_constants_that_cannot_be_deferred_are_explained() {
    for declarations in [
        "const A: Real = 1.0; var<private> b: Real = §A * 2.0;",
        "const A: Real = 1.0; const B = A * 2.0; var<private> c: Real = §B;",
    ] {
        assert_refused_with(
            F64,
            None,
            &beside_objective(declarations),
            "leave the type off",
        );
    }
    let source =
        objective("var a = x; a[zero()] %= 2.0; return a[0];") + "fn zero() -> u32 { return 0; }";
    assert_refused_with(F64, None, &source, "`%=`");
}

#[test]
fn oversized_sources_are_refused_before_the_stack_overflows() {
    assert_refused(&" ".repeat(MAX_BYTES + 1), "at most 1048576 bytes");
    assert_refused(&"const a = 1;".repeat(1001), "at most 1000 module-scope");
    for piece in [
        "(",
        "{",
        "x[",
        "-",
        "!",
        "& ",
        "1 + ",
        "1 * ",
        "a && ",
        "a.",
        "array<",
        "a + array<f32, 1>()[0] + ",
        "if a {} else ",
        "if a { b = 1; } else ",
    ] {
        assert_refused(&objective(&piece.repeat(20_000)), "nested too deeply");
    }
    let double = |i| format!("fn g{i}() -> Real {{ return g{0}() + g{0}(); }}\n", i + 1);
    let chain: String = (0..80).map(double).collect();
    let source = chain + "fn g80() -> Real { return 1; }" + &objective("return g0();");
    assert_refused(&source, "at most 1000000 operations");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..Default::default() })]

    #[test]
    fn a_damaged_source_is_prepared_or_refused_at_a_real_place(
        start in any::<prop::sample::Index>(),
        length in 0..12_usize,
        insert in "[(){}<>@;:,.=%*/é\r\n\u{1b} ]{0,2}",
    ) {
        let whole = "enable f16; const A: Real = 2.0; @id(0) override B: Real = A * A;\n\
            struct S { @size(16) a: Real } var<private> s: S;\n\
            fn objective(x: Point) -> Real { s.a %= sqrt(A); return pow(B, x[0] % s.a); }";
        let start = start.index(whole.len());
        let source = format!("{}{insert}{}", &whole[..start], &whole[whole.len().min(start + length)..]);
        match prepare("model.wgsl", &source, F64, 2, None) {
            Ok(user) => prop_assert!(user.body.contains("user_objective")),
            Err(Error::Shader { line, reason, .. }) => {
                prop_assert!(line <= source.split(['\r', '\n']).count());
                prop_assert!(!reason.contains(['\u{1b}', '\r']) && !reason.contains("user_"), "{reason}");
            }
            Err(other) => prop_assert!(false, "{other}"),
        }
    }
}
