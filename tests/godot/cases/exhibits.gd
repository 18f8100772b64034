extends "res://visitor.gd"
## Does in each of the demo's scenes what its sign says.


func run():
	await enter(options.scene)
	await call(options.scene)


func hub():
	facts.visited = []
	visitor.left_handed = true
	for index in app.get_node("Doors").get_child_count():
		var door = app.get_node("Doors").get_child(index).position
		face(door)
		if index == 0:
			key(KEY_W, true)
			while current_scene == app:
				await physics_frame
			key(KEY_W, false)
		else:
			await wait(0.1)
			tap(KEY_SPACE)
		await wait(0.3)
		var eyes = root.get_camera_3d()
		var is_seen = eyes.is_position_in_frustum(current_scene.board.global_position)
		facts.visited.append([current_scene.name, is_seen and current_scene.board.text != ""])
		tap(KEY_H)
		await wait(0.2)
		app = current_scene
		visitor = app.player
	facts.left_handed = visitor.left_handed


func walk():
	facts.steps = []
	visitor.get_node("FootstepWalker").stepped.connect(
		func(_foot, preset, _strength): facts.steps.append([now(), preset])
	)
	await walk_to(Vector3(0, 0, -41))
	await wait(0.5)


## Four seconds each: upright, tilted toward the clave, and tilted toward the bass.
func ensemble():
	await wait(4)
	await hold(KEY_Z, 0.6)
	await wait(4.4)
	face(app.get_node("Players/Bass").position)
	await wait(5)


func mixdown():
	app.folder = "res://mixes"
	tap(KEY_SPACE)
	var start = now()
	var nearest = INF
	app.finished.connect(func(paths): facts.paths = paths.duplicate())
	while not facts.has("paths"):
		await physics_frame
		var apart = app.get_node("Stereo").position.distance_to(app.get_node("Tracks/Bass").position)
		if apart < nearest:
			nearest = apart
			facts.by_the_bass = now() - start


## Four seconds each: nothing, the bass in the left hand, and the clave in the right as well.
func dipping():
	await wait(3.9)
	for dip in [["Bass", MOUSE_BUTTON_LEFT], ["Clave", MOUSE_BUTTON_RIGHT]]:
		face(app.get_node("Loops/" + dip[0]).position)
		await click(dip[1])
		face(Vector3(0, 1.6, -4))
		await wait(3.9)
	await wait(0.5)


func routing():
	facts.levels = []
	for turn in 3:
		face(app.get_node("Effects/" + ["Flanger", "Octave", "Cathedral"][turn]).position)
		for notch in 12 if turn == 2 else 0:
			await click(MOUSE_BUTTON_WHEEL_DOWN)
		var levels = [-120, -120, -120, -120, -120]
		await wait(1)
		for tick in 180:
			await physics_frame
			for at in 5:
				levels[at] = max(levels[at], app.get_node("Effects").get_child(at).get_level_db())
		facts.levels.append(levels)


## It stands with a wall close on its left, then on its right, and then goes through.
func maze():
	visitor.position.z = -0.7
	for turn in [-PI / 2, PI / 2]:
		visitor.rotation.y = turn
		await wait(3)
	visitor.position.z = 0
	for cell in [[1, 7], [1, 3], [3, 3], [3, 1], [1.5, 1]]:
		facts.solved_early = app.is_solved
		await walk_to(Vector3(cell[0] - 4, 0, cell[1] - 7) * 2.5)
	facts.solved = app.is_solved
	tap(KEY_SPACE)
	await wait(0.2)
	facts.restarted = not current_scene.is_solved


func check():
	await wait(0.5)
	tap(KEY_SPACE)
	await wait(11.0)
	facts.shown = app.board.text
	facts.details = app.get_node("Sign/Details").text
	facts.saved = FileAccess.get_file_as_string(app.FILE)


## Listens before the front door, shuts it, and then claps in two rooms with their doors shut.
func house():
	await wait(5.0)
	tap(KEY_SPACE)
	await wait(6.0)
	app.find_children("*", "SoundNode", false).map(func(sound): sound.stop())
	facts.claps = []
	for place in [Vector3(-1, 0, -8), Vector3(5, 0, -10)]:
		visitor.position = place
		app.get_node("Doors/Hall/Leaf").rotation.y = 0
		app.get_node("Doors/Washroom/Leaf").rotation.y = 0
		await wait(5.0)
		facts.claps.append(now())
		player(noise(0.01, false), place + Vector3(0.8, 1.2, -1.5))
		await wait(5.1)
