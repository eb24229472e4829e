//! The names of other theories. We only recognise them, to tell them from typing mistakes.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{ScriptError, Sexp};
use crate::algebra::Sort;

const SORTS: &str = "Array BitVec FloatingPoint Float16 Float32 Float64 Float128 RoundingMode \
    String RegLan RegEx Seq Set FiniteSet Bag List Tuple Unicode Char ->";

const FUNCTIONS: &str = "select store concat const default map ext subset union intersection \
    complement setminus nil cons head tail insert tuple lambda match as _ if rem div0 mod0 /0 \
    divisible root-obj pi euler sin cos tan asin acos atan arcsin arccos arctan sinh cosh tanh \
    asinh acosh atanh exp sqrt fp to_fp nat2bv int2bv ubv_to_int sbv_to_int at-most at-least \
    ext_rotate_left ext_rotate_right RNE RNA RTP RTN RTZ roundNearestTiesToEven \
    roundNearestTiesToAway roundTowardPositive roundTowardNegative roundTowardZero";

const PREFIXES: [&str; 13] = [
    "bv", "#x", "#b", "fp.", "str.", "re.", "seq.", "set.", "bag.", "char.", "int.", "real.", "is-",
];

/// What a loose reading knows of a sort: that `reads` array reads lead to an `element` of one of ours.
/// The default is that it knows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ForeignSort {
    pub reads: u32,
    pub element: Option<Sort>,
}

impl ForeignSort {
    pub fn ours(self) -> Option<Sort> {
        self.element.filter(|_| self.reads == 0)
    }

    /// Finitely many values of any sort can be told apart by Reals.
    pub fn read_as(self) -> Sort {
        self.ours().unwrap_or(Sort::Real)
    }
}

pub fn is_foreign_sort(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| SORTS.split(' ').collect());
    NAMES.contains(name)
}

pub fn is_foreign_function(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| FUNCTIONS.split(' ').collect());
    NAMES.contains(name) || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// The names that a declaration of sorts, datatypes or recursive functions introduces.
#[derive(Default)]
pub struct ForeignNames<'a> {
    pub sorts: Vec<Sexp<'a>>,
    pub functions: Vec<Sexp<'a>>,
}

impl<'a> ForeignNames<'a> {
    pub fn of(command: Sexp<'a>) -> Result<Self, ScriptError> {
        let mut names = ForeignNames::default();
        let items: Vec<_> = command.items().collect();
        match (items[0].text(), &items[1..]) {
            ("declare-sort", [name, ..]) => names.sorts.push(*name),
            ("define-fun-rec", [name, ..]) => names.functions.push(*name),
            ("define-funs-rec", [profiles, _]) => {
                names.functions.extend(profiles.expect_list("functions")?.items().map(name_of));
            }
            ("declare-datatype", [name, datatype]) => {
                names.sorts.push(*name);
                names.add_datatype(datatype.expect_list("constructors")?);
            }
            // Since SMT-LIB 2.6 the first list names the sorts. Before, each datatype named itself.
            (_, [sorts, datatypes]) if sorts.items().any(Sexp::is_list) => {
                names.sorts.extend(sorts.items().map(name_of));
                datatypes.items().for_each(|datatype| names.add_datatype(datatype));
            }
            (_, [.., datatypes]) => {
                for datatype in datatypes.expect_list("datatypes")?.items() {
                    names.sorts.push(name_of(datatype));
                    names.add_constructors(datatype.items().skip(1));
                }
            }
            (_, []) => {}
        }
        Ok(names)
    }

    fn add_datatype(&mut self, datatype: Sexp<'a>) {
        match (datatype.head(), datatype.exactly()) {
            (Some("par"), Some([_, _, constructors])) => {
                self.add_constructors(constructors.items())
            }
            _ => self.add_constructors(datatype.items()),
        }
    }

    fn add_constructors(&mut self, constructors: impl Iterator<Item = Sexp<'a>>) {
        for constructor in constructors {
            self.functions.push(name_of(constructor));
            self.functions.extend(constructor.items().skip(1).map(name_of));
        }
    }
}

fn name_of(sexp: Sexp<'_>) -> Sexp<'_> {
    sexp.items().next().unwrap_or(sexp)
}
