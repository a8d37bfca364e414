//! `adepbx eval`

use crate::{adepbx, json, stdout};

#[test]
fn eval_prints_the_value_that_a_run_reported_for_its_point() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("fit.wgsl"), "\u{feff}fn term(x: Point, row: Row) -> Real {\r\n  return pow(x[0] * row[0] + x[1] - row[1], 2.0);\r\n}\r\n").unwrap();
    std::fs::write(folder.join("data.csv"), "t;y\n0;1,0\n1;3,5\n2;6,5\n").unwrap();
    let run = &json(
        folder,
        "run fit.wgsl --table data.csv --bounds=-9:9,-5:5 --integer 1 --generations 80",
    )["runs"][0];
    assert!(
        run["error"].is_null()
            && run["x"][1] == 1.0
            && (run["x"][0].as_f64().unwrap() - 2.7).abs() < 1e-3
    );
    std::fs::write(
        folder.join("points.csv"),
        format!("{},{}\n0,0\n", run["x"][0], run["x"][1]),
    )
    .unwrap();
    let values = stdout(
        adepbx(folder, "eval fit.wgsl --table data.csv --points points.csv")
            .output()
            .unwrap(),
    );
    assert_eq!(
        values
            .lines()
            .map(|line| line.parse().unwrap())
            .collect::<Vec<f64>>(),
        [run["value"].as_f64().unwrap(), 55.5]
    );
}

#[test]
fn a_misspelt_hook_is_warned_of_on_stderr() {
    let folder = tempfile::tempdir().unwrap();
    let source = "fn objective(x: Point) -> Real { return x[0]; }
        fn inequality(x: Point) -> Real { return 1.0 - x[0]; }";
    std::fs::write(folder.path().join("a.wgsl"), source).unwrap();
    std::fs::write(folder.path().join("points.csv"), "2\n").unwrap();
    for arguments in [
        "eval a.wgsl --points points.csv",
        "run a.wgsl --dim 1 --bounds 0:2 --generations 1 --json",
    ] {
        let output = adepbx(folder.path(), arguments).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            message.contains("warning: a.wgsl: nothing calls `inequality`"),
            "{message}"
        );
        serde_json::from_str::<serde_json::Value>(&stdout(output)).unwrap();
    }
}
