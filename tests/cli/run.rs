//! `adepbx run` with one objective.

use crate::{adepbx, assert_fails, json, stdout};

#[test]
fn the_json_has_the_documented_fields() {
    let folder = tempfile::tempdir().unwrap();
    let result = json(
        folder.path(),
        "run cec2005:9 --instance 3 --dim 5 --device gpu --precision f32 --runs 2 --seed 7 --evaluations 2e3",
    );
    assert!(["gpu", "software"].contains(&result["device"]["kind"].as_str().unwrap()));
    assert_eq!(
        [&result["precision"], &result["algorithm"]],
        ["f32", "adepbx"]
    );
    assert_eq!([&result["seed"], &result["dispatches"]], [7, 20]);
    assert!(result["seconds"].as_f64().unwrap() > 0.0);
    let run = &result["runs"][1];
    assert_eq!([&run["evaluations"], &run["generations"]], [2000, 19]);
    assert_eq!(
        (&run["stop"], &run["violation"]),
        (&"evaluations".into(), &0.0.into())
    );
    assert_eq!(
        run["value"].as_f64().unwrap(),
        run["error"].as_f64().unwrap() - 330.0
    );
    assert_eq!(run["x"].as_array().unwrap().len(), 5);
}

#[test]
fn bad_input_exits_with_2_and_a_failed_run_with_1() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(
        folder.join("typo.wgsl"),
        "fn objective(x: Point) -> Real {\n    return y[0];\n}",
    )
    .unwrap();
    std::fs::write(
        folder.join("nan.wgsl"),
        "fn objective(x: Point) -> Real { return sqrt(x[0]); }",
    )
    .unwrap();
    for (arguments, status, words) in [
        ("run typo.wgsl --dim 2 --bounds=0:1", 2, "typo.wgsl:2:12"),
        ("run absent.wgsl --dim 2 --bounds=0:1", 2, "absent.wgsl"),
        ("run nan.wgsl --dim 2", 2, "--bounds"),
        ("run nan.wgsl --dim 2 --bounds=-2:-1", 1, "no finite value"),
        ("run rastrign", 2, "rastrigin"),
        ("run cec2005:26", 2, "26"),
        ("run cec2005:1", 2, "adepbx data fetch"),
        ("run sphere --instance 1", 2, "cec2005:N"),
        ("run sphere --dim 3 --bounds=0:1,0:1", 2, "got 2"),
        ("run sphere --bounds=0:1,5:2", 2, "variable 1"),
        ("run sphere --evaluations 2.5", 2, "whole number"),
        ("run sphere --population -3", 2, "whole number"),
        ("run sphere --time -1", 2, "seconds"),
        ("run sphere --algorithm auto,jade", 2, "one of a list"),
        ("run sphere --device 99", 2, "got 99"),
        ("run sphere --set z=1", 2, "\"z\""),
        (
            "run sphere --dim 1000 --population 1e12",
            2,
            "largest that would fit",
        ),
    ] {
        assert_fails(&mut adepbx(folder, arguments), status, words);
    }
}

#[test]
fn a_budget_that_the_first_population_uses_up_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for (budget, warns) in [(180, true), (181, false)] {
        let arguments =
            format!("run sphere --dim 10 --algorithm l-shade --device cpu --evaluations {budget}");
        let output = adepbx(folder.path(), &arguments).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success());
        assert_eq!(message.contains("nothing evolved"), warns, "{message}");
    }
}

