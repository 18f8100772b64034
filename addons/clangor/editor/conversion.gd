@tool
extends "history.gd"
## Turns AudioStreamPlayer3Ds into SoundNodes that are as loud at every distance.

const Counterpart = preload("counterpart.gd")
const Edits = preload("edits.gd")


func convert_selected() -> void:
	var root: Node = EditorInterface.get_edited_scene_root()
	var players: Array[AudioStreamPlayer3D] = []
	var is_any_selected: bool = false
	for node: Node in EditorInterface.get_selection().get_selected_nodes():
		if not node is AudioStreamPlayer3D:
			continue
		is_any_selected = true
		if node.get_script():
			_tell(
				"%s has a script for an AudioStreamPlayer3D. A SoundRule can adopt it." % node.name
			)
		elif node == root:
			_tell("%s is the scene's root. Reparent it to a new Node3D, or adopt it." % node.name)
		elif node.owner != root or node.scene_file_path or _is_inherited(node):
			_tell("%s belongs to another scene. Open that scene to convert it." % node.name)
		else:
			players.append(node as AudioStreamPlayer3D)
	if not is_any_selected:
		_tell("Select the AudioStreamPlayer3Ds to convert.")
	if players.is_empty():
		return
	_warn_of_scripts(players)
	_begin("Convert Players")
	for player: AudioStreamPlayer3D in players:
		var sound: SoundNode = Counterpart.counterpart(player)
		_history.add_do_method(self, "_swap", player, sound)
		_history.add_do_reference(sound)
		_history.add_undo_method(self, "_swap", sound, player)
		_history.add_undo_reference(player)
		if player.emission_angle_enabled:
			_tell("%s loses its emission angle. For a beam, set radiation_factor." % player.name)
	_history.commit_action()


## Puts `new` in the place of `old`, with its name, children, groups, signals and references.
func _swap(old: Node, new: Node) -> void:
	var title: StringName = old.name
	var is_unique: bool = old.unique_name_in_owner
	for info: Dictionary in old.get_signal_list():
		var event: StringName = info["name"]
		for link: Dictionary in old.get_signal_connection_list(event):
			var flags: int = link["flags"]
			var target: Callable = link["callable"]
			if flags & CONNECT_PERSIST and new.has_signal(event):
				old.disconnect(event, target)
				new.connect(event, target, flags)
	EditorInterface.get_selection().remove_node(old)
	old.unique_name_in_owner = false
	old.replace_by(new, true)
	new.name = title
	new.unique_name_in_owner = is_unique
	for node: Node in Edits.find(["Node"]):
		for info: Dictionary in node.get_property_list():
			var property: StringName = info["name"]
			if info["hint"] == PROPERTY_HINT_NODE_TYPE and is_same(node.get(property), old):
				node.set(property, new)
	EditorInterface.get_selection().add_node(new)


## Whether `node` comes from the scene that the edited one inherits.
func _is_inherited(node: Node) -> bool:
	var root: Node = EditorInterface.get_edited_scene_root()
	if not ResourceLoader.exists(root.scene_file_path):
		return false
	var base: PackedScene = (
		(load(root.scene_file_path) as PackedScene).get_state().get_node_instance(0)
	)
	var path: NodePath = root.get_path_to(node)
	while base:
		var state: SceneState = base.get_state()
		for index: int in state.get_node_count():
			if str(state.get_node_path(index)).trim_prefix("./") == str(path):
				return true
		base = state.get_node_instance(0)
	return false


func _warn_of_scripts(players: Array[AudioStreamPlayer3D]) -> void:
	var files: Dictionary[String, bool] = {}
	for node: Node in Edits.find(["Node"]):
		var script: Script = node.get_script()
		var is_above: bool = players.any(node.is_ancestor_of)
		if script and is_above and "AudioStreamPlayer3D" in script.source_code:
			files[script.resource_path.get_file()] = true
	if files:
		var names: String = ", ".join(PackedStringArray(files.keys()))
		_tell("Change AudioStreamPlayer3D to SoundNode where it names these players in %s." % names)
