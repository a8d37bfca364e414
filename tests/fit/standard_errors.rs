//! Standard errors where slopes or the noise are hard to measure.

use adepbx::Table;
use adepbx::fit::Loss;

use crate::{LINE, assert_close, assert_warns, data, file, fit, values};

#[test]
fn a_parameter_far_from_zero_gets_its_true_error() {
    let peak = |x: f64| (-(x - 5.0).powi(2)).exp();
    let near = data(80, 0.02, peak);
    let shifted = near
        .values()
        .chunks(2)
        .flat_map(|row| [row[0] + 1.7e9, row[1]]);
    let far = Table::new(2, shifted.collect()).unwrap();
    let [near, far] =
        [(near, "m=0:10 s=0:9"), (far, "m=1.7e9:1700000010 s=0:9")].map(|(table, ranges)| {
            fit("c2 = exp(-((c1 - m)/s)^2)", ranges)
                .run(&table)
                .unwrap()
        });
    assert_close(
        far.parameters[0].standard_error.unwrap(),
        near.parameters[0].standard_error.unwrap(),
        1e-4,
    );
}

#[test]
fn a_line_against_timestamps_has_its_true_errors() {
    let near = data(50, 0.01, |x| 3.0 + 0.02 * x);
    let shifted = near
        .values()
        .chunks(2)
        .flat_map(|row| [row[0] + 1.7e9, row[1]]);
    let far = Table::new(2, shifted.collect()).unwrap();
    let [near, far] = [near, far].map(|table| {
        fit("c2 = a + b*c1", "a=-1e9:1e9 b=-100:100")
            .run(&table)
            .unwrap()
    });
    assert_close(far.parameters[1].value, near.parameters[1].value, 1e-4);
    assert_close(
        far.parameters[1].standard_error.unwrap(),
        near.parameters[1].standard_error.unwrap(),
        1e-3,
    );
}

#[test]
fn the_place_of_a_jump_has_no_standard_error() {
    // Any `b` between the rows at 4 and 4.5 fits as well.
    let table = data(21, 0.05, |x| f64::from(x > 4.2));
    for seed in 1..=4 {
        let outcome = fit("y = a*step(b, x)", "a=0:9 b=0:10")
            .seed(seed)
            .run(&table)
            .unwrap();
        assert!((4.0..=4.5).contains(&values(&outcome)[1]));
        assert_eq!(outcome.parameters[1].standard_error, None);
        assert_warns(&outcome, "does not determine b");
        let of_a_mean = (outcome.rss / 19.0 / 12.0).sqrt();
        assert_close(
            outcome.parameters[0].standard_error.unwrap(),
            of_a_mean,
            1e-7,
        );
    }
}

#[test]
fn a_row_on_a_jump_or_a_cusp_spoils_no_standard_error() {
    // The ramp alone would put `b` below 4, and the flat row there holds it back.
    let ramp = |x: f64| if x > 4.2 { 2.0 * x - 5.9 } else { 1.0 };
    let table = data(21, 0.02, ramp);
    let jump = fit(
        "y = select(c, a*(x - b) + 1 + c, x > b)",
        "a=0:10 b=0:10 c=-5:5",
    );
    let outcome = jump.run(&table).unwrap();
    assert_close(values(&outcome)[1], 4.0, 1e-6);
    // `b` can take up any change of the ramp's height, so `c` is the mean of the nine flat rows.
    let of_a_mean = (outcome.rss / 18.0 / 9.0).sqrt();
    assert_close(
        outcome.parameters[2].standard_error.unwrap(),
        of_a_mean,
        1e-5,
    );

    let root = |x: f64| {
        if x == 4.0 {
            -0.3
        } else {
            2.0 * (x - 3.98).max(0.0).sqrt()
        }
    };
    let table = data(21, 0.02, root);
    let outcome = fit("y = a*sqrt(max(x - b, 0))", "a=0:10 b=0:10")
        .run(&table)
        .unwrap();
    let [a, b] = values(&outcome)[..] else {
        panic!()
    };
    assert_close(b, 4.0, 1e-6);
    let runs = (9..21).map(|row| f64::from(row) / 2.0 - b);
    let (of_a, of_b) = (
        runs.clone().sum::<f64>(),
        runs.map(|run| a * a / 4.0 / run).sum::<f64>(),
    );
    let variance = outcome.rss / 19.0 * of_a / (of_a * of_b - (6.0 * a).powi(2));
    assert_close(
        outcome.parameters[1].standard_error.unwrap(),
        variance.sqrt(),
        1e-4,
    );
}

