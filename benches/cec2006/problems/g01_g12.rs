//! Problems g01 to g12.

use std::f64::consts::TAU;

use super::{Case, sq, sum_of_squares, unpack};

pub(super) fn cases() -> Vec<Case> {
    vec![
        g01(),
        g02(),
        g03(),
        g04(),
        g05(),
        g06(),
        g07(),
        g08(),
        g09(),
        g10(),
        g11(),
        g12(),
    ]
}

fn g01() -> Case {
    Case {
        number: 1,
        bounds: [vec![0.0..=1.0; 9], vec![0.0..=100.0; 3], vec![0.0..=1.0]].concat(),
        equalities: 0,
        inequalities: 9,
        best: -15.0,
        objective: |x| {
            5.0 * x[..4].iter().map(|v| v - v * v).sum::<f64>() - x[4..].iter().sum::<f64>()
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, _] = unpack(x);
            out.copy_from_slice(&[
                2.0 * x1 + 2.0 * x2 + x10 + x11 - 10.0,
                2.0 * x1 + 2.0 * x3 + x10 + x12 - 10.0,
                2.0 * x2 + 2.0 * x3 + x11 + x12 - 10.0,
                -8.0 * x1 + x10,
                -8.0 * x2 + x11,
                -8.0 * x3 + x12,
                -2.0 * x4 - x5 + x10,
                -2.0 * x6 - x7 + x11,
                -2.0 * x8 - x9 + x12,
            ]);
        },
    }
}

/// The objective is not finite at the origin, which the report leaves out of the box.
fn g02() -> Case {
    Case {
        number: 2,
        bounds: vec![0.0..=10.0; 20],
        equalities: 0,
        inequalities: 2,
        best: -0.8036191042,
        objective: |x| {
            let sum: f64 = x.iter().map(|v| v.cos().powi(4)).sum();
            let product: f64 = x.iter().map(|v| sq(v.cos())).product();
            let weighted: f64 = x.iter().zip(1..).map(|(&v, i)| f64::from(i) * sq(v)).sum();
            -((sum - 2.0 * product) / weighted.sqrt()).abs()
        },
        constraints: |x, out| {
            out.copy_from_slice(&[
                0.75 - x.iter().product::<f64>(),
                x.iter().sum::<f64>() - 150.0,
            ]);
        },
    }
}

/// The factor 1e5 is the report's sqrt(n)^n at n = 10.
fn g03() -> Case {
    Case {
        number: 3,
        bounds: vec![0.0..=1.0; 10],
        equalities: 1,
        inequalities: 0,
        best: -1.0005001,
        objective: |x| -1e5 * x.iter().product::<f64>(),
        constraints: |x, out| out[0] = sum_of_squares(x) - 1.0,
    }
}

fn g04() -> Case {
    Case {
        number: 4,
        bounds: vec![
            78.0..=102.0,
            33.0..=45.0,
            27.0..=45.0,
            27.0..=45.0,
            27.0..=45.0,
        ],
        equalities: 0,
        inequalities: 6,
        best: -30665.5386717834,
        objective: |x| {
            let [x1, _, x3, _, x5] = unpack(x);
            5.3578547 * sq(x3) + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5] = unpack(x);
            let u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5;
            let v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * sq(x3);
            let w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4;
            out.copy_from_slice(&[u - 92.0, -u, v - 110.0, 90.0 - v, w - 25.0, 20.0 - w]);
        },
    }
}

fn g05() -> Case {
    Case {
        number: 5,
        bounds: vec![0.0..=1200.0, 0.0..=1200.0, -0.55..=0.55, -0.55..=0.55],
        equalities: 3,
        inequalities: 2,
        best: 5126.4967140071,
        objective: |x| {
            let [x1, x2, ..] = unpack::<4>(x);
            3.0 * x1 + 1e-6 * x1.powi(3) + 2.0 * x2 + 2e-6 / 3.0 * x2.powi(3)
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4] = unpack(x);
            let wave = |angle: f64| 1000.0 * (angle - 0.25).sin();
            out.copy_from_slice(&[
                wave(-x3) + wave(-x4) + 894.8 - x1,
                wave(x3) + wave(x3 - x4) + 894.8 - x2,
                wave(x4) + wave(x4 - x3) + 1294.8,
                x3 - x4 - 0.55,
                x4 - x3 - 0.55,
            ]);
        },
    }
}

fn g06() -> Case {
    Case {
        number: 6,
        bounds: vec![13.0..=100.0, 0.0..=100.0],
        equalities: 0,
        inequalities: 2,
        best: -6961.8138755802,
        objective: |x| {
            let [x1, x2] = unpack(x);
            (x1 - 10.0).powi(3) + (x2 - 20.0).powi(3)
        },
        constraints: |x, out| {
            let [x1, x2] = unpack(x);
            out.copy_from_slice(&[
                100.0 - sq(x1 - 5.0) - sq(x2 - 5.0),
                sq(x1 - 6.0) + sq(x2 - 5.0) - 82.81,
            ]);
        },
    }
}

