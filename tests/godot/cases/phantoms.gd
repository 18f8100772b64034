extends "res://stage.gd"
## Scenes in which bodies of the class `options.type` are put in place, woken, or left to jitter,
## and scenes much like them that have to be heard. `facts.scenes` has each one's start and end, and
## the speeds of its impacts.

const CRATE = Vector3(0.4, 0.4, 0.4)

var group
var speeds = []


func run():
	facts.scenes = {}
	add(Camera3D.new(), Vector3(0, 1.6, 2))
	voice(add_floor(), "wood")
	group = add(Node3D.new())
	await placed()
	await woken()
	await restless()
	await real()


func placed():
	for overlap in [0.01, 0.03, 0.05, 0.1]:
		stack(4, overlap)
		await hear("placed: stack %s" % overlap, 2.0)
	for shape in [box(CRATE), ball(0.2), prism(0.2, 0.4)]:
		put(shape, Vector3(0, 0.1, 0)).rotation.x = 0.1
		await hear("placed: sunk " + shape.get_class(), 1.0)
	for index in 3:
		put(box(CRATE), Vector3(0.35 * index, 0.2, 0))
	await hear("placed: row", 1.0)
	stack(2, 0.0)
	await wait(2.0)
	put(box(CRATE), Vector3(0.02, 0.93, 0))
	await hear("placed: into a resting stack", 1.0)
	var pooled = stack(4, 0.0)
	await wait(1.0)
	for level in 4:
		pooled[level].position = Vector3(3, 0.19 + 0.39 * level, 0)
	await hear("placed: moved", 1.0)


func woken():
	var crates = stack(6, 0.0)
	for crate in crates:
		crate.freeze = true
	await wait(1.0)
	for crate in crates:
		crate.freeze = false
	await hear("woken: thawed", 3.0, false)
	for crate in crates:
		crate.apply_impulse(Vector3(0.001, 0, 0), Vector3.ZERO)
	await hear("woken: nudged", 1.0)


func restless():
	put(cylinder(0.08, 0.01), Vector3(0, 0.9, -1)).rotation = Vector3(0.28, 0.05, 0.08)
	put(cylinder(0.08, 0.01), Vector3(1, 0.9, -1), 50.0).rotation = Vector3(0.9, 0.3, 0.5)
	put(box(Vector3(0.09, 0.004, 0.06)), Vector3(2, 0.9, -1), 0.01).rotation = Vector3(0.9, 0.3, 0.5)
	put(prism(0.08, 0.01), Vector3(3, 0.9, -1), 0.2).rotation = Vector3(0.28, 0.05, 0.08)
	put(cylinder(0.012, 0.002), Vector3(0, 0.9, 1), 0.008).rotation = Vector3(0.9, 0.3, 0.5)
	await hear("landing", 4.0, false)
	await hear("restless", 2.0, false)
	for prop in group.get_children():
		prop.linear_velocity = Vector3.UP * 2.5
	await hear("tossed again", 1.0)


func real():
	put(box(CRATE), Vector3(0, 0.4, 0))
	await hear("dropped", 1.0)
	put(box(CRATE), Vector3(0, 0.4, 0))
	put(box(CRATE), Vector3(0.35, 0.4, 0))
	await hear("dropped inside each other", 1.0)
	put(ball(0.1), Vector3(0, 0.08, 0)).linear_velocity = Vector3.UP * 3
	await hear("thrown from the floor", 1.0)
	put(box(CRATE), Vector3(0, 0.19, 0)).linear_velocity = Vector3.RIGHT * 2
	await hear("slid", 0.25)
	var hopper = put(box(CRATE), Vector3(0, 0.19, 0))
	for state in ["awake", "asleep"]:
		await wait(0.45 if state == "awake" else 2.0)
		hopper.linear_velocity = Vector3.UP * 1.4
		await hear("hopped " + state, 0.6, state == "asleep")
	var bouncer = put(ball(0.1), Vector3(0, 0.4, 0))
	bouncer.physics_material_override = PhysicsMaterial.new()
	bouncer.physics_material_override.bounce = 0.8
	await hear("bounced", 3.0)
	put(cylinder(0.012, 0.002), Vector3(0, 0.9, 0), 0.008).rotation = Vector3(0.9, 0.3, 0.5)
	await hear("coin", 1.5)


func cylinder(radius, height):
	var shape = CylinderShape3D.new()
	shape.radius = radius
	shape.height = height
	return shape


func prism(radius, height):
	var points = PackedVector3Array()
	for corner in 12:
		for y in [-height / 2, height / 2]:
			points.append(Vector3(radius, y, 0).rotated(Vector3.UP, TAU * corner / 12))
	var shape = ConvexPolygonShape3D.new()
	shape.points = points
	return shape


func put(shape, position, mass = 1.0):
	var prop = body(options.type, shape, position, "wood", group)
	prop.mass = mass
	prop.get_node("Sound").impacted.connect(func(speed, _at): speeds.append(speed))
	return prop


## Each crate is `overlap` metres into what is under it.
func stack(count, overlap):
	var crates = []
	for level in count:
		crates.append(put(box(CRATE), Vector3.UP * ((0.4 - overlap) * (level + 1) - 0.2)))
	return crates


func hear(title, seconds, clear = true):
	var start = now()
	speeds = []
	await wait(seconds)
	facts.scenes[title] = [start, now(), speeds]
	speeds = []
	if clear:
		group.free()
		group = add(Node3D.new())
		await wait(0.6)
