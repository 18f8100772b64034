extends "res://stage.gd"
## Boxes meet floors and walls of any size, and weigh anything. `facts.scenes` has when each begins.


func run():
	facts.scenes = {}
	add(Camera3D.new(), Vector3(0, 1.6, 5))
	await call(options.scene)


func floors():
	await drop("alone", box(Vector3(4, 0.2, 4)), 0.1, "")
	for side in [4.0, 100.0, 2000.0]:
		for thickness in [0.02, 0.2, 30.0]:
			for material in ["wood", "stone"]:
				var title = "%s, %s by %s m" % [material, side, thickness]
				await drop(title, box(Vector3(side, thickness, side)), thickness / 2, material)
	var mesh = PlaneMesh.new()
	mesh.size = Vector2(300, 300)
	await drop("mesh", mesh.create_trimesh_shape(), 0.0, "wood")
	var map = HeightMapShape3D.new()
	map.map_width = 129
	map.map_depth = 129
	await drop("height map", map, 0.0, "stone")
	await drop("plane", WorldBoundaryShape3D.new(), 0.0, "wood")
	var disc = CylinderShape3D.new()
	disc.radius = 60
	await drop("disc", disc, disc.height / 2, "wood")
	await drop("planet", ball(200), 200.0, "stone")

	var wall = body("StaticBody3D", box(Vector3(500, 20, 0.2)), Vector3(0, 0, -0.3), "wood")
	var cube = crate(0.1, 0.5, 1.0, "wood")
	cube.linear_velocity = Vector3.FORWARD * 2
	await hear("wall", [wall, cube])


func weights():
	for material in ["wood", "metal", "plastic", "rubber"]:
		for mass in [1.0, 30.0, 1000.0, 100000.0]:
			var parts = [add_floor(), crate(0.4, mass, 0.05, material)]
			await hear("%s of %d kg" % [material, mass], parts)
	for mass in [1.0, 1000.0]:
		var parts = [add_floor(), crate(0.4, mass, 0.05, "")]
		voice(parts[0], "wood")
		await hear("floor of %d kg" % mass, parts)
		parts = [add_floor(), crate(0.4, mass, 0.0, "wood")]
		parts[1].linear_velocity = Vector3.RIGHT * 3
		await hear("slide of %d kg" % mass, parts)


func crate(side, mass, height, material):
	var prop = body("RigidBody3D", box(Vector3.ONE * side), Vector3.UP * (side / 2 + height), material)
	prop.mass = mass
	return prop


func drop(title, shape, depth, material):
	var level = body("StaticBody3D", shape, Vector3.DOWN * depth, material)
	await hear(title, [level, crate(0.1, 0.5, 0.2, "wood")])


func hear(title, parts):
	facts.scenes[title] = now()
	await wait(1.0)
	for part in parts:
		part.free()
	await wait(0.5)
