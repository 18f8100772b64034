extends "res://stage.gd"
## Floors of every origin, under bodies of the class `options.type`, and bodies that are left alone.

const CRATE = Vector3(0.2, 0.2, 0.2)


func run():
	add(Camera3D.new(), Vector3(0, 1.6, 2))
	await call(options.scene)


func drop(place, parent = scene):
	return body(options.type, box(CRATE), place + Vector3.UP * 0.6, "wood", parent)


## A floor that is made as terrain addons make theirs, with no body node.
func server_floor(shape, place, owner_node = null):
	var rid = PhysicsServer3D.body_create()
	PhysicsServer3D.body_set_mode(rid, PhysicsServer3D.BODY_MODE_STATIC)
	PhysicsServer3D.body_add_shape(rid, shape.get_rid())
	PhysicsServer3D.body_set_state(
		rid, PhysicsServer3D.BODY_STATE_TRANSFORM, Transform3D(Basis(), place)
	)
	if owner_node:
		PhysicsServer3D.body_attach_object_instance_id(rid, owner_node.get_instance_id())
	PhysicsServer3D.body_set_space(rid, root.world_3d.space)
	return rid


func height_map(side):
	var shape = HeightMapShape3D.new()
	shape.map_width = side
	shape.map_depth = side
	return shape


func flat_mesh(cells):
	var mesh = PlaneMesh.new()
	mesh.size = Vector2.ONE * cells
	mesh.subdivide_width = cells - 1
	mesh.subdivide_depth = cells - 1
	return mesh.create_trimesh_shape()


func terrain():
	facts.landings = {}
	var shapes = {
		"box": box(Vector3(9, 0.002, 9)), "height map": height_map(257), "mesh": flat_mesh(150)
	}
	for kind in shapes:
		for origin in ["server", "owned", "node"]:
			var title = "%s, %s" % [kind, origin]
			var holder = body(
				"StaticBody3D", shapes[kind] if origin == "node" else null, Vector3.ZERO
			)
			var plain = add(Node3D.new()) if origin == "owned" else null
			var rid = RID() if origin == "node" else server_floor(shapes[kind], Vector3.ZERO, plain)
			var crate = drop(Vector3(0.3, 0, 0.2))
			log_impacts(crate)
			await wait(1.2)
			var rest = crate.position.y
			holder.free()
			if rid:
				PhysicsServer3D.free_rid(rid)
			crate.apply_impulse(Vector3.DOWN * 0.01, Vector3.ZERO)
			await wait(0.8)
			facts.landings[title] = [facts.impacts, rest, crate.position.y]
			crate.free()


func terrain_steps():
	var shape = height_map(33)
	var owner_node = add(Node3D.new())
	surface("gravel", owner_node)
	var floors = [
		server_floor(shape, Vector3.ZERO, owner_node), server_floor(shape, Vector3.BACK * 40)
	]
	var walker = walker_under(scene)
	await glide(walker, Vector3(4, 0, 0), 3.0)
	await wait(1.0)
	facts.owned = facts.steps.duplicate()
	walker.position = Vector3.BACK * 40
	await wait(1.0)
	facts.steps.clear()
	await glide(walker, Vector3(4, 0, 40), 3.0)
	floors.map(PhysicsServer3D.free_rid)


func disabled():
	add_floor()
	var shelves = {}
	for kind in ["before", "under a parent", "later", "restored", "kept active"]:
		var parent = add(Node3D.new(), Vector3(2 * shelves.size(), 0.95, 0))
		shelves[kind] = body("StaticBody3D", box(Vector3(1, 0.1, 1)), Vector3.ZERO, "", parent)
	shelves["kept active"].disable_mode = CollisionObject3D.DISABLE_MODE_KEEP_ACTIVE
	for kind in ["before", "restored", "kept active"]:
		shelves[kind].process_mode = Node.PROCESS_MODE_DISABLED
	shelves["under a parent"].get_parent().process_mode = Node.PROCESS_MODE_DISABLED
	var crates = {}
	for kind in shelves:
		crates[kind] = drop(shelves[kind].global_position)
	await wait(0.1)
	shelves.restored.process_mode = Node.PROCESS_MODE_INHERIT
	await wait(1.5)
	shelves.later.process_mode = Node.PROCESS_MODE_DISABLED
	crates.later.apply_impulse(Vector3.DOWN * 0.01, Vector3.ZERO)
	await wait(1.5)
	facts.rest = {}
	for kind in crates:
		facts.rest[kind] = crates[kind].position.y - 0.1


