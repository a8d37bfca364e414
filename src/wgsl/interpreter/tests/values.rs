use super::{Machine, compile};

/// `x`, `i` and `u` are all 1, but not constants.
fn assert_all(cases: &[(&str, f64)]) {
    for (expression, expected) in cases {
        let source = format!(
            "const TABLE = array(vec2(1.0, 2.0), vec2(3.0));
            fn f(x: f32) -> f64 {{ let i = i32(x); let u = u32(x); return f64({expression}); }}"
        );
        for shared in [false, true] {
            let mut out = [0.0];
            let routine = compile(&source, &[shared]).unwrap();
            routine
                .run(&mut Machine::default(), 1, &[&[1.0]], &mut out)
                .unwrap();
            assert_eq!(out[0], *expected, "{expression}");
        }
    }
}

#[test]
fn integers_follow_wgsl() {
    assert_all(&[
        ("7 / (i - 1) + 7 % (i - 1)", 7.0),
        ("(2147483647 + i) / -i", -2147483648.0),
        ("(-7 * i) % 4 + (-8 * i >> (33u * u))", -7.0),
        ("(u << (35u * u)) + ~u", 6.0),
        ("abs(-3 * i) * sign(-5 * i) + clamp(9 * i, -1, 4)", 1.0),
        ("(u64(u) << 40u) + u64(i64(-i) * -2li)", 1099511627778.0),
        (
            "i32(-2.9 * x) + i32(u32(-x)) + i32(bool(x)) + i32(!bool(i))",
            -1.0,
        ),
        ("i32(1e20 * x)", 2147483520.0),
        ("u32(f64(x) * 1e20)", 4294967295.0),
        ("bitcast<u32>(-x)", f64::from((-1_f32).to_bits())),
        ("firstLeadingBit(-9 * i) + 10 * firstLeadingBit(-i)", -7.0),
        (
            "firstTrailingBit(8 * i) + 10 * firstTrailingBit(i - 1)",
            -7.0,
        ),
        (
            "countOneBits(-i) + countLeadingZeros(i) + countTrailingZeros(i - 1)",
            95.0,
        ),
        ("reverseBits(u)", 2147483648.0),
        (
            "extractBits(0xe0 * i, 4u, 4u) + extractBits(-i, 40u * u, 4u)",
            -2.0,
        ),
        (
            "insertBits(0xfffu * u, 0x12u, 4u, 4u) + insertBits(u, 6u, 0u, 0u)",
            3888.0,
        ),
    ]);
}

#[test]
fn floats_follow_wgsl() {
    assert_all(&[
        ("(x + 1e-8) - x", 0.0),
        ("round(2.5 * x) + round(-3.5 * x) + fract(-0.25 * x)", -1.25),
        ("(-7.5 * x) % 2.0", -1.5),
        (
            "pow(-2.0 * x, 3.0) + pow(-3.0 * x, 2.0) + pow(x - 1.0, 0.0)",
            2.0,
        ),
        ("modf(vec2(x, -2.5)).whole.y + modf(-2.25 * x).fract", -2.25),
        (
            "frexp(12.0 * x).fract + f32(frexp(vec2(12.0 * x)).exp.y) + ldexp(x, -3 * i)",
            4.875,
        ),
        (
            "mix(vec2(2.0), vec2(6.0), 0.25 * x).y + smoothstep(0.0, 4.0, x) + step(x, 1.0)",
            4.15625,
        ),
        (
            "inverseSqrt(4.0 * x) + fma(x, 2.0, 3.0) + saturate(-x) + sign(-3.0 * x)",
            4.5,
        ),
        ("quantizeToF16(0.1 * x)", 1638.0 / 16384.0),
    ]);
}

#[test]
fn vectors_and_matrices() {
    assert_all(&[
        ("TABLE[u + 5u].y + TABLE[u - 1u][i]", 5.0),
        (
            "select(vec2(1.0), vec2(2.0), vec2(x, 3.0) > vec2(2.0)).y",
            2.0,
        ),
        (
            "u32(all(vec2(x, 0.0) >= vec2(1.0))) + 2u * u32(any(vec2(x, 0.0) == vec2(1.0)))",
            2.0,
        ),
        ("(mat2x3(x, 2, 3, 4, 5, 6) * vec2(1.0, 10.0)).y", 52.0),
        (
            "(vec3(1.0, 10.0, 100.0) * mat2x3(x, 2, 3, 4, 5, 6)).y",
            654.0,
        ),
        (
            "(mat2x3(x, 2, 3, 4, 5, 6) * mat2x2(x, 0, 10, 100))[i].z",
            630.0,
        ),
        ("(2.0 * transpose(mat2x3(x, 2, 3, 4, 5, 6)))[2].x", 6.0),
        (
            "determinant(mat4x4(x, 3, 5, 9, 1, 3, 1, 7, 4, 3, 9, 7, 5, 2, 0, 9))",
            -376.0,
        ),
        (
            "dot(cross(vec3(x, 2, 3), vec3(4.0, 5, 7)), vec3(1.0, 10, 100))",
            -251.0,
        ),
        (
            "distance(vec2(x), vec2(4.0, 5.0)) + length(-x) + normalize(vec2(0, 3 * x)).y",
            7.0,
        ),
        (
            "reflect(vec2(x, -2), vec2(0, x)).y + faceForward(vec2(x), vec2(x), vec2(x)).x",
            1.0,
        ),
        (
            "refract(vec2(0, -x), vec2(0, x), 0.5).y + refract(vec2(x, 0), vec2(0, x), 2.0).x",
            -1.0,
        ),
    ]);
}

#[test]
fn packing() {
    let word = |bits: u32| f64::from(bits);
    assert_all(&[
        ("pack4x8snorm(vec4(x, -2, 0, 0.5))", word(0x4000_817f)),
        ("pack2x16unorm(vec2(x, 0.5))", word(0x8000_ffff)),
        ("pack2x16float(vec2(-x, 6e-8))", word(0x0001_bc00)),
        ("pack4xI8Clamp(vec4(i, -200, 200, -1))", word(0xff7f_8001)),
        ("pack4xU8(vec4(u, 258, 3, 4))", word(0x0403_0201)),
        (
            "unpack4x8snorm(0x8000u * u).y + 3.0 * unpack2x16unorm(0xffffu * u).x",
            2.0,
        ),
        ("unpack2x16float(0xc1000000u * u).y", -2.5),
        ("dot4I8Packed(0xff02u * u, 0x0304u)", 5.0),
    ]);
}
