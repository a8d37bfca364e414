//! The span of steps over which each storage must keep its contents.

use super::program::{Cell, Draft, Role, Step};

#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub first: u32,
    pub last: u32,
}

/// The loops of a draft.
pub(super) struct Loops {
    /// Each loop, with the one around it.
    spans: Vec<(Span, Option<u32>)>,
    innermost: Vec<Option<u32>>,
}

impl Loops {
    pub fn new(steps: &[Step]) -> Self {
        let mut spans: Vec<(Span, Option<u32>)> = Vec::new();
        let mut innermost = vec![None; steps.len() + 1];
        let mut current = None;
        for (position, step) in steps.iter().enumerate().rev() {
            let last = position as u32;
            if let Step::Repeat(first) = *step {
                spans.push((Span { first, last }, current));
                current = Some(spans.len() as u32 - 1);
            }
            innermost[position] = current;
            while let Some((span, outer)) = current.map(|index| spans[index as usize])
                && span.first == last
            {
                current = outer;
            }
        }
        Self { spans, innermost }
    }

    /// From the innermost outwards.
    pub fn around(&self, position: u32) -> impl Iterator<Item = Span> {
        let entry = |index: Option<u32>| index.map(|index| self.spans[index as usize]);
        std::iter::successors(entry(self.innermost[position as usize]), move |inner| {
            entry(inner.1)
        })
        .map(|(span, _)| span)
    }
}

/// `None` for a storage that nothing uses.
pub(super) fn measure(draft: &Draft) -> Vec<Option<Span>> {
    let mut spans = vec![None; draft.storages.len()];
    let mut touch = |cell: Cell, last: u32| {
        spans[cell.storage as usize]
            .get_or_insert(Span { first: last, last })
            .last = last;
    };
    let (result, arguments) = draft.ports.split_last().expect("there is a result");
    arguments.iter().for_each(|port| touch(port.start, 0));
    for (position, step) in (0..).zip(&draft.steps) {
        step.map(|cell| touch(cell, position));
    }
    touch(result.start, draft.steps.len() as u32);

    // What enters a loop must last through every pass, and so must what early leavers take out of it.
    let loops = Loops::new(&draft.steps);
    for span in spans.iter_mut().flatten() {
        let Span { first, last } = *span;
        if let Some(entered) = loops
            .around(last)
            .take_while(|around| around.first > first)
            .last()
        {
            span.last = entered.last;
        }
        if let Some(left) = loops
            .around(first)
            .take_while(|around| around.last < last)
            .last()
        {
            span.first = left.first;
        }
    }
    spans
}

/// Reads a variable in place of its snapshot where nothing writes to it while the snapshot is in use.
pub(super) fn drop_needless_copies(draft: &mut Draft) {
    let spans = measure(draft);
    let mut writes = Vec::new();
    for (position, step) in (0_u32..).zip(&draft.steps) {
        if let Step::Move { to, .. } = step {
            writes.push((to.start.storage, position));
        }
    }
    writes.sort_unstable();

    let mut originals: Vec<Option<Cell>> = vec![None; spans.len()];
    for (position, step) in (0..).zip(&mut draft.steps) {
        if let Step::Move { to, from, .. } = *step
            && let copy = to.start.storage as usize
            && matches!(draft.storages[copy].role, Role::Snapshot)
            && from.index.is_none()
            && let Some(span) = spans[copy]
        {
            let variable = from.start.storage;
            let next = writes.partition_point(|write| *write < (variable, position));
            if writes
                .get(next)
                .is_none_or(|write| *write > (variable, span.last))
            {
                originals[copy] = Some(from.start);
                *step = Step::Nothing;
            }
        }
    }
    let redirect = |cell: Cell| {
        originals[cell.storage as usize].map_or(cell, |original| original.plus(cell.offset))
    };
    for step in &mut draft.steps {
        *step = step.map(redirect);
    }
    for port in &mut draft.ports {
        port.start = redirect(port.start);
    }
}
