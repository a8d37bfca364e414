//! A file's numbered lines, and the quoting of their text in messages.

#[derive(Clone, Copy)]
pub(super) struct TextLine<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

impl TextLine<'_> {
    pub fn error(self, reason: impl std::fmt::Display) -> String {
        format!("line {}: {reason}", self.number)
    }

    pub fn is_comment(self) -> bool {
        let text = trim(self.text);
        let marked = text.starts_with(['#', '%', '!']) || text.starts_with("//");
        marked && !starts_with_spreadsheet_error(text)
    }

    /// Whether the line holds more than whitespace, delimiters or a comment.
    pub fn has_content(self) -> bool {
        let is_filler = |c| is_blank(c) || matches!(c, ',' | ';' | '"' | '\0');
        !self.text.chars().all(is_filler) && !self.is_comment()
    }
}

/// `#N/A`, `#DIV/0!` and the `####` of a narrow column stand for data, so they start no comment.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    let field = text.split([',', ';', '\t', ' ']).next().unwrap_or(text);
    let is_code = field.starts_with('#') && !field.contains(char::is_lowercase);
    let is_error_code = is_code && field.ends_with(['!', '?']);
    let overflows = field.len() > 2 && text.trim_start_matches('#').starts_with([',', ';', '\t']);
    is_error_code || overflows || matches!(field, "#N/A" | "#NV" | "#N/D" | "#N/B" | "#Н/Д")
}

/// Consecutive lines of a file, which can be walked from either end.
#[derive(Clone, Copy)]
pub(super) struct LineRange<'a> {
    text: &'a str,
    pub first: usize,
    pub last: usize,
}

impl<'a> LineRange<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.strip_suffix('\n').unwrap_or(text);
        let last = 1 + text.bytes().filter(|&byte| byte == b'\n').count();
        Self {
            text,
            first: 1,
            last,
        }
    }

    /// The lines numbered from `first` to `last`, clipped to this range.
    pub fn cut(self, first: usize, last: usize) -> Self {
        let (first, last) = (first.max(self.first), last.min(self.last));
        if first > last {
            return Self {
                text: "",
                first,
                last,
            };
        }
        let bytes = |line: TextLine| line.text.len() + 1;
        let start: usize = self.lines().take(first - self.first).map(bytes).sum();
        let tail: usize = self.backwards().take(self.last - last).map(bytes).sum();
        let text = &self.text[start..self.text.len() - tail];
        Self { text, first, last }
    }

    pub fn lines(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        let numbered = self.text.split('\n').zip(self.first..=self.last);
        numbered.map(|(text, number)| TextLine { number, text })
    }

    pub fn backwards(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        let numbered = self.text.rsplit('\n').zip((self.first..=self.last).rev());
        numbered.map(|(text, number)| TextLine { number, text })
    }

    pub fn content(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        self.lines().filter(|line| line.has_content())
    }

    pub fn content_backwards(self) -> impl Iterator<Item = TextLine<'a>> + Clone {
        self.backwards().filter(|line| line.has_content())
    }
}

/// The first few of many items, for a message.
pub(super) fn list(mut items: impl Iterator<Item = impl ToString>, most: usize) -> String {
    let shown = items.by_ref().take(most).map(|item| item.to_string());
    let shown = shown.collect::<Vec<_>>().join(", ");
    shown + items.next().map_or("", |_| ", ...")
}

/// Blanks the control and bidirectional formatting characters, which a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    let is_bidi = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    trim(&text.replace(|c: char| c.is_control() || is_bidi(c), " ")).to_owned()
}

/// Spaces of every kind, byte-order marks and the end-of-file mark of DOS.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// The start of `text`, quoted and escaped for a message.
pub(super) fn quote(text: &str) -> String {
    let text = trim(text);
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
