//! The names of other theories. A name that is not here is read by a backend alone.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashSet;

use super::{ScriptError, Sexp};
use crate::algebra::Sort;

const SORTS: &str = "Array BitVec FloatingPoint Float16 Float32 Float64 Float128 RoundingMode \
    String RegLan RegEx Seq Set FiniteSet Bag List Tuple Unicode Char ->";

/// Operators whose value depends on the values of their arguments alone, and that solvers decide exactly.
const EXACT: &str = "select store concat const default map ext subset union intersection \
    complement setminus nil cons head tail insert tuple if rem div0 mod0 /0 \
    divisible fp to_fp nat2bv int2bv ubv_to_int sbv_to_int at-most at-least \
    ext_rotate_left ext_rotate_right RNE RNA RTP RTN RTZ roundNearestTiesToEven \
    roundNearestTiesToAway roundTowardPositive roundTowardNegative roundTowardZero";

/// The beginnings of whole families of such operators.
const EXACT_FAMILIES: [&str; 12] =
    ["bv", "#x", "#b", "fp.", "str.", "re.", "seq.", "set.", "bag.", "char.", "int.", "is-"];

/// The same for the names that follow `_`.
const INDEXED: &str = "extract zero_extend sign_extend repeat rotate_left rotate_right int_to_bv \
    to_fp_unsigned +oo -oo +zero -zero NaN char is as-array update-field pble pbge pbeq iand";

/// Functions too, but a solver may only approximate them.
const ANALYTIC: &str = "pi euler sin cos tan asin acos atan arcsin arccos arctan sinh cosh tanh \
    asinh acosh atanh exp sqrt";

/// Forms that are no functions, as they bind a variable or take a symbol.
const BINDERS: [&str; 5] = ["lambda", "match", "root-obj", "as", "_"];

/// What we know of a sort of any theory.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum ForeignSort {
    #[default]
    Unknown,
    Ours(Sort),
    /// By its text. Two texts may name one sort.
    Named(Arc<str>),
    /// The sorts of the indices, and then that of the elements.
    Array(Arc<[ForeignSort]>),
}

impl ForeignSort {
    pub fn ours(&self) -> Option<Sort> {
        match self {
            ForeignSort::Ours(sort) => Some(*sort),
            _ => None,
        }
    }

    /// Finitely many values of any sort can be told apart by Reals.
    pub fn read_as(&self) -> Sort {
        self.ours().unwrap_or(Sort::Real)
    }

    /// Whether a term of this sort may certainly stand where the other is expected.
    pub fn fits(&self, expected: &ForeignSort) -> bool {
        (self == expected && self.is_known())
            || (self.ours(), expected.ours()) == (Some(Sort::Int), Some(Sort::Real))
    }

    pub fn is_known(&self) -> bool {
        match self {
            ForeignSort::Unknown => false,
            ForeignSort::Array(parts) => parts.iter().all(ForeignSort::is_known),
            _ => true,
        }
    }
}

type Names = LazyLock<FxHashSet<&'static str>>;

pub fn is_foreign_sort(name: &str) -> bool {
    static NAMES: Names = LazyLock::new(|| SORTS.split(' ').collect());
    NAMES.contains(name)
}

pub fn is_exact_operator(name: &str) -> bool {
    static NAMES: Names = LazyLock::new(|| EXACT.split(' ').collect());
    NAMES.contains(name) || EXACT_FAMILIES.iter().any(|start| name.starts_with(start))
}

pub fn is_operator_on_other_sorts(name: &str) -> bool {
    is_exact_operator(name) && !matches!(name, "rem" | "div0" | "mod0" | "/0")
}

pub fn is_analytic(name: &str) -> bool {
    static NAMES: Names = LazyLock::new(|| ANALYTIC.split(' ').collect());
    NAMES.contains(name) || name.starts_with("real.")
}

pub fn is_standard_operator(name: &str) -> bool {
    is_exact_operator(name) || is_analytic(name)
}

pub fn is_indexed_operator(name: &str) -> bool {
    is_exact_operator(name) || INDEXED.split(' ').any(|known| known == name)
}

pub fn is_foreign_function(name: &str) -> bool {
    is_standard_operator(name) || BINDERS.contains(&name)
}

/// The names that a declaration of sorts, datatypes or recursive functions introduces.
#[derive(Default)]
pub struct ForeignNames<'a> {
    pub sorts: Vec<Sexp<'a>>,
    /// Each with its parameters, if it is a recursive one.
    pub functions: Vec<(Sexp<'a>, Option<Sexp<'a>>)>,
}

impl<'a> ForeignNames<'a> {
    pub fn of(command: Sexp<'a>) -> Result<Self, ScriptError> {
        let mut names = ForeignNames::default();
        let items: Vec<_> = command.items().collect();
        match (items[0].text(), &items[1..]) {
            ("declare-sort", [name, ..]) => names.sorts.push(*name),
            ("define-fun-rec", [name, parameters, ..]) => {
                names.functions.push((*name, Some(*parameters)))
            }
            ("define-funs-rec", [profiles, _]) => {
                let profiles = profiles.expect_list("functions")?.items();
                names
                    .functions
                    .extend(profiles.map(|profile| (name_of(profile), profile.items().nth(1))));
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
            let selectors = constructor.items().skip(1);
            let names = [constructor].into_iter().chain(selectors).map(name_of);
            self.functions.extend(names.map(|name| (name, None)));
        }
    }
}

fn name_of(sexp: Sexp<'_>) -> Sexp<'_> {
    sexp.items().next().unwrap_or(sexp)
}