fn g07() -> Case {
    Case {
        number: 7,
        bounds: vec![-10.0..=10.0; 10],
        equalities: 0,
        inequalities: 8,
        best: 24.3062090681,
        objective: |x| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10] = unpack(x);
            sq(x1) + sq(x2) + x1 * x2 - 14.0 * x1 - 16.0 * x2
                + sq(x3 - 10.0)
                + 4.0 * sq(x4 - 5.0)
                + sq(x5 - 3.0)
                + 2.0 * sq(x6 - 1.0)
                + 5.0 * sq(x7)
                + 7.0 * sq(x8 - 11.0)
                + 2.0 * sq(x9 - 10.0)
                + sq(x10 - 7.0)
                + 45.0
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10] = unpack(x);
            out.copy_from_slice(&[
                -105.0 + 4.0 * x1 + 5.0 * x2 - 3.0 * x7 + 9.0 * x8,
                10.0 * x1 - 8.0 * x2 - 17.0 * x7 + 2.0 * x8,
                -8.0 * x1 + 2.0 * x2 + 5.0 * x9 - 2.0 * x10 - 12.0,
                3.0 * sq(x1 - 2.0) + 4.0 * sq(x2 - 3.0) + 2.0 * sq(x3) - 7.0 * x4 - 120.0,
                5.0 * sq(x1) + 8.0 * x2 + sq(x3 - 6.0) - 2.0 * x4 - 40.0,
                sq(x1) + 2.0 * sq(x2 - 2.0) - 2.0 * x1 * x2 + 14.0 * x5 - 6.0 * x6,
                0.5 * sq(x1 - 8.0) + 2.0 * sq(x2 - 4.0) + 3.0 * sq(x5) - x6 - 30.0,
                -3.0 * x1 + 6.0 * x2 + 12.0 * sq(x9 - 8.0) - 7.0 * x10,
            ]);
        },
    }
}

/// The objective is NaN on the face x1 = 0.
fn g08() -> Case {
    Case {
        number: 8,
        bounds: vec![0.0..=10.0; 2],
        equalities: 0,
        inequalities: 2,
        best: -0.0958250415,
        objective: |x| {
            let [x1, x2] = unpack(x);
            -(TAU * x1).sin().powi(3) * (TAU * x2).sin() / (x1.powi(3) * (x1 + x2))
        },
        constraints: |x, out| {
            let [x1, x2] = unpack(x);
            out.copy_from_slice(&[sq(x1) - x2 + 1.0, 1.0 - x1 + sq(x2 - 4.0)]);
        },
    }
}

fn g09() -> Case {
    Case {
        number: 9,
        bounds: vec![-10.0..=10.0; 7],
        equalities: 0,
        inequalities: 4,
        best: 680.6300573745,
        objective: |x| {
            let [x1, x2, x3, x4, x5, x6, x7] = unpack(x);
            sq(x1 - 10.0)
                + 5.0 * sq(x2 - 12.0)
                + x3.powi(4)
                + 3.0 * sq(x4 - 11.0)
                + 10.0 * x5.powi(6)
                + 7.0 * sq(x6)
                + x7.powi(4)
                - 4.0 * x6 * x7
                - 10.0 * x6
                - 8.0 * x7
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7] = unpack(x);
            out.copy_from_slice(&[
                -127.0 + 2.0 * sq(x1) + 3.0 * x2.powi(4) + x3 + 4.0 * sq(x4) + 5.0 * x5,
                -282.0 + 7.0 * x1 + 3.0 * x2 + 10.0 * sq(x3) + x4 - x5,
                -196.0 + 23.0 * x1 + sq(x2) + 6.0 * sq(x6) - 8.0 * x7,
                4.0 * sq(x1) + sq(x2) - 3.0 * x1 * x2 + 2.0 * sq(x3) + 5.0 * x6 - 11.0 * x7,
            ]);
        },
    }
}

fn g10() -> Case {
    Case {
        number: 10,
        bounds: [vec![100.0..=1e4], vec![1e3..=1e4; 2], vec![10.0..=1e3; 5]].concat(),
        equalities: 0,
        inequalities: 6,
        best: 7049.2480205286,
        objective: |x| x[..3].iter().sum(),
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8] = unpack(x);
            out.copy_from_slice(&[
                -1.0 + 0.0025 * (x4 + x6),
                -1.0 + 0.0025 * (x5 + x7 - x4),
                -1.0 + 0.01 * (x8 - x5),
                -x1 * x6 + 833.33252 * x4 + 100.0 * x1 - 83333.333,
                -x2 * x7 + 1250.0 * x5 + x2 * x4 - 1250.0 * x4,
                -x3 * x8 + 1250000.0 + x3 * x5 - 2500.0 * x5,
            ]);
        },
    }
}

fn g11() -> Case {
    Case {
        number: 11,
        bounds: vec![-1.0..=1.0; 2],
        equalities: 1,
        inequalities: 0,
        best: 0.7499,
        objective: |x| {
            let [x1, x2] = unpack(x);
            sq(x1) + sq(x2 - 1.0)
        },
        constraints: |x, out| {
            let [x1, x2] = unpack(x);
            out[0] = x2 - sq(x1);
        },
    }
}

fn g12() -> Case {
    Case {
        number: 12,
        bounds: vec![0.0..=10.0; 3],
        equalities: 0,
        inequalities: 1,
        best: -1.0,
        objective: |x| -(100.0 - x.iter().map(|v| sq(v - 5.0)).sum::<f64>()) / 100.0,
        constraints: |x, out| {
            // The 729 balls are centred on a grid, so the nearest is found axis by axis.
            let offsets = x.iter().map(|v| v - v.round().clamp(1.0, 9.0));
            out[0] = offsets.map(sq).sum::<f64>() - 0.0625;
        },
    }
}
