extends "res://stage.gd"
## Replays tracked feet from "feet.csv" across two floors that meet at x = `options.border`. Then
## the feet stand while tracking is lost, the view is recentred and the rig is teleported.

var _origin
var _feet = []


func run():
	for side in [[-1, "wood"], [1, "gravel"]]:
		ground(side[1], Vector3(options.border + 20 * side[0], 0, 0), Vector3(40, 1, 40))
	_origin = add(XROrigin3D.new())
	add(XRCamera3D.new(), Vector3.UP * 1.6, _origin)
	var walker = walker_under(_origin)
	_feet = call("add_" + options.kind, walker)

	var file = FileAccess.open("res://feet.csv", FileAccess.READ)
	var names = file.get_csv_line()
	var rows = []
	while file.get_position() < file.get_length():
		rows.append(Array(file.get_csv_line()).map(func(cell): return float(cell)))
	var poses
	while now() <= rows[-1][0]:
		var row = rows.filter(func(item): return item[0] <= now() + 0.001)[-1]
		poses = [names.find("left_x"), names.find("right_x")].map(func(at): return pose_at(row, at))
		set_feet(poses, true)
		await physics_frame

	await wait(1.0)
	facts.walked_until = now()
	for shift in [Vector3(0.06, 0, 0), Vector3(0, -0.05, 0.4), Vector3(2, 0.1, 0)]:
		poses = poses.map(func(pose): return pose.translated(shift))
		set_feet(poses, true)
		await wait(0.5)
		set_feet([Transform3D(), Transform3D()], false)
		await wait(0.5)
		set_feet(poses, true)
		await wait(0.5)
		_origin.position += shift.slide(Vector3.UP) * 5
		XRServer.center_on_hmd(XRServer.RESET_BUT_KEEP_TILT, true)
		await wait(0.5)
	for tracker in XRServer.get_trackers(XRServer.TRACKER_ANY).values():
		XRServer.remove_tracker(tracker)


func pose_at(row, at):
	var rotation = Quaternion(row[at + 3], row[at + 4], row[at + 5], row[at + 6]).normalized()
	return Transform3D(Basis(rotation), Vector3(row[at], row[at + 1], row[at + 2]))


func set_feet(poses, tracking):
	for side in 2:
		_feet[side].call(poses[side], tracking)


func add_trackers(_walker):
	return ["left_foot", "right_ankle"].map(
		func(role):
			var tracker = XRControllerTracker.new()
			tracker.name = "/user/vive_tracker_htcx/role/" + role
			XRServer.add_tracker(tracker)
			return func(pose, tracking):
				tracker.set_pose("default", pose, Vector3.ZERO, Vector3.ZERO, 2 * int(tracking))
	)


func add_body(_walker):
	var tracker = XRBodyTracker.new()
	tracker.name = "/user/body_tracker"
	tracker.has_tracking_data = true
	XRServer.add_tracker(tracker)
	return [XRBodyTracker.JOINT_LEFT_FOOT, XRBodyTracker.JOINT_RIGHT_FOOT].map(
		func(joint):
			return func(pose, tracking):
				tracker.set_joint_flags(joint, 15 * int(tracking))
				tracker.set_joint_transform(joint, pose)
	)


func add_nodes(walker):
	walker.left_foot = add(Node3D.new(), Vector3.ZERO, _origin)
	walker.right_foot = add(Node3D.new(), Vector3.ZERO, _origin)
	return [walker.left_foot, walker.right_foot].map(
		func(node): return func(pose, _tracking): node.transform = pose
	)
