//! S-expressions, stored flat so that no walk or drop needs to recurse.

use std::fmt;

use itertools::Itertools;

use super::{Place, ScriptError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    List,
    Symbol,
    /// A symbol between bars.
    Quoted,
    Keyword,
    Number,
    String,
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    place: Place,
    /// An atom's range in the text. For a list, `end` is the first node after its items.
    start: u32,
    end: u32,
}

/// One whole expression: its nodes in the order of the text.
#[derive(Clone, Default)]
pub struct Tree {
    nodes: Vec<Node>,
    text: String,
}

impl Tree {
    pub fn root(&self) -> Sexp<'_> {
        Sexp { tree: self, index: 0 }
    }

    /// The memory in use, in bytes.
    pub(super) fn size(&self) -> usize {
        self.nodes.len() * size_of::<Node>() + self.text.len()
    }

    pub fn push_atom(&mut self, kind: Kind, text: &str, place: Place) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.nodes.push(Node { kind, place, start, end: self.text.len() as u32 });
    }

    /// Starts a list, and returns what `close` needs to end it.
    pub fn open(&mut self, place: Place) -> usize {
        self.nodes.push(Node { kind: Kind::List, place, start: 0, end: 0 });
        self.nodes.len() - 1
    }

    pub fn close(&mut self, list: usize) {
        self.nodes[list].end = self.nodes.len() as u32;
    }

    /// A list that starts with the symbol `head`, and goes on as `build` has it.
    pub fn form(head: &str, place: Place, build: impl FnOnce(&mut Tree)) -> Tree {
        let mut tree = Tree::default();
        tree.push_list(place, |tree| {
            tree.push_atom(Kind::Symbol, head, place);
            build(tree);
        });
        tree
    }

    pub fn symbol(name: &str, place: Place) -> Tree {
        let mut tree = Tree::default();
        tree.push_symbol(name, place);
        tree
    }

    /// Between bars, so that any name will do.
    pub fn push_symbol(&mut self, name: &str, place: Place) {
        self.push_atom(Kind::Quoted, name, place);
    }

    pub fn push_list(&mut self, place: Place, build: impl FnOnce(&mut Tree)) {
        let list = self.open(place);
        build(self);
        self.close(list);
    }

    /// Adds a copy of a part of another tree.
    pub fn push(&mut self, sexp: Sexp) {
        let start = self.nodes.len();
        for part in sexp.descendants() {
            match part.kind() {
                Kind::List => {
                    let end = (start + part.end() - sexp.index) as u32;
                    self.nodes.push(Node { end, ..*part.node() })
                }
                kind => self.push_atom(kind, part.text(), part.place()),
            }
        }
    }
}

/// A part of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    tree: &'a Tree,
    index: usize,
}

impl<'a> Sexp<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index]
    }

    fn end(self) -> usize {
        if self.is_list() { self.node().end as usize } else { self.index + 1 }
    }

    /// Tells this part from the others of its tree.
    pub fn id(self) -> usize {
        self.index
    }

    pub fn kind(self) -> Kind {
        self.node().kind
    }

    pub fn is_list(self) -> bool {
        self.kind() == Kind::List
    }

    pub fn place(self) -> Place {
        self.node().place
    }

    pub fn error(self, cause: impl Into<String>) -> ScriptError {
        self.place().error(cause)
    }

    /// The text of an atom; empty for a list.
    pub fn text(self) -> &'a str {
        let node = self.node();
        if self.is_list() { "" } else { &self.tree.text[node.start as usize..node.end as usize] }
    }

    pub fn symbol(self) -> Option<&'a str> {
        matches!(self.kind(), Kind::Symbol | Kind::Quoted).then(|| self.text())
    }

    pub fn expect_symbol(self) -> Result<&'a str, ScriptError> {
        self.symbol().ok_or_else(|| self.error(format!("expected a name, found {}", self.brief())))
    }

    pub fn expect_list(self, what: &str) -> Result<Sexp<'a>, ScriptError> {
        let error = || self.error(format!("expected a list of {what}, found {}", self.brief()));
        self.is_list().then_some(self).ok_or_else(error)
    }

    /// What a string literal stands for, or the text of another atom.
    pub fn content(self) -> String {
        let text = self.text();
        match self.kind() {
            Kind::String => text[1..text.len() - 1].replace("\"\"", "\""),
            _ => text.to_owned(),
        }
    }

    /// The items of a list; none for an atom.
    pub fn items(self) -> impl Iterator<Item = Sexp<'a>> + Clone + use<'a> {
        let (tree, end) = (self.tree, self.end());
        let at = move |index| (index < end).then_some(Sexp { tree, index });
        std::iter::successors(at(self.index + 1), move |item| at(item.end()))
    }

    /// The items of a list that has exactly `N`.
    pub fn exactly<const N: usize>(self) -> Option<[Sexp<'a>; N]> {
        self.items().collect_array()
    }

    /// The unquoted symbol that a list starts with.
    pub fn head(self) -> Option<&'a str> {
        self.items().next().filter(|first| first.kind() == Kind::Symbol).map(Sexp::text)
    }

    /// This expression and all its parts, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Sexp<'a>> + use<'a> {
        (self.index..self.end()).map(move |index| Sexp { tree: self.tree, index })
    }

    /// A copy that stands alone.
    pub fn to_tree(self) -> Tree {
        let mut tree = Tree::default();
        tree.push(self);
        tree
    }

    /// A few words for an error message.
    pub fn brief(self) -> &'a str {
        if self.is_list() { "a list" } else { self.text() }
    }

    /// The text on one line, with each part as `edit` has it.
    pub fn print(self, mut edit: impl FnMut(Sexp<'a>) -> Edit) -> String {
        let (mut text, mut open) = (String::new(), Vec::new());
        let (mut index, mut starts_list) = (self.index, true);
        while index < self.end() {
            let part = Sexp { tree: self.tree, index };
            if !std::mem::take(&mut starts_list) {
                text.push(' ');
            }
            index = part.end();
            let Edit { replacement, before, before_closing, after } = edit(part);
            text += &before;
            match (replacement, part.kind()) {
                (Some(replacement), _) => text.extend([replacement, after]),
                (None, Kind::List) => {
                    text.push('(');
                    open.push((part.end(), before_closing, after));
                    (index, starts_list) = (part.index + 1, true);
                }
                (None, Kind::Quoted) => text.extend(["|", part.text(), "|", &after]),
                (None, _) => text.extend([part.text(), &after]),
            }
            while let Some((_, before_closing, after)) = open.pop_if(|(end, ..)| *end == index) {
                text.extend([&before_closing, ")", &after]);
                starts_list = false;
            }
        }
        text
    }
}

/// How a part is printed. The default is as it was written.
#[derive(Default)]
pub struct Edit {
    pub replacement: Option<String>,
    pub before: String,
    pub after: String,
    /// For a list: what follows its last item.
    pub before_closing: String,
}

impl From<Option<String>> for Edit {
    fn from(replacement: Option<String>) -> Self {
        Edit { replacement, ..Edit::default() }
    }
}

impl fmt::Display for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.print(|_| Edit::default()))
    }
}

/// The names that `(! term ... :named name ...)` gives; none for any other expression.
pub fn annotated_names(sexp: Sexp<'_>) -> impl Iterator<Item = Sexp<'_>> {
    let attributes = sexp.items().take_while(move |_| sexp.head() == Some("!")).skip(2);
    attributes.tuple_windows().filter(|(key, _)| key.text() == ":named").map(|(_, name)| name)
}
