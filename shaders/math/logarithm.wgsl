// (1 + excess) * 2^exponent, with 1 + excess between sqrt(1/2) and sqrt(2).
struct float_Factors {
    excess: Float,
    exponent: Float,
}

// The logarithm's range reduction, for a finite x > 0.
fn float_factor(x: Float) -> float_Factors {
    let tiny = x < float_power_of_two(1 - FLOAT_BIAS);
    let normal = select(x, x * float_power_of_two(64), tiny);
    let lowest = float_bits(sqrt(0.5));
    let bits = float_bits(normal) + (float_bits(1.0) - lowest);
    let exponent = i32(bits >> FLOAT_FRACTION_BITS) - FLOAT_BIAS - select(0, 64, tiny);
    let excess = float_fence(float_from_bits((bits & FLOAT_FRACTION) + lowest) - 1.0);
    return float_Factors(excess, Float(exponent));
}

// log(1 + excess) = 2 atanh(s), arranged so that the leading term carries no rounding error.
fn float_log_near_one(excess: Float) -> Float {
    let s = excess / (2.0 + excess);
    let z = s * s;
    return excess - s * (excess - z * (2.0 / 3.0 + z * float_log_series(z)));
}

// The logarithm's special cases: returns `value` unless x is zero, negative, infinite or NaN.
fn float_log_edges(x: Float, value: Float) -> Float {
    let unbounded = float_replace_if(x == 0.0 || !float_is_finite(x), FLOAT_INFINITY, value);
    return float_nan_if(x < 0.0 || float_is_nan(x), float_negate_if(x == 0.0, unbounded));
}

fn float_log_plus(x: Float, correction: Float) -> Float {
    let factors = float_factor(x);
    let small = factors.exponent * FLOAT_LN_2_TAIL + correction;
    let rest = float_fence(float_log_near_one(factors.excess) + small);
    return float_log_edges(x, factors.exponent * FLOAT_LN_2_HEAD + rest);
}

fn float_log(x: Float) -> Float {
    return float_log_plus(x, 0.0);
}

fn float_log2(x: Float) -> Float {
    let factors = float_factor(x);
    return float_log_edges(x, factors.exponent + float_log_near_one(factors.excess) * FLOAT_LOG2_E);
}

fn float_log1p(x: Float) -> Float {
    let sum = 1.0 + x;
    let lost = x - float_fence(float_fence(sum) - 1.0);
    let value = float_log_plus(sum, select(Float(0.0), lost / sum, x < 1e6));
    return float_replace_if(float_is_nan(x) || x == 0.0, float_bits(x), value);
}