func conveyors():
	var belt = body("StaticBody3D", box(Vector3(30, 1, 2)), Vector3(0, -0.5, 0), "metal")
	belt.constant_linear_velocity = Vector3.RIGHT
	var turntable = body("StaticBody3D", box(Vector3(4, 1, 4)), Vector3(0, -0.5, -4))
	turntable.constant_angular_velocity = Vector3.UP * 0.5
	var crates = [drop(Vector3(-2, -0.5, 0)), drop(Vector3(1, -0.5, -4))]
	crates[0].set("can_sleep", false)
	await wait(3.0)
	facts.speeds = crates.map(func(crate): return crate.linear_velocity.length())
	# Against a bar across the belt, the crate slides on it.
	body("StaticBody3D", box(Vector3(0.1, 0.3, 2)), crates[0].position + Vector3(1.3, 0.07, 0))
	await wait(3.0)


func worlds():
	add_floor()
	var viewport = SubViewport.new()
	viewport.own_world_3d = true
	add(viewport)
	body("StaticBody3D", box(Vector3(9, 1, 9)), Vector3(0, 0.5, 0), "", viewport)
	var crates = [drop(Vector3.UP), drop(Vector3.UP, viewport), drop(Vector3(7, 1, 0), viewport)]
	await wait(2.0)
	facts.rest = crates.map(func(crate): return crate.position.y - 0.1)


## Crates with no sound fall far from a voiced body, on a voiced body and on a voiced shelf.
func bystanders():
	add_floor()
	var voiced = body(options.type, box(Vector3(0.6, 0.2, 0.6)), Vector3(0, 0.1, 0), "wood")
	var shelf = body("StaticBody3D", box(Vector3(1, 0.2, 1)), Vector3(2, 0.1, 0), "metal")
	log_impacts(voiced, "on_body")
	log_impacts(shelf, "on_shelf")
	await wait(1.5)
	facts.signals = 0
	var crates = []
	for x in [-5, 0, 2]:
		crates.append(body("RigidBody3D", box(CRATE), Vector3(x, 0.8, 0)))
		crates[-1].contact_monitor = true
		crates[-1].body_entered.connect(func(_other): facts.signals += 1)
	await wait(1.0)
	voiced.get_node("Sound").free()
	await wait(0.1)
	facts.reported = (crates + [voiced]).map(
		func(node): return PhysicsServer3D.body_get_max_contacts_reported(node.get_rid())
	)


## Characters hop along a voiced floor and up a ramp. One has a voice that is not set yet.
func capsules():
	voice(add_floor(), "wood")
	var ramp = body("StaticBody3D", box(Vector3(4, 0.2, 9)), Vector3(2, 0, 0), "metal")
	ramp.rotation.z = 0.2
	await wait(0.2)
	var characters = []
	for z in [-1, 1]:
		characters.append(body("CharacterBody3D", CapsuleShape3D.new(), Vector3(-3, 1.3, z)))
	characters[0].add_child(SoundNode.new())
	for tick in 240:
		for character in characters:
			character.velocity = Vector3(1.4, 4.0 if tick == 40 else character.velocity.y - 0.16, 0)
			character.move_and_slide()
		await physics_frame
	facts.heights = characters.map(func(character): return character.position.y - 1)


## A crate's shape is disabled as it lands, as when it breaks.
func switched_off():
	add_floor()
	var crate = drop(Vector3.ZERO)
	crate.get_node("Sound").material = SoundMaterial.from_preset("metal")
	await crate.get_node("Sound").impacted
	facts.landed = now()
	crate.get_node("Shape").set_deferred("disabled", true)
	await wait(0.5)


## An XR origin that follows a body beside it jumps 0.4 m, and later eases to a stop.
func rig():
	add_floor()
	var origin = add(XROrigin3D.new())
	add(XRCamera3D.new(), Vector3.UP * 1.7, origin)
	walker_under(origin)
	await wait(1.0)
	var speed = 3.0
	while speed > 0 or origin.position.y > 0:
		speed -= 9.8 / 60
		origin.position.y = maxf(origin.position.y + speed / 60, 0)
		await physics_frame
	facts.landed = now()
	await wait(1.0)
	facts.landings = facts.steps.map(func(step): return step[0])
	facts.lateness = []
	for seconds in [0.5, 0.6, 0.7, 0.8]:
		await glide(origin, origin.position + Vector3.FORWARD * 3 * seconds, seconds)
		for tick in 30:
			origin.position.z -= 0.05 * pow(0.87, tick)
			await physics_frame
		var stood = now()
		await wait(2.0)
		facts.lateness.append(facts.steps[-1][0] - stood)
