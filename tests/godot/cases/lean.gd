extends "res://stage.gd"
## A player leans, with a camera that this script moves.

var origin
var head
var stick


func run():
	add_floor()
	origin = add(XROrigin3D.new())
	head = add(XRCamera3D.new(), Vector3.UP * 1.6, origin)
	stick = add(HumanJoystick.new(), Vector3.ZERO, origin)
	walker_under(origin)
	facts.places = []
	await call(options.scene)


func lean(offset, seconds):
	await glide(head, Vector3.UP * 1.6 + offset, 0.3)
	await wait(seconds)
	facts.places.append([origin.position.x, origin.position.y, origin.position.z])


func sway():
	head.position = Vector3(options.path[0][0], options.path[0][1], options.path[0][2])
	for place in options.path:
		await glide(head, Vector3(place[0], place[1], place[2]), 1.0 / 30)
	facts.drift = origin.position.length()


## Over a platform 0.2 m high and off it, and then at a slant into a wall.
func ground_mode():
	body("StaticBody3D", box(Vector3(2, 0.4, 9)), Vector3(3, 0, 0))
	body("StaticBody3D", box(Vector3(1, 9, 40)), Vector3(7.5, 0, 0))
	await wait(0.1)
	await lean(Vector3(0.4, 0, 0), 1.4)
	await lean(Vector3(0.4, 0, 0), 1.0)
	await lean(Vector3(0.4, 0, -0.4), 3.0)


## It climbs, falls, rides a parent while disabled, and is recentred while leaning.
func modes():
	stick.flying = true
	await wait(0.1)
	await lean(Vector3.UP * 0.4, 2.0)
	stick.flying = false
	await lean(Vector3.ZERO, 2.0)
	var cart = add(Node3D.new())
	origin.reparent(cart)
	stick.enabled = false
	glide(cart, Vector3(3, 2, 0), 1.0)
	await lean(Vector3.RIGHT * 0.4, 1.0)
	cart.position = Vector3.ZERO
	stick.enabled = true
	stick.recenter()
	await lean(Vector3.RIGHT * 0.4, 1.0)


func circle():
	origin.position.z = 4
	stick.lock_to_parent = true
	await wait(0.1)
	await lean(Vector3.RIGHT * 0.4, 3.2)
	var outward = head.global_position.slide(Vector3.UP)
	facts.circle = [outward.x, outward.length(), origin.global_basis.z.angle_to(outward)]


## The same lean in a world of the usual size, and in one ten times as large.
func scaled():
	stick.flying = true
	stick.vignette = 0.6
	facts.speeds = []
	for scale in [1.0, 10.0]:
		origin.world_scale = scale
		head.position = Vector3.UP * 1.6 * scale
		stick.recenter()
		await wait(0.1)
		head.position.x = 0.45 * scale
		await wait(2.0)
		var from = origin.position.x
		await wait(1.0)
		facts.speeds.append((origin.position.x - from) / stick.max_speed)
	var veil = head.get_children(true).filter(func(item): return item is MeshInstance3D)[0]
	var marks = origin.get_children(true).filter(func(item): return item is MeshInstance3D)
	facts.vignette = veil.material_override.get_shader_parameter("amount")
	facts.offset = marks[1].global_position.x - marks[0].global_position.x
	head.position.x = 0
	await wait(2.0)
	facts.veiled = veil.visible
