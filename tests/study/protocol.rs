//! Campaigns through the library: the protocol and the statistics.

use std::cmp::Ordering;

use adepbx::algorithm::Adepbx;
use adepbx::study::{Campaign, Entry};
use adepbx::suite::{Data, Suite};
use adepbx::{Device, Optimizer, Precision, Repair, StopReason};

const DATA: Data = Data::Instance(1);

fn campaign(functions: &[usize], entries: &[&str]) -> Campaign {
    Campaign::new(Suite::Cec2005)
        .data(DATA)
        .dim(2)
        .functions(functions.iter().copied())
        .entries(entries.iter().map(|text| text.parse::<Entry>().unwrap()))
        .runs(5)
        .evaluations(1_500)
        .population(30)
        .device(Device::Cpu)
        .seed(3)
}

/// Checks the sampled figures of F1 against the whole history of the same runs.
fn assert_agrees_with_history(device: Device, polish: bool) {
    let campaign = campaign(&[1], &["adepbx"])
        .evaluations(10_500)
        .repair(Repair::Clip);
    let results = campaign
        .device(device.clone())
        .precision(Precision::F32)
        .polish(polish)
        .run()
        .unwrap();
    let cell = &results.cells()[0];
    let outcome = Optimizer::new(Suite::Cec2005.problem(1, 2, &DATA).unwrap())
        .device(device)
        .precision(Precision::F32)
        .repair(Repair::Clip)
        .polish(polish)
        .burst(1)
        .population(30)
        .runs(5)
        .seed(cell.seed())
        .max_evaluations(10_500)
        .target_error(1e-8)
        .history(true)
        .minimize()
        .unwrap();
    assert_eq!(results.checkpoints(), [1_000, 10_000, 10_500]);
    assert!(cell.success_rate() > Some(0.0));
    for (run, whole) in cell.runs().iter().zip(outcome.runs()) {
        let history = whole.history();
        let at = |count| {
            history
                .iter()
                .rfind(|each| each.evaluations <= count)?
                .error
        };
        let reached = history.iter().find(|each| each.error <= Some(1e-6));
        assert_eq!(run.checkpoint_errors, [1_000, 10_000, 10_500].map(at));
        assert_eq!(
            run.evaluations_to_accuracy,
            reached.map(|each| each.evaluations)
        );
        assert_eq!(Some(run.error), whole.solution().error());
        assert_eq!(run.evaluations, whole.evaluations());
    }
}

#[test]
fn checkpoints_and_successes_agree_with_the_whole_history() {
    assert_agrees_with_history(Device::Cpu, false);
    assert_agrees_with_history(Device::Cpu, true);
    assert_agrees_with_history(Device::BestGpu, false);
}

#[test]
fn a_checkpoint_inside_the_first_population_has_no_error() {
    let results = campaign(&[9], &["adepbx:population=1001"]).run().unwrap();
    for run in results.cells()[0].runs() {
        assert_eq!(run.checkpoint_errors, [None, Some(run.error)]);
    }
}

#[test]
fn the_defaults_are_the_suites_protocol() {
    let run = |suite, dim| {
        let campaign = Campaign::new(suite)
            .data(DATA)
            .dim(dim)
            .functions([1])
            .device(Device::Cpu);
        campaign.entries([Entry::new(Adepbx::default())]).seed(1)
    };
    let small = run(Suite::Cec2005, 2).run().unwrap();
    assert_eq!(small.checkpoints(), [1_000, 10_000, 20_000]);
    let cell = &small.cells()[0];
    assert_eq!((cell.runs().len(), cell.success_rate()), (25, Some(1.0)));
    assert!(
        cell.runs()
            .iter()
            .all(|run| run.stop == StopReason::Target && run.error <= 1e-8)
    );

    let large = run(Suite::Cec2010, 20).runs(1).run().unwrap();
    assert_eq!(large.checkpoints(), [2_400, 12_000, 60_000]);
    let cell = &large.cells()[0];
    assert_eq!(
        (cell.runs()[0].evaluations, cell.success_rate()),
        (60_000, None)
    );
}

#[test]
fn success_performance_charges_for_the_failed_runs() {
    let results = campaign(&[9], &["adepbx:population=8"])
        .runs(40)
        .run()
        .unwrap();
    let cell = &results.cells()[0];
    let counts: Vec<_> = cell
        .runs()
        .iter()
        .filter_map(|run| run.evaluations_to_accuracy)
        .collect();
    let successes = counts.len() as f64;
    assert!((1..40).contains(&counts.len()));
    assert_eq!(cell.success_rate(), Some(successes / 40.0));
    let expected = counts.iter().sum::<u64>() as f64 / successes * 40.0 / successes;
    assert!((cell.success_performance().unwrap() / expected - 1.0).abs() < 1e-12);
}

