//! The paper's experiment: six algorithms on CEC 2005 at D = 30, 50 runs of 300 000 evaluations.
//!
//! ```text
//! cargo run --release -- data fetch
//! cargo run --release --example reproduce_paper -- [--quick] [--enforce-bounds]
//! ```
//!
//! `--quick` makes 6 runs on F1 to F14, F18 and F22. The paper's figures only come out with the
//! bounds not enforced, so that is the default here. A stopped experiment resumes from its folder.

use std::ops::ControlFlow;
use std::process::ExitCode;

use adepbx::Repair;
use adepbx::study::{Campaign, Event};
use adepbx::suite::Suite;

const QUICK: &str = "--quick";
const ENFORCE_BOUNDS: &str = "--enforce-bounds";

fn main() -> ExitCode {
    let flags: Vec<_> = std::env::args_os().skip(1).collect();
    if let Some(flag) = flags
        .iter()
        .find(|&flag| flag != QUICK && flag != ENFORCE_BOUNDS)
    {
        eprintln!("error: the options are {QUICK} and {ENFORCE_BOUNDS}; got {flag:?}");
        return ExitCode::from(2);
    }
    let has = |name: &str| flags.iter().any(|flag| flag == name);
    match reproduce(has(QUICK), has(ENFORCE_BOUNDS)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn reproduce(quick: bool, enforce_bounds: bool) -> adepbx::Result<()> {
    let mut folder = String::from("target/paper");
    let mut campaign = Campaign::new(Suite::Cec2005)
        .dim(30)
        .evaluations(300_000)
        .runs(50)
        .early_stop(false)
        .seed(1);
    if quick {
        campaign = campaign.functions((1..=14).chain([18, 22])).runs(6);
        folder += "-quick";
    }
    if enforce_bounds {
        folder += "-bounded";
    } else {
        campaign = campaign.repair(Repair::None);
    }
    let results = campaign.folder(&folder).run_with(|event| {
        if let Event::Finished { cell, fraction, .. } = event {
            eprintln!(
                "{:3.0}%  F{} {}",
                100.0 * fraction,
                cell.function(),
                cell.label()
            );
        }
        ControlFlow::Continue(())
    })?;
    if let Some(results) = results {
        println!("{results}\nThe tests and plots are in {folder}/report.html");
    }
    Ok(())
}
