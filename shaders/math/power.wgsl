// Dekker's Fast2Sum: the rounded sum and its error, for |larger| >= |smaller| or larger = 0.
fn float_two_sum(larger: Float, smaller: Float) -> vec2<Float> {
    let sum = float_fence(larger + smaller);
    return vec2(sum, float_fence(smaller - float_fence(sum - larger)));
}

// log(x) in extended precision, as a high and a low part. exp turns the absolute error of y log(x)
// into a relative error, so pow needs about ten more bits than one Float holds.
fn float_long_log(x: Float) -> vec2<Float> {
    let factors = float_factor(x);
    let excess = factors.excess;
    let reciprocal = 1.0 / (2.0 + excess);
    // s = excess / (2 + excess) = head + tail, and the logarithm is 2 s + 2 s^3 / 3 + ...
    let head = float_head(excess * reciprocal);
    let excess_head = float_head(excess);
    let remainder = float_fence(float_fence(excess - 2.0 * head) - head * excess_head);
    let tail = (remainder - head * float_fence(excess - excess_head)) * reciprocal;
    let s = float_fence(head + tail);
    let z = s * s;
    let cube = head * head * head;
    let cubic_head = float_head(cube * (2.0 / 3.0));
    let cubic_error = float_fence(2.0 * cube - 3.0 * cubic_head);
    let cubic_tail = (cubic_error + 2.0 * tail * (z + s * head + head * head)) * (1.0 / 3.0);
    let near_one = float_two_sum(2.0 * head, cubic_head);
    let whole = float_two_sum(factors.exponent * FLOAT_LN_2_HEAD, near_one.x);
    let small = near_one.y + whole.y + cubic_tail + factors.exponent * FLOAT_LN_2_TAIL;
    let rest = float_fence(small + s * z * z * float_log_series(z) + 2.0 * tail);
    let result = float_head(whole.x + rest);
    return vec2(result, float_fence(whole.x - result) + rest);
}

// x^y = exp(y log(x)), for a finite x > 0.
fn float_pow_positive(x: Float, y: Float) -> Float {
    // Past this exponent every base but 1 overflows or underflows.
    let bounded = clamp(y, Float(-1e20), Float(1e20));
    let head = float_head(bounded);
    let logarithm = float_long_log(x);
    let tail = float_fence(bounded - head) * logarithm.x + bounded * logarithm.y;
    return float_value(float_grow(float_fence(head * logarithm.x), float_fence(tail)));
}

fn float_pow_general(x: Float, y: Float) -> Float {
    let infinite = !float_is_finite(x);
    let extreme = infinite || x == 0.0;
    let limit = select(FloatBits(0), FLOAT_INFINITY, infinite == (y > 0.0));
    let size = float_replace_if(extreme, limit, float_pow_positive(abs(x), y));
    let whole = floor(y) == y;
    let odd = whole && floor(0.5 * y) != 0.5 * y;
    let undefined = float_is_nan(x) || float_is_nan(y) || (x < 0.0 && !whole && !infinite);
    let value = float_nan_if(undefined, float_negate_if(odd && float_has_sign(x), size));
    let one = float_bits(1.0);
    return float_replace_if(float_bits(x) == one || (y == 0.0 && !float_is_nan(y)), one, value);
}

fn float_pow(x: Float, y: Float) -> Float {
    // The exponent is usually a literal, and then the driver keeps only one of these branches.
    let exponent = float_bits(y);
    if exponent == float_bits(2.0) {
        return x * x;
    } else if exponent == float_bits(3.0) {
        return x * x * x;
    } else if exponent == float_bits(4.0) {
        return (x * x) * (x * x);
    } else {
        return float_pow_general(x, y);
    }
}
