//! Problems with known optima. The numbered ones are from Hock and Schittkowski, 1981.

use libm::{log, pow, sin};

pub struct Case {
    pub name: &'static str,
    pub bounds: Vec<(f64, f64)>,
    pub start: Vec<f64>,
    pub equalities: usize,
    /// The least value with the equalities met exactly. Their tolerance allows a little less.
    pub optimum: f64,
    pub values: fn(&[f64]) -> Vec<f64>,
}

fn square(x: f64) -> f64 {
    x * x
}

#[rustfmt::skip]
pub fn cases() -> Vec<Case> {
    let case = |name, bounds: &[(f64, f64)], start: &[f64], equalities, optimum, values| {
        let bounds = bounds.iter().copied().cycle().take(start.len()).collect();
        Case { name, bounds, start: start.to_vec(), equalities, optimum, values }
    };
    let wide = &[(-10.0, 10.0)];
    vec![
        case("6", wide, &[-1.2, 1.0], 1, 0.0, |x| {
            vec![square(1.0 - x[0]), 10.0 * (x[1] - x[0] * x[0])]
        }),
        case("26", wide, &[-2.6, 2.0, 2.0], 1, 0.0, |x| vec![
            square(x[0] - x[1]) + pow(x[1] - x[2], 4.0),
            (1.0 + x[1] * x[1]) * x[0] + pow(x[2], 4.0) - 3.0,
        ]),
        case("39", wide, &[2.0; 4], 2, -1.0, |x| {
            vec![-x[0], x[1] - pow(x[0], 3.0) - x[2] * x[2], x[0] * x[0] - x[1] - x[3] * x[3]]
        }),
        case("40", wide, &[0.8; 4], 3, -0.25, |x| vec![
            -x[0] * x[1] * x[2] * x[3], pow(x[0], 3.0) + x[1] * x[1] - 1.0,
            x[0] * x[0] * x[3] - x[2], x[3] * x[3] - x[1],
        ]),
        case("43", wide, &[0.0; 4], 0, -44.0, |x| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|index| square(x[index]));
            vec![
                a + b + 2.0 * c + d - 5.0 * x[0] - 5.0 * x[1] - 21.0 * x[2] + 7.0 * x[3],
                a + b + c + d + x[0] - x[1] + x[2] - x[3] - 8.0,
                a + 2.0 * b + c + 2.0 * d - x[0] - x[3] - 10.0,
                2.0 * a + b + c + 2.0 * x[0] - x[1] - x[3] - 5.0,
            ]
        }),
        case("46", wide, &[0.7, 1.75, 0.5, 2.0, 2.0], 2, 0.0, |x| vec![
            square(x[0] - x[1]) + square(x[2] - 1.0) + pow(x[3] - 1.0, 4.0) + pow(x[4] - 1.0, 6.0),
            x[0] * x[0] * x[3] + sin(x[3] - x[4]) - 1.0, x[1] + pow(x[2], 4.0) * x[3] * x[3] - 2.0,
        ]),
        case("60", wide, &[2.0; 3], 1, 0.032_568_200_25, |x| vec![
            square(x[0] - 1.0) + square(x[0] - x[1]) + pow(x[1] - x[2], 4.0),
            x[0] * (1.0 + x[1] * x[1]) + pow(x[2], 4.0) - 4.0 - 18.0_f64.sqrt(),
        ]),
        case("65", &[(-4.5, 4.5), (-4.5, 4.5), (-5.0, 5.0)], &[-4.5, 4.5, 0.0], 0, 0.953_528_856_7, |x| vec![
            square(x[0] - x[1]) + square(x[0] + x[1] - 10.0) / 9.0 + square(x[2] - 5.0),
            super::dot(x, x) - 48.0,
        ]),
        case("71", &[(1.0, 5.0)], &[1.0, 5.0, 5.0, 1.0], 1, 17.014_017_29, |x| vec![
            x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], super::dot(x, x) - 40.0,
            25.0 - x[0] * x[1] * x[2] * x[3],
        ]),
        case("104", &[(0.1, 10.0)], &[6.0, 3.0, 0.4, 0.2, 6.0, 6.0, 1.0, 0.5], 0, 3.951_163_44, |x| {
            let shares = pow(x[0] / x[6], 0.67) + pow(x[1] / x[7], 0.67);
            let value = 0.4 * shares + 10.0 - x[0] - x[1];
            let load = |a: f64, b: f64, c: f64| {
                (4.0 * a + 2.0 * pow(a, -0.71)) / b + 0.0588 * pow(a, -1.3) * c - 1.0
            };
            vec![
                value, 0.0588 * x[4] * x[6] + 0.1 * x[0] - 1.0,
                0.0588 * x[5] * x[7] + 0.1 * (x[0] + x[1]) - 1.0,
                load(x[2], x[4], x[6]), load(x[3], x[5], x[7]), 1.0 - value, value - 4.2,
            ]
        }),
        case("spring", &[(0.05, 2.0), (0.25, 1.3), (2.0, 15.0)], &[0.1, 0.5, 8.0], 0, 0.012_665_232_79, |x| {
            let (wire, coil, turns) = (x[0], x[1], x[2]);
            let shear = (4.0 * coil - wire) * coil / (12566.0 * (coil - wire) * pow(wire, 3.0));
            vec![
                (turns + 2.0) * coil * wire * wire,
                1.0 - pow(coil, 3.0) * turns / (71785.0 * pow(wire, 4.0)),
                shear + 1.0 / (5108.0 * wire * wire) - 1.0,
                1.0 - 140.45 * wire / (coil * coil * turns), (wire + coil) / 1.5 - 1.0,
            ]
        }),
        case("vertex", &[(0.0, 100.0)], &[50.0; 3], 0, -13.0, |x| vec![
            -5.0 * x[0] - 4.0 * x[1] - 3.0 * x[2], 2.0 * x[0] + 3.0 * x[1] + x[2] - 5.0,
            4.0 * x[0] + x[1] + 2.0 * x[2] - 11.0, 3.0 * x[0] + 4.0 * x[1] + 2.0 * x[2] - 8.0,
        ]),
        case("dependent", wide, &[3.0, -7.0], 2, 0.5, |x| {
            vec![super::dot(x, x), x[0] + x[1] - 1.0, 2.0 * (x[0] + x[1] - 1.0), 0.5 - x[0]]
        }),
        case("entropy", &[(0.0, 10.0)], &[5.0, 0.0, 2.0, 9.0], 1, -log(1.1101), |x| {
            let terms = x.iter().zip([1.0, 0.1, 0.01, 1e-4]).map(|(x, prior)| x * log(x / prior));
            vec![terms.sum(), x.iter().sum::<f64>() - 1.0]
        }),
        case("decades", &[(1e-4, 1.0), (1.0, 1e3), (1e3, 1e7)], &[0.5, 500.0, 5e6], 0, 3.0, |x| {
            vec![1e3 * x[0] + x[1] / 10.0 + x[2] / 1e5, 1e3 / (x[0] * x[1] * x[2]) - 1.0]
        }),
    ]
}
