//! The IR builder: appends instructions, storages and labels.

use std::collections::HashMap;

use crate::wgsl::interpreter::program::{Inst, Ir, Label, Place, Reg, Role, Storage};
use crate::wgsl::interpreter::scalar::{Kind, Operation};

/// The value of a lowered expression. It is immutable, except for the place that a pointer names.
#[derive(Clone)]
pub(super) enum Value {
    Scalars(Vec<Reg>),
    Place(Place),
}

/// Whether a variable's initialiser is live, for dead-store elimination. naga hoists variables to
/// the top of their function, and an initialiser there would stretch the live range back to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Initial {
    Unused,
    /// The whole variable was overwritten under this label, which has been open at every use since.
    Overwritten(u32),
    Live,
}

pub(super) struct Builder {
    pub ir: Ir,
    pub initials: Vec<Initial>,
    words: HashMap<u64, Reg>,
    scope: u32,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            ir: Ir {
                labels: vec![Label::default()],
                ..Ir::default()
            },
            initials: Vec::new(),
            words: HashMap::new(),
            scope: 0,
        }
    }

    pub fn storage(&mut self, size: u32, role: Role) -> Reg {
        let storage = self.ir.storages.len() as u32;
        self.ir.storages.push(Storage {
            size,
            role,
            varying: false,
        });
        self.initials.push(Initial::Unused);
        Reg { storage, offset: 0 }
    }

    pub fn table(&mut self, words: Vec<u64>) -> Reg {
        match words[..] {
            [word] => self.word(word),
            _ => self.storage(words.len() as u32, Role::Constant(words)),
        }
    }

    pub fn word(&mut self, word: u64) -> Reg {
        if !self.words.contains_key(&word) {
            let reg = self.storage(1, Role::Constant(vec![word]));
            self.words.insert(word, reg);
        }
        self.words[&word]
    }

    pub fn number(&mut self, kind: Kind, value: f64) -> Reg {
        self.word(kind.encode(value))
    }

    pub fn push(&mut self, inst: Inst) {
        inst.map(|reg| {
            let initial = &mut self.initials[reg.storage as usize];
            if !matches!(*initial, Initial::Overwritten(label) if self.ir.labels[label as usize].position == 0) {
                *initial = Initial::Live;
            }
        });
        self.ir.insts.push(inst);
        self.ir.scopes.push(self.scope);
    }

    pub fn compute(&mut self, operation: Operation, kind: Kind, operands: &[Reg]) -> Reg {
        use Operation::{And, Index, Or, Select, Xor};
        let is_untyped = matches!(operation, And | Or | Xor | Select | Index);
        let kind = if is_untyped { Kind::U64 } else { kind };
        let from = std::array::from_fn(|index| *operands.get(index).unwrap_or(&operands[0]));
        let to = self.storage(1, Role::Temp);
        self.push(Inst::Compute {
            kind,
            operation,
            to,
            from,
        });
        to
    }

    pub fn select(&mut self, condition: Reg, accept: Reg, reject: Reg) -> Reg {
        self.compute(Operation::Select, Kind::U64, &[condition, accept, reject])
    }

    /// Emits an operation whose second operand is a constant.
    pub fn with(&mut self, operation: Operation, kind: Kind, left: Reg, right: f64) -> Reg {
        let right = self.number(kind, right);
        self.compute(operation, kind, &[left, right])
    }

    pub fn fold(&mut self, operation: Operation, kind: Kind, regs: &[Reg]) -> Reg {
        (regs[1..].iter()).fold(regs[0], |sum, reg| {
            self.compute(operation, kind, &[sum, *reg])
        })
    }

    pub fn copy(&mut self, to: Place, from: Place, size: u32) {
        self.push(Inst::Move {
            masked: false,
            to,
            from,
            size,
        });
    }

    pub fn store(&mut self, to: Place, value: &Value, size: u32) {
        let storage = to.start.storage as usize;
        if self.initials[storage] == Initial::Unused && self.ir.storages[storage].size == size {
            self.initials[storage] = Initial::Overwritten(self.scope);
        }
        match value {
            Value::Place(from) => self.copy(to, *from, size),
            Value::Scalars(regs) => {
                for (offset, reg) in (0..).zip(regs) {
                    let start = to.start.plus(offset);
                    self.copy(Place { start, ..to }, (*reg).into(), 1);
                }
            }
        }
    }

    /// Copies a dynamically indexed place to a temporary, so that it has a static address.
    pub fn materialise(&mut self, place: Place, size: u32) -> Reg {
        if place.index.is_none() {
            return place.start;
        }
        let start = self.storage(size, Role::Temp);
        self.copy(start.into(), place, size);
        start
    }

    pub fn scalars(&mut self, value: Value, size: u32) -> Vec<Reg> {
        match value {
            Value::Scalars(regs) => regs,
            Value::Place(place) => {
                let start = self.materialise(place, size);
                (0..size).map(|offset| start.plus(offset)).collect()
            }
        }
    }

    pub fn place(&mut self, value: &Value) -> Place {
        match value {
            Value::Place(place) => *place,
            Value::Scalars(regs) if regs.len() == 1 => regs[0].into(),
            Value::Scalars(regs) => {
                let size = regs.len() as u32;
                let place = self.storage(size, Role::Temp).into();
                self.store(place, value, size);
                place
            }
        }
    }

    pub fn open(&mut self) -> u32 {
        let labels = &mut self.ir.labels;
        let depth = labels[self.scope as usize].depth + 1;
        labels.push(Label {
            outer: self.scope,
            depth,
            ..Label::default()
        });
        self.scope = labels.len() as u32 - 1;
        self.scope
    }

    /// Closes the innermost label.
    pub fn join(&mut self) {
        let label = self.scope;
        let closed = &mut self.ir.labels[label as usize];
        closed.position = self.ir.insts.len() as u32;
        self.scope = closed.outer;
        self.push(Inst::Join {
            label,
            next: self.scope,
        });
    }

    pub fn branch_if(&mut self, condition: Reg, when: bool, label: u32) {
        self.ir.labels[label as usize].used = true;
        self.push(Inst::Branch {
            when,
            condition,
            label,
            next: self.scope,
        });
    }

    pub fn branch(&mut self, label: u32) {
        let always = self.word(1);
        self.branch_if(always, true, label);
    }
}
