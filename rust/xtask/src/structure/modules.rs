//! The modules of a crate: what each defines, imports and refers to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Ident, Item, UseTree};

/// The parts of a path such as `a::b::C`. A module goes by its path from the crate's root.
pub type Segments = Vec<String>;

/// A path as it is written, and its line.
pub struct Reference {
    pub path: Segments,
    pub line: usize,
}

#[derive(Default)]
pub struct Module {
    pub file: PathBuf,
    pub references: Vec<Reference>,
    definitions: BTreeSet<String>,
    /// The path that each name of a `use` stands for.
    imports: BTreeMap<String, Segments>,
    /// The paths before each `::*`.
    globs: Vec<Segments>,
}

/// Every module of a crate but those that are only for tests.
#[derive(Default)]
pub struct ModuleTree(pub BTreeMap<Segments, Module>);

/// What a path leads to.
enum Target {
    Module(Segments),
    ItemIn(Segments),
}

impl ModuleTree {
    /// Reads the crate whose root file is `root`, which is relative to `top`.
    pub fn read(top: &Path, root: &Path) -> Result<Self> {
        let mut tree = Self::default();
        tree.add(top, root, root.parent().unwrap_or(root), Vec::new(), &parse(top, root)?)?;
        Ok(tree)
    }

    /// Adds the module `name` of `file`, and its children, whose own files are in `folder`.
    fn add(
        &mut self,
        top: &Path,
        file: &Path,
        folder: &Path,
        name: Segments,
        items: &[Item],
    ) -> Result<()> {
        let mut module = Module { file: file.into(), ..Module::default() };
        for item in items {
            let Item::Mod(child) = item else {
                module.definitions.extend(defined_name(item).map(Ident::to_string));
                module.visit_item(item);
                continue;
            };
            if is_for_tests(&child.attrs) {
                continue;
            }
            let folder = folder.join(child.ident.to_string());
            let name = [&name[..], &[child.ident.to_string()]].concat();
            if let Some((_, items)) = &child.content {
                self.add(top, file, &folder, name, items)?;
            } else {
                let beside = folder.with_extension("rs");
                let file = if top.join(&beside).exists() { beside } else { folder.join("mod.rs") };
                self.add(top, &file, &folder, name, &parse(top, &file)?)?;
            }
        }
        self.0.insert(name, module);
        Ok(())
    }

    /// The module that defines what `path` means in the module `from`, if that is in this crate.
    pub fn definer(&self, from: &[String], path: &[String]) -> Option<Segments> {
        let (Target::Module(module) | Target::ItemIn(module)) =
            self.resolve(from, path, false, &mut Vec::new())?;
        Some(module)
    }

    /// `wants_module` decides between a module and a function of the same name. `open` holds the
    /// look-ups that are under way, since imports may lead round in a circle.
    fn resolve(
        &self,
        from: &[String],
        path: &[String],
        wants_module: bool,
        open: &mut Vec<(Segments, String)>,
    ) -> Option<Target> {
        let mut module = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()?),
                "self" => {}
                _ => {
                    let wants_module = wants_module || index + 1 < path.len();
                    match self.look_up(&module, segment, wants_module, open)? {
                        Target::Module(inner) => module = inner,
                        item => return Some(item),
                    }
                }
            }
        }
        Some(Target::Module(module))
    }

    fn look_up(
        &self,
        within: &[String],
        name: &str,
        wants_module: bool,
        open: &mut Vec<(Segments, String)>,
    ) -> Option<Target> {
        let (module, child) = (self.0.get(within)?, [within, &[name.to_owned()]].concat());
        let is_defined = module.definitions.contains(name);
        if self.0.contains_key(&child) && (wants_module || !is_defined) {
            return Some(Target::Module(child));
        }
        if is_defined {
            return Some(Target::ItemIn(within.to_vec()));
        }
        let look_up = (within.to_vec(), name.to_owned());
        if open.contains(&look_up) {
            return None;
        }
        open.push(look_up);
        let target = match module.imports.get(name) {
            Some(path) => self.resolve(within, path, wants_module, open),
            None => module.globs.iter().find_map(|glob| {
                match self.resolve(within, glob, true, open)? {
                    Target::Module(source) => self.look_up(&source, name, wants_module, open),
                    Target::ItemIn(_) => None,
                }
            }),
        };
        open.pop();
        target
    }
}

fn parse(top: &Path, file: &Path) -> Result<Vec<Item>> {
    let name = file.display();
    let text = std::fs::read_to_string(top.join(file)).with_context(|| name.to_string())?;
    let syntax = syn::parse_file(&text)
        .map_err(|error| anyhow!("{name}:{}: {error}", error.span().start().line))?;
    Ok(syntax.items)
}

fn defined_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(constant) => Some(&constant.ident),
        Item::Enum(enumeration) => Some(&enumeration.ident),
        Item::Fn(function) => Some(&function.sig.ident),
        Item::Macro(definition) => definition.ident.as_ref(),
        Item::Static(variable) => Some(&variable.ident),
        Item::Struct(structure) => Some(&structure.ident),
        Item::Trait(interface) => Some(&interface.ident),
        Item::Type(alias) => Some(&alias.ident),
        Item::Union(union) => Some(&union.ident),
        _ => None,
    }
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let extended = |name: &Ident| [prefix, &[name.to_string()]].concat();
        let (name, alias) = match tree {
            UseTree::Path(path) => return self.add_use(&extended(&path.ident), &path.tree),
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(prefix, tree));
            }
            UseTree::Glob(_) => return self.globs.push(prefix.to_vec()),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        let path = if name == "self" { prefix.to_vec() } else { extended(name) };
        self.imports.extend(alias.or(path.last().cloned()).map(|alias| (alias, path.clone())));
        self.references.push(Reference { path, line: name.span().start().line });
    }

    /// A lone word in lower case is most often a variable, so it counts only where it `is_called`.
    fn add_path(&mut self, names: &[&Ident], is_called: bool) {
        let path = Vec::from_iter(names.iter().map(ToString::to_string));
        if let Some(first) = names.first()
            && (is_called || path.len() > 1 || path[0].starts_with(char::is_uppercase))
        {
            self.references.push(Reference { path, line: first.span().start().line });
        }
    }

    /// Adds the paths among the arguments of a macro, which have no syntax tree.
    fn add_paths_in(&mut self, tokens: TokenStream) {
        let tokens = Vec::from_iter(tokens);
        let mut names = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.add_paths_in(group.stream()),
                TokenTree::Ident(name) => {
                    names.push(name);
                    let goes_on = matches!(
                        &tokens[index + 1..],
                        [TokenTree::Punct(colon), TokenTree::Punct(_), TokenTree::Ident(_), ..]
                            if colon.as_char() == ':' && colon.spacing() == Spacing::Joint
                    );
                    if !goes_on {
                        self.add_path(&std::mem::take(&mut names), false);
                    }
                }
                _ => {}
            }
        }
    }
}

fn names_of(path: &syn::Path) -> Vec<&Ident> {
    path.segments.iter().map(|segment| &segment.ident).collect()
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if !is_for_tests(&item.attrs) {
            self.add_use(&[], &item.tree);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add_path(&names_of(path), false);
        visit::visit_path(self, path);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(function) = &*call.func {
            self.add_path(&names_of(&function.path), true);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.add_path(&names_of(&call.path), true);
        self.add_paths_in(call.tokens.clone());
    }

    fn visit_meta_list(&mut self, attribute: &syn::MetaList) {
        self.add_paths_in(attribute.tokens.clone());
    }

    /// `pub(in path)` uses nothing of that path.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}
