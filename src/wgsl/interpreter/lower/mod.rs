//! Lowers naga's IR to the interpreter's: calls are inlined, and vectors are scalarised.
//!
//! Lowering uses explicit work lists in place of recursion, so no source can overflow the stack.

mod arithmetic;
mod bits;
mod builder;
mod builtins;
mod constants;
mod expressions;
mod geometry;
mod statements;
mod types;

use std::collections::HashMap;

use wgpu::naga::valid::ModuleInfo;
use wgpu::naga::{self, Function, Handle, Module, Span, Statement};

use super::Unsupported;
use super::program::{Inst, Ir, Place, Port, Reg, Role};
use builder::{Builder, Value};

/// The most naga expressions and statements, and the most instructions, after inlining.
const MAX_INSTS: usize = 1 << 22;
const TOO_LONG: &str = "with every call inlined, this is too long to run on the CPU";

/// The error is the reason why something is unsupported. `lower` adds the current span to it.
type Lowered<Item = ()> = Result<Item, &'static str>;

/// One inlined call.
struct Frame {
    function: Handle<Function>,
    arguments: Vec<Value>,
    locals: Vec<Reg>,
    /// The index of the first local's initialiser. The other initialisers follow it.
    initialisers: usize,
    values: Vec<Option<Value>>,
    end: u32,
    result: Option<Value>,
}

struct Lowering<'a> {
    module: &'a Module,
    info: &'a ModuleInfo,
    sizes: Vec<Lowered<u32>>,
    builder: Builder,
    frames: Vec<Frame>,
    globals: HashMap<Handle<naga::GlobalVariable>, Reg>,
    constants: HashMap<Handle<naga::Constant>, Reg>,
    zeros: HashMap<u32, Reg>,
    constant_words: usize,
    span: Span,
}

pub(super) fn lower(
    module: &Module,
    info: &ModuleInfo,
    function: Handle<Function>,
    shared: &[bool],
) -> Result<Ir, Unsupported> {
    let mut lowering = Lowering {
        module,
        info,
        sizes: types::sizes(module),
        builder: Builder::new(),
        frames: Vec::new(),
        globals: HashMap::new(),
        constants: HashMap::new(),
        zeros: HashMap::new(),
        constant_words: 0,
        span: module.functions.get_span(function),
    };
    match lowering.entry(function, shared) {
        Ok(()) => Ok(lowering.builder.ir),
        Err(reason) => Err(Unsupported {
            span: lowering.span,
            reason: reason.into(),
        }),
    }
}

impl Lowering<'_> {
    fn entry(&mut self, handle: Handle<Function>, shared: &[bool]) -> Lowered {
        let function = &self.module.functions[handle];
        assert_eq!(shared.len(), function.arguments.len());
        if inlined_length(self.module, handle) > MAX_INSTS {
            return Err(TOO_LONG);
        }
        let mut arguments = Vec::new();
        for (argument, shared) in function.arguments.iter().zip(shared) {
            let kinds = self.kinds(argument.ty)?;
            let start = self.builder.storage(kinds.len() as u32, Role::Argument);
            self.builder.ir.storages[start.storage as usize].varying = !shared;
            self.builder.ir.ports.push(Port { start, kinds });
            arguments.push(Value::Place(start.into()));
        }
        let kinds = match &function.result {
            Some(result) => self.kinds(result.ty)?,
            None => Vec::new(),
        };
        // Arguments are written at instruction 0, which must lie outside every loop. One more no-op
        // is reserved for each global's initialiser.
        for _ in 0..=self.module.global_variables.len() {
            self.builder.push(Inst::Nop);
        }
        let start = match self.inline(handle, arguments)? {
            Some(value) => {
                let place: Place = self.builder.place(&value);
                self.builder.materialise(place, kinds.len() as u32)
            }
            None => self.builder.word(0),
        };
        self.builder.ir.ports.push(Port { start, kinds });
        Ok(())
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a function is being lowered")
    }

    fn set_span(&mut self, span: Span) {
        if span.is_defined() {
            self.span = span;
        }
    }
}

/// The size of `entry` after inlining. Validation has ordered callees before their callers.
fn inlined_length(module: &Module, entry: Handle<Function>) -> usize {
    let mut lengths: Vec<usize> = Vec::new();
    for (_, function) in module.functions.iter().take(entry.index() + 1) {
        let mut length = function.expressions.len() + function.local_variables.len();
        let mut blocks = vec![&function.body];
        while let Some(block) = blocks.pop() {
            length = length.saturating_add(block.len());
            for statement in block {
                match statement {
                    Statement::Block(inner) => blocks.push(inner),
                    Statement::If { accept, reject, .. } => blocks.extend([accept, reject]),
                    Statement::Loop {
                        body, continuing, ..
                    } => blocks.extend([body, continuing]),
                    Statement::Switch { cases, .. } => {
                        blocks.extend(cases.iter().map(|case| &case.body))
                    }
                    Statement::Call { function, .. } => {
                        length = length.saturating_add(lengths[function.index()])
                    }
                    _ => {}
                }
            }
        }
        lengths.push(length);
    }
    lengths[entry.index()]
}
