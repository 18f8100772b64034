extends "res://stage.gd"
## Walkers that have no trackers, on every kind of floor.


func run():
	await call(options.scene)


func rig():
	var origin = add(XROrigin3D.new())
	add(XRCamera3D.new(), Vector3.UP * 1.6, origin)
	return origin


## A thumbstick takes the rig over eight floors, each 4 m long.
func floors():
	var tile = Vector3(4, 1, 4)
	ground("wood", Vector3(2, 0, 0), tile)
	ground("gravel", Vector3(6, 0, 0), tile)
	# A puddle on a road.
	ground("concrete", Vector3(12, 0, 0), Vector3(8, 1, 4))
	surface("mud", body("Area3D", box(tile), Vector3(14, 0, 0)))
	var solid = add(CSGBox3D.new(), Vector3(18, -0.5, 0))
	var annex = add(CSGBox3D.new(), Vector3(4, 0, 0), solid)
	solid.use_collision = true
	for part in [[solid, "metal"], [annex, "carpet"]]:
		part[0].size = tile
		surface(part[1], part[0])
	var grid = add(GridMap.new(), Vector3(24, -2, -2))
	grid.cell_size = Vector3(4, 2, 4)
	grid.mesh_library = MeshLibrary.new()
	for item in 2:
		grid.mesh_library.create_item(item)
		grid.mesh_library.set_item_name(item, ["Meadow", "Beach"][item])
		grid.mesh_library.set_item_shapes(item, [box(grid.cell_size), Transform3D()])
		grid.set_cell_item(Vector3i(item, 0, 0), item)
	surface("high_grass", grid)
	surface("sand", grid).grid_items = ["Beach"]
	var origin = rig()
	walker_under(origin)
	await glide(origin, Vector3(31.5, 0, 0), 21.0)
	await wait(3.0)


## Wood, then half wood and half leaves, and then leaves; and a floor that turns to leaves under the
## toe.
func blend():
	var mixed = ground("wood", Vector3.ZERO, Vector3(99, 1, 4))
	mixed.blend_preset = "dry_leaves"
	var origin = rig()
	walker_under(origin)
	for share in [0.0, 0.5, 1.0]:
		mixed.blend = share
		await glide(origin, origin.position + Vector3.RIGHT * 15, 10.0)


## It rides a platform, walks on it, snap-turns and is teleported.
func platform():
	var deck = ground("metal", Vector3.ZERO, Vector3(20, 1, 20), "AnimatableBody3D").get_parent()
	deck.sync_to_physics = false
	var origin = rig()
	origin.reparent(deck)
	walker_under(origin)
	await wait(0.2)
	await glide(deck, Vector3(6, 1, 0), 3.0)
	glide(deck, Vector3(0, 1, 0), 4.0)
	await glide(origin, origin.position + Vector3.RIGHT * 6, 4.0)
	await wait(2.0)
	for jump in [0.3, 2.0, -5.0]:
		origin.position.z += jump
		origin.rotate_y(PI / 4)
		await wait(0.5)


## A character stands, jumps, and then slides.
func character():
	ground("concrete", Vector3.ZERO, Vector3(20, 1, 4))
	var node = body("CharacterBody3D", CapsuleShape3D.new(), Vector3.UP * 1.001)
	add(Camera3D.new(), Vector3.UP * 0.6, node)
	var walker = walker_under(node)
	for tick in 240:
		node.velocity.y = 4.0 if tick == 30 else node.velocity.y - 9.8 / 60
		walker.sliding = tick >= 150
		node.velocity.x = 2.0 if walker.sliding else 0.0
		node.move_and_slide()
		await physics_frame


## A camera on a rail has no bob, and still has steps. Swaying has none.
func gliding_head():
	var origin = rig()
	walker_under(origin)
	await glide(origin.get_child(0), Vector3(5.6, 1.6, 0), 4.0)
	await wait(2.0)
	for sway in 4:
		await glide(origin.get_child(0), Vector3(5.6, 1.6, 0.2 * (-1) ** sway), 0.5)


## The heel lands on carpet, and the toe on leaves a quarter of a second later.
func insoles():
	ground("carpet", Vector3(0, 0, 2), Vector3(4, 1, 4))
	ground("dry_leaves", Vector3(0, 0, -2), Vector3(4, 1, 4))
	var walker = walker_under(rig())
	for tick in 120:
		walker.set_insoles(400 * int(tick >= 30), 400 * int(tick >= 45), 400, 400)
		await physics_frame


## The rig flies high, and then walks along a ledge with its head over the drop.
func aloft():
	ground("wood", Vector3(0, -1, 0), Vector3(99, 1, 99))
	ground("wood", Vector3(0, 0, 2.2), Vector3(99, 1, 4))
	var origin = rig()
	origin.position.y = 20
	walker_under(origin)
	await glide(origin, Vector3(4, 20, 0), 3.0)
	origin.position = Vector3.ZERO
	await glide(origin, Vector3(4, 0, 0), 3.0)


## A character with foot nodes is told to use the gait generator, on a surface from a UTF-16 file.
func own_surface():
	var text = "level_db = -20\nfirmness_db = 0\ngive = 1\nroll = 1\ntoe_force = 0.5\nvary = 0.5\n"
	text += "toe_contact = 1\npush_off = 0.1\n"
	text += "layers.grains = [{ frequency = 5000, sharpness = 8, collisions = 200 }]"
	FileAccess.open("res://beads.TOML", FileAccess.WRITE).store_buffer(text.to_utf16_buffer())
	ground("res://beads.TOML", Vector3.ZERO, Vector3(99, 1, 4))
	var walker = walker_under(scene)
	walker.left_foot = add(Node3D.new(), Vector3.LEFT * 0.1, walker)
	walker.right_foot = add(Node3D.new(), Vector3.RIGHT * 0.1, walker)
	walker.source = "gait"
	await glide(walker, Vector3(4, 0, 0), 3.0)
