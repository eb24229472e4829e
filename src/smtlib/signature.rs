//! What each name means, and the terms that definitions stand for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::term::Macro;
use super::theories::is_foreign_sort;
use super::{ForeignSort, Kind, Op, ScriptError, Sexp, TermId, Terms, print};
use crate::algebra::{Role, Sort, Var, VarSupply};

#[derive(Clone, Debug)]
pub enum Meaning {
    /// A declared constant, a definition without parameters, or a `:named` term.
    Term(TermId),
    Macro(Macro),
    /// Something that only a backend understands.
    Foreign,
}

/// How a loose reading takes a foreign name. One without this is a function to an unknown sort.
#[derive(Clone, Debug)]
pub enum Reading {
    Declared {
        parameters: Vec<ForeignSort>,
        result: ForeignSort,
    },
    Defined(Meaning),
    /// It names several functions, which only their sorts tell apart.
    Overloaded,
}

impl Reading {
    /// The sorts of the parameters and the result of a declared function, if all are ours.
    pub fn profile(&self) -> Option<(Vec<Sort>, Sort)> {
        let Reading::Declared { parameters, result } = self else {
            return None;
        };
        Some((parameters.iter().map(|sort| sort.ours()).collect::<Option<_>>()?, result.ours()?))
    }
}

/// A name in the order of introduction.
#[derive(Clone)]
enum Entry {
    Constant(Arc<str>, Var, String),
    Label(Arc<str>),
    Function(Arc<str>),
    Sort(Arc<str>),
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
    functions: FxHashMap<Arc<str>, Meaning>,
    pub(super) readings: FxHashMap<Arc<str>, Reading>,
    /// `None` for a sort that only a backend understands.
    sorts: FxHashMap<Arc<str>, Option<Sort>>,
    entries: Vec<Entry>,
}

impl Signature {
    pub fn mark(&self) -> SignatureMark {
        SignatureMark { entries: self.entries.len(), terms: self.terms.next_id() }
    }

    /// Forgets every name and term that came after `mark`.
    pub fn restore(&mut self, mark: SignatureMark) {
        for entry in self.entries.drain(mark.entries.min(self.entries.len())..) {
            match entry {
                Entry::Sort(name) => drop(self.sorts.remove(&name)),
                Entry::Constant(name, ..) | Entry::Label(name) | Entry::Function(name) => {
                    self.functions.remove(&name);
                    self.readings.remove(&name);
                }
            }
        }
        self.terms.truncate(mark.terms);
    }

    pub fn has_names_since(&self, mark: SignatureMark) -> bool {
        self.entries.len() > mark.entries
    }

    /// The names of functions that came after `mark`.
    pub fn functions_since(&self, mark: SignatureMark) -> impl Iterator<Item = &Arc<str>> {
        self.entries[mark.entries..].iter().filter_map(|entry| match entry {
            Entry::Constant(name, ..) | Entry::Function(name) => Some(name),
            Entry::Label(_) | Entry::Sort(_) => None,
        })
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.functions.get(name)
    }

    pub fn reading(&self, name: &str) -> Option<&Reading> {
        self.readings.get(name)
    }

    /// Whether the script has declared a sort of this name.
    pub fn is_sort(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// The declared constants, oldest first, each with its name as it was written.
    pub fn constants(&self) -> impl Iterator<Item = (Var, &str)> {
        self.entries.iter().filter_map(|entry| match entry {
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
    pub(super) fn sort(&self, sexp: Sexp) -> Result<Option<Sort>, ScriptError> {
        let name = sexp.items().next().unwrap_or(sexp);
        match (sexp.is_list(), name.symbol()) {
            (false, Some("Real")) => Ok(Some(Sort::Real)),
            (false, Some("Int")) => Ok(Some(Sort::Int)),
            (false, Some("Bool")) => Ok(Some(Sort::Bool)),
            (is_list, Some(name)) if self.sorts.contains_key(name) => {
                Ok(self.sorts[name].filter(|_| !is_list))
            }
            (true, Some("_")) => Ok(None),
            (_, Some(name)) if is_foreign_sort(name) => Ok(None),
            _ => Err(sexp.error(format!("unknown sort {}", name.brief())).doubtful()),
        }
    }

    pub(super) fn foreign_sort(&self, mut sexp: Sexp) -> ForeignSort {
        let mut reads = 0;
        while sexp.head() == Some("Array")
            && !self.is_sort("Array")
            && let Some(element) = sexp.items().skip(2).last()
        {
            (sexp, reads) = (element, reads + 1);
        }
        ForeignSort { reads, element: self.sort(sexp).ok().flatten() }
    }

    pub(super) fn label(&mut self, name: Sexp, meaning: Meaning) -> Result<(), ScriptError> {
        self.introduce(name, meaning, Entry::Label)
    }

    pub fn introduce_function(&mut self, name: Sexp, meaning: Meaning) -> Result<(), ScriptError> {
        self.introduce(name, meaning, Entry::Function)
    }

    pub(super) fn declare_constant(&mut self, name: Sexp, sort: Sort) -> Result<Var, ScriptError> {
        let var = self.supply.fresh(Role::Unknown, sort);
        self.introduce_constant(name, var).map(|()| var)
    }

    pub fn introduce_constant(&mut self, name: Sexp, var: Var) -> Result<(), ScriptError> {
        let term = self.terms.add(Op::Constant(var), var.sort(), &[]);
        let written = match name.kind() {
            Kind::Quoted => name.to_string(),
            _ => print::symbol(name.text()),
        };
        self.introduce(name, Meaning::Term(term), |name| Entry::Constant(name, var, written))
    }

    fn introduce(
        &mut self,
        sexp: Sexp,
        meaning: Meaning,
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
        self.functions.insert(name.clone(), meaning);
        self.entries.push(entry(name));
        Ok(())
    }

    pub(super) fn introduce_sort(
        &mut self,
        sexp: Sexp,
        sort: Option<Sort>,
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
