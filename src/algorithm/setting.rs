//! Reaching any algorithm's settings by name, through their serialised form.

use ciborium::Value;

use super::Algorithm;
use crate::support::error::{Error, Result};
use crate::support::stored::transcode;

impl Algorithm {
    /// Changes the setting that has a builder method of this `name`, from text such as `0.9`,
    /// `25` or `true`.
    pub fn with_setting(self, name: &str, value: &str) -> Result<Self> {
        let refuse = |reason: String| Error::setting("setting", reason);
        let mut fields = self.fields();
        let Some(index) = fields
            .iter()
            .position(|(key, _)| key.as_text() == Some(name))
        else {
            let known: Vec<_> = fields.iter().filter_map(|(key, _)| key.as_text()).collect();
            let known = if known.is_empty() {
                "none".into()
            } else {
                known.join(", ")
            };
            return Err(refuse(format!(
                "{self} has these settings: {known}; got {name:?}"
            )));
        };
        let (parsed, expected) = match fields[index].1 {
            Value::Bool(_) => (value.parse().ok().map(Value::Bool), "true or false"),
            Value::Float(_) => (value.parse().ok().map(Value::Float), "a number"),
            _ => (
                crate::support::count::parse(value).map(Value::from),
                "a whole number",
            ),
        };
        let mistyped = || refuse(format!("{name} must be {expected}; got {value:?}"));
        fields[index].1 = parsed.ok_or_else(mistyped)?;
        let tagged = Value::Map(vec![(self.name().into(), Value::Map(fields))]);
        transcode(&tagged).map_err(|_| mistyped())
    }

    fn fields(&self) -> Vec<(Value, Value)> {
        let tagged = transcode(self)
            .ok()
            .and_then(|value: Value| value.into_map().ok());
        let fields = tagged.and_then(|mut tagged| tagged.pop()?.1.into_map().ok());
        fields.unwrap_or_default()
    }
}
