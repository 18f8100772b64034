@tool
extends RefCounted
## Makes the SoundNode that stands for an AudioStreamPlayer3D.

## Godot's panner gives each ear half of the power, and an HRTF about all of it.
const PANNED_DB: float = -3.0


## A SoundNode with every setting of `player` that it has too.
static func counterpart(player: AudioStreamPlayer3D) -> SoundNode:
	var sound: SoundNode = SoundNode.new()
	for info: Dictionary in player.get_property_list():
		var property: String = info["name"]
		var usage: int = info["usage"]
		if not usage & PROPERTY_USAGE_STORAGE or property == "unique_name_in_owner":
			continue
		if property in sound or property.get_slice("/", 0) in ["metadata", "parameters"]:
			sound.set(property, player.get(property))
	sound.stream_volume_db = PANNED_DB
	return sound
