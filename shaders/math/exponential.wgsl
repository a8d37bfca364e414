// A range-reduced exponential, whose value is (1 + excess) * 2^exponent.
struct float_Growth {
    excess: Float,
    exponent: i32,
}

// exp(head + tail), for an argument in two parts. Cody and Waite's range reduction gives z = head +
// tail - count ln 2 with |z| <= about ln 2 / 2, and a polynomial gives exp(z) - 1.
fn float_grow(head: Float, tail: Float) -> float_Growth {
    let bounded = clamp(head, -FLOAT_EXP_LIMIT, FLOAT_EXP_LIMIT);
    let extra = select(Float(0.0), tail, abs(head) < FLOAT_EXP_LIMIT);
    let count = round((bounded + extra) * FLOAT_LOG2_E);
    let exact = float_fence(bounded - count * FLOAT_LN_2_HEAD);
    let correction = extra - count * FLOAT_LN_2_TAIL;
    let z = exact + correction;
    return float_Growth(exact + float_fence(correction + z * z * float_exp_series(z)), i32(count));
}

fn float_value(growth: float_Growth) -> Float {
    return float_scale(1.0 + float_fence(growth.excess), growth.exponent);
}

fn float_value_less_one(growth: float_Growth) -> Float {
    let offset = float_fence(1.0 - float_power_of_two(-min(growth.exponent, 100)));
    return float_scale(growth.excess + offset, growth.exponent);
}

fn float_exp(x: Float) -> Float {
    return float_nan_if(float_is_nan(x), float_value(float_grow(x, 0.0)));
}

fn float_exp2(x: Float) -> Float {
    let limit = FLOAT_EXP_LIMIT * FLOAT_LOG2_E;
    let bounded = clamp(x, -limit, limit);
    let count = round(bounded);
    let z = float_fence(bounded - count) * FLOAT_LN_2;
    let growth = float_Growth(z + z * z * float_exp_series(z), i32(count));
    return float_nan_if(float_is_nan(x), float_value(growth));
}

fn float_expm1(x: Float) -> Float {
    // Below -40 the value rounds to -1 in either precision.
    let value = float_value_less_one(float_grow(max(x, -40.0), 0.0));
    return float_replace_if(float_is_nan(x) || x == 0.0, float_bits(x), value);
}
