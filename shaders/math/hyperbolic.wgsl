// Above this x, exp(-x) is less than an ulp of exp(x) in either precision.
const FLOAT_ONE_SIDED: Float = 20.0;
// Above this x, 1 is less than an ulp of x in either precision, and x^2 has not yet overflowed.
const FLOAT_ASYMPTOTIC: Float = 1e18;

// Half the value. Halving the scale first keeps results just below the overflow threshold finite.
fn float_half_value(growth: float_Growth) -> Float {
    return float_value(float_Growth(growth.excess, growth.exponent - 1));
}

fn float_sinh(x: Float) -> Float {
    let growth = float_grow(abs(x), 0.0);
    let less_one = float_value_less_one(growth);
    let near = 0.5 * (less_one + less_one / (less_one + 1.0));
    return float_odd(x, select(near, float_half_value(growth), abs(x) > FLOAT_ONE_SIDED));
}

fn float_cosh(x: Float) -> Float {
    let rising = float_half_value(float_grow(abs(x), 0.0));
    return float_nan_if(float_is_nan(x), rising + 0.25 / float_fence(rising));
}

fn float_tanh(x: Float) -> Float {
    let less_one = float_expm1(2.0 * min(abs(x), FLOAT_ONE_SIDED));
    // The second form cannot exceed 1, however the device rounds a quotient.
    let value = select(less_one / (less_one + 2.0), 1.0 - 2.0 / (less_one + 2.0), abs(x) > 1.0);
    return float_odd(x, value);
}

// log(1 + near), or log(2 x) where the formula for `near` would overflow.
fn float_area(x: Float, near: Float) -> Float {
    let far = x > FLOAT_ASYMPTOTIC;
    return float_log1p(select(near, x, far)) + select(Float(0.0), FLOAT_LN_2, far);
}

fn float_asinh(x: Float) -> Float {
    return float_odd(x, float_area(abs(x), abs(x) + x * x / (1.0 + sqrt(1.0 + x * x))));
}

fn float_acosh(x: Float) -> Float {
    let excess = float_fence(x - 1.0);
    let value = float_area(x, excess + sqrt(excess * (excess + 2.0)));
    return float_nan_if(x < 1.0 || float_is_nan(x), value);
}

fn float_atanh(x: Float) -> Float {
    let size = abs(x);
    let value = 0.5 * float_log1p(2.0 * size / (1.0 - size));
    return float_odd(x, float_nan_if(size > 1.0, float_replace_if(size == 1.0, FLOAT_INFINITY, value)));
}
