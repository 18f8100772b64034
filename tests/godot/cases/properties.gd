extends "res://stage.gd"
## Holds the classes to their property tables, which the test passes in `options.tables`. Each
## row has a name, and perhaps a `value` that is off its default.

var _sender = PacketPeerUDP.new()


func run():
	facts.found = {}
	AudioServer.add_bus()
	AudioServer.set_bus_name(1, "Zoë")
	await call(options.scene)


## The default and the hint of every property, as the inspector sees them.
func inspector():
	for type in ClassDB.get_class_list():
		if ClassDB.class_get_api_type(type) != ClassDB.API_EXTENSION or type.begins_with("Clangor"):
			continue
		var object = SoundEngine if type == "SoundEngine" else ClassDB.instantiate(type)
		for info in ClassDB.class_get_property_list(type, true):
			if info.type not in [TYPE_NIL, TYPE_CALLABLE]:
				var is_shown = info.usage & PROPERTY_USAGE_EDITOR != 0
				var row = [plain(object.get(info.name)), info.hint_string, is_shown]
				facts.found["%s.%s" % [type, info.name]] = row
		if object is Node:
			object.free()


func scene_file():
	change(members())
	SoundEngine.save_scene(scene, "res://saved.toml")
	var loaded = SoundEngine.load_scene("res://saved.toml")
	read(members_under(loaded))
	loaded.free()


## Saves a level over OSC, and loads it into one that has lost all those nodes.
func level_file():
	var all = members()
	change(all)
	await listen()
	await send("/clangor/save", ["level"])
	for member in all.values():
		if member is Node:
			member.free()
	await send("/clangor/load", ["level"])
	read(members_under(scene))


func osc():
	var all = members()
	for type in ["SonarDisplay", "SoundHand", "FootstepWalker"]:
		all[type] = add(ClassDB.instantiate(type))
		all[type].name = "My" + type
	all.SoundNode.stream = SoundEngine.get_phrase("tone")
	await listen()
	for type in options.tables:
		var inner = {"SoundEffect": "SoundNode/effect", "SoundCrumple": "SoundNode/crumple"}
		for row in options.tables[type]:
			var values = row.value if row.value is Array else [row.value]
			var address = "/clangor/My%s/%s" % [inner.get(type, type), row.name]
			await send(address, values)
			# One that is out of range is refused, and changes nothing.
			if row.has("wrong"):
				await send(address, [row.wrong])
	read(all)


## One of each class that a file can hold.
func members():
	var sound = add(SoundNode.new())
	var line = add(SoundConnection.new())
	line.source = sound
	line.sink = add(SoundListener.new())
	sound.effect = SoundEffect.new()
	sound.crumple = SoundCrumple.new()
	var room = add(SoundRoom.new())
	room.mappings = [SoundMapping.new()]
	room.mappings[0].target_property = "openness"
	room.process_mode = Node.PROCESS_MODE_DISABLED
	var floor_body = add_floor()
	floor_body.name = "Floor"
	for node in [sound, line, line.sink, room, surface("wood", floor_body)]:
		node.name = "My" + node.get_class()
	return members_under(scene)


func members_under(top):
	var all = {}
	for node in top.find_children("My*", "", true, false):
		all[node.get_class()] = node
	all.SoundEffect = all.SoundNode.effect
	all.SoundCrumple = all.SoundNode.crumple
	all.SoundMapping = all.SoundRoom.mappings[0]
	return all


func change(all):
	for type in options.tables:
		for row in options.tables[type]:
			all[type].set(row.name, like(all[type].get(row.name), row.value))


func read(all):
	for type in options.tables:
		for row in options.tables[type]:
			facts.found["%s.%s" % [type, row.name]] = plain(all[type].get(row.name))


## `value` from JSON, with the type of `old`.
func like(old, value):
	match typeof(old):
		TYPE_VECTOR2:
			return Vector2(value[0], value[1])
		TYPE_VECTOR3:
			return Vector3(value[0], value[1], value[2])
		TYPE_COLOR:
			return Color(value[0], value[1], value[2])
	return type_convert(value, typeof(old))


func plain(value):
	match typeof(value):
		TYPE_VECTOR2:
			return [value.x, value.y]
		TYPE_VECTOR3:
			return [value.x, value.y, value.z]
		TYPE_COLOR:
			return [value.r, value.g, value.b]
	return Array(value) if typeof(value) >= TYPE_ARRAY else value


func listen():
	var link = OscLink.new()
	link.port = 9000
	link.folder = "res://scenes"
	add(link)
	_sender.connect_to_host("127.0.0.1", link.port)
	await wait(0.1)


func send(address, values):
	var link = scene.find_children("*", "OscLink", false, false)[0]
	var before = link.get_stats()
	_sender.put_packet(osc_message(address, values))
	while link.get_stats() == before:
		await physics_frame
