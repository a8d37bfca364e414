//! Tests named `f64_*` need an adapter with f64. `--nocapture` shows the measured errors.

use std::f64::consts::{FRAC_PI_2, LN_2};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::probe::{kernel, run};
use crate::problem::Precision::{self, F32, F64};
use crate::wgsl::math::library;

/// The most that any function may differ from the host's, in units in the last place.
const ULPS: f64 = 4.0;

type Reference = fn(f64, f64) -> f64;

// libm stands in where the standard library, or the C library beneath it, loses digits.
const FUNCTIONS: [(&str, Reference); 22] = [
    ("sin(a)", |a, _| libm::sin(a)),
    ("cos(a)", |a, _| libm::cos(a)),
    ("tan(a)", |a, _| libm::tan(a)),
    ("asin(a)", |a, _| a.asin()),
    ("acos(a)", |a, _| a.acos()),
    ("atan(a)", |a, _| a.atan()),
    ("atan2(a, b)", f64::atan2),
    ("sinh(a)", |a, _| a.sinh()),
    ("cosh(a)", |a, _| a.cosh()),
    ("tanh(a)", |a, _| a.tanh()),
    ("asinh(a)", |a, _| libm::asinh(a)),
    (
        "acosh(a)",
        |a, _| if a < 1.0 { f64::NAN } else { libm::acosh(a) },
    ),
    ("atanh(a)", |a, _| libm::atanh(a)),
    ("exp(a)", |a, _| a.exp()),
    ("exp2(a)", |a, _| a.exp2()),
    ("expm1(a)", |a, _| a.exp_m1()),
    ("log(a)", |a, _| a.ln()),
    ("log2(a)", |a, _| a.log2()),
    ("log1p(a)", |a, _| a.ln_1p()),
    ("pow(a, b)", f64::powf),
    ("radians(a)", |a, _| a.to_radians()),
    ("degrees(a)", |a, _| a.to_degrees()),
];

fn evaluate(precision: Precision, expression: &str, pairs: &[[f64; 2]]) -> Vec<f64> {
    run(precision, &kernel(precision, expression), pairs)
}

fn smallest_normal(precision: Precision) -> f64 {
    match precision {
        F32 => f32::MIN_POSITIVE.into(),
        F64 => f64::MIN_POSITIVE,
    }
}

fn special_values(precision: Precision) -> Vec<f64> {
    let (epsilon, largest) = (precision.epsilon(), precision.largest());
    let ordinary = [0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 2.5, 100.0, 5e9, 1e22];
    let near_one = [1.0 - epsilon / 2.0, 1.0 + epsilon, 1.0 / epsilon + 1.0];
    let ends = [largest, f64::INFINITY, f64::NAN, smallest_normal(precision)];
    let overflow = [largest.ln() - 0.01, largest.ln() + LN_2 - 0.01];
    // The f32 and the f64 that lie closest to a multiple of pi / 2.
    let hardest = [
        libm::ldexp(16367173.0, 72),
        libm::ldexp(6381956970095103.0, 797),
    ];
    let sizes = [&ordinary[..], &near_one, &ends, &overflow, &hardest].concat();
    sizes.into_iter().flat_map(|size| [size, -size]).collect()
}

fn samples(precision: Precision) -> Vec<[f64; 2]> {
    let special = special_values(precision);
    let with_each = |&a: &f64| special.iter().map(move |&b| [a, b]);
    let mut pairs: Vec<_> = special.iter().flat_map(with_each).collect();
    let mut random = Pcg64::seed_from_u64(1);
    let mut within = |limit: f64| random.random_range(-limit..limit);
    let top = precision.largest().ln();
    for count in 1..=10_000 {
        let anywhere = within(top - 2.0).exp().copysign(within(1.0));
        let base = within(1.0).exp();
        let near_one = 1.0 + within(1.0) * precision.epsilon().powf(within(1.0).abs());
        pairs.extend([
            [within(1.0), within(1.0)],
            [within(10.0), within(30.0).round()],
            [within(1.1 * top), within(10.0)],
            [within(25.0).exp(), within(3.0)],
            [anywhere, within(1.0)],
            [anywhere, within(top - 2.0).exp()],
            [base, within(top) / base.ln()],
            [near_one, within(top) / near_one.ln()],
            [f64::from(count) * FRAC_PI_2, within(1e3)],
            [within(15.0).exp().ceil() * FRAC_PI_2, within(1e3)],
        ]);
    }
    let round = |pair: [f64; 2]| pair.map(|number| precision.round(number));
    pairs.into_iter().map(round).collect()
}

