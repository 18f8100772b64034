extends "res://stage.gd"
## A tone on the left for a second, while a ball bounces on the right.


func run():
	facts.began = float(Engine.get_physics_frames()) / Engine.physics_ticks_per_second
	add(Camera3D.new(), Vector3.UP)
	add_floor()
	await wait(0.2)
	player(SoundEngine.get_phrase("tone"), Vector3(-2, 1, 0))
	body("SoundBody", ball(0.05), Vector3(1, 0.5, 0), "metal")
	await wait(1.0)
	await process_frame
	facts.pictures = Engine.get_process_frames() + 1
	facts.ticks = Engine.get_physics_frames()
