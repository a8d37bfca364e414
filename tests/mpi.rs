//! Two ranks on this machine, through `mpirun`.
#![cfg(all(feature = "mpi", feature = "cli", unix))]

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

const ADEPBX: &str = env!("CARGO_BIN_EXE_adepbx");

/// Each rank writes its process id to the file `pidRANK`.
fn mpirun(folder: &Path, ranks: usize, arguments: &str) -> Command {
    let script = r#"echo $$ > pid$OMPI_COMM_WORLD_RANK; exec "$0" "$@""#;
    let mut command = launcher(folder);
    command.args(["-n", &ranks.to_string(), "sh", "-c", script, ADEPBX]);
    command.args(arguments.split_whitespace()).arg("--mpi");
    command
}

fn launcher(folder: &Path) -> Command {
    let mut command = Command::new("mpirun");
    command.current_dir(folder).stdin(Stdio::null());
    // Ranks that wait for each other for ever fail a test instead of hanging it.
    command.env("MPIEXEC_TIMEOUT", "900");
    // Open MPI: keep to loopback, and run in a container with few cores.
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,tcp"),
        ("OMPI_MCA_btl_tcp_if_include", "lo"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ]);
    command
}

/// Parsing fails if more than one rank prints.
#[track_caller]
fn json(folder: &Path, ranks: usize, arguments: &str) -> Value {
    let output = mpirun(folder, ranks, arguments)
        .arg("--json")
        .output()
        .expect("these tests need mpirun");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

const CAMPAIGN: &str = "compare cec2005 --instance 1 --dim 5 --functions 1-12 --algorithms adepbx,jade --runs 12 --evaluations 1e4 --seed 3";

fn cells(folder: &Path) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let paths = std::fs::read_dir(folder.join("cells"))
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let whole = paths.filter(|path| path.extension().is_some_and(|extension| extension != "tmp"));
    whole
        .map(|path| (path.clone(), std::fs::read(path).unwrap()))
        .collect()
}

/// Starts the campaign `lossy` afresh and kills a rank after three cells. Returns whether the kill
/// made the campaign fail.
fn lose_a_rank(folder: &Path) -> bool {
    let lossy = folder.join("lossy");
    if lossy.exists() {
        std::fs::remove_dir_all(&lossy).unwrap();
    }
    let mut launcher = mpirun(folder, 2, &format!("{CAMPAIGN} --out lossy"))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while cells(&lossy).len() < 3 {
        if let Some(status) = launcher.try_wait().unwrap() {
            assert!(status.success());
            return false;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let killed = Command::new("pkill")
        .args(["-KILL", "-n", "-P", &launcher.id().to_string()])
        .status();
    let has_failed = !launcher.wait().unwrap().success();
    killed.unwrap().success() && has_failed
}

#[test]
fn two_ranks_give_the_results_of_one_even_after_losing_a_rank() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let runs = |name: &str| std::fs::read(folder.join(name).join("runs.csv")).unwrap();
    json(folder, 1, &format!("{CAMPAIGN} --out one"));
    json(folder, 2, &format!("{CAMPAIGN} --out two"));
    assert_eq!(runs("one"), runs("two"));

    // A campaign that ends before the kill arrives shows nothing, so it is run again.
    let is_cut_short = (0..20).any(|_| lose_a_rank(folder));
    assert!(is_cut_short, "no campaign failed when a rank was killed");
    let saved = cells(&folder.join("lossy"));
    json(folder, 2, &format!("{CAMPAIGN} --out lossy"));
    assert!(
        saved
            .iter()
            .all(|(path, bytes)| std::fs::read(path).unwrap() == *bytes)
    );
    assert_eq!(runs("one"), runs("lossy"));
}

#[test]
fn ranks_share_a_runs_islands_and_its_budget_repeatably() {
    let folder = tempfile::tempdir().unwrap();
    for options in [
        "--device gpu --algorithm adepbx,jade,de --migration random",
        "--algorithm auto",
    ] {
        let arguments =
            format!("run rastrigin --dim 5 --runs 2 --seed 1 --evaluations 90001 {options}");
        let [first, second] = [(); 2].map(|()| json(folder.path(), 2, &arguments));
        assert_eq!(first["runs"], second["runs"]);
        let evaluations = first["runs"][1]["evaluations"].as_u64().unwrap();
        assert!(
            evaluations == 90_001
                || (options.ends_with("auto") && (85_000..90_001).contains(&evaluations))
        );
        assert!(first["runs"][1]["value"].as_f64().unwrap() < 1e-4);
    }
}

#[test]
fn best_points_migrate_between_ranks_and_a_target_stops_them_all() {
    let folder = tempfile::tempdir().unwrap();
    // Rank 0 has the optimum but never moves; rank 1 would take hours to use its budget.
    let stop = json(
        folder.path(),
        2,
        "run rastrigin --dim 2 --start 0,0 --target 0 --generations 1e10 --algorithm de --set scale_factor=0",
    );
    assert_eq!(stop["runs"][0]["stop"], "target");
    // A tie goes to rank 0, so the history is its own: 4 individuals that improve only by migration.
    let copying = "run sphere --dim 2 --seed 1 --algorithm de --set scale_factor=0,crossover_rate=1 --population 4,4000 --generations 9 --history";
    let result = json(
        folder.path(),
        2,
        &format!("{copying} --migration ring --migration-interval 3"),
    );
    let history = result["runs"][0]["history"].as_array().unwrap();
    assert_eq!(history[0]["population"], 4);
    assert!(history[9]["value"].as_f64().unwrap() < history[0]["value"].as_f64().unwrap());
}

#[test]
fn an_error_is_reported_once() {
    let folder = tempfile::tempdir().unwrap();
    let output = mpirun(folder.path(), 2, "run sphere --population 10,2")
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(
        (output.status.code(), message.matches("at least 4").count()),
        (Some(2), 1),
        "{message}"
    );
}

/// Starts endless work on three ranks, and sends SIGTERM to `ranks` once rank 0 has printed `ready`.
/// Returns the job's stdout and stderr.
fn terminate(folder: &Path, arguments: &str, ready: &str, ranks: &[usize]) -> (String, String) {
    let mut command = mpirun(folder, 3, arguments);
    let mut job = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stderr, mut message) = (BufReader::new(job.stderr.take().unwrap()), String::new());
    while !message.contains(ready) {
        assert!(stderr.read_line(&mut message).unwrap() > 0, "{message}");
    }
    for rank in ranks {
        let pid = std::fs::read_to_string(folder.join(format!("pid{rank}"))).unwrap();
        // This fails if an earlier signal has already ended the job.
        Command::new("sh")
            .args(["-c", &format!("kill -TERM {pid}")])
            .output()
            .unwrap();
    }
    stderr.read_to_string(&mut message).unwrap();
    let output = job.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130), "{ranks:?}: {message}");
    (String::from_utf8(output.stdout).unwrap(), message)
}

