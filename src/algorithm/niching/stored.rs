//! The stored form of a struct that holds a `NicheCma`, whose fields are stored among its own.

/// As `stored!`, but each field names its path in the live value, and `$load` rebuilds that value.
macro_rules! flattened {
    ($name:ident($live:ty) { $($field:ident = $($path:ident).+: $type:ty,)+ } => $load:expr) => {
        pub(crate) enum $name {}

        impl $crate::support::stored::Stored<$live> for $name {
            fn store(live: &$live, out: &mut Vec<u8>) {
                let count = [$(stringify!($field)),+].len();
                $crate::support::stored::open(ciborium_ll::Header::Map(Some(count)), out);
                $($crate::support::stored::write(stringify!($field), out);
                <$type>::store(&live.$($path).+, out);)+
            }

            fn load(input: &mut &[u8]) -> $crate::support::stored::Loaded<$live> {
                let names = [$(stringify!($field)),+];
                let mut values = $crate::support::stored::fields(input, &names)?.into_iter();
                $(let $field = <$type>::load(&mut values.next().unwrap_or_default())?;)+
                Ok($load)
            }
        }
    };
}

pub(super) use flattened;
