extends "res://stage.gd"
## Scenes and nodes come and go while they sound.


func run():
	await call(options.scene)


func megabytes():
	var status = FileAccess.open("/proc/self/statm", FileAccess.READ).get_line()
	return int(status.split(" ")[1]) * 4096.0 / (1 << 20)


## Every kind of node, and a loop on the left that goes through an effect.
func save_level(path):
	var level = Node3D.new()
	var rig = add(load("res://addons/clangor/player/player.tscn").instantiate(), Vector3.ZERO, level)
	surface("gravel", body("StaticBody3D", box(Vector3(9, 1, 9)), Vector3.DOWN / 2, "stone", level))
	body("SoundBody", ball(0.1), Vector3(-1, 0.11, 0), "metal", level)
	body("RigidBody3D", ball(0.1), Vector3(-1, 0.11, 1), "glass", level)
	add(SoundRoom.new(), Vector3.UP, level)
	add(SonarDisplay.new(), Vector3.UP, level).volume_db = -40
	var loop = add(SoundNode.new(), Vector3(-1, 1.6, 0), level)
	loop.stream = noise(0.5, true)
	loop.autoplay = true
	loop.show_meter = true
	var line = add(SoundConnection.new(), Vector3.ZERO, level)
	line.source = loop
	line.sink = add(SoundNode.new(), Vector3(-2, 1.6, 0), level)
	line.sink.effect = SoundEffect.new()
	for node in level.find_children("*", "", true, false):
		if not rig.is_ancestor_of(node):
			node.owner = level
	var packed = PackedScene.new()
	packed.pack(level)
	ResourceSaver.save(packed, path)
	level.free()


## Each scene lasts a sixth of a second. A third are loaded on another thread.
func scenes():
	save_level("res://level.scn")
	facts.memory = []
	facts.starts = []
	for turn in 200:
		if turn % 3 == 0:
			change_scene_to_file("res://level.scn")
		elif turn % 3 == 1:
			reload_current_scene()
		else:
			ResourceLoader.load_threaded_request("res://level.scn", "", true, 0)
			var packed = ResourceLoader.load_threaded_get("res://level.scn")
			var thread = Thread.new()
			thread.start(packed.instantiate)
			unload_current_scene()
			current_scene = add(thread.wait_to_finish(), Vector3.ZERO, root)
		facts.starts.append(now())
		await wait(1.0 / 6)
		facts.memory.append(megabytes())
	unload_current_scene()
	await wait(3.0)


## Half a second each: on the left, moved to the right, doubled, one freed, out of the tree, played
## again, and freed by its own signal.
func nodes():
	add(Camera3D.new())
	var right = add(Node3D.new(), Vector3.RIGHT)
	var node = player(noise(0.5, true), Vector3.LEFT)
	await wait(0.5)
	node.reparent(right, false)
	node.position = Vector3.ZERO
	await wait(0.5)
	var twin = add(node.duplicate(), Vector3.LEFT)
	await wait(0.5)
	right.queue_free()
	await wait(0.5)
	scene.remove_child(twin)
	await wait(0.5)
	scene.add_child(twin)
	await wait(0.5)
	twin.stream = noise(0.02, false)
	twin.finished.connect(twin.queue_free)
	# A signal frees a node that has only just come.
	var newest = [add(Node.new())]
	process_frame.connect(func(): newest[0] = add(Node.new()))
	twin.finished.connect(func(): newest[0].free())
	twin.play()
	await wait(1.0)
	facts.freed = not is_instance_valid(twin)


func quitting():
	save_level("res://level.scn")
	change_scene_to_file("res://level.scn")
	while not current_scene:
		await process_frame
	await wait(0.1)
	current_scene.get_node("Player").listener.start_recording("res://last.wav")
	await wait(0.6)
