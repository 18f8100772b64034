extends "res://stage.gd"
## Opens and plays one part of what a release has saved, and puts what it finds in `facts.found`.

const OscPeer = preload("res://osc_peer.gd")
const Survey = preload("res://survey.gd")
const FOLDER = "res://released/"


func run():
	facts.found = {}
	add(Camera3D.new(), Vector3.UP)
	await call(options.part)


func note(prefix, found):
	for key in found:
		facts.found[prefix + " " + key] = found[key]


func as_set(members):
	var found = {}
	for member in members:
		found[member] = true
	return found


func names():
	for type in Survey.classes():
		facts.found.merge(Survey.members(type))
	for setting in ProjectSettings.get_property_list():
		if setting.name.begins_with("clangor/"):
			var default = ProjectSettings.property_get_revert(setting.name)
			facts.found[setting.name] = [Survey.type_of(setting), default]
	facts.found["surface presets"] = as_set(FootstepSurface.get_preset_names())
	facts.found["material presets"] = as_set(SoundMaterial.get_preset_names())
	facts.found["SoundEngine.get_stats() keys"] = as_set(SoundEngine.get_stats())


## Plays `top` without what would open a port, a device or libpd.
func play(top):
	for node in top.find_children("*", "", true, false):
		if node is OscLink or node is Telepresence:
			node.free()
		elif node is SoundNode:
			node.input_channel = 0
			node.patch = ""
		elif node is FootstepWalker:
			node.microphone_channels = 0
	add(top)
	await wait(1.0)


func godot_scene():
	var top = load(FOLDER + "every_class.tscn").instantiate()
	note("every_class.tscn", Survey.tree(top))
	await play(top)


func resources():
	for file in DirAccess.get_files_at(FOLDER):
		if file.ends_with(".tres"):
			facts.found[file] = Survey.values(load(FOLDER + file), null)
	add_floor()
	var falling = body("SoundBody", ball(0.1), Vector3(0, 0.5, -1), "wood")
	falling.get_node("Sound").material = load(FOLDER + "fitted.tres")
	await wait(1.0)


func scene_files():
	var external = SoundEngine.load_scene(FOLDER + "external.toml")
	note("external.toml", Survey.tree(external))
	external.free()
	var top = SoundEngine.load_scene(FOLDER + "scene.toml")
	note("scene.toml", Survey.tree(top))
	await play(top)


func level():
	var top = add(load(FOLDER + "level.tscn").instantiate())
	var peer = OscPeer.new(top, options.port, FOLDER)
	facts.found["level.toml loads"] = await peer.send("/clangor/load level")
	await wait(1.0)
	note("level.toml", Survey.tree(top))


func surface_file():
	ground(FOLDER + "surface.toml", Vector3.ZERO, Vector3(20, 1, 20))
	var rig = add(Node3D.new())
	walker_under(rig)
	await glide(rig, Vector3(0, 0, -3), 2.0)
	facts.found["surface.toml is stepped on"] = facts.steps[0][2]


func osc():
	var top = add(load(FOLDER + "level.tscn").instantiate())
	var peer = OscPeer.new(top, options.port, "res://osc")
	var news = {}
	add(SoundHand.new(), Vector3.UP * 3, top).name = "hand"
	add(SonarDisplay.new(), Vector3.UP, top).name = "sonar"
	add(FootstepWalker.new(), Vector3.ZERO, top).name = "feet"
	var loose = top.get_node("Ball")
	loose.freeze = false
	await wait(0.5)
	peer.receive(news)
	loose.freeze = true
	await wait(0.1)
	loose.transform = Transform3D(Basis(), Vector3(0, 1, -2))
	loose.linear_velocity = Vector3.ZERO
	loose.angular_velocity = Vector3.ZERO
	for line in FileAccess.get_file_as_string(FOLDER + "osc.txt").split("\n", false):
		if line == "# The values are recorded here.":
			await wait(0.5)
			note("osc.txt", Survey.tree(top))
		elif not line.begins_with("#"):
			facts.found[line] = await peer.send(line)
		peer.receive(news)
	for address in ["Ball/impact", "feet/step", "Radio/level", "debug", "error"]:
		facts.found["news " + address] = news.get("/clangor/" + address)
