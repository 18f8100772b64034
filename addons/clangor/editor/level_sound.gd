@tool
extends "history.gd"
## Gives the edited scene its SoundRules and its acoustics, and corrects what the rules decide.

const Edits = preload("edits.gd")
const ACOUSTICS: String = "clangor/acoustics"


## The SoundRules that belong to the edited scene itself, nearest to its root.
static func find_rules() -> SoundRules:
	var root: Node = EditorInterface.get_edited_scene_root()
	var nearest: SoundRules = null
	for rules: SoundRules in Edits.find(["SoundRules"]):
		if rules.owner == root and (nearest == null or rules.get_parent() == root):
			nearest = rules
	return nearest


## The node to put a walker under: the XR origin, or else the character that is most like a player.
static func find_player() -> Node3D:
	for origin: XROrigin3D in Edits.find(["XROrigin3D"]):
		return origin
	var characters: Array[Node] = Edits.find(["CharacterBody3D", "RigidBody3D"])
	var best: Node3D = null
	var best_score: int = 1
	for body: Node3D in characters:
		var score: int = int(body is CharacterBody3D) - 4 * int(body is VehicleBody3D)
		score += 2 * int(not body.find_children("*", "Camera3D", true, false).is_empty())
		var names: String = "%s %s %s" % [body.name, body.scene_file_path.get_file(), body.get_groups()]
		score += int(names.containsn("player")) * (2 if body is CharacterBody3D else 1)
		if score > best_score:
			best = body
			best_score = score
	return best


func add_sound() -> void:
	var root: Node = EditorInterface.get_edited_scene_root()
	if root == null:
		_tell("Open a scene first.")
		return
	var lacks_walker: bool = Edits.find(["FootstepWalker"]).is_empty()
	var player: Node3D = find_player() if lacks_walker else null
	if lacks_walker and player == null:
		_tell("No player was found in this scene. For steps, put a FootstepWalker under yours.")
	var has_acoustics: bool = ProjectSettings.get_setting(ACOUSTICS, false)
	if find_rules() and player == null and has_acoustics:
		return
	_begin("Add Sound to This Scene")
	if not has_acoustics:
		_history.force_fixed_history()
		_history.add_do_method(self, "set_acoustics", true)
		_history.add_undo_method(self, "set_acoustics", false)
	if find_rules() == null:
		_add(SoundRules.new(), "SoundRules", root)
	if player:
		var walker: FootstepWalker = FootstepWalker.new()
		walker.position.y = _sole_of(player)
		_make_editable(player)
		_add(walker, "FootstepWalker", player)
	_history.commit_action()


func set_acoustics(is_on: bool) -> void:
	ProjectSettings.set_setting(ACOUSTICS, is_on)
	ProjectSettings.save()


## Sets `values` on a rule for the body and part in `row` alone, which is added if there is none.
func correct(rules: SoundRules, row: Dictionary, values: Dictionary) -> void:
	var body: Node = row["body"]
	var part: String = row["part"]
	var path: NodePath = rules.get_parent().get_path_to(body)
	var list: Array[SoundRule] = rules.rules.duplicate()
	var own: SoundRule = null
	var place: int = 0
	for index: int in list.size():
		var rule: SoundRule = list[index]
		if rule == null or rule.applies_to != "bodies":
			continue
		if rule.node_path == path and rule.visible_material == part:
			own = rule
		elif rule.node_path == path and not part:
			# One for a part of it has to stay in front.
			place = index + 1
	_begin("Correct a Sound")
	if own == null:
		own = _copy_sound(list, row)
		own.resource_name = ("%s %s" % [body.name, part]).strip_edges()
		own.node_path = path
		own.visible_material = part
		own.exact = true
		list.insert(place, own)
		_change(rules, &"rules", list)
	for property: StringName in values:
		_change(own, property, values[property])
	_history.commit_action()


## A rule with no conditions that gives what the rule which now decides `row` does.
func _copy_sound(list: Array[SoundRule], row: Dictionary) -> SoundRule:
	var copy: SoundRule = SoundRule.new()
	var index: int = row["rule"]
	if index >= 0 and index < list.size() and list[index]:
		for property: StringName in [&"material_preset", &"material", &"surface", &"volume_db", &"bus"]:
			copy.set(property, list[index].get(property))
	return copy


## How far the lowest point of a body's shapes is over its origin.
func _sole_of(player: Node3D) -> float:
	var lowest: float = INF
	for shape: CollisionShape3D in player.find_children("*", "CollisionShape3D", false, false):
		if shape.shape and not shape.disabled:
			lowest = minf(lowest, (shape.transform * shape.shape.get_debug_mesh().get_aabb()).position.y)
	return lowest if is_finite(lowest) else 0.0


## A child of a node deep inside an instanced scene is saved only if that instance is editable.
func _make_editable(player: Node3D) -> void:
	var root: Node = EditorInterface.get_edited_scene_root()
	var instance: Node = player.owner
	while instance and instance != root:
		if not root.is_editable_instance(instance):
			_history.add_do_method(root, "set_editable_instance", instance, true)
			_history.add_undo_method(root, "set_editable_instance", instance, false)
		instance = instance.owner
