extends Node3D
## What every scene of the demo has: a player, a sign, one button, and the way back to the hub.

## Space, or a pinch or the trigger of the preferred hand.
signal acted

const Player = preload("res://addons/clangor/player/player.gd")
const HUB: String = "res://hub/hub.tscn"

var _commands: Dictionary[PieWedge, Callable] = {}

@onready var player: Player = $Player
@onready var board: Label3D = $Sign


func _ready() -> void:
	offer("Hub", _leave)
	player.pieglass.picked.connect(_on_picked)
	for side: XRController3D in [player.left, player.right]:
		var hand: SoundHand = side.get_node("SoundHand")
		hand.gesture_changed.connect(_on_gesture.bind(side))
	if scene_file_path != HUB:
		var keys: Label = player.get_node("Hints/Keys")
		keys.text = "H hub  ·  " + keys.text


func _unhandled_input(event: InputEvent) -> void:
	if is_press(event, KEY_H):
		_leave()
	elif is_press(event, KEY_SPACE):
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


func _leave() -> void:
	get_tree().change_scene_to_file.call_deferred(HUB)


func _on_picked(wedge: PieWedge, _target: Node) -> void:
	if wedge in _commands and _commands[wedge].is_valid():
		_commands[wedge].call()


func _on_gesture(gesture: String, side: XRController3D) -> void:
	var is_preferred: bool = (side == player.left) == player.left_handed
	if gesture == "pinch" and is_preferred and not player.pieglass.is_open():
		acted.emit()
