extends "res://parts/exhibit.gd"
## A maze in the dark. The sonar sounds toward near walls, and bells ring at the way out.

var is_solved: bool = false
var _seconds: float = 0.0

@onready var _goal: SoundNode = $Goal
@onready var _chime: SoundNode = $Player/Chime
@onready var _sonar: SonarDisplay = $Player/Head/SonarDisplay
@onready var _sun: DirectionalLight3D = $Sun
@onready var _result: Label3D = $Goal/Result


func _ready() -> void:
	super()
	_chime.stream = SoundMaterial.from_preset("glass").audition()
	acted.connect(_restart)


func _physics_process(delta: float) -> void:
	if is_solved:
		return
	_seconds += delta
	if player.head.global_position.distance_to(_goal.global_position) < 1.8:
		is_solved = true
		_sonar.enabled = false
		_chime.play()
		_result.text = "Out in %d s. Space or the trigger starts again." % _seconds
		create_tween().tween_property(_sun, "light_energy", 1.0, 1.5)


func _restart() -> void:
	if is_solved:
		get_tree().reload_current_scene.call_deferred()
