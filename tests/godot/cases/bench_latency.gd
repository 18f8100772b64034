extends "res://stage.gd"
## Plays clicks through a SoundNode or an AudioStreamPlayer3D, and notes when.


func run():
	add(Camera3D.new())
	root.audio_listener_enable_3d = true
	var node = SoundNode.new() if options.ours else AudioStreamPlayer3D.new()
	add(node, Vector3.FORWARD * 0.1)
	node.stream = noise(0.02, false)
	facts.played = []
	await wait(2.0)
	for click in 40:
		await wait(0.3)
		facts.played.append(Time.get_unix_time_from_system())
		node.play()
	await wait(0.5)
