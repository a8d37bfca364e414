//! One function's shifts o and matrices M: generated, or read from the CEC organisers' files, of
//! which the cache is a downloaded copy. A vector file holds the shifts.

use crate::suite::Data;
use crate::suite::data::Origin;
use crate::suite::function::Matrix;
use crate::suite::instance::Stream;
use crate::support::error::{Error, Result};

/// The numbers on each line of a vector file, of which a function takes the first D.
const LINE_WIDTH: usize = 100;

/// The stem of a function's vector file, that file's line count, and the stem of its matrix files.
/// The stems also seed an instance, so functions that share a file share the generated data too.
fn files(number: usize) -> (&'static str, usize, Option<&'static str>) {
    match number {
        1 => ("sphere", 1, None),
        2 | 4 => ("schwefel_102", 1, None),
        3 => ("high_cond_elliptic_rot", 1, Some("elliptic_M")),
        5 => ("schwefel_206", 101, None),
        6 => ("rosenbrock", 1, None),
        7 => ("griewank", 1, Some("griewank_M")),
        8 => ("ackley", 1, Some("ackley_M")),
        9 => ("rastrigin", 1, None),
        10 => ("rastrigin", 1, Some("rastrigin_M")),
        11 => ("weierstrass", 1, Some("weierstrass_M")),
        12 => ("schwefel_213", 201, None),
        13 => ("EF8F2", 1, None),
        14 => ("E_ScafferF6", 1, Some("E_ScafferF6_M")),
        15 => ("hybrid_func1", 10, None),
        16 | 17 => ("hybrid_func1", 10, Some("hybrid_func1_M")),
        18..=20 => ("hybrid_func2", 10, Some("hybrid_func2_M")),
        21 | 23 => ("hybrid_func3", 10, Some("hybrid_func3_M")),
        22 => ("hybrid_func3", 10, Some("hybrid_func3_HM")),
        _ => ("hybrid_func4", 10, Some("hybrid_func4_M")),
    }
}

/// A vector file's name in the cache, and the two names that the organisers use.
fn vector_names(stem: &str) -> [String; 3] {
    [
        format!("data_{stem}.txt"),
        format!("{stem}_data.txt"),
        format!("{stem}_func_data.txt"),
    ]
}

fn matrix_name(stem: &str, dim: usize) -> String {
    format!("{stem}_D{dim}.txt")
}

/// The suite's files in the cache, some more than once.
#[cfg(feature = "fetch")]
pub(crate) fn cached_files() -> impl Iterator<Item = String> {
    let names = (1..=25).map(files).flat_map(|(vectors, _, matrices)| {
        let [vectors, ..] = vector_names(vectors);
        let matrices = matrices.map(|stem| [10, 30, 50].map(|dim| matrix_name(stem, dim)));
        matrices.into_iter().flatten().chain([vectors])
    });
    names.map(|name| format!("data_2005/{name}"))
}

pub(super) struct Inputs {
    pub dim: usize,
    number: usize,
    origin: Origin,
}

impl Inputs {
    pub fn new(number: usize, dim: usize, data: &Data) -> Result<Self> {
        let origin = data.locate(2005, &vector_names(files(number).0))?;
        Ok(Self {
            dim,
            number,
            origin,
        })
    }

    /// `count` lines of the vector file from the 0-based line `first`, or else drawn from `range`.
    pub fn lines(&self, first: usize, count: usize, range: (f64, f64)) -> Result<Vec<Vec<f64>>> {
        let (stem, lines, _) = files(self.number);
        Ok(match &self.origin {
            Origin::Files(folder) => {
                let numbers = folder.read(&vector_names(stem), lines, LINE_WIDTH)?;
                let wanted = numbers[first..first + count].iter();
                wanted.map(|line| line[..self.dim].to_vec()).collect()
            }
            Origin::Instance(seed) => {
                let mut stream = Stream::new(*seed, &format!("{stem} {first}"));
                (0..count)
                    .map(|_| stream.uniform(self.dim, range))
                    .collect()
            }
        })
    }

    pub fn line(&self, index: usize, range: (f64, f64)) -> Result<Vec<f64>> {
        Ok(self.lines(index, 1, range)?.concat())
    }

    /// One matrix for each of `conditions`, or none if the function is not rotated. Generated
    /// matrices have those condition numbers.
    pub fn matrices(&self, conditions: &[f64]) -> Result<Vec<Matrix<f64>>> {
        let (Some(stem), dim) = (files(self.number).2, self.dim) else {
            return Ok(Vec::new());
        };
        Ok(match &self.origin {
            Origin::Files(folder) => {
                let name = matrix_name(stem, dim);
                if dim == 2 && !folder.has(&name) {
                    let reason = "is missing: only the organisers' own archive has matrices for \
                        2 variables, and `adepbx data fetch` does not. Name that archive's folder \
                        with --data-dir, or generate other data with --instance SEED";
                    return Err(folder.damaged(&name, reason));
                }
                let numbers = folder.read(&[name], conditions.len() * dim, dim)?;
                numbers.chunks(dim).map(Matrix::square).collect()
            }
            Origin::Instance(seed) => {
                let mut stream = Stream::new(*seed, stem);
                let matrix = |&condition| Matrix::square(&stream.matrix(dim, condition));
                conditions.iter().map(matrix).collect()
            }
        })
    }

    /// The error for the 0-based matrix `index`, when its component's f_max is not positive.
    pub fn degenerate(&self, index: usize) -> Error {
        let line = index * self.dim + 1;
        let reason = format!("line {line}: the matrix that starts here is degenerate");
        match (&self.origin, files(self.number).2) {
            (Origin::Files(folder), Some(stem)) => {
                folder.damaged(&matrix_name(stem, self.dim), &reason)
            }
            _ => Error::setting("instance", "has a degenerate matrix; choose another seed"),
        }
    }
}
