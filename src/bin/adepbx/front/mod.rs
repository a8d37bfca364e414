//! The Pareto front of `adepbx run`, as text, CSV and JSON.

mod plot;

use std::io::{self, Write};

use adepbx::{Outcome, RunOutcome, Solution};
pub use plot::svg;
use serde_json::{Value, json};

use crate::numbers::{listed, short};

/// The most points, and the most runs, in the text summary.
const SHOWN: usize = 9;

/// A row for each point. With several runs, the first column is the run's number.
pub fn csv(outcome: &Outcome) -> String {
    let (first, numbered) = (outcome.solution(), outcome.runs().len() > 1);
    let names =
        |letter: char, count: usize| (0..count).map(move |index| format!("{letter}{index}"));
    let header = numbered.then(|| "run".to_owned()).into_iter();
    let header = header
        .chain(names('x', first.position().len()))
        .chain(names('f', first.values().len()));
    let mut text = Vec::from_iter(header).join(",") + "\n";
    for (number, run) in outcome.runs().iter().enumerate() {
        for point in run.front() {
            let numbers = point.position().iter().chain(point.values());
            let cells = numbered.then(|| number.to_string()).into_iter();
            text += &Vec::from_iter(cells.chain(numbers.map(|each| format!("{each:?}")))).join(",");
            text.push('\n');
        }
    }
    text
}

/// Adds `values` and `front` to the `fields` of a run that has several objectives.
pub fn extend_json(fields: &mut Value, run: &RunOutcome) {
    if let values @ [_, _, ..] = run.solution().values() {
        let point = |point: &Solution| json!({ "x": point.position(), "values": point.values() });
        fields["values"] = json!(values);
        fields["front"] = run.front().iter().map(point).collect();
    }
}

/// Prints the range of each run's front and, for a single run, some evenly spaced points.
pub fn summarise(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let (runs, objectives) = (outcome.runs(), outcome.solution().values().len());
    for (number, run) in runs.iter().enumerate().take(SHOWN) {
        let range = |axis: usize| {
            let values = run.front().iter().map(|point| point.values()[axis]);
            let [least, most] = [f64::min, f64::max].map(|pick| values.clone().reduce(pick));
            Some(format!(
                "; f{axis} from {} to {}",
                short(least?),
                short(most?)
            ))
        };
        let which = if runs.len() > 1 {
            format!("run {number}: ")
        } else {
            String::new()
        };
        let count = run.front().len();
        let ranges = String::from_iter((0..objectives).filter_map(range));
        writeln!(
            out,
            "front      {which}{count} point{}{ranges}",
            if count == 1 { "" } else { "s" }
        )?;
    }
    let line = |point: &Solution| {
        let values = point
            .values()
            .iter()
            .map(|&value| format!("{:<13}", short(value)));
        format!(
            "{}  {}",
            Vec::from_iter(values).join(" "),
            listed(point.position().iter().copied().map(short))
        )
    };
    let heads = Vec::from_iter((0..objectives).map(|axis| format!("f{axis:<12}"))).join(" ");
    let (front, shown) = (runs[0].front(), runs[0].front().len().min(SHOWN));
    if !outcome.solution().is_feasible() {
        let violation = short(outcome.solution().violation());
        return writeln!(
            out,
            "violation  {violation} (INFEASIBLE)\n\n{heads}  x\n{}",
            line(outcome.solution())
        );
    }
    if runs.len() == 1 {
        writeln!(out, "\n{heads}  x")?;
        for index in 0..shown {
            let point = &front[index * (front.len() - 1) / (shown - 1).max(1)];
            writeln!(out, "{}", line(point))?;
        }
    }
    if runs.len() > 1 || front.len() > shown {
        writeln!(
            out,
            "\n--front FILE.csv and --json give every point, and --plot FILE.svg draws them"
        )?;
    }
    Ok(())
}
