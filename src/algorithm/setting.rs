//! Reaching any algorithm's settings by name, through their serialised form.

use ciborium::Value;

use super::Algorithm;
use crate::support::count;
use crate::support::error::{Error, Result};
use crate::support::stored::transcode;

impl Algorithm {
    /// Changes the setting that has a builder method of this `name`, from text such as `0.9`,
    /// `25` or `true`.
    pub fn with_setting(self, name: &str, value: &str) -> Result<Self> {
        let refuse = |reason: String| Error::setting("setting", reason);
        let mut fields = self.fields();
        let is_named = |(key, _): &(Value, Value)| key.as_text() == Some(name);
        let Some(index) = fields.iter().position(is_named) else {
            let known: Vec<_> = fields.iter().filter_map(|(key, _)| key.as_text()).collect();
            let known = match known.is_empty() {
                true => "none".into(),
                false => known.join(", "),
            };
            let reason = format!("{self} has these settings: {known}; got {name:?}");
            return Err(refuse(reason));
        };
        let (parsed, expected) = match fields[index].1 {
            Value::Bool(_) => (value.parse().ok().map(Value::Bool), "true or false"),
            Value::Float(_) => (value.parse().ok().map(Value::Float), "a number"),
            _ => (count::parse(value).map(Value::from), "a whole number"),
        };
        let mistyped = || refuse(format!("{name} must be {expected}; got {value:?}"));
        fields[index].1 = parsed.ok_or_else(mistyped)?;
        let tagged = Value::Map(vec![(self.name().into(), Value::Map(fields))]);
        transcode(&tagged).map_err(|_| mistyped())
    }

    fn fields(&self) -> Vec<(Value, Value)> {
        let tagged: Option<Value> = transcode(self).ok();
        let tagged = tagged.and_then(|value| value.into_map().ok());
        let fields = tagged.and_then(|mut tagged| tagged.pop()?.1.into_map().ok());
        fields.unwrap_or_default()
    }
}
