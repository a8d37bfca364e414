//! The CEC 2010 suite: Tang, Li, Suganthan, Yang and Weise, "Benchmark Functions for the CEC'2010
//! Special Session and Competition on Large-Scale Global Optimization".
//! The loop cap is Mesa's limit of 65 535 loop iterations for each invocation.

use super::data::{Folder, Origin};
use super::function::{Basic, Matrix, Sum, Term};
use super::instance::Stream;
use super::{Data, check_instance_dim, uncovered_dim};
use crate::problem::{Bounds, MAX_DIM, Problem};
use crate::support::error::{Error, Result};

/// The dimension of the CEC organisers' data.
pub(super) const DIM: usize = 1000;

/// The group size m.
const GROUP: usize = 50;

/// The largest D at which one thread can evaluate every group under the drivers' loop cap.
const MAX_GROUPED_DIM: usize = 10_000;

/// How one of the 20 functions is built.
#[derive(Clone, Copy)]
struct Definition {
    number: usize,
    /// The basic function of the groups, or of all the variables if there are no groups.
    basic: Basic,
    grouped: bool,
    rotated: bool,
}

/// The shift o and, if the function has them, the 0-based permutation P and the rotation M.
struct Inputs {
    shift: Vec<f64>,
    order: Vec<usize>,
    matrix: Option<Matrix<f64>>,
}

pub(super) fn problem(
    name: String,
    number: usize,
    dim: usize,
    data: &Data,
) -> Result<Problem<'static>> {
    let spec = Definition::new(number);
    spec.check_dim(&name, dim, data)?;
    let inputs = spec.inputs(dim, data)?;
    let bounds = Bounds::uniform(dim, -spec.limit()..=spec.limit())?;
    let function = spec.function(inputs);
    Ok(Problem::built_in(name, function, bounds, 0.0, true))
}

/// The suite's files in the cache.
#[cfg(feature = "fetch")]
pub(super) fn cached_files() -> impl Iterator<Item = String> {
    let names = (1..=20).map(Definition::new).flat_map(|spec| {
        let matrix = spec.rotated.then(|| spec.file("m"));
        matrix.into_iter().chain([spec.cached_shift()])
    });
    names.map(|name| format!("data_2010/{name}"))
}

impl Definition {
    fn new(number: usize) -> Self {
        let basic = match number {
            1 | 4 | 9 | 14 => Basic::Elliptic,
            2 | 5 | 10 | 15 => Basic::Rastrigin,
            3 | 6 | 11 | 16 => Basic::Ackley,
            7 | 12 | 17 | 19 => Basic::Schwefel12,
            _ => Basic::Rosenbrock,
        };
        let grouped = (4..=18).contains(&number);
        Self {
            number,
            basic,
            grouped,
            rotated: grouped && !matches!(basic, Basic::Schwefel12 | Basic::Rosenbrock),
        }
    }

    fn limit(self) -> f64 {
        match self.basic {
            Basic::Rastrigin => 5.0,
            Basic::Ackley => 32.0,
            _ => 100.0,
        }
    }

    fn check_dim(self, name: &str, dim: usize, data: &Data) -> Result<()> {
        let pair = 2 * GROUP;
        let fits_groups = dim.is_multiple_of(pair) && (1..=MAX_GROUPED_DIM).contains(&dim);
        match data {
            Data::Instance(_) if !self.grouped => check_instance_dim(name, dim, MAX_DIM),
            Data::Instance(_) if fits_groups => Ok(()),
            Data::Instance(_) => Err(Error::setting(
                "dim",
                format!(
                    "an instance of {name} has a multiple of {pair} variables, up to \
                     {MAX_GROUPED_DIM}; got {dim}"
                ),
            )),
            _ if dim == DIM => Ok(()),
            _ => Err(uncovered_dim(name, dim, &DIM.to_string())),
        }
    }

    fn file(self, part: &str) -> String {
        format!("f{:02}_{part}.txt", self.number)
    }

    /// The cache keeps any permutation on a second line of the shift's file.
    fn cached_shift(self) -> String {
        self.file(if self.grouped { "op" } else { "o" })
    }

    fn inputs(self, dim: usize, data: &Data) -> Result<Inputs> {
        match data.locate(2010, &[self.file("shift"), self.cached_shift()])? {
            Origin::Files(folder) => self.read(&folder),
            Origin::Instance(seed) => Ok(self.generate(seed, dim)),
        }
    }

