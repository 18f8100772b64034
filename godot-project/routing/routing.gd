extends "res://parts/exhibit.gd"
## An instrument whose sound goes to the effects that it points at (Wozniewski, section 8.4). The
## button changes what it plays, and the pieglass can put the microphone in its place.

const PHRASES: Array[String] = ["marimba", "bells", "bass", "drum"]

var _phrase: int = -1

@onready var _instrument: SoundNode = $Player/Wand/Instrument


func _ready() -> void:
	super()
	acted.connect(_next_phrase)
	offer("Microphone", _use_microphone)
	_next_phrase()


func _next_phrase() -> void:
	_phrase = (_phrase + 1) % PHRASES.size()
	_instrument.input_channel = 0
	_instrument.stream = SoundEngine.get_phrase(PHRASES[_phrase])
	_instrument.play()


func _use_microphone() -> void:
	_instrument.stop()
	_instrument.input_channel = 1
	player.pieglass.report("Microphone on, until the next phrase")
