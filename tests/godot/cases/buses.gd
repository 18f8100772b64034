extends "res://radio.gd"
## Plays each kind of thing that has a `bus` for a second, and mutes that bus's parent halfway.


func run():
	for key in ["Sound", "Steps"]:
		AudioServer.add_bus()
		AudioServer.set_bus_name(AudioServer.bus_count - 1, key)
	AudioServer.set_bus_send(2, "Sound")
	var ears = add(Camera3D.new(), Vector3.UP)
	add_floor()
	var sound = radio(tone(300))
	sound.play()
	await heard_then_muted("node", sound)
	await heard_then_muted("sonar", add(SonarDisplay.new(), Vector3.UP))
	var walker = walker_under(ears)
	walker.source = "gait"
	walker.position.y = -1
	physics_frame.connect(func(): ears.position.x += 0.04)
	await heard_then_muted("walker", walker)


func heard_then_muted(key, node):
	node.bus = "Steps"
	if node is SonarDisplay:
		physics_frame.connect(node.set_ranges.bind([1.0]))
	AudioServer.set_bus_mute(1, false)
	mark(key)
	await wait(1.0)
	AudioServer.set_bus_mute(1, true)
	await wait(1.0)
	node.free()
	await wait(0.5)
