//! Problems g13 to g19.

use super::{Case, dot, sq, sum_of_squares, unpack};

pub(super) fn cases() -> Vec<Case> {
    vec![g13(), g14(), g15(), g16(), g17(), g18(), g19()]
}

fn g13() -> Case {
    Case {
        number: 13,
        bounds: vec![-2.3..=2.3, -2.3..=2.3, -3.2..=3.2, -3.2..=3.2, -3.2..=3.2],
        equalities: 3,
        inequalities: 0,
        best: 0.053941514,
        objective: |x| x.iter().product::<f64>().exp(),
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5] = unpack(x);
            out.copy_from_slice(&[
                sum_of_squares(x) - 10.0,
                x2 * x3 - 5.0 * x4 * x5,
                x1.powi(3) + x2.powi(3) + 1.0,
            ]);
        },
    }
}

/// The objective is NaN where a variable is 0, which the report leaves out of the box.
fn g14() -> Case {
    const C: [f64; 10] = [
        -6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179,
    ];
    Case {
        number: 14,
        bounds: vec![0.0..=10.0; 10],
        equalities: 3,
        inequalities: 0,
        best: -47.7648884595,
        objective: |x| {
            let total: f64 = x.iter().sum();
            x.iter()
                .zip(C)
                .map(|(v, c)| v * (c + (v / total).ln()))
                .sum()
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10] = unpack(x);
            out.copy_from_slice(&[
                x1 + 2.0 * x2 + 2.0 * x3 + x6 + x10 - 2.0,
                x4 + 2.0 * x5 + x6 + x7 - 1.0,
                x3 + x7 + x8 + 2.0 * x9 + x10 - 1.0,
            ]);
        },
    }
}

fn g15() -> Case {
    Case {
        number: 15,
        bounds: vec![0.0..=10.0; 3],
        equalities: 2,
        inequalities: 0,
        best: 961.7150222899,
        objective: |x| {
            let [x1, x2, x3] = unpack(x);
            1000.0 - sq(x1) - 2.0 * sq(x2) - sq(x3) - x1 * x2 - x1 * x3
        },
        constraints: |x, out| {
            let [x1, x2, x3] = unpack(x);
            out.copy_from_slice(&[
                sum_of_squares(x) - 25.0,
                8.0 * x1 + 14.0 * x2 + 7.0 * x3 - 56.0,
            ]);
        },
    }
}

fn g16() -> Case {
    #[rustfmt::skip]
    const LIMITS: [(f64, f64); 17] = [
        (213.1, 405.23), (17.505, 1053.6667), (11.275, 35.03), (214.228, 665.585),
        (7.458, 584.463), (0.961, 265.916), (1.612, 7.046), (0.146, 0.222),
        (107.99, 273.366), (922.693, 1286.105), (926.832, 1444.046), (18.766, 537.141),
        (1072.163, 3247.039), (8961.448, 26844.086), (0.063, 0.386), (71084.33, 140000.0),
        (2802713.0, 12146108.0),
    ];
    Case {
        number: 16,
        bounds: vec![
            704.4148..=906.3855,
            68.6..=288.88,
            0.0..=134.75,
            193.0..=287.0966,
            25.0..=84.1988,
        ],
        equalities: 0,
        inequalities: 38,
        best: -1.9051552586,
        objective: |x| g16_model(x).objective,
        constraints: |x, out| {
            let model = g16_model(x);
            let (general, limits) = out.split_at_mut(4);
            general.copy_from_slice(&model.general);
            for (i, (y, (lo, hi))) in model.y.into_iter().zip(LIMITS).enumerate() {
                limits[2 * i] = lo - y;
                limits[2 * i + 1] = y - hi;
            }
        },
    }
}

/// The objective and the constraints of g16 come out of one chain of intermediate quantities.
struct G16Model {
    objective: f64,
    general: [f64; 4],
    y: [f64; 17],
}

