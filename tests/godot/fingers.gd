extends RefCounted
## A bare hand as a headset's cameras report it, palm down and with the fingers ahead.

## From the palm to where thumb and index meet.
const PINCH = Vector3(0, -0.045, -0.085)
const BONES = [0.042, 0.025, 0.02]

var tracker = XRHandTracker.new()


func _init(side):
	tracker.name = "/user/hand_tracker/" + side
	tracker.has_tracking_data = true
	tracker.hand_tracking_source = XRHandTracker.HAND_TRACKING_SOURCE_UNOBSTRUCTED
	XRServer.add_tracker(tracker)


## `gesture` is "open", "point", "pinch" or "grasp".
func pose(palm, gesture):
	var joints = [Vector3.ZERO, Vector3.BACK * 0.05]
	var thumb = PINCH if gesture == "pinch" else Vector3(0, -0.09, -0.055)
	for share in [0.2, 0.5, 0.75, 1.0]:
		joints.append(joints[1].lerp(thumb, share))
	for finger in 4:
		var is_curled = gesture == "grasp" or (gesture == "point" and finger > 0)
		var joint = Vector3(0.01 * finger, 0, -0.03)
		var bone = Vector3.FORWARD
		joints.append_array([Vector3(joint.x, 0, 0.03), joint])
		for length in BONES:
			bone = bone.rotated(Vector3.LEFT, 1.35 if is_curled else 0.0)
			joint += bone * length
			joints.append(joint)
	if gesture == "pinch":
		joints[XRHandTracker.HAND_JOINT_INDEX_FINGER_TIP] = PINCH
	for index in joints.size():
		tracker.set_hand_joint_transform(index, Transform3D(Basis(), palm + joints[index]))
