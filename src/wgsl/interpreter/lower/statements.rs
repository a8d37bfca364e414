//! Lowers control flow and calls.

use wgpu::naga::{Block, Expression, Function, Handle, Statement, SwitchCase, SwitchValue};

use super::builder::{Initial, Value};
use super::{Frame, Lowered, Lowering, MAX_INSTS, TOO_LONG};
use crate::wgsl::interpreter::program::{Inst, Role};
use crate::wgsl::interpreter::scalar::{Kind, Operation, Word};

/// The target labels of `break` and `continue`.
#[derive(Clone, Copy, Default)]
struct Exits {
    end: u32,
    continuing: u32,
}

enum Task<'a> {
    /// The statements of a block, from the given index on.
    Block(&'a Block, usize, Exits),
    Branch(u32),
    Join,
    BackEdge {
        start: u32,
        end: u32,
        break_if: Option<Handle<Expression>>,
    },
    Return(Option<Handle<Expression>>),
}

impl<'a> Lowering<'a> {
    pub(super) fn inline(
        &mut self,
        function: Handle<Function>,
        arguments: Vec<Value>,
    ) -> Lowered<Option<Value>> {
        let mut tasks = vec![self.enter(function, arguments)?];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Block(block, index, exits) => {
                    if let Some((statement, span)) = block.span_iter().nth(index) {
                        self.set_span(*span);
                        tasks.push(Task::Block(block, index + 1, exits));
                        self.statement(statement, exits, &mut tasks)?;
                    }
                }
                Task::Branch(label) => self.builder.branch(label),
                Task::Join => self.builder.join(),
                Task::BackEdge {
                    start,
                    end,
                    break_if,
                } => {
                    if let Some(condition) = break_if {
                        let condition = self.scalars(condition)?[0];
                        self.builder.branch_if(condition, true, end);
                    }
                    self.builder.push(Inst::BackEdge(start));
                }
                Task::Return(call) => {
                    let result = self.exit()?;
                    if let Some(call) = call {
                        self.frame().values[call.index()] =
                            Some(result.ok_or("this call gives no value")?);
                    }
                }
            }
            self.check_length()?;
        }
        self.exit()
    }

    fn check_length(&self) -> Lowered {
        if self.builder.ir.insts.len() > MAX_INSTS {
            Err(TOO_LONG)
        } else {
            Ok(())
        }
    }

    fn enter(&mut self, handle: Handle<Function>, arguments: Vec<Value>) -> Lowered<Task<'a>> {
        let function = &self.module.functions[handle];
        let end = self.builder.open();
        let initialisers = self.builder.ir.insts.len();
        let mut locals = Vec::new();
        for (handle, local) in function.local_variables.iter() {
            self.set_span(function.local_variables.get_span(handle));
            let size = self.sizes[local.ty.index()]?;
            let initial = self.literal(&function.expressions, local.init, size)?;
            let reg = self.builder.storage(size, Role::Temp);
            self.builder.copy(reg.into(), initial.into(), size);
            self.builder.initials[reg.storage as usize] = Initial::Unused;
            locals.push(reg);
        }
        self.frames.push(Frame {
            function: handle,
            arguments,
            locals,
            initialisers,
            values: vec![None; function.expressions.len()],
            end,
            result: None,
        });
        Ok(Task::Block(&function.body, 0, Exits::default()))
    }

    fn exit(&mut self) -> Lowered<Option<Value>> {
        let mut frame = self.frames.pop().expect("a function was entered");
        for (position, local) in (frame.initialisers..).zip(frame.locals) {
            if self.builder.initials[local.storage as usize] != Initial::Live {
                self.builder.ir.insts[position] = Inst::Nop;
            }
        }
        self.builder.join();
        // A function with an infinite loop has a result type but no `return`.
        if let (None, Some(result)) = (&frame.result, &self.module.functions[frame.function].result)
        {
            let size = self.sizes[result.ty.index()]?;
            let zeros = self.literal(&self.module.global_expressions, None, size)?;
            frame.result = Some(Value::Place(zeros.into()));
        }
        Ok(frame.result)
    }

    /// `tasks` is a stack, so tasks are pushed in reverse order.
    fn statement(
        &mut self,
        statement: &'a Statement,
        exits: Exits,
        tasks: &mut Vec<Task<'a>>,
    ) -> Lowered {
        match *statement {
            Statement::Emit(ref range) => {
                for expression in range.clone() {
                    self.emit(expression)?;
                    self.check_length()?;
                }
            }
            Statement::Block(ref block) => tasks.push(Task::Block(block, 0, exits)),
            Statement::If {
                condition,
                ref accept,
                ref reject,
            } => {
                let condition = self.scalars(condition)?[0];
                match (&accept[..], &reject[..]) {
                    ([], [Statement::Break]) => self.builder.branch_if(condition, false, exits.end),
                    ([Statement::Break], []) => self.builder.branch_if(condition, true, exits.end),
                    _ => {
                        if !reject.is_empty() {
                            let end = self.builder.open();
                            tasks.extend([
                                Task::Join,
                                Task::Block(reject, 0, exits),
                                Task::Join,
                                Task::Branch(end),
                            ]);
                        } else {
                            tasks.push(Task::Join);
                        }
                        let otherwise = self.builder.open();
                        self.builder.branch_if(condition, false, otherwise);
                        tasks.push(Task::Block(accept, 0, exits));
                    }
                }
            }
            Statement::Switch {
                selector,
                ref cases,
            } => self.switch(selector, cases, exits, tasks)?,
            Statement::Loop {
                ref body,
                ref continuing,
                break_if,
            } => {
                let end = self.builder.open();
                let exits = Exits {
                    end,
                    continuing: self.builder.open(),
                };
                let start = self.builder.ir.insts.len() as u32;
                tasks.extend([
                    Task::Join,
                    Task::BackEdge {
                        start,
                        end,
                        break_if,
                    },
                    Task::Block(continuing, 0, exits),
                    Task::Join,
                    Task::Block(body, 0, exits),
                ]);
            }
            Statement::Break => self.builder.branch(exits.end),
            Statement::Continue => self.builder.branch(exits.continuing),
            Statement::Return { value } => self.lower_return(statement, value)?,
            Statement::Store { pointer, value } => {
                let pointer = self.value(pointer)?;
                let (size, value) = (self.size_of(value)?, self.value(value)?);
                let place = self.builder.place(&pointer);
                self.builder.store(place, &value, size);
            }
            Statement::Call {
                function,
                ref arguments,
                result,
            } => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.value(*argument))
                    .collect::<Lowered<_>>()?;
                tasks.extend([Task::Return(result), self.enter(function, arguments)?]);
            }
            _ => return Err("this statement is not supported on the CPU"),
        }
        Ok(())
    }

    fn switch(
        &mut self,
        selector: Handle<Expression>,
        cases: &'a [SwitchCase],
        exits: Exits,
        tasks: &mut Vec<Task<'a>>,
    ) -> Lowered {
        let selector = self.scalars(selector)?[0];
        let end = self.builder.open();
        tasks.push(Task::Join);
        let mut labels = Vec::new();
        for case in cases.iter().rev() {
            if !case.fall_through {
                tasks.push(Task::Branch(end));
            }
            tasks.extend([
                Task::Block(&case.body, 0, Exits { end, ..exits }),
                Task::Join,
            ]);
            labels.push((case.value, self.builder.open()));
        }
        let mut default = end;
        for (value, label) in labels.into_iter().rev() {
            let value = match value {
                SwitchValue::I32(value) => self.builder.word(value.word()),
                SwitchValue::U32(value) => self.builder.word(value.word()),
                SwitchValue::Default => {
                    default = label;
                    continue;
                }
            };
            let matches = self
                .builder
                .compute(Operation::Equal, Kind::U32, &[selector, value]);
            self.builder.branch_if(matches, true, label);
        }
        self.builder.branch(default);
        Ok(())
    }

    fn lower_return(
        &mut self,
        statement: &Statement,
        value: Option<Handle<Expression>>,
    ) -> Lowered {
        let body = &self.module.functions[self.frame().function].body;
        let is_last = body
            .last()
            .is_some_and(|last| std::ptr::eq(last, statement));
        if let Some(value) = value {
            let (size, value) = (self.size_of(value)?, self.value(value)?);
            let place = match self.frame().result {
                Some(Value::Place(place)) => place,
                _ if is_last => {
                    self.frame().result = Some(value);
                    return Ok(());
                }
                _ => self.builder.storage(size, Role::Temp).into(),
            };
            self.builder.store(place, &value, size);
            self.frame().result = Some(Value::Place(place));
        }
        if !is_last {
            let end = self.frame().end;
            self.builder.branch(end);
        }
        Ok(())
    }
}
