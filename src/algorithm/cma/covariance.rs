//! The covariance C = D L Lᵀ D, where D is diagonal and L is the correlations' Cholesky factor.
//!
//! Updating a triangular factor needs no eigendecomposition: Krause, Arbonès and Igel, "CMA-ES with
//! Optimal Covariance Update and Storage Complexity" (2016). Unlike there, the updates of several
//! generations are summed and applied together. With no L, this is sep-CMA-ES.

use nalgebra::{Cholesky, DMatrix, DMatrixView, DVector};

/// L is recomputed once the pending updates' learning rates, c_1 + c_μ each, sum to this value.
const UPDATE_THRESHOLD: f64 = 0.03;

/// An update is scaled down until it keeps this fraction of the variance in every direction.
const MIN_VARIANCE_KEPT: f64 = 0.25;

#[derive(Clone, Debug)]
pub(in crate::algorithm) struct Covariance {
    /// D: the standard deviation of each coordinate, apart from σ.
    pub deviations: Vec<f64>,
    /// L, by columns. Empty if C is diagonal.
    pub factor: Vec<f64>,
    /// The sum Z of the pending updates, for C ← D L (I + Z) Lᵀ D.
    pub pending: Vec<f64>,
    /// The sum of the pending updates' learning rates.
    pub pending_rate: f64,
}

impl Covariance {
    pub fn new(deviations: Vec<f64>, full: bool) -> Self {
        let side = if full { deviations.len() } else { 0 };
        Self {
            deviations,
            factor: DMatrix::identity(side, side).data.into(),
            pending: vec![0.0; side * side],
            pending_rate: 0.0,
        }
    }

    pub fn is_full(&self) -> bool {
        !self.factor.is_empty()
    }

    pub fn is_consistent(&self, dim: usize) -> bool {
        let entries = self.factor.len();
        self.deviations.len() == dim
            && self.pending.len() == entries
            && [0, dim * dim].contains(&entries)
    }

    fn factor(&self) -> DMatrixView<'_, f64> {
        DMatrixView::from_slice(&self.factor, self.deviations.len(), self.deviations.len())
    }

    /// The step y = D L z for each column z of `draws`.
    pub fn steps(&self, draws: &DMatrix<f64>) -> DMatrix<f64> {
        let mut steps = match self.is_full() {
            true => self.factor() * draws,
            false => draws.clone(),
        };
        for step in steps.as_mut_slice().chunks_exact_mut(self.deviations.len()) {
            let pairs = step.iter_mut().zip(&self.deviations);
            pairs.for_each(|(y, deviation)| *y *= deviation);
        }
        steps
    }

    /// The draw z = (D L)⁻¹ y of a step y.
    pub fn whiten(&self, step: &[f64]) -> DVector<f64> {
        let scaled = step.iter().zip(&self.deviations).map(|(y, d)| y / d);
        let mut draw = DVector::from_iterator(step.len(), scaled);
        if self.is_full() {
            let factor = self.factor();
            factor.solve_lower_triangular_unchecked_mut(&mut draw);
        }
        draw
    }

    /// The rank-one and rank-μ updates together: Z += Σ w z zᵀ − decay · I, over the columns z of
    /// `draws`. `rate` is c_1 + c_μ. A diagonal C is multiplied at once by exp(diag Z).
    pub fn update(&mut self, draws: &DMatrix<f64>, weights: &[f64], decay: f64, rate: f64) {
        let dim = self.deviations.len();
        let mut weighted = draws.clone();
        for (draw, weight) in weighted.as_mut_slice().chunks_exact_mut(dim).zip(weights) {
            draw.iter_mut().for_each(|each| *each *= weight);
        }
        if !self.is_full() {
            weighted.component_mul_assign(draws);
            for (deviation, sum) in self.deviations.iter_mut().zip(&weighted.column_sum()) {
                *deviation *= libm::exp((sum - decay) / 2.0);
            }
            return;
        }
        let mut pending = DMatrix::from_vec(dim, dim, std::mem::take(&mut self.pending));
        pending.gemm(1.0, &weighted, &draws.transpose(), 1.0);
        (0..dim).for_each(|index| pending[(index, index)] -= decay);
        self.pending_rate += rate;
        if self.pending_rate >= UPDATE_THRESHOLD {
            self.refactorise(&pending);
            pending.fill(0.0);
            self.pending_rate = 0.0;
        }
        self.pending = pending.data.into();
    }

    fn refactorise(&mut self, pending: &DMatrix<f64>) {
        let dim = self.deviations.len();
        let root = |share: f64, level: f64| {
            Cholesky::new(pending * share + DMatrix::from_diagonal_element(dim, dim, level))
        };
        let shares = std::iter::successors(Some(1.0), |share| Some(0.75 * share)).take(32);
        let mut safe = shares.filter(|&share| root(share, 1.0 - MIN_VARIANCE_KEPT).is_some());
        let Some(root) = safe.next().and_then(|share| root(share, 1.0)) else {
            return;
        };
        let mut factor = self.factor() * root.unpack();
        for (mut row, deviation) in factor.row_iter_mut().zip(&mut self.deviations) {
            *deviation *= row.normalize_mut();
        }
        self.factor = factor.data.into();
    }

    /// The least diagonal entry of L, which tends to 0 as the correlations become singular.
    pub fn min_pivot(&self) -> f64 {
        let diagonal = self.factor.iter().step_by(self.deviations.len() + 1);
        diagonal.fold(1.0, |least, each| each.min(least))
    }
}
