extends "res://level.gd"
## A SoundRules node gives bodies their sound. `facts.takes` has when each drop begins.

var camera


func run():
	camera = add(Camera3D.new(), Vector3(0, 1.6, 1))
	facts.takes = {}
	await call(options.scene)


func take(title, node):
	# A ball does not rattle, so its takes are alike.
	node.get_node("Shape").shape = ball(0.1)
	facts.takes[title] = now()
	await wait(0.9)
	node.free()
	await wait(1.6)


## Props fall on a floor that the rules do not cover.
func sounds():
	add_floor()
	var level = add(Node3D.new())
	AudioServer.add_bus()
	AudioServer.set_bus_name(1, "Props")
	AudioServer.set_bus_volume_db(1, -9)
	rules.rules = [
		rule({"node_name": "Quiet", "volume_db": -12, "material_preset": "metal"}),
		rule({"node_name": "Routed", "bus": "Props", "material_preset": "metal"}),
		rule({"node_name": "Mute", "silent": true}),
	]
	add(rules, Vector3.ZERO, level)
	facts.impacts = []
	rules.impacted.connect(func(node, speed, _at): facts.impacts.append([node.name, speed]))
	for shown in ["M_RustySteel_02", "wood_planks.001", "BlackRubber", "Material.001"]:
		await take(shown, prop("Thing", shown, level))
	for preset in ["metal", "wood", "rubber"]:
		var voiced = prop("Voiced", "Stone", level)
		voice(voiced, preset)
		# A SoundNode's material would make a SoundBody bounce, and ring on in the air. A rule's does not.
		voiced.physics_material_override = PhysicsMaterial.new()
		await take(preset, voiced)
	for title in ["Quiet", "Routed", "Mute"]:
		await take(title, prop(title, "", level))
	await take("outside", prop("Outside", "Steel"))
	var pooled = prop("Pooled", "Steel", level)
	await wait(0.1)
	level.remove_child(pooled)
	await wait(0.1)
	level.add_child(pooled)
	await take("pooled", pooled)
	var last = prop("Last", "Steel", level)
	await wait(0.1)
	rules.free()
	await wait(0.05)
	facts.reported = PhysicsServer3D.body_get_max_contacts_reported(last.get_rid())
	await take("no rules", last)


func conditions():
	var slippery = PhysicsMaterial.new()
	var own = SoundMaterial.from_preset("glass")
	own.density = 3000
	rules.words = {"mithril": "steel", "bottle": ""}
	rules.rules = [
		rule({"group": "pots", "material_preset": "ceramic"}),
		rule({"collision_layers": 4 | 8, "material_preset": "stone"}),
		rule({"node_name": "tyre*", "material_preset": "plastic"}),
		rule({"metadata_name": "kind", "metadata_value": "Parcel", "material_preset": "cardboard"}),
		rule({"physics_material": slippery, "material": own}),
		rule({"visible_material": "T_0?", "material_preset": "rubber"}),
		rule({"node_path": ^"Shelf/One", "surface": "gravel"}),
		rule({"node_name": "Oak", "collision_layers": 16, "volume_db": -3}),
		rule({"node_name": "Arrow", "material_preset": "metal"}),
	]
	add(rules)
	var kitchen = add(Node3D.new())
	kitchen.add_to_group("pots")
	prop("InGroup", "Steel", kitchen)
	prop("OnLayer").collision_layer = 8
	prop("Tyre2")
	prop("SpareTyre")
	prop("Tagged").set_meta("kind", "parcel")
	prop("Mistagged").set_meta("kind", "other")
	prop("Slippery").physics_material_override = slippery
	var textured = prop("Textured", "Material").get_child(1).material_override
	textured.albedo_texture = PlaceholderTexture2D.new()
	textured.albedo_texture.take_over_path("res://art/T_04.png")
	var shelf = add(Node3D.new())
	shelf.name = "Shelf"
	prop("One", "", shelf)
	prop("One2", "", shelf)
	prop("Oak", "Brass").collision_layer = 16
	prop("MithrilBar")
	prop("Bottle")
	var imported = show_box(scene, CUBE, "")
	imported.name = "SM_Vase_01"
	body("StaticBody3D", box(CUBE), Vector3.ZERO, "", imported).name = "Imported"
	var banded = prop("Banded", "Pine")
	show_box(banded, CUBE * 0.3, "Iron")
	var shaded = prop("Shaded").get_child(1)
	shaded.material_override = ShaderMaterial.new()
	shaded.material_override.shader = Shader.new()
	shaded.material_override.shader.code = "shader_type spatial; uniform sampler2D albedo;"
	shaded.material_override.shader.resource_name = "frosted_glass"
	for title in ["Arrow", "Robot"]:
		body("CharacterBody3D", box(CUBE), Vector3.ZERO).name = title
	var capsule = body("RigidBody3D", CapsuleShape3D.new(), Vector3.ZERO)
	capsule.name = "Upright"
	capsule.lock_rotation = true
	var house = prop("House")
	prop("Jar", "", house)
	rules.rules.append(rule({"node_path": ^"../House", "exact": true, "material_preset": "stone"}))
	var controller = add(XRController3D.new(), Vector3.ZERO, add(XROrigin3D.new()))
	body("AnimatableBody3D", box(CUBE), Vector3.ZERO, "", controller).name = "Hand"
	var room = add(Node3D.new())
	add(SoundRules.new(), Vector3.ZERO, room).rules = [
		rule({"node_name": "Inner", "material_preset": "glass"})
	]
	prop("InnerTyre", "", room).add_to_group("pots")
	prop("Tyre3", "", room)
	await wait(0.1)
	facts.given = {}
	for row in rules.get_report():
		facts.given[row.body.name] = [row.material.preset if row.material else "none", row.rule]
	facts.warnings = rules.get_warnings()


