use super::{Machine, assert_matches, compile};
use crate::wgsl::interpreter::Endless;

#[test]
fn one_endless_lane_ends_the_run_and_spoils_no_other() {
    let source = "fn f(n: u32) -> u32 { if n == 13u { loop {} } return n; }";
    let (routine, mut machine) = (compile(source, &[false]).unwrap(), Machine::default());
    let (inputs, mut out) = ((0..20).map(f64::from).collect::<Vec<_>>(), [0.0; 20]);
    assert_eq!(
        routine.run(&mut machine, 20, &[&inputs], &mut out),
        Err(Endless)
    );
    assert_eq!(routine.run(&mut machine, 3, &[&inputs], &mut out), Ok(()));
    assert_eq!(out[..3], inputs[..3]);
}

#[test]
fn a_long_loop_resumes_after_it_is_checked() {
    let source = "fn f(n: u32) -> u32 {
        var i = 0u;
        if n == 200u { while i < 600000u { i++; } }
        return n + i;
    }";
    assert_matches(source, |n| if n == 200 { 600_200 } else { n });
}

#[test]
fn a_long_chain_of_calls_needs_no_stack() {
    let chain: String = (1..900)
        .map(|n| format!("fn g{n}(n: u32) -> u32 {{ return g{}(n) + 1u; }}", n - 1))
        .collect();
    let source = format!(
        "fn g0(n: u32) -> u32 {{ return n; }} {chain} fn f(n: u32) -> u32 {{ return g899(n); }}"
    );
    assert_matches(&source, |n| n + 899);
}

#[test]
fn a_large_array_narrows_the_block() {
    let source = "fn f(n: u32) -> u32 { var list: array<u32, 20000>; list[n] = n; return list[7] + list[n]; }";
    assert_eq!(compile(source, &[false]).unwrap().program.chunks, 3);
    assert_matches(source, |n| if n == 7 { 14 } else { n });
}

#[test]
fn refusals_point_at_the_cause() {
    let doubling: String = (1..60)
        .map(|n| format!("fn g{n}() {{ g{0}(); g{0}(); }}", n - 1))
        .collect();
    let doubling = format!("fn g0() {{}} {doubling}");
    for (declarations, body, culprit, reason) in [
        (
            "@group(0) @binding(0) var<uniform> scale: f32;",
            "return scale;",
            "scale",
            "buffers",
        ),
        ("enable f16;", "return f32(f16(x));", "f16", "type"),
        (
            "",
            "workgroupBarrier(); return x;",
            "workgroupBarrier",
            "statement",
        ),
        (
            "",
            "var big: array<f32, 100000000>; return big[0];",
            "big",
            "memory",
        ),
        (
            "",
            "var big: array<f32, 1000000>; big[1] = x; return big[0];",
            "fn f",
            "memory",
        ),
        (&doubling, "g59(); return x;", "fn f", "too long"),
    ] {
        let source = format!("{declarations} fn f(x: f32) -> f32 {{ {body} }}");
        let refusal = compile(&source, &[false]).unwrap_err();
        assert!(refusal.reason.contains(reason), "{refusal:?}");
        assert!(
            source.as_str()[refusal.span].contains(culprit),
            "{}",
            &source.as_str()[refusal.span]
        );
    }
}
