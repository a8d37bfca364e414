//! Text spellings of plain enums, shared by the command line and the stored formats.

/// Implements `Display` and `FromStr` for an enum from one list of spellings.
macro_rules! named {
    ($type:ty, $setting:literal, { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text {
                    $($name => Ok(Self::$variant),)+
                    _ => Err($crate::Error::setting(
                        $setting,
                        format!("must be one of {}; got {text:?}", [$($name),+].join(", ")),
                    )),
                }
            }
        }
    };
}

pub(crate) use named;
