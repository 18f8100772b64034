extends "res://stage.gd"
## Walks through a level of rooms, each 8 m square with 3,125 triangles and 16 colliders more, while
## 256 sources sound and a door swings. It notes what each thread takes.

const SECONDS = 8.0

var _started = 0
var _ticks = []
var _random = RandomNumberGenerator.new()


func prepare():
	physics_frame.connect(func(): _started = Time.get_ticks_usec())


func first_line(path, start = ""):
	var file = FileAccess.open(path, FileAccess.READ)
	var line = file.get_line()
	while not line.begins_with(start):
		line = file.get_line()
	return line


## The processor time of the worker's threads, in s.
func worker_seconds():
	var total = 0.0
	for task in DirAccess.get_directories_at("/proc/self/task"):
		if first_line("/proc/self/task/%s/comm" % task) == "clangor worker":
			total += first_line("/proc/self/task/%s/schedstat" % task).get_slice(" ", 0).to_int() / 1e9
	return total


func slab(from, to):
	var mesh = BoxMesh.new()
	mesh.size = to - from
	mesh.subdivide_width = int(mesh.size.x * 1.5)
	mesh.subdivide_height = int(mesh.size.y * 1.5)
	mesh.subdivide_depth = int(mesh.size.z * 1.5)
	return Transform3D(Basis(), (from + to) / 2) * mesh.get_faces()


func room_faces():
	var faces = slab(Vector3(0, -0.3, 0), Vector3(8, 0, 8))
	faces += slab(Vector3(0, 3.2, 0), Vector3(8, 3.5, 8))
	var side = slab(Vector3.ZERO, Vector3(3.4, 3.2, 0.3))
	side += slab(Vector3(4.6, 0, 0), Vector3(8, 3.2, 0.3))
	side += slab(Vector3(3.4, 2.2, 0), Vector3(4.6, 3.2, 0.3))
	faces += side + Transform3D(Basis(Vector3.UP, -PI / 2), Vector3(0.3, 0, 0)) * side
	var statue = SphereMesh.new()
	statue.radial_segments = 12
	statue.rings = 7
	while faces.size() < 3 * 3125:
		faces += Transform3D(Basis(), corner_place(0.5)) * statue.get_faces()
	return faces.slice(0, 3 * 3125)


## Somewhere in a room, clear of the ways between its doors.
func corner_place(height):
	var along = func(): return _random.randf_range(1.0, 2.8) + 4.3 * (_random.randi() % 2)
	return Vector3(along.call(), height, along.call())


func build(side):
	var level = Node3D.new()
	var faces = room_faces()
	for index in side * side:
		var origin = 8.0 * Vector3(index % side - side / 2, 0, index / side - side / 2)
		var shape = ConcavePolygonShape3D.new()
		shape.set_faces(Transform3D(Basis(), origin) * faces)
		body("StaticBody3D", shape, Vector3.ZERO, "", level)
		for prop in 16:
			var size = Vector3(_random.randf(), _random.randf(), _random.randf()) + Vector3.ONE * 0.2
			body("StaticBody3D", box(size), origin + corner_place(size.y / 2), "", level).rotate_y(prop)
	return level


func run():
	_random.seed = 1
	SoundEngine.stop_recording()
	var ears = add(SoundListener.new(), Vector3(-4, 1.6, 4))
	var level = build(int(options.side))
	var door = body("AnimatableBody3D", box(Vector3(1.3, 2.3, 0.05)), Vector3(4, 1.1, 0.15), "", level)
	var stream = noise(1.0, true)
	for index in 256:
		var room = 8.0 * Vector3(index % 8 - 4, 0, index / 8 % 8 - 4)
		player(stream, room + corner_place(1.7)).volume_db = -12 - index % 13
	await wait(1.0)
	scene.add_child(level)
	var loaded = Time.get_ticks_usec()
	await physics_frame
	await physics_frame
	while SoundEngine.get_stats().pending > 0:
		await physics_frame
	facts.ready = (Time.get_ticks_usec() - loaded) / 1e6
	await wait(2.0)
	physics_frame.connect(func(): _ticks.append((Time.get_ticks_usec() - _started) / 1e3))
	var before = [worker_seconds(), Time.get_ticks_usec()]
	facts.loads = []
	for tick in int(SECONDS * 60):
		ears.position.x += 1.4 / 60
		door.position.x = 4 + 1.3 * smoothstep(-0.5, 0.5, sin(tick / 30.0))
		await physics_frame
		if tick % 15 == 0:
			facts.loads.append(SoundEngine.get_stats().load)
	facts.worker = (worker_seconds() - before[0]) / (Time.get_ticks_usec() - before[1]) * 1e6
	facts.ticks = _ticks.duplicate()
	facts.megabytes = first_line("/proc/self/status", "VmRSS").to_int() / 1024.0
	SoundEngine.start_recording("res://heard.wav")
	await wait(0.3)
