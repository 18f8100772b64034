use clangor_macros::godot_properties;
use godot::classes::notify::NodeNotification;
use godot::classes::{AudioStreamPlayer3D, CsgShape3D, GridMap, Mesh};
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use super::appearance::{Part, Place};
use super::book::{Book, Rule, Settings, finite_level};
use super::judge::{Judge, own_voice};
use super::labels::{Labels, Note};
use super::sound_rule::SoundRule;
use super::verdict::{Cause, Verdict};
use crate::classes::{self, FootstepSurface, SoundMaterial};
use crate::tree::children;
use crate::{colliders, services};

/// Every one that is in the tree is in this group, which is not saved.
const GROUP: &str = "_clangor_rules";

/// Gives every body under its parent a sound, and every floor a surface, including what is added
/// later. Left as it comes, it guesses them from the names of materials, textures and nodes.
///
/// A SoundNode or a FootstepSurface that is placed by hand always wins.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node, init, tool)]
pub struct SoundRules {
    callback: Option<Callable>,
    /// Whether a script has asked for every body to be looked at again.
    pub wants_refresh: bool,
    labels: Labels,
    base: Base<Node>,
}

/// `node` and all under it.
fn subtree(node: &Gd<Node>) -> Vec<Gd<Node>> {
    let mut all = vec![node.clone()];
    all.extend(node.find_children_ex("*").owned(false).done().iter_shared());
    all
}

/// Those that can be touched.
fn is_solid(node: &Gd<Node>) -> bool {
    let is_ghost = node.clone().try_cast::<CsgShape3D>().is_ok_and(|csg| !csg.is_using_collision());
    colliders::is_body(node) && !is_ghost
}

/// One row of a report.
fn row(body: &Gd<Node3D>, part: &str, verdict: &Verdict, is_floor: bool) -> VarDictionary {
    let mut material = verdict.material.as_ref().map(SoundMaterial::of);
    let mut surface = verdict.surface.clone().unwrap_or_default();
    let (voice, mut reason) = (own_voice(body), verdict.cause.to_string());
    let own_surface =
        children::<FootstepSurface>(body).find(|own| own.bind().grid_items.is_empty());
    if let Some(own) = &own_surface {
        surface = own.bind().preset.clone();
    }
    if let Some(voice) = &voice {
        material = voice.bind().material.clone().or_else(|| Some(SoundMaterial::new_gd()));
        reason = format!("its own {}", voice.get_name());
    }
    let rule = if let Cause::Rule(index, _) = verdict.cause { index as i64 } else { -1 };
    vdict! {
        "body" => body,
        "part" => part,
        "is_floor" => is_floor,
        "material" => &material.to_variant(),
        "surface" => &surface,
        "volume_db" => verdict.volume_db,
        "rule" => rule,
        "reason" => reason.as_str(),
        "own_voice" => &voice.to_variant(),
        "own_surface" => &own_surface.to_variant(),
    }
}

impl SoundRules {
    pub fn level(&self) -> f32 {
        finite_level(self.volume_db)
    }

    /// `None` while it has no parent.
    pub fn settings(&self) -> Option<Settings> {
        Some(self.settings_under(self.base().get_parent()?))
    }

    fn settings_under(&self, root: Gd<Node>) -> Settings {
        let rules = self.rules.iter_shared().enumerate();
        let text = |value: Variant| if value.is_nil() { String::new() } else { value.to_string() };
        Settings {
            owner: self.base().instance_id(),
            root,
            rules: rules.filter_map(|(index, rule)| Some(Rule::read(index, &rule?))).collect(),
            guesses: self.guess,
            default_material: self.default_material.to_string(),
            words: self.words.iter_shared().map(|(word, like)| [word, like].map(text)).collect(),
            bus: self.bus.clone(),
            callback: self.callback.clone(),
        }
    }

    /// A judge with the books of all the `SoundRules` nodes in the tree, and this one's parent.
    fn judge(&self) -> Option<(Judge, Gd<Node>)> {
        let own = self.base().is_inside_tree().then(|| self.settings())??;
        let all = self.base().get_tree().get_nodes_in_group(GROUP);
        let others = all.iter_shared().filter(|node| node.instance_id() != own.owner);
        let others = others.filter_map(|node| node.try_cast::<Self>().ok()?.bind().settings());
        let (root, settings) = (own.root.clone(), Vec::from_iter(others));
        Some((Judge::new([own].into_iter().chain(settings).map(Book::new).collect()), root))
    }

