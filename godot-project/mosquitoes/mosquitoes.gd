extends "res://parts/game.gd"
## Mosquitoes close in from any side, and have to be sprayed (Wozniewski, section 8.5).

const Mosquito = preload("mosquito.tscn")
## In m.
const START: float = 6.0
const REACH: float = 4.5
const BITE: float = 0.3
## Half the width of the spray, and how long it lasts and then takes to recover, in s.
const CONE: float = PI / 12.0
const PUFF: float = 0.2
const RECOVERY: float = 0.7

var _since_spray: float = RECOVERY
var _until_next: float = 1.0

@onready var _swarm: Node3D = $Swarm
@onready var _spray: SoundNode = $Player/Wand/Spray
@onready var _mist: Node3D = $Player/Wand/Spray/Mist


func _ready() -> void:
	super()
	_spray.stream = SoundEngine.get_phrase("noise")


func _physics_process(delta: float) -> void:
	_since_spray += delta
	_mist.visible = _since_spray < PUFF
	if _spray.playing and not _mist.visible:
		_spray.stop()
	# Every sixth point brings one more at a time.
	if lives > 0 and _swarm.get_child_count() <= floori(score / 6.0):
		_until_next -= delta
		if _until_next < 0.0:
			_hatch()
	for mosquito: SoundNode in _swarm.get_children():
		var way: Vector3 = player.head.global_position - mosquito.position
		var weave: Vector3 = Vector3.UP.cross(way) * 0.12 * sin(2.5 * way.length())
		mosquito.position += (way.normalized() * (0.8 + 0.06 * score) + weave) * delta
		if lives > 0 and way.length() < BITE:
			lose_life()
		if lives == 0 or way.length() < BITE:
			mosquito.free()


func _hatch() -> void:
	var mosquito: SoundNode = Mosquito.instantiate()
	var side: Vector3 = Vector3.FORWARD.rotated(Vector3.UP, random.randf() * TAU)
	mosquito.position = player.head.global_position + side * START
	mosquito.pitch_scale = random.randf_range(0.85, 1.3)
	_swarm.add_child(mosquito)
	_until_next = 1.2


func _play() -> void:
	if _since_spray < RECOVERY:
		return
	_since_spray = 0.0
	_spray.play()
	# Height is hard to hear, so only the bearing counts.
	var aim: Vector3 = -_spray.global_basis.z.slide(Vector3.UP)
	for mosquito: SoundNode in _swarm.get_children():
		var way: Vector3 = (mosquito.position - player.head.global_position).slide(Vector3.UP)
		if way.length() < REACH and way.angle_to(aim) < CONE:
			mosquito.free()
			win_point()
