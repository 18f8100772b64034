extends "res://stage.gd"
## A right hand makes each gesture, as each of `options.runtimes` reports it.

const Fingers = preload("res://fingers.gd")


func run():
	var node = XRController3D.new()
	node.tracker = "right_hand"
	var hand = add(SoundHand.new(), Vector3.ZERO, add(node, Vector3.ZERO, add(XROrigin3D.new())))
	var controller = XRControllerTracker.new()
	controller.name = "right_hand"
	XRServer.add_tracker(controller)
	var fingers = Fingers.new("right")
	facts.gestures = []
	for runtime in options.runtimes:
		controller.profile = "/interaction_profiles/" + runtime.profile
		var confidence = XRPose.XR_TRACKING_CONFIDENCE_HIGH
		controller.set_pose("default", Transform3D(), Vector3.ZERO, Vector3.ZERO, confidence)
		fingers.tracker.hand_tracking_source = int(runtime.source)
		var seen = []
		for gesture in ["open", "pinch", "grasp"]:
			# A hand that holds a controller is always closed round it.
			fingers.pose(Vector3.UP, "grasp" if runtime.is_held else gesture)
			controller.set_input("trigger", float(gesture == "pinch"))
			var is_one_button = runtime.profile == "khr/simple_controller"
			controller.set_input("grip", float(gesture == ("pinch" if is_one_button else "grasp")))
			if runtime.profile.contains("hand_interaction"):
				controller.set_input("grip", 0.0)
			await wait(0.1)
			seen.append(hand.get_gesture())
		facts.gestures.append(seen)
