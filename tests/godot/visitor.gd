extends "res://stage.gd"
## The base of the cases that visit the demo's scenes, with keys, mouse buttons and two ears.

var app
var visitor


func enter(title):
	change_scene_to_file("res://{0}/{0}.tscn".format([title]))
	await wait(0.1)
	app = current_scene
	visitor = app.get_node("Player")


func key(code, pressed):
	var event = InputEventKey.new()
	event.physical_keycode = code
	event.pressed = pressed
	Input.parse_input_event(event)
	Input.flush_buffered_events()


func tap(code):
	key(code, true)
	key(code, false)


func hold(code, seconds):
	key(code, true)
	await wait(seconds)
	key(code, false)


func click(button):
	for pressed in [true, false]:
		var event = InputEventMouseButton.new()
		event.button_index = button
		event.pressed = pressed
		Input.parse_input_event(event)
		await wait(0.05)


func face(place):
	var way = place - visitor.head.global_position
	visitor.rotation.y = atan2(-way.x, -way.z)
	visitor.head.rotation.x = atan2(way.y, way.slide(Vector3.UP).length())


func walk_to(place):
	key(KEY_W, true)
	while (place - visitor.head.global_position).slide(Vector3.UP).length() > 0.3:
		face(Vector3(place.x, 1.6, place.z))
		await physics_frame
	key(KEY_W, false)


## The levels at the two ears for the next `seconds`, in dB and with the treble raised.
func listen(seconds):
	SoundEngine.start_recording("res://ears.wav")
	await wait(seconds)
	SoundEngine.stop_recording()
	var size = 8 * (int(48000 * seconds) - 900)
	var samples = FileAccess.get_file_as_bytes("res://ears.wav").slice(-size).to_float32_array()
	var sums = [1e-12, 1e-12]
	for at in range(2, samples.size(), 3):
		sums[at % 2] += (samples[at] - samples[at - 2]) ** 2
	return sums.map(func(sum): return 10 * log(sum / samples.size()) / log(10))
