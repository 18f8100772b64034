extends "res://stage.gd"
## Gives every number of every class values that no user should, one at a time and then at random.

const WILD = [NAN, INF, -INF, 1e38, -1e38, 1e-38, 0.0, -1.0]

var random = RandomNumberGenerator.new()


func run():
	random.seed = int(options.seed)
	var targets = build()
	var knobs = []
	for target in targets:
		for property in ClassDB.class_get_property_list(target.get_class(), true):
			if spoil(target.get(property.name), 0.0) != null:
				knobs.append([target, property.name, target.get(property.name)])
	facts.knobs = knobs.size()
	for knob in knobs:
		for number in WILD:
			knob[0].set(knob[1], spoil(knob[2], number))
			await stir(targets)
		knob[0].set(knob[1], knob[2])
	for turn in 600:
		var knob = knobs[random.randi() % knobs.size()]
		var number = WILD[random.randi() % WILD.size()]
		knob[0].set(knob[1], spoil(knob[2], [number, random.randfn(0, 30)][turn % 2]))
		call_wildly(targets[random.randi() % targets.size()], number)
		await stir(targets)
	for child in scene.get_children():
		child.queue_free()
	await wait(0.5)
	add(Camera3D.new())
	player(noise(0.5, true), Vector3.FORWARD)
	await wait(0.5)


func build():
	var origin = add(XROrigin3D.new())
	var head = add(XRCamera3D.new(), Vector3.UP * 1.6, origin)
	var loose = body("SoundBody", ball(0.1), Vector3(0, 0.2, -1), "metal")
	var loop = player(noise(0.5, true), Vector3(1, 1, 0))
	var all = [loose, loop, loose.get_node("Sound").material, surface("gravel", add_floor())]
	loop.crumple = SoundCrumple.from_preset("can")
	loop.mappings = [SoundMapping.new()]
	all.append_array([loop.crumple, loop.mappings[0], add(SoundListener.new(), Vector3.ZERO, head)])
	for type in ["SoundHand", "FootstepWalker", "HumanJoystick", "SonarDisplay", "Pieglass"]:
		all.append(add(ClassDB.instantiate(type), Vector3.ZERO, origin))
	all.append(add(SoundManipulator.new(), Vector3.ZERO, origin))
	all.append(add(SoundRoom.new(), Vector3.UP))
	var glass = origin.find_children("*", "Pieglass", false, false)[0]
	glass.menu = PieMenu.new()
	glass.menu.wedges = [PieWedge.new()]
	glass.open()
	all.append(glass.menu.wedges[0])
	var line = add(SoundConnection.new())
	line.source = loop
	line.sink = add(SoundNode.new(), Vector3(-1, 1, 0))
	line.sink.effect = SoundEffect.new()
	return all + [line, line.sink.effect]


## Strikes the body, walks, and goes on to another effect.
func stir(targets):
	var kinds = ["delay", "band_pass", "flanger", "pitch_shift", "distortion", "reverb"]
	targets[-1].kind = kinds[ticks / 3 % kinds.size()]
	if ticks % 5 == 0:
		targets[0].position = Vector3(0, 0.11, -1)
		targets[0].apply_central_impulse(Vector3.DOWN)
	scene.get_child(0).position = Vector3(sin(ticks * 0.02), 0, 0)
	await physics_frame


func call_wildly(target, number):
	for method in ClassDB.class_get_method_list(target.get_class(), true):
		var blanks = method.args.map(func(item): return type_convert(0.0, item.type))
		var values = blanks.map(func(item): return spoil(item, number))
		if values and not values.has(null) and not method.name.begins_with("set_"):
			target.callv(method.name, values)


## `number` in the form of `value`, or null if that holds no numbers.
func spoil(value, number):
	var forms = {
		TYPE_FLOAT: number,
		TYPE_INT: int(clampf(number, 0, 255)) if is_finite(number) else 255,
		TYPE_VECTOR2: Vector2(number, 1),
		TYPE_VECTOR3: Vector3(number, number, 0),
		TYPE_COLOR: Color(number, number, number),
		TYPE_PACKED_FLOAT32_ARRAY: PackedFloat32Array([number, 1, number, 0]),
		TYPE_PACKED_VECTOR2_ARRAY: PackedVector2Array([Vector2(number, number)]),
		TYPE_PACKED_VECTOR3_ARRAY: PackedVector3Array([Vector3(440, 1, 1) * number]),
	}
	return forms.get(typeof(value))
