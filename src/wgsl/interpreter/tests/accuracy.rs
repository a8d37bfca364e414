use std::f64::consts::FRAC_PI_2;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Machine, compile, map};

fn arguments() -> Vec<f64> {
    let mut random = Pcg64::seed_from_u64(2);
    let mut arguments = vec![
        0.0,
        -0.0,
        1.0,
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        5e-324,
    ];
    for _ in 0..4000 {
        arguments.extend([
            f64::from_bits(random.random()),
            f32::from_bits(random.random()).into(),
            random.random_range(-2.0..2.0),
            random.random_range(-110.0..110.0),
            random.random_range(-760.0..760.0),
            random.random_range(-2e6..2e6),
            f64::from(random.random_range(0..630_000)) * FRAC_PI_2,
        ]);
    }
    arguments
}

#[test]
fn elementary_functions_are_within_two_ulps() {
    let arguments = arguments();
    let references = [libm::exp, libm::log, libm::sin, libm::cos];
    for (name, reference) in ["exp", "log", "sin", "cos"].into_iter().zip(references) {
        let doubles = map(
            &format!("fn f(x: f64) -> f64 {{ return {name}(x); }}"),
            &arguments,
        );
        let singles = map(
            &format!("fn f(x: f32) -> f32 {{ return {name}(x); }}"),
            &arguments,
        );
        for ((&x, double), single) in arguments.iter().zip(doubles).zip(singles) {
            // The reference is itself within one ulp.
            let expected = reference(x);
            let gap = double.to_bits().abs_diff(expected.to_bits());
            assert!(
                gap <= 1 || double.is_nan() && expected.is_nan(),
                "{name}({x:e}): {gap}"
            );
            let expected = reference((x as f32).into()) as f32;
            let gap = (single as f32).to_bits().abs_diff(expected.to_bits());
            assert!(
                gap <= 1 || single.is_nan() && expected.is_nan(),
                "f32 {name}({x:e}): {gap}"
            );
        }
    }
}

#[test]
fn a_shared_argument_gives_the_same_bits() {
    let source = "fn f(x: f64) -> f64 { return sin(x) + cos(x) * log(abs(x)) + exp(-abs(x)); }";
    let arguments = &arguments()[..1000];
    let (routine, mut machine) = (compile(source, &[true]).unwrap(), Machine::default());
    for (x, together) in arguments.iter().zip(map(source, arguments)) {
        let mut alone = [0.0];
        routine.run(&mut machine, 1, &[&[*x]], &mut alone).unwrap();
        assert!(alone[0].to_bits() == together.to_bits() || alone[0].is_nan() && together.is_nan());
    }
}
