extends "res://stage.gd"
## Times Clangor's part of each frame. A fifth of the nodes move, and some of those play.
## Half are directional, and a tenth have an effect.

var _started = 0


func prepare():
	facts.times = []
	# The engine connects to these signals between this and `run`.
	physics_frame.connect(func(): _started = Time.get_ticks_usec())
	process_frame.connect(func(): _started = Time.get_ticks_usec())


func run():
	add_floor()
	add(SoundListener.new(), Vector3.UP)
	var stream = SoundEngine.get_phrase("marimba")
	var nodes = []
	for index in int(options.nodes):
		var node = SoundNode.new()
		node.stream = stream
		node.autoplay = index < options.playing
		node.effect = SoundEffect.new() if index % 10 == 0 else null
		node.radiation_factor = index % 2
		nodes.append(add(node, Vector3(2 + index % 7, 1, 0).rotated(Vector3.UP, index)))
	await wait(1.0)
	facts.times.append(0.0)
	physics_frame.connect(func(): facts.times.append((Time.get_ticks_usec() - _started) / 1e3))
	process_frame.connect(func(): facts.times[-1] += (Time.get_ticks_usec() - _started) / 1e3)
	Engine.max_fps = 60
	for tick in 1000:
		for index in nodes.size() / 5:
			nodes[index].position = nodes[index].position.rotated(Vector3.UP, 0.005)
		# Waiting on a timer keeps this loop out of what is timed.
		await create_timer(0, true, true).timeout