#[test]
fn a_gpu_defaults_to_bursts_and_a_campaign_takes_them_too() {
    let folder = tempfile::tempdir().unwrap();
    let run = |options: &str| {
        let run = "run sphere --dim 2 --population 8 --generations 96 --seed 1 --history";
        json(folder.path(), &format!("{run} {options}"))
    };
    let (default, single) = (run("--device gpu"), run("--device gpu --burst 1"));
    assert_eq!(single["round_trips"], 98);
    assert_eq!(run("--device cpu")["round_trips"], 0);
    // The round trips of bursts depend on the machine's speed, but their results do not.
    assert_eq!(default["runs"], run("--device gpu --burst 24")["runs"]);
    assert_ne!(default["runs"], single["runs"]);

    let compare = "compare cec2005 --instance 1 --dim 9 --functions 1 --runs 2 --evaluations 3000 --device cpu --out out";
    let results = json(
        folder.path(),
        &format!("{compare} --algorithms adepbx,adepbx:burst=4"),
    );
    let again = json(
        folder.path(),
        &format!("{compare} --algorithms adepbx --burst 4"),
    );
    assert_ne!(results["cells"][0]["runs"], results["cells"][1]["runs"]);
    assert_eq!(again["cells"][0], results["cells"][1]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_population_past_the_process_own_limit_is_refused() {
    let limited = "ulimit -v 4000000; exec \"$0\" run sphere --device cpu --population 3e7";
    let mut command = std::process::Command::new("sh");
    assert_fails(
        command.args(["-c", limited, env!("CARGO_BIN_EXE_adepbx")]),
        2,
        "the largest that would fit",
    );
}

#[test]
fn constraints_scales_noise_and_collapse_are_reported() {
    let folder = tempfile::tempdir().unwrap();
    let source = "fn objective(x: Point) -> Real { return x[0] + x[1]; }
        fn equalities(x: Point) -> array<Real, 1> { return array<Real, 1>(x[0] * x[1] - 1.0); }
        fn inequalities(x: Point) -> array<Real, 2> { return array<Real, 2>(2.0 - x[0], -1.0); }";
    std::fs::write(folder.path().join("a.wgsl"), source).unwrap();
    let command =
        "run a.wgsl --dim 2 --seed 1 --bounds=1e-6:1e6 --log 0,1 --equality-tolerance 1e-2";
    let run = &json(folder.path(), command)["runs"][0];
    assert!(
        (run["value"].as_f64().unwrap() - 2.495).abs() < 1e-4,
        "{run}"
    );
    assert!((run["equalities"][0].as_f64().unwrap() + 1e-2).abs() < 1e-4);
    assert_eq!(run["inequalities"][1], -1.0);
    assert!(run["standard_error"].is_null());

    let output = adepbx(folder.path(), "run a.wgsl --dim 2 --bounds=0:1")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("inequalities[0] = 1.0"));
    assert_fails(
        &mut adepbx(folder.path(), "run a.wgsl --dim 2 --bounds=0:1 --log 1"),
        2,
        "must not reach zero",
    );

    let noisy = json(
        folder.path(),
        "run cec2005:4 --instance 1 --dim 2 --noisy --generations 9",
    );
    assert!(noisy["runs"][0]["standard_error"].as_f64().unwrap() > 0.0);

    for device in ["cpu", "gpu"] {
        for (options, warns) in [
            ("", true),
            ("--generations 20", false),
            ("--algorithm auto --evaluations 3e4", false),
        ] {
            let command = format!(
                "run rastrigin --dim 10 --bounds=0.7:5 --seed 1 --device {device} {options}"
            );
            let summary = stdout(adepbx(folder.path(), &command).output().unwrap());
            assert_eq!(
                summary.contains("collapsed early") && summary.contains("--algorithm auto"),
                warns,
                "{summary}"
            );
        }
    }
}

#[test]
fn the_spread_of_several_runs_says_how_many_are_infeasible() {
    let folder = tempfile::tempdir().unwrap();
    let source = "fn objective(x: Point) -> Real { return x[0]; }
        fn inequalities(x: Point) -> array<Real, 1> { return array<Real, 1>(0.9 - x[0]); }";
    std::fs::write(folder.path().join("a.wgsl"), source).unwrap();
    let command = "run a.wgsl --dim 1 --bounds=0:1 --device cpu --seed 1 --runs 20 --population 8 --generations 0";
    let result = json(folder.path(), command);
    let runs = result["runs"].as_array().unwrap().iter();
    let count = runs.filter(|run| run["feasible"] == false).count();
    let summary = stdout(adepbx(folder.path(), command).output().unwrap());
    assert!(
        (1..20).contains(&count) && summary.contains(&format!("20, counting {count} INFEASIBLE;")),
        "{summary}"
    );
}
