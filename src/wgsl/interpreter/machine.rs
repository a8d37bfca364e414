//! Splits a call's lanes into blocks, and copies their arguments in and their results out.

use std::ops::Range;

use super::execute::{Block, execute};
use super::program::{CHUNK, Chunk, Mask, Port, Program, Slot};
use super::scalar::Kind;
use super::{Endless, MAX_PASSES};

/// After this many loop iterations, a block of several chunks reruns one lane alone, which detects
/// an infinite loop much sooner.
const PROBE_AFTER_PASSES: u64 = 1 << 19;

/// One thread's register files and scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Machine {
    words: Vec<u64>,
    rows: Vec<u64>,
    waiting: Vec<Mask>,
    /// The program whose constants are in `words`.
    identity: Option<u64>,
}

impl Machine {
    pub(super) fn run(
        &mut self,
        program: &Program,
        count: usize,
        inputs: &[&[f64]],
        out: &mut [f64],
    ) -> Result<(), Endless> {
        assert_eq!(inputs.len(), program.arguments.len());
        if count == 0 {
            return Ok(());
        }
        let stride = program.chunks.min(count.div_ceil(CHUNK));
        self.prepare(program, stride, inputs);
        // One chunk is spare, so that the chunks can be aligned to cache lines.
        let skipped =
            self.rows.as_ptr().addr().wrapping_neg() % size_of::<Chunk>() / size_of::<u64>();
        let mut block = Block {
            words: &mut self.words,
            rows: self.rows[skipped..].as_chunks_mut().0,
            waiting: &mut self.waiting,
            stride,
            position: 0,
            active: 0,
            always_active: 0,
        };
        let size = program.result.kinds.len();
        let mut first = 0;
        while first < count {
            let lanes = first..count.min(first + stride * CHUNK);
            for (port, input) in program.arguments.iter().zip(inputs) {
                if port.start.varying {
                    load(&mut block, port, input, lanes.clone());
                }
            }
            if let Err(endless) = finish(program, &mut block, inputs, lanes.clone()) {
                self.waiting.fill(0);
                return Err(endless);
            }
            let results = &mut out[first * size..lanes.end * size];
            store(&block, &program.result, results);
            first = lanes.end;
        }
        Ok(())
    }

    fn prepare(&mut self, program: &Program, stride: usize, inputs: &[&[f64]]) {
        grow(&mut self.rows, (program.rows * stride + 1) * CHUNK);
        if self.identity != Some(program.identity) {
            self.identity = Some(program.identity);
            grow(&mut self.words, program.words);
            grow(&mut self.waiting, program.depth);
            self.words[..program.constants.len()].copy_from_slice(&program.constants);
        }
        for (port, input) in program.arguments.iter().zip(inputs) {
            if !port.start.varying {
                let words = &mut self.words[port.start.at as usize..];
                let values = &input[..port.kinds.len()];
                for ((word, kind), value) in words.iter_mut().zip(&port.kinds).zip(values) {
                    *word = kind.encode(*value);
                }
            }
        }
    }
}

fn grow<Item: Clone + Default>(items: &mut Vec<Item>, length: usize) {
    if items.len() < length {
        *items = vec![Item::default(); length];
    }
}

fn finish(
    program: &Program,
    block: &mut Block<'_>,
    inputs: &[&[f64]],
    lanes: Range<usize>,
) -> Result<(), Endless> {
    block.position = 0;
    block.active = Mask::MAX >> (Mask::BITS as usize - lanes.len());
    block.always_active = block.active;
    let mut allowed = match lanes.len() > CHUNK {
        true => PROBE_AFTER_PASSES,
        false => MAX_PASSES,
    };
    let mut passes = 0;
    while !execute(&program.insts, block, allowed) {
        passes += allowed + 1;
        if passes > MAX_PASSES && block.always_active != 0 {
            return Err(Endless);
        }
        // Divergent lanes' iterations add up, so only a lane's own count proves an infinite loop.
        let lane = lanes.start + block.active.trailing_zeros() as usize;
        let alone: Vec<_> = (program.arguments.iter().zip(inputs))
            .map(|(port, input)| {
                &input[usize::from(port.start.varying) * lane * port.kinds.len()..]
            })
            .collect();
        let mut out = vec![0.0; program.result.kinds.len()];
        Machine::default().run(program, 1, &alone, &mut out)?;
        allowed = MAX_PASSES - passes % MAX_PASSES;
    }
    Ok(())
}

fn load(block: &mut Block<'_>, port: &Port<Slot>, input: &[f64], lanes: Range<usize>) {
    let size = port.kinds.len();
    let input = &input[lanes.start * size..lanes.end * size];
    for (chunk, input) in input.chunks(CHUNK * size).enumerate() {
        // Padding lanes repeat the last lane, because stale values could be slow subnormal numbers.
        let points: [_; CHUNK] =
            std::array::from_fn(|lane| &input[(lane * size).min(input.len() - size)..][..size]);
        for (scalar, kind) in port.kinds.iter().enumerate() {
            let row = port.start.at as usize + scalar;
            let words = block.rows[row * block.stride + chunk]
                .iter_mut()
                .zip(&points);
            match kind {
                Kind::F64 => {
                    words.for_each(|(word, point)| *word = Kind::F64.encode(point[scalar]))
                }
                Kind::F32 => {
                    words.for_each(|(word, point)| *word = Kind::F32.encode(point[scalar]))
                }
                _ => words.for_each(|(word, point)| *word = kind.encode(point[scalar])),
            }
        }
    }
}

fn store(block: &Block<'_>, port: &Port<Slot>, out: &mut [f64]) {
    let size = port.kinds.len();
    for (scalar, kind) in port.kinds.iter().enumerate() {
        let at = port.start.at as usize + scalar;
        if !port.start.varying {
            let value = kind.decode(block.words[at]);
            out.chunks_mut(size).for_each(|lane| lane[scalar] = value);
            continue;
        }
        let words = block.rows[at * block.stride..].as_flattened();
        if port.kinds == [Kind::F64] {
            out.iter_mut()
                .zip(words)
                .for_each(|(value, word)| *value = f64::from_bits(*word));
        } else {
            out.chunks_mut(size)
                .zip(words)
                .for_each(|(lane, word)| lane[scalar] = kind.decode(*word));
        }
    }
}
