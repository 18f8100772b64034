@tool
extends EditorNode3DGizmoPlugin
## Draws roll-offs, connections, rooms and surfaces in the 3D view. A room's handles set its size.

const CLASSES: Array[String] = ["SoundNode", "SoundListener", "SoundRoom", "FootstepSurface"]
const RADIATION: Color = Color(1.0, 0.62, 0.2)
const SENSITIVITY: Color = Color(0.25, 0.8, 1.0)
const COLOURS: Dictionary[String, Color] = {
	"radiation": RADIATION,
	"sensitivity": SENSITIVITY,
	"connection": Color(0.4, 1.0, 0.6),
	"room": Color(0.75, 0.5, 1.0),
	"surface": Color(1.0, 0.95, 0.4),
}
## How far a gain of 1 is drawn from its node, in m.
const REACH: float = 0.8
const AXES: Array[Vector3] = [Vector3.RIGHT, Vector3.UP, Vector3.BACK]

var connections: Array[Node] = []
var _history: EditorUndoRedoManager


func _init(history: EditorUndoRedoManager) -> void:
	_history = history
	for part: String in COLOURS:
		# The materials that Godot would make are too faint until their node is selected.
		var material: StandardMaterial3D = StandardMaterial3D.new()
		material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
		material.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
		material.albedo_color = Color(COLOURS[part], 0.75)
		add_material(part, material)
	create_handle_material("handles")


func _get_gizmo_name() -> String:
	return "Clangor"


func _has_gizmo(node: Node3D) -> bool:
	return node.get_class() in CLASSES


func _redraw(gizmo: EditorNode3DGizmo) -> void:
	var node: Node3D = gizmo.get_node_3d()
	gizmo.clear()
	if node is SoundRoom:
		var half: Vector3 = (node as SoundRoom).size / 2.0
		_draw(gizmo, "room", _box(AABB(-half, 2.0 * half)))
		var handles: Array = AXES.map(func(axis: Vector3) -> Vector3: return axis * half)
		gizmo.add_handles(handles, get_material("handles", gizmo), [])
	elif node is FootstepSurface:
		_draw(gizmo, "surface", _surface(node))
	else:
		_draw_beam(gizmo, "sensitivity", node is SoundListener)
	if node is SoundNode:
		_draw_beam(gizmo, "radiation", true)
		for kept: Variant in connections:
			var line: SoundConnection = kept if is_instance_valid(kept) else null
			if line and line.source == node and line.sink and line.sink.is_inside_tree():
				_draw(gizmo, "connection", _arrow(node.to_local(line.sink.global_position)))


func _get_handle_name(_gizmo: EditorNode3DGizmo, axis: int, _secondary: bool) -> String:
	return "Size " + "XYZ"[axis]


func _get_handle_value(gizmo: EditorNode3DGizmo, _axis: int, _secondary: bool) -> Variant:
	return (gizmo.get_node_3d() as SoundRoom).size


func _set_handle(
	gizmo: EditorNode3DGizmo, axis: int, _secondary: bool, camera: Camera3D, at: Vector2
) -> void:
	var room: SoundRoom = gizmo.get_node_3d()
	var near: Vector3 = room.to_local(camera.project_ray_origin(at))
	var far: Vector3 = room.to_local(camera.project_position(at, 500.0))
	var closest: PackedVector3Array = Geometry3D.get_closest_points_between_segments(
		Vector3.ZERO, AXES[axis] * 500.0, near, far
	)
	room.size[axis] = maxf(snappedf(2.0 * closest[0][axis], 0.05), 0.5)
	room.update_gizmos()


func _commit_handle(
	gizmo: EditorNode3DGizmo, _axis: int, _secondary: bool, before: Variant, cancel: bool
) -> void:
	var room: SoundRoom = gizmo.get_node_3d()
	if cancel:
		room.size = before
		room.update_gizmos()
		return
	_history.create_action("Resize SoundRoom")
	_history.add_do_property(room, "size", room.size)
	_history.add_undo_property(room, "size", before)
	_history.commit_action()


func _draw(gizmo: EditorNode3DGizmo, material: String, lines: PackedVector3Array) -> void:
	if not lines.is_empty():
		gizmo.add_lines(lines, get_material(material, gizmo))
		if material != "surface":
			gizmo.add_collision_segments(lines)


## One that is the same all round is a small ball if it is the node's `main` one, and else nothing.
func _draw_beam(gizmo: EditorNode3DGizmo, beam: String, main: bool) -> void:
	var node: Node3D = gizmo.get_node_3d()
	var direction: Vector3 = node.get(beam + "_direction")
	var factor: float = node.get(beam + "_factor")
	var rolloff: Curve = node.get(beam + "_rolloff")
	if factor > 0.0 or main:
		var size: Basis = Basis.from_scale(Vector3.ONE * (REACH if factor > 0.0 else 0.04))
		var lines: PackedVector3Array = SoundEngine.get_wireframe(direction, factor, rolloff)
		_draw(gizmo, beam, Transform3D(size) * lines)


func _box(box: AABB) -> PackedVector3Array:
	var lines: PackedVector3Array = []
	for corner: int in 8:
		for axis: int in [1, 2, 4]:
			if not corner & axis:
				lines.append_array([box.get_endpoint(corner), box.get_endpoint(corner | axis)])
	return lines


func _arrow(end: Vector3) -> PackedVector3Array:
	var lines: PackedVector3Array = [Vector3.ZERO, end]
	var along: Vector3 = end.normalized()
	var across: Vector3 = along.cross(Vector3.UP)
	for side: Vector3 in [Vector3.UP, Vector3.DOWN, across, -across]:
		lines.append_array([end * 0.6, end * 0.6 - along * 0.2 + side * 0.07])
	return lines


## Hatches the top of each shape that the surface is for.
func _surface(node: Node3D) -> PackedVector3Array:
	var lines: PackedVector3Array = []
	var parent: Node = node.get_parent()
	for part: Node in parent.find_children("*", "CollisionShape3D", false, false) + [parent]:
		var bounds: AABB
		if part is CollisionShape3D and (part as CollisionShape3D).shape:
			bounds = (part as CollisionShape3D).shape.get_debug_mesh().get_aabb()
		elif part is CSGShape3D:
			bounds = (part as CSGShape3D).get_aabb()
		else:
			continue
		var top: Basis = Basis.from_scale(bounds.size)
		var into_node: Transform3D = node.global_transform.affine_inverse()
		var square: Transform3D = Transform3D(top, bounds.position + Vector3.UP * 0.01)
		lines.append_array(into_node * (part as Node3D).global_transform * square * _hatching())
	return lines if lines else _box(AABB(Vector3(-0.25, 0, -0.25), Vector3(0.5, 0, 0.5)))


func _hatching() -> PackedVector3Array:
	var lines: PackedVector3Array = _box(AABB(Vector3.UP, Vector3(1, 0, 1)))
	for step: int in 6:
		var at: float = step / 6.0
		lines.append_array([Vector3(at, 1, 0), Vector3(0, 1, at)])
		lines.append_array([Vector3(1, 1, at), Vector3(at, 1, 1)])
	return lines
