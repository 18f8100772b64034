extends "res://stage.gd"
## What Godot can do to time and to scale.


func run():
	add(Camera3D.new(), Vector3.UP)
	add_floor()
	await call(options.scene)


## It lands after half a second of the game's time.
func drop():
	var node = body(options.get("type", "SoundBody"), ball(0.1), Vector3(0, 1.325, -1), "wood")
	log_impacts(node)
	return node


## The pause lasts from 0.25 to 1.25 s. One stream goes on through it, on the right.
func pausing():
	drop()
	var stopped = player(noise(4.0, false), Vector3(-1, 1, 0))
	var menu = player(noise(0.5, false), Vector3(1, 1, 0))
	menu.process_mode = Node.PROCESS_MODE_ALWAYS
	await wait(0.25)
	paused = true
	await wait(1.0)
	facts.position = stopped.get_playback_position()
	paused = false
	await wait(1.0)


func slow_motion():
	Engine.time_scale = options.scale
	var node = drop()
	await wait(0.25)
	await process_frame
	facts.lag = node.get_global_transform_interpolated().origin.y - node.global_position.y
	await wait(0.5 / options.scale + 0.5)


func slow_stream():
	Engine.time_scale = 0.25
	player(noise(1.0, false), Vector3(0, 1, -1))
	await wait(2.0)


## A burst from 5 m away, in a world where a metre is `scale` units.
func scaled():
	XRServer.world_scale = options.scale
	await wait(0.1)
	player(noise(0.2, false), Vector3.UP + Vector3.FORWARD * 5 * options.scale)
	await wait(0.6)


## A ball is thrown at the floor ten times a second, on the right. A quiet stream plays on the left.
func stall():
	player(noise(0.5, true), Vector3(-1, 1, 0)).volume_db = -30
	var node = body("SoundBody", ball(0.05), Vector3(1, 0.06, 0), "cardboard")
	for turn in 30:
		node.position.y = 0.1
		node.linear_velocity = Vector3.DOWN * 2
		await wait(0.1)
		node.freeze = true
		if turn == 14:
			OS.delay_msec(2000)
		node.freeze = false


## The same drop at the start and at the end of an hour, each in a recording of its own.
func hour():
	for title in ["first", "last"]:
		SoundEngine.start_recording("res://%s.wav" % title)
		var node = drop()
		await wait(1.0)
		node.free()
		SoundEngine.stop_recording()
		if title == "first":
			await wait(3599.0)


func avalanche():
	var shape = ball(0.04)
	var glass = SoundMaterial.from_preset("glass")
	for index in 5000:
		var place = Vector3(index % 100 * 0.18 - 9, 0.24, -2 - index / 100 * 0.18)
		body("SoundBody", shape, place, "glass").get_node("Sound").material = glass
	facts.voices = []
	for tick in 45:
		await physics_frame
		facts.voices.append(SoundEngine.get_stats().voices)
