extends "res://performer.gd"
## Selecting, moving and focusing.

const AHEAD = EYE + Vector3(0, 0, -4)

var tool


func run():
	tool = person.manipulator
	await wait(0.1)
	await call(options.scene)
	finish()


func selected():
	var names = tool.get_selection().map(func(item): return str(item.name))
	names.sort()
	return "".join(names)


func note(key, node):
	var turn = node.rotation_degrees
	facts[key] = [node.position.x, node.position.y, node.position.z, turn.y, node.scale.x]


## One open hand is before the eye. A node stands behind its fingertip, another between its thumb
## and index, one over its palm and one along its ray.
func techniques():
	var palm = EYE + Vector3(0.1, -0.1, -0.2)
	var knuckle = palm + Vector3(0, 0, -0.03)
	var seen = {
		"A": knuckle + (EYE + Vector3(0.15, -0.15, 0)).direction_to(knuckle) * 6,
		"B": EYE + EYE.direction_to(palm + Vector3(0, 0, -0.117)) * 6,
		"C": EYE + EYE.direction_to(palm + Vector3(0, -0.045, -0.086)) * 6,
		"D": EYE + EYE.direction_to(palm + Vector3.UP * 0.07) * 6,
	}
	for title in seen:
		named(title, seen[title])
	facts.chosen = []
	facts.gestures = []
	hands.right.gesture_changed.connect(func(item): facts.gestures.append(item))
	tool.confirmation = "dwell"
	for technique in ["ray", "sticky_finger", "head_crusher", "lifting_palm"]:
		tool.technique = technique
		tool.select([])
		fingers.right.pose(palm, "point" if technique == "ray" else "open")
		await wait(0.6)
		var early = selected()
		await wait(0.4)
		facts.chosen.append(early + "-" + selected())
	tool.technique = "framing_hands"
	tool.confirmation = "grasp"
	for grasp in [0, 1]:
		move("left", EYE + Vector3(0.05, -0.05, -0.4), grasp)
		move("right", EYE + Vector3(0.25, -0.3, -0.4), grasp)
		await settle()
	facts.chosen.append(selected())
	facts.fist = hands.right.flexion_index
	fingers.right.pose(palm, "pinch")
	await settle()
	facts.pinch = hands.right.pinch_strength


func turn(side, degrees):
	for step in 10:
		hands[side].get_parent().rotation_degrees += degrees / 10.0
		await physics_frame
	await settle()


func carry(side, to, grasp = 1.0):
	var from = places[side]
	for step in 10:
		move(side, from.lerp(to, (step + 1) / 10.0), grasp)
		await physics_frame
	await settle()


func grab(side, place):
	hands[side].get_parent().rotation = Vector3.ZERO
	for grasp in [0.0, 1.0]:
		move(side, place, grasp)
		await settle()


func moving():
	var near = named("Near", EYE + Vector3(0.4, -0.6, -0.4))
	await grab("right", near.position + Vector3.BACK * 0.1)
	await carry("right", places.right + Vector3.RIGHT * 0.2)
	await turn("right", Vector3(0, 90, 0))
	note("near", near)

	var far = named("Far", AHEAD)
	await grab("right", EYE + Vector3.FORWARD * 0.3)
	await turn("right", Vector3(0, 90, 0))
	note("far", far)
	await turn("right", Vector3(0, -90, 0))
	await carry("right", EYE + Vector3.FORWARD * 0.6)
	note("pushed", far)

	await grab("right", EYE + Vector3.DOWN)
	near.transform = Transform3D(Basis(), EYE + Vector3(0, -0.5, -0.5))
	await grab("left", near.position + Vector3.LEFT * 0.1)
	await grab("right", near.position + Vector3.RIGHT * 0.1)
	var middle = near.position + Vector3.UP * 0.2
	carry("left", middle + Vector3.BACK * 0.3)
	await carry("right", middle + Vector3.FORWARD * 0.3)
	note("both", near)


func focusing():
	var node = named("Far", AHEAD)
	move("right", EYE + Vector3.FORWARD * 0.3)
	await settle()
	await press("right", true)
	await turn("right", Vector3(0, 0, -48))
	await press("right", false)
	facts.factors = [node.radiation_factor]
	glass.undo()
	facts.factors.append(node.radiation_factor)
	node.free()

	named("Beside", EYE + Vector3.LEFT * 2, noise(1.0, true))
	person.head_focus = true
	facts.start = now()
	await wait(1.0)
	head.rotation_degrees.z = 15.6
	await wait(1.0)
	facts.factors.append(person.listener.sensitivity_factor)


## A hand is lost while it holds a body in the air, and comes back closed and elsewhere.
func losing():
	add_floor()
	var ball_body = body("SoundBody", ball(0.1), Vector3(0, 0.1, -3), "wood")
	tool.technique = "lifting_palm"
	facts.events = []
	tool.grabbed.connect(func(_node): facts.events.append("grabbed"))
	tool.released.connect(func(_node): facts.events.append("released"))
	await wait(0.2)
	await grab("right", EYE + EYE.direction_to(ball_body.position) * 0.4 + Vector3.DOWN * 0.07)
	await carry("right", EYE + Vector3(0, -0.07, -0.4))
	await wait(0.3)
	facts.heights = [ball_body.position.y]
	fingers.right.tracker.has_tracking_data = false
	await wait(0.2)
	move("right", places.right + Vector3.UP * 0.01, 1.0)
	fingers.right.tracker.has_tracking_data = true
	await wait(2.5)
	facts.heights.append(ball_body.position.y)
	var node = named("Doomed", AHEAD)
	await grab("right", places.right)
	node.free()
	await carry("right", places.right + Vector3.UP * 0.1)
	facts.left = selected()


func desktop():
	var nodes = [-1, 1, 3].map(func(x): return named("N%d" % (x + 1), AHEAD + Vector3.RIGHT * x))
	await point_at(AHEAD + Vector3(-1.5, 0.5, 0))
	await key(KEY_B, true)
	await point_at(AHEAD + Vector3(1.5, -0.5, 0))
	await key(KEY_B, false)
	facts.framed = selected()
	await point_at(nodes[0].position)
	await key(KEY_G, true)
	for notch in 8:
		button(MOUSE_BUTTON_WHEEL_UP, true, "ctrl")
	for notch in 6:
		button(MOUSE_BUTTON_WHEEL_UP, true, "alt")
	await settle()
	await key(KEY_G, false)
	facts.factor = nodes[1].radiation_factor
	note("turned", nodes[1])
	await key(KEY_D, true)
	await wait(1.0)
	facts.speed = person.joystick.get_velocity().x


## One hand opens in the very tick in which the other closes on another node.
func swapping():
	var first = named("First", EYE + Vector3(0.4, -0.6, -0.4))
	var second = named("Second", EYE + Vector3(-0.4, -0.6, -0.4))
	move("left", second.position + Vector3.BACK * 0.1, 0.0)
	await grab("right", first.position + Vector3.BACK * 0.1)
	await carry("right", places.right + Vector3.RIGHT * 0.2)
	move("right", places.right, 0.0)
	move("left", places.left, 1.0)
	await wait(0.1)
	await carry("left", places.left + Vector3.UP * 0.3)
	note("first", first)
	note("second", second)
