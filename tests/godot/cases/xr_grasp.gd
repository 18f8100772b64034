extends "res://headset.gd"
## The right controller's squeeze picks a ball up, and its swing throws it.


func run():
	var start = Vector3(0.3, 1.5, -0.4)
	var place = hands.right.global_position + Vector3.DOWN * 0.11
	body("StaticBody3D", box(Vector3.ONE * 0.1), place + Vector3.DOWN * 0.1)
	var sphere = body("SoundBody", ball(0.05), place, "wood")
	hands.right.released.connect(func(_body): facts.speed = -sphere.linear_velocity.z)
	await wait(0.3)
	set_hand("right", start, Vector3.ZERO, 0.7)
	await wait(0.5)
	await swing("right", start, start + Vector3.UP * 0.3, 0.6, 0.7)
	await wait(0.5)
	facts.lifted = sphere.position.y - place.y
	start.y += 0.3
	await swing("right", start, start + Vector3.FORWARD, 2.0, 0.7)
	await swing("right", start + Vector3.FORWARD, start + Vector3.FORWARD * 1.8, 2.0)
