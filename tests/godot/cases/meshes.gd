extends "res://stage.gd"
## Bodies that ring as their meshes. Each knock has a second and a half to itself.


func arrays_of(primitive):
	var mesh = ArrayMesh.new()
	mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, primitive.get_mesh_arrays())
	return mesh


func block(size):
	var mesh = BoxMesh.new()
	mesh.size = size
	return mesh


func show(mesh, parent, position = Vector3.ZERO):
	var shown = MeshInstance3D.new()
	shown.mesh = mesh
	return add(shown, position, parent)


func knock(from = Vector3(0, 0.1, 0), velocity = Vector3.DOWN):
	await wait(0.2)
	var pellet = body("SoundBody", ball(0.005), from)
	pellet.mass = 0.02
	pellet.gravity_scale = 0
	pellet.linear_velocity = velocity
	facts.get_or_add("knocks", []).append(now())
	await wait(0.3)
	pellet.free()
	await wait(1.2)


## A steel bar, 40 by 1 by 4 cm, in a collider that is twice as thick.
func bar(material = "metal"):
	return body("StaticBody3D", box(Vector3(0.4, 0.02, 0.04)), Vector3.ZERO, material)


func run():
	add(Camera3D.new(), Vector3(0, 0.5, 0.5))
	await call(options.scene)


func sources():
	var mesh = arrays_of(block(Vector3(0.4, 0.01, 0.04)))
	var prop = bar()
	var shown = show(mesh, prop)
	await knock()
	prop.get_node("Sound").shape_source = "collider"
	await knock()
	prop.get_node("Sound").shape_source = "auto"
	prop.get_node("Sound").mesh = block(Vector3(0.4, 0.005, 0.04))
	await knock()
	prop.free()

	prop = bar()
	shown = show(arrays_of(block(Vector3.ONE)), prop)
	shown.scale = Vector3(0.4, 0.015, 0.04)
	await knock()
	prop.free()

	prop = bar()
	for side in [-1, 1]:
		show(block(Vector3(0.22, 0.01, 0.04)), prop, Vector3.RIGHT * 0.09 * side)
	show(block(Vector3.ONE * 0.3), prop).visible = false
	await knock()
	prop.free()

	# As the importer arranges it, and with its sound from the rules.
	add(SoundRules.new())
	shown = show(mesh, scene)
	shown.name = "SteelBar"
	prop = body("StaticBody3D", box(Vector3(0.4, 0.02, 0.04)), Vector3.ZERO, "", shown)
	await knock()
	await knock()
	facts.cached = DirAccess.get_files_at("res://.godot/clangor/modes").size()


func place():
	show(arrays_of(block(Vector3(0.4, 0.01, 0.04))), bar())
	await knock()
	await knock(Vector3(-0.4 * 0.276, 0.1, 0))


func unsolvable():
	var arrays = []
	arrays.resize(Mesh.ARRAY_MAX)
	arrays[Mesh.ARRAY_VERTEX] = PackedVector3Array([Vector3.ZERO, Vector3.RIGHT, Vector3.LEFT])
	var mesh = ArrayMesh.new()
	mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, arrays)
	show(mesh, bar())
	var twin = bar()
	twin.position.z = 2
	show(mesh, twin)
	await knock()
	await knock()


## A glass that stands, one that lies, and one that a hand holds. Each is tapped near its rim.
func holds():
	add_floor()
	var lump = CylinderMesh.new()
	lump.top_radius = 0.04
	lump.bottom_radius = 0.03
	lump.height = 0.12
	for hold in ["stands", "lies", "is held"]:
		var height = 0.04 if hold == "lies" else 0.06
		var glass = body(options.type, box(Vector3(0.08, 0.12, 0.08)), Vector3.UP * height, "glass")
		glass.mass = 0.2
		glass.rotation.x = PI / 2 * int(hold == "lies")
		show(lump, glass)
		if hold == "is held":
			var hand = add(SoundHand.new(), Vector3(-0.1, 0.06, 0))
			await wait(0.2)
			hand.grip = 0.7
		await wait(1)
		var from = Vector3(0.14, 0.04, 0.05) if hold == "lies" else Vector3(0.14, 0.11, 0)
		await knock(from, Vector3.LEFT)
		glass.free()


func audition():
	var prop = bar()
	show(arrays_of(block(Vector3(0.4, 0.01, 0.04))), prop)
	prop.rotation.y = 0.5
	var sound = prop.get_node("Sound")
	facts.misses = sound.audition_at(Vector3(0, 1, 0.5), Vector3.DOWN) == null
	for place in ["middle", "node"]:
		var origin = prop.basis.x * 0.11 * int(place == "node") + Vector3.UP
		FileAccess.open("res://" + place, FileAccess.WRITE).store_buffer(
			sound.audition_at(origin, Vector3.DOWN).data
		)
	await knock()