#[test]
fn a_robust_fit_of_few_clean_rows_has_errors_like_those_of_the_squares() {
    for rows in 5..9 {
        let table = data(rows, 0.1, |x| 2.0 * x * x + x - 1.0);
        let error = |loss| {
            let parabola = fit("y = a*x*x + b*x + c", "a=0:10 b=-5:5 c=-5:5").loss(loss);
            parabola.run(&table).unwrap().parameters[0]
                .standard_error
                .unwrap()
        };
        for loss in [Loss::Huber, Loss::SoftL1, Loss::Cauchy] {
            assert_close(error(loss), error(Loss::Squares), 0.35);
        }
    }
}

#[test]
fn a_loss_scale_far_below_the_noise_gives_no_standard_errors() {
    let table = data(20, 0.1, |x| 1.0 + 2.0 * x);
    for loss in [Loss::Huber, Loss::SoftL1, Loss::Cauchy] {
        let outcome = fit(LINE.0, LINE.1)
            .loss(loss)
            .loss_scale(1e-5)
            .run(&table)
            .unwrap();
        assert_eq!(outcome.parameters[1].standard_error, None);
        assert_warns(&outcome, "too few rows lie within");
    }
}

#[test]
fn no_standard_error_depends_on_a_range() {
    let table = file("dose.csv");
    for range in [
        "0:100",
        "0:1e6",
        "0:1e-6",
        "1e-12:1:log",
        "1.339e-7:1.3394e-7",
    ] {
        let ranges = format!("e={range} b=0:200 t=0:200 h=0:10");
        let outcome = fit("resp = b + (t-b)/(1 + (dose/e)^h)", &ranges)
            .run(&table)
            .unwrap();
        for (found, [value, error]) in outcome
            .parameters
            .iter()
            .zip([[1.3392e-7, 1.003e-8], [10.186, 1.920]])
        {
            assert_close(found.value, value, 1e-4);
            assert_close(found.standard_error.unwrap(), error, 1e-3);
        }
        assert_eq!(outcome.warnings, [""; 0], "{range}");
    }
}

#[test]
fn a_value_of_zero_has_its_standard_error() {
    let rows = vec![-1.0, -2.1, -1.0, -1.9, 1.0, 1.9, 1.0, 2.1];
    let table = Table::new(2, rows).unwrap();
    for range in ["-1e9:1e9", "-1e-20:1e-20", "0:1"] {
        let outcome = fit("c2 = a + b*c1", &format!("a={range} b=0:9"))
            .run(&table)
            .unwrap();
        assert_close(
            outcome.parameters[0].standard_error.unwrap(),
            0.005f64.sqrt(),
            1e-6,
        );
    }
}

#[test]
fn a_bound_beside_the_minimum_does_not_move_it() {
    // A central difference is exact for a parabola, so its step grows far past the bounds.
    let table = data(40, 3.0, |x| 0.7 * (x - 4.0).powi(2));
    let vertex = |range: &str| {
        let parabola = fit("y = a*(x - m)^2", &format!("m={range} a=0:9"));
        values(&parabola.run(&table).unwrap())[0]
    };
    let free = vertex("-1e3:1e3");
    assert_close(vertex(&format!("{}:1e3", free - 1e-3)), free, 1e-8);
}