/// A scheduler's signal may reach a rank twice: directly, and through `mpirun`.
const SIGNALLED: [&[usize]; 3] = [&[2], &[0], &[0, 0, 1, 1, 2, 2]];

#[test]
fn sigterm_on_any_rank_ends_a_run_with_its_result() {
    let folder = tempfile::tempdir().unwrap();
    // Rank 0 warns of `inequality` once every rank has joined.
    let source = "fn objective(x: Point) -> Real { return x[0]; } fn inequality(x: Point) {}";
    std::fs::write(folder.path().join("a.wgsl"), source).unwrap();
    let arguments = "run a.wgsl --dim 2 --bounds 1:2 --generations 1e12 --json";
    for ranks in SIGNALLED {
        let (result, message) = terminate(folder.path(), arguments, "nothing calls", ranks);
        let run = &serde_json::from_str::<Value>(&result).unwrap()["runs"][0];
        assert_eq!(run["stop"], "interrupted");
        assert_eq!(run["value"], run["x"][0]);
        assert_eq!(message.matches("nothing calls").count(), 1, "{message}");
    }
}

const ENDLESS_CAMPAIGN: &str = "compare cec2005 --instance 1 --dim 5 --functions 1-4 --algorithms adepbx --runs 2 --evaluations 1e12 --no-early-stop --seed 3 --out endless";

#[test]
fn sigterm_on_any_rank_stops_a_campaign_in_order() {
    let folder = tempfile::tempdir().unwrap();
    for ranks in SIGNALLED {
        let (_, message) = terminate(folder.path(), ENDLESS_CAMPAIGN, "already saved", ranks);
        assert!(
            message.contains("run the same command to continue"),
            "{message}"
        );
    }
}

/// Under `mpirun` this test plays a rank 0 whose request the worker cannot read.
#[test]
fn a_worker_answers_a_request_that_it_cannot_read() {
    use mpi::traits::{Communicator, Destination, Source};

    if std::env::var_os("ADEPBX_TEST_RANK").is_none() {
        let folder = tempfile::tempdir().unwrap();
        let output = launcher(folder.path())
            .env("ADEPBX_TEST_RANK", "0")
            .args(["-n", "1"])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", "a_worker_answers_a_request_that_it_cannot_read"])
            .args([":", "-n", "1", ADEPBX])
            .args(ENDLESS_CAMPAIGN.split_whitespace())
            .arg("--mpi")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && report.contains("1 passed"),
            "{output:?}"
        );
        return;
    }
    let universe = mpi::initialize().unwrap();
    let world = universe.world();
    world.split_shared(0);
    let worker = world.process_at_rank(1);
    // In CBOR 0x82 starts a list of two, 0x07 is a number, and 0xf6 is the `None` that dismisses.
    let (ready, _) = worker.receive_vec::<u8>();
    worker.send(&[&[0x82], &ready[..], &ready[..]].concat()[..]);
    worker.send(&[0x07_u8][..]);
    let (answer, _) = worker.receive_vec::<u8>();
    worker.send(&[0xf6_u8][..]);
    assert!(String::from_utf8_lossy(&answer).contains("unreadable"));
}
