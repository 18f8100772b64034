extends "res://stage.gd"
## Wozniewski's figure 6-1, built by hand and saved, or loaded. A voice (A) is aimed at an effect
## (B), which two ears (C and D) hear. The ears move with the voice.


func run():
	await call(options.scene)


func named(node, title, position, parent):
	node.name = title
	return add(node, position, parent)


func link(source, sink):
	var connection = add(SoundConnection.new())
	connection.source = source
	connection.sink = sink
	return connection


func build():
	var voice = SoundNode.new()
	voice.stream = noise(0.05, false)
	voice.autoplay = true
	voice.auto_connect = false
	voice.radiation_factor = 1
	voice.rotation_degrees = Vector3(0, options.turn, 0)
	named(voice, "A", Vector3(0, 0, 0), scene)
	var effect = named(SoundNode.new(), "B", Vector3(-3, 0, -4), add(Node3D.new()))
	effect.auto_connect = false
	effect.effect = SoundEffect.new()
	effect.effect.time = 0.3
	link(voice, effect)
	for side in [-1, 1]:
		var ear = SoundListener.new()
		ear.format = "microphones"
		ear.directions = [Vector2(-90 * side, 0)]
		ear.first_channel = 1 if side < 0 else 2
		link(effect, named(ear, "C" if side < 0 else "D", Vector3(0.1 * side, 0, 0), voice))
	if options.get("rich"):
		enrich(voice, effect)
	facts.saved = SoundEngine.save_scene(scene, "res://figure.toml")
	await wait(2.0)


## Adds one of everything else that a file can hold.
func enrich(voice, effect):
	var room = named(SoundRoom.new(), 'A "hall": é', Vector3(0, 1, 0), scene)
	room.size = Vector3(12, 5, 14)
	room.floor = "carpet"
	effect.get_parent().position = Vector3(1, 0.5, 0)
	effect.effect.feedback = 0.5
	effect.effect.next = SoundEffect.new()
	effect.effect.next.kind = "low_pass"
	voice.radiation_rolloff = Curve.new()
	voice.radiation_rolloff.add_point(Vector2(0, 1))
	voice.radiation_rolloff.add_point(Vector2(1, 0.2))
	var path = SoundMapping.new()
	path.kind = "path"
	path.path = Curve3D.new()
	path.path.add_point(Vector3(-3, 0, -4), Vector3.ZERO, Vector3.UP)
	path.path.add_point(Vector3(3, 0, -4))
	var sweep = SoundMapping.new()
	sweep.source_property = "position:x"
	sweep.input_range = Vector2(-3, 3)
	sweep.target_property = "effect:next:frequency"
	sweep.output_range = Vector2(4000, 500)
	effect.mappings = [path, sweep]


func reload():
	var loaded = add(SoundEngine.load_scene("res://moved/figure.toml"))
	facts.ear = loaded.has_node("A/C")
	facts.saved = SoundEngine.save_scene(loaded, "res://moved/again.toml")
	await wait(2.0)


func faults():
	var before = Performance.get_monitor(Performance.OBJECT_ORPHAN_NODE_COUNT)
	var outside = DirAccess.create_temp("outside")
	var files = options.files.map(
		func(item): return item.replace("OUTSIDE", outside.get_current_dir())
	)
	noise(0.1, false).save_to_wav(outside.get_current_dir() + "/a.wav")
	facts.loaded = []
	for text in files:
		FileAccess.open("res://bad.toml", FileAccess.WRITE).store_string(text)
		facts.loaded.append(SoundEngine.load_scene("res://bad.toml") != null)
	facts.orphans = Performance.get_monitor(Performance.OBJECT_ORPHAN_NODE_COUNT) - before
	var allowed = SoundEngine.load_scene("res://bad.toml", [outside.get_current_dir()])
	var wav = allowed.get_child(0).stream
	facts.loops = wav.loop_mode == AudioStreamWAV.LOOP_FORWARD
	SoundEngine.save_scene(allowed, "res://inside.toml")
	facts.copied = add(SoundEngine.load_scene("res://inside.toml")).get_child(0).stream != null
	add(allowed).get_child(0).pitch_scale = -1
	facts.saved = SoundEngine.save_scene(allowed, "res://bad.toml")
	facts.kept = FileAccess.get_file_as_string("res://bad.toml") == files[-1]
	allowed.free()
