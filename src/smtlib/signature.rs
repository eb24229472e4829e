//! What each name means, and the terms that definitions stand for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alias::may_be_built_in;
use super::term::Macro;
use super::theories::{is_foreign_sort, is_operator_on_other_sorts};
use super::{
    ForeignSort, Function, Kind, Op, Proviso, ScriptError, Sexp, TermId, Terms, Traits, print,
};
use crate::algebra::{Role, Sort, Var, VarSupply};

#[derive(Clone, Debug)]
pub enum Meaning {
    /// A declared constant, a definition without parameters, or a `:named` term.
    Term(TermId),
    Macro(Macro),
    /// Something that is not arithmetic. Its [`Reading`] may say more.
    Foreign,
}

/// What we know of a foreign name. One without this is a function to an unknown sort.
#[derive(Clone, Debug)]
pub enum Reading {
    /// A declared function of our sorts.
    Function(Arc<Function>),
    Declared {
        parameters: Vec<ForeignSort>,
        result: ForeignSort,
    },
    Defined(Meaning, Traits),
    /// A `:named` part of a term that has declared functions.
    Label(TermId, Traits),
    /// It names several functions, which only their sorts tell apart.
    Overloaded,
}

/// What a script has made of a name that a backend may have built in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taken {
    /// A constant of ours, under an alias. An operator of that name is still there.
    Constant,
    /// A function of numbers under an alias, which has taken the place of any such operator.
    Function,
    /// A `:named` term, or a constant that keeps its name. An operator of that name is still there.
    Label,
    /// Something of another theory, or a function that keeps its name.
    Foreign,
}

impl Taken {
    pub(super) fn has_alias(self) -> bool {
        matches!(self, Taken::Constant | Taken::Function)
    }

    pub(super) fn without_alias(self) -> Taken {
        match self {
            Taken::Constant | Taken::Label => Taken::Label,
            Taken::Function | Taken::Foreign => Taken::Foreign,
        }
    }
}

/// A name in the order of introduction.
#[derive(Clone)]
enum Entry {
    Constant(Arc<str>, Var, String),
    Label(Arc<str>),
    Function(Arc<str>),
    Sort(Arc<str>),
    /// A name from a command that only a backend understands.
    Unread(Arc<str>),
}

/// A state of the signature to come back to.
#[derive(Clone, Copy)]
pub struct SignatureMark {
    entries: usize,
    terms: TermId,
}

#[derive(Clone, Default)]
pub struct Signature {
    pub terms: Terms,
    /// The source of unknowns. It never goes back, so no variable ever has two meanings.
    pub supply: VarSupply,
    /// Whether the operators are those of certificate version 1.
    pub is_version_1: bool,
    /// Whether they are those of a version before 3, which has no analytic function and no integral.
    pub is_algebraic: bool,
    functions: FxHashMap<Arc<str>, Meaning>,
    pub(super) readings: FxHashMap<Arc<str>, Reading>,
    pub(super) taken: FxHashMap<Arc<str>, Taken>,
    /// A sort is unknown if only a backend can tell whether its declaration is well-formed.
    sorts: FxHashMap<Arc<str>, ForeignSort>,
    entries: Vec<Entry>,
}

impl Signature {
    /// The name that stands for all those in an included file. No symbol has a bar.
    pub const UNSEEN: &str = "|";

    pub fn mark(&self) -> SignatureMark {
        SignatureMark { entries: self.entries.len(), terms: self.terms.next_id() }
    }

    /// Forgets every name and term that came after `mark`.
    pub fn restore(&mut self, mark: SignatureMark) {
        self.forget_names(mark);
        self.forget_terms(mark);
    }

    pub(super) fn forget_terms(&mut self, mark: SignatureMark) {
        self.terms.truncate(mark.terms);
    }

    pub(super) fn forget_names(&mut self, mark: SignatureMark) {
        for entry in self.entries.drain(mark.entries.min(self.entries.len())..) {
            match entry {
                Entry::Sort(name) => drop(self.sorts.remove(&name)),
                Entry::Constant(name, ..) | Entry::Label(name) | Entry::Function(name) => {
                    self.functions.remove(&name);
                    self.readings.remove(&name);
                    self.taken.remove(&name);
                }
                Entry::Unread(name) => drop(self.taken.remove(&name)),
            }
        }
    }

