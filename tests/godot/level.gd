extends "res://radio.gd"
## The base of the cases that have a SoundRules node, and bodies that can be seen.

const CUBE = Vector3(0.2, 0.2, 0.2)

var rules = SoundRules.new()


func look(title):
	var material = StandardMaterial3D.new()
	material.resource_name = title
	return material


func rule(properties):
	var made = SoundRule.new()
	for key in properties:
		made.set(key, properties[key])
	return made


## Gives `parent` a visible box, of a material that is called `title`.
func show_box(parent, size, title, place = Vector3.ZERO):
	var node = MeshInstance3D.new()
	node.mesh = BoxMesh.new()
	node.mesh.size = size
	node.material_override = look(title) if title else null
	return add(node, place, parent)


## A body with no sound of its own, half a metre over the floor.
func prop(title = "", shown = "", parent = scene, place = Vector3(0, 0.6, -1)):
	var node = body(options.get("body", "RigidBody3D"), box(CUBE), place, "", parent)
	if title:
		node.name = title
	show_box(node, CUBE, shown)
	return node


## One mesh with a strip 4 m wide for each of `titles`, side by side along X from 0.
func strips(titles, cells = 1):
	var mesh = ArrayMesh.new()
	for title in titles:
		var plane = PlaneMesh.new()
		plane.size = Vector2(4, 4)
		plane.subdivide_width = cells - 1
		plane.subdivide_depth = cells - 1
		plane.center_offset.x = 2 + 4 * mesh.get_surface_count()
		mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, plane.get_mesh_arrays())
		mesh.surface_set_material(mesh.get_surface_count() - 1, look(title))
	return mesh


## What the debug overlay shows.
func labels():
	return rules.get_children(true).filter(func(label): return not label.is_queued_for_deletion()).map(
		func(label): return label.text
	)
