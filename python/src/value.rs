//! Reading one keyword argument, with an error that states the rule and the value received.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use adepbx::Table;
use numpy::PyReadonlyArray2;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::engine::exception;

/// The keyword arguments that have not been read yet.
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn new(given: &Bound<'py, PyDict>) -> PyResult<Self> {
        given.copy().map(Self)
    }

    /// Removes the argument `name` and converts it with `read`. Python's `None` gives `None`.
    pub fn take<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(&Value<'py>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        let object = self.0.call_method1("pop", (name, self.0.py().None()))?;
        let value = (!object.is_none()).then_some(Value { name, object });
        value.as_ref().map(read).transpose()
    }

    /// Raises `TypeError` if any argument is left unread.
    pub fn finish(self) -> PyResult<()> {
        self.0.keys().iter().next().map_or(Ok(()), |name| {
            Err(PyTypeError::new_err(format!(
                "unexpected keyword argument {name:?}"
            )))
        })
    }
}

/// Calls a builder's method if its option was given.
pub trait Given: Sized {
    fn given<T>(self, option: Option<T>, set: impl FnMut(Self, T) -> Self) -> Self {
        option.into_iter().fold(self, set)
    }
}

impl<Builder> Given for Builder {}

pub struct Value<'py> {
    name: &'static str,
    object: Bound<'py, PyAny>,
}

impl<'py> Value<'py> {
    fn must_be<T>(&self, rule: &str, read: Option<T>) -> PyResult<T> {
        let Self { name, object } = self;
        read.ok_or_else(|| PyValueError::new_err(format!("{name}: must be {rule}; got {object:?}")))
    }

    pub fn flag(&self) -> PyResult<bool> {
        self.must_be("True or False", self.object.extract().ok())
    }

    pub fn number(&self) -> PyResult<f64> {
        self.must_be("a number", real(&self.object))
    }

    pub fn count<T: TryFrom<u64>>(&self) -> PyResult<T> {
        let count = whole(&self.object).and_then(|count| count.try_into().ok());
        self.must_be("a whole number, 0 or more, of at most 64 bits", count)
    }

    pub fn seconds(&self) -> PyResult<Duration> {
        let seconds = real(&self.object);
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        self.must_be("a number of seconds from 0 to 1e19", time)
    }

    pub fn text(&self) -> PyResult<String> {
        self.must_be("a string", self.object.extract().ok())
    }

    pub fn path(&self) -> PyResult<PathBuf> {
        self.must_be("a path", self.object.extract().ok())
    }

    /// Any type that the library parses from a name.
    pub fn named<T: FromStr<Err = adepbx::Error>>(&self) -> PyResult<T> {
        self.object.str()?.to_str()?.parse().map_err(exception)
    }

    pub fn indices(&self) -> PyResult<Vec<usize>> {
        let index = |item: PyResult<_>| whole(&item.ok()?)?.try_into().ok();
        let items = self.object.try_iter().ok();
        let indices = items.and_then(|items| items.map(index).collect());
        // A mask of 0s and 1s, passed by mistake, is recognised by its repeated entries.
        let is_set = |all: &Vec<usize>| BTreeSet::from_iter(all).len() == all.len();
        let rule = "the variables' indices from 0, each once, and not a mask";
        self.must_be(rule, indices.filter(is_set))
    }

    /// Each setting's name and value, as the library parses them.
    pub fn settings(&self) -> PyResult<Vec<(String, String)>> {
        let items = self.object.call_method0("items").ok();
        let items = self.must_be("a mapping from names to values", items)?;
        let spell = |item: PyResult<Bound<'py, PyAny>>| {
            let (name, value): (Bound<PyAny>, Bound<PyAny>) = item?.extract()?;
            Ok((name.to_string(), value.to_string().to_lowercase()))
        };
        items.try_iter()?.map(spell).collect()
    }

    /// This method and the next two expect an array, which the Python side has already made.
    pub fn rows(&self) -> PyResult<Vec<Vec<f64>>> {
        let array: PyReadonlyArray2<f64> = self.object.extract()?;
        let array = array.as_array();
        Ok(array.outer_iter().map(|row| row.to_vec()).collect())
    }

    pub fn ranges(&self) -> PyResult<Vec<RangeInclusive<f64>>> {
        let range = |row: &Vec<f64>| match row[..] {
            [lower, upper] => Some(lower..=upper),
            _ => None,
        };
        let ranges = self.rows()?.iter().map(range).collect();
        self.must_be("a (lower, upper) pair for each variable", ranges)
    }

    pub fn table(&self) -> PyResult<Table> {
        let array: PyReadonlyArray2<f64> = self.object.extract()?;
        let array = array.as_array();
        Table::new(array.ncols(), array.iter().copied().collect()).map_err(exception)
    }
}

/// Any number except a bool, which would be a mistaken attempt to switch the option on or off.
fn real(object: &Bound<'_, PyAny>) -> Option<f64> {
    let is_flag = object.extract::<bool>().is_ok();
    object.extract().ok().filter(|_| !is_flag)
}

/// An integer, or a float such as `1e6` that holds one exactly.
fn whole(object: &Bound<'_, PyAny>) -> Option<u64> {
    let number = real(object)?;
    let is_exact = number.fract() == 0.0 && (0.0..=9e15).contains(&number);
    object.extract().ok().or(is_exact.then_some(number as u64))
}
