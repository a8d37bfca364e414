//! Where each population's memory (region) lies in the GPU's buffers, and whether they fit.
//! A page is the memory of one generation of a population. A population's scalars are its scores,
//! then its auxiliary values (such as each F and Cr). A burst is several generations in one GPU
//! submission. A span is a range of rows or scalars in one page, and a shard is one buffer of rows.

use super::Program;
use super::form::{Form, TrialStorage};
use super::wire::{DeviceTask, Header, REPORT_HEADER_WORDS, TALLY_WORDS, best_words, sketch_words};
use crate::algorithm::common::ranking::sketch;
use crate::engine::memory::mebibytes;
use crate::engine::{Place, Region, SearchSpace, Span, Workload};
use crate::problem::Precision;

/// Every access to a row branches on its shard, so their number is kept modest.
const MAX_SHARDS: u32 = 28;

/// The buffers hold page 0 of all regions, then page 1, and so on, so runs on the same page are
/// read back in one copy. Rows that outgrow a binding continue in further buffers, the shards.
#[derive(Clone, Debug)]
pub(crate) struct BufferLayout {
    pub workload: Workload,
    pub(super) form: Form,
    pub precision: Precision,
    pub constrained: bool,
    /// The numbers that `tell` takes for each point: its objectives and constraints.
    pub told_stride: usize,
    pub objectives: usize,
    pub dim: usize,
    /// The first row and scalar of each region within a run, then the totals of a run.
    starts: Vec<(usize, usize)>,
    /// The scalars before each page's scores, where a dispatch leaves its penalty for the next.
    margin: usize,
    pub rows: u64,
    pub shard_rows: u64,
    /// See [`Program::uniform_data`].
    pub uniform_data: Option<[usize; 2]>,
    pub scalar_bytes: u64,
    /// The size of one generation's binding of the control buffer.
    pub control_bytes: u64,
    /// The control buffer's further bytes, for the other generations of a burst.
    pub more_control_bytes: u64,
    /// The alignment of the control buffer's dynamic offset.
    pub alignment: usize,
    pub report_bytes: u64,
    /// For ask and tell, the sizes of the buffer of trial vectors and of the buffer of told values.
    pub exchange_bytes: Option<(u64, u64)>,
}

/// Part of a span of rows that lies in one shard.
pub(crate) struct Segment {
    pub shard: usize,
    pub first_row: u64,
    pub rows: u64,
}

/// Ranges closer than this many bytes are fetched in one copy.
pub(super) const GAP: u64 = 2048;

impl BufferLayout {
    pub fn new(
        program: &Program,
        workload: &Workload,
        space: &SearchSpace,
    ) -> Result<Self, String> {
        let (precision, constrained) = (space.precision, space.constrained);
        let told_stride = space.objectives.max(1) + space.constraints.count();
        let real = precision.bytes();
        let row_bytes = space.dim().next_multiple_of(4) * real;
        let limit = program.gpu.binding_limit();
        let bound = |what: &str, extra: usize, measure: &dyn Fn(&Region) -> usize| {
            let bytes = workload.total(measure).saturating_add(extra as u64);
            if bytes <= limit {
                return Ok(bytes);
            }
            let (bytes, limit) = (mebibytes(bytes), mebibytes(limit));
            Err(format!(
                "its {what} need {bytes} and this device binds at most {limit} at once"
            ))
        };

        let form = Form::choose(program, workload, space)?;
        let pages = workload.pages() + usize::from(form.storage == TrialStorage::Transposed);
        let rows = workload.total(|region| pages * region.footprint.rows);
        let shard_rows = limit / row_bytes as u64;
        let limits = program.gpu.device().limits();
        let buffers = limits.max_storage_buffers_per_shader_stage;
        let taken = program.storage_bindings(space.dim(), precision);
        let shards = buffers.saturating_sub(taken).min(MAX_SHARDS);
        if rows > (shard_rows * u64::from(shards)).min(u32::MAX.into()) {
            return Err(format!(
                "its positions need {} and this device has {shards} free bindings of {}",
                mebibytes(rows.saturating_mul(row_bytes as u64)),
                mebibytes(limit)
            ));
        }

        let margin = 2 * usize::from(workload.penalty_sample() > 0);
        let scalar_bytes = bound("scores", 0, &|region| {
            workload.pages() * real * (margin + region.scalars(constrained))
        })?;
        let control_bytes = bound("rankings", size_of::<Header>() + 4, &|region| {
            size_of::<DeviceTask>() + 4 * region.lookup_words()
        })?;
        let alignment = limits.min_storage_buffer_offset_alignment as usize;
        let framing = workload.spare_pages * (size_of::<Header>() + alignment);
        let more_control_bytes = bound("bursts", framing, &|region| {
            workload.spare_pages * (size_of::<DeviceTask>() + 4 * region.footprint.lookup)
        })?;
        let generations = workload.pages() - 1;
        let best = best_words(space.dim(), workload.penalty_sample(), precision);
        let best = workload.device_top_ranks.map_or(0, |_| best);
        let headers = 4 * REPORT_HEADER_WORDS * generations;
        let report_bytes = bound("reports", headers, &|region| {
            let sketch = sketch_words(sketch::max_capacity(region.individuals), true, precision);
            4 * (generations * (TALLY_WORDS + best)
                + usize::from(region.may_be_sketched()) * sketch)
        })?;
        let score_bytes = real * told_stride;
        let exchange_bytes = match program.external {
            false => None,
            true => Some((
                bound("trials", 0, &|region| region.individuals * row_bytes)?,
                bound("values", 0, &|region| region.individuals * score_bytes)?,
            )),
        };

        let mut starts = vec![(0, 0)];
        for (index, region) in workload.regions.iter().enumerate() {
            let (row, scalar) = starts[index];
            starts.push((
                row + region.footprint.rows,
                scalar + margin + region.scalars(constrained),
            ));
        }
        let layout = Self {
            workload: workload.clone(),
            form,
            precision,
            constrained,
            told_stride,
            objectives: space.objectives,
            dim: space.dim(),
            starts,
            margin,
            rows,
            shard_rows,
            uniform_data: program.uniform_data(space.dim(), precision),
            scalar_bytes,
            control_bytes,
            more_control_bytes,
            alignment,
            report_bytes,
            exchange_bytes,
        };
        let largest = limits.max_buffer_size;
        match layout.most_read() {
            bytes if bytes > largest => Err(format!(
                "a generation may read back {} and this device's largest buffer is {}",
                mebibytes(bytes),
                mebibytes(largest)
            )),
            _ => Ok(layout),
        }
    }

