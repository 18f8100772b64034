extends "res://stage.gd"
## A tone on the left for a second, while a ball bounces on the right.


func run():
	add(Camera3D.new(), Vector3.UP)
	add_floor()
	await wait(0.2)
	player(SoundEngine.get_phrase("tone"), Vector3(-2, 1, 0))
	body("SoundBody", ball(0.05), Vector3(1, 0.5, 0), "steel")
	await wait(1.0)
