extends "res://stage.gd"
## Noise on the left until the test makes the file "stop". The file "mute" mutes the Master bus.


func run():
	add(SoundListener.new())
	player(noise(1.0, true), Vector3(-1, 0, 0))
	FileAccess.open("res://playing", FileAccess.WRITE)
	while not FileAccess.file_exists("res://stop"):
		AudioServer.set_bus_mute(0, FileAccess.file_exists("res://mute"))
		await wait(0.05)
