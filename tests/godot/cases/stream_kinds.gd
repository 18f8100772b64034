extends "res://radio.gd"
## Plays each kind of stream, and steers it as games do. Each part marks when it began.


class Crier:
	extends Node3D

	var is_hurt = false

	func _physics_process(_delta):
		if is_hurt:
			is_hurt = false
			get_child(0).play()


func run():
	add(Camera3D.new())
	await call(options.scene)


func tuning():
	var plain = tone(1000)
	var streams = {plain = plain, polyphonic = AudioStreamPolyphonic.new()}
	for kind in ["Playlist", "Interactive", "Synchronized", "Randomizer"]:
		streams[kind] = compound("AudioStream" + kind, [plain])
	streams.nested = compound("AudioStreamRandomizer", [streams.Playlist])
	for key in streams:
		var sound = radio(streams[key])
		mark(key)
		sound.play()
		if key == "polyphonic":
			sound.get_stream_playback().play_stream(plain)
		await wait(0.4)
		sound.pitch_scale = 1.5
		await wait(0.4)
		sound.free()
		await wait(0.1)


## Each of these starts a tone of 2 kHz, where there was none.
func promptness():
	var beep = tone(2000)
	var sound = radio(beep)
	await timed("play", sound, sound.play)

	sound = await started(AudioStreamPolyphonic.new())
	await timed("polyphonic", sound, sound.get_stream_playback().play_stream.bind(beep))

	sound = await started(AudioStreamGenerator.new())
	var frames = range(8000).map(func(at): return Vector2.ONE * sin(TAU * 2000 * at / 44100.0) / 4)
	await timed("generator", sound, sound.get_stream_playback().push_buffer.bind(frames))

	var clips = compound("AudioStreamInteractive", [tone(0), beep])
	clips.add_transition(0, 1, clips.TRANSITION_FROM_TIME_IMMEDIATE, 1, clips.FADE_DISABLED, 0.01)
	sound = await started(clips)
	await timed("interactive", sound, sound.set.bind("parameters/switch_to_clip", "clip1"))

	sound = await started(tone(1000))
	await timed("pitch", sound, sound.set.bind("pitch_scale", 2.0))

	var late = tone(0, 2.0)
	late.data = tone(0).data + beep.data
	sound = await started(late)
	await timed("seek", sound, sound.seek.bind(1.2))

	var crier = Crier.new()
	crier.process_thread_group = Node.PROCESS_THREAD_GROUP_SUB_THREAD
	sound = radio(beep, crier)
	add(crier)
	await timed("group", sound, crier.set.bind("is_hurt", true))

	var thread = Thread.new()
	sound = radio(beep)
	await timed(
		"thread",
		sound,
		func():
			thread.start(sound.play)
			thread.wait_to_finish()
	)


func started(stream):
	var sound = radio(stream)
	sound.play()
	await wait(0.1)
	return sound


func timed(key, sound, action):
	await wait(0.4)
	mark(key)
	action.call()
	await wait(0.3)
	sound.free()


func pitch_glide():
	var sound = await started(tone(500))
	for tick in 60:
		sound.pitch_scale = 1.0 + sin(PI * (tick + 1) / 60)
		await physics_frame
	sound.pitch_scale = 1.0
	await wait(1.0)


func loop_position():
	var sound = await started(tone(440, 0.5))
	facts.positions = []
	for tick in 70:
		facts.positions.append(sound.get_playback_position())
		await physics_frame


## Moves a siren away at 10 m/s, by a script in each frame and then by a tween.
func frames():
	var sound = await started(tone(2000))
	var step = func(): sound.position.z -= 10 * sound.get_process_delta_time()
	mark("script")
	process_frame.connect(step)
	await wait(1.0)
	process_frame.disconnect(step)
	mark("tween")
	create_tween().tween_property(sound, "position:z", -12.0, 1.2).as_relative()
	await wait(1.0)


func idle_character():
	add_floor()
	var character = body("CharacterBody3D", CapsuleShape3D.new(), Vector3(-1, 1.001, -1))
	add(SoundNode.new(), Vector3.ZERO, character)
	for tick in 60:
		character.velocity = Vector3(1.4, character.velocity.y - 9.8 / 60, 0)
		character.move_and_slide()
		await physics_frame


## Swaps a layer, again and again, while it is being mixed.
func edits():
	var layer = tone(440)
	var layers = compound("AudioStreamSynchronized", range(32).map(func(_at): return layer))
	var sounds = range(16).map(func(_at): return radio(layers))
	for turn in 30:
		for sound in sounds:
			sound.play()
		await wait(0.04)
		var until = Time.get_ticks_msec() + 20
		while Time.get_ticks_msec() < until:
			layers.set_sync_stream(0, layer)
	for sound in sounds:
		sound.free()
	await wait(0.2)


## The same tone at the origin and 80 km from it.
func far_out():
	for place in [Vector3.ZERO, Vector3(-64000, 0, 48000)]:
		var island = add(Node3D.new(), place)
		add(Camera3D.new(), Vector3.ZERO, island).make_current()
		var sound = radio(tone(700), island)
		sound.position = Vector3(1.5, 0, -1)
		sound.play()
		await wait(0.5)
		mark("far" if place else "near")
		await wait(0.4)
		island.free()


func steady_tone():
	radio(tone(1000)).play()
	await wait(3.0)
