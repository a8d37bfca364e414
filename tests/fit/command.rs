//! `adepbx fit`, on a machine with no adapter.

use std::process::{Command, Output};

use serde_json::Value;

use crate::assert_close;

const LOG: &str = "Sensor 7, hall B\nInterval: 1 h\n\ndate,t,ppm\n2026-01-05,0,400\n2026-01-05,1,402.5\n2026-01-06,2,\n2026-01-06,3,405.5\n2026-01-07,4,408\n";

fn adepbx(arguments: &str) -> (Output, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log.csv"), LOG).unwrap();
    let source =
        "fn residual(x: Point, row: Row) -> Real { return x[0] + x[1] * row[0] - row[1]; }";
    std::fs::write(folder.path().join("line.wgsl"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_adepbx"));
    command
        .current_dir(folder.path())
        .env("WGPU_BACKEND", "noop");
    let output = command.args(arguments.split(' ')).output().unwrap();
    let notes = String::from_utf8_lossy(&output.stderr).into();
    (output, notes)
}

fn json(arguments: &str) -> Value {
    let (output, notes) = adepbx(arguments);
    assert!(
        output.status.success() && notes.contains("read lines"),
        "{notes}"
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

const FIT: &str = "fit log.csv --model ppm=a+b*t --parameter a=0:1000 --parameter b=-9:9";

#[test]
fn a_file_is_fitted_in_one_command() {
    let result = json(&format!("{FIT} --drop-incomplete --json --plot fit.svg"));
    assert_eq!(
        (&result["rows"], &result["stop"]),
        (&4.into(), &"agreement".into())
    );
    assert_close(result["rss"].as_f64().unwrap(), 0.4, 1e-9);
    let slope = &result["parameters"][1];
    assert_eq!(slope["name"], "b");
    assert_close(slope["value"].as_f64().unwrap(), 1.9, 1e-7);
    assert_close(
        slope["standard_error"].as_f64().unwrap(),
        0.02f64.sqrt(),
        1e-7,
    );
    assert_eq!(json(&format!("{FIT} --lines :6 --json"))["rows"], 2);
}

#[test]
fn a_residual_runs_on_chosen_columns() {
    let options =
        "--table log.csv --columns t,ppm --drop-incomplete --precision f64 --polish --json";
    let result = json(&format!("run line.wgsl --bounds=0:1000,-9:9 {options}"));
    assert_eq!(result["device"]["kind"], "cpu");
    assert_close(result["runs"][0]["value"].as_f64().unwrap(), 0.4, 1e-9);
}

#[test]
fn bad_input_has_exit_status_2() {
    for (arguments, words) in [
        (FIT.to_string(), "--drop-incomplete"),
        (
            format!("{FIT} --drop-incomplete --plot log.csv"),
            "ends in .svg",
        ),
        (format!("{FIT} --lines 7"), "FIRST:LAST"),
        (
            FIT.replace("ppm=", "co2=") + " --drop-incomplete",
            "ppm (c3)",
        ),
        ("run sphere --lines 1:".into(), "need --table"),
    ] {
        let (output, notes) = adepbx(&arguments);
        assert!(
            output.status.code() == Some(2) && notes.contains(words),
            "{notes}"
        );
    }
}

#[test]
fn a_fixed_model_reports_no_search() {
    let (output, notes) =
        adepbx("fit log.csv --model ppm=a+b*t --parameter a=400,b=2 --drop-incomplete");
    assert!(
        output.status.success() && notes.contains("nothing is free"),
        "{notes}"
    );
    assert!(!String::from_utf8_lossy(&output.stdout).contains("agree"));
}

#[test]
fn a_large_table_stays_on_the_cpu_beside_a_card() {
    let folder = tempfile::tempdir().unwrap();
    let rows = (0..50_000).map(|row| format!("{row},{}\n", 2 * row + row % 2));
    std::fs::write(
        folder.path().join("long.csv"),
        format!("x,y\n{}", String::from_iter(rows)),
    )
    .unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_adepbx"))
        .current_dir(folder.path())
        // With this, Mesa's driver for AMD lists a hardware GPU that computes nothing.
        .env("RADV_FORCE_FAMILY", "navi21")
        .args("fit long.csv --model c2=exp(a)*c1 --parameter a=0:9 --json".split(' '))
        .output()
        .unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(result["device"]["kind"], "cpu");
}
