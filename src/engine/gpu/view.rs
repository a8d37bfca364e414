//! The buffers that an app may read, draw or fill.

use super::buffers::Buffers;
use super::layout::BufferLayout;
use crate::engine::Span;
use crate::problem::Precision;
use crate::problem::score::scalars_per_score;

/// Points and their values in the optimizer's own buffers.
///
/// Seen as an `array<Real>`, variable `j` of point `i` is at
/// `positions[first_position + i * position_stride + j]`, and its value is at
/// `values[first_value + i * value_stride]`. In a constrained problem `value_stride` is 2 and the
/// violation follows the value. Both buffers have the `STORAGE`, `VERTEX`, `COPY_SRC` and
/// `COPY_DST` usages.
///
/// With several objectives, a point's value is followed by its others, and a population shows no
/// violations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointBuffers {
    /// The number of points.
    pub count: u32,
    /// The type of `Real`.
    pub precision: Precision,
    /// The buffer of positions.
    pub positions: wgpu::Buffer,
    /// Where the first point starts, in `Real`s. A multiple of 4.
    pub first_position: u32,
    /// The dimension rounded up to a multiple of 4. The padding is zero.
    pub position_stride: u32,
    /// The buffer of values.
    pub values: wgpu::Buffer,
    /// Where the first value is, in `Real`s.
    pub first_value: u32,
    /// 1, or 2 in a constrained problem. For the trials of ask and tell it is the number of
    /// objectives plus that of constraints, whose values follow. For a multi-objective population
    /// it is the number of objectives.
    pub value_stride: u32,
}

impl PointBuffers {
    pub(super) fn new(
        layout: &BufferLayout,
        count: usize,
        rows: &wgpu::Buffer,
        values: &wgpu::Buffer,
    ) -> Self {
        Self {
            count: count as u32,
            precision: layout.precision,
            positions: rows.clone(),
            first_position: 0,
            position_stride: layout.stride() as u32,
            values: values.clone(),
            first_value: 0,
            value_stride: scalars_per_score(layout.constrained) as u32,
        }
    }

    /// The positions, as `set_vertex_buffer` takes them.
    pub fn position_slice(&self) -> wgpu::BufferSlice<'_> {
        self.positions
            .slice(self.bytes(self.first_position, self.position_stride))
    }

    /// The values, as `set_vertex_buffer` takes them.
    pub fn value_slice(&self) -> wgpu::BufferSlice<'_> {
        self.values
            .slice(self.bytes(self.first_value, self.value_stride))
    }

    fn bytes(&self, first: u32, stride: u32) -> std::ops::Range<u64> {
        let real = self.precision.bytes() as u64;
        u64::from(first) * real..u64::from(first + self.count * stride) * real
    }
}

impl Buffers {
    /// The scored rows in the range `span`: one entry for each buffer that they lie in.
    pub fn view(&self, layout: &BufferLayout, span: Span) -> Vec<PointBuffers> {
        let mut first_value = layout.start(span.place).1 as u32;
        let mut value_stride = scalars_per_score(layout.constrained) as u32;
        if layout.objectives > 0 {
            let region = layout.workload.region(span.place.region);
            first_value += region.first_aux(layout.constrained) as u32;
            value_stride = layout.objectives as u32;
        }
        let segments = layout.segments(layout.row_range(span)).map(|segment| {
            let rows = &self.shards[segment.shard];
            let mut view = PointBuffers::new(layout, segment.rows as usize, rows, &self.scalars);
            view.first_position = segment.first_row as u32 * view.position_stride;
            (view.first_value, view.value_stride) = (first_value, value_stride);
            first_value += view.count * view.value_stride;
            view
        });
        segments.collect()
    }
}
