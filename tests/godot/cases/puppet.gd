extends "res://stage.gd"
## Runs each piece of GDScript that the test leaves in "question", and leaves what it returns in
## "answer". The code has this script as `game`.

var kept = {}
var events = []
var link


func run():
	Engine.max_fps = 120
	FileAccess.open("res://ready", FileAccess.WRITE)
	while not FileAccess.file_exists("res://stop"):
		await physics_frame
		if FileAccess.file_exists("res://question"):
			var script = GDScript.new()
			var lines = FileAccess.get_file_as_string("res://question").replace("\n", "\n\t")
			DirAccess.remove_absolute("res://question")
			script.source_code = "func run(game):\n\t" + lines + "\n"
			script.reload()
			var asker = script.new()
			var answer = JSON.stringify(await asker.run(self))
			FileAccess.open("res://draft", FileAccess.WRITE).store_string(answer)
			DirAccess.rename_absolute("res://draft", "res://answer")


func named(title, position = Vector3.ZERO, phrase = "", parent = scene):
	var node = SoundNode.new()
	node.name = title
	node.stream = SoundEngine.get_phrase(phrase) if phrase else null
	node.autoplay = true
	return add(node, position, parent)


## The level that every peer has, and a player who stands at `place`.
func level(place):
	add_floor().name = "Floor"
	body("SoundBody", ball(0.1), Vector3(0, 0.1, -1), "glass").name = "Ball"
	named("Shared", Vector3(0, 1, -5))
	kept.origin = add(XROrigin3D.new(), place)
	add(SoundListener.new(), Vector3.ZERO, add(XRCamera3D.new(), Vector3.UP * 1.6, kept.origin))


func presence(properties):
	link = add(Telepresence.new())
	link.bind_address = "127.0.0.1"
	for key in properties:
		link.set(key, properties[key])
	link.joined.connect(func(): events.append("joined"))
	link.left.connect(func(reason): events.append("left: " + reason))
	link.refused.connect(func(_peer, reason): events.append("refused: " + reason))
	link.latency_warning.connect(func(_peer, _latency): events.append("late"))


## All that is shared, in a form that can be compared.
func state():
	var all = {}
	for node in scene.find_children("*", "SoundNode", true, false):
		if not link.is_ancestor_of(node) and not kept.origin.is_ancestor_of(node):
			var effect = [node.effect.kind, node.effect.time] if node.effect else null
			var place = str(node.global_position.snappedf(0.02) + Vector3.ZERO)
			all[scene.get_path_to(node)] = [place, node.volume_db, effect, node.playing]
	for line in scene.find_children("*", "SoundConnection", true, false):
		all[line.name] = [line.source.name, line.sink.name, line.doppler]
	return all
