extends "res://stage.gd"
## Turns each display on and off, and notes what is drawn.


func drawn(node):
	return node.get_children(true).filter(func(item): return not item.is_queued_for_deletion())


func run():
	add(Camera3D.new())
	var node = player(noise(0.5, true), Vector3(0, 0, -2))
	node.radiation_factor = 1
	node.radiation_direction = Vector3.RIGHT
	node.label = "[b]%s[/b] é"
	facts.classes = []
	for flag in ["radiation", "sensitivity", "laser", "spotlight", "meter", "label"]:
		node.set("show_" + flag, true)
		await wait(0.1)
		var parts = drawn(node)
		facts.classes.append(parts.map(func(item): return item.get_class()))
		if flag in ["radiation", "sensitivity", "laser"]:
			var bounds = parts[0].global_transform * parts[0].get_aabb()
			facts[flag] = [bounds.position.x, bounds.end.x]
		elif flag == "label":
			facts.text = parts[0].text
		node.set("show_" + flag, false)
	await wait(0.1)
	facts.left = drawn(node).size()

	var connection = add(SoundConnection.new())
	connection.source = node
	connection.sink = add(SoundNode.new(), Vector3(4, 0, -2))
	connection.show_line = true
	await wait(0.1)
	facts.arrow = -drawn(connection)[1].position.x
	await wait(0.5)
	facts.arrow += drawn(connection)[1].position.x

	var cone = add(Node3D.new())
	cone.name = "Cone"
	var swell = Animation.new()
	swell.length = 4
	swell.track_set_path(swell.add_track(Animation.TYPE_VALUE), "Cone:position:y")
	swell.track_insert_key(0, 0, 0.0)
	swell.track_insert_key(0, 4, 10.0)
	node.animation_player = add(AnimationPlayer.new())
	node.animation_player.add_animation_library("", AnimationLibrary.new())
	node.animation_player.get_animation_library("").add_animation("swell", swell)
	node.animation = "swell"
	node.state = 0.25
	await wait(0.1)
	facts.heights = [cone.position.y]
	node.state_follows_level = true
	await wait(0.1)
	facts.heights.append(cone.position.y)

	node.show_meter = true
	node.display_color = Color.RED
	SoundEngine.save_scene(scene, "res://shown.toml")
	var copy = add(SoundEngine.load_scene("res://shown.toml"))
	var twin = copy.get_child(0)
	facts.kept = twin.show_meter and twin.label == node.label and twin.display_color == Color.RED
	facts.kept = facts.kept and copy.get_child(2).show_line
