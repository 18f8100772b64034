extends "res://stage.gd"
## A head walks from wood onto gravel, and then stands and sways.


func run():
	for side in [[-1, "wood"], [1, "gravel"]]:
		var ground = body("StaticBody3D", box(Vector3(8, 1, 4)), Vector3(4 * side[0], -0.5, 0))
		add(FootstepSurface.new(), Vector3.ZERO, ground).preset = side[1]
	var origin = add(XROrigin3D.new())
	var head = add(XRCamera3D.new(), Vector3(-4.2, 1.6, 0), origin)
	var walker = add(FootstepWalker.new(), Vector3.ZERO, origin)
	facts.steps = []
	walker.stepped.connect(
		func(foot, surface, _strength): facts.steps.append([now(), foot, surface])
	)
	await glide(head, Vector3(4.2, 1.6, 0), 6.0)
	await wait(1.0)
	for sway in 4:
		await glide(head, Vector3(4.2, 1.6, 0.1 * (-1) ** sway), 0.5)
