extends "res://parts/exhibit.gd"
## A door to each scene. Walk through one, or look at it and press the button.
##
## With `-- --tour FILE.wav` it goes straight to the workshop, which plays itself.

## The cosine of the angle within which a door is looked at.
const GAZE: float = 0.997

var _chosen: Node3D


func _ready() -> void:
	super()
	print("Clangor demo: playing ", "in the headset" if player.in_headset else "without a headset")
	acted.connect(func() -> void: _enter(_chosen))
	if argument("--tour", ""):
		_enter($Doors/Workshop as Node3D)


func _physics_process(_delta: float) -> void:
	var head: Transform3D = player.head.global_transform
	var was_chosen: Node3D = _chosen
	_chosen = null
	for door: Node3D in $Doors.get_children():
		var way: Vector3 = (door.global_position - head.origin).slide(Vector3.UP)
		if way.length() < 0.5:
			_enter(door)
		if way.normalized().dot(-head.basis.z.slide(Vector3.UP).normalized()) > GAZE:
			_chosen = door
	for door: Node3D in $Doors.get_children():
		door.scale = door.scale.lerp(Vector3.ONE * (1.12 if door == _chosen else 1.0), 0.15)
	if _chosen and _chosen != was_chosen:
		say((_chosen.get_node("Title") as Label3D).text)


func _enter(door: Node3D) -> void:
	if door and is_physics_processing():
		set_physics_process(false)
		var path: String = "res://{0}/{0}.tscn".format([door.name.to_lower()])
		get_tree().change_scene_to_file.call_deferred(path)
