//! Telling whether a checkpoint belongs to the problem and the settings at hand.

use ciborium::Value;

use crate::problem::{Objective, Problem, Variable, fingerprint};

/// What can be known of a problem. A closure or a bind group is known only by the problem's name.
pub(crate) struct Identity {
    /// The problem's name. Absent for WGSL with no bind group, whose file may move.
    pub name: Option<String>,
    pub variables: Vec<Variable>,
    pub source_checksum: Option<u32>,
    pub table_checksum: Option<u32>,
    pub has_violation_closure: bool,
    pub noisy: bool,
    pub fingerprint: Option<f64>,
    /// `equalities` and `inequalities` count the constraints that are not in a WGSL source.
    pub equalities: usize,
    pub inequalities: usize,
    pub equality_tolerance: Option<f64>,
}

impl Identity {
    pub fn of(problem: &Problem) -> Self {
        let source_checksum = match &problem.objective {
            Objective::Wgsl(source) => Some(crc32fast::hash(
                source.replace(['\r', '\u{feff}'], "").trim().as_bytes(),
            )),
            _ => None,
        };
        let constraints = match problem.objective {
            Objective::AskTell(constraints) => constraints,
            _ => problem.closures.shape(),
        };
        let is_named = source_checksum.is_none() || problem.bind_group.is_some();
        Self {
            name: is_named.then(|| problem.name.clone()),
            variables: problem.bounds.variables.clone(),
            source_checksum,
            table_checksum: problem
                .table
                .as_ref()
                .map(|table| crc32fast::hash(bytemuck::cast_slice(table.values()))),
            has_violation_closure: problem.closures.violation.is_some(),
            equalities: constraints.equalities,
            inequalities: constraints.separate_count() - constraints.equalities,
            equality_tolerance: problem.equality_tolerance,
            noisy: matches!(&problem.objective, Objective::Function(function) if function.without_noise().is_some()),
            fingerprint: fingerprint::of(problem),
        }
    }

    /// How `now` differs from this saved identity, if it does.
    pub fn mismatch(&self, now: &Self) -> Option<String> {
        let name = |identity: &Self| identity.name.clone().unwrap_or("WGSL".into());
        let constraints = |it: &Self| {
            (
                it.has_violation_closure,
                it.equalities,
                it.inequalities,
                it.equality_tolerance,
            )
        };
        let prints = self.fingerprint.zip(now.fingerprint);
        Some(if self.name != now.name {
            format!("the problem was {} and is now {}", name(self), name(now))
        } else if self.variables.len() != now.variables.len() {
            format!(
                "dim was {} and is now {}",
                self.variables.len(),
                now.variables.len()
            )
        } else if self.variables != now.variables {
            "the bounds, the starting box or the integer variables or logarithmic ones have changed"
                .into()
        } else if self.source_checksum != now.source_checksum {
            "the WGSL source has changed".into()
        } else if self.table_checksum != now.table_checksum {
            "the table has changed".into()
        } else if constraints(self) != constraints(now) {
            "the constraints have changed".into()
        } else if self.noisy != now.noisy {
            format!("the noise was {}", if self.noisy { "on" } else { "off" })
        } else if prints.is_some_and(|(stored, now)| fingerprint::differ(stored, now)) {
            "the function's data or instance has changed".into()
        } else {
            return None;
        })
    }
}

/// Names the first field in which two stored structs differ.
pub(super) fn difference(saved: &[u8], now: &[u8]) -> Option<String> {
    let fields = |mut bytes| {
        crate::support::stored::read::<Value>(&mut bytes)
            .ok()?
            .into_map()
            .ok()
    };
    let ((name, saved), (_, now)) = fields(saved)?
        .into_iter()
        .zip(fields(now)?)
        .find(|(saved, now)| saved != now)?;
    Some(format!(
        "{} was {} and is now {}",
        show(&name).replace('_', " "),
        show(&saved),
        show(&now)
    ))
}

fn show(value: &Value) -> String {
    match value {
        Value::Null => "not set".into(),
        Value::Bool(flag) => flag.to_string(),
        Value::Integer(number) => i128::from(*number).to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::Text(text) => text.clone(),
        Value::Array(items) => {
            let shown: Vec<_> = items.iter().take(4).map(show).collect();
            format!(
                "[{}{}]",
                shown.join(", "),
                if items.len() > 4 { ", …" } else { "" }
            )
        }
        // How serde writes an enum: its variant's name, then the variant's fields.
        Value::Map(fields) if fields.len() == 1 && fields[0].1.is_map() => {
            let (name, fields) = (show(&fields[0].0), show(&fields[0].1));
            format!("{name} {fields}").trim_end_matches(" ()").into()
        }
        Value::Map(fields) => {
            let shown: Vec<_> = fields
                .iter()
                .map(|(name, value)| format!("{} {}", show(name), show(value)))
                .collect();
            format!("({})", shown.join(", "))
        }
        other => format!("{other:?}"),
    }
}
