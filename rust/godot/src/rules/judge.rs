//! Applies the books of every `SoundRules` node to one body, part by part.

use std::rc::Rc;

use clangor_engine::names::Clue;
use godot::classes::physics_server_3d::BodyAxis;
use godot::classes::{
    CharacterBody3D, CollisionShape3D, GridMap, RigidBody3D, XrController3D, XrOrigin3D,
};
use godot::prelude::*;

use super::appearance::{Appearances, Look, Part, Place, names_of};
use super::book::{Book, Subject, physics_material};
use super::meshes::Meshes;
use super::verdict::{Cause, Verdict};
use crate::classes::{FootstepSurface, FootstepWalker, SoundNode};
use crate::colliders;
use crate::convert::{pose, transform};
use crate::describe::Describe;
use crate::rays::is_wall;
use crate::tree::{children, is_present, upwards};

/// What is seen at a point is looked for from this far off the surface, in m, so that a rug wins over its floor.
const ABOVE: f32 = 0.03;
/// A mesh whose box is this near to a point may be what is seen there, in m.
const NEAR: f32 = 0.15;

/// What the rules give one body.
pub struct Ruling {
    /// That of the most of it.
    pub whole: Rc<Verdict>,
    /// Empty unless it stays in place and its parts differ.
    pub parts: Vec<(Part, Rc<Verdict>)>,
    /// The box of each of those that is a mesh, in the body's frame with its scale left out.
    extents: Vec<Aabb>,
    /// How many parts were looked at.
    pub effort: usize,
    /// Whether it is part of the building.
    pub is_fixed: bool,
}

#[derive(Default)]
pub struct Judge {
    /// Those whose root is deepest in the tree come first.
    pub books: Vec<Book>,
    pub appearances: Appearances,
    pub meshes: Meshes,
}

/// A node with the books that cover it, the nearest first.
struct Case {
    /// The node, and all above it.
    lineage: Vec<Gd<Node>>,
    /// Each book, and how many of those nodes are under its root.
    books: Vec<(usize, usize)>,
    clues: Vec<(Clue, String)>,
    is_fixed: bool,
}

/// The names that say something about all of a body. `lineage` is as for a [`Subject`].
fn clues(lineage: &[Gd<Node>]) -> Vec<(Clue, String)> {
    let Some(body) = lineage.first() else { return Vec::new() };
    let (mut own, mut all) = (vec![body.get_name().to_string()], Vec::new());
    let scene = |node: &Gd<Node>| node.get_scene_file_path().get_file().get_basename().to_string();
    own.push(scene(body));
    own.extend(physics_material(body).iter().flat_map(|material| names_of(material)));
    own.extend(body.get_groups().iter_shared().map(|group| group.to_string()));
    let mut context = Vec::new();
    for child in body.get_children().iter_shared() {
        match_class! { child.clone(),
            _ @ CollisionShape3D => {},
            surface @ FootstepSurface => {
                let surface = surface.bind();
                all.extend(surface.grid_items.is_empty().then(|| (Clue::Chosen, surface.preset.to_string())));
            },
            sound @ SoundNode => {
                let material = sound.bind().material.as_ref().and_then(|material| material.bind().description().preset_name());
                all.extend(material.map(|name| (Clue::Chosen, name.to_owned())));
            },
            _ => context.extend((!child.get_scene_file_path().is_empty()).then(|| scene(&child))),
        }
    }
    context.extend(
        lineage.iter().skip(1).take(2).flat_map(|node| [node.get_name().to_string(), scene(node)]),
    );
    context.push(body.get_class().into());
    all.extend(own.into_iter().map(|name| (Clue::Own, name)));
    all.extend(context.into_iter().map(|name| (Clue::Context, name)));
    all.retain(|(_, name)| !name.is_empty());
    all
}

/// Whether `body` is a rigid body that stands in for a character: an upright capsule, or one that has a walker.
fn walks(body: &Gd<Node>) -> bool {
    let Ok(rigid) = body.clone().try_cast::<RigidBody3D>() else { return false };
    let is_capsule = |shape: Gd<CollisionShape3D>| {
        shape.get_shape().is_some_and(|shape| shape.is_class("CapsuleShape3D"))
    };
    let is_upright = rigid.is_lock_rotation_enabled()
        || [BodyAxis::ANGULAR_X, BodyAxis::ANGULAR_Z].iter().all(|&axis| rigid.get_axis_lock(axis));
    (is_upright && children(body).any(is_capsule))
        || children::<FootstepWalker>(body).next().is_some()
}

/// Why a body is no object that a player would expect to ring, if it is none.
fn exemption(lineage: &[Gd<Node>]) -> Option<Cause> {
    let is_character = |node: &Gd<Node>| node.clone().try_cast::<CharacterBody3D>().is_ok();
    let is_rig = |node: &Gd<Node>| {
        node.clone().try_cast::<XrController3D>().is_ok()
            || (node.clone().try_cast::<XrOrigin3D>().is_ok() && !is_wall(&lineage[0]))
    };
    let is_worn = || is_wall(&lineage[0]) && lineage.iter().any(is_character);
    if lineage.iter().any(is_rig) {
        Some(Cause::Player)
    } else {
        (is_character(lineage.first()?) || is_worn() || walks(&lineage[0]))
            .then_some(Cause::Character)
    }
}

