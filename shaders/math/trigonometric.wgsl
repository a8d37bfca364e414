// A range-reduced angle: quadrant * pi / 2 + rest, with |rest| at most about pi / 4.
struct float_Angle {
    quadrant: u32,
    rest: Float,
}

// The upper word of a * b, which WGSL has no operator for.
fn float_upper_product(a: FloatBits, b: FloatBits) -> FloatBits {
    const SHIFT = FLOAT_WIDTH / 2u;
    const MASK = FLOAT_HALF_WORD;
    let first = (a >> SHIFT) * (b & MASK) + (((a & MASK) * (b & MASK)) >> SHIFT);
    let second = (a & MASK) * (b >> SHIFT) + (first & MASK);
    return (a >> SHIFT) * (b >> SHIFT) + (first >> SHIFT) + (second >> SHIFT);
}

// Three words of the binary expansion of 2 / pi, from bit `start`.
fn float_window(start: u32) -> vec3<FloatBits> {
    let word = start / FLOAT_WIDTH;
    let first = float_two_over_pi(word / 4u);
    let second = float_two_over_pi(word / 4u + 1u);
    let skip_two = (word & 2u) != 0u;
    let even = select(first, vec4(first.zw, second.xy), skip_two);
    let words = select(even, vec4(even.yzw, select(second.x, second.z, skip_two)), (word & 1u) != 0u);
    let shift = start % FLOAT_WIDTH;
    return (words.xyz << vec3(shift)) | ((words.yzw >> vec3(1u)) >> vec3(FLOAT_WIDTH - 1u - shift));
}

// Payne and Hanek's range reduction: x * 2 / pi modulo 4 in fixed point. The bits of 2 / pi before
// the window add only whole turns, and the bits after it are too small to matter.
fn float_reduce_far(x: Float) -> float_Angle {
    const POINT = FLOAT_WIDTH - 2u;
    let bits = float_bits(x);
    let mantissa = (bits & FLOAT_FRACTION) | FLOAT_LEADING_ONE;
    let exponent = u32(bits >> FLOAT_FRACTION_BITS) - u32(FLOAT_BIAS) - FLOAT_FRACTION_BITS;
    let window = float_window(exponent + POINT);
    let middle = mantissa * window.y;
    let lower = middle + float_upper_product(mantissa, window.z);
    let upper = mantissa * window.x + float_upper_product(mantissa, window.y) + FloatBits(lower < middle);
    let quadrant = ((upper >> (POINT - 1u)) + 1) >> 1u;
    let rest = vec2(upper - (quadrant << POINT), lower);
    let negative = rest.x >= FLOAT_SIGN;
    let size = vec2<Float>(select(rest, ~rest, negative));
    let radians = (size.x + size.y * FLOAT_WORD_UNIT) * (FLOAT_WORD_UNIT * 2.0 * FLOAT_PI);
    return float_Angle(u32(quadrant), float_negate_if(negative, radians));
}

// Cody and Waite's range reduction, for x >= 0 while count times each part of pi / 2 is exact.
fn float_reduce(x: Float) -> float_Angle {
    if x >= FLOAT_NEAR {
        return float_reduce_far(x);
    }
    let count = round(x * (2.0 / FLOAT_PI));
    var rest = float_fence(x - count * FLOAT_HALF_PI_0);
    rest = float_fence(rest - count * FLOAT_HALF_PI_1);
    rest = float_fence(rest - count * FLOAT_HALF_PI_2);
    return float_Angle(u32(i32(count)), rest - count * FLOAT_HALF_PI_3);
}

fn float_sin_of(quadrant: u32, rest: Float) -> Float {
    let z = rest * rest;
    let sine = rest + rest * z * float_sin_series(z);
    let cosine = 1.0 + z * (z * float_cos_series(z) - 0.5);
    return float_negate_if((quadrant & 2u) != 0u, select(sine, cosine, (quadrant & 1u) != 0u));
}

fn float_sin(x: Float) -> Float {
    let angle = float_reduce(abs(x));
    let value = float_sin_of(angle.quadrant, angle.rest);
    return float_nan_if(!float_is_finite(x), float_negate_if(float_has_sign(x), value));
}

fn float_cos(x: Float) -> Float {
    let angle = float_reduce(abs(x));
    return float_nan_if(!float_is_finite(x), float_sin_of(angle.quadrant + 1u, angle.rest));
}

fn float_tan(x: Float) -> Float {
    let angle = float_reduce(abs(x));
    let value = float_sin_of(angle.quadrant, angle.rest) / float_sin_of(angle.quadrant + 1u, angle.rest);
    return float_nan_if(!float_is_finite(x), float_negate_if(float_has_sign(x), value));
}

fn float_radians(x: Float) -> Float {
    return x * (FLOAT_PI / 180.0);
}

fn float_degrees(x: Float) -> Float {
    return x * (180.0 / FLOAT_PI);
}
