extends "res://stage.gd"
## Drops a SoundBody on every kind of collider, and notes the height at which each comes to rest.

var _balls = {}


func run():
	for kind in shapes():
		body("StaticBody3D", shapes()[kind], drop_on(kind))
	var plane = body("StaticBody3D", WorldBoundaryShape3D.new(), Vector3(0, -2, 0))
	drop_on("plane")
	body("StaticBody3D", box(Vector3.ONE), drop_on("scaled")).scale = Vector3(2, 3, 2)
	body("StaticBody3D", ball(0.5), drop_on("scaled_ball")).scale = Vector3.ONE * 2
	var polygon = CollisionPolygon3D.new()
	polygon.polygon = [Vector2(-1, 0), Vector2(-1, 0.5), Vector2(1, 0.5), Vector2(1, 0)]
	add(polygon, Vector3.ZERO, body("StaticBody3D", null, drop_on("polygon")))
	add_csg(drop_on("csg"))
	add_grid(drop_on("grid"))

	body("StaticBody3D", box(Vector3.ONE), drop_on("other_layer")).collision_layer = 2
	body("StaticBody3D", box(Vector3.ONE), drop_on("in_mask")).collision_layer = 2
	_balls.in_mask.collision_mask = 3
	drop_on("weightless")
	_balls.weightless.gravity_scale = 0
	var area = body("Area3D", box(Vector3(2, 9, 2)), drop_on("upward"))
	area.gravity_space_override = Area3D.SPACE_OVERRIDE_REPLACE
	area.gravity_direction = Vector3.UP
	body("StaticBody3D", box(Vector3.ONE), area.position + Vector3.UP * 4)

	var changing = {}
	for kind in ["freed", "disabled", "lifted", "grown", "relayered"]:
		changing[kind] = body("StaticBody3D", box(Vector3.ONE), drop_on(kind))
	var later = drop_on("added")
	await wait(0.2)
	body("StaticBody3D", box(Vector3.ONE), later)
	await wait(2.0)
	changing.freed.free()
	changing.disabled.get_node("Shape").disabled = true
	changing.grown.get_node("Shape").shape.size.y = 1.1
	changing.relayered.collision_layer = 2
	await glide(changing.lifted, changing.lifted.position + Vector3.UP * 0.5, 1.0)
	await wait(2.0)
	facts.rest = {}
	for kind in _balls:
		facts.rest[kind] = _balls[kind].position.y - 0.1
	plane.free()


## Each has its top half a metre up.
func shapes():
	var all = {"box": box(Vector3.ONE), "sphere": ball(0.5)}
	all.cylinder = CylinderShape3D.new()
	all.cylinder.height = 1
	all.capsule = CapsuleShape3D.new()
	all.capsule.radius = 0.3
	all.capsule.height = 1
	all.hull = BoxMesh.new().create_convex_shape()
	all.mesh = BoxMesh.new().create_trimesh_shape()
	all.height_map = HeightMapShape3D.new()
	all.height_map.map_data = [0.5, 0.5, 0.5, 0.5]
	return all


## Hangs a flat-bottomed body over a new place, and returns the place.
func drop_on(kind):
	var place = Vector3(4 * _balls.size(), 0, 0)
	_balls[kind] = body("SoundBody", box(Vector3(0.4, 0.2, 0.4)), place + Vector3.UP * 2)
	_balls[kind].angular_damp = 100
	return place


## A box with a pit cut out of it.
func add_csg(place):
	var solid = add(CSGBox3D.new(), place)
	solid.use_collision = true
	var pit = add(CSGBox3D.new(), Vector3.UP * 0.5, solid)
	pit.size = Vector3(0.8, 0.5, 0.8)
	pit.operation = CSGShape3D.OPERATION_SUBTRACTION


func add_grid(place):
	var grid = GridMap.new()
	grid.mesh_library = MeshLibrary.new()
	grid.mesh_library.create_item(0)
	var lowered = Transform3D().translated(Vector3.DOWN * 0.75)
	grid.mesh_library.set_item_shapes(0, [box(Vector3(2, 0.5, 2)), lowered])
	for cell in [Vector3i(0, 0, 0), Vector3i(-1, 0, 0), Vector3i(0, 0, -1), Vector3i(-1, 0, -1)]:
		grid.set_cell_item(cell, 0)
	add(grid, place)
