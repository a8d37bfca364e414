// Written by scripts/math_constants.py.

const F32_WIDTH: u32 = 32;
const F32_FRACTION_BITS: u32 = 23;
const F32_BIAS: i32 = 127;
const F32_MAGNITUDE: u32 = 0x7fffffffu;
const F32_SIGN: u32 = 0x80000000u;
const F32_INFINITY: u32 = 0x7f800000u;
const F32_NAN: u32 = 0x7fc00000u;
const F32_FRACTION: u32 = 0x007fffffu;
const F32_LEADING_ONE: u32 = 0x00800000u;
const F32_HALF_WORD: u32 = 0x0000ffffu;
const F32_HEAD: u32 = 0xfffff000u;
const F32_WORD_UNIT: f32 = 2.328306437e-10;
const F32_FENCE: f32 = 1e+30;
const F32_EXP_LIMIT: f32 = 110.0;
const F32_NEAR: f32 = 4096.0;
const F32_PI: f32 = 3.141592741e+00;
const F32_LOG2_E: f32 = 1.442695022e+00;
const F32_LN_2: f32 = 6.931471825e-01;
const F32_LN_2_HEAD: f32 = 6.931457520e-01;
const F32_LN_2_TAIL: f32 = 1.428606765e-06;
const F32_HALF_PI_0: f32 = 1.570800781e+00;
const F32_HALF_PI_1: f32 = -4.453584552e-06;
const F32_HALF_PI_2: f32 = -8.706138033e-10;
const F32_HALF_PI_3: f32 = 6.223371970e-14;

// Chebyshev fit of (sin(r) - r) / r^3 at z = r^2, z in [0, 0.62].
fn f32_sin_series(z: f32) -> f32 {
    var sum: f32 = 2.724836577e-06;
    sum = sum * z - 1.984007395e-04;
    sum = sum * z + 8.333331905e-03;
    sum = sum * z - 1.666666716e-01;
    return sum;
}

// Chebyshev fit of (cos(r) - 1 + r^2 / 2) / r^4 at z = r^2, z in [0, 0.62].
fn f32_cos_series(z: f32) -> f32 {
    var sum: f32 = 2.454665446e-05;
    sum = sum * z - 1.388829667e-03;
    sum = sum * z + 4.166666418e-02;
    return sum;
}

// Chebyshev fit of (exp(z) - 1 - z) / z^2, z in [-0.3467, 0.3468].
fn f32_exp_series(z: f32) -> f32 {
    var sum: f32 = 1.989177690e-04;
    sum = sum * z + 1.393368701e-03;
    sum = sum * z + 8.333309554e-03;
    sum = sum * z + 4.166646302e-02;
    sum = sum * z + 1.666666716e-01;
    sum = sum * z + 5.000000000e-01;
    return sum;
}

// Chebyshev fit of 2 (atanh(s) - s - s^3 / 3) / s^5 at z = s^2, z in [0, 0.0295].
fn f32_log_series(z: f32) -> f32 {
    var sum: f32 = 2.304996401e-01;
    sum = sum * z + 2.856219709e-01;
    sum = sum * z + 4.000001550e-01;
    return sum;
}

// Chebyshev fit of (atan(t) - t) / t^3 at z = t^2, z in [0, 0.25].
fn f32_atan_series(z: f32) -> f32 {
    var sum: f32 = 4.225685820e-02;
    sum = sum * z - 8.235505968e-02;
    sum = sum * z + 1.100688055e-01;
    sum = sum * z - 1.427980065e-01;
    sum = sum * z + 1.999987513e-01;
    sum = sum * z - 3.333333433e-01;
    return sum;
}

// Four words of 2 / pi, whose word 0 is the whole part. Selecting keeps the list out of
// per-thread memory, where an array with a run-time index would be copied.
fn f32_two_over_pi(block: u32) -> vec4<u32> {
    var words = vec4(0x00000000u, 0xa2f9836eu, 0x4e441529u, 0xfc2757d1u);
    words = select(words, vec4(0xf534ddc0u, 0xdb629599u, 0x3c439041u, 0xfe5163abu), block == 1u);
    return words;
}
