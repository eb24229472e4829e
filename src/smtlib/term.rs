//! Sorted terms in one arena. A term's arguments are always older than the term itself.

use std::ops::{Deref, Range};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ForeignSort;
use crate::algebra::{Elementary, Rational, Sort, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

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
    Analytic(Analytic),
    /// An integral that waits for the definitions of the declared functions in it. The arguments are its
    /// variable, its body, and the two limits or parameters.
    Integral(Measure),
    /// The variable of an integral.
    Dummy,
    /// A declared function, at arguments that fit it.
    Apply(Arc<Function>),
    /// Its argument is an application that one command has again, to the very same terms. Definitions
    /// are put in once for both, and the loose reading has two. Certificates depend on either.
    Repeat,
    /// The derivative of its argument, an application or a derivative of one, by the parameter at this
    /// position.
    Partial(usize),
    /// Its argument, where the text has a `:named` label or `as` for it. The loose reading sees only
    /// that text.
    Named(Arc<str>),
    /// A function of another theory, by its text.
    Foreign(Arc<str>, ForeignSort),
    /// A variable or parameter of another theory's sort.
    ForeignVariable(ForeignSort),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Analytic {
    /// `pi` has the argument 0.
    Elementary(Elementary),
    /// The quotient of `sin` and `cos`.
    Tan,
    /// The derivative of `log`: `1/x` where `x` is positive, and else open.
    LogSlope,
    /// A Real power whose exponent may be any number.
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// That of `integral`.
    Length,
    Uniform,
    Normal,
}

/// The parameters of other sorts beside those of a function, on which it does not depend: the position
/// of each among all, and its sort as the script has it.
pub type Ignored = Vec<(usize, String)>;

/// A declared function whose parameters and result are of our sorts.
#[derive(Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Arc<str>,
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub ignored: Ignored,
}

#[derive(Clone, Debug)]
struct Node {
    op: Op,
    sort: Sort,
    arguments: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    arguments: Vec<TermId>,
}

/// One term in an arena of its own: first its parameters, if it has any, and then all its other parts.
#[derive(Clone, Debug)]
pub struct Term {
    terms: Terms,
    parameters: u32,
    root: TermId,
}

/// A term with parameters. The nodes from `first` to `end` are its own, parameters first.
#[derive(Clone, Debug)]
pub struct Macro {
    pub first: TermId,
    pub end: TermId,
    pub parameters: Vec<Sort>,
    pub body: TermId,
}

impl Macro {
    pub fn variables(&self) -> impl Iterator<Item = TermId> + use<> {
        (self.first.0..self.first.0 + self.parameters.len() as u32).map(TermId)
    }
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

    /// Copies a term of another arena, with `arguments` for its parameters.
    pub fn call(&mut self, function: &Term, arguments: &[TermId]) -> TermId {
        let mut images = arguments.to_vec();
        for term in function.ids().skip(arguments.len()) {
            images.push(self.copy(function, term, |argument| images[argument.index()]));
        }
        images[function.root.index()]
    }

    fn copy(&mut self, source: &Terms, term: TermId, image: impl Fn(TermId) -> TermId) -> TermId {
        let (id, start) = (self.next_id(), self.arguments.len() as u32);
        self.arguments.extend(source.arguments(term).iter().copied().map(image));
        let arguments = start..self.arguments.len() as u32;
        self.nodes.push(Node { op: source.op(term).clone(), sort: source.sort(term), arguments });
        id
    }

    /// `root` as a function of `parameters`. Its parts keep their order, by which certificates number them.
    pub fn extract(&self, parameters: &[TermId], root: TermId) -> Term {
        let mut parts = self.parts(root, |_| true);
        parts.retain(|part| !parameters.contains(part));
        let (mut terms, mut images) = (Terms::default(), FxHashMap::default());
        terms.nodes.reserve_exact(parameters.len() + parts.len());
        images.reserve(parameters.len() + parts.len());
        for &term in parameters.iter().chain(&parts) {
            let copy = terms.copy(self, term, |argument| images[&argument]);
            images.insert(term, copy);
        }
        Term { terms, parameters: parameters.len() as u32, root: images[&root] }
    }

    /// The application behind an [`Op::Repeat`] or an [`Op::Partial`]; any other term itself.
    pub fn application(&self, mut term: TermId) -> TermId {
        while matches!(self.op(term), Op::Repeat | Op::Partial(_)) {
            term = self.arguments(term)[0];
        }
        term
    }
}

impl Deref for Term {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl Term {
    pub fn root(&self) -> TermId {
        self.root
    }

    pub fn parameters(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.parameters).map(TermId)
    }

    /// All parts, each after its arguments.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = TermId> + ExactSizeIterator + use<> {
        (0..self.terms.nodes.len() as u32).map(TermId)
    }

    pub fn has(&self, is_wanted: impl Fn(&Op) -> bool) -> bool {
        self.terms.nodes.iter().any(|node| is_wanted(&node.op))
    }

    /// The term that `build` makes from this one's root.
    pub fn edit(mut self, build: impl FnOnce(&mut Terms, TermId) -> TermId) -> Term {
        let root = build(&mut self.terms, self.root);
        self.terms.extract(&[], root)
    }

    /// The same as [`Terms::rewrite`]: the parts that change come after all that do not.
    pub fn rewritten<E>(
        &self,
        replace: impl FnMut(&mut Terms, TermId, &dyn Fn(TermId) -> TermId) -> Result<Option<TermId>, E>,
    ) -> Result<Term, E> {
        let mut terms = self.terms.clone();
        let root = terms.rewrite(self.root, replace)?;
        Ok(terms.extract(&[], root))
    }

    /// A copy in the same order, but for the parts for which `replace` builds an image from the
    /// images of their arguments.
    pub fn map<E>(
        &self,
        mut replace: impl FnMut(&mut Terms, TermId, &[TermId]) -> Result<Option<TermId>, E>,
    ) -> Result<Term, E> {
        let (mut terms, mut images, mut arguments) = (Terms::default(), Vec::new(), Vec::new());
        for term in self.ids() {
            arguments.clear();
            arguments.extend(self.arguments(term).iter().map(|argument| images[argument.index()]));
            let image = replace(&mut terms, term, &arguments)?;
            images.push(
                image.unwrap_or_else(|| {
                    terms.add(self.op(term).clone(), self.sort(term), &arguments)
                }),
            );
        }
        Ok(terms.extract(&[], images[self.root.index()]))
    }
}
