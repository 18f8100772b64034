extends "res://stage.gd"
## The base of the OpenXR cases: an XR rig, and Monado's remote driver to move it.

const PACKET = 376
const HEAD = 104
const CONTROLLERS = {"left": 136, "right": 256}

var hands = {}
var head
var _link = StreamPeerTCP.new()
var _state


func prepare():
	root.use_xr = true
	var origin = add(XROrigin3D.new())
	head = add(XRCamera3D.new(), Vector3.ZERO, origin)
	for side in CONTROLLERS:
		var controller = XRController3D.new()
		controller.tracker = side + "_hand"
		controller.pose = "grip"
		hands[side] = add(SoundHand.new(), Vector3.ZERO, add(controller, Vector3.ZERO, origin))
	await connect_driver()


func connect_driver():
	facts.runtime = XRServer.find_interface("OpenXR").get_system_info().XRRuntimeName
	_link.connect_to_host("127.0.0.1", 4242)
	while _link.poll() != OK or _link.get_available_bytes() < 2 * PACKET:
		await process_frame
	_link.set_no_delay(true)
	_state = _link.get_data(2 * PACKET)[1].slice(PACKET)
	set_head(Vector3(0, 1.6, 0), Quaternion.IDENTITY)
	set_hand("left", Vector3(-0.3, 1.5, -0.4))
	set_hand("right", Vector3(0.3, 1.5, -0.4))
	while not hands.right.get_parent().get_has_tracking_data():
		await process_frame
	await wait(1.0)


func set_head(position, rotation):
	_encode(HEAD, [rotation.x, rotation.y, rotation.z, rotation.w])
	_encode(HEAD + 16, [position.x, position.y, position.z])
	_link.put_data(_state)


func set_hand(side, position, velocity = Vector3.ZERO, squeeze = 0.0):
	var start = CONTROLLERS[side]
	_encode(start, [0, 0, 0, 1, position.x, position.y, position.z])
	_encode(start + 28, [velocity.x, velocity.y, velocity.z])
	_encode(start + 76, [squeeze])
	_state[start + 105] = 1
	_link.put_data(_state)


func set_trigger(side, value):
	_encode(CONTROLLERS[side] + 72, [value])
	_link.put_data(_state)


## Has Monado simulate the fingers on one side, each curled from 0 to 1.
func set_curls(side, curls):
	_encode(CONTROLLERS[side] + 52, curls)
	_state[CONTROLLERS[side] + 104] = 1
	_link.put_data(_state)


## Moves a controller in a straight line at `speed`.
func swing(side, from, to, speed, squeeze = 0.0):
	var place = from
	while place != to:
		place = place.move_toward(to, speed / Engine.physics_ticks_per_second)
		set_hand(side, place, from.direction_to(to) * speed, squeeze)
		await physics_frame
	set_hand(side, to, Vector3.ZERO, squeeze)


func _encode(offset, values):
	for index in values.size():
		_state.encode_float(offset + 4 * index, values[index])
