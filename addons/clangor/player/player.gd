extends XROrigin3D
## A player to drop into any level: in the headset if OpenXR has started, and otherwise with mouse
## and keyboard. It adds a "Player" ring to the pieglass for its own settings.

const SNAP_TURN: float = PI / 6.0
const EYE_HEIGHT: float = 1.6
## The share of the full speed at which keys and thumbstick walk.
const WALK: float = 0.7
const TECHNIQUES: Array[String] = [
	"ray", "sticky_finger", "head_crusher", "lifting_palm", "framing_hands"
]

## The right hand holds the pieglass, and the left picks.
@export var left_handed: bool = false:
	set(value):
		left_handed = value
		if is_node_ready():
			pieglass.left_handed = value
## Leaning away from the centre travels. Turn it off where players walk on their own feet.
@export var leaning: bool = true
## Rolling the head to either side narrows what the player hears to what is ahead.
@export var head_focus: bool = false:
	set(value):
		head_focus = value
		if is_node_ready():
			manipulator.head_focus = listener if value else null
			listener.sensitivity_factor = 0.0
## Lists the keys at the foot of the window.
@export var show_keys: bool = true

var in_headset: bool = false
var _turned: bool = false

@onready var head: XRCamera3D = $Head
@onready var listener: SoundListener = $Head/SoundListener
@onready var left: XRController3D = $Left
@onready var right: XRController3D = $Right
@onready var joystick: HumanJoystick = $HumanJoystick
@onready var manipulator: SoundManipulator = $SoundManipulator
@onready var pieglass: Pieglass = $Pieglass
@onready var _crosshair: Label = $Hints/Crosshair
@onready var _keys: Label = $Hints/Keys


func _ready() -> void:
	var openxr: XRInterface = XRServer.find_interface("OpenXR")
	in_headset = openxr != null and openxr.is_initialized()
	($Hints as CanvasLayer).visible = not in_headset
	if in_headset:
		DisplayServer.window_set_vsync_mode(DisplayServer.VSYNC_DISABLED)
		get_viewport().use_xr = true
	else:
		head.position.y = EYE_HEIGHT
	left_handed = left_handed or pieglass.left_handed
	if head_focus:
		manipulator.head_focus = listener
	if pieglass.menu == null:
		pieglass.menu = PieMenu.make_default()
		pieglass.menu.wedges.insert(4, _own_wedges())
	pieglass.picked.connect(_on_picked)


func _unhandled_input(event: InputEvent) -> void:
	var motion: InputEventMouseMotion = event as InputEventMouseMotion
	if in_headset:
		return
	if event is InputEventMouseButton:
		Input.mouse_mode = Input.MOUSE_MODE_CAPTURED
	elif event.is_action_pressed("ui_cancel"):
		Input.mouse_mode = Input.MOUSE_MODE_VISIBLE
	elif motion and Input.mouse_mode == Input.MOUSE_MODE_CAPTURED:
		rotate_y(-0.003 * motion.relative.x)
		head.rotation.x = clampf(head.rotation.x - 0.003 * motion.relative.y, -1.4, 1.4)


func _physics_process(delta: float) -> void:
	var stick: Vector2 = Vector2.ZERO
	var rise: float = 0.0
	var is_free: bool = not pieglass.is_open()
	if in_headset and is_free:
		stick = (right if left_handed else left).get_vector2("primary")
		_snap_turn((left if left_handed else right).get_vector2("primary").x)
	elif not in_headset:
		stick = Input.get_vector("ui_left", "ui_right", "ui_down", "ui_up")
		stick += Vector2(_axis(KEY_A, KEY_D), _axis(KEY_S, KEY_W))
		rise = _axis(KEY_C, KEY_SPACE)
		head.rotation.z = clampf(head.rotation.z + _axis(KEY_X, KEY_Z) * delta, -0.55, 0.55)
		_keys.visible = show_keys
		_crosshair.visible = is_free
	var side: Vector3 = head.basis.x.slide(Vector3.UP).normalized()
	var push: Vector3 = side * stick.x + Vector3.UP.cross(side) * stick.y + Vector3.UP * rise
	var pace: float = 1.0 if Input.is_physical_key_pressed(KEY_SHIFT) else WALK
	joystick.push = push.limit_length() * pace if push.length() > 0.15 else Vector3.ZERO
	joystick.show_ring = leaning and in_headset
	if not leaning:
		joystick.recenter()


func _snap_turn(turn: float) -> void:
	if absf(turn) > 0.7 and not _turned:
		var pivot: Vector3 = head.global_position
		rotate_y(-signf(turn) * SNAP_TURN)
		global_position += pivot - head.global_position
	_turned = absf(turn) > (0.3 if _turned else 0.7)


func _axis(less: Key, more: Key) -> float:
	return float(Input.is_physical_key_pressed(more)) - float(Input.is_physical_key_pressed(less))


func _own_wedges() -> PieWedge:
	var techniques: Array[PieWedge] = []
	for technique: String in TECHNIQUES:
		techniques.append(_wedge(technique.capitalize(), "player_technique", technique))
	techniques.append(_wedge("Dwell", "player_dwell"))
	var wedges: Array[PieWedge] = [
		_wedge("Recentre", "player_recenter"),
		_wedge("Leaning", "player_toggle", ":leaning"),
		_wedge("Flying", "player_toggle", "HumanJoystick:flying"),
		_wedge("Head focus", "player_toggle", ":head_focus"),
		_ring("Select by", techniques),
		_wedge("Speech", "player_toggle", "Pieglass:speak"),
		_wedge("Left handed", "player_toggle", ":left_handed"),
	]
	return _ring("Player", wedges)


func _wedge(label: String, action: String, argument: String = "") -> PieWedge:
	var wedge: PieWedge = PieWedge.new()
	wedge.label = label
	wedge.action = action
	wedge.argument = argument
	return wedge


func _ring(label: String, wedges: Array[PieWedge]) -> PieWedge:
	var wedge: PieWedge = _wedge(label, "")
	wedge.submenu = PieMenu.new()
	wedge.submenu.wedges = wedges
	return wedge


func _on_picked(wedge: PieWedge, _target: Node) -> void:
	match wedge.action:
		"player_recenter":
			joystick.recenter()
		"player_technique":
			manipulator.technique = wedge.argument
		"player_dwell":
			manipulator.confirmation = "grasp" if manipulator.confirmation == "dwell" else "dwell"
			pieglass.report("Select by " + manipulator.confirmation)
		"player_toggle":
			var owner_path: String = wedge.argument.get_slice(":", 0)
			var node: Node = get_node(owner_path) if owner_path else self
			var flag: String = wedge.argument.get_slice(":", 1)
			node.set(flag, not node.get(flag))
			pieglass.report(wedge.label + (" on" if node.get(flag) else " off"))
