extends "res://level.gd"
## AudioStreamPlayer3Ds play in real time, left alone, adopted or converted. What is heard is taken
## from Godot's master bus.

const Conversion = preload("res://addons/clangor/editor/counterpart.gd")

var _capture = AudioEffectCapture.new()


func run():
	add(Camera3D.new())
	_capture.buffer_length = 4.0
	AudioServer.add_bus_effect(0, _capture)
	options.type = "AudioStreamPlayer3D"
	rules.rules = [rule({"applies_to": "players", "warn_if_unused": false})]
	facts.levels = {}
	await call(options.scene)


## Waits for `seconds` of the mixer's own time, and returns the power of the last half of that.
func listen(seconds = 0.5, each_tick = func(): pass):
	var count = int(AudioServer.get_mix_rate() * seconds)
	_capture.clear_buffer()
	while _capture.get_frames_available() < count:
		each_tick.call()
		await physics_frame
	var power = 1e-14
	for frame in _capture.get_buffer(count).slice(count / 2):
		power += frame.length_squared() / (count / 2)
	return power


func note(key, each_tick = func(): pass):
	facts.levels[key] = 10 * log(await listen(0.6, each_tick)) / log(10)


func saved(node):
	var stored = node.get_property_list().filter(
		func(info): return info.usage & PROPERTY_USAGE_STORAGE
	)
	return stored.map(func(info): return str(node.get(info.name)))


func recordings():
	var sound = radio(tone(1000, 20.0, false))
	sound.position = Vector3(0, 0, -4)
	sound.play()
	await note("own")
	var before = saved(sound)
	add(rules)
	await note("adopted")
	var wall = body("StaticBody3D", box(Vector3(30, 30, 0.2)), Vector3(0, 0, -2))
	await note("behind a wall")
	wall.free()
	sound.stream_paused = true
	await note("paused")
	sound.stream_paused = false
	sound.volume_db = -10
	await note("quieter")
	facts.state = [sound.playing, sound.get_playback_position() > 2, sound.bus, sound.volume_db]
	sound.volume_db = 0
	sound.stop()
	await note("stopped")
	sound.play()
	body("StaticBody3D", box(Vector3(30, 30, 0.2)), Vector3(0, 0, -2))
	await note("played again behind a wall")
	var copy = sound.duplicate()
	add(copy, Vector3.ZERO)
	await wait(0.1)
	rules.rules = []
	await wait(0.3)
	await note("restored")
	facts.is_restored = saved(sound) == before and copy.max_db == sound.max_db


## A player is spawned, plays a short tone and frees itself.
func one_shot():
	add(rules)
	await listen()
	_capture.clear_buffer()
	var sound = AudioStreamPlayer3D.new()
	sound.stream = tone(1000, 0.2, false)
	sound.autoplay = true
	sound.finished.connect(sound.queue_free)
	add(sound, Vector3(0, 0, -20))
	await wait(1.0)
	var frames = Array(_capture.get_buffer(_capture.get_frames_available()))
	var peak = frames.reduce(func(most, frame): return maxf(most, absf(frame.x)), 0.0)
	var loud = range(frames.size()).filter(func(at): return absf(frames[at].x) > peak / 2)
	facts.heard = (loud[-1] - loud[0]) / AudioServer.get_mix_rate()
	facts.is_freed = not is_instance_valid(sound)


## A loop is stopped and started in one tick, on a player that could play it twice over.
func restarted():
	add(rules)
	var sound = radio(noise(1.0, true))
	sound.max_polyphony = 4
	sound.play()
	await note("own")
	sound.stop()
	sound.play(0.5)
	await listen(0.5)
	await note("restarted")
	sound.play(0.25)
	await note("doubled")


func steered():
	var generator = AudioStreamGenerator.new()
	generator.buffer_length = 0.3
	var sound = radio(generator)
	sound.position = Vector3(0, 0, -4)
	sound.play()
	var count = [0]
	var feed = func():
		var playback = sound.get_stream_playback()
		for frame in playback.get_frames_available():
			count[0] += 1
			playback.push_frame(
				Vector2.ONE * 0.25 * sin(TAU * 1000 * count[0] / generator.mix_rate)
			)
	await listen(0.3, feed)
	await note("own", feed)
	var before = saved(sound)
	add(rules)
	await listen(0.6, feed)
	await note("adopted", feed)
	body("StaticBody3D", box(Vector3(30, 30, 0.2)), Vector3(0, 0, -2))
	await note("behind a wall", feed)
	rules.free()
	await listen(0.3, feed)
	await note("restored", feed)
	facts.is_restored = saved(sound) == before and AudioServer.bus_count == 1


## The level of each kind of player at each distance, over the directions of a ring.
func loudness():
	var hiss = pink()
	for row in options.rows:
		var levels = []
		for kind in ["own", "converted"]:
			var sounds = []
			for direction in 6:
				var sound = AudioStreamPlayer3D.new()
				sound.stream = hiss
				sound.volume_db = -12
				for key in row.set:
					sound.set(key, row.set[key])
				if kind == "converted":
					var original = sound
					sound = Conversion.counterpart(original)
					original.free()
				add(
					sound,
					Vector3.FORWARD.rotated(Vector3.UP, TAU * (direction + 0.25) / 6) * row.distance
				)
				sound.play(direction * 0.3)
				sounds.append(sound)
			await listen(0.25 + row.distance / 343.0)
			levels.append(10 * log(await listen(0.8)) / log(10))
			sounds.map(func(sound): sound.free())
			await listen(0.1 + row.distance / 343.0)
		facts.levels[str(row)] = levels
	rules.free()


## Noise that falls by about 3 dB an octave from 100 Hz up, as most effects and speech do.
func pink():
	var stream = noise(2.0, true)
	var samples = stream.data
	var lows = [0.0, 0.0, 0.0, 0.0]
	var rumble = 0.0
	for at in range(0, samples.size(), 2):
		var sum = 0.0
		for band in 4:
			var share = 0.015 * pow(4, band)
			lows[band] += share * (samples.decode_s16(at) - lows[band])
			sum += lows[band] / pow(2, band)
		rumble += 0.01 * (sum - rumble)
		samples.encode_s16(at, int(2 * (sum - rumble)))
	stream.data = samples
	return stream
