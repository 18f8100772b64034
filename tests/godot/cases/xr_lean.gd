extends "res://headset.gd"
## The player leans left, stands up again, and then leans toward a wall 3 m ahead.


func lean(offset, seconds):
	set_head(Vector3(0, 1.6, 0) + offset, Quaternion.IDENTITY)
	await wait(seconds)
	var from = head.global_position
	await wait(0.5)
	var velocity = (head.global_position - from) / 0.5
	facts.velocities.append([velocity.x, velocity.z])


func run():
	add_floor()
	body("StaticBody3D", box(Vector3(40, 9, 1)), Vector3(0, 0, head.global_position.z - 3.5))
	var stick = add(HumanJoystick.new(), Vector3.ZERO, head.get_parent())
	var start = head.global_position
	stick.max_speed = 1.5
	stick.vignette = 0.5
	facts.velocities = []
	await wait(0.2)
	await lean(Vector3.LEFT * 0.45, 1.0)
	await lean(Vector3.ZERO, 1.0)
	await lean(Vector3.FORWARD * 0.45, 2.5)
	facts.ahead = start.z - head.global_position.z
