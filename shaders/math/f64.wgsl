// Written by scripts/math_constants.py.

const F64_WIDTH: u32 = 64;
const F64_FRACTION_BITS: u32 = 52;
const F64_BIAS: i32 = 1023;
const F64_MAGNITUDE: u64 = 0x7ffffffffffffffflu;
const F64_SIGN: u64 = 0x8000000000000000lu;
const F64_INFINITY: u64 = 0x7ff0000000000000lu;
const F64_NAN: u64 = 0x7ff8000000000000lu;
const F64_FRACTION: u64 = 0x000ffffffffffffflu;
const F64_LEADING_ONE: u64 = 0x0010000000000000lu;
const F64_HALF_WORD: u64 = 0x00000000fffffffflu;
const F64_HEAD: u64 = 0xfffffff000000000lu;
const F64_WORD_UNIT: f64 = 5.421010862427522e-20;
const F64_FENCE: f64 = 1e+300;
const F64_EXP_LIMIT: f64 = 760.0;
const F64_NEAR: f64 = 1048576.0;
const F64_PI: f64 = 3.141592653589793;
const F64_LOG2_E: f64 = 1.4426950408889634;
const F64_LN_2: f64 = 0.6931471805599453;
const F64_LN_2_HEAD: f64 = 0.6931471805598903;
const F64_LN_2_TAIL: f64 = 5.497923018708371e-14;
const F64_HALF_PI_0: f64 = 1.5707963267341256;
const F64_HALF_PI_1: f64 = 6.077100506303966e-11;
const F64_HALF_PI_2: f64 = 2.0222662487111665e-21;
const F64_HALF_PI_3: f64 = 8.4784276603689e-32;

// Chebyshev fit of (sin(r) - r) / r^3 at z = r^2, z in [0, 0.62].
fn f64_sin_series(z: f64) -> f64 {
    var sum: f64 = -7.586389554705215e-13;
    sum = sum * z + 1.6058526388142101e-10;
    sum = sum * z - 2.505210619936182e-08;
    sum = sum * z + 2.7557319219243677e-06;
    sum = sum * z - 0.0001984126984126494;
    sum = sum * z + 0.008333333333333331;
    sum = sum * z - 0.16666666666666666;
    return sum;
}

// Chebyshev fit of (cos(r) - 1 + r^2 / 2) / r^4 at z = r^2, z in [0, 0.62].
fn f64_cos_series(z: f64) -> f64 {
    var sum: f64 = -1.138218421447753e-11;
    sum = sum * z + 2.0876140031390975e-09;
    sum = sum * z - 2.755731724172776e-07;
    sum = sum * z + 2.48015872987077e-05;
    sum = sum * z - 0.0013888888888887359;
    sum = sum * z + 0.041666666666666664;
    return sum;
}

// Chebyshev fit of (exp(z) - 1 - z) / z^2, z in [-0.3467, 0.3468].
fn f64_exp_series(z: f64) -> f64 {
    var sum: f64 = 2.091560293746624e-09;
    sum = sum * z + 2.5105260854637026e-08;
    sum = sum * z + 2.755727117457349e-07;
    sum = sum * z + 2.7557255294799347e-06;
    sum = sum * z + 2.4801587327845218e-05;
    sum = sum * z + 0.00019841269874903766;
    sum = sum * z + 0.001388888888888289;
    sum = sum * z + 0.008333333333326112;
    sum = sum * z + 0.04166666666666667;
    sum = sum * z + 0.1666666666666667;
    sum = sum * z + 0.5;
    return sum;
}

// Chebyshev fit of 2 (atanh(s) - s - s^3 / 3) / s^5 at z = s^2, z in [0, 0.0295].
fn f64_log_series(z: f64) -> f64 {
    var sum: f64 = 0.11725771221811145;
    sum = sum * z + 0.11705988156500907;
    sum = sum * z + 0.13334813971292003;
    sum = sum * z + 0.15384594791762352;
    sum = sum * z + 0.1818181833699257;
    sum = sum * z + 0.2222222222164882;
    sum = sum * z + 0.2857142857142938;
    sum = sum * z + 0.4;
    return sum;
}

// Chebyshev fit of (atan(t) - t) / t^3 at z = t^2, z in [0, 0.25].
fn f64_atan_series(z: f64) -> f64 {
    var sum: f64 = -0.009215792047089858;
    sum = sum * z + 0.025006503566489507;
    sum = sum * z - 0.03806653672057366;
    sum = sum * z + 0.04628024868570153;
    sum = sum * z - 0.05240099507994713;
    sum = sum * z + 0.05879578429582425;
    sum = sum * z - 0.06666435677235948;
    sum = sum * z + 0.07692294712540285;
    sum = sum * z - 0.09090908620322523;
    sum = sum * z + 0.11111111100917376;
    sum = sum * z - 0.14285714285599188;
    sum = sum * z + 0.19999999999999488;
    sum = sum * z - 0.3333333333333333;
    return sum;
}

// Four words of 2 / pi, whose word 0 is the whole part. Selecting keeps the list out of
// per-thread memory, where an array with a run-time index would be copied.
fn f64_two_over_pi(block: u32) -> vec4<u64> {
    var words = vec4(0x0000000000000000lu, 0xa2f9836e4e441529lu, 0xfc2757d1f534ddc0lu, 0xdb6295993c439041lu);
    words = select(words, vec4(0xfe5163abdebbc561lu, 0xb7246e3a424dd2e0lu, 0x06492eea09d1921clu, 0xfe1deb1cb129a73elu), block == 1u);
    words = select(words, vec4(0xe88235f52ebb4484lu, 0xe99c7026b45f7e41lu, 0x3991d639835339f4lu, 0x9c845f8bbdf9283blu), block == 2u);
    words = select(words, vec4(0x1ff897ffde05980flu, 0xef2f118b5a0a6d1flu, 0x6d367ecf27cb09b7lu, 0x4f463f669e5fea2dlu), block == 3u);
    words = select(words, vec4(0x7527bac7ebe5f17blu, 0x3d0739f78a5292ealu, 0x6bfb5fb11f8d5d08lu, 0x56033046fc7b6bablu), block == 4u);
    return words;
}
