extends "res://parts/exhibit.gd"
## A game that needs no picture. A glass rings for a point, and a carton thuds for a life. After the
## last life a gong sounds and the score is knocked out on wood; then the button starts again.

const LIVES: int = 3

var score: int = 0
var lives: int = LIVES
var random: RandomNumberGenerator = RandomNumberGenerator.new()
var _is_counting: bool = false
var _cues: Dictionary[String, SoundNode] = {}

@onready var _tally: Label3D = $Sign/Tally


func _ready() -> void:
	super()
	for material: String in ["glass", "cardboard", "metal", "wood"]:
		_cues[material] = SoundNode.new()
		_cues[material].stream = SoundMaterial.from_preset(material).audition()
		_cues[material].volume_db = -6.0
		player.head.add_child(_cues[material])
	_cues["metal"].pitch_scale = 0.3
	acted.connect(_on_acted)
	_show_tally()


func _unhandled_input(event: InputEvent) -> void:
	super(event)
	var click: InputEventMouseButton = event as InputEventMouseButton
	if click and click.pressed and click.button_index == MOUSE_BUTTON_LEFT:
		acted.emit()


func win_point() -> void:
	score += 1
	_cues["glass"].play()
	_show_tally()


func lose_life() -> void:
	lives -= 1
	_cues["cardboard"].play()
	_show_tally()
	if lives == 0:
		_count_out()


## The button, while the game is on.
func _play() -> void:
	pass


func _on_acted() -> void:
	if lives > 0:
		_play()
	elif not _is_counting:
		score = 0
		lives = LIVES
		_cues["wood"].play()
		_show_tally()


func _count_out() -> void:
	_is_counting = true
	_cues["metal"].play()
	say(_tally.text)
	var knocks: Tween = create_tween().set_process_mode(Tween.TWEEN_PROCESS_PHYSICS)
	knocks.tween_interval(1.2)
	for point: int in score:
		knocks.tween_callback(_cues["wood"].play).set_delay(0.18)
	knocks.tween_callback(func() -> void: _is_counting = false)


func _show_tally() -> void:
	_tally.text = "Score %d  ·  lives %d" % [score, lives]
	if lives == 0:
		_tally.text = "Game over with %d. Click or pull the trigger to play again." % score
