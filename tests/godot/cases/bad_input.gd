extends "res://stage.gd"
## One good body among bad ones.


func run():
	add(Camera3D.new(), Vector3(0, 1, 1))
	add_floor()
	for mass in [0.0, -1.0, NAN]:
		bad("SoundBody", ball(0.1), "Mass%d" % scene.get_child_count()).mass = mass
	bad("SoundBody", null, "NoShape")
	bad("SoundBody", box(Vector3(1, 0, 1)), "Flat")
	bad("SoundBody", ball(NAN), "NanSize")
	bad("StaticBody3D", ConvexPolygonShape3D.new(), "EmptyHull")
	bad("RigidBody3D", null, "Shapeless")
	bad("SoundBody", ball(0.1), "Airy").get_node("Sound").material.density = -5
	bad("SoundBody", ball(0.1), "Tuneless").get_node("Sound").material.modes = [Vector3(NAN, 1, 1)]
	bad("SoundBody", ball(0.1), "Anvil").get_node("Sound").crumple = SoundCrumple.from_preset("anvil")
	var wild = bad("SoundBody", ball(0.1), "Wild")
	wild.linear_velocity = Vector3(NAN, INF, 0)
	wild.gravity_scale = NAN
	wild.apply_impulse(Vector3(INF, 0, 0))
	voice(scene, "wood").name = "Homeless"
	facts.fallback = SoundMaterial.from_preset("cheese").preset
	add(FootstepSurface.new()).preset = "lava"

	log_impacts(body("SoundBody", ball(0.1), Vector3(0, 3, 0), "wood"))
	await wait(1.5)


func bad(type, shape, title):
	var node = body(type, shape, Vector3(-3 - scene.get_child_count(), 0.1, 0), "wood")
	node.name = title
	return node
