extends "res://parts/exhibit.gd"
## Two sets of virtual microphones circle the tracks, and record one round in stereo and in 5.1
## (Wozniewski, section 8.2). Meanwhile the player hears through the stereo pair.

signal finished(paths: Array[String])

## Each take gets two new files in this folder.
@export var folder: String = "user://mixdown"

var _paths: Array[String] = []
var _left: float = 0.0

@onready var _microphones: Array[SoundListener] = [$Stereo, $Stereo/Surround]
@onready var _status: Label3D = $Sign/Tally


func _ready() -> void:
	super()
	acted.connect(_start_or_stop)
	offer("Record", _start_or_stop)


func _physics_process(delta: float) -> void:
	if _paths:
		_left -= delta
		_status.text = "Recording: %d s to go" % ceili(_left)
		if _left <= delta / 2.0:
			_stop()


func _start_or_stop() -> void:
	if _paths:
		_stop()
		return
	DirAccess.make_dir_recursive_absolute(folder)
	var stem: String = folder.path_join(Time.get_datetime_string_from_system().replace(":", "-"))
	while FileAccess.file_exists(stem + "-stereo.wav"):
		stem += "+"
	for microphones: SoundListener in _microphones:
		_paths.append("%s-%s.wav" % [stem, microphones.format])
		if microphones.start_recording(_paths[-1]) != OK:
			_stop()
			_status.text = "The mix cannot be written to " + ProjectSettings.globalize_path(folder)
			return
	_left = _microphones[0].mappings[0].period
	_monitor(true)


func _stop() -> void:
	for microphones: SoundListener in _microphones:
		microphones.stop_recording()
	_monitor(false)
	_status.text = "The mix is in " + ProjectSettings.globalize_path(folder)
	finished.emit(_paths)
	_paths = []


func _monitor(on: bool) -> void:
	_microphones[0].first_channel = int(on)
	player.listener.first_channel = int(not on)
