extends SceneTree
## The base of every case. A case builds its scene and plays it in `run()`, and the Rust test judges
## the recording and whatever the case put in `facts`.

var facts = {}
var options = {}
var scene = Node3D.new()
var ticks = 0


func _initialize():
	options = JSON.parse_string(OS.get_cmdline_user_args()[0])
	root.add_child(scene)
	physics_frame.connect(func(): ticks += 1)
	_play.call_deferred()


func _play():
	await physics_frame
	await prepare()
	# This starts the engine, whose tick then comes before the case's in every frame.
	SoundEngine.get_stats()
	await physics_frame
	SoundEngine.start_recording("res://heard.wav")
	ticks = 0
	await run()
	facts.stats = SoundEngine.get_stats()
	SoundEngine.stop_recording()
	FileAccess.open("res://facts.json", FileAccess.WRITE).store_string(JSON.stringify(facts))
	quit()


func prepare():
	pass


func run():
	pass


## Seconds since the recording began.
func now():
	return float(ticks) / Engine.physics_ticks_per_second


func wait(seconds):
	for tick in roundi(seconds * Engine.physics_ticks_per_second):
		await physics_frame


## Moves `node` in a straight line, a little at every tick.
func glide(node, to, seconds):
	var from = node.position
	var count = roundi(seconds * Engine.physics_ticks_per_second)
	for tick in count:
		node.position = from.lerp(to, (tick + 1.0) / count)
		await physics_frame


func add(node, position = Vector3.ZERO, parent = scene):
	if node is Node3D:
		node.position = position
	parent.add_child(node)
	return node


func box(size):
	var shape = BoxShape3D.new()
	shape.size = size
	return shape


func ball(radius):
	var shape = SphereShape3D.new()
	shape.radius = radius
	return shape


## Adds a body of the class `type`. With a `material` it gets a SoundNode, named "Sound".
func body(type, shape, position, material = "", parent = scene):
	var node = ClassDB.instantiate(type)
	if shape:
		var collision = CollisionShape3D.new()
		collision.name = "Shape"
		collision.shape = shape
		node.add_child(collision)
	if material:
		voice(node, material)
	return add(node, position, parent)


func voice(node, material):
	var sound = SoundNode.new()
	sound.name = "Sound"
	sound.material = SoundMaterial.from_preset(material)
	node.add_child(sound)
	return sound


func add_floor():
	return body("StaticBody3D", box(Vector3(40, 1, 40)), Vector3(0, -0.5, 0))


## Keeps the time and speed of each of the body's impacts in `facts[key]`.
func log_impacts(node, key = "impacts"):
	facts[key] = []
	node.get_node("Sound").impacted.connect(func(speed, _at): facts[key].append([now(), speed]))


## Adds a floor whose top is at `position`, and returns its FootstepSurface.
func ground(preset, position, size, type = "StaticBody3D"):
	var node = body(type, box(size), position + Vector3.DOWN * size.y / 2)
	return surface(preset, node)


func surface(preset, parent):
	var node = FootstepSurface.new()
	node.preset = preset
	return add(node, Vector3.ZERO, parent)


## Adds a walker whose steps go in `facts.steps`: time, foot, surface, strength and source.
func walker_under(parent):
	var walker = add(FootstepWalker.new(), Vector3.ZERO, parent)
	facts.steps = []
	walker.stepped.connect(
		func(foot, preset, strength):
			facts.steps.append([now(), foot, preset, strength, walker.get_active_source()])
	)
	return walker


## A stream of white noise.
func noise(seconds, looping):
	var stream = AudioStreamWAV.new()
	var samples = PackedByteArray()
	var random = RandomNumberGenerator.new()
	random.seed = 1
	samples.resize(2 * int(48000 * seconds))
	for index in range(0, samples.size(), 2):
		samples.encode_s16(index, random.randi_range(-8000, 8000))
	if looping:
		# Godot reads the sample at loop_end too.
		samples.append_array(samples.slice(0, 2))
	stream.format = AudioStreamWAV.FORMAT_16_BITS
	stream.mix_rate = 48000
	stream.data = samples
	stream.loop_mode = AudioStreamWAV.LOOP_FORWARD if looping else AudioStreamWAV.LOOP_DISABLED
	stream.loop_end = int(48000 * seconds)
	return stream


func player(stream, position):
	var node = SoundNode.new()
	node.stream = stream
	node.autoplay = true
	return add(node, position)


## An OSC packet of texts, and of numbers and truth values as floats.
func osc_message(address, values):
	var tags = ","
	var bytes = StreamPeerBuffer.new()
	bytes.big_endian = true
	for value in values:
		tags += "s" if value is String else "f"
		if value is String:
			bytes.put_data(_padded(value))
		else:
			bytes.put_float(float(value))
	return _padded(address) + _padded(tags) + bytes.data_array


func _padded(text):
	var bytes = text.to_utf8_buffer()
	bytes.resize((bytes.size() / 4 + 1) * 4)
	return bytes
