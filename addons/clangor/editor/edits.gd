@tool
extends "history.gd"
## The changes that Clangor's editor makes to a scene. Each is one step to undo.

## Where a node lies in the graph panel.
const PLACE: StringName = &"_clangor_graph_position"


## The nodes of `classes` in the scene that is being edited, and in the scenes inside it.
static func find(classes: Array[String]) -> Array[Node]:
	var root: Node = EditorInterface.get_edited_scene_root()
	var found: Array[Node] = []
	for type: String in classes:
		if root:
			found.append_array([root] if root.is_class(type) else [])
			found.append_array(root.find_children("*", type))
	return found


## Whether a change to `node` would be saved with the scene that is being edited.
static func is_editable(node: Node) -> bool:
	var root: Node = EditorInterface.get_edited_scene_root()
	return node == root or node.owner == root or root.is_editable_instance(node.owner)


## Its name, or its parent's if it has not been given one.
static func title_of(node: Node) -> String:
	var is_root: bool = node == EditorInterface.get_edited_scene_root()
	return node.get_parent().name if node.name == node.get_class() and not is_root else node.name


func give_sound() -> void:
	var bodies: Array[Node] = EditorInterface.get_selection().get_selected_nodes().filter(_is_mute)
	if bodies.is_empty():
		_tell("Select physics bodies, CSG shapes or GridMaps that have no SoundNode yet.")
		return
	_begin("Give Bodies a SoundNode")
	EditorInterface.get_selection().clear()
	for body: Node3D in bodies:
		var sound: SoundNode = SoundNode.new()
		sound.material = SoundMaterial.from_preset(SoundRules.guess_material(body))
		_add(sound, "SoundNode", body)
		_history.add_do_method(EditorInterface.get_selection(), "add_node", sound)
	_history.commit_action()


func join(source: SoundNode, sink: Node3D) -> void:
	if source == sink or _between(source, sink):
		return
	var line: SoundConnection = SoundConnection.new()
	line.source = source
	line.sink = sink
	_begin("Connect Sound")
	var title: String = "%sTo%s" % [title_of(source), title_of(sink)]
	_add(line, title, EditorInterface.get_edited_scene_root())
	_history.commit_action()


func part(source: SoundNode, sink: Node3D) -> void:
	var line: SoundConnection = _between(source, sink)
	var root: Node = EditorInterface.get_edited_scene_root()
	if line == null:
		return
	if line.owner != root:
		_tell("%s belongs to another scene. Open that scene to remove it." % line.name)
		return
	_begin("Disconnect Sound")
	_history.add_do_method(line.get_parent(), "remove_child", line)
	_history.add_undo_method(line.get_parent(), "add_child", line, true)
	_history.add_undo_method(line.get_parent(), "move_child", line, line.get_index())
	for node: Node in line.find_children("*") + [line]:
		_history.add_undo_property(node, "owner", node.owner)
	_history.add_undo_reference(line)
	_history.commit_action()


func set_auto_connect(node: SoundNode, on: bool) -> void:
	_begin("Set auto_connect")
	_change(node, &"auto_connect", on)
	_history.commit_action()


## Each of `moves` is a node, with where it lay in the graph and where it lies now.
func place(moves: Array[Array]) -> void:
	_begin("Move in the Sound Graph")
	for move: Array in moves:
		var node: Node = move[0]
		_history.add_undo_method(node, "set_meta", PLACE, move[1])
		_history.add_do_method(node, "set_meta", PLACE, move[2])
	_history.commit_action()


func _between(source: SoundNode, sink: Node3D) -> SoundConnection:
	for line: SoundConnection in find(["SoundConnection"]):
		if line.source == source and line.sink == sink:
			return line
	return null


func _is_mute(node: Node) -> bool:
	var is_body: bool = node is PhysicsBody3D or node is GridMap
	if node is CSGShape3D:
		is_body = (node as CSGShape3D).is_root_shape()
	return is_body and node.find_children("*", "SoundNode", false, false).is_empty()
