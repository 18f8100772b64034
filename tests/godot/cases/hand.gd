extends "res://stage.gd"
## A hand, moved by this script, does one thing to a body of the class `options.type`.

var hand


func run():
	add(Camera3D.new(), Vector3(0, 1.5, 0.5))
	add_floor()
	hand = add(SoundHand.new(), Vector3(0, 1.3, 0))
	facts.felt = []
	hand.felt.connect(func(amplitude, _duration): facts.felt.append([now(), amplitude]))
	await call(options.scene)


func add_bar():
	var bar = body("StaticBody3D", box(Vector3(0.4, 0.01, 0.05)), Vector3(0, 1, 0), "metal")
	log_impacts(bar)
	return bar


func pick_up(node):
	await glide(hand, node.position + Vector3.UP * 0.11, 1.0)
	hand.grip = 0.7
	await wait(0.1)
	facts.held = hand.get_held_body() == node


func damp():
	add_bar()
	await wait(0.5)
	await glide(hand, Vector3(0, 1.04, 0), 0.2)
	await glide(hand, Vector3(0, 1.07, 0), 0.1)
	await wait(0.2)
	hand.grip = 0.7 if options.grasp else 0.0
	await wait(0.6)


func push():
	var block = body(options.type, box(Vector3.ONE * 0.2), Vector3(0.4, 0.1, 0), "wood")
	log_impacts(block)
	await glide(hand, Vector3(0, 0.06, 0), 1.0)
	await glide(hand, Vector3(0.9, 0.06, 0), 1.5)
	await wait(0.5)
	facts.x = block.position.x


func throw():
	var sphere = body(options.type, ball(0.05), Vector3(1, 0.05, 0), "wood")
	await pick_up(sphere)
	await glide(hand, Vector3(1, 1.3, 0), 1.0)
	await wait(0.3)
	facts.lifted = sphere.position.y
	await glide(hand, Vector3(2, 1.3, 0), 0.25)
	hand.grip = 0
	await glide(hand, Vector3(2.2, 1.3, 0), 0.05)
	facts.speed = sphere.linear_velocity.x
	await wait(1.0)


## The hand stays clear of the bar, and only the head of the mallet reaches it.
func mallet():
	add_bar()
	var stick = body(options.type, box(Vector3(0.02, 0.02, 0.4)), Vector3(1, 0.05, 0.25), "wood")
	stick.mass = 0.2
	await wait(0.5)
	await glide(hand, stick.position + Vector3(0, 0.07, 0.15), 1.0)
	hand.grip = 0.7
	await glide(hand, Vector3(1, 1.4, 0.33), 1.0)
	await glide(hand, Vector3(0, 1.4, 0.33), 1.0)
	facts.felt.clear()
	await glide(hand, Vector3(0, 1.06, 0.33), 0.2)
	await glide(hand, Vector3(0, 1.4, 0.33), 0.2)
	await wait(0.3)
	facts.held = hand.get_held_body() == stick


## A second hand takes the ball, and the first opens.
func hand_over():
	var toy = body(options.type, ball(0.05), Vector3(1, 0.05, 0), "wood")
	await pick_up(toy)
	await glide(hand, Vector3(1, 1.11, 0), 1.0)
	var other = add(SoundHand.new(), Vector3(1.11, 1.0, 0))
	await wait(0.3)
	other.grip = 0.7
	await wait(0.1)
	hand.grip = 0.0
	await glide(other, Vector3(2.11, 1.0, 0), 1.0)
	await wait(0.2)
	facts.held = other.get_held_body() == toy and hand.get_held_body() == null
	facts.error = toy.position.distance_to(Vector3(2, 1, 0))


func squeeze():
	var can = body(options.type, ball(0.05), Vector3(1, 0.05, 0), "metal")
	var sound = can.get_node("Sound")
	sound.crumple = SoundCrumple.from_preset("can")
	await pick_up(can)
	await wait(0.4)
	facts.progress = []
	for grip in [0.75, 0.9, 1.0]:
		hand.grip = grip
		await wait(2.0)
		facts.progress.append(sound.get_crush_progress())


func tread():
	var cans = [0.0, 2.0].map(func(z): return add(SoundNode.new(), Vector3(1.7, 0.05, z)))
	for can in cans:
		can.crumple = SoundCrumple.from_preset("bottle")
	var walker = walker_under(scene)
	walker.volume_db = -80
	await glide(walker, Vector3(4, 0, 0), 3.0)
	await wait(2.0)
	# Put back from a pool, it stays flat.
	scene.remove_child(cans[0])
	await wait(0.1)
	scene.add_child(cans[0])
	await wait(0.1)
	facts.progress = cans.map(func(can): return can.get_crush_progress())


## Cameras see a bare left hand, which comes down on the bar and then makes a fist.
func bare_hand():
	hand.free()
	var fingers = XRHandTracker.new()
	fingers.name = "/user/hand_tracker/left"
	fingers.hand = XRPositionalTracker.TRACKER_HAND_LEFT
	fingers.has_tracking_data = true
	fingers.hand_tracking_source = XRHandTracker.HAND_TRACKING_SOURCE_UNOBSTRUCTED
	XRServer.add_tracker(fingers)
	var controller = add(XRController3D.new(), Vector3.ZERO, add(XROrigin3D.new(), Vector3.RIGHT))
	controller.tracker = "left_hand"
	hand = add(SoundHand.new(), Vector3.ZERO, controller)
	var bar = add_bar()
	for tick in 60:
		var palm = Vector3(-1, maxf(1.04, 1.3 - maxf(0, tick - 30) * 0.02), 0)
		for joint in XRHandTracker.HAND_JOINT_MAX:
			var reach = 0.0 if joint == 0 else 0.1 if tick < 55 else 0.045
			fingers.set_hand_joint_transform(joint, Transform3D(Basis(), palm + Vector3.BACK * reach))
		await physics_frame
	facts.held = hand.get_held_body() == bar
	XRServer.remove_tracker(fingers)


## The hand is out of the tree for a moment, as when a rig is given another parent.
func leave():
	await pick_up(body(options.type, ball(0.05), Vector3(1, 0.05, 0), "wood"))
	facts.released = 0
	hand.released.connect(func(_body): facts.released += 1)
	scene.remove_child(hand)
	await wait(0.1)
	hand.grip = 0.0
	scene.add_child(hand)
	await wait(0.1)
	facts.empty = hand.get_held_body() == null
