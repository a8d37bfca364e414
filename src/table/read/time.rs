//! Reads clock times, durations and dates as seconds.

use super::Parsed;
use super::text::{TextLine, quote};

const HOUR: f64 = 3600.0;

#[derive(Clone, Copy)]
pub(super) enum Time {
    /// A duration or a time of day, in seconds.
    Span(f64),
    /// Hours and minutes or minutes and seconds, as `12:30`, counted in the smaller unit.
    Pair(f64),
    /// The numbers of a date as written, the seconds from its midnight, and the zone's offset.
    Date([i64; 3], f64, Option<f64>),
}

pub(super) fn parse(field: &str) -> Option<Time> {
    if let Some(rest) = field.strip_prefix('P') {
        return iso_duration(rest).map(Time::Span);
    }
    if !field.starts_with(|c: char| c.is_ascii_digit() || c == '-') || field.len() > 48 {
        return None;
    }
    date(field)
        .or_else(|| compact_date(field))
        .or_else(|| span(field))
}

fn whole(digits: &str) -> Option<i64> {
    let fits = digits.len() < 10 && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|_| fits)
}

fn decimal(text: &str) -> Option<f64> {
    let fits = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    text.replace(',', ".").parse().ok().filter(|_| fits)
}

/// ISO 8601's `P1DT2H30M`, after the `P`. Months and years have no fixed length.
fn iso_duration(text: &str) -> Option<f64> {
    let (days, mut rest) = text.split_once('T')?;
    let mut seconds = match days {
        "" if !rest.is_empty() => 0.0,
        _ => decimal(days.strip_suffix('D')?)? * 24.0 * HOUR,
    };
    for (letter, unit) in [('H', HOUR), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            (seconds, rest) = (seconds + decimal(count)? * unit, after);
        }
    }
    (rest.is_empty() && seconds.is_finite()).then_some(seconds)
}

/// `1:02:03.5`, `02:03.5`, `1:02 PM`, and with days `1.02:03:04` or `1 days 02:03:04`.
fn span(text: &str) -> Option<Time> {
    let (text, sign) = text
        .strip_prefix('-')
        .map_or((text, 1.0), |rest| (rest, -1.0));
    let (head, tail) = text.split_once(':')?;
    let digits = tail.trim_end_matches(|c: char| !c.is_ascii_digit());
    let half = tail[digits.len()..].trim().replace('.', "").to_lowercase();
    let marks = [" days ", " day ", " days, ", " day, ", "."];
    let days = marks.iter().find_map(|mark| head.split_once(mark));
    let (count, head) = days.unwrap_or(("0", head));
    let sixtieth = |text: &str| {
        decimal(text).filter(|&it| it < 60.0 && text.find(['.', ',']).unwrap_or(text.len()) == 2)
    };
    let (minutes, seconds) = digits.split_once(':').unzip();
    let (mut hours, minutes) = (whole(head)? as f64, sixtieth(minutes.unwrap_or(digits))?);
    match &*half {
        "am" | "pm" if hours <= 12.0 => {
            hours = hours % 12.0 + if half == "pm" { 12.0 } else { 0.0 }
        }
        "" if days.is_some() && (seconds.is_none() || sign < 0.0) => return None,
        "" if seconds.is_none() => {
            let kind = if digits.len() > 2 {
                Time::Span
            } else {
                Time::Pair
            };
            return Some(kind(sign * (hours * 60.0 + minutes)));
        }
        "" => hours += 24.0 * whole(count)? as f64,
        _ => return None,
    }
    let seconds = seconds.map_or(Some(0.0), sixtieth)?;
    Some(Time::Span(sign * (hours * HOUR + minutes * 60.0 + seconds)))
}

/// `2024-03-01T10:00:00+01:00` and its shorter forms, or `01/03/2024` in either order.
fn date(text: &str) -> Option<Time> {
    let (day, clock) = text.split_once(['T', ' ']).unwrap_or((text, "0:00"));
    let mark = day.chars().find(|c| matches!(c, '-' | '/' | '.'))?;
    let mut parts = day.split(mark);
    let parts = [
        parts.next()?,
        parts.next()?,
        parts.next().filter(|_| parts.next().is_none())?,
    ];
    let lengths = parts.map(str::len);
    let is_short = mark == '/' || lengths == [2, 2, 2];
    if !(matches!(lengths, [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4]) || (is_short && day.len() <= 8)) {
        return None;
    }
    let mut numbers = [whole(parts[0])?, whole(parts[1])?, whole(parts[2])?];
    if mark == '.' && lengths[2] == 4 {
        // With points, the day always comes first.
        numbers.reverse();
    }
    let (clock, zone) = match (
        clock.strip_suffix('Z').or(clock.strip_suffix("UTC")),
        clock.find(['+', '-']),
    ) {
        (Some(clock), _) => (clock, Some(0.0)),
        (None, Some(at)) => {
            let digits = clock[at + 1..].replace(':', "");
            let offset =
                whole(&format!("{digits:0<4}")).filter(|_| matches!(digits.len(), 2 | 4))?;
            let sign = if clock[at..].starts_with('-') {
                -60
            } else {
                60
            };
            (
                &clock[..at],
                Some((sign * (offset / 100 * 60 + offset % 100)) as f64),
            )
        }
        (None, None) => (clock, None),
    };
    let seconds = match span(clock.trim())? {
        Time::Span(seconds) => seconds,
        Time::Pair(minutes) => minutes * 60.0,
        Time::Date(..) => return None,
    };
    (seconds <= 24.0 * HOUR).then_some(Time::Date(numbers, seconds, zone))
}

