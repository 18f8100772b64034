extends "res://stage.gd"
## Who listens, in which world, and what counts as a wall. Each scene is a series of takes.

const TAKE = 0.25

var hiss


func run():
	hiss = noise(0.5, true)
	facts.takes = {}
	for title in options.scenes:
		await call(title)
		scene.queue_free()
		scene = add(Node3D.new(), Vector3.ZERO, root)
		root.audio_listener_enable_3d = true
		await wait(0.2)


## Lets the last change settle, and notes when the take `title` begins.
func take(title):
	await wait(0.4)
	facts.takes[title] = now()
	await wait(TAKE)


func sound(position, parent = scene):
	var node = SoundNode.new()
	node.stream = hiss
	node.autoplay = true
	return add(node, position, parent)


func viewport(has_own_world, listens):
	var node = SubViewport.new()
	node.own_world_3d = has_own_world
	node.audio_listener_enable_3d = listens
	return add(node)


## A node at the origin that has what is on the player's left on its right.
func turned(node, parent = scene):
	add(node, Vector3.ZERO, parent).rotate_y(PI)
	return node


func slab(type, position, parent = scene):
	return body(type, box(Vector3(30, 30, 0.2)), position, "", parent)


func cameras():
	sound(Vector3(-2, 0, 0))
	var first = add(Camera3D.new())
	turned(Camera3D.new(), viewport(false, false))
	await take("left: beside a minimap")
	var second = turned(Camera3D.new())
	second.make_current()
	await take("right: after a cut")
	var ears = add(AudioListener3D.new())
	ears.make_current()
	await take("left: from an AudioListener3D")
	ears.clear_current()
	await take("right: once that is cleared")
	var headset = viewport(false, false)
	headset.use_xr = true
	add(XRCamera3D.new(), Vector3.ZERO, add(XROrigin3D.new(), Vector3.ZERO, headset))
	await take("left: in a headset beside a spectator")
	headset.free()
	await take("right: once the headset is gone")
	var screen = viewport(false, true)
	add(Camera3D.new(), Vector3.ZERO, screen)
	root.audio_listener_enable_3d = false
	await take("left: from the one viewport that is enabled")
	screen.free()
	second.free()
	first.make_current()
	await take("left: with none enabled")


func worlds():
	var camera = add(Camera3D.new())
	var preview = viewport(true, false)
	add(Camera3D.new(), Vector3.ZERO, preview)
	var item = sound(Vector3(-2, 0, 0), preview)
	await take("silent: in a world with no listener")
	preview.audio_listener_enable_3d = true
	await take("left: once that world listens")
	var other = sound(Vector3(2, 0, 0))
	await take("both: in two worlds")
	other.free()
	preview.audio_listener_enable_3d = false
	# Godot prints an error of its own if this world is freed as it is left.
	var own_world = preview.find_world_3d()
	preview.own_world_3d = false
	await take("left: once the worlds are one")
	preview.world_3d = own_world
	await take("silent: once they are two again")
	item.reparent(scene)
	item.play()
	await take("left: moved to the main world")
	item.reparent(preview)
	item.play()
	camera.free()
	await take("left: in a game that is all in a viewport")


## Steps, a sonar and a room in a world that nobody hears, and then in one that listens.
func furniture():
	add(Camera3D.new())
	var other = viewport(true, false)
	add(Camera3D.new(), Vector3.ZERO, other)
	var room = add(SoundRoom.new(), Vector3.ZERO, other)
	room.decay_time = 3
	var click = player(noise(0.05, false), Vector3.FORWARD)
	await take("silent: after a click beside another world's room")
	click.reparent(other)
	other.audio_listener_enable_3d = true
	await wait(0.1)
	click.play()
	await take("heard: after a click in that room")
	room.free()
	other.audio_listener_enable_3d = false
	body("StaticBody3D", box(Vector3(0.2, 3, 30)), Vector3(-1, 0, 0), "", other)
	var sonar = add(SonarDisplay.new(), Vector3.ZERO, other)
	await wait(0.5)
	await take("silent: another world's sonar")
	other.audio_listener_enable_3d = true
	await take("heard: that sonar")
	sonar.free()
	other.audio_listener_enable_3d = false
	body("StaticBody3D", box(Vector3(40, 1, 40)), Vector3(0, -0.5, 0), "", other)
	var feet = add(Node3D.new(), Vector3.ZERO, other)
	walker_under(feet).default_surface = "gravel"
	glide(feet, Vector3(0, 0, -7), 2.0)
	await wait(0.3)
	await take("silent: another world's steps")
	other.audio_listener_enable_3d = true
	await take("heard: those steps")
	await wait(0.5)


