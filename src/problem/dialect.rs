//! The options that have a bearing on what a script says.

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Whether declarations outlive `pop`.
    pub global_declarations: bool,
    /// Whether constants declared as Real are Ints.
    pub integer_unknowns: bool,
    /// Whether the fragment is that of certificate version 1.
    pub is_version_1: bool,
    /// Whether it is that of a version before 3, without analytic functions, integrals and ranges.
    pub is_algebraic: bool,
}

impl Dialect {
    /// The switch that `set-option` has this key for. Hyphens and underscores are alike, and so are
    /// the cases of a letter.
    pub fn switch(&mut self, key: &str) -> Option<&mut bool> {
        let key = key.to_lowercase();
        match key.replace('_', "-").as_str() {
            "global-declarations" => Some(&mut self.global_declarations),
            _ if key == "global-decls" => Some(&mut self.global_declarations),
            "integer-arithmetic" | "int-value" => Some(&mut self.integer_unknowns),
            _ => None,
        }
    }
}
