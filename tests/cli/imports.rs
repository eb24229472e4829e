//! Which file of `src` imports which. Unit tests are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{ItemMod, ItemUse, UseTree};

/// The path of a module from the root. Each module is one file.
pub type Module = Vec<String>;

#[derive(Default)]
struct File {
    lines: usize,
    children: Vec<String>,
    /// The paths of its `use` items, by the name that each brings in.
    uses: BTreeMap<String, Vec<String>>,
    /// The paths in its code.
    paths: Vec<Vec<String>>,
}

pub struct Modules(BTreeMap<Module, File>);

impl Modules {
    pub fn read() -> Modules {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let (mut files, mut pending) = (BTreeMap::new(), vec![Module::new()]);
        while let Some(module) = pending.pop() {
            let stem = root.join(module.join("/"));
            let places = [stem.with_extension("rs"), stem.join("mod.rs"), stem.join("lib.rs")];
            let text = places.iter().find_map(|path| std::fs::read_to_string(path).ok()).unwrap();
            let mut file = File { lines: text.lines().count(), ..File::default() };
            file.visit_file(&syn::parse_file(&text).unwrap());
            pending.extend(file.children.iter().map(|child| extended(&module, child)));
            files.insert(module, file);
        }
        Modules(files)
    }

    pub fn all(&self) -> impl Iterator<Item = &Module> {
        self.0.keys()
    }

    pub fn lines(&self, module: &Module) -> usize {
        self.0[module].lines
    }

    /// The other files that define what `module` names.
    pub fn imports(&self, module: &Module) -> BTreeSet<Module> {
        let file = &self.0[module];
        let paths = file.uses.values().chain(&file.paths);
        paths.map(|path| self.resolve(module, path)).filter(|other| other != module).collect()
    }

    /// The file that `path` leads to from `module`. A path into another crate leads nowhere new.
    fn resolve(&self, module: &Module, path: &[String]) -> Module {
        let mut current = module.clone();
        for name in path {
            let file = &self.0[&current];
            match name.as_str() {
                "crate" => current.clear(),
                "super" => drop(current.pop()),
                "self" => {}
                _ if file.children.contains(name) => current = extended(&current, name),
                _ => match file.uses.get(name).filter(|used| used[0] != *name) {
                    Some(used) => current = self.resolve(&current, used),
                    None => break,
                },
            }
        }
        current
    }
}

fn extended(path: &[String], name: &impl ToString) -> Vec<String> {
    [path, &[name.to_string()]].concat()
}

impl File {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let (name, path) = match tree {
            UseTree::Path(it) => return self.add_use(&extended(prefix, &it.ident), &it.tree),
            UseTree::Group(it) => return it.items.iter().for_each(|it| self.add_use(prefix, it)),
            UseTree::Glob(_) => return self.paths.push(prefix.to_vec()),
            UseTree::Name(it) if it.ident == "self" => {
                (prefix.last().unwrap().clone(), prefix.to_vec())
            }
            UseTree::Name(it) => (it.ident.to_string(), extended(prefix, &it.ident)),
            UseTree::Rename(it) => (it.rename.to_string(), extended(prefix, &it.ident)),
        };
        self.uses.insert(name, path);
    }
}

impl Visit<'_> for File {
    fn visit_item_mod(&mut self, item: &ItemMod) {
        match &item.content {
            _ if item.ident == "tests" => {}
            None => self.children.push(item.ident.to_string()),
            // The `super` of a module within a file is that file, which imports nothing.
            Some(_) => {
                let mut inner = File::default();
                visit::visit_item_mod(&mut inner, item);
                let paths = inner.uses.into_values().chain(inner.paths);
                self.paths.extend(paths.filter(|path| path[0] == "crate"));
            }
        }
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|it| it.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}
