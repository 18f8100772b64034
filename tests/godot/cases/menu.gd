extends "res://performer.gd"
## The pieglass's actions, and what can go wrong around it.

const AHEAD = EYE + Vector3(0, 0, -2)


func run():
	await wait(0.1)
	await toggle()
	await aim(AHEAD)
	await call(options.scene)


func nodes():
	return scene.find_children("*", "SoundNode", true, false)


## Drags a dial to `degrees` clockwise from the top.
func dial(degrees):
	var middle = glass.get_wedge_position(-1)
	var up = glass.get_wedge_position(0) - middle
	await touch(middle + up)
	await press(picker, true)
	for step in 4:
		var turn = deg_to_rad(degrees * (step + 1) / 4.0)
		await touch(middle + up.rotated(EYE.direction_to(middle), turn))
	await press(picker, false)


func describe():
	var floor_surface = scene.find_children("*", "FootstepSurface", true, false)
	var sounds = nodes().map(
		func(item):
			return [
				str(scene.get_path_to(item)),
				item.is_playing(),
				item.effect.kind if item.effect else "",
				item.material.preset if item.material else "",
				item.radiation_factor,
				item.show_meter,
				str(item.global_transform.origin.snappedf(0.01), item.scale.snappedf(0.01))
			]
	)
	sounds.sort()
	var links = lines().map(
		func(item): return [str(item.source.name), str(item.sink.name), roundi(item.doppler)]
	)
	links.sort()
	return {
		"nodes": sounds, "lines": links, "floors": floor_surface.map(func(item): return item.preset)
	}


func everything():
	glass.file = "res://saved.toml"
	add_floor()
	var crate = body("StaticBody3D", box(Vector3.ONE * 0.5), EYE + Vector3(2, 0, -2))
	crate.name = "Crate"
	var old = named("Old", EYE + Vector3(-2, 0, -2), noise(0.2, true))
	old.volume_db = -60
	await wait(0.1)
	facts.states = [describe()]
	await pick(["Node", "Create", "Back", "Sound", "Source", "More", "Tone", "Back", "Back"])
	await pick(["Effect", "Flanger", "Back", "Material"])
	await aim(crate.position)
	await pick(["Glass", "Back", "Surface"])
	await aim(Vector3(0, 0, -1))
	await pick(["More", "Sand", "Back", "Back", "Back"])
	await aim(AHEAD)
	await pick(["Roll-off", "Radiation", "Narrow", "Back", "Back", "Show", "Meter", "Back"])
	await pick(["Wiring", "Features", "Doppler"])
	await dial(75)
	await pick(["Back", "Back", "Connect"])
	await aim(old.position)
	await pick(["Connect", "Back"])
	glass.get_target().scale = Vector3.ONE * 1.5
	await pick(["File", "Save", "Back"])
	facts.states.append(describe())
	facts.tone = now()
	await wait(0.6)

	await pick(["Wiring", "Disconnect", "Back"])
	facts.disconnected = lines().size()
	await pick(["Node", "Delete"])
	await aim(AHEAD)
	await pick(["Delete"])
	await aim(EYE + Vector3(0, 2, -2))
	await pick(["Create", "Back"])
	crate.get_child(1).material = null
	facts.states.append(describe())
	await pick(["File", "Load"])
	facts.states.append(describe())
	glass.undo()
	await wait(0.1)
	facts.states.append(describe())
	old.scale = Vector3.ONE
	facts.steps = 0
	while glass.undo():
		facts.steps += 1
	await wait(0.1)
	facts.states.append(describe())
	while glass.redo():
		pass
	await wait(0.1)
	facts.states.append(describe())


func tremble():
	var border = glass.get_wedge_position(0).lerp(glass.get_wedge_position(1), 0.5)
	await touch(border)
	facts.hovers = 0
	glass.hovered.connect(func(_wedge): facts.hovers += 1)
	for tick in 180:
		var shake = Vector3(sin(tick * 1.05), cos(tick * 0.9), 0) * 0.004
		move(picker, border + Vector3.BACK * 0.02 + shake)
		await physics_frame
	facts.while_trembling = facts.hovers
	for index in [2, 1, 0]:
		await touch(glass.get_wedge_position(index))


