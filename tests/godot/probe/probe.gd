@tool
extends EditorPlugin
## Uses Clangor in the editor as a user would, and leaves what it finds in facts.json.

var facts = {}
var level
var clangor


func _enter_tree():
	await frames(30)
	while EditorInterface.get_resource_filesystem().is_scanning():
		await frames(5)
	clangor = get_tree().root.find_child("Clangor", true, false)
	describe_classes()
	await open_level()
	await give_sound()
	await wire()
	await audition()
	await strike_by_click()
	await draw_gizmos()
	await read_warnings()
	facts.height = level.get_node("Ball").position.y
	facts.rules = await load("res://probe/rules.gd").new(self).run()
	facts.output = SoundEngine.get_stats().output
	FileAccess.open("res://facts.json", FileAccess.WRITE).store_string(JSON.stringify(facts))
	get_tree().quit()


func frames(count):
	for frame in count:
		await get_tree().process_frame


func undo(again = false):
	var event = InputEventKey.new()
	event.keycode = KEY_Z
	event.ctrl_pressed = true
	event.shift_pressed = again
	event.pressed = true
	get_tree().root.push_input(event)
	await frames(3)


func choose(command):
	for menu in get_tree().root.find_children("*", "PopupMenu", true, false):
		for index in menu.item_count:
			if menu.get_item_text(index) == command:
				menu.index_pressed.emit(index)
	await frames(3)


func describe_classes():
	var library = ConfigFile.new()
	library.load("res://addons/clangor/clangor.gdextension")
	facts.merge({"classes": 0, "without_icon": [], "without_range": []})
	for type in ClassDB.get_class_list():
		if ClassDB.class_get_api_type(type) != ClassDB.API_EXTENSION or type.begins_with("Clangor"):
			continue
		facts.classes += 1
		if not FileAccess.file_exists("res://addons/clangor/" + library.get_value("icons", type, "")):
			facts.without_icon.append(type)
		for item in ClassDB.class_get_property_list(type, true):
			if item.type in [TYPE_FLOAT, TYPE_INT] and item.usage & PROPERTY_USAGE_EDITOR and not item.hint:
				facts.without_range.append(type + "." + item.name)


func open_level():
	var made = Node3D.new()
	var types = {"Ball": "SoundBody", "GlassJar": "RigidBody3D", "Lamp": "OmniLight3D"}
	types.merge({"Radio": "SoundNode", "Echo": "SoundNode", "Room": "SoundRoom"})
	for title in types:
		var node = ClassDB.instantiate(types[title])
		node.name = title
		node.position = Vector3(made.get_child_count(), 3, 0)
		made.add_child(node)
		node.owner = made
	made.name = "Level"
	var packed = PackedScene.new()
	packed.pack(made)
	ResourceSaver.save(packed, "res://level.tscn")
	made.free()
	EditorInterface.open_scene_from_path("res://level.tscn")
	EditorInterface.set_main_screen_editor("3D")
	await frames(10)
	level = EditorInterface.get_edited_scene_root()
	facts.gizmos = ["Radio", "Room"].map(func(item): return level.get_node(item).get_gizmos().size())


func materials():
	var given = level.find_children("SoundNode", "SoundNode")
	return given.map(func(item): return item.material.preset)


func give_sound():
	for title in ["Ball", "GlassJar", "Lamp"]:
		EditorInterface.get_selection().add_node(level.get_node(title))
	await choose(clangor.GIVE_SOUND)
	facts.materials = [materials()]
	for again in [false, true]:
		await undo(again)
		facts.materials.append(materials())


func lines():
	var all = level.find_children("*", "SoundConnection")
	return all.map(func(item): return "%s>%s" % [item.source.name, item.sink.name])


func port(title, is_output):
	var box = clangor.graph.box_of(level.get_node(title))
	var place = box.get_output_port_position(0) if is_output else box.get_input_port_position(0)
	return box.get_global_transform() * place


func drag(from, to):
	for step in 8:
		var is_click = step in [1, 7]
		var event = InputEventMouseButton.new() if is_click else InputEventMouseMotion.new()
		event.position = from.lerp(to, clampf((step - 1) / 4.0, 0, 1))
		event.button_mask = MOUSE_BUTTON_MASK_LEFT if step in range(1, 7) else 0
		if is_click:
			event.button_index = MOUSE_BUTTON_LEFT
			event.pressed = step == 1
		get_tree().root.push_input(event)
		await frames(1)
	await frames(2)


func wire():
	make_bottom_panel_item_visible(clangor.graph)
	await frames(3)
	clangor.graph.box_of(level.get_node("Radio")).position_offset = Vector2(250, 100)
	clangor.graph.box_of(level.get_node("Echo")).position_offset = Vector2(520, 100)
	await frames(3)
	await drag(port("Radio", true), port("Echo", false))
	facts.lines = [lines()]
	await drag(port("Echo", false), port("Echo", false) + Vector2(-40, 60))
	facts.lines.append(lines())
	await undo()
	facts.lines.append(lines())
	facts.wires = clangor.graph.get_connection_list().size()
	EditorInterface.save_scene()
	facts.saved = FileAccess.get_file_as_string("res://level.tscn")
	await undo()
	facts.lines.append(lines())


