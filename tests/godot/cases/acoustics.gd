extends "res://stage.gd"
## Levels whose sound comes from their colliders. `options.build` says which kind they are made of.

const FRONT = -3.15

var ears = SoundListener.new()
var level = Node3D.new()


func run():
	add(ears, Vector3(0, 1.5, 0))
	await call(options.scene)


func wall(from, to, material = "stone", type = "StaticBody3D"):
	return body(type, box((to - from).abs()), (from + to) / 2, material, level)


func named(title):
	var material = StandardMaterial3D.new()
	material.resource_name = title
	return material


## The walls of a room 7 m by 3 m by 5 m, with a doorway 1 m wide at x = −4, as boxes.
func hut_boxes():
	return [
		AABB(Vector3(-20, -1, -20), Vector3(40, 1, 40)),
		AABB(Vector3(-7, 3, -9), Vector3(9, 0.5, 6)),
		AABB(Vector3(-6.5, 0, -9), Vector3(0.5, 3, 6)),
		AABB(Vector3(1, 0, -9), Vector3(0.5, 3, 6)),
		AABB(Vector3(-6, 0, -9), Vector3(7, 3, 0.5)),
		AABB(Vector3(-6, 0, -3.5), Vector3(1.5, 3, 0.5)),
		AABB(Vector3(-4.5, 2, -3.5), Vector3(1, 1, 0.5)),
		AABB(Vector3(-3.5, 0, -3.5), Vector3(4.5, 3, 0.5)),
	]


func build_hut():
	call("hut_of_" + options.get("build", "boxes"))
	level.add_child(SoundRules.new())
	add(level)


func hut_of_boxes():
	for own in hut_boxes():
		wall(own.position, own.end)


## One mesh, as an imported level is. The rules tell its material from its name.
func hut_of_mesh():
	var tool = SurfaceTool.new()
	for own in hut_boxes():
		var cuboid = BoxMesh.new()
		cuboid.size = own.size
		cuboid.subdivide_width = 5
		tool.append_from(cuboid, 0, Transform3D(Basis(), own.get_center()))
	var shown = add(MeshInstance3D.new(), Vector3.ZERO, level)
	shown.mesh = tool.commit()
	shown.material_override = named("Stone")
	shown.create_trimesh_collision()


func hut_of_csg():
	var whole = add(CSGCombiner3D.new(), Vector3.ZERO, level)
	whole.use_collision = true
	for own in hut_boxes():
		var part = add(CSGBox3D.new(), own.get_center(), whole)
		part.size = own.size
		part.material = named("Stone")


## Cubes of half a metre, with cracks between them.
func hut_of_grid():
	var grid = add(GridMap.new(), Vector3.ZERO, level)
	grid.name = "Grid"
	grid.cell_size = Vector3.ONE * 0.5
	grid.mesh_library = MeshLibrary.new()
	grid.mesh_library.create_item(0)
	grid.mesh_library.set_item_name(0, "Stone")
	grid.mesh_library.set_item_shapes(0, [box(Vector3.ONE * 0.49), Transform3D()])
	for own in hut_boxes():
		fill(grid, own.intersection(AABB(Vector3(-8, -0.5, -10), Vector3(11, 5, 12))), 0)


func fill(grid, region, item):
	var first = Vector3i(2 * region.position)
	for x in int(2 * region.size.x):
		for y in int(2 * region.size.y):
			for z in int(2 * region.size.z):
				grid.set_cell_item(first + Vector3i(x, y, z), item)


func click(at):
	facts.clicks = facts.get("clicks", []) + [now()]
	return player(noise(0.002, false), at)


## A click ahead in the open, one in the hut, and one that is heard from inside it.
func hut():
	build_hut()
	await wait(0.5)
	click(Vector3(0, 1.5, -1))
	await wait(2.0)
	click(Vector3(0, 1.5, -6))
	await wait(4.0)
	ears.position = Vector3(-1, 1.5, -5)
	await wait(1.0)
	click(Vector3(-4.5, 1.2, -7))
	await wait(3.5)


