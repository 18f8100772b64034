extends "res://stage.gd"
## Saves one of each kind of file that users keep, with every stored property off its default.

const OscPeer = preload("res://osc_peer.gd")
const Survey = preload("res://survey.gd")
const FOLDER = "res://released/"

## For the properties whose type does not suggest a value that is valid.
const CHOSEN = {
	"action": "dial",
	"address": "localhost",
	"animation": &"glow",
	"argument": "volume_db",
	"audience_key": "back row",
	"bind_address": "127.0.0.2",
	"blend_preset": "mud",
	"ceiling": "wood",
	"collision_mask": 5,
	"default_surface": "sand",
	"directions": [Vector2(40, 10), Vector2(-70, 0)],
	"display_color": Color(0.25, 0.5, 0.75),
	"file": "user://other.toml",
	"first_channel": 0,
	"floor": "tile",
	"folder": "user://pieces",
	"grid_items": ["Plank", "3"],
	"grip_action": "trigger",
	"hrtf_file": FOLDER + "ears.sofa",
	"input_device": "Interface",
	"key": "open sesame",
	"label": 'Zoë\'s "radio"',
	"microphone_device": "Mat",
	"modes": [Vector3(440, 6, 1), Vector3(1210, 20, 0.5)],
	"patch": FOLDER + "through.pd",
	"patch_parameters": {"gain": 0.5},
	"player_name": "Zoë",
	"send_address": "127.0.0.3",
	"shoe": "sneaker",
	"source_property": "position:x",
	"target_property": "state",
	"walls": "curtain",
	"FootstepSurface.preset": "gravel",
	"FootstepWalker.source": "gait",
	"SoundCrumple.preset": "paper",
	"SoundMapping.source": ^"../SoundRoom",
}
const EFFECTS = (
	"delay low_pass high_pass band_pass flanger ring_modulator pitch_shift distortion reverb"
)
const MAPPINGS = "property level clock spin orbit path"


func run():
	save_resources()
	save_godot_scene()
	save_scene_files()
	await save_level()


## Sets every stored property of `object`. Those that name a node get one from under `top`, and the
## resources in it are filled in as far as `depth`.
func fill(object, top = null, depth = 2):
	var blank = ClassDB.instantiate(object.get_class())
	for property in Survey.properties(blank):
		if property.usage & PROPERTY_USAGE_STORAGE:
			var default = blank.get(property.name)
			var key = object.get_class() + "." + property.name
			var value = CHOSEN.get(key, CHOSEN.get(property.name))
			if value == null:
				value = other_than(default, property, top, depth)
			if default is Array:
				object.get(property.name).assign(value)
			else:
				object.set(property.name, value)
			assert(depth == 0 or object.get(property.name) != default, key + " is at its default")
	if blank is Node:
		blank.free()
	return object


func other_than(default, property, top, depth):
	var value = null
	# Each number differs from its neighbours, so that one which is read as another shows.
	var share = 0.5 + (property.name.hash() % 61) / 128.0
	if default is bool:
		value = not default
	elif default is int:
		value = default + 1
	elif default is float:
		value = default * share if default else share
	elif default is Vector2:
		value = default + Vector2(0.125, -0.25)
	elif default is Vector3:
		value = default + Vector3(0.25, 0.5, 0.125)
	elif default is String:
		value = property.hint_string.split(",")[-1]
	elif default is Array:
		var element = instance_of(default.get_typed_class_name(), top, depth)
		value = [element] if element else []
	else:
		value = instance_of(Survey.type_of(property), top, depth)
	return value


func instance_of(type, top, depth):
	var object = null
	if type == "AudioStream":
		object = noise(0.01, true)
	elif type == "Curve":
		object = Curve.new()
		object.add_point(Vector2(0, 1))
		object.add_point(Vector2(1, 0.5))
	elif type == "Curve3D":
		object = Curve3D.new()
		object.add_point(Vector3(-1, 0, -1))
		object.add_point(Vector3(1, 0, -2))
	elif ClassDB.is_parent_class(type, "Node"):
		var candidates = top.find_children("*", type, true, false)
		object = candidates[0] if candidates else null
	elif depth > 0:
		object = fill(ClassDB.instantiate(type), top, depth - 1)
	return object