func audition():
	var capture = AudioEffectCapture.new()
	capture.buffer_length = 5.0
	AudioServer.add_bus_effect(0, capture)
	var surface = FootstepSurface.new()
	surface.preset = "gravel"
	level.add_child(surface)
	facts.auditions = []
	for subject in [SoundMaterial.from_preset("glass"), surface]:
		EditorInterface.inspect_object(subject)
		await frames(5)
		var panel = EditorInterface.get_inspector().find_child("Audition", true, false)
		capture.clear_buffer()
		panel.get_child(0).pressed.emit()
		await get_tree().create_timer(1.0).timeout
		var heard = Array(capture.get_buffer(capture.get_frames_available()))
		var peak = heard.reduce(func(most, frame): return maxf(most, absf(frame.x)), 0.0)
		facts.auditions.append([peak, Array(panel.waveform).max(), Array(panel.spectrum).find(0.0)])


## Clicks on a bar in the 3D view, with the switch off and then on.
func strike_by_click():
	var bar = put("StaticBody3D", {position = Vector3(0, 0, 0)})
	var shape = BoxShape3D.new()
	shape.size = Vector3(3, 0.1, 1)
	put("CollisionShape3D", {shape = shape}, bar)
	var mesh = BoxMesh.new()
	mesh.size = Vector3(2, 0.1, 0.4)
	put("MeshInstance3D", {mesh = mesh}, bar)
	var sound = put("SoundNode", {material = SoundMaterial.from_preset("metal")}, bar)
	EditorInterface.set_main_screen_editor("3D")
	var view = EditorInterface.get_editor_viewport_3d()
	facts.clicks = []
	for is_on in [false, true]:
		EditorInterface.edit_node(sound)
		await frames(5)
		var panel = EditorInterface.get_inspector().find_child("Audition", true, false)
		panel.get_child(1).button_pressed = is_on
		var click = InputEventMouseButton.new()
		click.button_index = MOUSE_BUTTON_LEFT
		click.position = view.get_parent().global_position
		click.position += view.get_camera_3d().unproject_position(Vector3(-0.9, 0.05, 0))
		for is_pressed in [true, false]:
			click.pressed = is_pressed
			get_tree().root.push_input(click.duplicate())
		facts.clicks.append(panel.spectrum.size())
		await frames(5)
	EditorInterface.edit_node(level)
	await frames(2)
	bar.free()


func put(type, properties = {}, parent = level):
	var node = ClassDB.instantiate(type)
	for key in properties:
		node.set(key, properties[key])
	parent.add_child(node, true)
	node.owner = level
	return node


func draw_gizmos():
	var radio = level.get_node("Radio")
	var room = level.get_node("Room")
	radio.radiation_factor = 1
	radio.radiation_direction = Vector3.RIGHT
	room.size = Vector3(6, 3, 4)
	var ground = put("StaticBody3D")
	put("CollisionShape3D", {"shape": BoxShape3D.new()}, ground).shape.size = Vector3(5, 1, 7)
	var surface = put("FootstepSurface", {}, ground)
	var spy = load("res://probe/spy.gd").new(get_undo_redo())
	spy.connections.append(put("SoundConnection", {"source": radio, "sink": level.get_node("Echo")}))
	await frames(5)
	for node in [radio, room, surface]:
		spy._redraw(node.get_gizmos()[0])
	facts.drawn = spy.drawn

	# Seen from straight above, the room's side is dragged to 4 m from its middle.
	var camera = put("Camera3D", {"position": room.position + Vector3.UP * 9})
	camera.rotation_degrees.x = -90
	var gizmo = room.get_gizmos()[0]
	var at = camera.unproject_position(room.position + Vector3.RIGHT * 4)
	spy._set_handle(gizmo, 0, false, camera, at)
	spy._commit_handle(gizmo, 0, false, Vector3(6, 3, 4), false)
	facts.widths = [room.size.x]
	await undo()
	facts.widths.append(room.size.x)


## What the scene dock says beside one node of each class, each with one mistake.
func read_warnings():
	var mistakes = {
		"FootstepSurface": {},
		"FootstepWalker": {"default_surface": "lava"},
		"HumanJoystick": {},
		"OscLink": {"bind_address": "0.0.0.0"},
		"Pieglass": {"input": "feet"},
		"SonarDisplay": {"voice": "choir"},
		"SoundBody": {"mass": -1},
		"SoundConnection": {},
		"SoundHand": {"collision_mask": 0},
		"SoundListener": {"format": "mono"},
		"SoundManipulator": {"technique": "wink"},
		"SoundNode": {"autoplay": true},
		"SoundRoom": {"walls": "cheese"},
		"SoundRules": {"default_material": "cheese"},
		"Telepresence": {"key": "abc"},
	}
	for type in mistakes:
		put(type, mistakes[type]).name = "Bad" + type
	await get_tree().create_timer(1.0).timeout
	facts.warnings = {}
	var dock = get_tree().root.find_children("*", "SceneTreeDock", true, false)[0]
	for tree in dock.find_children("*", "Tree", true, false):
		for item in tree.get_root().get_children() if tree.get_root() else []:
			for index in item.get_button_count(0):
				var text = item.get_button_tooltip_text(0, index)
				if "warning" in text and item.get_text(0).begins_with("Bad"):
					facts.warnings[item.get_text(0).trim_prefix("Bad")] = text.replace("\n", " ")
