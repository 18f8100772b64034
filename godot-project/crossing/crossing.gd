extends "res://parts/game.gd"
## A road to cross by ear. A car on a collision course gets more gain and more Doppler shift, and
## any other less (Wozniewski, section 8.5). The button walks to the next island.

const Car = preload("car.tscn")
const LANES: int = 3
## From one island to the next, in m. A lane lies half way.
const PITCH: float = 5.0
## The walk takes this long, in s.
const WALK: float = 1.8
## Cars come and go this far to the side. One hits what is within half its length and width, in m.
const FAR: float = 55.0
const HALF_CAR: Vector2 = Vector2(2.3, 1.3)
## The volume in dB and the Doppler shift in percent, of a harmless car and of a threat.
const HARMLESS: Vector2 = Vector2(-6, 50)
const THREAT: Vector2 = Vector2(14, 250)

## How many lanes are behind the player.
var crossed: int = 0
var _until_next: Array[float] = [0.0, 0.5, 1.0]
var _walk: Tween

@onready var _traffic: Node3D = $Traffic


func _physics_process(delta: float) -> void:
	var place: Vector3 = player.head.global_position
	var speed: float = 11.0 + 0.3 * score
	for lane: int in LANES:
		_until_next[lane] -= delta
		if _until_next[lane] < 0.0:
			_send_car(lane)
	for car: Node3D in _traffic.get_children():
		car.position += car.basis.x * speed * delta
		var offset: Vector3 = car.to_local(place)
		var is_in_the_way: bool = absf(car.position.z + (crossed + 0.5) * PITCH) < 0.1
		var is_due: bool = offset.x > -HALF_CAR.x and offset.x < speed * WALK + HALF_CAR.x
		_voice(car, THREAT if is_in_the_way and is_due else HARMLESS, delta)
		if lives > 0 and absf(offset.x) < HALF_CAR.x and absf(offset.z) < HALF_CAR.y:
			lose_life()
			_go_back()
			return
		if absf(car.position.x) > FAR:
			car.queue_free()
	if lives > 0 and -place.z > (crossed + 1) * PITCH - 0.5:
		crossed += 1
		win_point()
		if crossed == LANES:
			_go_back()


func _voice(car: Node3D, wanted: Vector2, delta: float) -> void:
	var motor: SoundNode = car.get_node("Motor")
	var line: SoundConnection = car.get_node("ToPlayer")
	motor.volume_db = move_toward(motor.volume_db, wanted.x, 80.0 * delta)
	line.doppler = wanted.y
	line.sink = player.listener


func _send_car(lane: int) -> void:
	var car: Node3D = Car.instantiate()
	car.rotation.y = PI * (lane % 2)
	car.position = Vector3.FORWARD * (lane + 0.5) * PITCH - car.basis.x * (FAR - 1.0)
	(car.get_node("Motor") as SoundNode).pitch_scale = random.randf_range(0.9, 1.5)
	_traffic.add_child(car)
	_until_next[lane] = random.randf_range(2.6, 4.4)


func _play() -> void:
	if _walk == null or not _walk.is_running():
		var way: float = -(crossed + 1) * PITCH - player.head.global_position.z
		_walk = create_tween().set_process_mode(Tween.TWEEN_PROCESS_PHYSICS)
		_walk.tween_property(player, "position:z", way, WALK).as_relative()


func _go_back() -> void:
	if _walk:
		_walk.kill()
	crossed = 0
	player.position -= player.head.global_position.slide(Vector3.UP)
