extends "res://stage.gd"
## Noise on the left until the test makes the file "stop". The file "mute" mutes the Master bus,
## and "effect" gives that an effect which takes 20 dB.


func run():
	add(SoundListener.new())
	player(noise(1.0, true), Vector3(-1, 0, 0))
	FileAccess.open("res://playing", FileAccess.WRITE)
	while not FileAccess.file_exists("res://stop"):
		AudioServer.set_bus_mute(0, FileAccess.file_exists("res://mute"))
		if FileAccess.file_exists("res://effect") and AudioServer.get_bus_effect_count(0) == 0:
			var effect = AudioEffectAmplify.new()
			effect.volume_db = -20
			AudioServer.add_bus_effect(0, effect)
		await wait(0.05)
