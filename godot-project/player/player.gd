extends XROrigin3D
## Moves the player: with the thumbsticks in a headset, and with mouse and keyboard on the desktop.

const SPEED: float = 1.4
const SNAP_TURN: float = PI / 6.0
const EYE_HEIGHT: float = 1.6

## The head stays within this distance of the room's middle, along each axis.
@export var bounds: Vector3 = Vector3(3.7, 0.0, 3.2)

var _in_headset: bool = false
var _turned: bool = false

@onready var _head: XRCamera3D = $Head
@onready var _left: XRController3D = $Left
@onready var _right: XRController3D = $Right
@onready var _hints: CanvasLayer = $Hints


func _ready() -> void:
	var openxr: XRInterface = XRServer.find_interface("OpenXR")
	_in_headset = openxr != null and openxr.is_initialized()
	_hints.visible = not _in_headset
	if _in_headset:
		DisplayServer.window_set_vsync_mode(DisplayServer.VSYNC_DISABLED)
		get_viewport().use_xr = true
	else:
		_head.position.y = EYE_HEIGHT
		_head.rotation.x = -0.3
	print("Clangor demo: playing ", "in the headset" if _in_headset else "without a headset")


func _unhandled_input(event: InputEvent) -> void:
	var motion: InputEventMouseMotion = event as InputEventMouseMotion
	if _in_headset:
		return
	if event is InputEventMouseButton:
		Input.mouse_mode = Input.MOUSE_MODE_CAPTURED
	elif event.is_action_pressed("ui_cancel"):
		Input.mouse_mode = Input.MOUSE_MODE_VISIBLE
	elif motion and Input.mouse_mode == Input.MOUSE_MODE_CAPTURED:
		rotate_y(-0.003 * motion.relative.x)
		_head.rotation.x = clampf(_head.rotation.x - 0.003 * motion.relative.y, -1.4, 1.4)


func _physics_process(delta: float) -> void:
	var stick: Vector2 = _left.get_vector2("primary") if _in_headset else _keys()
	var right: Vector3 = _head.global_basis.x.slide(Vector3.UP).normalized()
	var speed: float = SPEED * (2.0 if Input.is_physical_key_pressed(KEY_SHIFT) else 1.0)
	var step: Vector3 = (right * stick.x + Vector3.UP.cross(right) * stick.y) * speed * delta
	if step.length() > 0.15 * SPEED * delta:
		var from: Vector3 = _head.global_position.clamp(-bounds, bounds)
		global_position += (from + step).clamp(-bounds, bounds) - from

	var turn: float = _right.get_vector2("primary").x
	if absf(turn) > 0.7 and not _turned:
		var pivot: Vector3 = _head.global_position
		rotate_y(-signf(turn) * SNAP_TURN)
		global_position += pivot - _head.global_position
	_turned = absf(turn) > (0.3 if _turned else 0.7)


func _keys() -> Vector2:
	var stick: Vector2 = Input.get_vector("ui_left", "ui_right", "ui_down", "ui_up")
	stick.x += int(Input.is_physical_key_pressed(KEY_D)) - int(Input.is_physical_key_pressed(KEY_A))
	stick.y += int(Input.is_physical_key_pressed(KEY_W)) - int(Input.is_physical_key_pressed(KEY_S))
	return stick.limit_length()
