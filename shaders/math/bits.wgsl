// Drivers assume that NaN and infinity never occur, so both are made and detected as integers.

fn float_bits(x: Float) -> FloatBits {
    return bitcast<FloatBits>(x);
}

fn float_from_bits(bits: FloatBits) -> Float {
    return bitcast<Float>(bits);
}

fn float_is_nan(x: Float) -> bool {
    return (float_bits(x) & FLOAT_MAGNITUDE) > FLOAT_INFINITY;
}

fn float_is_finite(x: Float) -> bool {
    return (float_bits(x) & FLOAT_MAGNITUDE) < FLOAT_INFINITY;
}

fn float_has_sign(x: Float) -> bool {
    return float_bits(x) >= FLOAT_SIGN;
}

fn float_replace_if(condition: bool, bits: FloatBits, otherwise: Float) -> Float {
    return float_from_bits(select(float_bits(otherwise), bits, condition));
}

fn float_nan_if(condition: bool, otherwise: Float) -> Float {
    return float_replace_if(condition, FLOAT_NAN, otherwise);
}

fn float_negate_if(condition: bool, x: Float) -> Float {
    return float_from_bits(float_bits(x) ^ select(FloatBits(0), FLOAT_SIGN, condition));
}

// An odd function's value at x, from its value at |x|.
fn float_odd(x: Float, value: Float) -> Float {
    return float_nan_if(float_is_nan(x), float_negate_if(float_has_sign(x), value));
}

// An optimisation barrier: the identity for x < FLOAT_FENCE. Drivers reassociate floating-point
// sums, but not across this call.
fn float_fence(x: Float) -> Float {
    return min(x, FLOAT_FENCE);
}

// The high part of x: its leading bits, few enough that the product of two such parts is exact.
fn float_head(x: Float) -> Float {
    return float_from_bits(float_bits(x) & FLOAT_HEAD);
}

fn float_power_of_two(exponent: i32) -> Float {
    return float_from_bits(FloatBits(u32(exponent + FLOAT_BIAS)) << FLOAT_FRACTION_BITS);
}

// x * 2^exponent for a small x, in two steps because 2^exponent alone may be out of range.
fn float_scale(x: Float, exponent: i32) -> Float {
    let first = exponent >> 1u;
    return float_fence(x * float_power_of_two(first)) * float_power_of_two(exponent - first);
}
