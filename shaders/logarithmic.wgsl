// Variation on a logarithmic scale: rows hold the variables themselves, and differences become
// ratios. Uses `constants` and `lowest` (control.wgsl). Twin: src/problem/logarithmic.rs.

fn is_logarithmic(chunk: u32) -> vec4<bool> {
    return constants.kind[chunk] >= Vector(2.0);
}

// ln(a / b) / 2. The square roots prevent overflow. The result for a linear gene is meaningless.
fn half_log_ratio(a: Vector, b: Vector) -> Vector {
    let ratio = sqrt(abs(a)) / sqrt(abs(b));
    return Vector(real_log(ratio.x), real_log(ratio.y), real_log(ratio.z), real_log(ratio.w));
}

// genes * exp(2 half)
fn grow(genes: Vector, half: Vector) -> Vector {
    let root = Vector(real_exp(half.x), real_exp(half.y), real_exp(half.z), real_exp(half.w));
    return max(genes * root, Vector(lowest)) * root;
}
