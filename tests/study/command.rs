//! `adepbx compare`, run as a process.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use tempfile::tempdir;

/// A quick cell, and then a slow one to be stopped in.
const UNEVEN: &str = "--functions 1,22 --algorithms adepbx --runs 4 --evaluations 2e4 --dim 10";

fn compare(folder: &Path, options: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_adepbx"));
    command.args("compare cec2005 --instance 1 --device cpu".split(' '));
    command.args(options.split(' ')).arg("--out").arg(folder);
    command
}

fn finish(mut command: Command) -> (Value, String) {
    let output = command.arg("--json").output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    (serde_json::from_slice(&output.stdout).unwrap(), log)
}

fn start_and_await_first_cell(mut command: Command) -> Child {
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with("[1/2] F1 adepbx")));
    child
}

#[test]
fn a_killed_campaign_resumes_to_the_same_bytes() {
    let (killed, straight) = (tempdir().unwrap(), tempdir().unwrap());
    let mut child = start_and_await_first_cell(compare(killed.path(), UNEVEN));
    child.kill().unwrap();
    child.wait().unwrap();
    let (result, log) = finish(compare(killed.path(), UNEVEN));
    assert!(
        log.contains("cells already saved") && !log.contains("F1 adepbx"),
        "{log}"
    );
    finish(compare(
        straight.path(),
        &format!("{UNEVEN} --seed {}", result["seed"]),
    ));
    for name in ["runs.csv", "tables.md", "tables.tex", "report.html"] {
        let read = |folder: &Path| fs::read(folder.join(name)).unwrap();
        assert!(read(killed.path()) == read(straight.path()), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_cell_and_drops_the_other() {
    let folder = tempdir().unwrap();
    // F1 stops early at its target. F22 never reaches its own, and this budget lasts for days.
    let options = UNEVEN.replace("2e4", "1e11");
    let mut child = start_and_await_first_cell(compare(folder.path(), &options));
    let signal = format!("kill -INT {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let cells = fs::read_dir(folder.path().join("cells")).unwrap();
    let names: Vec<_> = cells.map(|cell| cell.unwrap().file_name()).collect();
    assert_eq!(names, ["f01-adepbx.cell"]);
}

#[test]
fn the_options_reach_the_campaign() {
    let folder = tempdir().unwrap();
    let options = "--functions 9-10,1,9 --algorithms adepbx,adepbx:q=2 --dim 3 --runs 2 --seed 7 \
                   --evaluations 1.2e3 --population 20 --repair clip --polish --precision f32 \
                   --no-noise --no-early-stop";
    let (result, _) = finish(compare(folder.path(), options));
    assert_eq!(result["functions"], json!([1, 9, 10]));
    assert_eq!(result["algorithms"], json!(["adepbx", "adepbx:q=2"]));
    assert_eq!(result["cells"][5]["error"]["count"], 2);
    let tables = fs::read_to_string(folder.path().join("tables.md")).unwrap();
    let settings = "dim: 3; data: instance 1; noise: off; runs: 2; evaluations: 1200; early stop: \
                    off; population: 20; repair: clip; polish: on; device: native engine; \
                    precision: f32; seed: 7";
    assert!(tables.contains(settings), "{tables}");
}

#[test]
fn bad_input_exits_with_status_2_and_writes_nothing() {
    let root = tempdir().unwrap();
    for (options, expected) in [
        ("--functions 12-9", "rising range"),
        ("--functions 1,,2", "rising range"),
        ("--functions 25-4000000000 --algorithms adepbx", "got 26"),
        ("--algorithms adepbx,simplex", "simplex"),
        ("--algorithms adepbx:q=many", "whole number"),
    ] {
        let output = compare(&root.path().join("out"), options).output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && log.contains(expected),
            "{log}"
        );
    }
    assert!(!root.path().join("out").exists());
}
