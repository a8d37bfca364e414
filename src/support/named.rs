//! Parses a fieldless enum from its `Display` text.

/// Implements `FromStr`, with an error that lists the spellings, for an enum that derives strum's
/// `Display` and `VariantArray`.
macro_rules! named {
    ($type:ty, $setting:literal) => {
        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::support::named::find(
                    <Self as strum::VariantArray>::VARIANTS,
                    $setting,
                    text,
                )
            }
        }
    };
}

pub(crate) use named;

pub(crate) fn find<T: Clone + ToString>(
    all: &[T],
    setting: &'static str,
    text: &str,
) -> crate::Result<T> {
    let names: Vec<_> = all.iter().map(T::to_string).collect();
    let index = names.iter().position(|name| name == text);
    index.map(|index| all[index].clone()).ok_or_else(|| {
        let reason = format!("must be one of {}; got {text:?}", names.join(", "));
        crate::Error::setting(setting, reason)
    })
}
