extends "res://stage.gd"
## Bodies that scripts move: a character jumps and walks into a wall, and a door slams.


func run():
	add(Camera3D.new(), Vector3(0, 1, 3))
	add_floor()
	log_impacts(body("StaticBody3D", box(Vector3(0.1, 3, 4)), Vector3(2, 1.5, 0), "wood"), "wall")
	var capsule = CapsuleShape3D.new()
	var character = body("CharacterBody3D", capsule, Vector3(0, 1.5, 0), "metal")
	log_impacts(character, "character")
	for tick in 150:
		character.velocity.y -= 9.8 / 60
		character.velocity.x = 2.0 if tick > 60 else 0.0
		character.move_and_slide()
		await physics_frame
	character.queue_free()
	await wait(0.5)

	body("StaticBody3D", box(Vector3(0.1, 2, 0.1)), Vector3(-4, 1.1, 0))
	var door = body("AnimatableBody3D", box(Vector3(0.05, 1, 1)), Vector3(-3.175, 1.1, 0), "wood")
	log_impacts(door, "door")
	await wait(0.5)
	await glide(door, Vector3(-3.925, 1.1, 0), 0.5)
	await wait(1.0)
	body("RigidBody3D", ball(0.02), Vector3(-3.925, 2.12, 0.3))
	await wait(1.0)
