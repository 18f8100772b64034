extends "res://stage.gd"
## A mapping's source frees the mapped node while it is being read, which makes the extension panic.


class Saboteur:
	extends Node

	var victim

	func _get(property):
		if property == "level":
			victim.free()
			return 0.5
		return null


func run():
	add(Camera3D.new())
	var healthy = player(noise(0.5, true), Vector3.FORWARD)
	healthy.mappings = [SoundMapping.new()]
	healthy.mappings[0].kind = "clock"
	healthy.mappings[0].target_property = "state"
	await wait(0.5)
	print("The error that follows is made on purpose.")
	var saboteur = add(Saboteur.new())
	saboteur.victim = add(SoundRoom.new())
	var mapping = SoundMapping.new()
	mapping.source = saboteur.get_path()
	mapping.source_property = "level"
	mapping.target_property = "openness"
	saboteur.victim.mappings = [mapping]
	await wait(1.5)
	facts.state = healthy.state
