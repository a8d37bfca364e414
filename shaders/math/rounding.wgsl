// On lavapipe the f64 `round`, `trunc` and `%` leave a fraction above 2^24. `floor` is correct.

fn float_trunc(x: Float) -> Float {
    return float_odd(x, floor(abs(x)));
}

// Ties go to the even neighbour, as in WGSL.
fn float_round(x: Float) -> Float {
    let below = floor(abs(x));
    let fraction = abs(x) - below;
    let up = fraction > 0.5 || (fraction == 0.5 && floor(0.5 * below) != 0.5 * below);
    return float_odd(x, select(below, below + 1.0, up));
}

// WGSL's definition of x % y. Unlike Rust's remainder, it is not exact.
fn float_remainder(x: Float, y: Float) -> Float {
    return x - y * float_trunc(x / y);
}