    /// Draws the debug overlay. Adding a label can run a script, so `this` is not bound meanwhile.
    pub fn show(mut this: Gd<Self>, notes: &[Note], lines: Option<Gd<Mesh>>, eye: Transform3D) {
        let mut labels = std::mem::take(&mut this.bind_mut().labels);
        labels.show(&this.clone().upcast(), notes, lines, eye);
        this.bind_mut().labels = labels;
    }
}

#[godot_api]
impl INode for SoundRules {
    fn on_notification(&mut self, what: NodeNotification) {
        if what == NodeNotification::ENTER_TREE {
            self.base_mut().add_to_group(GROUP);
            services::start();
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        property == "rules" && classes::set_untyped(&mut self.rules, &value)
    }

    fn on_validate_property(&self, property: &mut PropertyInfo) {
        classes::list_buses(property);
        classes::list_materials(property);
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        self.get_warnings()
    }
}

#[godot_api]
impl SoundRules {
    /// A body that has its sound from this node hit something at `speed` metres a second, at `position`
    /// in the world.
    #[signal]
    pub fn impacted(body: Gd<Node3D>, speed: f32, position: Vector3);

    /// Lets a terrain say what it is at each point. `callback` takes the collider's node, which may be
    /// null, and a position in the world. It returns a name, which is matched and guessed from as a
    /// visible material's is, or "" to leave that to the mesh. It must not change the scene.
    #[func]
    fn set_surface_callback(&mut self, callback: Callable) {
        (self.callback, self.wants_refresh) = (Some(callback).filter(Callable::is_valid), true);
    }

    /// Returns the material preset that the names of `body` suggest, whatever any rules say. The body has
    /// to be in the tree.
    #[func]
    fn guess_material(body: Gd<Node3D>) -> GString {
        let plain = Self::new_alloc();
        let settings =
            plain.bind().settings_under(body.get_parent().unwrap_or_else(|| body.clone().upcast()));
        plain.free();
        let mut judge = Judge::new(vec![Book::new(settings)]);
        let ruling = body.is_inside_tree().then(|| judge.rule_on(Some(&body))).flatten();
        ruling
            .and_then(|ruling| ruling.whole.material.as_ref()?.preset_name())
            .unwrap_or("wood")
            .into()
    }

    /// Looks at every body and mesh again. Call it after you change a mesh's triangles, or what a rule
    /// matches a silent body or a player by.
    #[func]
    fn refresh(&mut self) {
        self.wants_refresh = true;
    }

    /// Returns what each body under the parent is given, with a row for each part of a floor that
    /// sounds different. Its keys are `body`, `part`, `is_floor`, `material` (null if it is silent),
    /// `surface`, `volume_db`, `rule` (an index, or −1), `reason`, `own_voice` and `own_surface`.
    #[func]
    fn get_report(&self) -> Array<VarDictionary> {
        let mut rows = Array::new();
        let Some((mut judge, root)) = self.judge() else { return rows };
        for body in subtree(&root).into_iter().filter(is_solid).map(Gd::cast::<Node3D>) {
            let Some(ruling) = judge.rule_on(Some(&body)) else { continue };
            let is_used = |part: &Part| match (&part.place, body.clone().try_cast::<GridMap>()) {
                (Place::Item(item), Ok(grid)) => !grid.get_used_cells_by_item(*item).is_empty(),
                _ => true,
            };
            let mut listed = Vec::new();
            for (part, verdict) in ruling.parts.iter().filter(|(part, _)| is_used(part)) {
                let name = part.look.names.first().map_or("", String::as_str);
                if !listed.contains(&(name, verdict)) {
                    listed.push((name, verdict));
                    rows.push(&row(&body, name, verdict, true));
                }
            }
            if listed.is_empty() {
                rows.push(&row(&body, "", &ruling.whole, ruling.is_fixed));
            }
        }
        rows
    }

    /// Returns what is wrong with the rules, and which of them match nothing and why.
    #[func]
    fn get_warnings(&self) -> PackedStringArray {
        let Some((mut judge, root)) = self.judge() else { return PackedStringArray::new() };
        for node in (!self.rules.is_empty()).then(|| subtree(&root)).into_iter().flatten() {
            if node.clone().try_cast::<AudioStreamPlayer3D>().is_ok() {
                judge.rule_on_player(&node);
            } else if is_solid(&node) {
                judge.rule_on(Some(&node.cast()));
            }
        }
        let own =
            judge.books.iter().filter(|book| book.settings.owner == self.base().instance_id());
        classes::warnings(own.flat_map(|book| [book.problems.clone(), book.unused()].concat()))
    }
}
