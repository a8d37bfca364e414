// atan(ratio) for 0 <= ratio <= 1. Above 1/2 it uses atan(r) = pi / 4 + atan((r - 1) / (r + 1)).
fn float_atan_of(ratio: Float) -> Float {
    let folded = ratio > 0.5;
    let t = select(ratio, (ratio - 1.0) / (ratio + 1.0), folded);
    let z = t * t;
    let angle = float_fence(t + t * z * float_atan_series(z));
    return select(angle, angle + FLOAT_PI / 4.0, folded);
}

fn float_atan2(y: Float, x: Float) -> Float {
    let larger = max(abs(x), abs(y));
    let smaller = min(abs(x), abs(y));
    // A GPU divides through the reciprocal, which underflows near the top of the range.
    let shrink = select(Float(1.0), Float(0.25), larger > FLOAT_FENCE);
    var ratio = (smaller * shrink) / (larger * shrink);
    ratio = select(ratio, Float(1.0), !float_is_finite(smaller));
    ratio = select(ratio, Float(0.0), smaller == 0.0);
    var angle = float_atan_of(ratio);
    angle = select(angle, FLOAT_PI / 2.0 - angle, abs(y) > abs(x));
    angle = select(angle, FLOAT_PI - angle, float_has_sign(x));
    return float_nan_if(float_is_nan(x), float_odd(y, angle));
}

fn float_atan(x: Float) -> Float {
    return float_atan2(x, 1.0);
}

// sqrt(1 - x^2), without the cancellation near 1.
fn float_other_leg(x: Float) -> Float {
    return float_nan_if(abs(x) > 1.0, sqrt(float_fence(1.0 - x) * float_fence(1.0 + x)));
}

fn float_asin(x: Float) -> Float {
    return float_atan2(x, float_other_leg(x));
}

fn float_acos(x: Float) -> Float {
    return float_atan2(float_other_leg(x), x);
}
