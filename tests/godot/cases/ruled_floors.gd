extends "res://level.gd"
## Floors that are wood, steel and gravel in strips along X. A walker crosses each, and a prop is
## dropped on each strip.

const TITLES = ["wood_planks.001", "M_RustySteel_02", "Gravel"]
const SIZE = Vector3(12, 0.2, 4)
const MIDDLE = Vector3(6, -0.1, 0)

var holder
var terrain = RID()
var slab = box(SIZE)


func run():
	add(Camera3D.new(), Vector3(6, 1.6, 3))
	add(rules).debug_overlay = true
	facts.floors = {}
	var walker = walker_under(scene)
	for kind in ["triangles", "large", "meshes", "apart", "grid", "csg", "callback", "by_hand"]:
		holder = add(Node3D.new())
		call(kind)
		var steps = []
		var blows = []
		for strip in 3:
			walker.position = Vector3(4 * strip + 0.8, 0, 1)
			await wait(1.2)
			facts.steps.clear()
			prop("Ball", "", holder, Vector3(4 * strip + 2, 0.6, -1))
			await glide(walker, walker.position + Vector3.RIGHT * 2, 1.3)
			steps.append(facts.steps.map(func(step): return step[2]))
			blows.append("\n".join(labels()))
		facts.floors[kind] = [steps, blows]
		holder.free()
		rules.set_surface_callback(Callable())
		if terrain:
			PhysicsServer3D.free_rid(terrain)
			terrain = RID()


func triangles(cells = 1):
	var node = MeshInstance3D.new()
	node.mesh = strips(TITLES, cells)
	add(node, Vector3.ZERO, holder)
	return body("StaticBody3D", slab, MIDDLE, "", node)


func large():
	triangles(60)


func meshes(parent = body("StaticBody3D", slab, MIDDLE, "", holder)):
	for strip in 3:
		show_box(parent, Vector3.ONE, TITLES[strip], Vector3(4 * strip - 4, 0, 0)).scale = Vector3(
			4, 0.2, 4
		)


## The colliders are in one branch of the tree, and what is seen is in another.
func apart():
	body("StaticBody3D", slab, MIDDLE, "", holder)
	meshes(add(Node3D.new(), MIDDLE, holder))


func grid():
	var map = GridMap.new()
	map.mesh_library = MeshLibrary.new()
	map.cell_size = Vector3(4, 0.2, 4)
	for strip in 3:
		map.mesh_library.create_item(strip)
		map.mesh_library.set_item_name(strip, TITLES[strip])
		map.mesh_library.set_item_shapes(strip, [box(map.cell_size), Transform3D()])
		map.set_cell_item(Vector3i(strip, -1, 0), strip)
	add(map, Vector3(0, 0, -2), holder)


func csg():
	var whole = add(CSGCombiner3D.new(), MIDDLE, holder)
	whole.use_collision = true
	for strip in 3:
		var part = add(CSGBox3D.new(), Vector3(4 * strip - 4, 0, 0), whole)
		part.size = Vector3(4, 0.2, 4)
		part.material = look(TITLES[strip])


func callback():
	terrain = PhysicsServer3D.body_create()
	PhysicsServer3D.body_set_mode(terrain, PhysicsServer3D.BODY_MODE_STATIC)
	PhysicsServer3D.body_add_shape(terrain, slab.get_rid(), Transform3D(Basis(), MIDDLE))
	PhysicsServer3D.body_attach_object_instance_id(terrain, holder.get_instance_id())
	PhysicsServer3D.body_set_space(terrain, root.world_3d.space)
	rules.set_surface_callback(
		func(collider, place): return TITLES[int(place.x / 4)] if collider == holder else ""
	)


func by_hand():
	var own = triangles()
	surface("mud", own)
	voice(own, "glass")
