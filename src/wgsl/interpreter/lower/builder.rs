//! Appends steps, storages and labels to a draft.

use std::collections::HashMap;

use crate::wgsl::interpreter::program::{Cell, Draft, Label, Place, Role, Step, Storage};
use crate::wgsl::interpreter::scalar::{Kind, Operation};

/// What an expression gave. Only the place that a pointer names can change afterwards.
#[derive(Clone)]
pub(super) enum Value {
    Scalars(Vec<Cell>),
    Place(Place),
}

/// Whether a variable's initial value can be seen. naga hoists variables to the top of their function,
/// and one that is initialised there would seem alive throughout.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Initial {
    Untouched,
    /// Wholly overwritten under this label, which has been open at every use since.
    Hidden(u32),
    Visible,
}

pub(super) struct Builder {
    pub draft: Draft,
    pub initials: Vec<Initial>,
    words: HashMap<u64, Cell>,
    scope: u32,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            draft: Draft {
                labels: vec![Label::default()],
                ..Draft::default()
            },
            initials: Vec::new(),
            words: HashMap::new(),
            scope: 0,
        }
    }

    pub fn storage(&mut self, size: u32, role: Role) -> Cell {
        let storage = self.draft.storages.len() as u32;
        self.draft.storages.push(Storage {
            size,
            role,
            varying: false,
        });
        self.initials.push(Initial::Untouched);
        Cell { storage, offset: 0 }
    }

    pub fn table(&mut self, words: Vec<u64>) -> Cell {
        match words[..] {
            [word] => self.word(word),
            _ => self.storage(words.len() as u32, Role::Constant(words)),
        }
    }

    pub fn word(&mut self, word: u64) -> Cell {
        if !self.words.contains_key(&word) {
            let cell = self.storage(1, Role::Constant(vec![word]));
            self.words.insert(word, cell);
        }
        self.words[&word]
    }

    pub fn number(&mut self, kind: Kind, value: f64) -> Cell {
        self.word(kind.encode(value))
    }

    pub fn push(&mut self, step: Step) {
        step.map(|cell| {
            let initial = &mut self.initials[cell.storage as usize];
            if !matches!(*initial, Initial::Hidden(label) if self.draft.labels[label as usize].position == 0) {
                *initial = Initial::Visible;
            }
        });
        self.draft.steps.push(step);
        self.draft.scopes.push(self.scope);
    }

    pub fn compute(&mut self, operation: Operation, kind: Kind, operands: &[Cell]) -> Cell {
        use Operation::{And, Index, Or, Select, Xor};
        let kind = if matches!(operation, And | Or | Xor | Select | Index) {
            Kind::U64
        } else {
            kind
        };
        let from = std::array::from_fn(|index| *operands.get(index).unwrap_or(&operands[0]));
        let to = self.storage(1, Role::Working);
        self.push(Step::Compute {
            kind,
            operation,
            to,
            from,
        });
        to
    }

    pub fn select(&mut self, condition: Cell, accept: Cell, reject: Cell) -> Cell {
        self.compute(Operation::Select, Kind::U64, &[condition, accept, reject])
    }

    /// An operation whose second operand is a constant.
    pub fn with(&mut self, operation: Operation, kind: Kind, left: Cell, right: f64) -> Cell {
        let right = self.number(kind, right);
        self.compute(operation, kind, &[left, right])
    }

    pub fn fold(&mut self, operation: Operation, kind: Kind, cells: &[Cell]) -> Cell {
        (cells[1..].iter()).fold(cells[0], |sum, cell| {
            self.compute(operation, kind, &[sum, *cell])
        })
    }

    pub fn copy(&mut self, to: Place, from: Place, size: u32) {
        self.push(Step::Move {
            masked: false,
            to,
            from,
            size,
        });
    }

    pub fn store(&mut self, to: Place, value: &Value, size: u32) {
        let storage = to.start.storage as usize;
        if self.initials[storage] == Initial::Untouched && self.draft.storages[storage].size == size
        {
            self.initials[storage] = Initial::Hidden(self.scope);
        }
        match value {
            Value::Place(from) => self.copy(to, *from, size),
            Value::Scalars(cells) => {
                for (offset, cell) in (0..).zip(cells) {
                    let start = to.start.plus(offset);
                    self.copy(Place { start, ..to }, (*cell).into(), 1);
                }
            }
        }
    }

    /// The same contents at a fixed address.
    pub fn settle(&mut self, place: Place, size: u32) -> Cell {
        if place.index.is_none() {
            return place.start;
        }
        let start = self.storage(size, Role::Working);
        self.copy(start.into(), place, size);
        start
    }

    pub fn scalars(&mut self, value: Value, size: u32) -> Vec<Cell> {
        match value {
            Value::Scalars(cells) => cells,
            Value::Place(place) => {
                let start = self.settle(place, size);
                (0..size).map(|offset| start.plus(offset)).collect()
            }
        }
    }

    pub fn place(&mut self, value: &Value) -> Place {
        match value {
            Value::Place(place) => *place,
            Value::Scalars(cells) if cells.len() == 1 => cells[0].into(),
            Value::Scalars(cells) => {
                let size = cells.len() as u32;
                let place = self.storage(size, Role::Working).into();
                self.store(place, value, size);
                place
            }
        }
    }

    pub fn open(&mut self) -> u32 {
        let labels = &mut self.draft.labels;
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
        let closed = &mut self.draft.labels[label as usize];
        closed.position = self.draft.steps.len() as u32;
        self.scope = closed.outer;
        self.push(Step::Join {
            label,
            next: self.scope,
        });
    }

    pub fn leave_if(&mut self, condition: Cell, when: bool, label: u32) {
        self.draft.labels[label as usize].used = true;
        self.push(Step::Leave {
            when,
            condition,
            label,
            next: self.scope,
        });
    }

    pub fn leave(&mut self, label: u32) {
        let always = self.word(1);
        self.leave_if(always, true, label);
    }
}
