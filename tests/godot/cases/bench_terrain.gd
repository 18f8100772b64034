extends "res://stage.gd"
## Adds a terrain of 500,000 triangles under a hand and a ball, and times Clangor's next ticks.

var _started = 0


func prepare():
	physics_frame.connect(func(): _started = Time.get_ticks_usec())


func run():
	var mesh = PlaneMesh.new()
	mesh.size = Vector2(500, 500)
	mesh.subdivide_width = 499
	mesh.subdivide_depth = 499
	var shape = mesh.create_trimesh_shape()
	add(SoundHand.new(), Vector3.UP * 0.1)
	facts.ticks = []
	physics_frame.connect(func(): facts.ticks.append((Time.get_ticks_usec() - _started) / 1e3))
	var began = Time.get_ticks_usec()
	body("StaticBody3D", shape, Vector3.ZERO)
	facts.adding = (Time.get_ticks_usec() - began) / 1e3
	body("SoundBody", ball(0.1), Vector3(1, 1, 0), "wood")
	await wait(1.0)
