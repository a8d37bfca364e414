//! The instruction set, the IR on virtual registers, and the program after register allocation.
//!
//! Control flow is structured, and labels nest like brackets. Lanes branch forward to a label, and
//! are masked off until execution reaches the label and they reconverge.

use super::scalar::{Kind, Operation};

/// The SIMD width: the number of lanes in a chunk.
pub(super) const CHUNK: usize = 8;
pub(super) type Chunk = [u64; CHUNK];
/// An execution mask, with one bit for each lane of a block.
pub(super) type Mask = u128;

/// The most varying registers: 48 MiB when a block is one chunk wide.
pub(super) const MAX_VARYING: u32 = 3 << 18;
/// The most uniform registers: 16 MiB.
pub(super) const MAX_UNIFORM: u32 = 1 << 21;
pub(super) const TOO_MUCH_MEMORY: &str = "this needs too much memory to run on the CPU";

/// A virtual register: one scalar of a [`Storage`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Reg {
    pub storage: u32,
    pub offset: u32,
}

impl Reg {
    pub fn plus(mut self, offset: u32) -> Self {
        self.offset += offset;
        self
    }
}

/// A physical register: a row with a word for each lane if it is varying, or else a single word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub varying: bool,
    pub at: u32,
}

/// Consecutive registers from `start` plus the dynamic `index`, already scaled and clamped.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place<Address = Reg> {
    pub start: Address,
    pub index: Option<Address>,
}

impl From<Reg> for Place {
    fn from(start: Reg) -> Self {
        Self { start, index: None }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Inst<Address = Reg> {
    Compute {
        kind: Kind,
        operation: Operation,
        to: Address,
        from: [Address; 3],
    },
    /// A copy. Unless `masked`, it may overwrite inactive lanes.
    Move {
        masked: bool,
        to: Place<Address>,
        from: Place<Address>,
        size: u32,
    },
    /// Lanes whose `condition` equals `when` wait at `label`. If none stays active, jump to `next`.
    Branch {
        when: bool,
        condition: Address,
        label: u32,
        next: u32,
    },
    /// The lanes waiting at `label` reconverge. If no lane is active even then, jump to `next`.
    Join {
        label: u32,
        next: u32,
    },
    /// A loop's back edge: jumps to the instruction at this index.
    BackEdge(u32),
    Nop,
}

impl<Address: Copy> Inst<Address> {
    pub fn map<Other>(self, mut convert: impl FnMut(Address) -> Other) -> Inst<Other> {
        match self {
            Self::Compute {
                kind,
                operation,
                to,
                from,
            } => Inst::Compute {
                kind,
                operation,
                to: convert(to),
                from: from.map(convert),
            },
            Self::Move {
                masked,
                to,
                from,
                size,
            } => {
                let [to, from] = [to, from].map(|place| Place {
                    start: convert(place.start),
                    index: place.index.map(&mut convert),
                });
                Inst::Move {
                    masked,
                    to,
                    from,
                    size,
                }
            }
            Self::Branch {
                when,
                condition,
                label,
                next,
            } => Inst::Branch {
                when,
                condition: convert(condition),
                label,
                next,
            },
            Self::Join { label, next } => Inst::Join { label, next },
            Self::BackEdge(start) => Inst::BackEdge(start),
            Self::Nop => Inst::Nop,
        }
    }
}

#[derive(Debug)]
pub(super) enum Role {
    Constant(Vec<u64>),
    Argument,
    /// A copy of a variable, made by a load.
    Load,
    Temp,
}

/// The consecutive virtual registers of one value or variable: the unit of register allocation.
#[derive(Debug)]
pub(super) struct Storage {
    pub size: u32,
    pub role: Role,
    pub varying: bool,
}

#[derive(Debug, Default)]
pub(super) struct Label {
    /// The index of the label's `Join`, or zero while the label is open.
    pub position: u32,
    pub outer: u32,
    pub depth: u32,
    pub used: bool,
}

/// The registers and types of an argument or of the result.
#[derive(Debug)]
pub(super) struct Port<Address = Reg> {
    pub start: Address,
    pub kinds: Vec<Kind>,
}

/// The IR. An instruction's `label` and `next` index `labels`. Label 0 encloses all others.
#[derive(Debug, Default)]
pub(super) struct Ir {
    pub insts: Vec<Inst>,
    /// The innermost open label at each instruction.
    pub scopes: Vec<u32>,
    pub labels: Vec<Label>,
    pub storages: Vec<Storage>,
    /// The arguments, then the result.
    pub ports: Vec<Port>,
}

impl Ir {
    pub fn constant(&self, reg: Reg) -> Option<u64> {
        match &self.storages[reg.storage as usize].role {
            Role::Constant(words) => Some(words[reg.offset as usize]),
            _ => None,
        }
    }
}

/// An executable program. An instruction's `label` is a nesting depth, and `next` is an index.
#[derive(Debug)]
pub(super) struct Program {
    /// A unique number, by which a machine knows whether it already holds `constants`.
    pub identity: u64,
    pub insts: Vec<Inst<Slot>>,
    /// The values of the first uniform registers.
    pub constants: Vec<u64>,
    pub arguments: Vec<Port<Slot>>,
    pub result: Port<Slot>,
    pub words: usize,
    pub rows: usize,
    pub depth: usize,
    /// The most chunks in a block.
    pub chunks: usize,
}