impl Judge {
    pub fn new(books: Vec<Book>) -> Self {
        let mut judge = Self::default();
        judge.add(books);
        judge
    }

    pub fn add(&mut self, books: impl IntoIterator<Item = Book>) {
        self.books.extend(books);
        self.books
            .sort_by_cached_key(|book| std::cmp::Reverse(upwards(&book.settings.root).count()));
    }

    pub fn covers(&self, node: &Gd<Node>) -> bool {
        let covers = |root: &Gd<Node>| root == node || root.is_ancestor_of(node);
        self.books.iter().any(|book| covers(&book.settings.root))
    }

    /// A floor that has no node is covered by every book.
    fn case(&self, node: Option<&Gd<Node>>) -> Option<Case> {
        let lineage = Vec::from_iter(node.into_iter().flat_map(upwards));
        let depth = |book: &Book| match node {
            Some(_) => Some(lineage.iter().position(|above| *above == book.settings.root)?.max(1)),
            None => Some(0),
        };
        let books =
            self.books.iter().enumerate().filter_map(|(index, book)| Some((index, depth(book)?)));
        let books = Vec::from_iter(books);
        let is_fixed = node.is_none_or(|node| is_wall(node) || !colliders::is_body(node));
        Some(Case { is_fixed, clues: clues(&lineage[..books.last()?.1]), lineage, books })
    }

    /// The book and the rule that decide.
    fn find(
        &mut self,
        case: &Case,
        look: &Look,
        names: &[String],
        is_player: bool,
    ) -> Option<(usize, usize)> {
        case.books.iter().find_map(|&(book, depth)| {
            let subject = Subject { lineage: &case.lineage[..depth], look, names };
            Some((book, self.books[book].find(&subject, is_player)?))
        })
    }

    fn verdict(&mut self, case: &Case, look: &Look, names: &[String]) -> Verdict {
        let found = self.find(case, look, names, false);
        let is_specific = found.is_some_and(|(book, rule)| self.books[book].is_specific(rule));
        let clues = (look.names.iter().map(|name| (Clue::Look, name.as_str())))
            .chain(case.clues.iter().map(|(clue, name)| (*clue, name.as_str())))
            .chain(names.iter().map(|name| (Clue::Own, name.as_str())))
            .chain(look.folders.iter().map(|name| (Clue::Context, name.as_str())));
        let book = &self.books[found.map_or(case.books[0].0, |(book, _)| book)];
        let verdict = book.verdict(found.map(|(_, rule)| rule), clues, case.is_fixed);
        let exemption = exemption(&case.lineage).filter(|_| !is_specific && !verdict.is_silenced);
        exemption.map_or(verdict, Verdict::left_alone)
    }

    /// What a rule gives an `AudioStreamPlayer3D`, if one adopts it.
    pub fn rule_on_player(&mut self, player: &Gd<Node>) -> Option<Verdict> {
        let case =
            self.books.iter().any(Book::adopts_players).then(|| self.case(Some(player)))??;
        let (book, rule) = self.find(&case, &Look::default(), &[], true)?;
        Some(self.books[book].verdict_on_player(rule))
    }

    /// `body` may also be the node that a terrain's collider is attached to. `None` if no book covers it.
    pub fn rule_on(&mut self, body: Option<&Gd<Node3D>>) -> Option<Ruling> {
        let node = body.map(|body| body.clone().upcast::<Node>());
        let case = self.case(node.as_ref())?;
        let is_fixed = case.is_fixed;
        let root = self.books[case.books.last()?.0].settings.root.clone();
        let parts =
            body.map(|body| self.appearances.parts(body, &root, is_fixed)).unwrap_or_default();
        let judged = parts.into_iter().map(|part| {
            let verdict = Rc::new(self.verdict(&case, &part.look, &part.names));
            (part, verdict)
        });
        let mut parts = Vec::from_iter(judged);
        let effort = parts.len().max(1);
        let is_uniform = parts.iter().all(|(_, verdict)| verdict.sounds_like(&parts[0].1));
        let whole = match parts.first() {
            None => Rc::new(self.verdict(&case, &Look::default(), &[])),
            Some((_, first)) if is_uniform => first.clone(),
            Some(_) => self.greatest(&parts, is_fixed),
        };
        if is_uniform || !is_fixed {
            parts = Vec::new();
        }
        let extent = |(part, _): &(Part, _)| match (&part.place, body) {
            (Place::Surface { node, mesh, .. }, Some(body)) => {
                Some(into_frame(body) * node.get_global_transform() * mesh.get_aabb())
            }
            _ => None,
        };
        let extents = parts.iter().filter_map(extent).collect();
        Some(Ruling { whole, parts, extents, effort, is_fixed })
    }