fn error_in_ulps(precision: Precision, found: f64, expected: f64) -> f64 {
    let nearest = precision.round(expected);
    let tiny = smallest_normal(precision);
    // A device may flush subnormal results to zero.
    let flushed = found == 0.0 && expected.abs() <= tiny;
    if flushed || (found.is_nan() && expected.is_nan()) || (found == nearest && found.is_infinite())
    {
        return 0.0;
    }
    if !found.is_finite() || !nearest.is_finite() {
        return f64::INFINITY;
    }
    let binade = libm::ldexp(1.0, libm::ilogb(expected.abs().max(tiny)));
    (found - expected).abs() / binade / precision.epsilon()
}

/// The largest error and a description of it.
fn worst(
    precision: Precision,
    expression: &str,
    reference: Reference,
    pairs: &[[f64; 2]],
) -> (f64, String) {
    let values = evaluate(precision, expression, pairs);
    let measure = |(&[a, b], found): (&[f64; 2], f64)| {
        let error = error_in_ulps(precision, found, reference(a, b));
        (error, a, b, found)
    };
    let errors = pairs.iter().zip(values).map(measure);
    let (error, a, b, found) = errors.max_by(|x, y| x.0.total_cmp(&y.0)).unwrap();
    let expected = reference(a, b);
    let place = format!("a = {a:e}, b = {b:e}: {found:e} for {expected:e}");
    (error, format!("{expression}: {error:.1} ulp at {place}"))
}

