//! Choosing a built-in function and its data, and what is refused.

use std::fs;
use std::path::Path;

use adepbx::suite::{Classic, Data, Suite};
use adepbx::{Device, Evaluator, Problem, Result};

fn assert_refused(result: Result<Problem>, phrases: &[&str]) {
    let error = result.expect_err("a refusal");
    assert!(error.is_bad_input());
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "{error}");
    }
}

fn write(folder: &Path, name: &str, lines: &[Vec<f64>]) {
    let line = |numbers: &Vec<f64>| {
        numbers
            .iter()
            .map(|x| format!(" {x:e}"))
            .collect::<String>()
            + "\n"
    };
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, lines.iter().map(line).collect::<String>()).unwrap();
}

fn error_at(problem: &Problem, point: &[f64]) -> f64 {
    let mut evaluator = Evaluator::new(problem, Device::Cpu, None).unwrap();
    evaluator.evaluate(point).unwrap()[0].error().unwrap()
}

#[test]
fn names_read_back() {
    for &classic in Classic::ALL {
        let problem = classic.problem(2).unwrap();
        assert_eq!(problem.name().parse::<Classic>().unwrap(), classic);
        assert_eq!(problem.minimum(), Some(0.0));
    }
    let suite: Suite = "cec2005".parse().unwrap();
    let problem = suite.problem(9, 3, &Data::Instance(0)).unwrap();
    assert_eq!(
        (problem.name(), problem.minimum()),
        ("cec2005:9", Some(-330.0))
    );
}

#[test]
fn the_protocols_are_the_organisers() {
    let (small, large) = (Suite::Cec2005, Suite::Cec2010);
    assert_eq!(small.checkpoints(30), [1_000, 10_000, 100_000, 300_000]);
    assert_eq!(small.checkpoints(10), [1_000, 10_000, 100_000]);
    assert_eq!(large.checkpoints(1000), [120_000, 600_000, 3_000_000]);
    let levels = [0, 5, 6, 16, 17, 26].map(|number| small.accuracy(number));
    assert_eq!(
        levels,
        [None, Some(1e-6), Some(1e-2), Some(1e-2), Some(1e-1), None]
    );
    assert_eq!((large.accuracy(1), large.stop_error()), (None, None));
}

#[test]
fn numbers_and_dimensions_past_the_limits_are_refused() {
    let (small, large, instance) = (Suite::Cec2005, Suite::Cec2010, &Data::Instance(0));
    assert_refused(Classic::Rosenbrock.problem(1), &["at least 2", "got 1"]);
    assert_refused(Classic::Sphere.problem(0), &["got 0"]);
    assert_refused(Classic::Griewank.problem(usize::MAX), &["65536"]);
    assert_refused(small.problem(0, 10, instance), &["1 to 25", "got 0"]);
    assert_refused(large.problem(21, 1000, instance), &["1 to 20", "got 21"]);
    assert_refused(small.problem(1, 1, instance), &["2 to 65536", "got 1"]);
    assert_refused(small.problem(3, 1001, instance), &["2 to 1000"]);
    assert_refused(small.problem(16, usize::MAX, instance), &["2 to 500"]);
    for dim in [0, 150, 10_100] {
        assert_refused(
            large.problem(9, dim, instance),
            &["multiple of 100", "10000"],
        );
    }
    assert_refused(
        small.problem(1, 20, &Data::Cache),
        &["got 20", "--instance"],
    );
    assert_refused(
        large.problem(1, 100, &Data::Cache),
        &["got 100", "--instance"],
    );
}

#[test]
fn missing_data_names_every_way_to_get_it() {
    let folder = tempfile::tempdir().unwrap();
    let data = Data::Directory(folder.path().into());
    let advice = ["adepbx data fetch", "--data-dir", "--instance"];
    assert_refused(Suite::Cec2010.problem(4, 1000, &data), &advice);
    assert_refused(Suite::Cec2005.problem(10, 30, &data), &advice);
    write(folder.path(), "data_rastrigin.txt", &[vec![0.0; 100]]);
    assert_refused(
        Suite::Cec2005.problem(10, 30, &data),
        &["rastrigin_M_D30.txt", advice[0]],
    );
    assert_refused(
        Suite::Cec2005.problem(10, 2, &data),
        &["organisers' own archive"],
    );
}

#[test]
fn cec2005_files_are_found_in_either_layout() {
    for name in [
        "sphere_func_data.txt",
        "data_sphere.txt",
        "data/sphere_func_data.txt",
        "cec2005/data/sphere_func_data.txt",
        "data_2005/data_sphere.txt",
        "opfunu/cec_based/data_2005/data_sphere.txt",
    ] {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), name, &[(1..=100).map(f64::from).collect()]);
        let problem = Suite::Cec2005.problem(1, 10, &Data::Directory(folder.path().into()));
        assert_eq!(error_at(&problem.unwrap(), &[0.0; 10]), 385.0);
    }
}

#[test]
fn cec2010_files_are_read_in_either_layout() {
    let (shift, order) = (
        vec![2.0; 1000],
        (1..=1000).rev().map(f64::from).collect::<Vec<_>>(),
    );
    let folder = tempfile::tempdir().unwrap();
    write(
        folder.path(),
        "cache/f07_op.txt",
        &[shift.clone(), order.clone()],
    );
    write(folder.path(), "original/f07_shift.txt", &[shift]);
    write(folder.path(), "original/f07_perm.txt", &[order]);
    // The last variable comes first in the group, so it is in all 50 running sums.
    let mut point = [2.0; 1000];
    (point[0], point[999]) = (5.0, 3.0);
    for layout in ["cache", "original"] {
        let problem = Suite::Cec2010.problem(7, 1000, &Data::Directory(folder.path().join(layout)));
        assert_eq!(error_at(&problem.unwrap(), &point), 50e6 + 9.0);
    }
}

#[test]
fn damaged_files_are_named_with_the_place() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, data) = (folder.path(), Data::Directory(folder.path().into()));
    write(
        folder,
        "data_hybrid_func1.txt",
        &[vec![1.0; 100], vec![1.0; 40]],
    );
    assert_refused(
        Suite::Cec2005.problem(15, 10, &data),
        &["data_hybrid_func1.txt: line 2"],
    );
    write(folder, "data_hybrid_func1.txt", &vec![vec![1.0; 100]; 10]);
    write(folder, "hybrid_func1_M_D10.txt", &vec![vec![0.0; 10]; 100]);
    assert_refused(
        Suite::Cec2005.problem(16, 10, &data),
        &["M_D10.txt: line 1", "degenerate"],
    );
    for wrong in [0.0, -3.0, 1.0, 3.5, 1001.0] {
        let mut order: Vec<_> = (1..=1000).map(f64::from).collect();
        order[2] = wrong;
        write(folder, "f07_op.txt", &[vec![0.0; 1000], order]);
        assert_refused(
            Suite::Cec2010.problem(7, 1000, &data),
            &["f07_op.txt", "column 3"],
        );
    }
}
