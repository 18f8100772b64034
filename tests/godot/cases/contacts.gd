extends "res://stage.gd"
## One of the things that a physics engine must get right, for bodies of the class `options.type`.


func run():
	add(Camera3D.new(), Vector3(0, 1, 1))
	await call(options.scene)


func voiced_floor():
	var slab = add_floor()
	voice(slab, "wood")
	return slab


func stack():
	voiced_floor()
	for level in 10:
		var block = body(options.type, box(Vector3(0.5, 0.2, 0.5)), Vector3(0, 0.1 + 0.2 * level, 0))
		voice(block, "wood")
		facts.top = block
	await wait(4.0)
	facts.top = facts.top.position.y


func slide():
	voiced_floor()
	var block = body(options.type, box(Vector3(0.3, 0.1, 0.3)), Vector3(-1, 0.05, 0), "wood")
	block.physics_material_override = PhysicsMaterial.new()
	block.physics_material_override.friction = 0.2
	log_impacts(block)
	await wait(0.5)
	block.linear_velocity = Vector3(2, 0, 0)
	await wait(0.1)
	while block.linear_velocity.length() > 0.01:
		await physics_frame
	facts.stopped = now()
	await wait(1.5)


func roll():
	var faces = PackedVector3Array()
	for x in range(-24, 24):
		for z in range(-4, 6):
			for corner in [[0, 0], [1, 0], [0, 1], [1, 0], [1, 1], [0, 1]]:
				faces.append(Vector3(x + corner[0], 0, z + corner[1]) * 0.25)
	var mesh = ConcavePolygonShape3D.new()
	mesh.set_faces(faces)
	body("StaticBody3D", mesh, Vector3.ZERO, "wood")
	var sphere = body(options.type, ball(0.1), Vector3(-2, 0.1, 0.03), "wood")
	sphere.angular_damp = 0
	log_impacts(sphere)
	await wait(0.5)
	sphere.linear_velocity = Vector3(1.5, 0, 0.2)
	sphere.angular_velocity = Vector3(2, 0, -15)
	await wait(3.0)
	facts.travelled = sphere.position.x + 2


func teleport():
	voiced_floor()
	body("StaticBody3D", box(Vector3.ONE), Vector3(3, 0.5, 0), "metal")
	var block = body(options.type, box(Vector3.ONE * 0.2), Vector3(0, 0.1, 0), "metal")
	log_impacts(block)
	# Along the floor, onto the pedestal, a little into the floor, and far away.
	for place in [Vector3(-2, 0.1, 1), Vector3(3, 1.1, 0), Vector3(0, 0.09, 0), Vector3(15, 0.1, 9)]:
		await wait(0.7)
		block.global_position = place
	await wait(0.7)


## The floor has the SoundNode, and the body that falls on it has none.
func bare():
	log_impacts(voiced_floor())
	body(options.type, ball(0.1), Vector3(0, 0.6, 0))
	await wait(1.0)
