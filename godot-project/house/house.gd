extends "res://parts/exhibit.gd"
## A parlour, a stone hall and a tiled washroom, with doors that shut. Nothing in it is marked for
## sound: its colliders and the names of its materials are all that the acoustics go by.

## How far a door opens, in rad, and how long it takes, in s.
const OPEN: float = 1.7
const SWING: float = 0.8

var _is_open: Dictionary[Node3D, bool] = {}

@onready var _rules: SoundRules = $SoundRules


func _ready() -> void:
	super()
	for door: Node3D in $Doors.get_children():
		_is_open[door] = true
		(door.get_node("Leaf") as Node3D).rotation.y = OPEN
	acted.connect(_swing_nearest_door)
	offer("Paths", _toggle_paths)


func _unhandled_input(event: InputEvent) -> void:
	super(event)
	if is_press(event, KEY_P):
		_toggle_paths()


func _toggle_paths() -> void:
	_rules.debug_overlay = not _rules.debug_overlay


func _swing_nearest_door() -> void:
	var head: Vector3 = player.head.global_position
	var nearest: Node3D = $Doors/Front
	for door: Node3D in _is_open:
		if door.position.distance_to(head) < nearest.position.distance_to(head):
			nearest = door
	_is_open[nearest] = not _is_open[nearest]
	var swing: Tween = create_tween().set_process_mode(Tween.TWEEN_PROCESS_PHYSICS)
	var angle: float = OPEN if _is_open[nearest] else 0.0
	swing.set_trans(Tween.TRANS_SINE)
	swing.tween_property(nearest.get_node("Leaf"), "rotation:y", angle, SWING)
	say("%s door %s" % [nearest.name, "open" if _is_open[nearest] else "shut"])