fn g16_model(x: &[f64]) -> G16Model {
    let [x1, x2, x3, x4, x5] = unpack(x);
    let y1 = x2 + x3 + 41.6;
    let c1 = 0.024 * x4 - 4.62;
    let y2 = 12.5 / c1 + 12.0;
    let c2 = 0.0003535 * sq(x1) + 0.5311 * x1 + 0.08705 * y2 * x1;
    let c3 = 0.052 * x1 + 78.0 + 0.002377 * y2 * x1;
    let y3 = c2 / c3;
    let y4 = 19.0 * y3;
    let c4 = 0.04782 * (x1 - y3) + 0.1956 * sq(x1 - y3) / x2 + 0.6376 * y4 + 1.594 * y3;
    let c5 = 100.0 * x2;
    let c6 = x1 - y3 - y4;
    let c7 = 0.95 - c4 / c5;
    let y5 = c6 * c7;
    let y6 = x1 - y5 - y4 - y3;
    let c8 = 0.995 * (y5 + y4);
    let y7 = c8 / y1;
    let y8 = c8 / 3798.0;
    let c9 = y7 - 0.0663 * y7 / y8 - 0.3153;
    let y9 = 96.82 / c9 + 0.321 * y1;
    let y10 = 1.29 * y5 + 1.258 * y4 + 2.29 * y3 + 1.71 * y6;
    let y11 = 1.71 * x1 - 0.452 * y4 + 0.58 * y3;
    let c10 = 12.3 / 752.3;
    let c11 = 1.75 * y2 * 0.995 * x1;
    let c12 = 0.995 * y10 + 1998.0;
    let y12 = c10 * x1 + c11 / c12;
    let y13 = c12 - 1.75 * y2;
    let y14 = 3623.0 + 64.4 * x2 + 58.4 * x3 + 146312.0 / (y9 + x5);
    let c13 = 0.995 * y10 + 60.8 * x2 + 48.0 * x4 - 0.1121 * y14 - 5095.0;
    let y15 = y13 / c13;
    let y16 = 148000.0 - 331000.0 * y15 + 40.0 * y13 - 61.0 * y15 * y13;
    let c14 = 2324.0 * y10 - 28740000.0 * y2;
    let y17 = 14130000.0 - 1328.0 * y10 - 531.0 * y11 + c14 / c12;
    let c15 = y13 / y15 - y13 / 0.52;
    let c16 = 1.104 - 0.72 * y15;
    let c17 = y9 + x5;
    G16Model {
        objective: 0.000117 * y14
            + 0.1365
            + 0.00002358 * y13
            + 0.000001502 * y16
            + 0.0321 * y12
            + 0.004324 * y5
            + 0.0001 * c15 / c16
            + 37.48 * y2 / c12
            - 0.0000005843 * y17,
        general: [
            0.28 / 0.72 * y5 - y4,
            x3 - 1.5 * x2,
            3496.0 * y2 / c12 - 21.0,
            110.6 + y1 - 62212.0 / c17,
        ],
        y: [
            y1, y2, y3, y4, y5, y6, y7, y8, y9, y10, y11, y12, y13, y14, y15, y16, y17,
        ],
    }
}

// The bound 0.5236 is the suite's own number, slightly above pi / 6.
#[allow(clippy::approx_constant)]
fn g17() -> Case {
    Case {
        number: 17,
        bounds: vec![
            0.0..=400.0,
            0.0..=1000.0,
            340.0..=420.0,
            340.0..=420.0,
            -1000.0..=1000.0,
            0.0..=0.5236,
        ],
        equalities: 4,
        inequalities: 0,
        best: 8853.5396748064,
        objective: |x| {
            let [x1, x2, ..] = unpack::<6>(x);
            let rate1 = if x1 < 300.0 { 30.0 } else { 31.0 };
            let rate2 = if x2 < 100.0 {
                28.0
            } else if x2 < 200.0 {
                29.0
            } else {
                30.0
            };
            // The report prints rate1 * x1 + rate2 * x2, but its best known value comes from
            // pricing the flows that the first two equalities tie to x1 and x2.
            let [flow1, flow2, ..] = g17_flows(x);
            rate1 * flow1 + rate2 * flow2
        },
        constraints: |x, out| {
            let [x1, x2, _, _, x5, _] = unpack(x);
            let [flow1, flow2, flow3, flow4] = g17_flows(x);
            out.copy_from_slice(&[flow1 - x1, flow2 - x2, flow3 - x5, flow4]);
        },
    }
}

