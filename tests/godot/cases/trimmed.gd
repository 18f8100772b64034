extends SceneTree
## A ball falls and a character walks, if Clangor is there. It names no class of Clangor's in code.


func _initialize():
	_play.call_deferred()


func _play():
	var facts = {"is_loaded": Engine.has_singleton("SoundEngine"), "steps": 0}
	if facts.is_loaded:
		var engine = Engine.get_singleton("SoundEngine")
		root.add_child(ClassDB.instantiate("SoundRules"))
		root.add_child(Camera3D.new())
		_add(StaticBody3D.new(), Vector3(40, 1, 40), Vector3(0, -1.5, 0))
		_add(RigidBody3D.new(), Vector3.ONE * 0.1, Vector3(0, 0, -1))
		var walker = ClassDB.instantiate("FootstepWalker")
		walker.stepped.connect(func(_foot, _surface, _strength): facts.steps += 1)
		root.add_child(walker)
		engine.start_recording("res://heard.wav")
		for tick in 120:
			walker.position = Vector3(1, -1, 0.025 * tick)
			await physics_frame
		facts.report = engine.get_report()
		engine.stop_recording()
	FileAccess.open("res://facts.json", FileAccess.WRITE).store_string(JSON.stringify(facts))
	quit()


func _add(body, size, position):
	var collision = CollisionShape3D.new()
	collision.shape = BoxShape3D.new()
	collision.shape.size = size
	body.add_child(collision)
	body.position = position
	root.add_child(body)