    fn read(self, folder: &Folder) -> Result<Inputs> {
        let separate = folder.has(&self.file("shift"));
        let [shift_file, order_file, matrix_file] = match separate {
            true => ["shift", "perm", "rot"].map(|part| self.file(part)),
            false => [self.cached_shift(), self.cached_shift(), self.file("m")],
        };
        let count = 1 + usize::from(self.grouped && !separate);
        let mut lines = folder.read(&[shift_file], count, DIM)?;
        if self.grouped && separate {
            lines.extend(folder.read(std::slice::from_ref(&order_file), 1, DIM)?);
        }
        let order = lines
            .get(1)
            .map_or(Ok(Vec::new()), |line| permutation(line));
        let matrix = self
            .rotated
            .then(|| folder.read(&[matrix_file], GROUP, GROUP));
        Ok(Inputs {
            shift: lines.swap_remove(0),
            order: order.map_err(|reason| folder.damaged(&order_file, &reason))?,
            matrix: matrix.transpose()?.as_deref().map(Matrix::square),
        })
    }

    fn generate(self, seed: u64, dim: usize) -> Inputs {
        let mut stream = Stream::new(seed, &format!("large scale {}", self.number));
        // Rosenbrock's optimum is at o + 1, which must lie within the bounds too.
        let highest = self.limit() - f64::from(self.basic == Basic::Rosenbrock);
        Inputs {
            shift: stream.uniform(dim, (-self.limit(), highest)),
            order: stream.permutation(if self.grouped { dim } else { 0 }),
            matrix: self
                .rotated
                .then(|| Matrix::square(&stream.matrix(GROUP, 1.0))),
        }
    }

    fn function(self, inputs: Inputs) -> Sum<f64> {
        let Inputs {
            shift,
            order,
            matrix,
        } = inputs;
        let dim = shift.len();
        let term = |basic, size, mut shift: Vec<f64>| {
            // This suite's Rosenbrock has its minimum at o + 1.
            if basic == Basic::Rosenbrock {
                shift.iter_mut().for_each(|entry| *entry += 1.0);
            }
            Term::new(basic, size, shift)
        };
        let (in_groups, weight) = match self.number {
            4..=8 => (GROUP, 1e6),
            9..=13 => (dim / 2, 1.0),
            14..=18 => (dim, 1.0),
            _ => return Sum::of(term(self.basic, dim, shift)),
        };
        let gathered = |basic, size, order: &[usize]| {
            let shift = order.iter().map(|&index| shift[index]).collect();
            Term {
                order: order.to_vec(),
                ..term(basic, size, shift)
            }
        };
        let (groups, rest) = order.split_at(in_groups);
        let rest_basic = if self.rotated {
            self.basic
        } else {
            Basic::Sphere
        };
        Sum {
            groups: Some(Term {
                matrix,
                ..gathered(self.basic, GROUP, groups)
            }),
            weight,
            rest: (!rest.is_empty()).then(|| gathered(rest_basic, rest.len(), rest)),
            noise: 0.0,
        }
    }
}

/// Checks that `line` is a permutation of 1 to its length, and makes it 0-based.
fn permutation(line: &[f64]) -> Result<Vec<usize>, String> {
    let mut unseen = vec![true; line.len()];
    let index = |(place, &value): (usize, &f64)| {
        let index = (value as usize).wrapping_sub(1);
        match value.fract() == 0.0 && unseen.get_mut(index).is_some_and(std::mem::take) {
            true => Ok(index),
            false => Err(format!(
                "the last line must hold each of 1 to {} once; got {value:?} in column {}",
                line.len(),
                place + 1
            )),
        }
    };
    line.iter().enumerate().map(index).collect()
}

#[cfg(test)]
pub(super) fn optimum(number: usize, dim: usize, data: &Data) -> Result<Vec<f64>> {
    let mut inputs = Definition::new(number).inputs(dim, data)?;
    let raised = match number {
        8 => inputs.order[..GROUP].to_vec(),
        13 => inputs.order[..dim / 2].to_vec(),
        18 | 20 => (0..dim).collect(),
        _ => Vec::new(),
    };
    raised.iter().for_each(|&index| inputs.shift[index] += 1.0);
    Ok(inputs.shift)
}
