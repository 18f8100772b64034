extends "res://stage.gd"
## What happens to nodes while their sound is on its way. Each scene is played with that, and then
## without, and `facts` has the times at which the two begin.


func run():
	add(Camera3D.new())
	for name in options.scenes:
		facts[name] = []
		for is_disturbed in [true, false]:
			var stage = add(Node3D.new())
			await wait(0.1)
			facts[name].append(now())
			await call(name, stage, is_disturbed)
			stage.free()
			await wait(0.4)


func shooter(stage, position, seconds):
	var node = SoundNode.new()
	node.stream = noise(seconds, false)
	return add(node, position, stage)


func freed_on_finished(stage, is_disturbed):
	var node = shooter(stage, Vector3(0, 0, -60), 0.2)
	if is_disturbed:
		node.finished.connect(node.queue_free)
	node.play()
	await wait(0.6)


func echo_of_a_removed_node(stage, is_disturbed):
	var node = shooter(stage, Vector3(0, 0, -5), 0.05)
	var echo = SoundEffect.new()
	echo.time = 0.1
	echo.feedback = 0.3
	node.effect = echo
	node.play()
	await wait(0.15)
	if is_disturbed:
		stage.remove_child(node)
	await wait(1.2)
	node.free()


func pooled(stage, is_disturbed):
	var node = shooter(stage, Vector3.ZERO, 0.05)
	for distance in [150, 2, 60, 10]:
		if not is_disturbed:
			node = shooter(stage, Vector3.ZERO, 0.05)
		node.position = Vector3(0, 0, -distance)
		node.play()
		await wait(0.1)
	await wait(0.3)


func origin_shift(stage, is_disturbed):
	add(SoundRoom.new(), Vector3.ZERO, stage)
	shooter(stage, Vector3(1, 0, -1), 0.5).play()
	shooter(stage, Vector3(0, 0, -100), 0.1).play()
	await wait(0.2)
	if is_disturbed:
		scene.position.x += 64
	await wait(0.5)


func broken_on_impact(stage, is_disturbed):
	body("StaticBody3D", box(Vector3(40, 1, 40)), Vector3(0, -0.5, 0), "", stage)
	var bottle = body(options.type, ball(0.05), Vector3(0, 0.3, -15), "glass", stage)
	var sound = bottle.get_node("Sound")
	if is_disturbed:
		sound.impacted.connect(func(_speed, _at): bottle.queue_free(), CONNECT_ONE_SHOT)
	await wait(1.5)


func put_back_on_impact(stage, is_disturbed):
	body("StaticBody3D", box(Vector3(40, 1, 40)), Vector3(0, -0.5, 0), "", stage)
	var bar = body("RigidBody3D", box(Vector3(0.6, 0.02, 0.3)), Vector3(0, 0.2, -2), "metal", stage)
	bar.get_node("Sound").material.resting_decay = 0
	await bar.get_node("Sound").impacted
	bar.freeze = true
	if is_disturbed:
		bar.position.y = -1000
	await wait(1.5)


func echo_of_a_pooled_node(stage, is_disturbed):
	var node = shooter(stage, Vector3(0, 0, -5), 0.05)
	node.effect = SoundEffect.new()
	node.effect.time = 0.1
	node.effect.feedback = 0.3
	node.finished.connect(func(): node.position.y = -1000 if is_disturbed else 0)
	node.play()
	await wait(1.35)
