//! A grammar from its text.

use itertools::Itertools;

use crate::algebra::Sort;
use crate::smtlib::{ScriptError, Sexp, Signature, Sought, free_symbols, is_reserved};

pub struct Grammar<'a> {
    pub(super) parameters: Vec<(Sexp<'a>, Sort)>,
    /// The first is the start symbol.
    pub(super) non_terminals: Vec<NonTerminal<'a>>,
}

pub(super) struct NonTerminal<'a> {
    pub name: &'a str,
    /// `None` for a sort of another theory.
    pub sort: Option<Sort>,
    pub productions: Vec<Sexp<'a>>,
}

impl<'a> Grammar<'a> {
    /// The function's grammar, if it has one. Fails if that has a fault, or the function is not arithmetic.
    pub fn of(sought: Sought<'a>, signature: &Signature) -> Result<Option<Self>, ScriptError> {
        let ours = |sort: Sexp| {
            let cause = || format!("a function to synthesise has Int, Real and Bool, not {sort}");
            signature.sort(sort)?.ok_or_else(|| sort.error(cause()))
        };
        let parameters = sought.parameters().map(|[name, sort]| Ok((name, ours(sort)?)));
        let parameters = parameters.collect::<Result<_, ScriptError>>()?;
        let result = sought.sort.map_or(Ok(Sort::Bool), ours)?;
        let Some(text) = sought.grammar else {
            return Ok(None);
        };
        let groups = text.expect_list("non-terminals with their productions")?.items();
        let non_terminals = groups.map(|it| NonTerminal::read(it, signature)).try_collect()?;
        let grammar = Grammar { parameters, non_terminals };
        if let Some(list) = sought.non_terminals {
            let first_two = |group: Sexp| group.items().take(2).join(" ");
            if !list.items().map(first_two).eq(text.items().map(first_two)) {
                return Err(list.error("the productions are not for these non-terminals, in order"));
            }
        }
        if grammar.non_terminals.first().is_none_or(|start| start.sort != Some(result)) {
            return Err(text.error(format!("the first non-terminal must be of sort {result}")));
        }
        let productions = grammar.non_terminals.iter().flat_map(|it| &it.productions);
        let terms = productions.filter(|it| !matches!(it.head(), Some("Constant" | "Variable")));
        let is_known = |name: &str| {
            grammar.non_terminal(name).is_some()
                || grammar.parameter(name).is_some()
                || signature.meaning(name).is_some()
                || is_reserved(name)
                || matches!(name, "true" | "false")
                || name == sought.name.text()
        };
        match terms.flat_map(|it| free_symbols(None, *it)).find(|it| !is_known(it.text())) {
            Some(symbol) => Err(symbol.error(format!("unknown symbol {symbol} in the grammar"))),
            None => Ok(Some(grammar)),
        }
    }

    /// Whether no production multiplies.
    pub fn is_linear(&self) -> bool {
        let productions = self.non_terminals.iter().flat_map(|it| &it.productions);
        productions.flat_map(|it| it.descendants()).all(|part| part.text() != "*")
    }

    pub(super) fn non_terminal(&self, name: &str) -> Option<usize> {
        self.non_terminals.iter().position(|it| it.name == name)
    }

    pub(super) fn parameter(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|(it, _)| it.text() == name)
    }
}

impl<'a> NonTerminal<'a> {
    fn read(group: Sexp<'a>, signature: &Signature) -> Result<Self, ScriptError> {
        let Some([name, sort, productions]) = group.exactly() else {
            return Err(group.error("expected (name sort (production ...))"));
        };
        Ok(NonTerminal {
            name: name.expect_symbol()?,
            sort: signature.sort(sort)?,
            productions: productions.expect_list("productions")?.items().collect(),
        })
    }
}
