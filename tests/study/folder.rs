//! A campaign's folder: resuming, and what it refuses.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use adepbx::study::{Campaign, Entry, Event};
use adepbx::suite::{Data, Suite};
use adepbx::{Device, Precision, Repair};
use tempfile::{TempDir, tempdir};

const CELL: &str = "cells/f01-adepbx.cell";

/// The campaign that made the fixture, but for its seed of 5.
fn campaign(folder: &Path) -> Campaign {
    Campaign::new(Suite::Cec2005)
        .data(Data::Instance(1))
        .dim(2)
        .functions([1])
        .entries(["adepbx", "adepbx:q=3"].map(|text| text.parse::<Entry>().unwrap()))
        .population(8)
        .runs(3)
        .evaluations(24)
        .device(Device::Cpu)
        .folder(folder)
}

fn fixture() -> TempDir {
    copy_of("tests/fixtures/campaign_v1")
}

fn copy_of(fixture: &str) -> TempDir {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture);
    let copy = tempdir().unwrap();
    fs::create_dir(copy.path().join("cells")).unwrap();
    fs::copy(
        source.join("campaign.json"),
        copy.path().join("campaign.json"),
    )
    .unwrap();
    for cell in fs::read_dir(source.join("cells"))
        .unwrap()
        .map(Result::unwrap)
    {
        fs::copy(
            cell.path(),
            copy.path().join("cells").join(cell.file_name()),
        )
        .unwrap();
    }
    copy
}

/// Runs the campaign, and returns how many cells it had to compute.
fn computed(campaign: Campaign) -> usize {
    let mut count = 0;
    let results = campaign.run_with(|event| {
        count += usize::from(matches!(event, Event::Finished { .. }));
        ControlFlow::Continue(())
    });
    assert!(results.unwrap().is_some());
    count
}

fn runs_csv(folder: &TempDir) -> String {
    fs::read_to_string(folder.path().join("runs.csv")).unwrap()
}

#[track_caller]
fn assert_refused(campaign: Campaign, expected: &str) {
    let error = campaign.run().unwrap_err();
    assert!(
        error.is_bad_input() && error.to_string().contains(expected),
        "{error}"
    );
}

#[test]
fn a_folder_of_format_version_1_opens() {
    let folder = fixture();
    assert_eq!(computed(campaign(folder.path())), 0);
    let expected = include_str!("../fixtures/campaign_v1_runs.csv");
    assert!(runs_csv(&folder).lines().eq(expected.lines()));
}

#[test]
fn cells_of_auto_and_of_local_searches_in_format_1_open() {
    let folder = copy_of("tests/fixtures/campaign_v1_auto");
    let stored = Campaign::new(Suite::Cec2005)
        .data(Data::Instance(1))
        .dim(2)
        .functions([9])
        .entries(["auto", "sade"].map(|text| text.parse::<Entry>().unwrap()))
        .runs(2)
        .evaluations(1500)
        .polish(true)
        .repair(Repair::Clip)
        .device(Device::Cpu)
        .folder(folder.path());
    assert_eq!(computed(stored), 0);
    let expected = include_str!("../fixtures/campaign_v1_auto_runs.csv");
    assert!(runs_csv(&folder).lines().eq(expected.lines()));
    assert!(tables(&folder).contains("On F9, auto is that of an earlier release"));
}

fn tables(folder: &tempfile::TempDir) -> String {
    std::fs::read_to_string(folder.path().join("tables.md")).unwrap()
}

/// The tables of the stored campaign of `auto` in this format, once its runs are seen to be whole.
fn tables_of_auto(format: u32) -> String {
    let folder = copy_of(&format!("tests/fixtures/campaign_v{format}_auto"));
    let stored = Campaign::new(Suite::Cec2005)
        .data(Data::Instance(1))
        .dim(2)
        .functions([9])
        .entries(["auto".parse::<Entry>().unwrap()])
        .runs(2)
        .evaluations(1500)
        .device(Device::Cpu)
        .folder(folder.path());
    assert_eq!(computed(stored), 0);
    let expected = format!("tests/fixtures/campaign_v{format}_auto_runs.csv");
    let expected = std::fs::read_to_string(expected).unwrap();
    assert!(runs_csv(&folder).lines().eq(expected.lines()));
    tables(&folder)
}

#[test]
fn a_cell_of_auto_in_format_2_opens_and_is_told_from_todays() {
    assert!(tables_of_auto(2).contains("On F9, auto is that of version 0.1.0"));
}

#[test]
fn a_cell_of_auto_in_format_3_opens_as_todays() {
    assert!(!tables_of_auto(3).contains("auto is that of"));
}