func vanish():
	var first = named("First", AHEAD)
	var second = named("Second", AHEAD + Vector3.RIGHT * 2)
	facts.targets = []
	glass.target_changed.connect(func(item): facts.targets.append(item.name if item else ""))
	await pick(["Wiring", "Connect"])
	first.free()
	await settle()
	await aim(second.position)
	await pick(["Connect", "Back", "Sound", "Volume"])
	await touch(glass.get_wedge_position(0))
	await press(picker, true)
	facts.volume = second.volume_db
	second.free()
	await touch(glass.get_wedge_position(0) + Vector3.RIGHT * 0.05)
	await press(picker, false)
	await pick(["Back", "Effect", "Reverb"])
	glass.undo()
	glass.redo()
	facts.lines = lines().size()
	facts.open = glass.is_open()
	glass.picked.connect(func(_wedge, _target): person.queue_free())
	await touch(glass.get_wedge_position(1))
	hands[picker].pinch = 1
	await wait(0.2)


## A menu of the user's own, saved and loaded, on a rig that is no more than a camera.
func own():
	person.free()
	head = add(Camera3D.new(), EYE)
	var wedges = [PieWedge.new(), PieWedge.new()]
	wedges[0].label = "[b]100% é"
	wedges[0].action = "mine"
	wedges[0].sound = noise(0.1, false)
	wedges[1].label = "Tempo"
	wedges[1].action = "dial"
	wedges[1].range = Vector2(60, 180)
	wedges[1].value = 120
	var menu = PieMenu.new()
	menu.wedges = wedges
	ResourceSaver.save(menu, "res://menu.tres")
	glass = add(Pieglass.new())
	glass.menu = ResourceLoader.load("res://menu.tres", "", ResourceLoader.CACHE_MODE_IGNORE)
	named("Target", AHEAD)
	glass.picked.connect(func(wedge, target): facts.picked = [wedge.label, target.name])
	glass.dialed.connect(func(_wedge, _target, value): facts.tempo = value)
	await wait(0.5)
	facts.start = now()
	await toggle()
	for code in [KEY_1, KEY_2]:
		await key(code, true)
	for notch in 4:
		button(MOUSE_BUTTON_WHEEL_UP, true)
	await wait(0.3)


## A node that a script plays, with a child, a mapping that no file can hold, and a fixed neighbour.
func keeping():
	glass.file = "res://kept.toml"
	glass.stage = scene
	var node = named("Radio", AHEAD, noise(0.2, true))
	node.autoplay = false
	add(Node3D.new(), Vector3.ZERO, node)
	node.mappings = [SoundMapping.new()]
	node.mappings[0].source = node.get_path_to(hands.left)
	node.mappings[0].source_property = "pinch_strength"
	facts.playing = []
	await pick(["Node", "Delete"])
	glass.undo()
	facts.playing.append(node.playing)
	node.stop()
	await pick(["Back", "Sound", "Source", "Bass"])
	glass.undo()
	facts.playing.append(node.playing)
	await pick(["Back", "Back", "File", "Save", "Back", "Node", "Delete", "Back"])
	named("Fixed", EYE + Vector3.BACK).add_to_group("clangor_fixed")
	person.reparent(add(Node3D.new()))
	node.mappings[0].source = "../%s" % scene.get_path_to(hands.left)
	await settle()
	glass.open()
	await aim(AHEAD)
	await pick(["File", "Load"])
	facts.whole = node.is_inside_tree() and node.get_child_count() == 1 and scene.has_node("Fixed")
	facts.listeners = scene.find_children("*", "SoundListener", true, false).size()


func speech():
	glass.volume_db = -80
	glass.speak = true
	await touch(glass.get_wedge_position(1))
	FileAccess.open("res://playing", FileAccess.WRITE)
	while not FileAccess.file_exists("res://stop"):
		await touch(glass.get_wedge_position(1 + ticks % 2))
		await wait(0.75)


## A Load that brought a node back is undone, and forgotten for another edit.
func forgetting():
	var node = named("Own", AHEAD)
	await pick(["File", "Save", "Back", "Node", "Delete", "Back", "File", "Load", "Back"])
	facts.loaded = node.is_inside_tree()
	glass.undo()
	await pick(["Node", "Create"])
	while glass.undo():
		await wait(0.1)
	facts.back = is_instance_valid(node) and node.is_inside_tree()
