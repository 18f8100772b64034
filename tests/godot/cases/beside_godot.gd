extends "res://radio.gd"
## Uses a player of the class `options.type` in real time, and notes what it says and how loud it is
## on Godot's master bus.

var _capture = AudioEffectCapture.new()


func run():
	add(Camera3D.new())
	_capture.buffer_length = 4.0
	AudioServer.add_bus_effect(0, _capture)
	facts.states = {}
	facts.levels = {}
	facts.positions = {}
	await call(options.scene)


func transport():
	var room = add(Node3D.new())
	var sound = radio(tone(300, 6.0, false), room)
	note("new", sound)
	sound.play(1.0)
	note("asked", sound)
	await listen("playing", sound)
	sound.stream_paused = true
	await listen("paused", sound)
	sound.stream_paused = false
	paused = true
	await listen("tree paused", sound)
	paused = false
	scene.remove_child(room)
	await listen("removed", sound)
	scene.add_child(room)
	await listen("added again", sound)
	sound.stream_paused = true
	sound.play(3.0)
	await listen("played while paused", sound)
	sound.stop()
	await listen("stopped", sound)

	var ends = [0]
	sound.finished.connect(func(): ends[0] += 1)
	sound.stream = tone(300, 0.9, false)
	sound.max_polyphony = 2
	for turn in 3:
		sound.play()
		await wait(0.25)
	await wait(1.2)
	facts.states.ends = ends[0]

	var animation = Animation.new()
	var track = animation.add_track(Animation.TYPE_AUDIO)
	animation.length = 2.0
	animation.track_set_path(track, scene.get_path_to(sound))
	animation.audio_track_insert_key(track, 0.05, tone(300, 2.0, false))
	var director = add(AnimationPlayer.new())
	director.add_animation_library("", AnimationLibrary.new())
	director.get_animation_library("").add_animation("speak", animation)
	director.play("speak")
	await listen("animated", sound)
	director.stop()
	await listen("animation stopped", sound)


func levels():
	for key in ["Sound", "Steps", "Music"]:
		AudioServer.add_bus()
		AudioServer.set_bus_name(AudioServer.bus_count - 1, key)
	AudioServer.set_bus_send(2, "Sound")
	var sound = radio(tone(300))
	if sound is AudioStreamPlayer3D:
		sound.attenuation_filter_db = 0
	sound.attenuation_model = 0
	sound.unit_size = 4
	sound.max_db = 3
	sound.position.z = -4
	sound.play()
	await listen("playing", sound)
	sound.position.z = -2
	await listen("limited", sound)
	sound.position.z = -8
	for model in 4:
		sound.attenuation_model = model
		await listen("model %d" % model, sound)
	sound.max_distance = 16
	await listen("faded", sound)
	sound.bus = "Steps"
	AudioServer.set_bus_volume_db(1, -4)
	AudioServer.set_bus_volume_db(2, -3)
	await listen("buses", sound)
	AudioServer.set_bus_mute(1, true)
	await listen("parent muted", sound)
	AudioServer.set_bus_solo(1, true)
	AudioServer.set_bus_solo(2, true)
	await listen("soloed", sound)
	AudioServer.set_bus_solo(1, false)
	AudioServer.set_bus_solo(2, false)
	AudioServer.set_bus_mute(1, false)
	var amplifier = AudioEffectAmplify.new()
	amplifier.volume_db = 9
	AudioServer.add_bus_effect(1, amplifier)
	await listen("effect", sound)
	AudioServer.set_bus_solo(3, true)
	await listen("other soloed", sound)
	AudioServer.set_bus_solo(3, false)
	AudioServer.set_bus_bypass_effects(1, true)
	await listen("bypassed", sound)


func note(key, sound):
	facts.states[key] = [sound.playing, sound.has_stream_playback()]
	facts.positions[key] = sound.get_playback_position()


## Waits for half a second of the mixer's own time, and keeps the level of the last fifth of that.
func listen(key, sound):
	var count = int(AudioServer.get_mix_rate() / 2)
	_capture.clear_buffer()
	while _capture.get_frames_available() < count:
		await physics_frame
	var power = 1e-12
	for frame in _capture.get_buffer(count).slice(count - count / 5):
		power += frame.length_squared() / (count / 5)
	facts.levels[key] = 10 * log(power) / log(10)
	note(key, sound)
