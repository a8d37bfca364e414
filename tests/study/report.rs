//! The files that a campaign ends by writing.

use std::fs;

use adepbx::Device;
use adepbx::study::{Campaign, Entry};
use adepbx::suite::{Data, Suite};

#[test]
fn the_reports_hold_the_results_and_need_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let campaign = Campaign::new(Suite::Cec2005)
        .data(Data::Instance(1))
        .dim(2)
        .functions([1, 9])
        .entries(["adepbx", "adepbx:scale_factor=0.9"].map(|text| text.parse::<Entry>().unwrap()))
        .runs(5)
        .evaluations(1_500)
        .device(Device::Cpu)
        .seed(3);
    let results = campaign.folder(folder.path()).run().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();

    let error = |line: &str| line.split(',').nth(4).unwrap().parse().unwrap();
    let written: Vec<f64> = read("runs.csv").lines().skip(1).map(error).collect();
    let runs = results.cells().iter().flat_map(|cell| cell.runs());
    assert_eq!(written, runs.map(|run| run.error).collect::<Vec<_>>());

    assert!(read("tables.md").contains(r"| function | adepbx | adepbx:scale\_factor=0.9 |"));
    assert!(read("tables.tex").contains(r"function & adepbx & adepbx:scale\_factor=0.9 \\"));
    let page = read("report.html");
    assert_eq!(page.matches("<svg").count(), 2 + 2 * 2);
    for present in ["native engine", "instance 1", "Holm", "class=\"best\""] {
        assert!(page.contains(present), "{present}");
    }
    for absent in [
        "<script",
        "src=",
        "href=",
        "url(",
        "NaN",
        "Beside the paper",
    ] {
        assert!(!page.contains(absent), "{absent}");
    }
}

#[test]
fn the_default_campaign_is_the_papers_six_beside_its_figures() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("data_sphere.txt"), "1.5 ".repeat(100)).unwrap();
    let campaign = Campaign::new(Suite::Cec2005)
        .functions([1])
        .runs(2)
        .seed(1)
        .device(Device::Cpu);
    let campaign = campaign.data(Data::Directory(folder.path().into()));
    campaign.folder(folder.path()).run().unwrap();
    let tables = fs::read_to_string(folder.path().join("tables.md")).unwrap();
    for present in [
        "| function | source | adepbx | de | jade | jde | sade | dms-l-pso |",
        "| *paper* | *1.343e-62 (2.4e-61)* | *2.454e-28 (3.5e-28)* | *1.326e-54 (9.2e-54)* |",
        "here they are enforced",
    ] {
        assert!(tables.contains(present), "{tables}");
    }
}
