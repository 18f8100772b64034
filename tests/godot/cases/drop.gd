extends "res://stage.gd"
## A ball falls on the left of the camera, which listens.


func run():
	add(Camera3D.new(), Vector3(0, 1.6, 0))
	add_floor()
	var start = Vector3(-options.left, options.height + 0.1, 0)
	log_impacts(body(options.type, ball(0.1), start, "wood"))
	await wait(4.0)