    /// The verdict that covers the most area. A prop rings as one, so a rule for any part of it comes
    /// before a guess, and a guess before the default.
    fn greatest(&mut self, parts: &[(Part, Rc<Verdict>)], is_fixed: bool) -> Rc<Verdict> {
        let mut totals: Vec<(&Rc<Verdict>, (u8, f32))> = Vec::new();
        for (part, verdict) in parts {
            let area = match &part.place {
                Place::Surface { node, mesh, index } => {
                    self.meshes.area(mesh, *index)
                        * node.get_global_basis().determinant().abs().powf(2.0 / 3.0)
                }
                Place::Item(_) => 1.0,
            };
            let rank = match verdict.cause {
                Cause::Rule(..) if !is_fixed => 2,
                Cause::Word(..) if !is_fixed => 1,
                _ => 0,
            };
            match totals
                .iter_mut()
                .find(|(known, total)| total.0 == rank && known.sounds_like(verdict))
            {
                Some((_, total)) => total.1 += area,
                None => totals.push((verdict, (rank, area))),
            }
        }
        let greatest =
            totals.into_iter().max_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        greatest.map_or(&parts[0].1, |(verdict, _)| verdict).clone()
    }

    /// What `body` is at `point`, where its surface has the outward `normal`.
    pub fn verdict_at(
        &mut self,
        body: Option<&Gd<Node3D>>,
        ruling: &Ruling,
        point: Vector3,
        normal: Vector3,
    ) -> Rc<Verdict> {
        let answer = ruling.is_fixed.then(|| self.ask(body, point)).flatten();
        let part = || match body?.clone().try_cast::<GridMap>() {
            Ok(grid) if !ruling.parts.is_empty() => {
                let item = colliders::item_at(&grid, point - normal * ABOVE)?;
                ruling
                    .parts
                    .iter()
                    .find(|(part, _)| matches!(part.place, Place::Item(own) if own == item))
            }
            _ => self.nearest(body?, ruling, point + normal * ABOVE),
        };
        answer.or_else(|| Some({ part }()?.1.clone())).unwrap_or_else(|| ruling.whole.clone())
    }

    /// What a script's callback says that the floor is at `point`.
    fn ask(&mut self, body: Option<&Gd<Node3D>>, point: Vector3) -> Option<Rc<Verdict>> {
        self.books.iter().find(|book| book.settings.callback.is_some())?;
        let case = self.case(body.map(|body| body.clone().upcast()).as_ref())?;
        let callbacks =
            case.books.iter().filter_map(|&(book, _)| self.books[book].settings.callback.as_ref());
        let mut answers = callbacks
            .filter(|callback| callback.is_valid())
            .map(|callback| callback.call(vslice![body.cloned(), point]));
        let name = answers.find(|answer| answer.booleanize())?.to_string();
        let (look, case) =
            (Look { names: vec![name], folders: Vec::new() }, Case { clues: Vec::new(), ..case });
        Some(Rc::new(self.verdict(&case, &look, &[])))
    }

    fn nearest<'a>(
        &mut self,
        body: &Gd<Node3D>,
        ruling: &'a Ruling,
        point: Vector3,
    ) -> Option<&'a (Part, Rc<Verdict>)> {
        let local = ruling.extents.first().map(|_| into_frame(body) * point)?;
        let gap = |extent: &Aabb| {
            local.coord_max(extent.position).coord_min(extent.end()).distance_to(local)
        };
        let least = ruling.extents.iter().map(gap).reduce(f32::min)?;
        let near = ruling
            .parts
            .iter()
            .zip(&ruling.extents)
            .filter(|(_, extent)| gap(extent) <= least + NEAR);
        let near = Vec::from_iter(near.map(|(entry, _)| entry));
        if near.iter().all(|(_, verdict)| verdict.sounds_like(&near[0].1)) {
            return near.first().copied();
        }
        let distances = near.into_iter().filter_map(|entry| {
            let Place::Surface { node, mesh, index } = &entry.0.place else { return None };
            let place = is_present(node).then(|| node.get_global_transform());
            let place = place.filter(|place| place.basis.determinant().abs() > 1e-12)?;
            let nearest = self.meshes.nearest(mesh, *index, place.affine_inverse() * point)?;
            Some(((place * nearest).distance_to(point), entry))
        });
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, entry)| entry)
    }
}

/// From the world into a body's frame, with its scale left out.
fn into_frame(body: &Gd<Node3D>) -> Transform3D {
    transform(pose(body.get_global_transform()).inverse(), glam::Vec3::ONE)
}

/// The `SoundNode` that a user has given `body` for its contacts, as far as that shows before the game runs.
pub fn own_voice(body: &Gd<Node3D>) -> Option<Gd<SoundNode>> {
    let found = body.find_children_ex("*").type_("SoundNode").owned(false).done();
    let all = found.iter_shared().filter_map(|node| node.try_cast::<SoundNode>().ok());
    let is_plain = |sound: &Gd<SoundNode>| {
        !body.is_class("CharacterBody3D")
            && sound.bind().has_no_other_sound()
            && children::<SoundNode>(body).any(|child| child == *sound)
    };
    let mut own = all.filter(|sound| colliders::body_above(sound).as_ref() == Some(body));
    own.find(|sound| sound.bind().material.is_some() || is_plain(sound))
}
