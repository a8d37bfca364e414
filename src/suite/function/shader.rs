//! Writes the constants that specialise shaders/functions/ for one function.
//! A chunk is a vec4 of four consecutive variables.

use super::math::sine_series;
use super::{Basic, Matrix, Term, Transform};
use crate::problem::Precision;
use crate::problem::function::FunctionShader;

const LIBRARY: &str = concat!(
    include_str!("../../../shaders/functions/math.wgsl"),
    include_str!("../../../shaders/functions/basic.wgsl"),
    include_str!("../../../shaders/functions/term.wgsl"),
);

/// A matrix is small if its rows fill at most this many chunks of four: see `suite_multiply`.
const SMALL_CHUNKS: usize = 16;

/// WGSL `const` declarations, and the array of constants that they index.
pub(super) struct Source {
    text: String,
    constants: Vec<f64>,
    /// The length of a matrix's input in chunks of four, with padding.
    rows: usize,
}

impl Source {
    /// Declares what the library needs for these terms, whose matrices all have one shape.
    pub fn new(precision: Precision, terms: &[&Term<f64>]) -> Self {
        let rotated = terms.iter().find(|term| term.matrix.is_some());
        let chunks = rotated.map_or(1, |term| {
            term.size.div_ceil(4) << usize::from(term.harmonic)
        });
        let small = chunks <= SMALL_CHUNKS;
        let mut source = Self {
            text: String::new(),
            constants: Vec::new(),
            rows: chunks.next_multiple_of(if small { 1 } else { 4 }),
        };
        source.count("ROWS", source.rows);
        source.flag("SMALL", small);
        source.flag("HARMONIC", rotated.is_some_and(|term| term.harmonic));
        source.flag("HAS_SCHWEFEL", terms[0].basic == Basic::Schwefel226);
        source.flag("DOUBLE", precision == Precision::F64);
        source.real("EPSILON", precision.epsilon());
        let series = sine_series(precision).map(|coefficient| format!("{coefficient:?}"));
        source.declare("SINE", format!("array<Real, 8>({})", series.join(", ")));
        for (basic, name) in Basic::NAMES {
            source.count(name, basic as usize);
        }
        source.count("WARP_LESS_ONE", Transform::LessOne as usize);
        source.count("WARP_STEP", Transform::Step as usize);
        source
    }

    fn declare(&mut self, name: &str, value: String) {
        self.text += &format!("const SUITE_{name} = {value};\n");
    }

    pub fn flag(&mut self, name: &str, value: bool) {
        self.declare(name, value.to_string());
    }

    pub fn count(&mut self, name: &str, value: usize) {
        self.declare(name, format!("{value}u"));
    }

    pub fn real(&mut self, name: &str, value: f64) {
        self.declare(name, format!("Real({value:?})"));
    }

    /// Declares whether variables at least 1/2 from `centre` are rounded to multiples of 1/2.
    pub fn step_centre(&mut self, centre: Option<&[f64]>) {
        let index = centre.map_or(0, |centre| self.list(centre, centre.len()));
        self.flag("STEPPED", centre.is_some());
        self.count("STEP_CENTRE", index);
    }

    /// Declares a `suite_Term`, which has no variables if the term is absent.
    pub fn term(&mut self, name: &str, term: Option<&Term<f64>>) {
        let fields = match term {
            None => "0u, 0u, 0u, 1.0, false, false, false, 0u, 0u, 0u, 0u".to_owned(),
            Some(term) => {
                let [order, shift, matrix, factors] = self.lists(term);
                let (basic, transform) = (term.basic as u8, term.transform as u8);
                let (size, scale, rotated) = (term.size, term.scale, term.matrix.is_some());
                let (gathered, shifted) = (!term.order.is_empty(), !term.shift.is_empty());
                format!(
                    "{basic}u, {transform}u, {size}u, {scale:?}, {gathered}, {shifted}, {rotated}, \
                     {order}u, {shift}u, {matrix}u, {factors}u"
                )
            }
        };
        self.declare(name, format!("suite_Term({fields})"));
    }

    /// Stores a term's order, shift, matrix and factors, and returns where each starts.
    pub fn lists(&mut self, term: &Term<f64>) -> [usize; 4] {
        let order: Vec<_> = term.order.iter().map(|&index| index as f64).collect();
        let matrix = term.matrix.as_ref();
        [
            self.list(&order, term.size),
            self.list(&term.shift, term.size),
            matrix.map_or(0, |matrix| self.matrix(matrix, term)),
            self.list(&term.factors, term.size),
        ]
    }

    /// Stores groups of `size` values, each padded to whole chunks, and returns the first chunk.
    pub fn list(&mut self, values: &[f64], size: usize) -> usize {
        let start = self.constants.len() / 4;
        for group in values.chunks(size) {
            self.constants.extend(group);
            let padded = self.constants.len().next_multiple_of(4);
            self.constants.resize(padded, 0.0);
        }
        start
    }

    /// Stores panels of four columns, with rows of zeros wherever the input has padding.
    fn matrix(&mut self, matrix: &Matrix<f64>, term: &Term<f64>) -> usize {
        let start = self.constants.len() / 4;
        let (size, padded) = (term.size, term.size.next_multiple_of(4));
        for panel in (0..size).step_by(4) {
            for place in 0..4 * self.rows {
                let (half, row) = (place / padded, place % padded);
                let is_row = row < size && half <= usize::from(term.harmonic);
                let entry = |column| match is_row && column < size {
                    true => matrix.entry(half * size + row, column),
                    false => 0.0,
                };
                self.constants.extend((panel..panel + 4).map(entry));
            }
        }
        start
    }

    pub fn finish(self, body: &str, parts: usize) -> FunctionShader {
        FunctionShader {
            source: format!("{}{LIBRARY}{body}", self.text),
            constants: self.constants,
            parts,
        }
    }
}
