//! Serialisation to CBOR, with a stored schema that is separate from the in-memory (live) types.
//!
//! A stored type spells out its own names and types, so a file changes only when one of those
//! does. After renaming a live field, write `stored_name as live_name: Type` in its stored type.
//!
//! Serde's derives would generate several times as much code, and be as much slower to compile.
//! They are used only for the public types, whose serialised form is stable anyway.

use std::collections::VecDeque;

use ciborium_ll::{Decoder, Encoder, Header, simple};
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};

/// A loaded value, or the reason why loading failed.
pub(crate) type Loaded<T> = Result<T, String>;

pub(crate) trait Stored<Live> {
    fn store(live: &Live, out: &mut Vec<u8>);

    /// Takes one value from the front of `input`.
    fn load(input: &mut &[u8]) -> Loaded<Live>;

    fn to_bytes(live: &Live) -> Vec<u8> {
        let mut out = Vec::new();
        Self::store(live, &mut out);
        out
    }
}

pub(crate) fn write(value: &(impl Serialize + ?Sized), out: &mut Vec<u8>) {
    ciborium::into_writer(value, out).expect("a vector takes any bytes");
}

pub(crate) fn read<T: DeserializeOwned>(input: &mut &[u8]) -> Loaded<T> {
    ciborium::from_reader(input).map_err(|error| error.to_string())
}

/// Converts one serde type to another, such as a tree of values, by way of CBOR.
pub(crate) fn transcode<T: DeserializeOwned>(value: &impl Serialize) -> Loaded<T> {
    let mut bytes = Vec::new();
    write(value, &mut bytes);
    read(&mut &bytes[..])
}

pub(crate) fn open(header: Header, out: &mut Vec<u8>) {
    let pushed = Encoder::from(out).push(header);
    pushed.expect("a vector takes any bytes");
}

fn pull(input: &mut &[u8]) -> Option<Header> {
    Decoder::from(input).pull().ok()
}

/// The bytes of each named field of a map. Every one must be present, and no other may be.
pub(crate) fn fields<'a>(input: &mut &'a [u8], names: &[&str]) -> Loaded<Vec<&'a [u8]>> {
    let Some(Header::Map(Some(count))) = pull(input) else {
        return Err(format!("there is no map of {}", names.join(", ")));
    };
    let mut values = vec![&[][..]; names.len()];
    for _ in 0..count {
        let name: String = read(input)?;
        let index = names.iter().position(|known| *known == name);
        values[index.ok_or_else(|| format!("{name:?} is unknown"))?] = input;
        read::<IgnoredAny>(input)?;
    }
    match values.iter().position(|value| value.is_empty()) {
        Some(index) => Err(format!("{:?} is missing", names[index])),
        None => Ok(values),
    }
}

/// Reads an enum variant's name. A variant is stored as its name, or as a map from name to value.
pub(crate) fn variant(input: &mut &[u8]) -> Loaded<String> {
    if pull(&mut &**input) == Some(Header::Map(Some(1))) {
        pull(input);
    }
    read(input)
}

/// Declares stored structs. The live fields listed after `without` load as their defaults.
macro_rules! stored {
    ($($name:ident($live:ty $(, without $($skipped:ident),+)?) {
        $($field:ident $(as $renamed:ident)?: $type:ty),+ $(,)?
    })+) => {$(
        pub(crate) enum $name {}

        const _: () = {
            use $crate::support::stored::*;
            type Live = $live;
            const NAMES: &[&str] = &[$(stringify!($field)),+];

            impl Stored<Live> for $name {
                fn store(Live { $($($renamed:)? $field,)+ .. }: &Live, out: &mut Vec<u8>) {
                    open(ciborium_ll::Header::Map(Some(NAMES.len())), out);
                    $(write(stringify!($field), out);
                    <$type>::store($field, out);)+
                }

                fn load(input: &mut &[u8]) -> Loaded<Live> {
                    let mut values = fields(input, NAMES)?.into_iter();
                    $(let $field = <$type>::load(&mut values.next().unwrap_or_default())?;)+
                    Ok(Live { $($($renamed:)? $field,)+ $($($skipped: Default::default()),+)? })
                }
            }
        };
    )+};
}

/// Declares stored enums.
macro_rules! stored_enums {
    ($($name:ident($live:ty) {
        $($text:literal => $variant:ident $(($value:ident: $type:ty))?),+ $(,)?
    })+) => {$(
        pub(crate) enum $name {}

        const _: () = {
            use $crate::support::stored::*;
            type Live = $live;

            impl Stored<Live> for $name {
                fn store(live: &Live, out: &mut Vec<u8>) {
                    match live {$(Live::$variant $(($value))? => {
                        $(open(ciborium_ll::Header::Map(Some([$value].len())), out);)?
                        write($text, out);
                        $(<$type>::store($value, out);)?
                    })+}
                }

                #[allow(unreachable_patterns, reason = "two variants may share a name")]
                fn load(input: &mut &[u8]) -> Loaded<Live> {
                    match variant(input)?.as_str() {
                        $($text => Ok(Live::$variant $((<$type>::load(input)?))?),)+
                        other => Err(format!("{other:?} is unknown")),
                    }
                }
            }
        };
    )+};
}

/// Stores primitive and public types in their serde form.
macro_rules! stored_as_serde {
    ($($type:ty),+ $(,)?) => {$(
        impl $crate::support::stored::Stored<Self> for $type {
            fn store(live: &Self, out: &mut Vec<u8>) {
                $crate::support::stored::write(live, out);
            }

            fn load(input: &mut &[u8]) -> $crate::support::stored::Loaded<Self> {
                $crate::support::stored::read(input)
            }
        }
    )+};
}

pub(crate) use {stored, stored_as_serde, stored_enums};

stored_as_serde! { bool, u32, u64, usize, f64, String, std::time::Duration }
stored_as_serde! { [f64; 2], (f64, Option<f64>), (u64, [f64; 3]) }

impl<Live, Form: Stored<Live>> Stored<Option<Live>> for Option<Form> {
    fn store(live: &Option<Live>, out: &mut Vec<u8>) {
        match live {
            Some(live) => Form::store(live, out),
            None => open(Header::Simple(simple::NULL), out),
        }
    }

    fn load(input: &mut &[u8]) -> Loaded<Option<Live>> {
        match pull(&mut &**input) {
            Some(Header::Simple(simple::NULL)) => Ok(pull(input).and(None)),
            _ => Form::load(input).map(Some),
        }
    }
}

impl<Live, Form: Stored<Live>> Stored<Box<Live>> for Box<Form> {
    fn store(live: &Box<Live>, out: &mut Vec<u8>) {
        Form::store(live, out);
    }

    fn load(input: &mut &[u8]) -> Loaded<Box<Live>> {
        Form::load(input).map(Box::new)
    }
}

macro_rules! lists {
    ($($list:ident),+) => {$(
        impl<Live, Form: Stored<Live>> Stored<$list<Live>> for $list<Form> {
            fn store(live: &$list<Live>, out: &mut Vec<u8>) {
                open(Header::Array(Some(live.len())), out);
                live.iter().for_each(|live| Form::store(live, out));
            }

            fn load(input: &mut &[u8]) -> Loaded<$list<Live>> {
                let Some(Header::Array(Some(count))) = pull(input) else {
                    return Err("a list is missing".into());
                };
                let mut items = Vec::new();
                for _ in 0..count {
                    items.push(Form::load(input)?);
                }
                Ok(items.into())
            }
        }
    )+};
}

lists! { Vec, VecDeque }
