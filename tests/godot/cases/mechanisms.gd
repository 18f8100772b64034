extends "res://stage.gd"
## Ragdolls, vehicles, and joints and collisions of bodies of the class `options.type`.


func run():
	add(Camera3D.new(), Vector3(0, 1.6, 3))
	await call(options.scene)


func ragdoll():
	add_floor()
	facts.falls = []
	for height in [0.2, 0.45, 0.7, 0.95, 1.2, 1.45]:
		var skeleton = add(Skeleton3D.new(), Vector3.UP * (height + 0.1))
		skeleton.add_bone("head")
		var simulator = add(PhysicalBoneSimulator3D.new(), Vector3.ZERO, skeleton)
		var bone = body("PhysicalBone3D", ball(0.1), Vector3.ZERO, "wood", simulator)
		bone.set("bone_name", "head")
		log_impacts(bone)
		await wait(0.2)
		simulator.physical_bones_start_simulation()
		await wait(1.0)
		facts.falls.append([height, facts.impacts])
		skeleton.free()


func vehicle():
	add_floor()
	var car = body("VehicleBody3D", box(Vector3(1.2, 0.3, 2.4)), Vector3(2, 1.1, -4), "metal")
	car.mass = 50
	for x in [-0.7, 0.7]:
		for z in [-1, 1]:
			var wheel = add(VehicleWheel3D.new(), Vector3(x, -0.3, z), car)
			wheel.wheel_radius = 0.3
			wheel.suspension_stiffness = 80
			wheel.damping_compression = 3
			wheel.damping_relaxation = 4
	log_impacts(car)
	await wait(5.0)
	facts.landed = facts.impacts.size()
	car.linear_velocity = Vector3.BACK * 5
	await wait(1.5)
	facts.travelled = car.position.z + 4


func join(joint, place, node, other = null):
	add(joint, place)
	if joint is HingeJoint3D:
		joint.rotation.x = PI / 2
	joint.node_a = node.get_path()
	if other:
		joint.node_b = other.get_path()
	return joint


func floating(shape, place, mass = 1.0, type = options.type):
	var node = body(type, shape, place, "wood")
	node.mass = mass
	node.gravity_scale = 0
	return node


## Each body is sent toward its joint's limit, or else swings freely.
func stops():
	facts.stops = {}
	for kind in ["hinge", "slider", "generic", "free hinge"]:
		var joint = HingeJoint3D.new()
		joint.set_flag(HingeJoint3D.FLAG_USE_LIMIT, kind == "hinge")
		if kind == "slider":
			joint.free()
			joint = SliderJoint3D.new()
		elif kind == "generic":
			joint.free()
			joint = Generic6DOFJoint3D.new()
			joint.set_param_x(Generic6DOFJoint3D.PARAM_LINEAR_LOWER_LIMIT, -1)
			joint.set_param_x(Generic6DOFJoint3D.PARAM_LINEAR_UPPER_LIMIT, 1)
		var turns = joint is HingeJoint3D
		var node = floating(box(Vector3(0.8, 1, 0.05)), Vector3(0.4 if turns else 0.0, 1, 0), 8.0)
		join(joint, Vector3.UP, node)
		log_impacts(node)
		await wait(0.6)
		node.apply_impulse(Vector3(0, 0, -16) if turns else Vector3(16, 0, 0), Vector3.ZERO)
		var farthest = 0.0
		for tick in 70:
			await physics_frame
			farthest = maxf(farthest, absf(node.rotation.y) / (PI / 2) if turns else node.position.x)
		facts.stops[kind] = [farthest, facts.impacts]
		joint.free()
		node.free()


## A pendulum a metre long is let go 0.3 rad to one side, and a RigidBody3D hangs from another.
func pendulums():
	var bob = body("SoundBody", ball(0.05), Vector3(sin(0.3), 3 - cos(0.3), 0), "metal")
	bob.angular_damp = 0
	var pin = join(PinJoint3D.new(), Vector3.UP * 3, bob)
	var upper = body("SoundBody", ball(0.05), Vector3(3, 2.5, 0), "metal")
	var lower = body("RigidBody3D", ball(0.05), Vector3(3, 2, 0))
	join(PinJoint3D.new(), Vector3(3, 3, 0), upper)
	join(PinJoint3D.new(), Vector3(3, 2.25, 0), upper, lower)
	facts.crossings = []
	for tick in 240:
		var side = signf(bob.position.x)
		await physics_frame
		if signf(bob.position.x) != side:
			facts.crossings.append(now())
	facts.length = bob.position.distance_to(pin.position)
	facts.lower = lower.position.y
	pin.free()
	await wait(1.0)
	facts.freed = bob.position.y


## A ball of 3 kg meets one of 1 kg at 2 m/s. One is a SoundBody, and the other a RigidBody3D.
func pushes():
	var pairs = {}
	for kind in ["pushes", "is pushed", "excepts", "is excepted"]:
		var types = ["SoundBody", "RigidBody3D"]
		if kind == "is pushed":
			types.reverse()
		var z = -2 * pairs.size()
		var heavy = floating(ball(0.2), Vector3(-1, 1, z), 3.0, types[0])
		var light = floating(ball(0.2), Vector3(0, 1, z), 1.0, types[1])
		for node in [heavy, light]:
			node.physics_material_override = PhysicsMaterial.new()
			node.set("linear_damp_mode", RigidBody3D.DAMP_MODE_REPLACE)
		if kind == "excepts":
			heavy.add_collision_exception_with(light)
		elif kind == "is excepted":
			light.add_collision_exception_with(heavy)
		heavy.linear_velocity = Vector3.RIGHT * 2
		log_impacts(heavy, kind)
		pairs[kind] = [heavy, light]
	await wait(1.0)
	facts.speeds = {}
	for kind in pairs:
		facts.speeds[kind] = pairs[kind].map(func(node): return node.linear_velocity.x)
