@tool
extends RefCounted
## Draws the paths, openings and rooms of the edited scene, as they are heard at the selected node.

const Edits = preload("edits.gd")

var is_shown: bool = false


## The selected node, or else the first that listens.
static func find_ear() -> Node3D:
	var nodes: Array[Node] = EditorInterface.get_selection().get_selected_nodes()
	for node: Node in nodes + Edits.find(["SoundListener"]) + Edits.find(["Camera3D"]):
		if node is Node3D and node != EditorInterface.get_edited_scene_root():
			return node
	return null


func toggle() -> void:
	is_shown = not is_shown
	redraw()


func redraw() -> void:
	var root: Node = EditorInterface.get_edited_scene_root() if is_shown else null
	var ear: Node3D = find_ear() if root else null
	var eye: Transform3D = Transform3D.IDENTITY
	if root:
		eye = EditorInterface.get_editor_viewport_3d().get_camera_3d().global_transform
	SoundEngine.call(&"_draw_acoustics", root, ear.global_position if ear else eye.origin, eye)
