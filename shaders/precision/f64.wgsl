// The same as f32.wgsl, for f64. The constants are literals: naga folds no 64-bit arithmetic.

const SIGN_BIT: Bits = 0x8000000000000000lu;
const MAGNITUDE_BITS: Bits = 0x7ffffffffffffffflu;
const LAST_KEY: Bits = 0xfffffffffffffffflu;
const INFINITY_BITS: Bits = 0x7ff0000000000000lu;
const LEAST_NORMAL_BITS: Bits = 0x0010000000000000lu;
const LEAST_PENALTY_BITS: Bits = 0x0380000000000000lu;
const NAN_BITS: Bits = 0x7ff8000000000000lu;
const KEY_WORDS = 2u;

fn join_words(low: u32, high: u32) -> Bits {
    return Bits(low) | (Bits(high) << 32u);
}

fn high_word(bits: Bits) -> u32 {
    return u32(bits >> 32u);
}

// Uniform on [0, 1).
fn unit_genes(words: vec4<u32>) -> Vector {
    return Vector(words) * 0x1p-32;
}
