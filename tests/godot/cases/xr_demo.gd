extends "res://headset.gd"
## Opens every scene of the demo in the headset, and dips into a loop with a controller.


func prepare():
	await super()
	# Drawing them in software would take minutes.
	root.disable_3d = true
	scene.get_child(0).current = false
	head.free()


func run():
	facts.in_headset = []
	for title in options.scenes:
		change_scene_to_file("res://{0}/{0}.tscn".format([title]))
		await wait(0.5)
		facts.in_headset.append(current_scene.player.in_headset)
	var wand = current_scene.get_node("Player/RightWand")
	var loop = current_scene.get_node("Loops/Pad")
	facts.levels = []
	for other in loop.get_parent().get_children():
		other.playing = other == loop
	for way in [Vector3.FORWARD, Vector3.BACK]:
		loop.global_position = wand.to_global(way * 3)
		await wait(1.0)
		facts.levels.append(wand.get_child(0).get_level_db())
	facts.is_tracked = wand.get_has_tracking_data()
