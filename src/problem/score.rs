//! The order of evaluated points: those with a value first, by violation and then by value.
//! Twin: `shaders/score.wgsl`.

/// What the engines minimise: the value without bias, negated when maximising.
///
/// `violation` is zero where the point is feasible, and never NaN. In a constrained problem it is
/// positive where the value is NaN or +∞. Such a point beats none with a finite value, but its
/// violation still ranks it among its like, which leads a search to where the objective is defined.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Score {
    pub value: f64,
    pub violation: f64,
}

impl Score {
    /// The score of a point that was never evaluated.
    pub const WORST: Self = Self {
        value: f64::NAN,
        violation: f64::INFINITY,
    };

    /// The sort key. A violation is never negative, so its sign bit can mark a missing value.
    #[inline]
    pub fn key(self) -> (u64, u64) {
        let missing = u64::from(!self.is_number()) << 63;
        (self.violation.to_bits() | missing, key(self.value))
    }

    /// Whether the value is neither NaN nor +∞.
    #[inline]
    pub fn is_number(self) -> bool {
        self.value < f64::INFINITY
    }

    /// The violation as it compares with that of a point that has a value: infinite if this has none.
    #[inline]
    pub fn strict_violation(self) -> f64 {
        match self.is_number() || self.violation == 0.0 {
            true => self.violation,
            false => f64::INFINITY,
        }
    }

    #[inline]
    pub fn beats(self, other: Self) -> bool {
        self.key() < other.key()
    }
}

/// A position that was evaluated.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub position: Vec<f64>,
    pub score: Score,
}

/// An integer that orders like `value`, with both zeros equal and every NaN last.
#[inline(always)]
pub(crate) fn key(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    let ordered = bits ^ (((bits as i64 >> 63) as u64) | 1 << 63);
    if value.is_nan() { u64::MAX } else { ordered }
}

/// The scores of a population as an engine stores them: a value each, followed by a violation in
/// a constrained problem.
#[derive(Clone, Copy)]
pub(crate) struct Scores<'a> {
    pub scalars: &'a [f64],
    pub constrained: bool,
}

impl<'a> Scores<'a> {
    pub fn all(scalars: &'a [f64], constrained: bool) -> Self {
        Self {
            scalars,
            constrained,
        }
    }

    pub fn iter(self) -> impl Iterator<Item = Score> {
        (0..self.len()).map(move |index| self.get(index))
    }

    /// The first `count` scores of `scalars`, or as many as there are.
    pub fn first(count: usize, scalars: &'a [f64], constrained: bool) -> Self {
        let scalars = &scalars[..scalars.len().min(count * scalars_per_score(constrained))];
        Self::all(scalars, constrained)
    }

    /// The scores with indices in `start..end`.
    pub fn part(self, start: usize, end: usize) -> Self {
        let width = scalars_per_score(self.constrained);
        Self::all(&self.scalars[start * width..end * width], self.constrained)
    }

    /// The index and the score of the best, the first of equals.
    pub fn best(self) -> (u32, Score) {
        let best = (0..self.len()).min_by_key(|&index| self.get(index).key());
        best.map_or((0, Score::WORST), |index| (index as u32, self.get(index)))
    }

    pub fn len(&self) -> usize {
        self.scalars.len() / scalars_per_score(self.constrained)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Score {
        match self.constrained {
            true => Score {
                value: self.scalars[2 * index],
                violation: self.scalars[2 * index + 1],
            },
            false => Score {
                value: self.scalars[index],
                violation: 0.0,
            },
        }
    }
}

pub(crate) fn scalars_per_score(constrained: bool) -> usize {
    1 + usize::from(constrained)
}
