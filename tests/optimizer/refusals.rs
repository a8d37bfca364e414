//! Bad input gets an error that names the cause and the value.

use adepbx::algorithm::{Adepbx, Jade};
use adepbx::suite::Classic;
use adepbx::{
    Algorithm, Bounds, Device, Error, Migration, Optimizer, Precision, Problem, Result, Table,
};

use crate::{BOWL, everywhere, gpu, gpu_with, square};

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &[&str]) {
    let error = result.unwrap_err();
    assert!(
        error.is_bad_input() && words.iter().all(|word| error.to_string().contains(word)),
        "{error}"
    );
}

fn sphere() -> Optimizer<'static> {
    Optimizer::new(Classic::Sphere.problem(2).unwrap()).device(Device::Cpu)
}

#[test]
fn bad_bounds_name_the_variable_and_the_values() {
    assert_refused(
        Bounds::new([0.0..=1.0, 2.0..=1.5]),
        &["variable 1", "[2.0, 1.5]"],
    );
    assert_refused(Bounds::new([f64::NAN..=1.0]), &["variable 0", "NaN"]);
    assert_refused(Bounds::new([]), &["got 0"]);
    assert_refused(Bounds::uniform(usize::MAX, 0.0..=1.0), &["65536"]);
    assert_refused(
        Classic::Sphere
            .problem(3)
            .unwrap()
            .with_bounds(square(0.0..=1.0)),
        &["3 variables", "got 2"],
    );
    assert_refused(
        square(0.0..=1.0).with_start_box([0.5..=2.0]),
        &["variable 0", "[0.5, 2.0]"],
    );
    assert_refused(
        square(0.2..=0.8).with_integers([1]),
        &["variable 1", "[0.2, 0.8]"],
    );
    assert_refused(square(0.0..=1.0).with_integers([2]), &["0 to 1", "got 2"]);
}

#[test]
fn a_range_that_f32_cannot_resolve_is_refused() {
    everywhere(|setup| {
        for range in [1e9..=1e9 + 1.0, 0.0..=1e39] {
            assert_refused(
                setup.optimizer(BOWL, square(range)).minimize(),
                &["variable 0", "f32 cannot resolve"],
            );
        }
    });
}

#[test]
fn a_population_too_small_or_too_large_is_refused_with_the_limit() {
    everywhere(|setup| {
        let sized = |size| {
            setup
                .optimizer(BOWL, square(0.0..=1.0))
                .population(size)
                .minimize()
        };
        if !setup.takes_a_population() {
            return assert_refused(sized(100), &["auto chooses"]);
        }
        assert_refused(sized(3), &["at least 4", "got 3"]);
        assert_refused(sized(usize::MAX), &["the largest that would fit"]);
        let wide = setup
            .on(Classic::Sphere.problem(10_000).unwrap())
            .population(500_000_000)
            .minimize();
        assert!(
            matches!(
                wide,
                Err(Error::TooLarge {
                    largest: 1000..500_000_000,
                    ..
                })
            ),
            "{wide:?}"
        );
    });
}

#[test]
fn the_largest_population_reported_does_fit() {
    let gpu = gpu_with(adepbx::wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 16,
        ..Default::default()
    });
    let sized = |size| {
        let optimizer = Optimizer::new(Classic::Sphere.problem(32).unwrap()).device(gpu.clone());
        optimizer.population(size).max_generations(1).minimize()
    };
    let Err(Error::TooLarge { largest, .. }) = sized(1_000_000) else {
        panic!("it should not fit")
    };
    assert_eq!(sized(largest).unwrap().evaluations(), 2 * largest as u64);
    assert!(matches!(sized(largest + 1), Err(Error::TooLarge { .. })));
}

#[test]
fn bad_settings_are_named() {
    assert_refused(sphere().runs(0).minimize(), &["runs", "got 0"]);
    assert_refused(
        sphere().max_evaluations(0).minimize(),
        &["evaluations", "got 0"],
    );
    assert_refused(sphere().target(f64::NAN).minimize(), &["target", "NaN"]);
    assert_refused(
        sphere().stop_on_collapse(-1.0).minimize(),
        &["collapse", "-1.0"],
    );
    assert_refused(sphere().islands(0).minimize(), &["islands", "got 0"]);
    assert_refused(
        sphere().migration(Migration::Ring, 5).minimize(),
        &["migration", "2 islands"],
    );
    assert_refused(
        sphere().algorithm(Adepbx::default().q(101)).minimize(),
        &["q", "1 to 100", "got 101"],
    );
    assert_refused(
        sphere()
            .algorithm(Jade::default().elite_share(f64::NAN))
            .minimize(),
        &["elite_share", "NaN"],
    );
    assert_refused(
        sphere().start_point([0.0]).minimize(),
        &["2 values", "got 1"],
    );
    assert_refused(
        sphere().start_point([0.0, 1e9]).minimize(),
        &["variable 1", "1000000000"],
    );
    let auto = sphere().algorithm("auto".parse::<Algorithm>().unwrap());
    assert_refused(
        auto.max_evaluations(100)
            .start_population(vec![vec![0.0; 2]; 10])
            .minimize(),
        &["auto takes at most 5", "budget", "got 10"],
    );
    assert_refused("cma".parse::<Algorithm>(), &["l-shade", "\"cma\""]);
    assert_refused(
        Algorithm::default().with_setting("p", "3"),
        &["q, scale_factor", "\"p\""],
    );
    assert_refused(
        Algorithm::default().with_setting("q", "0.5"),
        &["whole number", "0.5"],
    );
}

#[test]
fn settings_by_name_equal_the_builder_methods() {
    let named = "jade"
        .parse::<Algorithm>()
        .unwrap()
        .with_setting("archive", "false")
        .unwrap();
    assert_eq!(
        named.with_setting("elite_share", "1").unwrap(),
        Jade::default().archive(false).elite_share(1.0).into()
    );
}

#[test]
fn an_objective_on_the_wrong_engine_says_what_to_choose() {
    let wgsl = Problem::wgsl(
        "fn objective(x: Point) -> Real { return x[0]; }",
        square(0.0..=1.0),
    );
    let closure = Problem::from_fn(BOWL.1, square(0.0..=1.0));
    let bound = "@group(1) @binding(0) var<uniform> goal: f32;
        fn objective(x: Point) -> Real { return x[0] - goal; }";
    assert_refused(
        Optimizer::new(Problem::wgsl(bound, square(0.0..=1.0)))
            .device(Device::Cpu)
            .minimize(),
        &["objective:1:", "no bind group", "Gpu"],
    );
    assert_refused(
        Optimizer::new(closure.clone()).device(gpu()).minimize(),
        &["closure", "cpu"],
    );
    let table = Table::new(1, vec![1.0]).unwrap();
    assert_refused(
        Optimizer::new(closure.with_table(table)).minimize(),
        &["table", "`term`"],
    );
    let plain = Optimizer::new(wgsl).device(gpu_with(Default::default()));
    assert_refused(
        plain.precision(Precision::F64).minimize(),
        &["has no f64", "choose f32"],
    );
}
