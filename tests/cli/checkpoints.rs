//! `adepbx run --checkpoint`, killed and interrupted.

use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::{adepbx, json};

const LONG_RUN: &str = "run cec2005:17 --instance 1 --dim 10 --device cpu --seed 5 --algorithm jade,sade --migration ring --generations 1000 --polish";

fn saved(folder: &Path) -> Option<Vec<u8>> {
    std::fs::read(folder.join("run.ck")).ok()
}

/// Waits until the checkpoint is no longer `before`, or the child has ended.
fn await_save(folder: &Path, before: Option<Vec<u8>>, child: &mut Child) {
    while saved(folder) == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Starts a run and kills it after it has saved. The delay only varies the moment: any must do.
fn kill_after_a_save(folder: &Path, arguments: &str, delay: Duration) {
    let before = saved(folder);
    let mut child = adepbx(folder, arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    await_save(folder, before, &mut child);
    std::thread::sleep(delay);
    child.kill().unwrap();
    assert!(matches!(child.wait().unwrap().code(), None | Some(0)));
}

#[test]
fn a_run_killed_at_random_moments_resumes_to_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let whole = json(folder.path(), LONG_RUN);
    let resumed = format!("{LONG_RUN} --checkpoint run.ck --checkpoint-interval 0.002 --resume");
    let mut generator = rand_pcg::Pcg32::seed_from_u64(1);
    for _ in 0..25 {
        let delay = generator.random_range(0.0..0.06) * whole["seconds"].as_f64().unwrap();
        kill_after_a_save(folder.path(), &resumed, Duration::from_secs_f64(delay));
    }
    assert!(folder.path().join("run.ck").exists());
    assert_eq!(json(folder.path(), &resumed)["runs"], whole["runs"]);
}

#[test]
#[cfg(unix)]
fn ctrl_c_prints_the_best_so_far_and_saves_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let endless = "run sphere --device cpu --generations 1e15 --checkpoint run.ck --checkpoint-interval 1e6 --resume --json";
    let mut generations = 0;
    for _ in 0..2 {
        let before = saved(folder.path());
        let mut child = adepbx(folder.path(), endless)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The handler is in place by the time that this line is written.
        let lines = std::io::BufRead::lines(std::io::BufReader::new(child.stderr.take().unwrap()));
        let first = lines.map(Result::unwrap).next().unwrap();
        assert!(if generations == 0 {
            first.contains("afresh")
        } else {
            first == format!("resuming at generation {generations}")
        });
        // A run saves its first generation whatever the interval, so the signal comes in a later one.
        await_save(folder.path(), before, &mut child);
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let output = child.wait_with_output().unwrap();
        let run = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["runs"][0];
        assert_eq!(
            (output.status.code(), &run["stop"]),
            (Some(130), &"interrupted".into())
        );
        let reached = run["generations"].as_u64().unwrap();
        assert!(reached > generations);
        generations = reached;
    }
}

#[test]
fn a_run_killed_inside_bursts_resumes_to_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let run = "run rosenbrock --dim 20 --device gpu --seed 5 --runs 2 --generations 6000";
    let resumed = format!("{run} --checkpoint run.ck --checkpoint-interval 0.01 --resume");
    for delay in [10, 13, 17, 22] {
        kill_after_a_save(folder.path(), &resumed, Duration::from_millis(delay));
    }
    assert_eq!(
        json(folder.path(), &resumed)["runs"],
        json(folder.path(), run)["runs"]
    );
}
