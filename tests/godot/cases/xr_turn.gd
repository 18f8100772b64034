extends "res://headset.gd"
## Noise plays on the left, and the head turns round.


func run():
	player(noise(1.0, true), head.global_position + Vector3(-1.5, 0, 0))
	await wait(1.5)
	for step in 31:
		set_head(Vector3(0, 1.6, 0), Quaternion(Vector3.UP, PI * step / 30))
		await physics_frame
	await wait(1.5)
	var map = load(ProjectSettings.get_setting("xr/openxr/default_action_map"))
	var feet = map.find_interaction_profile("/interaction_profiles/htc/vive_tracker_htcx")
	facts.feet = feet.bindings.map(func(binding): return binding.binding_path)
	facts.ahead_z = -head.global_basis.z.z
