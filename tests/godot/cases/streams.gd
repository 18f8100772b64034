extends "res://stage.gd"
## Streams of every kind, straight ahead.


func run():
	add(Camera3D.new())
	await call(options.scene)


## The file holds a second of 400 Hz, and then one of 600 Hz.
func controls():
	var node = player(AudioStreamWAV.load_from_file("res://steps.wav"), Vector3.FORWARD)
	node.finished.connect(func(): facts.finished = now())
	await wait(0.5)
	facts.position = node.get_playback_position()
	node.seek(1.0)
	node.pitch_scale = 2.0
	await wait(1.0)


## One node is paused for half a second, and one starts paused from a scene file.
func paused():
	var node = player(noise(2.0, false), Vector3.FORWARD)
	await wait(0.5)
	node.stream_paused = true
	SoundEngine.save_scene(scene, "res://paused.toml")
	add(SoundEngine.load_scene("res://paused.toml"))
	await wait(0.5)
	node.stream_paused = false
	await wait(0.5)
	facts.position = node.get_playback_position()


func tremolo():
	var node = player(SoundEngine.get_phrase("tone"), Vector3.FORWARD)
	node.effect = SoundEffect.new()
	node.effect.kind = "tremolo"
	node.effect.rate = 2
	node.effect.depth = 0.9
	await wait(1.0)


func formats():
	var ogg = AudioStreamOggVorbis.load_from_file(options.tones + "/tone.ogg")
	var mp3 = AudioStreamMP3.load_from_file(options.tones + "/tone.mp3")
	for stream in [ogg, mp3]:
		stream.loop = true
		var node = player(stream, Vector3.FORWARD)
		await wait(1.0)
		node.free()
	var generator = AudioStreamGenerator.new()
	generator.mix_rate = 8000
	generator.buffer_length = 2
	var playback = player(generator, Vector3.FORWARD).get_stream_playback()
	for index in 8000:
		playback.push_frame(Vector2.ONE * 0.25 * sin(TAU * index / 16))
	await wait(1.0)


## Two loops of one click, of 0.5 and 0.25 s, start at odd times.
func locked():
	for length in [0.5, 0.25]:
		await wait(0.18)
		var node = SoundNode.new()
		node.loop_length = length
		node.stream = noise(0.002, false)
		add(node, Vector3.FORWARD).play()
	await wait(3.0)


func live_input():
	var node = SoundNode.new()
	if options.microphone:
		node.stream = AudioStreamMicrophone.new()
		node.autoplay = true
	else:
		node.input_channel = 1
		add(SoundNode.new(), Vector3.RIGHT).input_channel = 2
	add(node, Vector3.LEFT)
	await wait(1.5)
	FileAccess.open("res://ready", FileAccess.WRITE)
	while not FileAccess.file_exists("res://stop"):
		await physics_frame


## A beep a second, until the test makes the file "stop".
func beeps():
	var node = SoundNode.new()
	node.stream = SoundEngine.get_phrase("tone")
	node.stream.data = node.stream.data.slice(0, 2 * 19200)
	node.stream.loop_mode = AudioStreamWAV.LOOP_DISABLED
	node.loop_length = 1.0
	add(node, Vector3.FORWARD).play()
	while not FileAccess.file_exists("res://stop"):
		await physics_frame


func monitors():
	for side in [Vector3.LEFT, Vector3.RIGHT]:
		player(noise(1.0, true), side)
	await wait(0.2)
	facts.monitors = ["Voices", "Load (%)", "Underruns"].map(
		func(item): return Performance.get_custom_monitor("Clangor/" + item)
	)


## The peak of the audition of a loud and a quiet material, and of a loud and a quiet surface.
func auditions():
	facts.peaks = []
	var materials = ["metal", "rubber"].map(func(preset): return SoundMaterial.from_preset(preset))
	var surfaces = ["gravel", "carpet"].map(func(preset): return surface(preset, scene))
	for subject in materials + surfaces:
		var samples = subject.audition().data
		var peak = 0
		for offset in range(0, samples.size(), 2):
			peak = maxi(peak, absi(samples.decode_s16(offset)))
		facts.peaks.append(peak / 32768.0)
