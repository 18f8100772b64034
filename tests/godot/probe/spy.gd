@tool
extends "res://addons/clangor/editor/gizmos.gd"
## The gizmos, keeping the bounds of what they draw.

var drawn = {}


func _draw(_gizmo: EditorNode3DGizmo, material: String, lines: PackedVector3Array) -> void:
	var bounds = AABB(lines[0], Vector3.ZERO)
	for point in lines:
		bounds = bounds.expand(point)
	drawn[material] = [bounds.end.x, bounds.size.z]
