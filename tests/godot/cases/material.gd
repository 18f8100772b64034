extends "res://stage.gd"
## Materials that are saved, loaded, fitted and changed while they sound.


func run():
	add(Camera3D.new(), Vector3(0, 1, 1))
	var material = SoundMaterial.from_preset("metal")
	facts.presets = [material.preset]
	# Wood's, which is the default and so is left out of the file.
	material.density = SoundMaterial.new().density
	material.modes = [Vector3(500, 4, 1)]
	ResourceSaver.save(material, "res://saved.tres")
	var loaded = ResourceLoader.load("res://saved.tres", "", ResourceLoader.CACHE_MODE_IGNORE)
	facts.presets.append(loaded.preset)
	facts.same = ["density", "youngs_modulus", "damping", "bounce", "modes"].all(
		func(figure): return loaded.get(figure) == material.get(figure)
	)

	var bar = body("StaticBody3D", box(Vector3(0.4, 0.01, 0.04)), Vector3.ZERO, "metal")
	await knock()
	bar.scale = Vector3.ONE * 2
	await knock()
	bar.get_node("Sound").material.youngs_modulus *= 4
	await knock()
	bar.get_node("Sound").material = load("res://fitted.tres")
	await knock()


func knock():
	var pellet = body("SoundBody", ball(0.01), Vector3(0, 0.2, 0))
	pellet.mass = 0.05
	await wait(1.0)
	pellet.free()
