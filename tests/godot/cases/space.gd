extends "res://stage.gd"
## Rooms, walls, the sonar and listeners, heard from a camera at the origin.


func run():
	add(Camera3D.new())
	await call(options.scene)


func wall(size, position):
	return body("StaticBody3D", box(size), position)


## A wall stands 3 m ahead. For a second each, it is away, whole, has a doorway on the line, and has
## one to the side.
func doorway():
	player(noise(1.0, true), Vector3(0, 0, -6))
	var halves = [-1, 1].map(func(side): return wall(Vector3(20, 20, 0.2), Vector3(side * 99, 0, -3)))
	for gap in [[-50, 50], [0, 0], [-0.45, 0.45], [0.6, 1.5]]:
		halves[0].position.x = gap[0] - 9.99
		halves[1].position.x = gap[1] + 9.99
		await wait(1.0)


## A room finds the walls of a hall of 10 × 4 × 7 m with a crate in it, and then rings.
func measured():
	var size = Vector3(10, 4, 7)
	var centre = Vector3(2, 0.5, -1)
	for axis in 3:
		for side in [-1, 1]:
			var slab = size + Vector3.ONE
			var offset = Vector3.ZERO
			slab[axis] = 0.2
			offset[axis] = side * (size[axis] / 2 + 0.1)
			wall(slab, centre + offset)
	wall(Vector3.ONE, Vector3(2, -1, 1))
	var room = SoundRoom.new()
	room.auto_measure = true
	room.walls = "brick"
	add(room)
	var lamp = add(Node3D.new(), Vector3.ZERO, room)
	await wait(0.2)
	player(noise(0.002, false), Vector3(0, 0, -2))
	await wait(2.5)
	facts.size_error = room.size.distance_to(size)
	facts.centre_error = room.position.distance_to(centre) + lamp.global_position.length()
	facts.openness = room.openness
	facts.decay = room.get_decay_times().y


## The response is a single echo after 0.25 s.
func convolved():
	var room = add(SoundRoom.new())
	var samples = PackedByteArray()
	samples.resize(48000)
	samples.encode_s16(24000, 16384)
	room.impulse_response = noise(0.5, false)
	room.impulse_response.data = samples
	player(noise(0.01, false), Vector3(0, 0, -1))
	await wait(1.0)


## Something stands 1.2 m to the left.
func sonar():
	wall(Vector3(0.2, 3, options.width), Vector3(-1.3, 0, 0))
	var display = add(SonarDisplay.new())
	display.scan = options.scan
	display.voice = options.voice
	await wait(6.0)
	facts.left = display.get_ranges()[4]
	display.enabled = false
	await wait(0.5)


## A SOFA file comes from a pack, and then a broken one is offered.
func own_ears():
	var packer = PCKPacker.new()
	packer.pck_start("res://ears.pck")
	packer.add_file("res://packed/ears.sofa", options.sofa)
	packer.flush()
	ProjectSettings.load_resource_pack("res://ears.pck")
	var listener = add(SoundListener.new())
	player(noise(0.5, true), Vector3(-2, 0, 0))
	for file in ["", "res://packed/ears.sofa", "res://stage.gd", ""]:
		listener.hrtf_file = file
		await wait(1.0)


## A second listener records in 5.1 while the camera goes on listening.
func mix_down():
	var listener = SoundListener.new()
	listener.format = "5.1"
	listener.first_channel = 0
	add(listener, Vector3(0, 0, -4))
	listener.start_recording("res://surround.wav")
	player(noise(0.5, true), Vector3(0, 0, -2))
	await wait(0.5)
	listener.rotate_y(PI)
	await wait(0.5)
	listener.queue_free()
	await wait(0.1)


## A curve shapes a turning source, whose level drives another node.
func mapped():
	var source = player(noise(0.5, true), Vector3(0, 0, 2))
	source.radiation_rolloff = Curve.new()
	source.radiation_rolloff.add_point(Vector2(0, 1))
	source.radiation_rolloff.add_point(Vector2(0.4, 0.1))
	source.radiation_factor = 1
	var spin = SoundMapping.new()
	spin.kind = "spin"
	spin.period = 2
	source.mappings = [spin]
	var follower = add(SoundNode.new())
	var level = SoundMapping.new()
	level.kind = "level"
	level.source = follower.get_path_to(source)
	level.input_range = Vector2(-100, 0)
	level.target_property = "position:y"
	follower.mappings = [level]
	await wait(2.2)
	facts.height = follower.position.y


## Half a second of noise with no effect, and then through each of `options.kinds`.
func effects():
	var node = player(noise(0.5, true), Vector3.FORWARD)
	for kind in options.kinds:
		await wait(0.5)
		node.effect = SoundEffect.new()
		node.effect.kind = kind
		node.effect.time = 0.001
		node.effect.mix = 0.5 if kind == "delay" else 1.0
	await wait(0.5)


## A listener of each format records a source 30° to the left. The last has its back to it.
func formats():
	for format in ["stereo", "quad", "7.1", "speakers", "ambisonic", "microphones"]:
		var listener = SoundListener.new()
		listener.format = format
		listener.directions = [Vector2(150, 0), Vector2(30, 0), Vector2(-90, 0)]
		listener.ambisonic_order = 3
		listener.microphone_factor = 0
		listener.sensitivity_direction = Vector3.BACK
		listener.sensitivity_factor = int(format == "microphones")
		listener.first_channel = 0
		add(listener).start_recording("res://%s.wav" % format)
	player(noise(0.5, true), Vector3(-1, 0, -sqrt(3)))
	await wait(0.5)
