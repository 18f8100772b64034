extends "res://headset.gd"
## The base of the cases in which the drop-in player edits a scene. `options.by` says with what:
## Monado's "controllers", the "mouse", tracked "fingers", or hands that a "script" moves.

const Fingers = preload("res://fingers.gd")
const EYE = Vector3(0, 1.6, 0)

var person
var glass
var holder = "left"
var picker = "right"
var places = {"left": Vector3(-0.3, 1.0, -0.3), "right": Vector3(0.3, 1.0, -0.3)}
var fingers = {}
var _offset = Vector3.ZERO


func prepare():
	person = load("res://addons/clangor/player/player.tscn").instantiate()
	person.left_handed = options.get("left_handed", false)
	person.leaning = false
	add(person)
	if person.left_handed:
		holder = "right"
		picker = "left"
	glass = person.pieglass
	head = person.head
	hands = {"left": person.left.get_node("SoundHand"), "right": person.right.get_node("SoundHand")}
	if options.by == "controllers":
		await connect_driver()
		person.position = EYE - head.position
		_offset = Vector3(0.3, 1.5, -0.4) - hands.right.global_position
	elif options.by == "mouse":
		root.size = Vector2i(1280, 720)
	else:
		glass.input = "hands"
		person.manipulator.input = "hands"
		for side in hands:
			hands[side].get_parent().set_physics_process(false)
			if options.by == "fingers":
				fingers[side] = Fingers.new(side)
	for side in hands:
		move(side, places[side])


func finish():
	for side in fingers:
		XRServer.remove_tracker(fingers[side].tracker)


func settle():
	await wait(0.25 if options.by == "controllers" else 0.06)


## Puts a palm at `place`.
func move(side, place, grasp = 0.0):
	places[side] = place
	match options.by:
		"controllers":
			set_hand(side, place + _offset, Vector3.ZERO, grasp)
		"fingers":
			fingers[side].pose(place, "grasp" if grasp else "open")
		"script":
			hands[side].get_parent().global_position = place
			hands[side].grip = grasp


func press(side, down):
	match options.by:
		"controllers":
			set_trigger(side, float(down))
		"fingers":
			fingers[side].pose(places[side], "pinch" if down else "open")
		"script":
			hands[side].pinch = float(down)
		"mouse":
			button(MOUSE_BUTTON_LEFT, down)
	await settle()


func send(event):
	Input.parse_input_event(event)
	Input.flush_buffered_events()


func button(index, down, modifier = ""):
	var event = InputEventMouseButton.new()
	event.button_index = index
	event.pressed = down
	event.set(modifier + "_pressed", true)
	send(event)


func key(code, down):
	var event = InputEventKey.new()
	event.physical_keycode = code
	event.pressed = down
	send(event)
	await settle()


func point_at(place):
	var event = InputEventMouseMotion.new()
	event.position = head.unproject_position(place)
	send(event)
	await settle()


func toggle():
	for down in [true, false]:
		if options.by == "mouse":
			await key(KEY_TAB, down)
		else:
			await press(holder, down)


## Holds the glass so that its crosshairs are on `place`.
func aim(place):
	if options.by == "mouse":
		button(MOUSE_BUTTON_RIGHT, true)
		await point_at(place)
		button(MOUSE_BUTTON_RIGHT, false)
	else:
		var eye = head.global_position
		move(holder, eye + eye.direction_to(place) * 0.5 + Vector3.DOWN * 0.16)
	await settle()


## Puts the cursor at `place`.
func touch(place):
	if options.by == "mouse":
		await point_at(place)
	else:
		move(picker, place - (Fingers.PINCH if fingers else Vector3.FORWARD * 0.02))
		await settle()


## Picks wedges by their labels, one after another. "Back" is the window.
func pick(labels):
	for label in labels:
		var index = glass.get_wedges().map(func(item): return item.label).find(label)
		assert(index >= 0 or label == "Back", "no wedge " + label)
		await touch(glass.get_wedge_position(index))
		await press(picker, true)
		await press(picker, false)


func named(title, position, stream = null):
	var node = SoundNode.new()
	node.name = title
	node.stream = stream
	node.autoplay = true
	return add(node, position)


func lines():
	return scene.find_children("*", "SoundConnection", true, false)
