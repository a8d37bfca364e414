//! The library's results, as the fields of the package's dataclasses.

use adepbx::fit::FitOutcome;
use adepbx::{DeviceInfo, Outcome, Progress, Solution};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

type Fields<'py> = PyResult<Bound<'py, PyDict>>;

macro_rules! fields {
    ($dict:expr, $($name:ident: $value:expr,)+) => {{
        let dict = $dict;
        $(dict.set_item(pyo3::intern!(dict.py(), stringify!($name)), $value)?;)+
        Ok(dict)
    }};
}

pub fn device<'py>(py: Python<'py>, info: &DeviceInfo) -> Fields<'py> {
    fields! { PyDict::new(py),
        name: &info.name,
        kind: info.kind.to_string(),
        backend: &info.backend,
        f64: info.f64,
    }
}

fn solution<'py>(py: Python<'py>, solution: &Solution) -> Fields<'py> {
    fields! { PyDict::new(py),
        x: PyArray1::from_slice(py, solution.position()),
        value: solution.value(),
        violation: solution.violation(),
        feasible: solution.is_feasible(),
    }
}

pub fn progress<'py>(py: Python<'py>, progress: &Progress) -> Fields<'py> {
    fields! { PyDict::new(py),
        generation: progress.generation(),
        evaluations: progress.evaluations(),
        value: progress.value(),
        best: progress.best().map(|best| solution(py, &best)).transpose()?,
        fraction: progress.fraction(),
        seconds: progress.elapsed().as_secs_f64(),
    }
}

/// `None` with one objective.
fn front<'py>(py: Python<'py>, outcome: &Outcome) -> Option<Fields<'py>> {
    let front = outcome.best_run().front();
    let rows = |part: fn(&Solution) -> &[f64]| {
        let numbers = PyArray1::from_iter(py, front.iter().flat_map(part).copied());
        numbers.reshape([front.len(), part(outcome.solution()).len()])
    };
    (outcome.solution().values().len() > 1).then(|| {
        fields! { PyDict::new(py),
            x: rows(Solution::position)?,
            values: rows(Solution::values)?,
        }
    })
}

pub fn outcome<'py>(py: Python<'py>, outcome: &Outcome) -> Fields<'py> {
    let best = outcome.solution();
    fields! { solution(py, best)?,
        equalities: PyArray1::from_slice(py, best.equalities()),
        inequalities: PyArray1::from_slice(py, best.inequalities()),
        standard_error: best.standard_error(),
        minima: (outcome.best_run().minima().iter())
            .map(|each| solution(py, each))
            .collect::<PyResult<Vec<_>>>()?,
        minima_incomplete: outcome.best_run().minima_incomplete(),
        groups: outcome.best_run().groups(),
        front: front(py, outcome).transpose()?,
        evaluations: outcome.evaluations(),
        generations: outcome.best_run().generations(),
        stop: outcome.stop_reason().to_string(),
        seconds: outcome.cost().elapsed.as_secs_f64(),
        seed: outcome.seed(),
        precision: outcome.precision().to_string(),
        device: device(py, outcome.device())?,
    }
}

/// `notes` are the remarks made while reading the table's file.
pub fn fit<'py>(py: Python<'py>, fit: &FitOutcome, notes: &[String]) -> Fields<'py> {
    let (values, errors) = (PyDict::new(py), PyDict::new(py));
    for estimate in &fit.parameters {
        values.set_item(&estimate.name, estimate.value)?;
        errors.set_item(&estimate.name, estimate.standard_error)?;
    }
    let of_the_file = notes.iter().filter_map(|it| it.strip_prefix("warning: "));
    let warnings = of_the_file.chain(fit.warnings.iter().map(String::as_str));
    fields! { PyDict::new(py),
        values: values,
        standard_errors: errors,
        correlations: &fit.correlations,
        rss: fit.rss,
        r_squared: fit.r_squared,
        rows: fit.rows,
        degrees_of_freedom: fit.degrees_of_freedom,
        loss_scale: fit.loss_scale,
        warnings: warnings.collect::<Vec<_>>(),
        tries: fit.tries,
        agreeing_tries: fit.agreeing_tries,
        stop: fit.stop_reason.map_or("agreement".into(), |reason| reason.to_string()),
        evaluations: fit.evaluations,
        seed: fit.seed,
        device: device(py, &fit.device)?,
    }
}
