//! Sorted terms in one arena. A term's arguments are always older than the term itself.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ForeignSort;
use crate::algebra::{Rational, Sort, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

/// The operators that remain once the others are spelled out with them.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Number(Rational),
    /// A declared constant.
    Constant(Var),
    /// A quantified variable or a parameter. Each binder has nodes of its own.
    Variable(Arc<str>),
    Not,
    /// Without arguments, this is `true`.
    And,
    /// Without arguments, this is `false`.
    Or,
    Ite,
    Equal,
    AtLeast,
    /// The arguments are the variables, then the body.
    Forall,
    Add,
    Negate,
    Multiply,
    Divide,
    Power,
    IntegerDivide,
    Modulo,
    Floor,
    /// A function of another theory, by its text. Only a loose reading has these.
    Foreign(Arc<str>, ForeignSort),
    /// A variable or parameter of another theory's sort.
    ForeignVariable(ForeignSort),
}

/// Terms that old versions of z3 give another meaning than we do.
#[derive(Clone, Copy, Default)]
pub struct Ambiguities {
    /// There is some such term: `to_real` of a Real, or a negative power of an Int.
    pub has_any: bool,
    /// There may be a `**` that is the standard's power of Ints, and not our word for `^`.
    pub has_integer_power: bool,
}

#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    arguments: Range<u32>,
}

#[derive(Clone, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    arguments: Vec<TermId>,
    /// Among the terms that were built since this was last taken.
    pub ambiguities: Ambiguities,
}

/// A term with parameters. The nodes from `first` to `end` are its own, parameters first.
#[derive(Clone, Debug)]
pub struct Macro {
    pub first: TermId,
    pub end: TermId,
    pub parameters: Vec<Sort>,
    pub body: TermId,
}

impl Terms {
    pub const MAX_NODES: usize = 2_000_000;

    pub fn add(&mut self, op: Op, sort: Sort, arguments: &[TermId]) -> TermId {
        let (id, start) = (self.next_id(), self.arguments.len() as u32);
        self.arguments.extend_from_slice(arguments);
        self.nodes.push(Node { op, sort, arguments: start..self.arguments.len() as u32 });
        id
    }

    pub fn connect(&mut self, op: Op, arguments: &[TermId]) -> TermId {
        self.add(op, Sort::Bool, arguments)
    }

    pub fn not(&mut self, term: TermId) -> TermId {
        self.connect(Op::Not, &[term])
    }

    pub fn op(&self, term: TermId) -> &Op {
        &self.nodes[term.0 as usize].op
    }

    pub fn sort(&self, term: TermId) -> Sort {
        self.nodes[term.0 as usize].sort
    }

    pub fn arguments(&self, term: TermId) -> &[TermId] {
        let range = &self.nodes[term.0 as usize].arguments;
        &self.arguments[range.start as usize..range.end as usize]
    }

    pub fn next_id(&self) -> TermId {
        TermId(self.nodes.len() as u32)
    }

    pub fn is_overfull(&self) -> bool {
        self.nodes.len().max(self.arguments.len() / 4) > Self::MAX_NODES
    }

    /// Forgets `first` and every later term.
    pub fn truncate(&mut self, first: TermId) {
        if let Some(node) = self.nodes.get(first.0 as usize) {
            self.arguments.truncate(node.arguments.start as usize);
            self.nodes.truncate(first.0 as usize);
        }
    }

    /// The parts of `root`, each once and after its arguments. `enter` may prune the walk.
    pub fn parts(&self, root: TermId, enter: impl Fn(&Op) -> bool) -> Vec<TermId> {
        let (mut parts, mut seen) = (vec![root], FxHashSet::default());
        let mut next = 0;
        while let Some(&term) = parts.get(next) {
            if enter(self.op(term)) {
                parts.extend(self.arguments(term).iter().filter(|part| seen.insert(**part)));
            }
            next += 1;
        }
        parts.sort_unstable();
        parts
    }

    /// `root` with each part replaced for which `replace` has an image, given the images so far.
    pub fn rewrite<E>(
        &mut self,
        root: TermId,
        mut replace: impl FnMut(
            &mut Terms,
            TermId,
            &dyn Fn(TermId) -> TermId,
        ) -> Result<Option<TermId>, E>,
    ) -> Result<TermId, E> {
        let mut images = FxHashMap::default();
        for term in self.parts(root, |_| true) {
            let image = |term| images.get(&term).copied().unwrap_or(term);
            let replaced = replace(self, term, &image)?.or_else(|| {
                let arguments: Vec<_> = self.arguments(term).iter().copied().map(image).collect();
                (arguments != self.arguments(term))
                    .then(|| self.add(self.op(term).clone(), self.sort(term), &arguments))
            });
            images.extend(replaced.map(|image| (term, image)));
        }
        Ok(images.get(&root).copied().unwrap_or(root))
    }

    /// Copies a macro with `values` for its parameters. Its binders get new variables.
    pub fn expand(&mut self, definition: &Macro, values: &[TermId]) -> TermId {
        let first_copied = definition.first.0 + values.len() as u32;
        let shift = self.next_id().0 - first_copied;
        let image = |term: TermId| match term.0.checked_sub(definition.first.0) {
            Some(offset) => values.get(offset as usize).copied().unwrap_or(TermId(term.0 + shift)),
            None => term,
        };
        for original in (first_copied..definition.end.0).map(TermId) {
            let arguments: Vec<_> = self.arguments(original).iter().copied().map(image).collect();
            self.add(self.op(original).clone(), self.sort(original), &arguments);
        }
        image(definition.body)
    }
}