#[test]
fn related_functions_share_a_seed_and_others_do_not() {
    let all: Vec<_> = (1..=25).collect();
    let results = campaign(&all, &["adepbx"])
        .runs(1)
        .evaluations(30)
        .run()
        .unwrap();
    let cells = results.cells();
    let first_alike = |seed| {
        cells
            .iter()
            .find(|cell| cell.seed() == seed)
            .unwrap()
            .function()
    };
    let groups: Vec<_> = cells.iter().map(|cell| first_alike(cell.seed())).collect();
    let expected = [
        1, 1, 1, 1, 5, 6, 7, 8, 9, 9, 11, 12, 13, 14, 15, 15, 15, 18, 18, 18, 21, 21, 21, 24, 24,
    ];
    assert_eq!(groups, expected);
}

#[test]
fn a_cell_does_not_depend_on_the_other_cells() {
    let alone = campaign(&[4], &["adepbx:q=2"]).run().unwrap();
    let among = campaign(&[9, 4, 1], &["adepbx", "adepbx:q=2"])
        .run()
        .unwrap();
    assert_eq!(
        alone.cells()[0].runs(),
        among.cell(4, "adepbx:q=2").unwrap().runs()
    );
    assert_ne!(
        alone.cells()[0].runs(),
        among.cell(4, "adepbx").unwrap().runs()
    );
}

#[test]
fn errors_below_the_stop_error_tie_only_with_early_stop() {
    let solved = campaign(&[1], &["adepbx", "adepbx:population=100"]).evaluations(8_000);
    let early = solved.clone().run().unwrap();
    assert_ne!(
        early.cells()[0].summary().mean,
        early.cells()[1].summary().mean
    );
    assert_eq!(
        (early.mean_ranks(), early.first_places()),
        (vec![1.5, 1.5], vec![1, 1])
    );
    assert_eq!(early.comparisons()[0].p_value, 1.0);

    let whole = solved.early_stop(false).run().unwrap();
    assert!(
        whole.cells()[0]
            .runs()
            .iter()
            .all(|run| run.evaluations == 8_000)
    );
    assert_eq!(whole.mean_ranks(), [1.0, 2.0]);
}

#[test]
fn a_search_beats_random_sampling_whichever_comes_first() {
    let sampling = "adepbx:population=1500";
    let entries = ["adepbx", sampling, "adepbx:population=1501"];
    let results = campaign(&[1, 2], &entries).runs(10).run().unwrap();
    assert_eq!(results.first_places(), [2, 0, 0]);
    assert_eq!(results.comparisons().len(), 4);
    for test in results.comparisons() {
        assert_eq!(test.verdict, Ordering::Less);
        assert_eq!(test.adjusted_p_value, 2.0 * test.p_value);
    }
    let reversed = campaign(&[1], &[sampling, "adepbx"])
        .runs(10)
        .run()
        .unwrap();
    assert_eq!(reversed.comparisons()[0].verdict, Ordering::Greater);
}

#[test]
fn bad_settings_are_refused_before_anything_is_written() {
    let root = tempfile::tempdir().unwrap();
    let good = || campaign(&[1], &["adepbx"]);
    let cases = [
        (good().functions(1..), "got 26"),
        (good().functions([0]), "got 0"),
        (good().functions([]), "functions: needs at least one"),
        (campaign(&[1], &[]), "algorithms: needs at least one"),
        (
            campaign(&[1], &["adepbx", "adepbx:scale-factor=0.5"]),
            "are the same",
        ),
        (campaign(&[1], &["adepbx", "adepbx:q=31"]), "got 31"),
        (
            campaign(&[1], &["adepbx", "adepbx:population=1e12"]),
            "does not fit",
        ),
        (good().runs(0), "runs: must be"),
        (good().runs(usize::MAX), "runs: must be"),
        (good().evaluations(0), "evaluations: must be"),
        (good().dim(usize::MAX), "dim:"),
        (
            good().dim(10).data(Data::Directory(root.path().into())),
            "found no",
        ),
    ];
    for (campaign, expected) in cases {
        let error = campaign.folder(root.path().join("out")).run().unwrap_err();
        assert!(
            error.is_bad_input() && error.to_string().contains(expected),
            "{error}"
        );
    }
    assert!(!root.path().join("out").exists());
}

#[test]
fn an_entry_is_labelled_with_its_settings() {
    let built = Entry::new(Adepbx::default().q(10)).population(4000);
    assert_eq!(built.label(), "adepbx:population=4000:q=10");
    let parsed = " adepbx : q = 10\n:population=4e3"
        .parse::<Entry>()
        .unwrap();
    assert_eq!(parsed.label(), "adepbx:q=10:population=4e3");
    for text in [
        "",
        "adepbx:",
        "adepbx:q",
        "adepbx:z=1",
        "adepbx:population=-4",
        "<b>",
    ] {
        assert!(text.parse::<Entry>().unwrap_err().is_bad_input(), "{text}");
    }
}

#[test]
fn a_runs_record_does_not_depend_on_the_runs_beside_it() {
    let searching = campaign(&[6], &["sade", "dms-l-pso"])
        .dim(5)
        .evaluations(12_000);
    let (few, many) = (
        searching.clone().runs(2).run().unwrap(),
        searching.runs(9).run().unwrap(),
    );
    for (few, many) in few.cells().iter().zip(many.cells()) {
        assert_eq!(few.runs(), &many.runs()[..2]);
    }
}