#[test]
fn a_stopped_campaign_keeps_only_whole_cells_and_its_drawn_seed() {
    let (stopped, straight) = (tempdir().unwrap(), tempdir().unwrap());
    let mut drawn = 0;
    let results = campaign(stopped.path()).run_with(|event| {
        if let Event::Started { seed, .. } = event {
            drawn = seed;
        }
        match event {
            Event::Advanced {
                label: "adepbx:q=3",
                ..
            } => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    });
    assert!(results.unwrap().is_none());
    assert_eq!(computed(campaign(stopped.path())), 1);
    assert_eq!(computed(campaign(straight.path()).seed(drawn)), 2);
    assert_eq!(runs_csv(&stopped), runs_csv(&straight));
}

#[test]
fn functions_and_entries_can_be_added_and_respelt() {
    let folder = fixture();
    let entries =
        ["adepbx:q=2", "adepbx:q=03:scale_factor=0.5"].map(|text| text.parse::<Entry>().unwrap());
    assert_eq!(computed(campaign(folder.path()).functions([1, 2])), 2);
    assert_eq!(computed(campaign(folder.path()).entries(entries)), 1);
}

#[test]
fn other_settings_are_refused_with_both_values() {
    let folder = fixture();
    let same = || campaign(folder.path());
    assert_refused(same().seed(6), "seed is 5 there and 6 here");
    assert_refused(same().dim(3), "dim is 2 there and 3 here");
    assert_refused(same().runs(4), "runs is 3 there and 4 here");
    assert_refused(
        same().evaluations(25),
        "evaluations is 24 there and 25 here",
    );
    assert_refused(same().population(12), "population is 8 there and 12 here");
    assert_refused(
        same().data(Data::Instance(2)),
        "instance 1 there and instance 2 here",
    );
    assert_refused(same().noise(false), "noise is on there and off here");
    assert_refused(same().polish(true), "polish is off there and on here");
    assert_refused(same().early_stop(false), "1e-8 there and off here");
    assert_refused(same().repair(Repair::None), "own there and none here");
    assert_refused(same().precision(Precision::F32), "f64 there and f32 here");
    assert_refused(
        same().device(Device::BestGpu),
        "device is native engine there",
    );
}

#[test]
fn other_data_files_are_refused_wherever_they_lie() {
    let folder = tempdir().unwrap();
    let with_shift = |shift: &str| {
        let data = tempdir().unwrap();
        fs::write(data.path().join("data_sphere.txt"), shift.repeat(100)).unwrap();
        (
            campaign(folder.path())
                .dim(10)
                .data(Data::Directory(data.path().into())),
            data,
        )
    };
    let (first, moved, other) = (with_shift("1.5 "), with_shift("1.5 "), with_shift("2.5 "));
    assert_eq!((computed(first.0), computed(moved.0)), (2, 0));
    assert_refused(other.0, "the data differs");
}

#[test]
fn a_cell_from_another_campaign_is_refused() {
    let (folder, other) = (fixture(), tempdir().unwrap());
    campaign(other.path())
        .functions([1, 2])
        .seed(6)
        .run()
        .unwrap();
    fs::copy(other.path().join(CELL), folder.path().join(CELL)).unwrap();
    assert_refused(campaign(folder.path()), "seed is 6 there and 5 here");
    fs::copy(
        other.path().join("cells/f02-adepbx.cell"),
        other.path().join(CELL),
    )
    .unwrap();
    assert_refused(campaign(other.path()), "it holds F2");
}

#[test]
fn damaged_and_newer_files_are_refused_and_left_alone() {
    type Damage = fn(&mut Vec<u8>);
    let newer: Damage = |bytes| {
        *bytes = String::from_utf8_lossy(bytes)
            .replace("\"version\": 1", "\"version\": 2")
            .into();
    };
    let cases: [(&str, Damage, &str); 6] = [
        (CELL, |bytes| bytes.clear(), "damaged"),
        (CELL, |bytes| bytes.truncate(300), "damaged"),
        (CELL, |bytes| bytes[500] ^= 1, "damaged"),
        (CELL, |bytes| bytes[12] = 2, "format version 2"),
        ("campaign.json", |bytes| bytes.truncate(50), "damaged"),
        ("campaign.json", newer, "format version 2"),
    ];
    for (name, damage, expected) in cases {
        let folder = fixture();
        let path = folder.path().join(name);
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(&path, &bytes).unwrap();
        assert_refused(campaign(folder.path()), expected);
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn someone_elses_files_are_never_overwritten() {
    for name in [
        "runs.csv",
        "tables.md",
        "tables.tex",
        "report.html",
        "cells",
        "campaign.json",
    ] {
        let folder = tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, "[1]").unwrap();
        assert_refused(campaign(folder.path()), name);
        assert_refused(campaign(&path), "not a folder");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read_to_string(path).unwrap(), "[1]");
    }
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    assert_eq!(computed(campaign(folder.path())), 2);
    assert_eq!(
        fs::read_to_string(folder.path().join("notes.txt")).unwrap(),
        "mine"
    );
}

#[test]
fn a_folder_serves_one_campaign_at_a_time() {
    let folder = tempdir().unwrap();
    let first = campaign(folder.path()).run_with(|_| {
        assert_refused(campaign(folder.path()), "another campaign is running");
        ControlFlow::Break(())
    });
    assert!(first.unwrap().is_none());
    assert_eq!(computed(campaign(folder.path())), 2);
}
