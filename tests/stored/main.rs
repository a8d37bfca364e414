//! What users stored with a release opens whole in this one.
//!
//! Each fixture was written by the first release of its format, and is never written again. Beside
//! it is what that release showed of the session. `ADEPBX_NEW_FIXTURES=3 cargo test --test stored`
//! writes those of format 3 that do not exist yet.

mod cases;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use adepbx::{DeviceKind, Goal, Gpu, Session, Solution, StopReason};
use cases::Case;
use serde_json::{Value, json};

const FOLDER: &str = "tests/fixtures/checkpoints";

/// The steps after loading that are compared too. They depend on all that no call shows.
const STEPS: usize = 60;

fn gpu() -> Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| Gpu::best().expect("these tests need an adapter"))
        .clone()
}

fn open(case: &Case, path: &Path) -> Session<'static> {
    let optimizer = (case.optimizer)().checkpoint(path).resume(true);
    optimizer.session(Goal::Minimize).unwrap()
}

/// A checksum of every bit of the points, their values and their violations.
fn digest(points: &[Solution]) -> u32 {
    let numbers = points.iter().flat_map(|point| {
        let score = [point.value(), point.violation()];
        point.position().iter().copied().chain(score)
    });
    crc32fast::hash(&numbers.flat_map(f64::to_le_bytes).collect::<Vec<_>>())
}

fn state(session: &mut Session) -> Value {
    let runs: Vec<_> = session.progress().runs().collect();
    let runs = runs.into_iter().enumerate().map(|(index, run)| {
        json!([
            [run.generation, run.evaluations, run.population as u64],
            [run.value, run.violation],
            [run.scale_factor, run.crossover_rate],
            run.elite,
            digest(&session.population(index).unwrap()),
        ])
    });
    let runs: Vec<_> = runs.collect();
    let best = session.progress().best();
    json!({ "runs": runs, "best": best.as_ref().map(Solution::position) })
}

/// All that the interface shows of a checkpoint.
fn observe(case: &Case, fixture: &Path) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let copy = |name: &str| {
        std::fs::copy(fixture, folder.path().join(name)).unwrap();
        open(case, &folder.path().join(name))
    };
    let mut session = copy("continued");
    assert!(session.is_resumed());
    let mut seen = json!({
        "seed": session.progress().seed(),
        "nanoseconds": session.progress().elapsed().as_nanos() as u64,
        "loaded": state(&mut session),
    });
    for _ in 0..STEPS {
        session.step().unwrap();
    }
    // The clock, and a driver's rounding, differ from machine to machine.
    if !case.name.contains("timed") && session.device().kind == DeviceKind::Cpu {
        seen["continued"] = state(&mut session);
    }

    let mut session = copy("stopped");
    session.stop().unwrap();
    let outcome = session.run().unwrap();
    let history = outcome.runs().iter().flat_map(|run| run.history());
    let history = history.map(|at| json!([at.evaluations, at.value, at.scale_factor, at.elite]));
    seen["history"] = crc32fast::hash(Value::from_iter(history).to_string().as_bytes()).into();
    seen["dispatches"] = outcome.cost().dispatches.into();
    seen
}

fn write(case: &Case, fixture: &Path) {
    let mut session = open(case, fixture);
    while !(case.is_due)(&session.progress()) && session.step().unwrap() {}
    session.stop().unwrap();
    let seen = format!("{}\n", observe(case, fixture));
    std::fs::write(fixture.with_extension("json"), seen).unwrap();
}

fn fixtures(version: u32) -> Vec<(Case, PathBuf)> {
    let writes = std::env::var("ADEPBX_NEW_FIXTURES") == Ok(version.to_string());
    let cases = cases::of_format(version).into_iter().map(|case| {
        let path = Path::new(FOLDER).join(format!("v{version}-{}.adepbx", case.name));
        if writes && !path.exists() {
            write(&case, &path);
        }
        (case, path)
    });
    cases.collect()
}

fn assert_opens_whole(version: u32) {
    for (case, fixture) in fixtures(version) {
        println!("{}", fixture.display());
        assert_eq!(std::fs::read(&fixture).unwrap()[8], version as u8);
        let expected = std::fs::read(fixture.with_extension("json")).unwrap();
        let mut expected: Value = serde_json::from_slice(&expected).unwrap();
        let seen = observe(&case, &fixture);
        // An earlier `auto` goes on with today's methods, so it gives other bits from there on.
        if version < 3 && case.name.starts_with("auto") && !case.name.contains("timed") {
            let value = |state: &Value| state["runs"][0][1][0].as_f64().unwrap();
            assert!(value(&seen["continued"]) <= value(&expected["loaded"]));
            expected["continued"] = seen["continued"].clone();
        }
        assert_eq!(seen, expected);

        // Saved again in today's format, it still holds the same.
        let folder = tempfile::tempdir().unwrap();
        let again = folder.path().join("again");
        std::fs::copy(&fixture, &again).unwrap();
        open(&case, &again).stop().unwrap();
        assert_eq!(observe(&case, &again), expected);

        let outcome = open(&case, &again).run().unwrap();
        assert_ne!(outcome.stop_reason(), StopReason::Interrupted);
    }
}

#[test]
fn checkpoints_of_format_1_open_whole() {
    assert_opens_whole(1);
}

#[test]
fn checkpoints_of_format_2_open_whole() {
    assert_opens_whole(2);
}

#[test]
fn checkpoints_of_format_3_open_whole() {
    assert_opens_whole(3);
}
