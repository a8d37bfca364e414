// Provides `uniform_random` and `normal_random` to a user's code. Each invocation of each
// evaluation has its own stream, separate from the trial's. Uses `draw_from` (hash.wgsl).

var<private> own_stream: vec2<u32>;
var<private> own_draws: u32;

// Strictly between 0 and 1, so that its logarithm is finite.
fn uniform_random() -> Real {
    own_draws += KEY_WORDS;
    let high = draw_from(own_stream, own_draws);
    if KEY_WORDS == 1u {
        return (Real(high >> 9u) + 0.5) * 0x1p-23;
    }
    let low = draw_from(own_stream, own_draws - 1u);
    return (Real(high) + (Real(low >> 12u) + 0.5) * 0x1p-20) * 0x1p-32;
}

// Standard normal, by the Box-Muller transform.
fn normal_random() -> Real {
    let radius = sqrt(-2.0 * real_log(uniform_random()));
    return radius * real_cos(6.283185307179586 * uniform_random());
}
