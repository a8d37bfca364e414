//! Fitting a formula to a table.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use adepbx::TableReader;
use adepbx::fit::{Fit, Parameter};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::value::{Given, Keywords, Value};
use crate::{engine, report, watch};

/// A parameter's name, lower and upper bounds, and whether it is logarithmic and an integer.
type Described = (String, f64, f64, bool, bool);

/// `options` holds the data too, as a `table` with any `names`, or as a `path`.
#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    parameters: Vec<Described>,
    names: Option<Vec<String>>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let options = Keywords::new(options)?;
    let fit = (parameters.into_iter().map(parameter)).fold(builder(&options)?, Fit::parameter);
    let table = options.take("table", Value::table)?;
    let path = options.take("path", Value::path)?.unwrap_or_default();
    let reader = TableReader::new().given(options.take("sheet", Value::text)?, TableReader::sheet);
    let plot = options.take("plot", Value::path)?;
    options.finish()?;
    let table = engine::call(py, || match (table, names) {
        (Some(table), Some(names)) => table.with_names(names),
        (Some(table), None) => Ok(table),
        (None, _) => fit.read_table(reader, path),
    })?;
    let outcome = watch::aside(py, |interrupted| {
        fit.run_with(&table, |_| match interrupted.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        })
    })?;
    if let Some(path) = plot {
        engine::call(py, || outcome.plot(path))?;
    }
    report::fit(py, &outcome, table.notes())
}

fn parameter((name, lower, upper, logarithmic, integer): Described) -> Parameter {
    Parameter::new(name, lower..=upper)
        .given(logarithmic.then_some(()), |it, ()| it.logarithmic())
        .given(integer.then_some(()), |it, ()| it.integer())
}

fn builder(options: &Keywords) -> PyResult<Fit> {
    let sigma = options.take("sigma", Value::text)?;
    let weights = options.take("weights", Value::text)?;
    if sigma.is_some() && weights.is_some() {
        return Err(PyValueError::new_err("give sigma or weights, not both"));
    }
    let model = options.take("model", Value::text)?.unwrap_or_default();
    let device: Option<adepbx::Device> = options.take("device", Value::named)?;
    Ok(Fit::new(model)
        .given(sigma, Fit::sigma)
        .given(weights, Fit::weights)
        .given(options.take("loss", Value::named)?, Fit::loss)
        .given(options.take("loss_scale", Value::number)?, Fit::loss_scale)
        .given(options.take("seed", Value::count)?, Fit::seed)
        .given(device, Fit::device)
        .given(
            options.take("max_evaluations", Value::count)?,
            Fit::max_evaluations,
        )
        .given(
            options.take("max_generations", Value::count)?,
            Fit::max_generations,
        )
        .given(options.take("max_time", Value::seconds)?, Fit::max_time))
}
