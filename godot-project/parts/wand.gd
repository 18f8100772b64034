extends XRController3D
## Points where a hand does, and narrows its sound node as the hand twists clockwise. Without a
## controller it points where the player looks, and the wheel twists it.

## The roll-off's factor with no twist. It doubles with each `DOUBLING` of twist.
const FOCUS: float = 24.0
const DOUBLING: float = PI / 9.0

## With one, it turns only while that mouse button is down, and starts at the floor. With none
## it is in the preferred hand.
@export var button: MouseButton = MOUSE_BUTTON_NONE
## The property of its first child that the twist sets, if any.
@export var focused: String = ""

var _twist: float = 0.0
var _aim: Basis = Basis(Vector3.LEFT, PI / 2.0)

@onready var _head: XRCamera3D = $"../Head"
@onready var _pieglass: Pieglass = $"../Pieglass"


func _unhandled_input(event: InputEvent) -> void:
	var click: InputEventMouseButton = event as InputEventMouseButton
	var is_editing: bool = _pieglass.is_open() or Input.is_physical_key_pressed(KEY_G)
	if click and click.pressed and not is_editing:
		var notch: float = float(click.button_index == MOUSE_BUTTON_WHEEL_UP)
		notch -= float(click.button_index == MOUSE_BUTTON_WHEEL_DOWN)
		_twist = clampf(_twist + 0.15 * notch, -PI / 2.0, PI / 6.0)


func _physics_process(_delta: float) -> void:
	var preferred: StringName = &"left_hand" if _pieglass.left_handed else &"right_hand"
	if button == MOUSE_BUTTON_NONE and tracker != preferred:
		tracker = preferred
	if get_has_tracking_data():
		_twist = atan2(-basis.x.y, basis.y.y)
	else:
		var side: float = -1.0 if tracker == &"left_hand" else 1.0
		position = _head.transform * Vector3(0.28 * side, -0.27, -0.55)
		if button == MOUSE_BUTTON_NONE or Input.is_mouse_button_pressed(button):
			var target: Vector3 = _head.global_transform * (Vector3.FORWARD * 4.0)
			_aim = Basis.looking_at(target - global_position, _head.global_basis.y)
		global_basis = _aim
	if focused:
		get_child(0).set(focused, clampf(FOCUS * pow(2.0, _twist / DOUBLING), 1.0, 60.0))