func own_walls():
	var game = viewport(true, true)
	add(Camera3D.new(), Vector3.ZERO, game)
	sound(Vector3(0, 0, -3), game)
	await take("open: nothing in the way")
	slab("StaticBody3D", Vector3(0, 0, -2))
	await take("open: another world's wall")
	slab("StaticBody3D", Vector3(0, 0, -2), game)
	await take("blocked: its own world's wall")


func own_things():
	var wearer = body("AnimatableBody3D", ball(0.3), Vector3.ZERO)
	wearer.sync_to_physics = false
	var origin = add(XROrigin3D.new(), Vector3.ZERO, wearer)
	add(XRCamera3D.new(), Vector3.ZERO, origin)
	var controller = add(XRController3D.new(), Vector3.ZERO, origin)
	var radio = sound(Vector3(0, 0, -3))
	await take("open: the player's body")
	var ahead = Vector3(0, 0, -0.4)
	var shield = box(Vector3(1.4, 1.4, 0.05))
	body("AnimatableBody3D", shield, ahead, "", controller).top_level = true
	await take("open: a shield that follows a controller")
	body("AnimatableBody3D", box(Vector3(0.2, 0.3, 0.05)), Vector3(0, 0, -0.15))
	await take("open: a hand outside the rig")
	var prop = body("RigidBody3D", shield, ahead)
	prop.freeze = true
	body("StaticBody3D", shield, Vector3(0, 0, -0.1), "", prop)
	await take("open: a frozen prop with a screen")
	var driver = add(RemoteTransform3D.new(), ahead * 1.5, controller)
	driver.remote_path = body("AnimatableBody3D", shield, ahead * 1.5).get_path()
	await take("open: a body that the rig drives")
	var cabinet = body("StaticBody3D", box(Vector3(2, 2, 0.3)), Vector3(0, 0, -2.5))
	await take("blocked: a cabinet")
	radio.reparent(cabinet)
	radio.play()
	await take("open: the sound's own cabinet")
	for type in ["AnimatableBody3D", "StaticBody3D"]:
		var door = body(type, box(Vector3(1, 2, 0.05)), Vector3(0, 0, -0.9))
		await take("blocked: a door that is a " + type)
		door.free()
	var anchored = slab("StaticBody3D", Vector3(0, 0, -1), origin)
	await take("blocked: a real wall under the origin")
	anchored.free()
	var cabin = slab("StaticBody3D", Vector3(0, 0, -1))
	wearer.reparent(cabin)
	origin.reparent(cabin)
	await take("blocked: a cabin that the player rides in")


func building():
	add(Camera3D.new())
	var house = slab("StaticBody3D", Vector3(0, 0, -2))
	add(CollisionShape3D.new(), Vector3(9, 0, 5), house).shape = box(Vector3.ONE)
	sound(Vector3(0, 0, -1), house)
	await take("blocked: the building that the sound is in")


## Sounds start behind a wall: with the level, from a pool, and 200 at once.
func starts():
	add(Camera3D.new())
	slab("StaticBody3D", Vector3(0, 0, -2))
	var pooled = sound(Vector3(0, 0, -4))
	await first_moments("with the level")
	pooled.position.z = 4
	pooled.play()
	await wait(0.3)
	pooled.stop()
	await wait(0.1)
	pooled.position.z = -4
	pooled.play()
	await first_moments("from a pool")
	for index in 200:
		sound(Vector3(index % 20 * 0.2 - 2, index / 20 * 0.2 - 1, -4)).volume_db = -20
	await first_moments("200 at once")


func first_moments(title):
	facts.takes[title] = now()
	await wait(1.2)
	scene.propagate_call("stop")
	await wait(0.2)