func named(type, title, parent, position = Vector3.ZERO):
	var node = ClassDB.instantiate(type)
	node.name = title
	return add(node, position, parent)


func pack(top, file):
	for node in top.find_children("*", "", true, false):
		node.owner = top
	var packed = PackedScene.new()
	assert(packed.pack(top) == OK and ResourceSaver.save(packed, FOLDER + file) == OK)


func save_resources():
	for type in Survey.classes():
		if ClassDB.is_parent_class(type, "Resource"):
			var file = FOLDER + type.to_snake_case() + ".tres"
			assert(ResourceSaver.save(fill(ClassDB.instantiate(type)), file) == OK)


## A node of each of `types`, under a new one that is outside the tree.
func one_of_each(types):
	var top = Node3D.new()
	top.name = "Top"
	named("SoundListener", "Ears", top, Vector3.UP)
	named("AnimationPlayer", "AnimationPlayer", top)
	var nodes = types.map(func(type): return named(type, type, top, Vector3(0.5, 1, -1)))
	for node in nodes:
		fill(node, top)
	top.get_node("SoundNode").rotation_degrees = Vector3(10, 160, 30)
	return top


func save_godot_scene():
	var types = Survey.classes().filter(func(type): return ClassDB.is_parent_class(type, "Node"))
	var top = one_of_each(types)
	pack(top, "every_class.tscn")
	top.free()


func save_scene_files():
	var top = one_of_each(["SoundNode", "SoundListener", "SoundRoom", "SoundConnection"])
	for node in top.get_children():
		if "mappings" in node:
			node.mappings.clear()
	var sound = top.get_node("SoundNode")
	sound.material = null
	sound.crumple = null
	assert(SoundEngine.save_scene(top, FOLDER + "external.toml") == OK)

	# The command line renders this one, so it does without a patch, an input and a SOFA file.
	sound.patch = ""
	sound.input_channel = 0
	top.get_node("SoundListener").hrtf_file = ""
	var moved = named("SoundNode", "Moved", top.get_node("SoundRoom"))
	for kind in EFFECTS.split(" "):
		var effect = fill(SoundEffect.new(), top, 0)
		effect.kind = kind
		effect.next = moved.effect
		moved.effect = effect
	for kind in MAPPINGS.split(" "):
		var mapping = fill(SoundMapping.new())
		mapping.kind = kind
		mapping.source = ^"../../SoundNode"
		moved.mappings.append(mapping)
	assert(SoundEngine.save_scene(top, FOLDER + "scene.toml") == OK)
	top.free()


## Saves a silent level, and then what a player has made of it.
func save_level():
	var top = Node3D.new()
	top.name = "Level"
	var slab = body("StaticBody3D", box(Vector3(20, 1, 20)), Vector3(0, -0.5, 0), "", top)
	slab.name = "Floor"
	var ground_surface = named("FootstepSurface", "Ground", slab)
	ground_surface.blend_preset = "mud"
	var loose = body("SoundBody", ball(0.1), Vector3(0, 0.5, -2), "wood", top)
	loose.name = "Ball"
	loose.freeze = true
	loose.get_node("Sound").name = "SoundNode"
	var radio = named("SoundNode", "Radio", top, Vector3(1, 1, -1))
	var removed = named("SoundNode", "Removed", top)
	pack(top, "level.tscn")

	add(top)
	removed.free()
	loose.position = Vector3(1, 0.75, -3)
	loose.get_node("SoundNode").material = fill(SoundMaterial.new())
	radio.rotation_degrees.y = 40
	var peer = OscPeer.new(top, options.port, FOLDER)
	for line in [
		"Ground/preset gravel",
		"Ground/blend 0.25",
		"Radio/effect low_pass delay",
		"Radio/volume_db -3",
		"create Bells",
		"Bells/stream bells",
		"Bells/position -1 1.5 -2",
		"connect Bells Radio",
		"Bells/to/Radio/doppler 40",
		"create Hall room",
		"Hall/size 9 4 11",
		"save level",
	]:
		assert(await peer.send("/clangor/" + line), line)
	await wait(0.5)