func mistakes():
	add_floor()
	rules.words = {"foo": "cheese"}
	rules.rules = [
		rule({"node_name": "Bell", "material_preset": "brie", "surface": "lava"}),
		null,
		rule({"group": "nobody", "resource_name": "Lonely"}),
		rule({"node_name": "Bell"}),
		rule({"node_name": "Bell", "collision_layers": 2}),
		rule({"node_name": "Bullet", "warn_if_unused": false}),
		rule({"applies_to": "players"}),
	]
	add(rules)
	prop("Other").collision_layer = 2
	await take("bell", prop("Bell", "", scene, Vector3(1, 0.6, -1)))


## A packed copy of a level that has played is the same as one of a level that has not.
func saving():
	add_floor()
	prop("Crate")
	add(rules).debug_overlay = true
	for node in scene.find_children("*", "", true, false):
		node.owner = scene
	facts.saved = []
	for turn in 2:
		var packed = PackedScene.new()
		packed.pack(scene)
		var state = packed.get_state()
		var names = [state.get_connection_count(), scene.find_children("*", "", true, false).size()]
		for index in state.get_node_count():
			names.append([str(state.get_node_path(index)), state.get_node_groups(index)])
			for at in state.get_node_property_count(index):
				names.append(state.get_node_property_name(index, at))
		facts.saved.append(names.filter(func(entry): return not "velocity" in str(entry)))
		await wait(0.6)
		rules.debug_overlay = false
		await wait(0.1)
		rules.debug_overlay = true


## In a level too large to look at in every tick, bodies at rest are woken in several ways.
func waking():
	add_floor()
	add(rules)
	var all = []
	for index in 1500:
		all.append(prop("", "", scene, Vector3(index % 40 * 0.5 - 10, 0.1, index / 40 * -0.5)))
		all[-1].freeze_mode = RigidBody3D.FREEZE_MODE_KINEMATIC
	all[3].position.y = 0.6
	all[3].freeze = true
	await wait(0.2)
	var heard = {}
	rules.impacted.connect(func(node, speed, _at): heard.get_or_add(all.find(node), []).append(speed))
	await wait(2.0)
	facts.at_rest = [heard.size(), SoundEngine.get_stats().voices]
	all[0].apply_central_impulse(Vector3.UP * 2)
	all[1].sleeping = false
	all[1].linear_velocity = Vector3.UP * 2
	all[3].freeze = false
	all[2].freeze = true
	all[2].collision_mask = 0
	await glide(all[2], all[2].position + Vector3.UP * 0.2, 0.1)
	await glide(all[2], all[2].position + Vector3.DOWN * 0.2333, 7.0 / 60)
	await wait(0.6)
	facts.heard = range(4).map(func(index): return heard.get(index, [0]).max())


func overlay():
	add_floor().name = "StoneFloor"
	rules.rules = [rule({"node_name": "Mute", "silent": true, "resource_name": "[b]Hush"})]
	add(rules).debug_overlay = true
	prop("Jar", "Glass")
	prop("Mute", "", scene, Vector3(1, 0.6, -1))
	body("RigidBody3D", null, Vector3(-1, 1, -1)).name = "Shapeless"
	body("CharacterBody3D", ball(0.3), Vector3(0, 1, -3)).name = "Guard"
	prop("Off", "", scene, Vector3(-1, 0.6, -2)).process_mode = Node.PROCESS_MODE_DISABLED
	await wait(0.7)
	facts.shown = labels()
	rules.debug_overlay = false
	await wait(0.1)
	facts.hidden = labels()


## Each level has rules of its own, and the next one comes in the tick in which it is freed.
func levels():
	add_floor()
	rules.free()
	facts.heard = []
	for turn in 4:
		var level = Node3D.new()
		var own = add(SoundRules.new(), Vector3.ZERO, level)
		own.debug_overlay = true
		own.rules = [rule({"applies_to": "players"})]
		own.set_surface_callback(func(_collider, _place): return "")
		own.impacted.connect(func(_body, _speed, _at): facts.heard.append(turn), CONNECT_ONE_SHOT)
		prop("Crate", "", level)
		var music = add(AudioStreamPlayer3D.new(), Vector3.ZERO, level)
		music.stream = tone(300)
		music.autoplay = true
		add(level)
		await wait(0.5)
		if turn < 3:
			level.free()
