//! One line of CSV for each run. It has no timings, so equal campaigns write equal bytes.

use std::io::{self, Write};

use crate::study::Results;

const COLUMNS: [&str; 9] = [
    "function",
    "algorithm",
    "run",
    "seed",
    "error",
    "evaluations",
    "generations",
    "stop",
    "evaluations_to_accuracy",
];

pub(super) fn write(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let checkpoints = results
        .checkpoints()
        .into_iter()
        .map(|count| format!("error_at_{count}"));
    writer.write_record(COLUMNS.map(String::from).into_iter().chain(checkpoints))?;
    let exact = |error: Option<f64>| error.map(|error| format!("{error:?}")).unwrap_or_default();
    for cell in results.cells() {
        for (index, run) in cell.runs().iter().enumerate() {
            let to_accuracy = run.evaluations_to_accuracy.map(|count| count.to_string());
            let fields = [
                cell.function().to_string(),
                cell.label().to_owned(),
                index.to_string(),
                cell.seed().to_string(),
                exact(Some(run.error)),
                run.evaluations.to_string(),
                run.generations.to_string(),
                run.stop.to_string(),
                to_accuracy.unwrap_or_default(),
            ];
            let errors = run.checkpoint_errors.iter().copied().map(exact);
            writer.write_record(fields.into_iter().chain(errors))?;
        }
    }
    writer.flush()
}
