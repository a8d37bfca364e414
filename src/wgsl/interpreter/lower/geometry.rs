//! Lowers the built-in functions of whole vectors and matrices. Matrices are column-major.

use wgpu::naga::MathFunction as Math;

use super::builder::Builder;
use super::expressions::component;
use crate::wgsl::interpreter::program::Reg;
use crate::wgsl::interpreter::scalar::Kind;
use crate::wgsl::interpreter::scalar::Operation;
use crate::wgsl::interpreter::scalar::Operation::{Add, Divide, Less, Multiply, Sqrt, Subtract};

impl Builder {
    pub fn geometry(
        &mut self,
        function: Math,
        kind: Kind,
        arguments: &[Vec<Reg>],
        rows: usize,
    ) -> Option<Vec<Reg>> {
        Some(match (function, arguments) {
            (Math::Dot, [a, b]) => vec![self.dot(kind, a, b)],
            (Math::Length, [a]) => vec![self.length(kind, a)],
            (Math::Distance, [a, b]) => {
                let gap = self.each(Subtract, kind, a, b);
                vec![self.length(kind, &gap)]
            }
            (Math::Normalize, [a]) => {
                let length = self.length(kind, a);
                self.each(Divide, kind, a, &[length])
            }
            (Math::Cross, [a, b]) => [(1, 2), (2, 0), (0, 1)]
                .map(|(i, j)| self.determinant(kind, &[a[i], a[j], b[i], b[j]], 2))
                .to_vec(),
            (Math::FaceForward, [normal, incident, reference]) => {
                let along = self.dot(kind, incident, reference);
                let facing = self.with(Less, kind, along, 0.0);
                let [keep, flip] = [1.0, -1.0].map(|sign| self.number(kind, sign));
                let sign = self.select(facing, keep, flip);
                self.each(Multiply, kind, normal, &[sign])
            }
            (Math::Reflect, [incident, normal]) => {
                let along = self.dot(kind, normal, incident);
                let twice = self.with(Multiply, kind, along, 2.0);
                let change = self.each(Multiply, kind, normal, &[twice]);
                self.each(Subtract, kind, incident, &change)
            }
            (Math::Refract, [incident, normal, ratio]) => {
                self.refract(kind, incident, normal, ratio[0])
            }
            (Math::Transpose, [matrix]) => (0..rows)
                .flat_map(|index| row(matrix, rows, index))
                .collect(),
            (Math::Determinant, [matrix]) => vec![self.determinant(kind, matrix, rows)],
            _ => return None,
        })
    }

    fn each(&mut self, op: Operation, kind: Kind, left: &[Reg], right: &[Reg]) -> Vec<Reg> {
        (0..left.len())
            .map(|index| self.compute(op, kind, &[left[index], component(right, index)]))
            .collect()
    }

    pub fn dot(&mut self, kind: Kind, left: &[Reg], right: &[Reg]) -> Reg {
        let products = self.each(Multiply, kind, left, right);
        self.fold(Add, kind, &products)
    }

    fn length(&mut self, kind: Kind, vector: &[Reg]) -> Reg {
        if let [scalar] = *vector {
            return self.magnitude(kind, scalar);
        }
        let square = self.dot(kind, vector, vector);
        self.compute(Sqrt, kind, &[square])
    }

    /// The matrix product. A vector counts as one row on the left, and as one column on the right.
    pub fn product(&mut self, kind: Kind, left: &[Reg], rows: usize, right: &[Reg]) -> Vec<Reg> {
        let mut regs = Vec::new();
        for column in right.chunks(left.len() / rows) {
            regs.extend((0..rows).map(|index| self.dot(kind, &row(left, rows, index), column)));
        }
        regs
    }

    /// Laplace expansion along the first column. It recurses at most three deep.
    fn determinant(&mut self, kind: Kind, matrix: &[Reg], rows: usize) -> Reg {
        let mut sum = matrix[0];
        for skipped in 0..if rows > 1 { rows } else { 0 } {
            let kept = (rows..matrix.len()).filter(|index| index % rows != skipped);
            let minor: Vec<_> = kept.map(|index| matrix[index]).collect();
            let minor = self.determinant(kind, &minor, rows - 1);
            let term = self.compute(Multiply, kind, &[matrix[skipped], minor]);
            sum = match skipped {
                0 => term,
                2 => self.compute(Add, kind, &[sum, term]),
                _ => self.compute(Subtract, kind, &[sum, term]),
            };
        }
        sum
    }

    fn refract(&mut self, kind: Kind, incident: &[Reg], normal: &[Reg], ratio: Reg) -> Vec<Reg> {
        let [zero, one] = [0.0, 1.0].map(|value| self.number(kind, value));
        let along = self.dot(kind, normal, incident);
        let square = self.compute(Multiply, kind, &[along, along]);
        let across = self.compute(Subtract, kind, &[one, square]);
        let bent = self.fold(Multiply, kind, &[ratio, ratio, across]);
        let remaining = self.compute(Subtract, kind, &[one, bent]);
        let root = self.compute(Sqrt, kind, &[remaining]);
        let scaled = self.compute(Multiply, kind, &[ratio, along]);
        let depth = self.compute(Add, kind, &[scaled, root]);
        let straight = self.each(Multiply, kind, incident, &[ratio]);
        let change = self.each(Multiply, kind, normal, &[depth]);
        let reflected = self.compute(Less, kind, &[remaining, zero]);
        let ray = self.each(Subtract, kind, &straight, &change);
        ray.into_iter()
            .map(|reg| self.select(reflected, zero, reg))
            .collect()
    }
}

fn row(matrix: &[Reg], rows: usize, index: usize) -> Vec<Reg> {
    matrix[index..].iter().step_by(rows).copied().collect()
}