fn assert_accurate(precision: Precision) {
    let pairs = samples(precision);
    let mut failures = Vec::new();
    for (call, reference) in FUNCTIONS {
        let (error, report) = worst(precision, &format!("{precision}_{call}"), reference, &pairs);
        println!("{report}");
        if error > ULPS {
            failures.push(report);
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn f32_functions_are_within_a_few_ulps_everywhere() {
    assert_accurate(F32);
}

#[test]
fn f64_functions_are_within_a_few_ulps_everywhere() {
    assert_accurate(F64);
}

fn assert_exact(precision: Precision, cases: &[(&str, Reference)], pairs: &[[f64; 2]]) {
    for &(expression, reference) in cases {
        let (error, report) = worst(precision, expression, reference, pairs);
        assert!(error <= 0.5, "{report}");
    }
}

fn assert_real_names_agree(precision: Precision) {
    let pairs = samples(precision);
    let cases: [(&str, Reference); 4] = [
        ("real_round(a)", |a, _| a.round_ties_even()),
        ("real_trunc(a)", |a, _| a.trunc()),
        ("Real(real_is_nan(a))", |a, _| a.is_nan().into()),
        ("Real(real_is_finite(a))", |a, _| a.is_finite().into()),
    ];
    assert_exact(precision, &cases, &pairs);
    let cases: [(&str, Reference); 6] = [
        ("vector_sin(Vector(b, b, a, b)).z", |a, _| libm::sin(a)),
        ("vector_cos(Vector(b, b, b, a)).w", |a, _| libm::cos(a)),
        ("real_exp(a)", |a, _| a.exp()),
        ("real_expm1(a)", |a, _| a.exp_m1()),
        ("real_log(a)", |a, _| a.ln()),
        ("real_log1p(a)", |a, _| a.ln_1p()),
    ];
    for (expression, reference) in cases {
        let (error, report) = worst(precision, expression, reference, &pairs);
        assert!(error <= ULPS, "{report}");
    }
}

#[test]
fn real_names_follow_the_precision() {
    assert_real_names_agree(F32);
}

#[test]
fn f64_real_names_follow_the_precision() {
    assert_real_names_agree(F64);
}

fn assert_exact_powers(precision: Precision) {
    let square: (&str, Reference) = ("real_pow(a, 2.0)", |a, _| a * a);
    assert_exact(precision, &[square], &samples(precision));
    let with_each = |base: i32| (0..24).map(move |exponent| [base, exponent].map(f64::from));
    let representable = |&[a, b]: &[f64; 2]| a.abs().powf(b) < 1.0 / precision.epsilon();
    let pairs: Vec<_> = (-40..=40)
        .flat_map(with_each)
        .filter(representable)
        .collect();
    assert_exact(precision, &[("real_pow(a, b)", f64::powf)], &pairs);
}

#[test]
fn squares_and_whole_powers_are_exact() {
    assert_exact_powers(F32);
}

#[test]
fn f64_squares_and_whole_powers_are_exact() {
    assert_exact_powers(F64);
}

#[test]
fn f64_built_ins_that_are_left_to_the_driver_are_sound() {
    let mut pairs = samples(F64);
    pairs.retain(|pair| pair.iter().all(|number| number.is_finite()));
    let cases: [(&str, Reference); 11] = [
        ("a * 0.1", |a, _| a * 0.1),
        ("a * Real(0.1)", |a, _| a * 0.1),
        ("floor(a)", |a, _| a.floor()),
        ("ceil(a)", |a, _| a.ceil()),
        ("fract(a)", |a, _| a - a.floor()),
        ("modf(a).whole", |a, _| a.trunc()),
        ("modf(a).fract", |a, _| a.fract()),
        ("frexp(a).fract", |a, _| libm::frexp(a).0),
        ("Real(frexp(a).exp)", |a, _| libm::frexp(a).1.into()),
        ("ldexp(a, i32(clamp(b, -900.0, 900.0)))", |a, b| {
            libm::ldexp(a, b.clamp(-900.0, 900.0) as i32)
        }),
        ("sqrt(abs(a))", |a, _| a.abs().sqrt()),
    ];
    assert_exact(F64, &cases, &pairs);
    let reference = |a: f64, _| a.abs().sqrt().recip();
    let (error, report) = worst(F64, "inverseSqrt(abs(a))", reference, &pairs);
    assert!(error <= ULPS, "{report}");
}

#[test]
fn library_has_no_loops_and_keeps_to_its_prefixes() {
    let source = library(F64);
    let prefixes = ["real_", "vector_", "f32_", "f64_", "F32_", "F64_"];
    for line in source.lines() {
        let mut words = line.split_whitespace();
        let first = words.next().unwrap_or_default();
        assert!(!["for", "while", "loop"].contains(&first), "{line}");
        if line.starts_with(first) && ["fn", "const", "struct", "var"].contains(&first) {
            let name = words.next().unwrap();
            assert!(prefixes.iter().any(|p| name.starts_with(p)), "{line}");
        }
    }
}

#[test]
fn f32_library_translates_to_metal_and_hlsl() {
    use naga::back::{hlsl, msl};
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    let calls = FUNCTIONS.map(|(call, _)| format!("f32_{call}"));
    let module = naga::front::wgsl::parse_str(&kernel(F32, &calls.join(" + "))).unwrap();
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
    let info = validator.validate(&module).unwrap();
    let (metal, _) =
        msl::write_string(&module, &info, &Default::default(), &Default::default()).unwrap();
    let (mut text, options, pipeline) = (String::new(), Default::default(), Default::default());
    let mut writer = hlsl::Writer::new(&mut text, &options, &pipeline);
    writer.write(&module, &info, None).unwrap();
    assert!(metal.contains("reduce_far") && text.contains("reduce_far"));
}
