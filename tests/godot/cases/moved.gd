extends "res://stage.gd"
## Bodies that other code moves: props held as Godot XR Tools holds them, and other addons' hands.

const TABLE_TOP = 1.0
const HELD_LAYER = 1 << 16

var table
var controller


## Stands in for a headset's runtime, and keeps the pulses that it is asked for.
class Haptics:
	extends XRInterfaceExtension
	var pulses = []

	func _get_name():
		return &"haptics"

	func _trigger_haptic_pulse(_action, _tracker, _frequency, amplitude, _duration, _delay):
		pulses.append(amplitude)


func run():
	add(Camera3D.new(), Vector3(0, 1.6, 1))
	table = body("StaticBody3D", box(Vector3(2, 0.1, 2)), Vector3(0, TABLE_TOP - 0.05, 0))
	controller = add(XRController3D.new(), Vector3(0, 1.5, 0), add(XROrigin3D.new()))
	controller.tracker = "right_hand"
	await call(options.scene)


## A prop 10 cm across in the controller's grip, which a RemoteTransform3D carries.
func held_prop(material, mode = RigidBody3D.FREEZE_MODE_KINEMATIC):
	var prop = body("RigidBody3D", box(Vector3.ONE * 0.1), controller.position, material)
	prop.gravity_scale = 0
	await wait(0.2)
	prop.freeze_mode = mode
	prop.freeze = true
	prop.collision_layer = HELD_LAYER
	prop.collision_mask = 0
	add(RemoteTransform3D.new(), Vector3.ZERO, controller).remote_path = prop.get_path()
	await wait(0.2)
	return prop


## Swings the controller down at `speed` until it is `depth` into the table, and lifts it slowly.
func swing(speed, depth = 0.02):
	var bottom = TABLE_TOP + 0.05 - depth
	while controller.position.y > bottom:
		controller.position.y = maxf(bottom, controller.position.y - speed / 60)
		await physics_frame
	await wait(0.3)
	await glide(controller, Vector3(0, 1.5, 0), 0.6)


func strike():
	facts.blows = {}
	for kind in ["kinematic", "static", "silent on a voiced table"]:
		var is_static = kind == "static"
		var mode = (
			RigidBody3D.FREEZE_MODE_STATIC if is_static else RigidBody3D.FREEZE_MODE_KINEMATIC
		)
		var prop = await held_prop("" if kind.begins_with("silent") else "metal", mode)
		var sound = prop.get_node("Sound") if prop.has_node("Sound") else voice(table, "wood")
		var speeds = []
		sound.impacted.connect(func(speed, _at): speeds.append(speed))
		for speed in [0.5, 2.0]:
			await swing(speed, 0.04)
		# This one ends under the table, and its way back is a second blow.
		await glide(controller, Vector3(0, 0.5, 0), 0.1)
		await wait(0.3)
		facts.blows[kind] = speeds.duplicate()
		prop.free()
		controller.position.y = 1.5


func scrape():
	await held_prop("wood")
	await glide(controller, Vector3(-0.5, TABLE_TOP + 0.049, 0), 1.0)
	await wait(1.0)
	facts.resting = now()
	await wait(0.5)
	facts.sliding = now()
	await glide(controller, Vector3(0.5, TABLE_TOP + 0.049, 0), 1.0)
	await glide(controller, Vector3(0.5, 1.3, 0), 0.5)
	await wait(1.0)
	facts.waved = now()
	await glide(controller, Vector3(-0.5, 1.3, 0), 0.5)


func feel():
	var haptics = Haptics.new()
	XRServer.add_interface(haptics)
	XRServer.primary_interface = haptics
	var tracker = XRControllerTracker.new()
	tracker.name = "right_hand"
	XRServer.add_tracker(tracker)
	(await held_prop("metal")).mass = 0.1
	facts.controller = []
	for speed in [0.5, 3.0]:
		await swing(speed)
		facts.controller.append(haptics.pulses.max())
		haptics.pulses.clear()
	facts.hand = []
	var hand = add(SoundHand.new(), Vector3.UP * 0.03, controller)
	hand.felt.connect(func(amplitude, _duration): facts.hand.append(amplitude))
	await wait(0.3)
	facts.at_rest = facts.hand.size()
	await swing(2.0)
	XRServer.remove_tracker(tracker)
	XRServer.primary_interface = null
	XRServer.remove_interface(haptics)


## A SoundHand is inside another addon's hand, which is inside the prop that it holds.
func own_hands():
	var hand = add(SoundHand.new(), Vector3.ZERO, controller)
	hand.collision_mask = 0xFFFFFFFF
	facts.felt = []
	hand.felt.connect(func(amplitude, _duration): facts.felt.append(amplitude))
	var palm = body("AnimatableBody3D", ball(0.05), Vector3.ZERO, "", controller)
	palm.sync_to_physics = false
	var physical = body("CharacterBody3D", box(Vector3.ONE * 0.08), Vector3.ZERO, "", controller)
	physical.top_level = true
	physics_frame.connect(func(): physical.global_position = controller.position)
	var prop = await held_prop("glass")
	log_impacts(prop)
	for place in [Vector3(0.5, 1.8, 0), Vector3(-0.5, 1.3, 0.4), Vector3(0, 1.5, 0)]:
		await glide(controller, place, 0.3)
		controller.rotate_x(0.3)
	await wait(0.3)


## As in XR Tools, a hand has a body for each finger, and a copy of the shape of what it holds.
func many_bodies():
	voice(table, "wood")
	log_impacts(table)
	var parts = []
	for finger in 5:
		var place = Vector3(0.02 * finger, -0.04 + 0.003 * finger, 0)
		parts.append(body("AnimatableBody3D", ball(0.01), place, "", controller))
		parts[-1].sync_to_physics = false
	await wait(0.3)
	await swing(1.0, 0.03)
	facts.slaps = facts.impacts.size()
	for part in parts:
		part.position.y += 0.02
	log_impacts(await held_prop("metal"), "own")
	add(CollisionShape3D.new(), Vector3(0, 0.02, 0), parts[0]).shape = box(Vector3.ONE * 0.1)
	await wait(0.3)
	await swing(1.0, 0.03)


func grenade():
	var grenade = body("CharacterBody3D", ball(0.05), Vector3(-0.5, 2, 0), "metal")
	log_impacts(grenade)
	await wait(0.2)
	var velocity = Vector3(0.4, 0, 0)
	facts.bounces = []
	while facts.bounces.size() < 4:
		velocity.y -= 9.8 / 60
		var hit = grenade.move_and_collide(velocity / 60)
		if hit:
			facts.bounces.append(-velocity.y)
			velocity = velocity.bounce(hit.get_normal()) * 0.7
		await physics_frame
	await wait(0.1)


## A door slides in a stone wall, on a stone floor, and a press comes down on the table.
func fittings():
	body("StaticBody3D", box(Vector3(9, 1, 9)), Vector3(0, -0.5, 0), "stone")
	body("StaticBody3D", box(Vector3(2, 3, 0.3)), Vector3(-1.5, 1.5, -3), "stone")
	var door = body("AnimatableBody3D", box(Vector3(1.2, 2.2, 0.05)), Vector3(0, 1.1, -3))
	var press = body("AnimatableBody3D", box(Vector3(1.5, 0.2, 1.5)), Vector3(0, 2, 0))
	voice(table, "wood")
	log_impacts(table)
	await wait(0.3)
	await glide(door, Vector3(-1.2, 1.1, -3), 0.7)
	await glide(press, Vector3(0, TABLE_TOP + 0.09, 0), 0.5)
	await wait(0.3)
