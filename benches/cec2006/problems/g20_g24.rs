//! Problems g20 to g24.

use super::{Case, dot, sq, unpack};

pub(super) fn cases() -> Vec<Case> {
    vec![g20(), g21(), g22(), g23(), g24()]
}

/// No feasible point is known: `best` is the value at an infeasible one.
fn g20() -> Case {
    // The report lists 24 values of a and of b, but the second twelve repeat the first.
    const A: [f64; 12] = [
        0.0693, 0.0577, 0.05, 0.2, 0.26, 0.55, 0.06, 0.1, 0.12, 0.18, 0.1, 0.09,
    ];
    const B: [f64; 12] = [
        44.094, 58.12, 58.12, 137.4, 120.9, 170.9, 62.501, 84.94, 133.425, 82.507, 46.07, 60.097,
    ];
    const C: [f64; 12] = [
        123.7, 31.7, 45.7, 14.7, 84.7, 27.7, 49.7, 7.1, 2.1, 17.7, 0.85, 0.64,
    ];
    const D: [f64; 12] = [
        31.244, 36.12, 34.784, 92.7, 82.7, 91.6, 56.708, 82.7, 80.8, 64.517, 49.4, 49.1,
    ];
    const E: [f64; 6] = [0.1, 0.3, 0.4, 0.3, 0.6, 0.3];
    const K: f64 = 0.7302 * 530.0 * (14.7 / 40.0);
    Case {
        number: 20,
        bounds: vec![0.0..=10.0; 24],
        equalities: 14,
        inequalities: 6,
        best: 0.2049794002,
        objective: |x| dot(&A, &x[..12]) + dot(&A, &x[12..]),
        constraints: |x, out| {
            let (u, v) = x.split_at(12);
            let total: f64 = x.iter().sum();
            let (u_over_b, v_over_b) = (sum_of_ratios(u, &B), sum_of_ratios(v, &B));
            let (h, g) = out.split_at_mut(14);
            for (i, h) in h[..12].iter_mut().enumerate() {
                *h = v[i] / (B[i] * v_over_b) - C[i] * u[i] / (40.0 * B[i] * u_over_b);
            }
            h[12] = total - 1.0;
            h[13] = sum_of_ratios(u, &D) + K * v_over_b - 1.671;
            for ((g, e), i) in g.iter_mut().zip(E).zip([0, 1, 2, 6, 7, 8]) {
                *g = (u[i] + v[i]) / (total + e);
            }
        },
    }
}

fn sum_of_ratios(x: &[f64], divisors: &[f64]) -> f64 {
    x.iter().zip(divisors).map(|(v, d)| v / d).sum()
}

fn g21() -> Case {
    Case {
        number: 21,
        bounds: vec![
            0.0..=1000.0,
            0.0..=40.0,
            0.0..=40.0,
            100.0..=300.0,
            6.3..=6.7,
            5.9..=6.4,
            4.5..=6.25,
        ],
        equalities: 5,
        inequalities: 1,
        best: 193.72451007,
        objective: |x| x[0],
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7] = unpack(x);
            out.copy_from_slice(&[
                -300.0 * x3 + 7500.0 * x5 - 7500.0 * x6 - 25.0 * x4 * x5 + 25.0 * x4 * x6 + x3 * x4,
                100.0 * x2 + 155.365 * x4 + 2500.0 * x7 - x2 * x4 - 25.0 * x4 * x7 - 15536.5,
                -x5 + (900.0 - x4).ln(),
                -x6 + (x4 + 300.0).ln(),
                -x7 + (700.0 - 2.0 * x4).ln(),
                -x1 + 35.0 * x2.powf(0.6) + 35.0 * x3.powf(0.6),
            ]);
        },
    }
}

fn g22() -> Case {
    Case {
        number: 22,
        bounds: [
            vec![0.0..=20000.0],
            vec![0.0..=1e6; 3],
            vec![0.0..=4e7; 3],
            vec![100.0..=299.99, 100.0..=399.99, 100.01..=300.0],
            vec![100.0..=400.0, 100.0..=600.0],
            vec![0.0..=500.0; 3],
            vec![0.01..=300.0, 0.01..=400.0],
            vec![-4.7..=6.25; 5],
        ]
        .concat(),
        equalities: 19,
        inequalities: 1,
        best: 236.430975504,
        objective: |x| x[0],
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11] = unpack(&x[..11]);
            let [x12, x13, x14, x15, x16, x17, x18, x19, x20, x21, x22] = unpack(&x[11..]);
            out.copy_from_slice(&[
                x5 - 1e5 * x8 + 1e7,
                x6 + 1e5 * x8 - 1e5 * x9,
                x7 + 1e5 * x9 - 5e7,
                x5 + 1e5 * x10 - 3.3e7,
                x6 + 1e5 * x11 - 4.4e7,
                x7 + 1e5 * x12 - 6.6e7,
                x5 - 120.0 * x2 * x13,
                x6 - 80.0 * x3 * x14,
                x7 - 40.0 * x4 * x15,
                x8 - x11 + x16,
                x9 - x12 + x17,
                -x18 + (x10 - 100.0).ln(),
                -x19 + (300.0 - x8).ln(),
                -x20 + x16.ln(),
                -x21 + (400.0 - x9).ln(),
                -x22 + x17.ln(),
                -x8 - x10 + x13 * x18 - x13 * x19 + 400.0,
                x8 - x9 - x11 + x14 * x20 - x14 * x21 + 400.0,
                x9 - x12 - 4.60517 * x15 + x15 * x22 + 100.0,
                -x1 + x2.powf(0.6) + x3.powf(0.6) + x4.powf(0.6),
            ]);
        },
    }
}

fn g23() -> Case {
    Case {
        number: 23,
        bounds: vec![
            0.0..=300.0,
            0.0..=300.0,
            0.0..=100.0,
            0.0..=200.0,
            0.0..=100.0,
            0.0..=300.0,
            0.0..=100.0,
            0.0..=200.0,
            0.01..=0.03,
        ],
        equalities: 4,
        inequalities: 2,
        best: -400.0551,
        objective: |x| {
            let [x1, x2, _, _, x5, x6, x7, x8, _] = unpack(x);
            -9.0 * x5 - 15.0 * x8 + 6.0 * x1 + 16.0 * x2 + 10.0 * (x6 + x7)
        },
        constraints: |x, out| {
            let [x1, x2, x3, x4, x5, x6, x7, x8, x9] = unpack(x);
            out.copy_from_slice(&[
                x1 + x2 - x3 - x4,
                0.03 * x1 + 0.01 * x2 - x9 * (x3 + x4),
                x3 + x6 - x5,
                x4 + x7 - x8,
                x9 * x3 + 0.02 * x6 - 0.025 * x5,
                x9 * x4 + 0.02 * x7 - 0.015 * x8,
            ]);
        },
    }
}

fn g24() -> Case {
    Case {
        number: 24,
        bounds: vec![0.0..=3.0, 0.0..=4.0],
        equalities: 0,
        inequalities: 2,
        best: -5.5080132716,
        objective: |x| -x[0] - x[1],
        constraints: |x, out| {
            let [x1, x2] = unpack(x);
            out.copy_from_slice(&[
                -2.0 * x1.powi(4) + 8.0 * x1.powi(3) - 8.0 * sq(x1) + x2 - 2.0,
                -4.0 * x1.powi(4) + 32.0 * x1.powi(3) - 88.0 * sq(x1) + 96.0 * x1 + x2 - 36.0,
            ]);
        },
    }
}