    pub fn has_names_since(&self, mark: SignatureMark) -> bool {
        self.entries.len() > mark.entries
    }

    pub fn has_functions_since(&self, mark: SignatureMark) -> bool {
        self.entries[mark.entries..].iter().any(|entry| matches!(entry, Entry::Function(_)))
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.functions.get(name)
    }

    /// Whether a name that version 3 has added is ours, unless it has a [meaning](Signature::meaning). It
    /// is not if a command that we cannot read may have declared it.
    pub(super) fn leaves(&self, name: &str) -> bool {
        !self.is_algebraic
            && !self.taken.contains_key(Signature::UNSEEN)
            && self.taken.get(name) != Some(&Taken::Foreign)
    }

    pub fn reading(&self, name: &str) -> Option<&Reading> {
        self.readings.get(name)
    }

    /// The declared function of our sorts that has this name, and shares it with no other.
    pub fn function(&self, name: &str) -> Option<&Arc<Function>> {
        match self.reading(name) {
            Some(Reading::Function(function)) => Some(function),
            _ => None,
        }
    }

    /// Whether the script has declared a sort of this name.
    pub fn is_sort(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// The declared constants, oldest first, each with its name as it was written.
    pub fn constants(&self) -> impl Iterator<Item = (Var, &str)> {
        self.constants_until(self.mark())
    }

    pub fn constants_until(&self, mark: SignatureMark) -> impl Iterator<Item = (Var, &str)> {
        self.entries.iter().take(mark.entries).filter_map(|entry| match entry {
            Entry::Constant(_, var, written) => Some((*var, written.as_str())),
            _ => None,
        })
    }

    /// The names given with `:named`, oldest first.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Label(name) => Some(&**name),
            _ => None,
        })
    }

    /// One of our sorts, or `None` for a sort of another theory.
    pub fn sort(&self, sexp: Sexp) -> Result<Option<Sort>, ScriptError> {
        let name = sexp.items().next().unwrap_or(sexp);
        match (sexp.is_list(), name.symbol()) {
            (false, Some("Real")) => Ok(Some(Sort::Real)),
            (false, Some("Int")) => Ok(Some(Sort::Int)),
            (false, Some("Bool")) => Ok(Some(Sort::Bool)),
            (is_list, Some(name)) if self.sorts.contains_key(name) => {
                Ok(self.sorts[name].ours().filter(|_| !is_list))
            }
            (true, Some("_")) => Ok(None),
            (_, Some(name)) if is_foreign_sort(name) => Ok(None),
            _ => {
                let is_meant = |ours: &&str| ours.eq_ignore_ascii_case(name.text());
                let meant = ["Real", "Int", "Bool"].into_iter().find(is_meant);
                let hint = meant.map_or(String::new(), |ours| format!(": write {ours}"));
                Err(sexp.error(format!("unknown sort {}{hint}", name.brief())).doubtful())
            }
        }
    }

    pub(super) fn foreign_sort(&self, sexp: Sexp) -> ForeignSort {
        const MAX_NESTING: usize = 32;
        self.nested_sort(sexp, MAX_NESTING)
    }

    fn nested_sort(&self, sexp: Sexp, depth: usize) -> ForeignSort {
        let is_width = |width: Sexp| width.text().parse().is_ok_and(|bits: u16| bits > 0);
        match (self.sort(sexp), sexp.head(), sexp.exactly()) {
            (Ok(Some(sort)), ..) => ForeignSort::Ours(sort),
            (_, Some("Array"), _)
                if !self.is_sort("Array") && sexp.items().count() > 2 && depth > 0 =>
            {
                let parts = sexp.items().skip(1).map(|part| self.nested_sort(part, depth - 1));
                ForeignSort::Array(parts.collect())
            }
            (_, Some("_"), Some([_, name, width]))
                if name.text() == "BitVec" && is_width(width) =>
            {
                ForeignSort::Named(sexp.to_string().into())
            }
            _ if self.is_sort(sexp.text()) => self.sorts[sexp.text()].clone(),
            _ if sexp.text() == "String" => ForeignSort::Named("String".into()),
            _ => ForeignSort::Unknown,
        }
    }

    pub(super) fn label(&mut self, name: Sexp, meaning: Meaning) -> Result<(), ScriptError> {
        self.introduce(name, meaning, Taken::Label, Entry::Label)
    }

    /// The labels since `mark` stand in a command that a backend may refuse, and then name nothing.
    pub(super) fn doubt_labels_since(&mut self, mark: SignatureMark) {
        for entry in &self.entries[mark.entries..] {
            let Entry::Label(name) = entry else {
                continue;
            };
            if let Some(term @ Meaning::Term(_)) =
                self.functions.insert(name.clone(), Meaning::Foreign)
            {
                let traits = Traits { has_other_theory: true, ..Traits::default() };
                self.readings.insert(name.clone(), Reading::Defined(term, traits));
            }
            if let Some(Reading::Defined(_, traits) | Reading::Label(_, traits)) =
                self.readings.get_mut(name)
            {
                traits.provisos.insert(Proviso::WellSorted);
            }
        }
    }

    /// A function of numbers may be one that a backend has built in. One of other sorts, or with the name
    /// of an operator on those, is told from the built-in one by its arguments.
    pub(super) fn introduce_function(
        &mut self,
        name: Sexp,
        meaning: Meaning,
        takes_numbers: bool,
    ) -> Result<(), ScriptError> {
        let taken = match meaning {
            Meaning::Term(_) => Taken::Constant,
            Meaning::Macro(_) => Taken::Function,
            Meaning::Foreign if takes_numbers && !is_operator_on_other_sorts(name.text()) => {
                Taken::Function
            }
            Meaning::Foreign => Taken::Foreign,
        };
        self.introduce(name, meaning, taken, Entry::Function)
    }

    /// Notes that a command which only a backend understands may have declared this name.
    pub fn take_unread(&mut self, name: &str) {
        if !self.taken.contains_key(name) {
            self.taken.insert(name.into(), Taken::Foreign);
            self.entries.push(Entry::Unread(name.into()));
        }
    }

    pub(super) fn declare_constant(&mut self, name: Sexp, sort: Sort) -> Result<Var, ScriptError> {
        let var = self.supply.fresh(Role::Unknown, sort);
        let term = self.terms.add(Op::Constant(var), var.sort(), &[]);
        let written = match name.kind() {
            Kind::Quoted => name.to_string(),
            _ => print::symbol(name.text()),
        };
        let entry = |name| Entry::Constant(name, var, written);
        self.introduce(name, Meaning::Term(term), Taken::Constant, entry).map(|()| var)
    }

    fn introduce(
        &mut self,
        sexp: Sexp,
        meaning: Meaning,
        taken: Taken,
        entry: impl FnOnce(Arc<str>) -> Entry,
    ) -> Result<(), ScriptError> {
        let name: Arc<str> = sexp.expect_symbol()?.into();
        if let Some(old) = self.functions.get(&name) {
            // Solvers tell functions of other theories apart by their sorts.
            let is_doubtful = matches!((old, &meaning), (Meaning::Foreign, Meaning::Foreign));
            return Err(ScriptError {
                is_doubtful,
                ..sexp.error(format!("{name} is already declared"))
            });
        }
        if matches!(&*name, "true" | "false") {
            return Err(sexp.error(format!("{name} is built in")));
        }
        if may_be_built_in(&name) {
            let may_be_overloaded = self.taken.contains_key(Signature::UNSEEN);
            let taken = if may_be_overloaded { taken.without_alias() } else { taken };
            self.taken.insert(name.clone(), taken);
        }
        self.functions.insert(name.clone(), meaning);
        self.entries.push(entry(name));
        Ok(())
    }

    pub(super) fn introduce_sort(
        &mut self,
        sexp: Sexp,
        sort: ForeignSort,
    ) -> Result<(), ScriptError> {
        let name: Arc<str> = sexp.expect_symbol()?.into();
        if matches!(&*name, "Real" | "Int" | "Bool") || self.sorts.contains_key(&name) {
            return Err(sexp.error(format!("the sort {name} is already declared")));
        }
        self.sorts.insert(name.clone(), sort);
        self.entries.push(Entry::Sort(name));
        Ok(())
    }
}