    /// The most that a generation reads back: its report, and each region's scalars, sample and
    /// best rows.
    fn most_read(&self) -> u64 {
        let (real, row) = (self.precision.bytes(), self.row_bytes() as usize);
        let wanted = self.workload.total(|region| {
            let rows = region.individuals.min(self.workload.sample) + 2;
            (self.workload.pages() - 1) * (rows * row + 3 * GAP as usize)
                + real * region.scalars(self.constrained)
                + 2 * GAP as usize
        });
        self.report_bytes + wanted.min(self.scalar_bytes + self.rows * self.row_bytes())
    }

    /// The numbers in a row, padding included.
    pub fn stride(&self) -> usize {
        self.dim.next_multiple_of(4)
    }

    pub fn row_bytes(&self) -> u64 {
        (self.stride() * self.precision.bytes()) as u64
    }

    pub fn shards(&self) -> usize {
        self.rows.div_ceil(self.shard_rows) as usize
    }

    /// The vec4s in the second uniform binding, which comes after the rows.
    pub fn overflow(&self) -> Option<usize> {
        self.uniform_data
            .map(|[_, second]| second)
            .filter(|&second| second > 0)
    }

    pub fn bytes(&self) -> u64 {
        let exchange = self
            .exchange_bytes
            .map_or(0, |(rows, scalars)| rows + scalars);
        self.rows * self.row_bytes()
            + self.scalar_bytes
            + self.control_bytes
            + self.more_control_bytes
            + self.report_bytes
            + exchange
    }

    /// The first row and the first scalar of a place.
    pub fn start(&self, place: Place) -> (u64, u64) {
        let count = self.workload.regions.len();
        let runs_before = place.page * self.workload.runs + place.region / count;
        let (within, run) = (self.starts[place.region % count], self.starts[count]);
        (
            (runs_before * run.0 + within.0) as u64,
            (runs_before * run.1 + within.1 + self.margin) as u64,
        )
    }

    /// The first of a region's rows after its last page. Only [`TrialStorage::Transposed`] has any.
    pub fn spare_rows(&self, region: usize) -> u64 {
        let page = self.workload.pages();
        self.start(Place { region, page }).0
    }

    /// The bytes of a span of scalars.
    pub fn scalar_range(&self, span: Span) -> std::ops::Range<u64> {
        let real = self.precision.bytes() as u64;
        let start = self.start(span.place).1 + span.start as u64;
        start * real..(start + span.len as u64) * real
    }

    /// The bytes of a span of rows, as if the shards were one buffer.
    pub fn row_range(&self, span: Span) -> std::ops::Range<u64> {
        let start = self.start(span.place).0 + span.start as u64;
        start * self.row_bytes()..(start + span.len as u64) * self.row_bytes()
    }

    /// Cuts a [`row_range`](Self::row_range) at the ends of the shards.
    pub fn segments(&self, bytes: std::ops::Range<u64>) -> impl Iterator<Item = Segment> + use<> {
        let (start, end) = (bytes.start / self.row_bytes(), bytes.end / self.row_bytes());
        let shard_rows = self.shard_rows;
        (start / shard_rows..end.div_ceil(shard_rows)).map(move |shard| {
            let first = start.max(shard * shard_rows);
            Segment {
                shard: shard as usize,
                first_row: first - shard * shard_rows,
                rows: end.min((shard + 1) * shard_rows) - first,
            }
        })
    }
}
