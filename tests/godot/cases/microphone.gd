extends "res://stage.gd"
## Walks on snow to what the default input hears, until the test makes the file "stop".


func run():
	add(SoundListener.new(), Vector3.UP * 1.6)
	var walker = walker_under(scene)
	walker.default_surface = "deep_snow"
	walker.microphone_channels = 2
	while walker.get_active_source() != "microphones":
		await physics_frame
	FileAccess.open("res://listening", FileAccess.WRITE)
	while not FileAccess.file_exists("res://stop"):
		await wait(0.05)
