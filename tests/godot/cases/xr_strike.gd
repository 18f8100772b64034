extends "res://headset.gd"
## Each hand strikes a bar below it, slowly and then fast.


func run():
	facts.blows = []
	for side in hands:
		var up = Vector3(-0.3 if side == "left" else 0.3, 1.5, -0.4)
		var place = hands[side].global_position + Vector3.DOWN * 0.35
		var bar = body("StaticBody3D", box(Vector3(0.3, 0.02, 0.08)), place, "wood")
		bar.get_node("Sound").impacted.connect(func(speed, _at): facts.blows.append(speed))
		for speed in [0.5, 2.0]:
			await wait(0.5)
			await swing(side, up, up + Vector3.DOWN * 0.42, speed)
			await wait(0.3)
			await swing(side, up + Vector3.DOWN * 0.42, up, 1.0)
	await wait(0.3)
