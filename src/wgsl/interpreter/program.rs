//! The steps of a program, before and after its values have addresses.
//!
//! All control flow is lanes leaving for a label further on, where they wait until the others arrive.
//! Labels nest like brackets.

use super::scalar::{Kind, Operation};

/// Lanes are worked on in chunks of this many.
pub(super) const CHUNK: usize = 8;
pub(super) type Chunk = [u64; CHUNK];
/// One bit for each lane of a block.
pub(super) type Mask = u128;

/// 48 MiB when a block is one chunk wide.
pub(super) const MAX_VARYING: u32 = 3 << 18;
/// 16 MiB.
pub(super) const MAX_UNIFORM: u32 = 1 << 21;
pub(super) const TOO_MUCH_MEMORY: &str = "this needs too much memory to run on the CPU";

/// One scalar of a storage.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub storage: u32,
    pub offset: u32,
}

impl Cell {
    pub fn plus(mut self, offset: u32) -> Self {
        self.offset += offset;
        self
    }
}

/// The address of one scalar: a row of lanes if it varies, else a single word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub varying: bool,
    pub at: u32,
}

/// Consecutive scalars from `start`, moved on by `index`, which is already scaled and in range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place<Address = Cell> {
    pub start: Address,
    pub index: Option<Address>,
}

impl From<Cell> for Place {
    fn from(start: Cell) -> Self {
        Self { start, index: None }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Step<Address = Cell> {
    Compute {
        kind: Kind,
        operation: Operation,
        to: Address,
        from: [Address; 3],
    },
    /// Unless `masked`, it may overwrite lanes that are waiting.
    Move {
        masked: bool,
        to: Place<Address>,
        from: Place<Address>,
        size: u32,
    },
    /// Lanes whose `condition` equals `when` go to `label`. If none remains, skip to `next`.
    Leave {
        when: bool,
        condition: Address,
        label: u32,
        next: u32,
    },
    /// The lanes at `label` wake. If there is still none, skip to `next`.
    Join {
        label: u32,
        next: u32,
    },
    /// Go back to this step.
    Repeat(u32),
    Nothing,
}

impl<Address: Copy> Step<Address> {
    pub fn map<Other>(self, mut convert: impl FnMut(Address) -> Other) -> Step<Other> {
        match self {
            Self::Compute {
                kind,
                operation,
                to,
                from,
            } => Step::Compute {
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
                Step::Move {
                    masked,
                    to,
                    from,
                    size,
                }
            }
            Self::Leave {
                when,
                condition,
                label,
                next,
            } => Step::Leave {
                when,
                condition: convert(condition),
                label,
                next,
            },
            Self::Join { label, next } => Step::Join { label, next },
            Self::Repeat(start) => Step::Repeat(start),
            Self::Nothing => Step::Nothing,
        }
    }
}

#[derive(Debug)]
pub(super) enum Role {
    Constant(Vec<u64>),
    Argument,
    /// What a variable held when it was read.
    Snapshot,
    Working,
}

/// A value or a variable.
#[derive(Debug)]
pub(super) struct Storage {
    pub size: u32,
    pub role: Role,
    pub varying: bool,
}

#[derive(Debug, Default)]
pub(super) struct Label {
    /// The step that joins it, or zero while it is open.
    pub position: u32,
    pub outer: u32,
    pub depth: u32,
    pub used: bool,
}

/// An argument or the result.
#[derive(Debug)]
pub(super) struct Port<Address = Cell> {
    pub start: Address,
    pub kinds: Vec<Kind>,
}

/// Here `label` and `next` index `labels`, of which the first encloses everything.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub steps: Vec<Step>,
    /// The innermost open label at each step.
    pub scopes: Vec<u32>,
    pub labels: Vec<Label>,
    pub storages: Vec<Storage>,
    /// The arguments, then the result.
    pub ports: Vec<Port>,
}

impl Draft {
    pub fn constant(&self, cell: Cell) -> Option<u64> {
        match &self.storages[cell.storage as usize].role {
            Role::Constant(words) => Some(words[cell.offset as usize]),
            _ => None,
        }
    }
}

/// Here `label` is a depth of nesting and `next` is a step.
#[derive(Debug)]
pub(super) struct Program {
    /// Tells a machine whether it already holds `constants`.
    pub identity: u64,
    pub steps: Vec<Step<Slot>>,
    /// The first of the uniform words.
    pub constants: Vec<u64>,
    pub arguments: Vec<Port<Slot>>,
    pub result: Port<Slot>,
    pub words: usize,
    pub rows: usize,
    pub depth: usize,
    /// The most chunks in a block.
    pub chunks: usize,
}