fn g17_flows(x: &[f64]) -> [f64; 4] {
    let [_, _, x3, x4, _, x6] = unpack(x);
    let mutual = x3 * x4 / 131.078;
    let own3 = 0.90798 * sq(x3) / 131.078;
    let own4 = 0.90798 * sq(x4) / 131.078;
    let (sin, cos) = 1.47588_f64.sin_cos();
    [
        300.0 - mutual * (1.48477 - x6).cos() + own3 * cos,
        -mutual * (1.48477 + x6).cos() + own4 * cos,
        -mutual * (1.48477 + x6).sin() + own4 * sin,
        200.0 - mutual * (1.48477 - x6).sin() + own3 * sin,
    ]
}

fn g18() -> Case {
    Case {
        number: 18,
        bounds: [vec![-10.0..=10.0; 8], vec![0.0..=20.0]].concat(),
        equalities: 0,
        inequalities: 13,
        best: -0.8660254038,
        objective: |x| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9] = unpack(x);
            -0.5 * (x1 * x4 - x2 * x3 + x3 * x9 - x5 * x9 + x5 * x8 - x6 * x7)
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9] = unpack(x);
            out.copy_from_slice(&[
                sq(x3) + sq(x4) - 1.0,
                sq(x9) - 1.0,
                sq(x5) + sq(x6) - 1.0,
                sq(x1) + sq(x2 - x9) - 1.0,
                sq(x1 - x5) + sq(x2 - x6) - 1.0,
                sq(x1 - x7) + sq(x2 - x8) - 1.0,
                sq(x3 - x5) + sq(x4 - x6) - 1.0,
                sq(x3 - x7) + sq(x4 - x8) - 1.0,
                sq(x7) + sq(x8 - x9) - 1.0,
                x2 * x3 - x1 * x4,
                -x3 * x9,
                x5 * x9,
                x6 * x7 - x5 * x8,
            ]);
        },
    }
}

fn g19() -> Case {
    // The transpose of the report's table, so that each constraint reads one row.
    const A: [[f64; 10]; 5] = [
        [-16.0, 0.0, -3.5, 0.0, 0.0, 2.0, -1.0, -1.0, 1.0, 1.0],
        [2.0, -2.0, 0.0, -2.0, -9.0, 0.0, -1.0, -2.0, 2.0, 1.0],
        [0.0, 0.0, 2.0, 0.0, -2.0, -4.0, -1.0, -3.0, 3.0, 1.0],
        [1.0, 0.4, 0.0, -4.0, 1.0, 0.0, -1.0, -2.0, 4.0, 1.0],
        [0.0, 2.0, 0.0, -1.0, -2.8, 0.0, -1.0, -1.0, 5.0, 1.0],
    ];
    const B: [f64; 10] = [-40.0, -2.0, -0.25, -4.0, -4.0, -1.0, -40.0, -60.0, 5.0, 1.0];
    const C: [[f64; 5]; 5] = [
        [30.0, -20.0, -10.0, 32.0, -10.0],
        [-20.0, 39.0, -6.0, -31.0, 32.0],
        [-10.0, -6.0, 10.0, -6.0, -10.0],
        [32.0, -31.0, -6.0, 39.0, -20.0],
        [-10.0, 32.0, -10.0, -20.0, 30.0],
    ];
    const D: [f64; 5] = [4.0, 8.0, 10.0, 6.0, 2.0];
    const E: [f64; 5] = [-15.0, -27.0, -36.0, -18.0, -12.0];
    Case {
        number: 19,
        bounds: vec![0.0..=10.0; 15],
        equalities: 0,
        inequalities: 5,
        best: 32.6555929502,
        objective: |x| {
            let (u, v) = x.split_at(10);
            let quadratic: f64 = C.iter().zip(v).map(|(row, vj)| vj * dot(row, v)).sum();
            let cubic: f64 = D.iter().zip(v).map(|(d, vj)| d * vj.powi(3)).sum();
            quadratic + 2.0 * cubic - dot(&B, u)
        },
        constraints: |x, out| {
            let (u, v) = x.split_at(10);
            for (j, g) in out.iter_mut().enumerate() {
                *g = -2.0 * dot(&C[j], v) - 3.0 * D[j] * sq(v[j]) - E[j] + dot(&A[j], u);
            }
        },
    }
}
