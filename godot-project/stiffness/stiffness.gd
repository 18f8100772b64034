extends "res://parts/exhibit.gd"
## Avanzini and Crosato's experiment: the bar sounds with one of seven stiffnesses and always feels
## the same, and the participant rates how stiff it seems.
##
## Each level comes once, and then three more times in a random order. Arguments after `--`:
## `--participant NAME` and `--folder PATH`.

## In N/m^1.5, evenly spaced in their logarithm.
const LEVELS: Array[float] = [4e6, 1.2e7, 3.6e7, 1.08e8, 3.24e8, 9.72e8, 2.916e9]
const REPEATS: int = 3
const COLUMNS: Array[String] = [
	"participant", "trial", "phase", "level", "stiffness", "rating", "strikes"
]

@export var participant: String = "anonymous"
## Each run gets a new file in this folder.
@export var folder: String = "user://stiffness"

var _order: Array[int] = []
var _trial: int = 0
var _strikes: int = 0
var _file: FileAccess

@onready var _bar: SoundNode = $Bar/SoundNode


func _ready() -> void:
	super()
	participant = argument("--participant", participant)
	folder = argument("--folder", folder)
	for repeat: int in REPEATS:
		_order.append_array(range(LEVELS.size()))
	_order.shuffle()
	_order.assign(range(LEVELS.size()) + _order)
	if not _open_file():
		return
	_bar.impacted.connect(_on_bar_struck)
	for pad: Node in $Pads.get_children():
		var touch: SoundNode = pad.get_node("SoundNode")
		touch.impacted.connect(rate.bind(pad.get_index() + 1).unbind(2))
	_present()


func _unhandled_key_input(event: InputEvent) -> void:
	var press: InputEventKey = event as InputEventKey
	var is_rating: bool = press.physical_keycode >= KEY_1 and press.physical_keycode <= KEY_8
	if press.pressed and is_rating and not player.pieglass.is_open():
		rate(press.physical_keycode - KEY_0)


## Rates this trial from 1 to 8. It counts only once the bar has been struck.
func rate(rating: int) -> void:
	if _strikes == 0 or _trial == _order.size():
		return
	var level: int = _order[_trial]
	var phase: String = "training" if _trial < LEVELS.size() else "test"
	var row: Array = [
		_as_text(participant), _trial + 1, phase, level + 1, int(LEVELS[level]), rating, _strikes
	]
	_file.store_csv_line(PackedStringArray(row.map(str)))
	_file.flush()
	_trial += 1
	_strikes = 0
	_present()


func _on_bar_struck(_speed: float, _position: Vector3) -> void:
	_strikes += 1


func _present() -> void:
	if _trial == _order.size():
		board.text = "That is all. Thank you."
		print("The ratings are in ", _file.get_path_absolute())
		return
	_bar.material.contact_stiffness = LEVELS[_order[_trial]]
	board.text = (
		"Trial %d of %d\nStrike the bar as often as you like.\n" % [_trial + 1, _order.size()]
		+ "Then tap a pad: 1 is extremely soft, 8 extremely stiff."
	)


func _open_file() -> bool:
	DirAccess.make_dir_recursive_absolute(folder)
	var stem: String = folder.path_join(Time.get_datetime_string_from_system().replace(":", "-"))
	while FileAccess.file_exists(stem + ".csv"):
		stem += "+"
	_file = FileAccess.open(stem + ".csv", FileAccess.WRITE)
	if _file == null:
		var cause: String = error_string(FileAccess.get_open_error())
		board.text = "The ratings cannot be saved in %s: %s." % [folder, cause]
		push_error(board.text)
		return false
	_file.store_csv_line(COLUMNS)
	return true


## A spreadsheet would run a name that starts like a formula.
func _as_text(text: String) -> String:
	return "'" + text if text.strip_edges().left(1) in ["=", "+", "-", "@"] else text
