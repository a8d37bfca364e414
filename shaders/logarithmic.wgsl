// Variation on a logarithmic scale. The rows hold the variables themselves, and differences become
// ratios. Twin: src/problem/logarithmic.rs.

fn is_logarithmic(chunk: u32) -> vec4<bool> {
    return constants.kind[chunk] >= Vector(2.0);
}

// Half the logarithm of a / b. The roots keep the ratio in range. Other genes may give anything.
fn half_log_ratio(a: Vector, b: Vector) -> Vector {
    let ratio = sqrt(abs(a)) / sqrt(abs(b));
    return Vector(real_log(ratio.x), real_log(ratio.y), real_log(ratio.z), real_log(ratio.w));
}

// genes * exp(2 half)
fn grow(genes: Vector, half: Vector) -> Vector {
    let root = Vector(real_exp(half.x), real_exp(half.y), real_exp(half.z), real_exp(half.w));
    return max(genes * root, Vector(lowest)) * root;
}
