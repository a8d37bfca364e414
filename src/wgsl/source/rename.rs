//! Name mangling: gives the user's names a prefix that none of the library's names has.

use std::collections::HashSet;

use super::items::Item;
use super::tokens::{Token, closing, is_bare_name, text_at};

/// Names with these prefixes are written into the user's functions, where a local could capture
/// them.
const INSERTED: [&str; 4] = ["user_", "f32_", "f64_", "vector_"];

/// Renames every occurrence of a module-scope name. A local that shadows one is renamed with it,
/// so scopes need no tracking.
pub(crate) fn rename(tokens: &mut [Token], items: &[Item]) {
    let declared: HashSet<_> = items.iter().map(|item| item.name).collect();
    for item in items.iter().filter(|item| !item.is_directive()) {
        let mut index = item.range.start;
        while index < item.range.end {
            let (text, next) = (tokens[index].text, text_at(tokens, index + 1));
            let is_member = item.keyword == "struct" && next == ":";
            let clashes =
                declared.contains(text) || INSERTED.iter().any(|prefix| text.starts_with(prefix));
            if text == "@" && matches!(next, "builtin" | "interpolate" | "diagnostic") {
                // These attributes take fixed words, not expressions.
                index = closing(tokens, index + 2);
            } else if clashes && !is_member && is_bare_name(tokens, index) {
                tokens[index].output.insert_str(0, "user_");
            }
            index += 1;
        }
    }
}
