extends "res://level.gd"
## Enters a level of bodies at rest, with or without SoundRules, and times its frames.

var _started = 0
var _ticks = []


func prepare():
	physics_frame.connect(func(): _started = Time.get_ticks_usec())


func megabytes():
	var status = FileAccess.open("/proc/self/status", FileAccess.READ)
	var line = status.get_line()
	while not line.begins_with("VmRSS"):
		line = status.get_line()
	return line.to_int() / 1024.0


func run():
	add(Camera3D.new(), Vector3.UP * 2)
	SoundEngine.stop_recording()
	physics_frame.connect(func(): _ticks.append((Time.get_ticks_usec() - _started) / 1e3))
	var level = Node3D.new()
	body("StaticBody3D", box(Vector3(80, 1, 80)), Vector3(0, -0.5, 0), "", level)
	var models = ["M_RustySteel_02", "wood_planks.001", "GlassPane", "Material"].map(
		func(title): return prop("", title, level, Vector3(0, 9, 0))
	)
	for index in int(options.bodies):
		var place = Vector3(index % 71 - 35, 0.1, index / 71 - 35)
		add(models[index % 4].duplicate(), place, level).name = "Prop%d" % index
	models.map(func(model): model.free())
	if options.rules:
		level.add_child(rules)
	else:
		rules.free()
	await wait(0.2)
	facts.frames = []
	var last = Time.get_ticks_usec()
	scene.add_child(level)
	_ticks.clear()
	for tick in 120:
		await physics_frame
		facts.frames.append((Time.get_ticks_usec() - last) / 1e3)
		last = Time.get_ticks_usec()
	facts.entering = _ticks.duplicate()
	_ticks.clear()
	await wait(5.0)
	facts.ticks = _ticks.duplicate()
	facts.megabytes = megabytes()
	SoundEngine.start_recording("res://heard.wav")
	level.get_node("Prop2520").apply_central_impulse(Vector3.UP * 2)
	await wait(0.7)
