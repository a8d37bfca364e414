// Provides the bit patterns of f32, and conversions from and to 32-bit words.

const SIGN_BIT: Bits = 0x80000000u;
const MAGNITUDE_BITS: Bits = 0x7fffffffu;
const LAST_KEY: Bits = 0xffffffffu;
const INFINITY_BITS: Bits = 0x7f800000u;
const LEAST_NORMAL_BITS: Bits = 0x00800000u;
const LEAST_PENALTY_BITS: Bits = 0x0d800000u;
const NAN_BITS: Bits = 0x7fc00000u;
const KEY_WORDS = 1u;

fn join_words(low: u32, high: u32) -> Bits {
    return low;
}

fn high_word(bits: Bits) -> u32 {
    return 0u;
}

// Uniform on [0, 1).
fn unit_genes(words: vec4<u32>) -> Vector {
    return Vector(words >> vec4(8u)) * 0x1p-24;
}