## Shuts the doorway at 2 s in the way that `options.way` names, and opens it again at 3 s.
func doors():
	build_hut()
	player(noise(1.0, true), Vector3(-1, 1.5, -6))
	var shut = Vector3(-4, 1, FRONT)
	var type = "RigidBody3D" if options.way == "rigid" else "StaticBody3D"
	var door = wall(Vector3(-4.6, 0, -3.2), Vector3(-3.4, 2.1, -3.15), "wood", type)
	door.set("freeze", true)
	var shape = door.get_node("Shape")
	var move = func(is_shut): door.position = shut + Vector3.UP * (0 if is_shut else 9)
	var set_shut = {
		"moved": move,
		"rigid": move,
		"disabled": func(is_shut): shape.disabled = not is_shut,
		"layer": func(is_shut): door.collision_layer = int(is_shut),
		"resized": func(is_shut): shape.shape.size.x = 1.2 if is_shut else 0.01,
		"removed": func(is_shut): level.call("add_child" if is_shut else "remove_child", door),
		"reparented": func(is_shut): shape.reparent(door if is_shut else level),
		"cells":
		func(is_shut):
			fill(level.get_node("Grid"), AABB(Vector3(-4.5, 0, -3.5), Vector3(1, 2, 0.5)), is_shut - 1),
	}[options.way]
	if options.way == "reparented":
		door.get_node("Sound").free()
	if options.way == "cells":
		door.free()
	for step in [[0, 2.0], [1, 1.0], [0, 1.0]]:
		set_shut.call(step[0])
		await wait(step[1])
	if is_instance_valid(door) and not door.is_inside_tree():
		door.free()


## A stone cell with no way in, with the setting on, off and on again.
func sealed():
	build_hut()
	wall(Vector3(-4.6, 0, -3.5), Vector3(-3.4, 2.1, -3))
	player(noise(1.0, true), Vector3(0, 1.5, -6))
	await wait(1.5)
	ProjectSettings.set_setting("clangor/acoustics", false)
	await wait(1.5)
	ProjectSettings.set_setting("clangor/acoustics", true)
	await wait(1.5)


## A crate falls in the hut, and then a walker walks there.
func contacts():
	build_hut()
	var crate = body("SoundBody", box(Vector3.ONE * 0.2), Vector3(0, 1.3, -6), "wood", level)
	log_impacts(crate)
	await wait(4.0)
	var walker = walker_under(add(Node3D.new(), Vector3(0, 0, -5)))
	await glide(walker.get_parent(), Vector3(0, 0, -7.5), 2.0)


## One mesh has a floor of carpet and walls of stone. At 4 s all of it becomes stone.
func carpeted():
	var shown = add(MeshInstance3D.new(), Vector3.ZERO, level)
	shown.mesh = ArrayMesh.new()
	var room = BoxMesh.new()
	room.size = Vector3(6, 3, 8)
	room.flip_faces = true
	var corners = Array(Transform3D(Basis(), Vector3.UP * 1.5) * room.get_faces())
	for title in ["Carpet", "Stone"]:
		var tool = SurfaceTool.new()
		tool.begin(Mesh.PRIMITIVE_TRIANGLES)
		for at in range(0, corners.size(), 3):
			var own = corners.slice(at, at + 3)
			if own.all(func(corner): return corner.y < 0.1) == (title == "Carpet"):
				own.map(tool.add_vertex)
		tool.set_material(named(title))
		tool.commit(shown.mesh)
	shown.create_trimesh_collision()
	var rules = add(SoundRules.new(), Vector3.ZERO, level)
	add(level)
	for take in 2:
		await wait(1.0)
		click(Vector3(1.5, 1.2, -2))
		await wait(3.0)
		shown.material_override = named("Stone")
		rules.refresh()


func overlay():
	build_hut()
	player(noise(1.0, true), Vector3(0, 1.5, -6))
	var rules = level.find_children("*", "SoundRules", false, false)[0]
	rules.debug_overlay = true
	await wait(0.5)
	var shown = rules.get_children(true)
	facts.labels = shown.filter(func(own): return own is Label3D).map(func(own): return own.text)
	facts.lines = shown.filter(func(own): return own is MeshInstance3D).size()


## Loads a scene file with walls, and saves it again.
func scene_file():
	ears.free()
	FileAccess.open("res://walls.toml", FileAccess.WRITE).store_string(options.file)
	var loaded = add(SoundEngine.load_scene("res://walls.toml"))
	SoundEngine.save_scene(loaded, "res://saved.toml")
	await wait(1.0)