/// ISO 8601's basic form `20240301T101500Z`, also without seconds or with another separator.
fn compact_date(text: &str) -> Option<Time> {
    let (day, clock) = text.split_once(['T', ':', '_'])?;
    let end = clock.find(|c: char| !c.is_ascii_digit());
    let (clock, rest) = clock.split_at(end.unwrap_or(clock.len()));
    if day.len() != 8 || whole(day).is_none() || !matches!(clock.len(), 4 | 6) {
        return None;
    }
    let (year, month, day) = (&day[..4], &day[4..6], &day[6..]);
    let (hours, minutes, seconds) = (&clock[..2], &clock[2..4], &clock[4..]);
    let has_fraction = seconds.is_empty() && rest.starts_with(['.', ',']);
    date(&format!(
        "{year}-{month}-{day}T{hours}:{minutes}:{seconds:0<2}{rest}"
    ))
    .filter(|_| !has_fraction)
}

/// The day's number in the Gregorian calendar, if the date exists.
fn day_number([year, month, day]: [i64; 3]) -> Option<i64> {
    let leap_days = |year: i64| year / 4 - year / 100 + year / 400;
    let february = 28 + leap_days(year) - leap_days(year - 1);
    let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, earlier) = lengths.get(..month as usize)?.split_last()?;
    let before = 365 * year + leap_days(year - 1) + earlier.iter().sum::<i64>();
    (year >= 1000 && (1..=*length).contains(&day)).then_some(before + day)
}

/// Converts the times of one column to seconds.
#[derive(Default)]
pub(super) struct TimeColumn {
    /// The seconds in the smaller unit of a [`Time::Pair`], if a heading gives them.
    pair_unit: Option<f64>,
    /// Whether the day precedes the month, if a day above 12 shows the order.
    is_day_first: Option<bool>,
    /// The first cell, and its day (for a date), seconds and whether it has a zone.
    first: Option<(String, Option<i64>, f64, bool)>,
    previous: f64,
    has_risen: bool,
    /// The first line on which a time of day falls by hours, and whether below the first row's.
    pub fall: Option<(usize, bool)>,
}

impl TimeColumn {
    /// `headings` is the text above the column, and `cells` has its times.
    pub fn new(headings: &str, cells: impl Iterator<Item = Option<Time>>) -> Self {
        let headings = headings.to_lowercase();
        let units = [("h:m", 60.0), ("m:s", 1.0), ("min:s", 1.0)];
        let order = |time| match time {
            Time::Date([first, second, _], ..) if first.max(second) > 12 => Some(first > 12),
            _ => None,
        };
        Self {
            pair_unit: units
                .iter()
                .find(|(it, _)| headings.contains(it))
                .map(|unit| unit.1),
            is_day_first: cells
                .map(|time| time.and_then(order))
                .find_map(|order| order),
            ..Self::default()
        }
    }

    /// A duration in seconds, or for a date the seconds since the column's first.
    pub fn seconds(&mut self, time: Time, line: TextLine, field: &str) -> Parsed<f64> {
        let iso = "write the dates as 2024-03-01 or 2024-03-01 10:15:00";
        let (day, seconds, has_zone) = match time {
            Time::Span(seconds) => (None, seconds, false),
            Time::Pair(count) => {
                let doubt = "could be hours and minutes, or minutes and seconds; write the times \
                             as 0:12:30, or add (h:mm) or (mm:ss) to the column's name or unit";
                (None, count * self.pair_unit.ok_or(doubt)?, false)
            }
            Time::Date([a, b, c], seconds, zone) => {
                let date = match self.is_day_first {
                    _ if a > 99 => [a, b, c],
                    Some(true) if c > 99 => [c, b, a],
                    Some(false) if c > 99 => [c, a, b],
                    _ => {
                        return Err(format!(
                            "is ambiguous: the day or the month could come first; {iso}"
                        ));
                    }
                };
                let day = day_number(date).ok_or_else(|| format!("is not a date; {iso}"))?;
                (Some(day), seconds - zone.unwrap_or(0.0), zone.is_some())
            }
        };
        let first = self
            .first
            .get_or_insert_with(|| (quote(field), day, seconds, has_zone));
        if (first.1.is_some(), first.3) != (day.is_some(), has_zone) {
            return Err(format!(
                "and {} are times of different kinds; write them alike",
                first.0
            ));
        }
        if let Some((day, first_day)) = day.zip(first.1) {
            return Ok((day - first_day) as f64 * 24.0 * HOUR + (seconds - first.2));
        }
        self.has_risen |= seconds > first.2;
        if self.previous < 24.0 * HOUR && self.previous - seconds > 6.0 * HOUR {
            let has_wrapped =
                seconds < first.2 && (self.has_risen || self.previous - seconds > 12.0 * HOUR);
            self.fall.get_or_insert((line.number, has_wrapped));
        }
        self.previous = seconds;
        Ok(seconds)
    }

    pub fn has_dates(&self) -> bool {
        self.first.as_ref().is_some_and(|first| first.1.is_some())
    }

    /// What the seconds are counted from, for the summary.
    pub fn meaning(&self) -> String {
        match &self.first {
            Some((first, Some(_), ..)) => format!("seconds since the first row, {first}"),
            _ => "seconds, as a duration from 0:00:00".into(),
        }
    }
}
