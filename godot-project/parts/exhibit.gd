extends Node3D
## What every scene of the demo has: a player, a sign, one button, and the way back to the hub.

## Space, or a pinch or the trigger of the preferred hand.
signal acted

const Player = preload("res://addons/clangor/player/player.gd")
const HUB: String = "res://hub/hub.tscn"
## The player's settings that last from scene to scene, as paths from the player.
const KEPT: Array[NodePath] = [
	":left_handed", "Pieglass:speak", "SoundManipulator:technique", "SoundManipulator:confirmation"
]
## The trigger that opened the door may still be down for this long, in s.
const SETTLING: float = 0.3

static var _kept: Dictionary[NodePath, Variant] = {}

var _is_settled: bool = false
var _commands: Dictionary[PieWedge, Callable] = {}

@onready var player: Player = $Player
@onready var board: Label3D = $Sign


func _ready() -> void:
	for path: NodePath in _kept:
		_holder(path).set(path.get_concatenated_subnames(), _kept[path])
	create_tween().tween_callback(_settle).set_delay(SETTLING)
	offer("Hub", _leave)
	player.pieglass.picked.connect(_on_picked)
	for side: XRController3D in [player.left, player.right]:
		var hand: SoundHand = side.get_node("SoundHand")
		hand.gesture_changed.connect(_on_gesture.bind(side))
	if scene_file_path != HUB:
		var keys: Label = player.get_node("Hints/Keys")
		keys.text = "H hub  ·  " + keys.text


func _exit_tree() -> void:
	for path: NodePath in KEPT:
		_kept[path] = _holder(path).get(path.get_concatenated_subnames())


func _unhandled_input(event: InputEvent) -> void:
	if is_press(event, KEY_H):
		_leave()
	elif is_press(event, KEY_ENTER if player.joystick.flying else KEY_SPACE):
		acted.emit()


static func is_press(event: InputEvent, key: Key) -> bool:
	var press: InputEventKey = event as InputEventKey
	return press != null and press.pressed and not press.echo and press.physical_keycode == key


## What follows `flag` on the command line, after `--`.
static func argument(flag: String, default: String) -> String:
	var arguments: PackedStringArray = OS.get_cmdline_user_args()
	var index: int = arguments.find(flag)
	return arguments[index + 1] if index >= 0 and index + 1 < arguments.size() else default


## Adds a wedge that calls `command` to a `ring` of the pieglass, or to its first.
func offer(label: String, command: Callable, ring: PieMenu = null) -> PieWedge:
	var wedge: PieWedge = PieWedge.new()
	wedge.label = label
	wedge.action = "demo"
	(ring if ring else player.pieglass.menu).wedges.append(wedge)
	_commands[wedge] = command
	return wedge


func offer_ring(label: String, ring: PieMenu = null) -> PieMenu:
	var wedge: PieWedge = offer(label, Callable(), ring)
	wedge.submenu = PieMenu.new()
	return wedge.submenu


func say(text: String) -> void:
	if player.pieglass.speak:
		player.pieglass.report(text)


func _holder(path: NodePath) -> Node:
	return player.get_node(str(path.get_name(0))) if path.get_name_count() > 0 else player


## A scene starts with the head, and not the middle of the play area, at its starting place.
func _settle() -> void:
	_is_settled = true
	player.position -= player.basis * player.head.position.slide(Vector3.UP)
	say(board.text)


func _leave() -> void:
	get_tree().change_scene_to_file.call_deferred(HUB)


func _on_picked(wedge: PieWedge, _target: Node) -> void:
	if wedge in _commands and _commands[wedge].is_valid():
		_commands[wedge].call()


func _on_gesture(gesture: String, side: XRController3D) -> void:
	var is_preferred: bool = (side == player.left) == player.left_handed
	if gesture == "pinch" and is_preferred and _is_settled and not player.pieglass.is_open():
		acted.emit()
