//! The forms in which live values are stored.
//!
//! A stored type spells out its own names and types, so a file changes only when one of those
//! does. After renaming a live field, write `stored_name as live_name: Type` in its stored form.

use std::collections::VecDeque;

pub(crate) trait Stored<Live> {
    fn store(live: &Live) -> Self;
    fn load(self) -> Live;
}

/// Declares stored structs, in which every field must be present and no other may be. The live
/// fields listed after `without` are not stored, and load as their defaults.
macro_rules! stored {
    ($($name:ident($($live:ident)::+ $(, without $($skipped:ident),+)?) {
        $($field:ident $(as $renamed:ident)?: $type:ty),+ $(,)?
    })+) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $name {
            // Without this, a missing `Option` would load as `None`.
            $(#[serde(deserialize_with = "serde::Deserialize::deserialize")] $field: $type),+
        }

        impl $crate::stored::Stored<$($live)::+> for $name {
            fn store(live: &$($live)::+) -> Self {
                let $($live)::+ { $($($renamed:)? $field,)+ .. } = live;
                Self { $($field: $crate::stored::Stored::store($field)),+ }
            }

            fn load(self) -> $($live)::+ {
                $(let $field = $crate::stored::Stored::load(self.$field);)+
                $($live)::+ { $($($renamed:)? $field,)+ $($($skipped: Default::default()),+)? }
            }
        }
    )+};
}

/// Declares stored enums, whose variants are stored under their names in kebab case.
macro_rules! stored_enums {
    ($($name:ident($live:ty) { $($variant:ident $(($value:ident: $type:ty))?),+ $(,)? })+) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub(crate) enum $name { $($variant $(($type))?),+ }

        impl $crate::stored::Stored<$live> for $name {
            fn store(live: &$live) -> Self {
                type Live = $live;
                match live { $(Live::$variant $(($value))? =>
                    Self::$variant $(($crate::stored::Stored::store($value)))?),+ }
            }

            fn load(self) -> $live {
                type Live = $live;
                match self { $(Self::$variant $(($value))? =>
                    Live::$variant $(($crate::stored::Stored::load($value)))?),+ }
            }
        }
    )+};
}

/// Stores types as they are: plain ones, and public ones whose serialised form is promised.
macro_rules! as_they_are {
    ($($type:ty),+ $(,)?) => {$(
        impl $crate::stored::Stored<Self> for $type {
            fn store(live: &Self) -> Self {
                live.clone()
            }

            fn load(self) -> Self {
                self
            }
        }
    )+};
}

pub(crate) use {as_they_are, stored, stored_enums};

as_they_are! { bool, u32, u64, usize, f64, String, std::time::Duration }
as_they_are! { [f64; 2], (f64, Option<f64>), (u64, [f64; 3]) }

macro_rules! collections {
    ($($collection:ident .$end:ident),+) => {$(
        impl<Live, Form: Stored<Live>> Stored<$collection<Live>> for $collection<Form> {
            fn store(live: &$collection<Live>) -> Self {
                live.iter().map(Form::store).$end()
            }

            fn load(self) -> $collection<Live> {
                self.into_iter().map(Form::load).$end()
            }
        }
    )+};
}

collections! { Vec.collect, VecDeque.collect, Option.next }
