extends "res://performer.gd"
## Two noises get a low-pass from one open menu. Then one is connected to a third node, that is
## undone, and the third is scaled.


## Notes a time from which the recording is free of the menu's own sounds.
func listen():
	await wait(0.3)
	facts.times.append(now())
	await wait(0.4)


func run():
	var first = named("First", EYE + Vector3(-1.2, 0, -2.5), noise(1.0, true))
	var second = named("Second", EYE + Vector3(1.2, 0, -2.5), noise(0.7, true))
	var third = named("Third", EYE + Vector3(0, 0, -2.5))
	facts.merge({"times": [], "opened": 0, "ticks": 0, "levels": []})
	glass.opened.connect(func(): facts.opened += 1)
	hands[picker].felt.connect(func(_amplitude, _duration): facts.ticks += 1)
	await listen()
	await toggle()
	await aim(first.position)
	await pick(["Sound", "Effect", "Low pass"])
	await listen()
	await aim(second.position)
	await pick(["Low pass"])
	await listen()

	await pick(["Back", "Back", "Wiring", "Connect"])
	await aim(third.position)
	await pick(["Connect"])
	await wait(0.3)
	facts.levels.append(third.get_level_db())
	facts.ends = lines().map(func(item): return [item.source.name, item.sink.name])
	await pick(["Back", "Undo"])
	await wait(0.5)
	facts.levels.append(third.get_level_db())
	facts.left = lines().size()
	await toggle()

	await stretch(third)
	facts.scale = third.scale.x
	facts.moved = third.position.distance_to(EYE + Vector3(0, 0, -2.5))
	glass.undo()
	facts.undone = third.scale.x
	finish()


func stretch(node):
	if options.by == "mouse":
		await point_at(node.position)
		await key(KEY_G, true)
		for notch in 8:
			button(MOUSE_BUTTON_WHEEL_UP, true, "shift")
		await settle()
		await key(KEY_G, false)
		return
	# A bare hand's ray comes from the shoulder.
	var middle = EYE + (Vector3(0, -0.13, -0.4) if fingers else Vector3(0, 0, -0.4))
	for side in fingers:
		fingers[side].pose(middle + Vector3(-0.12 if side == "left" else 0.12, 0, 0), "point")
	await settle()
	for step in [[0.12, 0.0], [0.12, 1.0], [0.18, 1.0], [0.24, 1.0], [0.24, 0.0]]:
		move("left", middle + Vector3.LEFT * step[0], step[1])
		move("right", middle + Vector3.RIGHT * step[0], step[1])
		await settle()
