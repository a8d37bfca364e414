//! A fit's parameters and their ranges.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::formula::is_name;
use crate::problem::{Bounds, Precision, Variable};
use crate::support::error::{Error, Result};

/// A parameter of a model. It parses from `a=0:10`, `k=1e-9:1:log`, `n=1:9:int` or `c=3`.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub(super) name: String,
    range: RangeInclusive<f64>,
    logarithmic: bool,
    integer: bool,
}

impl Parameter {
    /// A parameter that is searched in a finite `range`. Equal ends fix it.
    pub fn new(name: impl Into<String>, range: RangeInclusive<f64>) -> Self {
        Self {
            name: name.into(),
            range,
            logarithmic: false,
            integer: false,
        }
    }

    /// Searches on a logarithmic scale. The range must not include zero.
    #[must_use]
    pub fn logarithmic(mut self) -> Self {
        self.logarithmic = true;
        self
    }

    /// Restricts it to whole numbers.
    #[must_use]
    pub fn integer(mut self) -> Self {
        self.integer = true;
        self
    }

    pub(super) fn variable(&self) -> Result<Variable> {
        let refuse =
            |reason: String| Error::setting("parameter", format!("{:?}: {reason}", self.name));
        if !is_name(&self.name) {
            let rule = "a name has letters, digits and _, and starts with no digit";
            return Err(refuse(rule.into()));
        }
        if !(self.range.end() - self.range.start()).is_finite() {
            let reason = format!("the range must be finite; got {:?}", self.range);
            return Err(refuse(reason));
        }
        let resolved = Bounds::new([self.range.clone()])
            .and_then(|bounds| bounds.with_logarithmic(self.logarithmic.then_some(0)))
            .and_then(|bounds| bounds.with_integers(self.integer.then_some(0)))
            .and_then(|bounds| bounds.resolve(Precision::F64));
        match resolved {
            Ok(variables) => Ok(variables[0]),
            Err(Error::Variable { reason, .. }) => Err(refuse(reason)),
            Err(other) => Err(other),
        }
    }
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (name, rest) = text.split_once('=')?;
            let mut parts = rest.split(':').map(str::trim);
            let lower = parts.next()?.parse().ok()?;
            let upper = parts.next().map_or(Ok(lower), str::parse).ok()?;
            let plain = Self::new(name.trim(), lower..=upper);
            parts.try_fold(plain, |parameter, kind| match kind {
                "log" => Some(parameter.logarithmic()),
                "int" | "integer" => Some(parameter.integer()),
                _ => None,
            })
        };
        let rule = "must be NAME=LO:HI, perhaps with :log or :int, or NAME=VALUE to fix it";
        parse().ok_or_else(|| Error::setting("parameter", format!("{rule}; got {text:?}")))
    }
}
