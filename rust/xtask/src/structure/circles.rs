//! Finds sibling modules that import each other, directly or by way of other siblings.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;

use super::modules::{ModuleTree, Segments};

/// For each child of one module, the siblings that it uses, each with the first place where it does.
type Imports = BTreeMap<String, BTreeMap<String, String>>;

pub struct Circle {
    parent: Segments,
    /// Each uses the next, and the last uses the first.
    members: Vec<String>,
    places: Vec<String>,
}

/// The shortest circle through each module that is part of one.
pub fn find(tree: &ModuleTree) -> Vec<Circle> {
    let mut circles = Vec::new();
    for (parent, imports) in imports_by_parent(tree) {
        let shortest = imports.keys().filter_map(|start| shortest_circle(&imports, start));
        for members in BTreeSet::from_iter(shortest) {
            let pairs = members.iter().zip(members.iter().cycle().skip(1));
            let places = pairs.map(|(user, used)| imports[user][used].clone()).collect();
            circles.push(Circle { parent: parent.clone(), members, places });
        }
    }
    circles
}

/// A use counts between the two children of the nearest module that holds both of its ends. So a
/// use of what an ancestor or a descendant defines does not count.
fn imports_by_parent(tree: &ModuleTree) -> BTreeMap<Segments, Imports> {
    let mut levels = BTreeMap::<Segments, Imports>::new();
    for (user, module) in &tree.0 {
        for reference in &module.references {
            let Some(used) = tree.definer(user, &reference.path) else { continue };
            let Some(depth) = user.iter().zip(&used).position(|(ours, theirs)| ours != theirs)
            else {
                continue;
            };
            let imports = levels.entry(user[..depth].to_vec()).or_default();
            let siblings = imports.entry(user[depth].clone()).or_default();
            siblings.entry(used[depth].clone()).or_insert_with(|| {
                let (file, path) = (module.file.display(), reference.path.join("::"));
                format!("{file}:{} uses {path}", reference.line)
            });
        }
    }
    levels
}

/// By breadth-first search. The circle is turned to begin with the first name in the alphabet.
fn shortest_circle(imports: &Imports, start: &String) -> Option<Vec<String>> {
    let (mut routes, mut seen) = (VecDeque::from([vec![start.clone()]]), BTreeSet::new());
    while let Some(mut route) = routes.pop_front() {
        for next in imports.get(route.last()?).into_iter().flat_map(BTreeMap::keys) {
            if next == start {
                let first = (0..route.len()).min_by_key(|&index| &route[index])?;
                route.rotate_left(first);
                return Some(route);
            }
            if seen.insert(next) {
                routes.push_back(route.iter().chain([next]).cloned().collect());
            }
        }
    }
    None
}

impl fmt::Display for Circle {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a circle of imports in crate")?;
        self.parent.iter().try_for_each(|name| write!(formatter, "::{name}"))?;
        write!(formatter, ": {} -> {}", self.members.join(" -> "), self.members[0])?;
        self.places.iter().try_for_each(|place| write!(formatter, "\n    {place}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circles(source: &str) -> Vec<String> {
        let top = tempfile::tempdir().unwrap();
        std::fs::write(top.path().join("lib.rs"), source).unwrap();
        let tree = ModuleTree::read(top.path(), "lib.rs".as_ref()).unwrap();
        find(&tree).iter().map(|circle| circle.members.join(" ")).collect()
    }

    /// `b` uses `a`, and `a` holds `code`.
    fn circles_with(code: &str) -> Vec<String> {
        circles(&format!(
            "pub use b::{{B as Exported, make}};
            pub use self::b::deep::*;
            pub struct Shared;
            mod a {{ pub struct A; {code} }}
            mod b {{
                use crate::a::A;
                pub use crate::Shared;
                pub struct B;
                pub fn make() {{}}
                pub mod deep {{ pub struct Deep; }}
            }}"
        ))
    }

    #[test]
    fn every_way_to_reach_a_sibling_closes_the_circle() {
        for code in [
            "use crate::b::B;",
            "use super::b::{self as other};",
            "use crate::{Shared, Exported};",
            "use crate::Deep;",
            "use super::*; fn f(_: Vec<Exported>) {}",
            "use super::*; fn f() { make() }",
            "fn f() { use crate::b::B; }",
            "fn f() { crate::b::make() }",
            "fn f() { assert!(matches!(0, crate::b::deep::Deep)) }",
            "struct S(#[init(val = crate::make())] u8);",
            "mod inner { type T = super::super::b::B; }",
        ] {
            assert_eq!(circles_with(code), ["a b"], "{code}");
        }
    }

    #[test]
    fn parents_tests_variables_and_other_crates_do_not() {
        for code in [
            "use super::Shared;",
            "use crate::b::Shared;",
            "use super::*; fn f(b: Shared, make: u8) { drop((b, make)) }",
            "use other::b::B;",
            "#[cfg(test)] mod tests { use crate::b::B; }",
            "/// Unlike [`crate::b::B`].\nstruct S;",
        ] {
            assert_eq!(circles_with(code), [""; 0], "{code}");
        }
    }

    #[test]
    fn a_long_circle_is_given_once_and_in_order() {
        let source = "mod a { use crate::c; } mod b { use crate::a; } mod c { use crate::b; }
            mod outside { use crate::a; }";
        assert_eq!(circles(source), ["a c b"]);
    }

    #[test]
    fn globs_that_lead_to_each_other_are_followed_to_an_end() {
        let source = "mod a { pub use crate::b::*; pub struct A(B, String); }
            mod b { pub use crate::a::*; pub struct B(Box<A>); }";
        assert_eq!(circles(source), ["a b"]);
    }
}
