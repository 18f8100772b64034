extends SoundNode
## Plays a synthesised phrase. Its first child swells with the sound.

@export var phrase: String = "marimba"

@onready var _look: Node3D = get_child(0)


func _ready() -> void:
	stream = SoundEngine.get_phrase(phrase)
	play()


func _process(_delta: float) -> void:
	_look.scale = Vector3.ONE * (0.7 + 0.6 * state)
